"""The result of LBPA."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Status
from fishlab.assess.length_fit import LengthFit
from fishlab.biology.population import Population
from fishlab.language import tr
from fishlab.results import Fit


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LBPAFit(LengthFit, Fit):
    """The result of `lbpa`.

    After the six parameters the summary has ``spr``, the equilibrium spawning biomass as a share of
    the unfished one, which is the true SPR when steepness is 1; ``f_target``, the F that gives the
    target; and ``f_ratio``, F over that.

    Attributes
    ----------
    lengths : DataFrame
    proportions : Series
        The fitted composition.
    population : fishlab.mse.Population
        The fitted schedules by age, for one recruit.
    standard_errors : Series
    objective, aic : float
        The objective includes the priors; the AIC does not.
    """

    proportions: pd.Series
    population: Population
    standard_errors: pd.Series
    objective: float
    aic: float

    def title(self) -> str:
        return tr("LBPA: estimates and 95% intervals")

    def stock_status(self) -> Status:
        return Status("SPR", self.period(), self.settings["target"], *self.estimates.loc["spr"])

    def outcome(self) -> dict[str, float]:
        return {name: self[name] for name in ("spr", "f_ratio")}

    def predicted(self) -> pd.DataFrame:
        """The fitted counts, laid out like ``lengths``."""
        return pd.DataFrame(
            np.outer(self.proportions, self.lengths.sum()), self.lengths.index, self.lengths.columns
        )

    def per_recruit(self, f: Sequence[float] | None = None) -> pd.DataFrame:
        """Equilibrium spawning biomass, yield and SPR at each F, for one unfished recruit."""
        top = max(3 * self.settings["m"], 1.1 * self["f"])
        F = np.linspace(0, top, 151) if f is None else require.numbers("f", f, at_least=0).ravel()
        steady = self.population.equilibrium(F)
        columns = {
            "biomass": steady.spawners,
            "yield": steady.catch,
            "spr": steady.spawners / self.population.S0,
        }
        return pd.DataFrame(columns, pd.Index(F, name="f"))
