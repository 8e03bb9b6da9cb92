"""Each method on real stocks, whole and spoiled as users' data are. tools.real_fits runs it."""

import zlib
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from benchmarks.timing import timed
from fishlab.assess.surplus.index_fit import TREND_YEARS
from fishlab.assess.surplus.ranges import RESILIENCE

METHODS = {"production": "Production", "bsm": "BSM", "cmsy": "CMSY", "ocom": "OCOM"}
FORMS = {
    "whole": "Whole",
    "noisy": "Noisy index",
    "gappy": "Gappy index",
    "hyperstable": "Hyperstable index",
    "recent": "Recent index",
    "short": "Short",
    "poor": "Short and poor",
    "late": "Late, noisy, drifting index",
    "stale": "Stale, noisy, drifting index",
}
FITTED_FORMS = [form for form in FORMS if form not in ("late", "stale")]
CATCH_ONLY, CATCH_FORMS = ("cmsy", "ocom"), ("whole", "short")
# It brings the table's noise of 0.2 to 0.4.
MORE_NOISE, HYPERSTABILITY = 0.35, 0.5
# The yearly SD of a random walk in ln q.
DRIFT = 0.07
DOUBTED = "doubted: "


def generator(name: str) -> np.random.Generator:
    return np.random.default_rng(zlib.crc32(name.encode()))


def forms(stock: pd.DataFrame, rng: np.random.Generator) -> dict[str, pd.DataFrame]:
    years, kept, index = len(stock), rng.integers(10, 16), stock["index"]
    noise = rng.lognormal(0, MORE_NOISE, years)
    hyperstable = index * stock["ref_b_bmsy"] ** (HYPERSTABILITY - 1)
    drifting = index * np.exp(rng.normal(0, rng.uniform(0, MORE_NOISE), years))
    drifting *= np.exp(rng.normal(0, DRIFT, years).cumsum())
    late = drifting.tail(max(6, round(years * rng.uniform(0.2, 0.8))))
    return {
        "whole": stock,
        "noisy": stock.assign(index=index * noise),
        "gappy": stock.assign(index=index.where(rng.permutation(years) % 2 == 0)),
        "hyperstable": stock.assign(index=hyperstable),
        "recent": stock.assign(index=index.tail(kept)),
        "short": stock.tail(kept),
        "poor": stock.assign(index=hyperstable * noise).tail(kept),
        "late": stock.assign(index=late),
        "stale": stock.assign(index=drifting.head(years - rng.integers(3, 11))),
    }


def defaults(method: str, stock: pd.DataFrame) -> dict[str, Any]:
    resilience = stock["resilience"].iloc[0]
    return {"r": RESILIENCE[resilience]} if method == "ocom" else {"resilience": resilience}


def trial(method: str, form: str, stock: pd.DataFrame) -> dict[str, Any]:
    """One fit under the defaults. Only the whole series is sampled in full and checked."""
    settings, reference = defaults(method, stock), stock.set_index("year")["ref_b_bmsy"]
    brief = {} if form == "whole" or method in CATCH_ONLY else {"max_rhat": 1.05, "min_ess": 400}
    work = partial(
        getattr(fl, method), stock[["year", "catch", "index"]], **settings, **brief, seed=1
    )
    seconds, fit = timed(work, repeats=1)
    row = {"method": method, "form": form, "reference": reference.iloc[-1], "seconds": seconds}
    row |= fit.summary().loc["b_bmsy"].to_dict()
    row["p_overfished"] = (fit.final_status()["b_bmsy"] < 1).mean()
    if method not in CATCH_ONLY:
        row["converged"] = float(fit.diagnostics["converged"])
        since = {"relative": fit.reference_year(), "trend": reference.index[-1] - TREND_YEARS}
        for name, year in since.items():
            _, lower, upper, _ = fit.relative_to(year).iloc[-1]
            row[f"{name}_held"] = float(lower <= reference.iloc[-1] / reference[year] <= upper)
    if form == "whole":
        row["checklist_seconds"], checks = timed(lambda: list(fit._checks({})), repeats=1)
        # A check's first row is its verdict, and any others are warnings about its refits.
        row |= {DOUBTED + c.question: float(c.verdict != "passed") for c in reversed(checks)}
    return row


def fit_stock(name: str, stock: pd.DataFrame) -> list[dict[str, Any]]:
    rows, spoiled = [], forms(stock, generator(name))
    for method in METHODS:
        for form in CATCH_FORMS if method in CATCH_ONLY else FITTED_FORMS:
            try:
                rows.append({"stock": name} | trial(method, form, spoiled[form]))
            except fl.InputError as error:
                print(f"{name}, {method}, {form}: {error}", flush=True)
    return rows


def fit_all(table: pd.DataFrame) -> pd.DataFrame:
    """One row for each stock, method and form. Those that a method refuses are printed."""
    stocks = {str(name): stock for name, stock in table.groupby("stock")}
    with ProcessPoolExecutor() as pool:
        found = pool.map(fit_stock, stocks, stocks.values())
        return pd.DataFrame([row for rows in found for row in rows])
