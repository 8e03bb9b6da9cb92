"""Observation and implementation error. Process error belongs to the operating model."""

from dataclasses import dataclass

from fishlab import checks
from fishlab.mse.information import Fishing, Record
from fishlab.mse.noise import Noise

MAX_SD = 3


@dataclass(frozen=True)
class Observation:
    """Monitoring that reports the catch, and an index I = q·B·e^δ with δ ~ Normal(0, index_sd).

    Examples
    --------
    >>> Observation(index_sd=0.15).index_sd
    0.15
    """

    index_sd: float = 0.0

    def __post_init__(self) -> None:
        checks.number("index_sd", self.index_sd, at_least=0, at_most=MAX_SD)

    def __call__(self, truth: Record, noise: Noise) -> Record:
        return {
            "catch": truth["catch"],
            "index": truth["cpue"] * noise.lognormal("index", self.index_sd),
        }


@dataclass(frozen=True)
class Implementation:
    """A fleet that realises the advice times e^η, with η ~ Normal(0, sd).

    Examples
    --------
    >>> Implementation(sd=0.03).sd
    0.03
    """

    sd: float = 0.0

    def __post_init__(self) -> None:
        checks.number("sd", self.sd, at_least=0, at_most=MAX_SD)

    def __call__(self, advice: Fishing, noise: Noise) -> Fishing:
        return Fishing(advice.value * noise.lognormal("implementation", self.sd), advice.kind)
