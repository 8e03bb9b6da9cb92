"""What a room of visitors asks of the apps: first paint, memory, many loads, and a crowd.

Start ``fishlab apps`` first, and let it preheat. Times are wall times.
"""

import statistics
import time

import psutil
from playwright.sync_api import Browser, Page, expect

from benchmarks.browser import ADDRESS, SCREEN, chromium
from fishlab.apps.index import cards

LOADS, CROWD = 50, 10
PAINTED = ".fishlab-chart[data-drawn], .control-upload button"
PATIENCE = 180_000


def load(page: Page, app: str) -> float:
    start = time.perf_counter()
    page.goto(f"{ADDRESS}/{app}.ipynb", timeout=PATIENCE)
    page.wait_for_selector(PAINTED, timeout=PATIENCE)
    return time.perf_counter() - start


def kernel_megabytes(page: Page) -> float:
    kernel = page.evaluate(
        "JSON.parse(document.getElementById('jupyter-config-data').text).kernelId"
    )
    running = psutil.process_iter(["cmdline"])
    process = next(p for p in running if kernel in " ".join(p.info["cmdline"] or []))
    return float(process.memory_info().rss / 1e6)


def each_app(browser: Browser) -> None:
    print("| App | First paint, preheated, s | Kernel memory, MB |\n|---|---|---|")
    for app in cards():
        page = browser.new_page(viewport=SCREEN)
        seconds = load(page, app)
        memory = f"{kernel_megabytes(page):.0f}"
        if app == "my_stock":
            page.locator(".control-example select").select_option(index=1)
            page.locator("button.control-fit:enabled").click()
            page.wait_for_selector(".part-result img", timeout=PATIENCE)
            memory += f"; {kernel_megabytes(page):.0f} after a BSM report"
        print(f"| {app} | {seconds:.1f} | {memory} |", flush=True)
        page.goto("about:blank")
        time.sleep(8)  # While its replacement warms up.


def in_a_row(browser: Browser) -> None:
    page, apps = browser.new_page(viewport=SCREEN), list(cards())
    times = [load(page, apps[i % len(apps)]) for i in range(LOADS)]
    page.goto("about:blank")
    print(
        f"\n{LOADS} loads in a row all finished: median {statistics.median(times):.1f} s, "
        f"slowest {max(times):.1f} s.",
        flush=True,
    )


def crowd(browser: Browser) -> None:
    pages = [browser.new_page(viewport=SCREEN) for _ in range(CROWD)]
    start = time.perf_counter()
    for page in pages:
        page.evaluate("address => { location = address }", f"{ADDRESS}/pulpo.ipynb")
    for page in pages:
        page.wait_for_selector(PAINTED, timeout=PATIENCE)
    loaded = time.perf_counter()
    for page in pages:
        page.locator(".control-target .noUi-handle").press("End")
    for page in pages:
        expect(page.locator(".fishlab-chart")).not_to_have_attribute(
            "data-drawn", "1", timeout=PATIENCE
        )
    print(
        f"{CROWD} visitors at once all had the app in {loaded - start:.0f} s, and all had an "
        f"answer to a slider {time.perf_counter() - loaded:.1f} s later."
    )
    for page in pages:
        page.goto("about:blank")


if __name__ == "__main__":
    with chromium() as browser:
        for part in (each_app, in_a_row, crowd):
            part(browser)
