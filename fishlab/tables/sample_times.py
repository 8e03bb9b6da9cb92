"""The year, and the step within it, that each sample's name gives."""

import re
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab.errors import InputError, attempt
from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.require import listing

_YEAR_AND_STEP = re.compile(r"(\d{1,4})(?:\s*[-_/ ]?\s*[qQtT]|\s*[-_/ ])\s*(\d{1,2})")


@dataclass(frozen=True)
class Times:
    """The year of each row or column of a table, and its step from 1; or None for whole years."""

    years: Array
    steps: Array | None

    def places(self, first_year: int, per_year: int) -> Array:
        if self.steps is None:
            return self.years - first_year
        if self.steps.min() < 1 or self.steps.max() > per_year:
            raise input_error(
                "Steps must run from 1 to {count} in each year, but they run from {low} to "
                "{high}. Correct them. In Python: give steps_per_year.",
                count=per_year,
                low=self.steps.min(),
                high=self.steps.max(),
            )
        return (self.years - first_year) * per_year + self.steps - 1

    def spread(self, values: Array, years: range, per_year: int, fill: float) -> Array:
        """The rows of ``values`` as one problem (1, period, …), with ``fill`` in the rest."""
        periods = len(years) * (1 if self.steps is None else per_year)
        places, whole = self.places(years[0], per_year), np.full((periods, *values.shape[1:]), fill)
        if repeated := list(self.years[pd.Index(places).duplicated()]):
            raise input_error(
                "A year, or a step of it, appears twice: {years}. Add its samples together, and "
                "keep one row of the series.",
                years=listing(repeated),
            )
        whole[places] = values
        return whole[None]


def sample_times(names: pd.Index) -> Times:
    """From years, (year, step) pairs, texts such as 2020-3 or 2020 Q3, or years such as 2020.5."""
    found = [_year_and_step(name) for name in names]
    years, steps = np.array(found).T
    if np.isnan(steps).all() and (years % 1).any():
        per_year = 4 if np.allclose(4 * years, np.round(4 * years), rtol=0) else 12
        steps = np.floor(years % 1 * per_year + 0.05) + 1
    if np.isnan(steps).any() and not np.isnan(steps).all():
        raise input_error("Name every sample by its year, or every one by its year and step.")
    return Times(years.astype(int), None if np.isnan(steps).all() else steps.astype(int))


def names_years(names: pd.Index) -> bool:
    return not isinstance(attempt(sample_times, names), InputError)


def sample_name(name: Any) -> Any:
    return "-".join(map(str, name)) if isinstance(name, tuple) else name


def _year_and_step(name: Any) -> tuple[float, float]:
    text = str(sample_name(name)).strip()
    if both := _YEAR_AND_STEP.fullmatch(text):
        return float(both[1]), float(both[2])
    if not re.fullmatch(r"\d{1,4}(\.\d+)?", text):
        raise input_error(
            "The sample {name!r} names no year. Head each column of lengths with its year, or "
            "with its year and step, such as 2020-3.",
            name=text,
        )
    return float(text), np.nan
