"""The length methods on seven Samoan stocks: python -m benchmarks.samoa FOLDER

The folder holds samoa_lengths.csv, samoa_life.csv and real_indices.csv.
"""

import argparse
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from benchmarks.length_warnings import FALSE_COLLAPSE, NO_SIZE, STEADY, says

MARKS = {NO_SIZE: "a", STEADY: "b", FALSE_COLLAPSE: "c", "did not converge": "not converged"}
HEADINGS = (
    "Stock",
    "Reference B/B0",
    "Integrated",
    "Penalised, `recruitment_sd=0.6`",
    "Reference B/Bmsy",
    "LBB's B/Bmsy",
    "LBSPR's SPR",
)


def status(fit: Any) -> str:
    *_, estimate, lower, upper = fit.stock_status()
    interval = "" if np.isnan(lower) else f" ({lower:.2f}–{upper:.2f})"
    marks = ", ".join(mark for words, mark in MARKS.items() if says(fit, words))
    return f"{estimate:.2f}{interval} {marks}".strip()


def row(life: pd.Series, lengths: pd.DataFrame, series: pd.DataFrame) -> list[str]:
    """The integrated model takes all the data, and the others all the years' lengths pooled."""
    maturity = {"l50": life["l50"], "l95": life["l50"] + np.log(19) / life["slope"]}
    biology = life[["linf", "k", "m", "cv", "steepness"]].to_dict() | {"weight": (1, life["b"])}
    fit = fl.integrated(lengths, series[["year", "catch", "index"]], **biology, **maturity)
    pooled = lengths.sum(axis=1).to_frame("all")
    try:
        lbb = status(fl.lbb(pooled, seed=1))
    except fl.InputError:
        lbb = "Refused"
    mk = life["m"] / life["k"]
    return [
        str(life.name).removeprefix("SAMOA_"),
        f"{life['ref_depletion_2021']:.2f}",
        status(fit),
        status(fit.refit(recruitment_sd=0.6, deviations="penalised")),
        f"{series['ref_b_bmsy'].iloc[-1]:.2f}",
        lbb,
        status(fl.lbspr(pooled, life["linf"], mk, **maturity, cv_linf=life["cv"], pad=True)),
    ]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parser.parse_args().folder
    lengths, lives, series = (
        pd.read_csv(folder / f"{name}.csv", index_col="stock")
        for name in ("samoa_lengths", "samoa_life", "real_indices")
    )
    print(f"| {' | '.join(HEADINGS)} |\n{'|---' * len(HEADINGS)}|")
    for stock, life in lives.iterrows():
        counts = lengths.loc[[stock]].pivot_table("count", "length", "year", fill_value=0)
        own = series.loc[[stock]].reset_index(drop=True)
        print(f"| {' | '.join(row(life, counts, own))} |", flush=True)


if __name__ == "__main__":
    main()
