"""Take the landing page's pictures, and the README's: python -m tools.pictures

Start ``fishlab apps`` first.
"""

from pathlib import Path

from playwright.sync_api import FloatRect, Page

from benchmarks.browser import ADDRESS, SCREEN, chromium
from fishlab.apps.index import PICTURES, cards
from fishlab.language import LANGUAGES
from tools.waiting import settle

README_PICTURE = Path(__file__).parent.parent / "docs" / "images" / "pulpo.png"


def charts(page: Page) -> FloatRect:
    """The top of an app's results, in the shape that cards.css gives a card's picture."""
    box = page.locator(".fishlab-parts:visible, .fishlab-chart:visible").first.bounding_box()
    assert box is not None
    return {"x": box["x"], "y": box["y"], "width": box["width"], "height": box["width"] * 5 / 9}


def pose(page: Page, app: str) -> None:
    """Bring an app that starts empty to something worth showing."""
    settle(page)
    if app == "my_stock":
        page.locator(".control-example select").select_option(index=1)
        page.locator("button.control-fit:enabled").click()
        page.wait_for_selector(".part-result img")
    if app == "design":
        for family in (3, 4):
            page.locator(".control-save").click()
            page.locator(".control-family select").select_option(index=family)
    settle(page)


def main() -> None:
    PICTURES.mkdir(exist_ok=True)
    with chromium() as browser:
        for app in cards():
            for language in LANGUAGES:
                page = browser.new_page(
                    viewport={**SCREEN, "height": 1100}, device_scale_factor=0.5
                )
                page.goto(f"{ADDRESS}/{app}.ipynb?language={language}")
                pose(page, app)
                path = PICTURES / f"{app}-{language}.jpg"
                page.screenshot(path=path, clip=charts(page), quality=70)
                page.goto("about:blank")
        page = browser.new_page(viewport=SCREEN)
        page.goto(f"{ADDRESS}/pulpo.ipynb?language=en")
        pose(page, "pulpo")
        page.screenshot(path=README_PICTURE)


if __name__ == "__main__":
    main()
