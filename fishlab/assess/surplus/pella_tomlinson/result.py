"""The result of the production model."""

from dataclasses import dataclass
from typing import Any

import pandas as pd

from fishlab.assess.assessment import Assessment, Status
from fishlab.assess.diagnostics.questions import long_enough, precise
from fishlab.assess.diagnostics.verdicts import Check
from fishlab.language import tr
from fishlab.results import Fit


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class PellaTomlinsonFit(Assessment, Fit):
    """The result of `pella_tomlinson`.

    The summary has ``k``, ``p``, ``r`` and maybe ``b0``; ``msy`` and ``bmsy``; ``surplus``, the
    mean yearly surplus; and ``latent``, the manual's latent productivity. That is surplus plus
    catch, which counts the catch twice at equilibrium and is no sustainable harvest. Whatever
    differs between regimes ends in 1 and 2.

    Attributes
    ----------
    series : DataFrame
    trajectory : DataFrame
        By year, to one past the data: ``b`` and ``b_se`` at its start, the ``predicted`` and
        ``observed`` biomass with ``observed_se``, and ``catch``.
    objective, aic : float
    standard_errors : Series
        By the delta method; NaN on a bound or without a positive definite Hessian.
    """

    series: pd.DataFrame
    trajectory: pd.DataFrame
    objective: float
    aic: float
    standard_errors: pd.Series

    def title(self) -> str:
        return tr("Pella–Tomlinson: estimates and 95% intervals, AIC {aic:.1f}", aic=self.aic)

    @property
    def data(self) -> pd.DataFrame:
        return self.series

    def stock_status(self) -> Status:
        bmsy, B = self.estimates["estimate"].filter(regex="^bmsy").iloc[-1], self.trajectory["b"]
        return Status(tr("B/Bmsy"), str(B.index[-1]), 1, B.iloc[-1] / bmsy)

    def _outcome(self) -> dict[str, float]:
        return {"b_bmsy": self.stock_status().estimate}

    def _checks(self, details: dict[str, Any]) -> list[Check]:
        capacity = "k" if "k" in self.estimates.index else "k2"
        return [long_enough(len(self.series)), precise(self, capacity)]

    def _tables(self) -> dict[str, pd.DataFrame]:
        B, bmsy = self.trajectory["b"], self.estimates["estimate"].filter(regex="^bmsy")
        first_regime = B.index < (self.settings["change_year"] or 0)
        status = (B / bmsy.iloc[-1]).mask(first_regime, B / bmsy.iloc[0])
        return {"trajectory": self.trajectory.assign(b_bmsy=status)}
