"""Rules that set a level of fishing outright, with no estimator and whatever is in force."""

from dataclasses import dataclass
from typing import Any, ClassVar, get_args

import numpy as np

from fishlab import require
from fishlab.kernels.harvest_rules import average, ramp
from fishlab.language import input_error, tr
from fishlab.mse.loop.advice import Advice, Kind
from fishlab.mse.loop.data import Data
from fishlab.mse.rules.empirical import before_management, latest
from fishlab.numerics import Array

RECENT_YEARS = 10


@dataclass(frozen=True)
class ConstantRule:
    """The same catch, effort or F in every year.

    Parameters
    ----------
    value : float
    kind : {"catch", "effort", "f"}

    Examples
    --------
    >>> from fishlab import mse
    >>> run = mse.simulate(mse.BiomassModel(0.8, 100, 50), {"10 t": ConstantRule(10)})
    >>> run["catch"][0, 0, -1].round(6).item()
    10.0
    """

    value: float
    kind: Kind = "catch"
    stackable: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require.number("value", self.value, at_least=0)
        object.__setattr__(self, "kind", require.choice("kind", self.kind, get_args(Kind)))

    def __call__(self, data: Data) -> Advice:
        return Advice(self.kind, self.value)


def catch_per_index(catch: Array, index: Array) -> Array:
    """The mean catch over the mean index, in the ten years that end with the last index."""
    ago = np.arange(index.shape[-1])[::-1] - np.isnan(index)[..., ::-1].argmin(-1, keepdims=True)
    recent = np.where((ago >= 0) & (ago < RECENT_YEARS), 1, np.nan)
    return average(catch * recent, -1) / average(index * recent, -1)


@dataclass(frozen=True)
class HarvestRateRule:
    """Catch = multiplier·rate·I·min(1, I/trigger), where I is the latest index.

    The share of the stock that is caught stays the same, and is cut in proportion below the
    trigger.

    Parameters
    ----------
    multiplier : float
    rate : float, optional
        A catch per unit of the index; by default, that of the ten years before management.
    trigger : float, optional
        By default, the mean of the index before management.
    kind : {"catch", "effort"}
        A catch per unit of a CPUE is an effort, so as an effort the advice is not multiplied by I.

    Examples
    --------
    >>> series = {"catch": np.array([30, 30]), "index": np.array([4, 2])}
    >>> data = Data(series, 2025, np.array(np.nan))
    >>> HarvestRateRule()(data).value.round(2).item()  # 30/3 × 2 × 2/3
    13.33
    """

    multiplier: float = 1.0
    rate: float | None = None
    trigger: float | None = None
    kind: Kind = "catch"
    stackable: ClassVar[bool] = True

    def __post_init__(self) -> None:
        require.number("multiplier", self.multiplier, at_least=0)
        require.number("rate", 0 if self.rate is None else self.rate, at_least=0)
        require.number("trigger", 1 if self.trigger is None else self.trigger, above=0)
        object.__setattr__(self, "kind", require.choice("kind", self.kind, ("catch", "effort")))

    def _terms(self, data: Data) -> tuple[Array, Any, Any, Array]:
        """The index, the trigger, the rate, and the advice."""
        index = latest(data.yearly("index"))
        rate: Any = self.rate
        trigger: Any = self.trigger
        if np.isnan(index).any():
            raise input_error("It needs an index, and the data have none yet.")
        if rate is None or trigger is None:
            catch, past = (before_management(data, name) for name in ("catch", "index"))
            rate = catch_per_index(catch, past) if rate is None else rate
            trigger = average(past, -1) if trigger is None else trigger
        effort = self.multiplier * rate * ramp(index, 0, trigger)
        return index, trigger, rate, effort * index if self.kind == "catch" else effort

    def steps(self, data: Data) -> dict[str, Any]:
        index, trigger, rate, advice = self._terms(data)
        return {
            tr("The latest index"): index,
            tr("The trigger, below which fishing is cut"): trigger,
            tr("a ÷ b, and at most 1"): ramp(index, 0, trigger),
            tr("The reference catch per unit of the index"): rate,
            tr("The rule's multiplier"): self.multiplier,
            "a × c × d × e" if self.kind == "catch" else "c × d × e": advice,
        }

    def __call__(self, data: Data) -> Advice:
        return Advice(self.kind, self._terms(data)[-1])
