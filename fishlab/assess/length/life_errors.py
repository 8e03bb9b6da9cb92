"""How unsure the life history of a length-based fit is, for what is built on that fit."""

import numpy as np
import pandas as pd

from fishlab.assess.length.length_fit import LengthFit
from fishlab.language import joined, tr
from fishlab.numerics import Array
from fishlab.tables.life import DERIVED, normals

# The log SD of each part of a life history that came without an error.
USUAL_ERRORS = {"linf": 0.05, "mk": 0.25, "m": 0.25, "l50": 0.1, "k": 0.0}
LABELS = {"linf": "Linf", "mk": "M/K", "m": "M", "l50": "L50", "k": "K"}


def life_draws(fit: LengthFit) -> tuple[pd.DataFrame, list[str]]:
    """Plausible logarithms of each argument over its value, and those whose errors are usual."""
    names = [name for name in USUAL_ERRORS if name in fit.settings]
    draws = {name: USUAL_ERRORS[name] * normals(name, 1)[:, 0] for name in names}
    given: dict[str, Array] = {}
    if fit.life:
        for name in (name for name in names if name in fit.life.names):
            needs, value = DERIVED.get(name, ((name,), pd.Series))
            own = value(*(fit.life.draws[trait] for trait in needs))
            if own.nunique() > 1:
                given[name] = np.log(own.where(own > 0) / own[0])
        # An error of K alone says nothing of M's.
        if "mk" in given and fit.life.draws["m"].nunique() == 1:
            draws["mk"] += given.pop("mk")
    return pd.DataFrame(draws | given), [n for n in names if USUAL_ERRORS[n] and n not in given]


def shifted(fit: LengthFit, logs: pd.Series) -> dict[str, float]:
    """The arguments under one row of `life_draws`. L95 moves with L50."""
    factors = dict(logs.apply(np.exp))
    factors |= {"l95": factors["l50"]} if "l50" in factors else {}
    return {name: fit._assumed(name) * factor for name, factor in factors.items()}


def assumed_errors(names: list[str]) -> list[str]:
    if not names:
        return []
    return [
        tr(
            "The life history of the length-based fit came without errors, so these usual CVs "
            "were assumed: {errors}. Values borrowed from another stock are less sure than that. "
            "In Python: give your own errors in life.",
            errors=joined(f"{LABELS[name]} {USUAL_ERRORS[name]:.0%}" for name in names),
        )
    ]
