"""The generalized depletion model (Roa-Ureta 2023, equation 1), and CatDyn's nine likelihoods.

Steps count from 1, and numbers are in thousands. Each likelihood gives minus its logarithm, for
catches C (step,) with the expected values μ (…, step) and a dispersion ψ. It is given only the
steps that it uses, of the T that the season has.

Examples
--------
A million animals, with a weekly M of 0.05, catches of 100 thousand, and 300 thousand that enter in
the third week:

>>> timing = timings(np.array([[3]]))[0]
>>> abundance(0.05, 1000, np.array([300]), timing, np.full(4, 100)).round()
array([951., 807., 970., 826.])
"""

import numpy as np
from scipy.special import gammaln

from fishlab.kernels.population import mean_survival
from fishlab.numerics import Array
from fishlab.numerics.roots import bisect

__all__ = ["abundance", "expected_catch", "fishing_mortality", "timings"]


def timings(
    entries: Array, exits: Array | None = None, transit: bool = False, early: bool = False
) -> Array:
    """Rows of (sign, origin, first step, step after the last) for each entry and exit.

    ``entries`` and ``exits`` are (problem, pulse) and count steps from 1. Nothing acts in step 1.
    """

    def terms(sign: int, origin: Array, first: Array, stop: Array | float = np.inf) -> Array:
        return np.stack(np.broadcast_arrays(sign, origin, np.maximum(first, 2), stop), axis=-1)

    if exits is None:
        return terms(1, entries - 2, entries - 1) if early else terms(1, entries, entries)
    if transit:
        return terms(1, entries, entries, exits)
    return np.concatenate([terms(1, entries, entries), terms(-1, exits, exits)], axis=1)


def abundance(M: float, N0: float, sizes: Array, timing: Array, catch: Array) -> Array:
    """N[t] = N0·e^(−Mt) + Σ ±P[j]·e^(−M(t − u[j])) − Σ C[i]·e^(−M(t − i − ½)).

    The sums are over the entries and exits that are in force at t, and the catches before it.
    """
    steps = np.arange(1, len(catch) + 1)
    t, (sign, origin, first, stop) = steps[:, None], timing.T
    pulses = sign * sizes * np.exp(-M * (t - origin)) * ((t >= first) & (t < stop))
    caught = catch * np.exp(-M * np.maximum(t - steps - 0.5, 0)) * (t > steps)
    return N0 * np.exp(-M * steps) + pulses.sum(axis=1) - caught.sum(axis=1)


def expected_catch(
    ln_k: Array, alpha: Array, beta: Array, M: Array, effort: Array, ln_N: Array
) -> Array:
    """μ = k·E^α·N^β·e^(−M/2), from the logarithms of k and N, and the effort E."""
    return np.exp(ln_k + beta * ln_N - M / 2) * effort**alpha


def fishing_mortality(harvest: Array, M: Array | float) -> Array:
    """The F at which F/(F + M)·(1 − e^(−F−M)) is the share caught."""
    return bisect(lambda F: F * mean_survival(F + M) - harvest, 0, 50) * (harvest > 0)


def apnormal(C: Array, mu: Array, psi: float, T: int) -> Array:
    """The adjusted profile normal, (T − 2)/2·ln Σ(C − μ)². A floor keeps a perfect fit finite."""
    return (T - 2) / 2 * np.log(((C - mu) ** 2).sum(axis=-1) + 1e-24 * mu.mean() ** 2)


def aplnormal(C: Array, mu: Array, psi: float, T: int) -> Array:
    """The adjusted profile lognormal, (T − 2)/2·ln Σ(ln C − ln μ)², with such a floor."""
    return (T - 2) / 2 * np.log((np.log(C / mu) ** 2).sum(axis=-1) + 1e-24)


def normal(C: Array, mu: Array, psi: float, T: int) -> Array:
    """With variance ψ. Closed steps fit exactly, and CatDyn counts them."""
    return T / 2 * np.log(2 * np.pi * psi) + ((C - mu) ** 2).sum(axis=-1) / (2 * psi)


def lognormal(C: Array, mu: Array, psi: float, T: int) -> Array:
    """With median μ, and variance ψ of the logarithm."""
    return normal(np.log(C), np.log(mu), psi, len(C)) + np.log(C).sum()


def poisson(C: Array, mu: Array, psi: float, T: int) -> Array:
    """With variance μ."""
    return (mu - C * np.log(mu) + gammaln(C + 1)).sum(axis=-1)


def negbin(C: Array, mu: Array, psi: float, T: int) -> Array:
    """The negative binomial, with variance μ + μ²/ψ."""
    ways = gammaln(C + psi) - gammaln(psi) - gammaln(C + 1)
    return -(ways + C * np.log(mu / psi) - (C + psi) * np.log1p(mu / psi)).sum(axis=-1)


def gamma(C: Array, mu: Array, psi: float, T: int) -> Array:
    """With shape 1/ψ, and so variance ψ·μ²."""
    return (np.log(C) + gammaln(1 / psi) + (C / mu - np.log(C / mu / psi)) / psi).sum(axis=-1)


def roblognormal(C: Array, mu: Array, psi: float, T: int) -> Array:
    """A robust lognormal, with mean μ and log SD ψ. The 0.01 bounds what an outlier can cost."""
    z = np.log(C / mu) / psi + psi / 2
    return np.log(psi / (np.exp(-z * z / 2) + 0.01)).sum(axis=-1)


def gumbel(C: Array, mu: Array, psi: float, T: int) -> Array:
    """With mode μ and scale ψ."""
    z = (C - mu) / psi
    return (np.log(psi) + z + np.exp(-z)).sum(axis=-1)
