"""Wall time from a slider's key press to the repainted chart, model run included.

Start ``fishlab apps`` first. Arguments choose apps; none runs them all.
"""

import statistics
import sys

from benchmarks.browser import ADDRESS, SCREEN, chromium
from fishlab.apps.page import AT_REST

TO_AND_FRO = ["ArrowRight"] * 3 + ["ArrowLeft", "ArrowRight"] * 9
# The design app remembers its runs, so it never goes back.
NEW_VALUES = ["ArrowRight"] * 21
# The reineta app remembers OCOM's fits, so its slowest move is to quotas that it has never set.
SLIDERS = {
    "game": ("catch", TO_AND_FRO),
    "pulpo": ("target", TO_AND_FRO),
    "yucatan": ("n0", TO_AND_FRO),
    "sole": ("linf", TO_AND_FRO),
    "reineta": ("limit", TO_AND_FRO),
    "reineta, new quotas": ("target", ["ArrowLeft"] * 15),
    "camaron": ("productivity", TO_AND_FRO),
    "design": ("multiplier", NEW_VALUES),
    "design, SPR on effort": ("target", NEW_VALUES),
    "design, SPR on catch": ("target", NEW_VALUES),
    "design, SPR on a monthly stock": ("target", NEW_VALUES),
}
LINKS = {
    "design, SPR on effort": "?family=spr_effort",
    "design, SPR on catch": "?family=spr_catch",
    "design, SPR on a monthly stock": "?family=spr_effort&stock=own&linf=30&k=2&m=4&l50=18",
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
    with chromium() as browser:
        for row, (slider, keys) in SLIDERS.items():
            app = row.partition(",")[0]
            if apps and app not in apps:
                continue
            page = browser.new_page(viewport=SCREEN)
            page.goto(f"{ADDRESS}/{app}.ipynb{LINKS.get(row, '')}", timeout=90_000)
            page.wait_for_selector(".fishlab-chart[data-drawn]", timeout=90_000)
            page.wait_for_selector(AT_REST, state="attached", timeout=90_000)
            times = []
            for key in keys:
                page.wait_for_timeout(300)
                times.append(page.evaluate(PRESS_AND_WAIT, [slider, key]))
            print(f"| {row} | {statistics.median(times):.0f} | {max(times):.0f} |", flush=True)
            page.goto("about:blank")


if __name__ == "__main__":
    main(sys.argv[1:])
