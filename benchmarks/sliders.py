"""Wall time from a slider's key press to the repainted chart, model run included.

Start ``fishlab apps`` first. Arguments choose apps; none runs them all.
"""

import os
import shutil
import statistics
import sys

from playwright.sync_api import sync_playwright

ADDRESS = "http://127.0.0.1:8866/voila/render"
SLIDERS = {
    "pulpo": "target",
    "yucatan": "n0",
    "sole": "linf",
    "reineta": "limit",
    "camaron": "productivity",
    "design": "multiplier",
}

PRESS_AND_WAIT = """([slider, key]) => new Promise(done => {
  const chart = document.querySelector(".fishlab-chart");
  const start = performance.now();
  const finish = () => done(performance.now() - start);
  const painted = () => requestAnimationFrame(() => setTimeout(finish));
  const watcher = new MutationObserver(() => { watcher.disconnect(); painted(); });
  watcher.observe(chart, {attributeFilter: ["data-drawn"]});
  document.querySelector(`.control-${slider} .noUi-handle`)
    .dispatchEvent(new KeyboardEvent("keydown", {key, bubbles: true}));
})"""


def main(apps: list[str]) -> None:
    print("| App | Median, ms | Slowest, ms |\n|---|---|---|")
    with sync_playwright() as playwright:
        path = shutil.which(os.environ.get("FISHLAB_BROWSER", "chromium"))
        browser = playwright.chromium.launch(executable_path=path)
        for app in apps or SLIDERS:
            page = browser.new_page(viewport={"width": 1366, "height": 768})
            page.goto(f"{ADDRESS}/{app}.ipynb")
            page.wait_for_selector(".fishlab-chart[data-drawn]", timeout=90_000)
            times = []
            for key in ["ArrowRight"] * 3 + ["ArrowLeft", "ArrowRight"] * 9:
                page.wait_for_timeout(300)
                times.append(page.evaluate(PRESS_AND_WAIT, [SLIDERS[app], key]))
            print(f"| {app} | {statistics.median(times):.0f} | {max(times):.0f} |", flush=True)
            page.goto("about:blank")


if __name__ == "__main__":
    main(sys.argv[1:])
