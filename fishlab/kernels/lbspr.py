"""LBSPR (Hordyk et al. 2016): the lengths and eggs of a steady stock of growth groups.

Lengths are in units of the mean Linf, and rates in units of K. S is a logistic selectivity, and Z
stands for Z/K. Both have the axes (…, class).

Examples
--------
Fishing at F = M, from the length at maturity, leaves just over a third of the eggs:

>>> edges = np.linspace(0, 1.2, 61)
>>> L, groups = edges[:-1] + 0.01, growth_groups(edges, cv=0.1)
>>> Z, M = (mortality(L, logistic(L, 0.55, 0.62), fm, mk=1.5) for fm in (1, 0))
>>> eggs = maturity(groups, L, l50=0.55, l95=0.62) * L**3
>>> round(float(spr(groups, Z, M, eggs)), 2)
0.36
"""

from typing import NamedTuple

import numpy as np
from scipy.special import beta

from fishlab.kernels.curves import Value, logistic
from fishlab.numerics import Array

__all__ = ["composition", "growth_groups", "maturity", "mortality", "numbers", "objective", "spr"]

GROUPS, SPAN = 13, 2
TINY = 1e-6


class GrowthGroups(NamedTuple):
    """Each group's ``linf``, and how it passes through the classes.

    ``reach`` (group, edge) is its share of the recruits, or 0 at an edge beyond its Linf.
    ``decay`` (group, class) is ln((Linf − E′)/(Linf − E)) for the class from E to E′.
    """

    linf: Array
    reach: Array
    decay: Array


def growth_groups(edges: Array, cv: float, count: int = GROUPS) -> GrowthGroups:
    """Recruits whose Linf is normal, in ``count`` groups within two SDs of its mean."""
    z = np.linspace(-SPAN, SPAN, count)
    linf, recruits = 1 + cv * z, np.exp(-(z[:, None] ** 2) / 2)
    room = linf[:, None] - edges
    alive = room > 1e-12
    decay = np.diff(np.log(np.where(alive, room, 1))) * alive[:, 1:]
    return GrowthGroups(linf, alive * recruits / recruits.sum(), decay)


def mortality(L: Array, S: Value, fm: Value, mk: float, m_exponent: float = 0.0) -> Array:
    """Z/K = (M/K)·L^(−m_exponent) + (F/M)·(M/K)·S."""
    return mk * L**-m_exponent + fm * mk * S


def maturity(groups: GrowthGroups, L: Array, l50: float, l95: float, linf: float = 1) -> Array:
    """The mature share (group, class). Each group matures at the same share of its own Linf.

    ``l50`` and ``l95`` are those of the group whose Linf is ``linf``, in any one unit.
    """
    own = groups.linf[:, None] / linf
    return logistic(L, l50 * own, l95 * own)


def numbers(groups: GrowthGroups, Z: Array) -> Array:
    """The fish (…, group, class) that are alive at any time, for each recruit.

    Of the N that reach the edge E, N′ = N·((Linf − E′)/(Linf − E))^(Z/K) reach the next edge E′.
    The class between them holds (N − N′)/(Z/K).
    """
    Z = Z[..., None, :]
    survival = np.exp(np.cumsum(Z * groups.decay, axis=-1))
    N = groups.reach * np.insert(survival, 0, 1, axis=-1)
    return (N[..., :-1] - N[..., 1:]) / Z


def composition(groups: GrowthGroups, Z: Array, S: Array) -> Array:
    """The share P (…, class) of the catch in each class: S times the `numbers`, scaled to 1."""
    caught = S * numbers(groups, Z).sum(axis=-2)
    return caught / caught.sum(axis=-1, keepdims=True)


def spr(groups: GrowthGroups, Z: Array, M: Array, eggs: Array) -> Array:
    """A recruit's eggs under Z over those under M, from the ``eggs`` (group, class) of one fish."""
    return (numbers(groups, Z) * eggs).sum(axis=(-2, -1)) / (numbers(groups, M) * eggs).sum()


def penalty(sl50: Array) -> Array:
    """The Beta(5, 0.01) density, by which the LBSPR package keeps SL50 below Linf."""
    return sl50**4 * (1 - sl50) ** -0.99 / beta(5, 0.01)


def objective(P: Array, observed: Array, sl50: Array) -> Array:
    """What the fit minimises, for each fish: −Σ o·ln(P/o) of the shares o, times 1 + `penalty`."""
    return -np.vecdot(observed, np.log((P + TINY) / (observed + TINY))) * (1 + penalty(sl50))
