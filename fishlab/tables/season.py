"""One fishing season, step by step."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.kernels import mortality
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.tables.series import numeric_columns

STEPS_PER_YEAR = {"day": 365, "week": 53, "month": 12}
FLEET_COLUMNS = ("effort", "catch", "mean_weight")
MAX_STEPS = 1000


@dataclass(frozen=True, eq=False)
class Season:
    """Effort, catch in thousands of animals and mean weight in g, each (fleet, step).

    If the table has no weights, its catch is in individuals, and every weight is NaN.
    """

    table: pd.DataFrame
    steps: Array
    effort: Array
    numbers: Array
    weight: Array

    @property
    def fleets(self) -> int:
        return len(self.effort)

    @cached_property
    def mean_weight(self) -> Array:
        """The stock's mean weight in each step: the fleets' average, interpolated if missing."""
        if not (known := np.isfinite(self.weight).any(axis=0)).any():
            return self.weight[0]
        return np.interp(self.steps, self.steps[known], np.nanmean(self.weight[:, known], axis=0))

    @cached_property
    def first_weight(self) -> tuple[float, float]:
        """The mean weight at the start, and its SD if the table gives one."""
        spread = np.asarray(self.table.get("mean_weight_sd", ()), dtype=float)
        return self.mean_weight[0], next(iter(spread[np.isfinite(spread)]), 0.0)

    def catch_spike(self) -> Array:
        """10·(C/max C − E/max E): high where the catch is large for the effort."""
        C, E = self.numbers, self.effort
        return 10 * (C / C.max(axis=1, keepdims=True) - E / E.max(axis=1, keepdims=True))


def suffixes(fleets: int) -> list[str]:
    return ["", "2"][:fleets]


def is_weighed(season: pd.DataFrame) -> bool:
    """Whether its catch is in kg. With no mean weight at all, it is in individuals."""
    return bool(season.filter(["mean_weight", "mean_weight2"]).notna().any(axis=None))


def check_season(season: Any) -> Season:
    """Accepts one table, with a second fleet in ``effort2`` and so on, or a pair of tables."""
    if isinstance(season, list | tuple) and len(season) == 2:
        first, second = (check_season(fleet).table for fleet in season)
        if not first["step"].equals(second["step"]):
            raise input_error("Both fleets need the same steps. Add zeros where one did not fish.")
        season = first.join(second[list(FLEET_COLUMNS)].add_suffix("2"))
    present = getattr(season, "columns", ())
    fleets = suffixes(1 + any(f"{name}2" in present for name in FLEET_COLUMNS))
    columns = ["step", *(name + suffix for suffix in fleets for name in FLEET_COLUMNS)]
    columns += ["mean_weight_sd"] * ("mean_weight_sd" in present)
    table = numeric_columns(season, tuple(columns), "season")[columns]
    table, weighed = _by_step(table), is_weighed(table)

    for suffix in fleets:
        effort, catch, weight = (table[name + suffix] for name in FLEET_COLUMNS)
        problems = [
            (~(effort >= 0), tr("the effort is negative or missing. Use 0 for a closed step.")),
            (~(catch >= 0), tr("the catch is negative or missing. Use 0 for a closed step.")),
            (
                (catch > 0) & (effort == 0),
                tr("there is catch without effort. Correct or impute the effort."),
            ),
            (
                (catch > 0) & ~(weight > 0) & weighed,
                tr("the mean weight is missing or not positive, so the catch cannot be counted."),
            ),
        ]
        for where, problem in problems:
            if where.any():
                steps = require.listing(table["step"][where])
                raise input_error(
                    "Fleet {fleet}, step {steps}: {problem}",
                    fleet=suffix or 1,
                    steps=steps,
                    problem=problem,
                )
        if not catch.any():
            raise input_error("Fleet {fleet} caught nothing in this season.", fleet=suffix or 1)
    E, C, w = (table[[name + s for s in fleets]].to_numpy().T for name in FLEET_COLUMNS)
    w = np.where(w > 0, w, np.nan)
    return Season(
        table, table["step"].to_numpy(), E, np.nan_to_num(C / w) if weighed else C / 1000, w
    )


def _by_step(table: pd.DataFrame) -> pd.DataFrame:
    step = table["step"]
    if not 2 <= len(table) <= MAX_STEPS:
        raise input_error(
            "The season has {found} steps; it needs from 2 to {limit}.",
            found=len(table),
            limit=MAX_STEPS,
        )
    if (step % 1 != 0).any():
        raise input_error("Every step must be a whole number, such as the week of the year.")
    table = table.astype({"step": int}).sort_values("step", ignore_index=True)
    jumps = table["step"].diff().fillna(1)
    if (jumps == 0).any():
        repeated = require.listing(table["step"][jumps == 0].unique())
        raise input_error(
            "The season has a repeated step: {steps}. Keep one row for each.", steps=repeated
        )
    if (jumps > 1).any():
        raise input_error(
            "The season has a missing step before {steps}. Add rows with zero effort and "
            "catch; if it crosses New Year, keep counting (52, 53, 54).",
            steps=require.listing(table["step"][jumps > 1]),
        )
    return table


def hoenig(longevity: float, step: str = "week") -> tuple[float, float]:
    """Natural mortality per step, and its standard error, from longevity in years.

    Annual M = exp(1.44 − 0.982·ln A) (Hoenig 1983). A year is 365 days, 53 weeks or 12 months,
    as in CatDyn.

    Parameters
    ----------
    longevity : float
        The greatest age A, in years.
    step : {"day", "week", "month"}

    Examples
    --------
    >>> import fishlab as fl
    >>> [round(value, 4) for value in fl.hoenig(2)]
    [0.0403, 0.0051]
    """
    M, cv = mortality.hoenig(require.number("longevity", longevity, above=0))
    M /= STEPS_PER_YEAR[require.choice("step", step, STEPS_PER_YEAR)]
    return float(M), float(M * cv)
