"""Take the landing page's pictures, and the README's: python -m tools.pictures

Start ``fishlab apps`` first. With the argument ``published`` it takes those of
docs/how-to/publish.md instead, which need no server.
"""

import subprocess
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from playwright.sync_api import FloatRect, Page

from benchmarks.browser import ADDRESS, SCREEN, chromium
from fishlab.apps.index import PICTURES, cards
from fishlab.io.bundled import bundled
from fishlab.language import LANGUAGES
from tools.waiting import settle

README_PICTURE = Path(__file__).parent.parent / "docs" / "images" / "pulpo.png"
CORVINA = """format = 1
title = { en = "An invented corvina", es = "Una corvina inventada" }
introduction.en = "Which rule should set the quota? Try them before the next meeting."
introduction.es = "¿Qué regla debe fijar la cuota? Pruébelas antes de la próxima reunión."
price = 1500
cost = 20000
units = { catch = "t", index = "kg/h", money = "US$" }
"""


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


def published() -> None:
    with TemporaryDirectory() as work, chromium() as browser:
        (folder := Path(work, "corvina")).mkdir()
        (folder / "settings.toml").write_text(CORVINA, encoding="utf-8")
        data = str(bundled("data") / "corvina" / "synthetic_series.csv")
        for arguments in (
            ["run", "your_data", "-p", "data", data, "-p", "resilience", "medium", "-o", "out"],
            ["publish", "out/assessment.xlsx", "-o", "corvina"],
        ):
            subprocess.run([sys.executable, "-m", "fishlab", *arguments], cwd=work, check=True)
        for language, name in {"en": "index.html", "es": "es_index.html"}.items():
            page = browser.new_page(viewport={"width": 1200, "height": 760})
            page.goto((folder / name).as_uri())
            page.locator("select").select_option(index=1)
            page.screenshot(path=README_PICTURE.with_name(f"published-{language}.png"))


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
    published() if sys.argv[1:] == ["published"] else main()
