"""The studies' long runs with the integrated model: python -m benchmarks.findings NAME"""

import sys

import pandas as pd

from fishlab.studies import camaron, reineta


def markdown(table: pd.DataFrame, decimals: int = 2) -> str:
    rows = table.map(lambda v: "" if pd.isna(v) else f"{v:.{decimals}f}").reset_index()
    lines = [list(rows), ["---"] * rows.shape[1], *rows.to_numpy().tolist()]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines)


def shrimp() -> str:
    found = camaron.compare_shortcut("report", replicates=200)
    return f"{markdown(found.emulators(), 3)}\n\n{markdown(found.shown())}"


def candidates() -> str:
    return markdown(reineta.compare_methods(30).summary())


def reineta_loop() -> str:
    rows, rules = {}, {name: reineta.RULES[name] for name in "AC"}
    for method in ("ocom", "integrated, no cpue", "integrated"):
        run = reineta.evaluate(
            "E4", "feedback", rules=rules, method=method, populations=100, replicates=1
        )
        loop = run.simulation
        truth, believed = loop["b_bmsy"][..., loop.history - 1 : -1], loop["estimated_status"]
        seen = (believed[..., loop.history :] < 0.5).sum(axis=(1, 2), where=truth < 0.5)
        rows[method] = run.summary()[["p_collapse", "p_full", "status_2037", "aav"]].assign(
            collapses_seen=seen / (truth < 0.5).sum(axis=(1, 2)),
            catch_kt=loop["catch"][..., loop.history :].mean(axis=(1, 2)) / 1000,
        )
        print(method, *run.warnings, file=sys.stderr)
    return markdown(pd.concat(rows, names=["method"]))


if __name__ == "__main__":
    print({run.__name__: run for run in (shrimp, candidates, reineta_loop)}[sys.argv[1]]())
