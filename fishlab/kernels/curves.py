"""The curves of a life history: growth, weight, maturity, selectivity and recruitment.

Arguments broadcast against each other, so a column of parameters gives a curve for each.

Examples
--------
A fish of age 3 has about half of Linf, and is just over 40% likely to be mature:

>>> L = von_bertalanffy(3, Linf=48.9, K=0.22, t0=-0.1)
>>> round(float(L), 1), round(float(logistic(L, x50=25, x95=32)), 2)
(24.2, 0.41)
"""

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import expit, ndtr

from fishlab.numerics import Array

__all__ = ["beverton_holt", "length_key", "logistic", "von_bertalanffy", "weight_at_length"]

LN_19 = float(np.log(19))
Value = Array | float


def von_bertalanffy(age: ArrayLike, Linf: Value, K: Value, t0: Value = 0.0) -> Array:
    """L = Linf·(1 − e^(−K(age − t0)))."""
    return -Linf * np.expm1(-K * (np.asarray(age) - t0))


def age_at_length(length: ArrayLike, Linf: Value, K: Value, t0: Value = 0.0) -> Array:
    """age = t0 − ln(1 − L/Linf)/K, the inverse of `von_bertalanffy`."""
    return t0 - np.log1p(-np.asarray(length) / Linf) / K


def phi_prime(Linf: Value, K: Value) -> Array:
    """φ′ = log₁₀(K·Linf²), which varies little between the stocks of a species."""
    return np.log10(K * Linf**2)


def weight_at_length(length: Array, a: Value, b: Value) -> Array:
    """W = a·L^b."""
    return a * length**b


def gislason_mortality(length: Array, Linf: Value, K: Value) -> Array:
    """M = e^0.55·L^−1.61·Linf^1.44·K, with lengths in cm (Gislason et al. 2010)."""
    return np.exp(0.55) * length**-1.61 * Linf**1.44 * K


def logistic(x: Value, x50: Value, x95: Value) -> Array:
    """1/(1 + 19^((x50 − x)/(x95 − x50))), which is 50% at ``x50`` and 95% at ``x95``."""
    return expit(LN_19 / (x95 - x50) * (x - x50))


def double_normal(x: Array, mode: Value, left: Value, right: Value) -> Array:
    """A dome with an SD on each side of its mode; ``right=inf`` keeps it flat above."""
    return np.exp(-0.5 * ((x - mode) / np.where(x < mode, left, right)) ** 2)


def beverton_holt(depletion: Array, steepness: Value) -> Array:
    """R/R0 = 4h·d / (1 − h + (5h − 1)·d), where d = S/S0."""
    h = steepness
    return 4 * h * depletion / np.maximum(1 - h + (5 * h - 1) * depletion, 1e-300)


def equilibrium_recruitment(spr: Array, steepness: Value) -> Array:
    """R/R0 = (4h·SPR − (1 − h))/((5h − 1)·SPR), where the stock just replaces itself; or zero."""
    h = steepness
    return np.maximum(0, (4 * h * spr - (1 - h)) / ((5 * h - 1) * spr))


def length_key(mean: Array, sd: Value, edges: Array) -> Array:
    """The normal share (…, age, class) of each age in each length class, scaled to sum to 1."""
    shares = np.diff(ndtr((edges - mean[..., None]) / np.asarray(sd)[..., None]), axis=-1)
    total = shares.sum(axis=-1, keepdims=True)
    return np.divide(shares, total, out=np.zeros_like(shares), where=total > 0)


def steepness_at(ratio: Value) -> Array:
    """h = (0.2 + e^u)/(1 + e^u), u = 2.706 − 3.698·L50/Linf (Cubillos et al. 2020, eq. 14)."""
    return 0.2 + 0.8 * expit(2.706 - 3.698 * ratio)
