"""How each method's own answer fares on real stocks: python -m tools.real_fits TABLE [FITS]

TABLE is as for tools.track_record. The fits take about half an hour of CPU time; they are kept in
the CSV file FITS, and read from it if it exists. The command writes the manual's tables.
"""

import sys
from pathlib import Path

import pandas as pd
from scipy.stats import fisher_exact

from benchmarks import real_stocks
from tools.record import markdown, record
from tools.track_record import scores


def _wrong(fits: pd.DataFrame) -> pd.Series:
    return (fits["estimate"] < 1) != (fits["reference"] < 1)


def score_table(tested: pd.DataFrame) -> str:
    rows = []
    for (method, form), fits in tested.groupby(["method", "form"], sort=False):
        own = scores(fits)
        cells = [f"{_wrong(fits).mean():.0%}", f"{own['coverage']:.0%}", f"{own['brier']:.3f}"]
        rows.append([real_stocks.METHODS[method], real_stocks.FORMS[form], len(fits), *cells])
    headings = ["Wrong side of Bmsy", "Own interval holds", "Own Brier"]
    return markdown(["Method", "Data", "Stocks", *headings], rows)


def fitting_table(tested: pd.DataFrame) -> str:
    rows = []
    for method, fits in tested.dropna(subset="converged").groupby("method", sort=False):
        whole, hyperstable = (fits[fits["form"] == form] for form in ("whole", "hyperstable"))
        times = [
            f"{whole[name].median():.1f}; {whole[name].max():.1f}"
            for name in ("seconds", "checklist_seconds")
        ]
        held = [
            f"{whole[name].mean():.0%}; {hyperstable[name].mean():.0%}"
            for name in ("relative_held", "trend_held")
        ]
        converged = f"{whole['converged'].mean():.1%}"
        rows.append([real_stocks.METHODS[method], converged, *times, *held])
    times = ["Fit, s: median; slowest", "Checklist, s"]
    held = ["Relative biomass holds: whole; hyperstable", "Trend holds"]
    return markdown(["Method", "Converged", *times, *held], rows)


def check_table(tested: pd.DataFrame) -> str:
    """How often the fits that a check doubted were on the wrong side, and those that it passed."""
    rows = []
    for method, fits in tested[tested["form"] == "whole"].groupby("method", sort=False):
        doubted = fits.filter(like=real_stocks.DOUBTED).dropna(axis=1, how="all")
        for question, flags in doubted.fillna(0).astype(bool).items():
            if min(flags.sum(), (~flags).sum()) < 5:
                continue
            wrong = _wrong(fits)
            chance = fisher_exact(pd.crosstab(flags, wrong)).pvalue
            shares = [
                f"{share:.0%}"
                for share in (flags.mean(), wrong[flags].mean(), wrong[~flags].mean())
            ]
            name = str(question).removeprefix(real_stocks.DOUBTED)
            rows.append([real_stocks.METHODS[method], name, *shares, f"{chance:.2g}"])
    return markdown(["Method", "Check", "Not passed", "Wrong if not", "Wrong if passed", "p"], rows)


def main(table: str, kept: str | None = None) -> None:
    if kept and Path(kept).exists():
        fits = pd.read_csv(kept)
    else:
        fits = real_stocks.fit_all(pd.read_csv(table))
        if kept:
            fits.to_csv(kept, index=False)
    tested = pd.concat(fits[fits["method"] == name] for name in real_stocks.METHODS)
    record("own_answers", score_table(tested))
    record("real_stocks", fitting_table(tested))
    record("predictive_checks", check_table(tested))


if __name__ == "__main__":
    main(*sys.argv[1:])
