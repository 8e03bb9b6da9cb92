"""Changes that the manager is not told about: effort creep and a shift of regime."""

from fishlab import require
from fishlab.language import input_error

MAX_YEARS = 300
Shift = tuple[int, float] | None


def check_drift(creep: float, shift: Shift, last_year: int) -> None:
    require.number("creep", creep, above=-1, at_most=1)
    if shift is not None:
        require.number("shift[1]", require.pair("shift", shift)[1], at_least=0)
        if shift[0] > last_year + MAX_YEARS:
            raise input_error(
                "The shift in {year:g} would never come, since the history ends in year "
                "{last}. Set last_year.",
                year=shift[0],
                last=last_year,
            )


def regime(shift: Shift, year: int) -> float:
    return shift[1] if shift is not None and year >= shift[0] else 1.0
