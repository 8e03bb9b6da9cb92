"""The reconstructed sole under management: the step that the thesis leaves for later."""

from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishlab import mse
from fishlab.language import tr
from fishlab.language.keyed import keyed
from fishlab.mse.loop.protocols import Rule
from fishlab.studies.sole.stock import L50, L95, LINF, MK, Conditions, K

LAST_YEAR, YEARS = 2025, 30
LATER_YEARS = (LAST_YEAR + 11, LAST_YEAR + YEARS)


@dataclass(frozen=True)
class Scenario:
    """A sole fishery to manage. Its history and its errors are assumptions, not the thesis's.

    F climbed for 20 years from half of Fmsy to ``final_f`` times Fmsy. Recruitment has SD 0.4 and
    autocorrelation 0.4. The index has SD 0.2, 500 fish are measured each year, and advice is
    carried out with SD 0.1. The unfished spawning biomass is 1,000 t.

    Parameters
    ----------
    final_f : float
    linf : float
        What the analyst assumes; the truth is 48.9 cm.
    dome : float
        See `population`.
    hyperstability, creep, shift, lag
        See `fishlab.mse.Observation`, `fishlab.mse.AgeModel` and `fishlab.mse.simulate`.
    reported : float
        The share of the catch that is reported. A catch limit (TAC) binds only that share.

    Examples
    --------
    >>> scenario = Scenario()
    >>> scenario.run({"rfb": scenario.rfb()}, replicates=5)["catch"].shape
    (1, 5, 50)
    """

    final_f: float = 1.5
    linf: float = LINF
    dome: float = 0.0
    hyperstability: float = 1.0
    creep: float = 0.0
    shift: tuple[int, float] | None = None
    lag: int = 0
    reported: float = 1.0

    def model(self) -> mse.AgeModel:
        conditions = Conditions(dome=self.dome)
        (key, edges), stock = conditions.classes, conditions.population
        stock = replace(stock, R0=stock.R0 * 1000 / stock.S0)
        past = stock.f_msy * np.linspace(0.5, self.final_f, 20)
        return mse.AgeModel(
            stock,
            mse.Recruitment(0.4, 0.4),
            past_f=past,
            start_f=past[0],
            last_year=LAST_YEAR,
            creep=self.creep,
            shift=self.shift,
            edges=edges,
            length_key=key,
        )

    def rfb(self, multiplier: float | None = None) -> mse.RfbRule:
        return mse.RfbRule(self.linf, K, MK, multiplier)

    def lbspr(self) -> mse.LbsprEstimator:
        return mse.LbsprEstimator(self.linf, MK, L50, L95)

    def options(self) -> dict[str, Any]:
        """The keyword arguments of `simulate`, `sweep` and `tune` that describe this fishery."""
        return {
            "observation": mse.Observation(
                0.2, sample_size=500, reported=self.reported, hyperstability=self.hyperstability
            ),
            "implementation": mse.Implementation(0.1, reported=self.reported),
            "years": YEARS,
            "lag": self.lag,
        }

    def run(self, rules: Mapping[str, Rule], **options: Any) -> mse.Simulation:
        """Simulate, with LBSPR refitted for each `SprRule`."""
        lbspr = self.lbspr()
        estimators = {name: lbspr for name, rule in rules.items() if _steers_by_spr(rule)}
        usual: dict[str, Any] = self.options() | {"estimator": estimators}
        return mse.simulate(self.model(), rules, **usual | options)

    @staticmethod
    def measures() -> dict[str, mse.Measure]:
        """Risk, status and yield once the rules have had ten years; early yield; stability."""
        return {
            "risk": mse.probability("b_bmsy", below=0.5).over(LATER_YEARS),
            "status": mse.mean("b_bmsy").over(LATER_YEARS),
            "early_catch": mse.mean("catch").over((LAST_YEAR + 1, LAST_YEAR + 10)),
            "catch": mse.mean("catch").over(LATER_YEARS),
            "aav": mse.annual_variation(),
        }


def _steers_by_spr(rule: Any) -> bool:
    return isinstance(rule, mse.SprRule) or (hasattr(rule, "rule") and _steers_by_spr(rule.rule))


def robustness_scenarios() -> dict[str, Scenario]:
    """The base scenario, and others that each break one thing.

    Examples
    --------
    >>> robustness_scenarios()["Hyperstable index"].hyperstability
    0.4
    """
    return keyed(
        {
            tr("Base"): Scenario(),
            tr("More depleted"): Scenario(final_f=3),
            tr("Linf 10% too low"): Scenario(linf=0.9 * LINF),
            tr("Dome-shaped gear"): Scenario(dome=0.6),
            tr("Hyperstable index"): Scenario(hyperstability=0.4),
            tr("Effort creep of 3%"): Scenario(creep=0.03),
            tr("Recruitment falls 30%"): Scenario(shift=(LAST_YEAR + 6, 0.7)),
            tr("Data two years late"): Scenario(lag=2),
            tr("25% not reported"): Scenario(reported=0.75),
        }
    )
