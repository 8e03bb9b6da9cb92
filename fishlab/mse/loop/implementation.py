"""Implementation error: what the fleet makes of the advice."""

from dataclasses import dataclass

import numpy as np

from fishlab import require
from fishlab.kernels.errors import implemented
from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.noise import MAX_SD, Noise
from fishlab.mse.loop.observation import MOST_REPORTED


@dataclass(frozen=True)
class Implementation:
    """A fleet that realises the advice times e^η, with η ~ Normal(0, sd).

    Parameters
    ----------
    sd : float
    seasonal : sequence of float
        Multiplies the advice in each step of the year.
    overage : float
        Multiplies it in all: 1.25 is a fleet that takes a quarter more than it should.
    reported : float
        A catch limit binds only this share of the catch; effort and F are not affected.
    displaced : float
        The share of a closed season's effort or F that moves to the open part of the year.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock, rules = mse.BiomassModel(0.8, 100, 50), {"quota": lambda d: mse.Advice("catch", 10)}
    >>> run = mse.simulate(stock, rules, implementation=Implementation(overage=1.25))
    >>> run["catch"][0, 0, -1].round(6).item()
    12.5
    """

    sd: float = 0.0
    seasonal: tuple[float, ...] = (1.0,)
    overage: float = 1.0
    reported: float = 1.0
    displaced: float = 0.0

    def __post_init__(self) -> None:
        require.number("sd", self.sd, at_least=0, at_most=MAX_SD)
        require.number("overage", self.overage, at_least=0)
        require.number("reported", self.reported, above=0, at_most=MOST_REPORTED)
        require.number("displaced", self.displaced, at_least=0, at_most=1)
        seasonal = require.numbers("seasonal", self.seasonal, at_least=0)
        object.__setattr__(self, "seasonal", tuple(np.atleast_1d(seasonal).tolist()))

    def __call__(self, advice: Fishing, noise: Noise, season: int, previous: Fishing) -> Fishing:
        """``previous`` is what was realised in the step before."""
        bias = self.overage * self.seasonal[season % len(self.seasonal)]
        z, reported = noise.normal("implementation"), np.where(advice.is_catch(), self.reported, 1)
        return Fishing(implemented(advice.value, bias, self.sd, z, reported), advice.kind)
