"""LBB (Froese et al. 2018), as its version 33a has it: relative biomass from lengths alone.

L holds the lower edges of classes. Each parameter is a number, or a column of draws.
Selectivity is S = 1/(1 + e^(−α(L − Lc)/Linf)), and Z/K = M/K + S·F/K.

Examples
--------
Fishing at F = M from half of Linf leaves about a third of the exploitable biomass:

>>> round(relative_biomass(np.arange(20.0, 100), linf=100, lc=50, alpha=60, mk=1.5, fk=1.5), 2)
0.35
"""

import numpy as np
from scipy.special import expit, gammaln

from fishlab.kernels.curves import Value
from fishlab.numerics import Array

__all__ = ["biomass_at_msy", "ln_likelihood", "relative_biomass"]

# The weight of every sample, whatever its size.
CONCENTRATION = 10_000


def ln_likelihood(
    L: Array, y: Array, linf: Array, lc: Array, alpha: Array, mk: Array, fk: Array, pile: Array
) -> Array:
    """Of the shares y, which are Dirichlet. ``pile`` is the weight of the pile-up correction.

    Of the N fish that reach L, the share ((Linf − L′)/(Linf − L))^(Z/K) reaches L′. With pile-up,
    a class holds them for as long as they take to grow through it.
    """
    S = expit(alpha * ((L[1:] + L[:-1]) / 2 - lc) / linf)
    z = mk + S * fk
    lost = -z * np.diff(np.log(linf - L))
    N = np.exp(-lost.cumsum(axis=-1))
    expected = S * N * (1 - pile + pile * np.expm1(lost) / z)
    weights = CONCENTRATION * expected / expected.sum(axis=-1, keepdims=True)
    return (weights * np.log(y[1:] / y[1:].sum()) - gammaln(weights)).sum(axis=-1)


def relative_biomass(L: Array, linf: float, lc: Value, alpha: float, mk: float, fk: float) -> float:
    """Selected biomass per recruit over that without fishing, in the classes that are caught.

    With u = 1 − L/Linf, ``beyond`` is Beverton and Holt's biomass of the fish longer than L, and G
    is the share that has escaped fishing.
    """
    width = L[1] - L[0]
    first = L[0] + width * max(0, np.ceil((lc - 4.59 * linf / alpha - L[0]) / width))
    L = np.arange(first, linf, width)
    edge = expit(alpha * (L - lc) / linf)
    S, u = (edge + np.append(edge[1:], edge[-1])) / 2, np.append(1 - L / linf, 0)

    def beyond(u: Array, z: Value) -> Array:
        return u**mk * (1 - 3 * u / (1 + 1 / z) + 3 * u**2 / (1 + 2 / z) - u**3 / (1 + 3 / z))

    z, G = mk + S * fk, np.append(1, np.cumprod((u[1:] / u[:-1]) ** (S * fk)))
    fished = (beyond(u[:-1], z) * G[:-1] - beyond(u[1:], z) * G[1:]) / (1 + S * fk / mk)
    return float(S @ fished / (S @ (beyond(u[:-1], mk) - beyond(u[1:], mk))))


def biomass_at_msy(L: Array, linf: float, alpha: float, mk: float) -> float:
    """Bmsy/B0: that at F = M, with the length of first capture that is best for it."""
    return relative_biomass(L, linf, linf * 2.5 / (3 + mk), alpha, mk, mk)
