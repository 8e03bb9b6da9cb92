"""The steps that Annex 4 and the LBPA package take differently from the report's text."""

from dataclasses import dataclass

import numpy as np

from fishlab import mse
from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.noise import Noise
from fishlab.mse.models.age import AgeStock
from fishlab.numerics import Array
from fishlab.tables.population import Population


class Compounding(mse.Implementation):
    """Within a year each quarter starts from the last realised F, so seasons and errors pile up."""

    def __call__(self, advice: Fishing, noise: Noise, season: int, previous: Fishing) -> Fishing:
        return super().__call__(previous if season else advice, noise, season, previous)


@dataclass(frozen=True, eq=False)
class Annex4Model(mse.AgeModel):
    def start(self, noise: Noise) -> AgeStock:
        return _Annex4Stock(self, noise)


class _Annex4Stock(AgeStock):
    def expected_recruits(self, productivity: float) -> Array:
        """The second quarter gets R0, whatever the spawners and the productivity."""
        return self.population.R0 if self.step == 1 else super().expected_recruits(productivity)

    def aged(self, recruits: Array) -> Array:
        """The plus group is taken as at equilibrium, instead of keeping its own survivors."""
        numbers, survival = super().aged(recruits), np.exp(-self.Z)
        numbers[..., -1] = self.numbers[..., -2] * survival[..., -2] / (1 - survival[..., -1])
        return numbers


class GridLbpa(mse.LbpaEstimator):
    """The LBPA package reads SPR at the grid point below F, and rounds it to two decimals."""

    def spr(self, stock: Population, F: Array) -> Array:
        step = self.life["m"] / 50
        return super().spr(stock, (np.ceil(F / step) - 1) * step).round(2)
