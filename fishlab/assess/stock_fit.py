"""What the methods that follow B/Bmsy through a series of catches share."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from fishlab.assess.assessment import Assessment, Status
from fishlab.assess.diagnostics.questions import long_enough, robust
from fishlab.assess.diagnostics.sensitivity import USUAL
from fishlab.assess.diagnostics.verdicts import Check
from fishlab.language import input_error, tr
from fishlab.results import Fit

DEPLETIONS = [(0.05, 0.3), (0.2, 0.5), (0.35, 0.65), (0.5, 0.8)]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StockFit(Assessment, Fit):
    """A stock's history, in the units of the input.

    In the summary, ``b``, ``b_bmsy`` and ``f_fmsy`` are those of the last year.

    Attributes
    ----------
    series : DataFrame
        The data, in order of year.
    trajectory : DataFrame
        By year: ``catch``, and ``b``, ``b_bmsy``, ``f``, ``f_fmsy``, each with ``_lower`` and
        ``_upper`` ends of a 95% interval.
    draws : DataFrame
        One row for each draw of the parameters.
    """

    series: pd.DataFrame
    trajectory: pd.DataFrame
    draws: pd.DataFrame

    @property
    def data(self) -> pd.DataFrame:
        return self.series

    def final_status(self) -> pd.DataFrame:
        """Draws of ``b_bmsy`` and ``f_fmsy`` in the last year."""
        raise NotImplementedError

    def ending_in(self, low: float, high: float) -> dict[str, Any]:
        """The arguments that assume this range of the final B/k."""
        return {"end": (low, high)}

    def stock_status(self) -> Status:
        return Status(
            tr("B/Bmsy"), str(self.trajectory.index[-1]), 1, *self.estimates.loc["b_bmsy"]
        )

    def checks(self, details: dict[str, Any]) -> list[Check]:
        question = tr("Does the conclusion survive another depletion prior?")
        remedy = tr("The status is the assumption. Quote MSY alone, and find an index or lengths.")
        return [long_enough(len(self.series)), robust(self, details, question, remedy)]

    def trials(self, changes: dict[str, float]) -> dict[str, dict[str, Any]]:
        if changes != USUAL:
            raise input_error("linf and mk concern the length methods only. Leave them out.")
        return {f"B/k {low:g}–{high:g}": self.ending_in(low, high) for low, high in DEPLETIONS}

    def outcome(self) -> dict[str, float]:
        return {name: self[name] for name in ("b_bmsy", "f_fmsy", "msy")}

    def tables(self) -> dict[str, pd.DataFrame]:
        return {"trajectory": self.trajectory}
