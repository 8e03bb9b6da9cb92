"""Default BSM on a table of real stocks: python -m benchmarks.real_stocks TABLE [SEED …]

The table has the columns stock, year, catch, index and resilience.
"""

import sys
from functools import partial

import pandas as pd

import fishlab as fl
from benchmarks.timing import timed


def fits(table: pd.DataFrame, seed: int) -> pd.DataFrame:
    rows = {}
    for name, stock in table.groupby("stock"):
        series, resilience = stock[["year", "catch", "index"]], stock["resilience"].iloc[0]
        seconds, fit = timed(partial(fl.bsm, series, resilience, seed=seed), repeats=1)
        rows[name] = {"seconds": seconds} | fit.diagnostics
    return pd.DataFrame.from_dict(rows, orient="index")


def main(path: str, *seeds: str) -> None:
    print(
        "| Seed | Stocks | Converged | Largest R-hat | Median, s | Slowest, s |\n"
        + "|---" * 6
        + "|"
    )
    for seed in map(int, seeds or "1"):
        found = fits(pd.read_csv(path), seed)
        print(
            f"| {seed} | {len(found)} | {found['converged'].mean():.1%} "
            f"| {found['rhat'].max():.3f} "
            f"| {found['seconds'].median():.2f} | {found['seconds'].max():.1f} |",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
