"""The equations of BSM (Froese et al. 2017), as datalimited2 has them.

P is B/k and c the three-year mean catch. Arrays are (year, point), for many points at once.
Each function but the first two is a term of minus the log posterior, less its constants.
"""

import numpy as np

from fishlab.biology.production import schaefer
from fishlab.numerics import Array
from fishlab.numerics.walls import Wall

LOWEST_EXPECTED = 0.01
MAX_HARVEST = 0.9
RANGE_SD = 0.1
CEILING = Wall(edge=0, centre=np.log(0.99), sd=0.01)
FLOOR = Wall(edge=np.log(0.011), centre=np.log(0.011), sd=-0.01)


def expected_next(P: Array, r: Array, k: Array, c: Array) -> Array:
    """P + r·P·(1 − P)·min(1, 4P) − c/k, and at least 0.01."""
    return np.maximum(P + schaefer(P, r) - c / k, LOWEST_EXPECTED)


def outside(x: Array, low: Array | float, high: Array | float) -> Array:
    return x - np.minimum(np.maximum(x, low), high)


def normal(error: Array, sd: Array | float) -> Array:
    return 0.5 * (error / sd) ** 2 + np.log(sd)


def first_year(P: Array, alpha: tuple[float, float], tau: Array) -> Array:
    """ln P[1] ~ Normal(ln α, τ), where ln α is normal with this mean and SD."""
    return normal(np.log(P[0]) - alpha[0], np.hypot(alpha[1], tau))


def process(P: Array, r: Array, k: Array, c: Array, tau: Array) -> Array:
    """ln P[t+1] ~ Normal(ln expected, τ)."""
    return normal(np.log(P[1:] / expected_next(P[:-1], r, k, c[:-1])), tau).sum(axis=0)


def observation(index: Array, P: Array, q: Array, k: Array, sigma: Array) -> Array:
    """ln I[t] ~ Normal(ln(q·k·P[t]), σ), in the years that have an index."""
    seen = ~np.isnan(index)
    return normal(np.log(index[seen, None] / (q * k * P[seen])), sigma).sum(axis=0)


def error_prior(sd: Array, shape: float, rate: float) -> Array:
    """1/SD² ~ Gamma(shape, rate), as a density of ln SD."""
    return 2 * shape * np.log(sd) + rate / sd**2


def range_penalty(P: Array, low: Array | float, high: Array | float) -> Array:
    """Nothing inside a range of B/k; outside, a normal tail with an SD of 0.1 in the logarithm."""
    return 0.5 * (outside(np.log(P), np.log(low), np.log(high)) / RANGE_SD) ** 2


def limits_penalty(P: Array) -> Array:
    """B/k stays between 0.011 and 1."""
    return CEILING.penalty(np.log(P)) + FLOOR.penalty(np.log(P))


def catch_penalty(P: Array, k: Array, c: Array, scale: float) -> Array:
    """No more than 90% of the stock is caught. The excess is measured in units of ``scale``."""
    return 500 * (np.maximum(c - MAX_HARVEST * k * P, 0) / scale) ** 2
