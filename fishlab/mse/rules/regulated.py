"""A size limit and a closed season, alone or beside another rule."""

from dataclasses import dataclass, replace
from typing import Any

from fishlab import require
from fishlab.mse.loop.advice import Advice
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.protocols import Rule


@dataclass(frozen=True)
class Regulated:
    """Adds the same size limit and closure to every decision.

    Parameters
    ----------
    rule : callable, optional
        Sets the effort or the catch. Without it, effort stays as it was in the last year.
    min_size, release_mortality, closed
        As for `Advice`.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock = mse.life_history_model(50, 0.2, 0.3, l50=26, gear_l50=18, depletion=0.15)
    >>> rules = {"as it is": Regulated(), "28 cm": Regulated(min_size=28, release_mortality=0.2)}
    >>> status = mse.simulate(stock, rules, years=20, seed=1)["b_bmsy"][..., -1].mean(axis=1)
    >>> bool(status[1] > 1.5 * status[0])
    True
    """

    rule: Rule | None = None
    min_size: float = 0.0
    release_mortality: float = 0.0
    closed: Any = ()

    def __post_init__(self) -> None:
        require.number("min_size", self.min_size, at_least=0)
        require.number("release_mortality", self.release_mortality, at_least=0, at_most=1)

    def __call__(self, data: Data) -> Advice:
        advice = self.rule(data) if self.rule else Advice()
        if not isinstance(advice, Advice):
            return advice  # The loop says what is wrong with it.
        own = {name: getattr(self, name) for name in ("min_size", "release_mortality", "closed")}
        return replace(advice, **own)
