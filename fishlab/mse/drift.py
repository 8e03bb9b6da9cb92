"""Changes that the manager is not told about: effort creep and a shift of regime."""

from fishlab import checks

Shift = tuple[int, float] | None


def check_drift(creep: float, shift: Shift) -> None:
    checks.number("creep", creep, above=-1, at_most=1)
    if shift is not None:
        checks.number("shift[1]", checks.pair("shift", shift)[1], at_least=0)


def regime(shift: Shift, year: int) -> float:
    return shift[1] if shift is not None and year >= shift[0] else 1.0
