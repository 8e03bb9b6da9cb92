"""The production model's CPU time on real stocks: python -m benchmarks.real_speed TABLE"""

import sys
from functools import partial

import pandas as pd

import fishlab as fl
from benchmarks.timing import timed

TARGET, SEEDS = 6, (1, 2, 3)
FAROE_COD = "cod.27.5b1"


def main(table: str) -> None:
    runs = []
    for name, stock in pd.read_csv(table).groupby("stock"):
        series, resilience = stock[["year", "catch", "index"]], stock["resilience"].iloc[0]
        for seed in SEEDS:
            seconds, fit = timed(partial(fl.production, series, resilience, seed=seed), repeats=1)
            runs.append((name, seconds, fit.diagnostics["converged"]))
    fits = pd.DataFrame(runs, columns=["stock", "seconds", "converged"])
    slowest = fits.groupby("stock")["seconds"].median().nlargest(3).index
    rows = {f"All {fits['stock'].nunique()}": fits}
    rows |= {name: fits[fits["stock"] == name] for name in [FAROE_COD, *slowest]}
    print("| Stock | Median, s | Slowest, s | Converged | Target, s |\n|---|---|---|---|---|")
    for name, own in rows.items():
        median, longest = own["seconds"].median(), own["seconds"].max()
        verdict = "" if median <= TARGET else " **missed**"
        converged = f"{own['converged'].sum()} of {len(own)}"
        print(f"| {name} | {median:.2g} | {longest:.2g} | {converged} | {TARGET}{verdict} |")


if __name__ == "__main__":
    main(*sys.argv[1:])
