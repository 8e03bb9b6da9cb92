"""The dates of samples, and monthly samples from single fish."""

import calendar
import datetime
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.inputs.samples import measured
from fishlab.io.parsing.times import YEARS, dates_of
from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.tables.lengths import check_class_count

CLASSES = 40


def in_years(names: Any, day_first: bool | None = None) -> Array:
    """Dates as years with a fraction. Whole years say nothing of the season, and are refused."""
    names = list(names)
    years = all(isinstance(name, Real) and YEARS.start < float(name) < YEARS.stop for name in names)
    if years and (np.array(names) % 1).any():
        return np.array(names, dtype=float)
    read = {name: dates_of(_as_date(name)) for name in dict.fromkeys(names)}
    orders = (0, 1) if day_first is None else (int(not require.flag("day_first", day_first)),)
    whole = [dates for i in orders if all(dates := [read[name][i] for name in names])]
    if not whole:
        raise input_error(
            "ELEFAN follows cohorts through the year, so each sample needs a date such as "
            "2021-03-15, but one is named {name!r}. Head the columns with dates, or give single "
            "fish with a date and a length.",
            name=str(next((name for name in names if not read[name][orders[0]]), names[0])),
        )
    if whole[0] != whole[-1]:
        raise input_error(
            "These dates could have the day or the month first. Write them as 2021-03-15. In "
            "Python: give day_first=True or False."
        )
    return np.array([_with_fraction(date) for date in whole[0] if date])


def _as_date(name: Any) -> Any:
    if isinstance(name, pd.Period):
        return name.start_time + (name.end_time - name.start_time) / 2
    return name if isinstance(name, datetime.date) else str(name)


def _with_fraction(date: datetime.date) -> float:
    return date.year + (date.timetuple().tm_yday - 1) / (365 + calendar.isleap(date.year))


def by_month(
    fish: pd.DataFrame, width: float | None, day_first: bool | None
) -> tuple[pd.DataFrame, list[str]]:
    """Counts with one sample for each month, at the mean time of its fish; and warnings."""
    dated = fish["date"].notna().to_numpy()
    times = np.full(len(fish), np.nan)
    times[dated] = in_years(fish["date"][dated], day_first) if dated.any() else []
    rows, warnings = measured(fish.assign(date=times), ("length", "date"))
    L, times = rows.to_numpy().T
    if width is None:
        # A whole number of the ruler's own steps, or some classes would hold more of them.
        ruler = max(np.diff(np.unique(L.round(6))).min(initial=L.max()), L.max() / 1000)
        width = ruler * max(1, round(L.max() / CLASSES / ruler))
    check_class_count(np.ptp(L) / require.number("width", width, above=0), width)
    midpoints = width * (np.floor(L / width + 1e-9) + 0.5)
    # Most months begin within two days of a twelfth of the year.
    when = pd.Series(times).groupby(np.floor(12 * times + 0.07)).transform("mean")
    counts = pd.crosstab(midpoints.round(9), when.round(4).to_numpy())
    grid = np.arange(midpoints.min(), midpoints.max() + width / 2, width)
    return counts.reindex(grid, method="nearest", tolerance=width / 4).fillna(0), warnings
