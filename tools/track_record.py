"""Learn each method's track record: python -m tools.track_record TABLE [FITS]

TABLE has the columns stock, year, catch, index, ref_b_bmsy and resilience. The fits take about half
an hour of CPU time; they are kept in the CSV file FITS, and read from it if it exists. The command
writes the package's coefficients and the manual's tables.
"""

import json
import sys
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy.stats import fisher_exact

from benchmarks import real_stocks
from fishlab.assess.track_record.regression import (
    COEFFICIENTS,
    FORMAT,
    SHORT,
    TELLING,
    predict,
    within,
)
from tools.record import record

PREDICTORS = ["estimate", "index", "first_catch", "recent_catch"]
FOLDS = 10
# The stocks as they are count as much as their three spoiled forms together.
WEIGHTS = {"whole": 3}


def regression(fits: pd.DataFrame) -> dict[str, Any]:
    """Weighted least squares of the cube root of the reference."""
    x, y = _varying(fits), np.cbrt(fits["reference"].to_numpy())
    weights = fits["form"].map(WEIGHTS).fillna(1).to_numpy()
    design, root = np.column_stack([np.ones(len(x)), x]), np.sqrt(weights)
    b = np.linalg.lstsq(design * root[:, None], y * root)[0]
    # The forms of one stock share their error, so it is stocks that are counted.
    stocks, variance = fits["stock"].nunique(), np.average((y - design @ b) ** 2, weights=weights)
    sd = np.sqrt(variance * (stocks + len(b)) / (stocks - len(b)))
    intercept, *slopes, sd = np.round([*b, sd], 4).tolist()
    return {"intercept": intercept, "slopes": dict(zip(x, slopes, strict=True)), "sd": sd}


def _varying(fits: pd.DataFrame) -> pd.DataFrame:
    """The predictors that tell these fits apart. OCOM gives nearly every stock one estimate."""
    return fits[PREDICTORS].loc[:, fits[PREDICTORS].std() > 0.1]


def regressions(fits: pd.DataFrame) -> dict[str, Any]:
    short = fits["span"] <= SHORT
    return {"long": regression(fits[~short]), "short": regression(fits[short])}


def seen(fits: pd.DataFrame) -> dict[str, list[float]]:
    """The range that holds 99% of each predictor, rounded outwards."""
    ends = 100 * _varying(fits).quantile([0.005, 0.995])
    return {str(n): [np.floor(low) / 100, np.ceil(high) / 100] for n, (low, high) in ends.items()}


def cross_validated(fits: pd.DataFrame) -> pd.DataFrame:
    """One method's fits, each with the record that the other stocks give it."""
    fold = pd.factorize(fits["stock"], sort=True)[0] % FOLDS
    parts = []
    for k in range(FOLDS):
        others = fits[fold != k]
        x = within(seen(others), fits[fold == k])
        parts.append(pd.DataFrame(predict(regressions(others), x)))
    return fits.join(pd.concat(parts).add_prefix("record_"))


def scores(fits: pd.DataFrame) -> dict[str, float]:
    overfished, p = fits["reference"] < 1, fits["record_p_overfished"]
    tells = np.maximum(p, 1 - p) >= TELLING
    return {
        "wrong_side": _wrong(fits).mean(),
        "own_coverage": fits["reference"].between(fits["lower"], fits["upper"]).mean(),
        "own_brier": ((fits["p_overfished"] - overfished) ** 2).mean(),
        "coverage": fits["reference"].between(fits["record_lower"], fits["record_upper"]).mean(),
        "brier": ((p - overfished) ** 2).mean(),
        "tells": tells.mean(),
        "right_when_telling": ((p > 0.5) == overfished)[tells].mean(),
    }


def _wrong(fits: pd.DataFrame) -> pd.Series:
    return (fits["estimate"] < 0) != (fits["reference"] < 1)


def learn(tested: pd.DataFrame) -> dict[str, Any]:
    """All that the package keeps of one method."""
    whole = tested[tested["form"] == "whole"]
    found = {
        name: round(float(value), 3) for name, value in pd.Series(scores(whole)).dropna().items()
    }
    return regressions(tested) | {"seen": seen(tested), "scores": {"stocks": len(whole)} | found}


def markdown(headings: list[str], rows: list[list[Any]]) -> str:
    lines = [headings, ["---"] * len(headings), *rows]
    return "\n".join(f"| {' | '.join(map(str, line))} |" for line in lines).replace("nan%", "–")


def score_table(tested: pd.DataFrame) -> str:
    rows = []
    for (method, form), fits in tested.groupby(["method", "form"], sort=False):
        cells = [f"{v:.3f}" if "brier" in name else f"{v:.0%}" for name, v in scores(fits).items()]
        rows.append([real_stocks.METHODS[method], real_stocks.FORMS[form], len(fits), *cells])
    own = ["Wrong side of Bmsy", "Own interval holds", "Own Brier"]
    learned = ["Record's interval holds", "Record's Brier", "It tells", "And is right"]
    return markdown(["Method", "Data", "Stocks", *own, *learned], rows)


def coefficient_table(methods: dict[str, Any]) -> str:
    rows = []
    for method, found in methods.items():
        for span in ("long", "short"):
            own = found[span]
            slopes = [f"{own['slopes'][p]:.3f}" if p in own["slopes"] else "" for p in PREDICTORS]
            name = real_stocks.METHODS[method]
            rows.append([name, span, f"{own['intercept']:.3f}", *slopes, f"{own['sd']:.3f}"])
    terms = ["Estimate", "Index", "First catch", "Recent catch"]
    return markdown(["Method", "Series", "Intercept", *terms, "SD"], rows)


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
        p = fits["record_p_overfished"]
        support = np.where(fits["estimate"] < 0, p, 1 - p)
        doubted["Does the track record support the status?"] = support < TELLING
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
    tested = pd.concat(
        cross_validated(fits[fits["method"] == name]) for name in real_stocks.METHODS
    )
    methods = {str(name): learn(own) for name, own in tested.groupby("method", sort=False)}
    text = json.dumps({"format": FORMAT, "methods": methods}, indent=1)
    COEFFICIENTS.write_text(text + "\n", encoding="utf-8")
    record("track_record", score_table(tested))
    record("coefficients", coefficient_table(methods))
    record("real_stocks", fitting_table(tested))
    record("predictive_checks", check_table(tested))


if __name__ == "__main__":
    main(*sys.argv[1:])
