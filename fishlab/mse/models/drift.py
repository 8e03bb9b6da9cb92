"""Changes that the manager is not told about: effort creep and a shift of regime."""

import math

from fishlab import require
from fishlab.language import input_error

MAX_YEARS = 300
Shift = tuple[int, float] | None


def checked_shift(creep: float, shift: Shift, last_year: int) -> Shift:
    require.number("creep", creep, above=-1, at_most=1)
    if shift is None:
        return None
    year, factor = require.pair("shift", shift)
    require.number("shift[1]", factor, at_least=0)
    if year > last_year + MAX_YEARS:
        raise input_error(
            "The shift in {year:g} would never come, since the history ends in year "
            "{last}. Set last_year.",
            year=year,
            last=last_year,
        )
    if year < last_year:
        later = year if 1 <= year <= MAX_YEARS else 1
        raise input_error(
            "The shift in {year:g} lies in the history, which ends in {last}. Give a calendar "
            "year: for year {later:g} of management, shift=({meant:g}, {factor:g}).",
            year=year,
            last=last_year,
            later=later,
            meant=last_year + later,
            factor=factor,
        )
    return math.ceil(year), factor


def regime(shift: Shift, year: int) -> float:
    return shift[1] if shift is not None and year >= shift[0] else 1.0
