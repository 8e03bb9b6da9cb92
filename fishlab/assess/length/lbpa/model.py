"""The equations of LBPA (Canales et al. 2021): a steady stock by age, seen through its lengths.

The `PARAMETERS` are the gear's SL50 and SL95 − SL50, F, the recruits' length, and the two terms of
the SD of length at age.
"""

from dataclasses import dataclass

import numpy as np

from fishlab import require
from fishlab.kernels.curves import age_at_length, length_key, logistic
from fishlab.kernels.lbpa import PARAMETERS as PARAMETERS
from fishlab.kernels.population import mean_survival, survivorship
from fishlab.numerics import Array
from fishlab.tables.population import Population

# As the LBPA package and its files name them, and as fishlab does: our l50 is maturity.
NAMES = ("sl50", *PARAMETERS[1:])
MAX_AGES = 400


@dataclass(frozen=True)
class LifeHistory:
    linf: float
    k: float
    m: float
    l50: float
    l95: float
    weight: tuple[float, float]
    spawning_time: float = 0.0
    steepness: float = 1.0

    def __post_init__(self) -> None:
        for name in ("linf", "k", "m", "l50"):
            require.number(name, getattr(self, name), above=0)
        require.number("l95", self.l95, above=self.l50)
        require.pair("weight", self.weight, above=0)
        require.number("spawning_time", self.spawning_time, at_least=0, at_most=1)
        require.number("steepness", self.steepness, above=0.2, at_most=1)

    def ages(self, recruit_length: float) -> int:
        """From recruitment, or the onset of maturity if earlier, until 1% would survive."""
        onset = min(round(2 * self.l50 - self.l95), recruit_length)
        return max(
            2,
            round(np.log(100) / self.m)
            - round(float(age_at_length(onset, self.linf, self.k)) - 0.5)
            + 1,
        )

    def lengths(self, recruit_length: Array | float, ages: int) -> Array:
        """Von Bertalanffy growth from the length at the first age."""
        return self.linf - (self.linf - np.asarray(recruit_length)[..., None]) * np.exp(
            -self.k * np.arange(ages)
        )

    def population(self, length: Array, selectivity: Array, R0: float = 1.0) -> Population:
        a, b = self.weight
        maturity = logistic(length, self.l50, self.l95)
        return Population(
            length,
            a * length**b,
            maturity,
            self.m,
            selectivity[..., None, :],
            self.steepness,
            R0,
            self.spawning_time,
        )


def composition(stock: Population, F: float, a0: float, cv: float, edges: Array) -> Array:
    """The share of the catch in each length class.

    Each age gives Baranov's catch, and its lengths are normal with an SD of a0 + cv·L.
    """
    Z = stock.total_mortality(F)
    caught = survivorship(Z, True) * F * stock.vulnerability * mean_survival(Z)
    by_length = caught @ length_key(stock.length, a0 + cv * stock.length, edges)
    return by_length / by_length.sum()


def sample_weights(counts: Array, importance: Array | float, size: float) -> Array:
    """size·Σ λ·(each sample's proportions), from counts (…, sample, class).

    With these weights w, the objective is −Σ w·ln(composition), plus a lognormal prior on each
    parameter.
    """
    totals = counts.sum(axis=-1, keepdims=True)
    return size * (np.reshape(importance, (-1, 1)) * counts / np.where(totals > 0, totals, 1)).sum(
        axis=-2
    )


def depletion(population: Population, F: Array) -> Array:
    """Equilibrium spawning biomass over S0, which the LBPA package calls SPR."""
    return population.equilibrium(F).spawners / population.S0
