"""A fitted depletion model."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Assessment, Status
from fishlab.assess.diagnostics.questions import precise
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.language import Code, joined, tr
from fishlab.results import Fit

EXPLOITATION_LIMIT = 0.4


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DepletionFit(Assessment, Fit):
    """The result of `depletion`. Numbers are in thousands, biomass in tonnes, rates per step.

    The summary has ``m``, ``n0``, entries ``p1``…, exits ``q1``…, ``k``, ``alpha``, ``beta`` and
    ``psi`` (a second fleet's end in 2); then ``n_total`` and ``biomass``, the stock at the start
    with the entries dated back; and ``escapement``, the biomass in the last step. The interval
    of ``n0`` is from the profile likelihood, the others from the Hessian. Where the profile is
    open, that interval ends at the first step's catch below, or at infinity above. A season
    with no weights gives no ``biomass`` or ``escapement``.

    Attributes
    ----------
    season : DataFrame
    pulses : tuple of int
    series : DataFrame
        By step: ``observed``, ``predicted`` and ``residual`` catch, ``n`` and ``biomass``; and, if
        abundance is identified, ``f``, ``f_predicted`` and ``exploitation`` = F/(F + M).
    objective, aic : float
        AIC = 2·objective + 2·(free parameters). Compare it only within one likelihood.
    identified : bool
        Whether the profile closes the interval of N0 at both ends.
    profile : Series
        The rise in 2·objective, by N0.
    standard_errors : Series
    correlations : DataFrame
        Both are NaN unless the optimum is interior and its Hessian positive definite.
    search : DataFrame or None
        The best timing and its score for each number of entries.
    """

    season: pd.DataFrame
    pulses: tuple[int, ...]
    series: pd.DataFrame
    objective: float
    aic: float
    identified: bool
    profile: pd.Series
    standard_errors: pd.Series
    correlations: pd.DataFrame
    search: pd.DataFrame | None = None

    def title(self) -> str:
        return tr(
            "Depletion model: {likelihood}, entries in steps {pulses}, AIC {aic:.2f}",
            likelihood=joined(map(Code, self.settings["likelihood"]), "/"),
            pulses=require.listing(self.pulses) or "–",
            aic=self.aic,
        )

    @property
    def data(self) -> pd.DataFrame:
        return self.season

    def arguments(self) -> dict[str, Any]:
        return {"pulses": self.pulses} | super().arguments()

    def stock_status(self) -> Status:
        rate = np.nan if self.status is None else self.status["exploitation"]
        return Status(tr("Exploitation rate"), tr("whole season"), EXPLOITATION_LIMIT, rate)

    def _checks(self, details: dict[str, Any]) -> list[Check]:
        identified = Check(
            tr("Do the data fix the abundance?"),
            graded(self.identified, not self.identified),
            tr("Yes.") if self.identified else tr("No."),
            tr("Give M a prior, fix β at 1, or use a season in which catch rates clearly fall."),
        )
        return [identified, precise(self, "n0")]

    @property
    def status(self) -> pd.Series | None:
        """Mean F and exploitation over the fished steps, against the limit of 0.4.

        None when abundance is not identified.
        """
        if not self.identified:
            return None
        fished = self.series[self.series["f"] > 0]
        mean = fished["exploitation"].mean()
        return pd.Series(
            {
                "f": fished["f"].mean(),
                "exploitation": mean,
                "steps_over_limit": int((fished["exploitation"] > EXPLOITATION_LIMIT).sum()),
                "over_limit": bool(mean > EXPLOITATION_LIMIT),
                "escapement": self.estimates["estimate"].get("escapement", np.nan),
            }
        )
