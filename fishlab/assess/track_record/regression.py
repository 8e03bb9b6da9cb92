"""The track record of format 1, kept for saved results: a regression on a fit and its data.

    ∛(B/Bmsy) ~ Normal(b0 + b1·estimate + b2·index + b3·first_catch + b4·recent_catch, sd)

The cube root makes the residuals symmetric. Long and short series have a regression each.
"""

import json
from collections.abc import Mapping
from functools import cache
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

COEFFICIENTS = Path(__file__).with_name("coefficients.json")
# Between these spans of data, in years, the two regressions are blended.
SHORT, LONG = 15, 20
# How many years are "first" or "recent", and the least ratio that a logarithm is taken of.
FEW, LEAST = 3, 0.01
# The data tell the side of Bmsy when the odds are at least three to one.
TELLING = 0.75


@cache
def learned() -> dict[str, Any]:
    return json.loads(COEFFICIENTS.read_text(encoding="utf-8"))


def predictors(estimate: float, catch: pd.Series, ln_index: pd.Series | None) -> dict[str, float]:
    """Logarithms of ratios, so that no unit matters; and the ``span`` of the data in years."""
    ratios = {
        "estimate": estimate,
        "first_catch": catch.iloc[:FEW].mean() / catch.max(),
        "recent_catch": catch.iloc[-FEW:].mean() / catch.max(),
    }
    found = {name: float(np.log(max(ratio, LEAST))) for name, ratio in ratios.items()}
    if ln_index is None:
        return found | {"span": len(catch)}
    index = float(ln_index.iloc[-FEW:].mean() - ln_index.mean())
    return found | {"index": index, "span": int(catch.index[-1] - ln_index.index[0] + 1)}


def cube_root(regressions: Mapping[str, Any], x: Mapping[str, float]) -> tuple[float, float]:
    """The mean and SD of ∛(B/Bmsy). Each of the `predictors` is held to the range that was seen."""
    held = {name: np.clip(x[name], *ends) for name, ends in regressions["seen"].items()}
    long = np.clip((x["span"] - SHORT) / (LONG - SHORT), 0, 1)
    mean, sd = 0.0, 0.0
    for weight, own in ((long, regressions["long"]), (1 - long, regressions["short"])):
        terms = sum(slope * held[name] for name, slope in own["slopes"].items())
        mean, sd = mean + weight * (own["intercept"] + terms), sd + weight * own["sd"]
    return mean, sd
