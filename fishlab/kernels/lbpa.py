"""LBPA (Canales et al. 2021): a steady stock by age, seen through its lengths.

The `PARAMETERS` are the gear's SL50 and SL95 − SL50, F, the recruits' length Lr, and the two terms
of the SD of length at age. They have the names of the LBPA package, whose ``l50`` is the gear's.

Examples
--------
At an F of 1.5 the mean length of the catch is 0.6 less than at an F of 0.2:

>>> edges = np.arange(3, 14, 0.5)
>>> parameters = np.array([[7, 1, F, 5.5, 0, 0.08] for F in (0.2, 1.5)])
>>> shares = composition(parameters, edges, Linf=10.3, K=0.38, M=0.64, ages=8)
>>> (shares @ (edges[:-1] + 0.25)).round(1).tolist()
[7.9, 7.3]
"""

import numpy as np

from fishlab.kernels.curves import Value, length_key, logistic
from fishlab.kernels.population import baranov, survivorship
from fishlab.numerics import Array

__all__ = ["composition", "ln_likelihood", "mean_lengths", "sample_weights"]

PARAMETERS = ("l50", "slope", "f", "lr", "a0", "cv")
TINY = 1e-10


def mean_lengths(Lr: Value, Linf: float, K: float, ages: int) -> Array:
    """L = Linf − (Linf − Lr)·e^(−K·a) as (…, age), where a counts the steps since recruitment."""
    return Linf - (Linf - np.asarray(Lr)[..., None]) * np.exp(-K * np.arange(ages))


def composition(
    parameters: Array, edges: Array, Linf: float, K: float, M: float, ages: int
) -> Array:
    """The share (…, class) of the catch in each length class, from `PARAMETERS` (…, 6).

    With a logistic S and Z = M + F·S, each age gives Baranov's catch N·F·S·(1 − e^(−Z))/Z. The
    last age is a plus group. An age's lengths are normal, with an SD of a0 + cv·L.
    """
    SL50, slope, F, Lr, a0, cv = np.moveaxis(parameters, -1, 0)[..., None]
    L = mean_lengths(Lr[..., 0], Linf, K, ages)
    S = logistic(L, SL50, SL50 + slope)
    Z = M + F * S
    caught = baranov(survivorship(Z, plus_group=True), F * S, Z)
    by_length = np.einsum("...a,...aj->...j", caught, length_key(L, a0 + cv * L, edges))
    return by_length / by_length.sum(axis=-1, keepdims=True)


def sample_weights(counts: Array, importance: Value, size: float) -> Array:
    """w = size·Σ λ·(each sample's proportions), from counts (…, sample, class) and their λ."""
    totals = counts.sum(axis=-1, keepdims=True)
    weighted = np.reshape(importance, (-1, 1)) * counts / np.where(totals > 0, totals, 1)
    return size * weighted.sum(axis=-2)


def ln_likelihood(shares: Array, weights: Array) -> Array:
    """Σ w·ln p over the classes: multinomial, from `composition` and `sample_weights`.

    The fit minimises ½Σ((θ − θ0)/s)² less this. θ holds the logarithms of the parameters, and
    θ0 and s are the centres and SDs of their priors.
    """
    return np.vecdot(weights, np.log(shares + TINY))
