"""Bias, convergence and the coverage of 95% intervals. Arguments choose methods."""

import re
import sys

import numpy as np
import pandas as pd

import fishlab as fl
from benchmarks import samples, stocks

STOCKS = 200
METHODS = {
    "production": "Production",
    "bsm": "BSM",
    "lbspr": "LBSPR",
    "lbpa": "LBPA",
    "integrated_yearly": "Integrated, yearly stock",
    "integrated": "Integrated, monthly stock",
    "integrated_lengths": "The same, lengths alone",
    "depletion": "Depletion",
    "depletion_informed": "Depletion, M and β known",
    "pella_tomlinson": "Pella–Tomlinson",
    "growth": "Growth",
    "maturity": "Maturity",
    "length_weight": "Length–weight",
    "elefan": "ELEFAN",
    "standardise": "Standardised index",
}


def trials(method: str, count: int = STOCKS) -> pd.DataFrame:
    rows = []
    for number in range(count):
        simulate = getattr(stocks, method, None) or getattr(samples, method)
        data, settings, truth = simulate(np.random.default_rng(number))
        fit = getattr(fl, re.sub("_(informed|yearly|lengths)", "", method))(data, **settings)
        table = fit.summary()
        if method == "standardise":  # An index is known only against its own mean.
            table = table[["index", "lower", "upper"]] / np.exp(np.log(table["index"]).mean())
        for name, true in truth.items():
            ends = (
                table.loc[name]
                if name in table.index
                else table.iloc[0][[name, f"{name}_lower", f"{name}_upper"]]
            )
            rows.append((name, true, *ends, fit.diagnostics.get("converged", True)))
    return pd.DataFrame(
        rows, columns=["quantity", "truth", "estimate", "lower", "upper", "converged"]
    )


def main(methods: list[str]) -> None:
    print(
        "| Method | Converged | Quantity | Median bias | Has an interval | It holds the truth |\n"
        + "|---" * 6
        + "|"
    )
    for method in methods or METHODS:
        for name, rows in trials(method).groupby("quantity", sort=False):
            bias, given = (rows["estimate"] / rows["truth"] - 1).median(), rows.dropna()
            held = given["truth"].between(given["lower"], given["upper"]).mean()
            print(
                f"| {METHODS[method]} | {rows['converged'].mean():.1%} | `{name}` | {bias:+.1%} "
                f"| {len(given) / len(rows):.1%} | {held:.1%} |",
                flush=True,
            )


if __name__ == "__main__":
    main(sys.argv[1:])
