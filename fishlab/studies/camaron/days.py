"""From an assessment to next year's fishing days (section 6 of the report)."""

import math
from dataclasses import dataclass

import pandas as pd

from fishlab import require
from fishlab.language import tr
from fishlab.language.keyed import keyed
from fishlab.language.keys import key
from fishlab.results import Result, readable


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class FishingDays(Result):
    """The result of `fishing_days`; its summary shows each step.

    Examples
    --------
    >>> round(fishing_days(152, f=0.75, fmsy=0.62, biomass=1850, bmsy=1900).reference_days, 3)
    125.653
    """

    days: int
    reference_days: float
    status: float
    unrounded: float

    def title(self) -> str:
        return tr("Fishing days next year: {days}", days=self.days)

    def summary(self) -> pd.DataFrame:
        given = {
            name: f"{value:.10g}" for name, value in self.settings.items() if name != "rounding"
        }
        steps = {
            tr("1. Days that would give Fmsy (DRMS)"): (
                "{last_days} × {fmsy} / {f}".format(**given),
                self.reference_days,
            ),
            tr("2. Status, B/Bmsy"): ("{biomass} / {bmsy}".format(**given), self.status),
            tr("3. Cut if the stock is below Bmsy"): (
                f"{self.reference_days:.2f} × min(1, {readable(self.status)})",
                self.unrounded,
            ),
            tr("4. Whole days, within those available"): (
                f"min({self.unrounded:.2f}, {given['available']})",
                self.days,
            ),
        }
        columns = [key(tr("Calculation")), key(tr("Result"))]
        return keyed(pd.DataFrame(steps.values(), [*map(key, steps)], columns))


def fishing_days(
    last_days: float,
    f: float,
    fmsy: float,
    biomass: float,
    bmsy: float,
    *,
    available: float = 365,
    rounding: str = "exact",
) -> FishingDays:
    """days = last year's days × Fmsy/F × min(1, B/Bmsy), rounded down.

    Parameters
    ----------
    last_days : float
    f, fmsy, biomass, bmsy : float
        F and biomass are last year's quarterly means.
    available : float
        The days outside closures. A small F would otherwise give any number.
    rounding : {"exact", "report"}
        "report" first drops the fraction of a day and rounds B/Bmsy to two decimals.

    Examples
    --------
    >>> example = dict(last_days=152, f=0.75, fmsy=0.62, biomass=1850, bmsy=1900)
    >>> fishing_days(**example).days, fishing_days(**example, rounding="report").days
    (122, 121)
    """
    settings = {
        "last_days": require.number("last_days", last_days, above=0, at_most=366),
        "f": require.number("f", f, above=0),
        "fmsy": require.number("fmsy", fmsy, above=0),
        "biomass": require.number("biomass", biomass, at_least=0),
        "bmsy": require.number("bmsy", bmsy, above=0),
        "available": require.number("available", available, at_least=0, at_most=366),
        "rounding": require.choice("rounding", rounding, ("exact", "report")),
    }
    reference, status = last_days * fmsy / f, biomass / bmsy
    if settings["rounding"] == "report":
        reference, status = math.floor(reference + 1e-9), round(status, 2)
    wanted = reference * min(1, status)
    capped = tr("The rule would allow more days than are available, so the cap applies. Check F.")
    return FishingDays(
        days=math.floor(min(wanted, available) + 1e-9),
        reference_days=reference,
        status=status,
        unrounded=wanted,
        settings=settings,
        warnings=(capped,) if wanted > available else (),
    )
