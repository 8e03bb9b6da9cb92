"""The result of LBPA."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Status
from fishlab.assess.length.length_fit import LengthFit
from fishlab.language import tr
from fishlab.results import Fit
from fishlab.tables.population import Population


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LBPAFit(LengthFit, Fit):
    """The result of `lbpa`.

    The summary has the selectivity (``sl50``, ``sl95``, and their difference ``slope``), the other
    parameters, and ``spr``; ``depletion``, the equilibrium B/B0, which is lower than SPR unless
    steepness is 1; ``f_target``, the F that gives the target B/B0; and ``f_ratio``, F over that.
    Its row ``l50`` is an older name for ``sl50``, and is not shown.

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

    def shown(self) -> pd.DataFrame:
        repeated = ["l50", *["depletion"] * (self.settings["steepness"] == 1)]
        table = self.summary().drop(repeated)
        return table.loc[list(dict.fromkeys(["sl50", "sl95", *table.index]))]

    def stock_status(self) -> Status:
        row = next(iter(self._outcome()))
        name = {"spr": "SPR", "depletion": "B/B0"}[row]
        return Status(name, self.period(), self.settings["target"], *self.estimates.loc[row])

    def _outcome(self) -> dict[str, float]:
        """The target is a B/B0, so that comes first where it differs from SPR."""
        first = ["depletion"] * (self.settings["steepness"] < 1)
        return {name: self[name] for name in (*first, "spr", "f_ratio")}

    def predicted(self) -> pd.DataFrame:
        """The fitted counts, laid out like ``lengths``."""
        return pd.DataFrame(
            np.outer(self.proportions, self.lengths.sum()), self.lengths.index, self.lengths.columns
        )

    def per_recruit(self, f: Sequence[float] | None = None) -> pd.DataFrame:
        """Equilibrium spawning biomass, yield, SPR and B/B0 at each F, for one unfished recruit."""
        top = max(3 * self.settings["m"], 1.1 * self["f"])
        F = np.linspace(0, top, 151) if f is None else require.numbers("f", f, at_least=0).ravel()
        steady = self.population.equilibrium(F)
        columns = {
            "biomass": steady.spawners,
            "yield": steady.catch,
            "spr": steady.spr,
            "depletion": steady.spawners / self.population.S0,
        }
        return pd.DataFrame(columns, pd.Index(F, name="f"))
