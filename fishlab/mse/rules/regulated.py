"""A size limit and a closed season, alone or beside another rule."""

from dataclasses import dataclass, replace
from typing import Any

from fishlab import require
from fishlab.language import input_error
from fishlab.mse.loop.advice import Advice
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.protocols import Explained, Rule


class _Unset(float):
    """A zero that was not asked for."""


UNSET = _Unset()


@dataclass(frozen=True)
class Regulated:
    """Adds the same size limit and closure to every decision.

    Parameters
    ----------
    rule : callable, optional
        Sets the effort or the catch. Without it, effort stays as it was in the last year.
    min_size, release_mortality, closed
        As for `Advice`. One that is left out stays as the rule has it; 0 or [] lifts it.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock = mse.life_history_model(50, 0.2, 0.3, l50=26, sl50=18, depletion=0.15)
    >>> rules = {"as it is": Regulated(), "28 cm": Regulated(min_size=28, release_mortality=0.2)}
    >>> status = mse.simulate(stock, rules, years=20, seed=1)["b_bmsy"][..., -1].mean(axis=1)
    >>> bool(status[1] > 1.5 * status[0])
    True
    """

    rule: Rule | None = None
    min_size: float = UNSET
    release_mortality: float = UNSET
    closed: Any = ()

    def __post_init__(self) -> None:
        if self.rule is not None and not callable(self.rule):
            raise input_error(
                "Regulated takes a rule first, not {kind}. Name the rest, as in min_size=28.",
                kind=type(self.rule).__name__,
            )
        require.number("min_size", self.min_size, at_least=0)
        require.number("release_mortality", self.release_mortality, at_least=0, at_most=1)

    def steps(self, data: Data) -> dict[str, Any]:
        return self.rule.steps(data) if isinstance(self.rule, Explained) else {}

    def __call__(self, data: Data) -> Advice:
        advice = self.rule(data) if self.rule else Advice()
        if not isinstance(advice, Advice):
            return advice  # The loop says what is wrong with it.
        own = {name: getattr(self, name) for name in ("min_size", "release_mortality")}
        own = {name: value for name, value in own.items() if not isinstance(value, _Unset)}
        if not isinstance(self.closed, tuple) or self.closed:
            own["closed"] = self.closed
        return replace(advice, **own)
