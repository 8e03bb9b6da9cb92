"""The errors of the closed loop: process, observation, assessment and implementation.

Each takes its standard normal draws z as an argument, so that every rule can meet the same ones.
Arguments broadcast, and in the loop they are (rule, replicate).

Examples
--------
A stock has fallen to a quarter of its reference level, but a hyperstable index shows a half:

>>> float(0.25 * hyperstability(np.array(0.25), 0.5))
0.5
"""

import numpy as np

from fishlab.kernels.curves import Value
from fishlab.numerics import Array

__all__ = ["assessed", "autocorrelated", "hyperstability", "implemented", "lognormal"]


def lognormal(sd: float, z: Array) -> Array:
    """e^(sd·z), a multiplicative error with median 1. An index is observed as q·B times this."""
    return np.exp(sd * z)


def autocorrelated(previous: Array, innovation: Array, rho: float) -> Array:
    """ε[t] = ρ·ε[t − 1] + √(1 − ρ²)·δ[t], which has the same SD as the innovations δ."""
    return rho * previous + np.sqrt(1 - rho**2) * innovation


def hyperstability(relative: Array, power: Value) -> Array:
    """(B/B_ref)^(power − 1): the factor that makes an index follow B^power, and right at B_ref."""
    return np.maximum(relative, 1e-30) ** (power - 1)


def assessed(true: Array, intercept: float, slope: float, sd: float, z: Array) -> Array:
    """An emulated assessment: ln(estimate) = intercept + slope·ln(true) + sd·z."""
    return np.exp(intercept) * np.maximum(true, 1e-100) ** slope * lognormal(sd, z)


def implemented(advice: Array, bias: float, sd: float, z: Array, reported: Value = 1.0) -> Array:
    """advice·bias·e^(sd·z)/reported: a TAC binds only the share of the catch that is reported."""
    return advice * bias * (lognormal(sd, z) / reported)
