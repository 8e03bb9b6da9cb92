"""BSM, the Bayesian Schaefer model of Froese et al. (2017), as datalimited2 has it.

With P = B/k, c the three-year mean catch and g(P) = r·P·(1 − P)·min(1, 4P)::

    ln P[t+1] ~ Normal(ln(P[t] + g(P[t]) − c[t]/k), τ)
    ln I[t]   ~ Normal(ln(q·k·P[t]), σ)

Series are (year, point) and parameters (point,), for many points at once. Each function but the
first is a term of minus the log posterior, less its constants.

Examples
--------
Below a quarter of k productivity falls, so a catch that a plain Schaefer stock at 0.1 would
replace, 0.4·0.1·0.9·1000 = 36, takes a fifth of this one.

>>> expected_next(np.array([0.1]), r=0.4, k=1000, c=36).round(3)
array([0.078])
"""

import numpy as np

from fishlab.kernels.curves import Value
from fishlab.kernels.production import normal, outside, schaefer
from fishlab.numerics import Array
from fishlab.numerics.soft_bounds import SoftBound

__all__ = ["expected_next", "first_year", "observation", "process", "range_penalty"]

LOWEST_EXPECTED = 0.01
MAX_HARVEST = 0.9
RANGE_SD = 0.1
CEILING = SoftBound(edge=0, centre=np.log(0.99), sd=0.01)
FLOOR = SoftBound(edge=np.log(0.011), centre=np.log(0.011), sd=-0.01)


def expected_next(P: Array, r: Value, k: Value, c: Value) -> Array:
    """P + r·P·(1 − P)·min(1, 4P) − c/k, and at least 0.01."""
    return np.maximum(P + schaefer(P, r) - c / k, LOWEST_EXPECTED)


def first_year(P: Array, alpha: Array, tau: Array) -> Array:
    """ln P[1] ~ Normal(ln α, τ), where ln α is normal with this mean and SD."""
    return normal(np.log(P[0]) - alpha[0], np.hypot(alpha[1], tau))


def process(P: Array, r: Array, k: Array, c: Array, tau: Array) -> Array:
    """ln P[t+1] ~ Normal(ln expected, τ), year by year."""
    return normal(np.log(P[1:] / expected_next(P[:-1], r, k, c[:-1])), tau)


def observation(index: Array, P: Array, q: Array, k: Array, sigma: Array) -> Array:
    """ln I[t] ~ Normal(ln(q·k·P[t]), σ), in the years that have an index."""
    return np.where(np.isnan(index), 0, normal(np.log(index / (q * k * P)), sigma)).sum(axis=0)


def range_penalty(P: Array, low: Value, high: Value) -> Array:
    """Nothing inside a range of B/k; outside, a normal tail with an SD of 0.1 in the logarithm."""
    return 0.5 * (outside(np.log(P), np.log(low), np.log(high)) / RANGE_SD) ** 2


def limits_penalty(P: Array) -> Array:
    """B/k stays between 0.011 and 1."""
    return CEILING.penalty(np.log(P)) + FLOOR.penalty(np.log(P))


def catch_penalty(P: Array, k: Array, c: Array, scale: float) -> Array:
    """No more than 90% of the stock is caught. The excess is measured in units of ``scale``."""
    return 500 * (np.maximum(c - MAX_HARVEST * k * P, 0) / scale) ** 2
