"""The integrated model: an age-structured stock through time, seen in catches and lengths.

With S the selectivity at age, and u each step's recruitment deviation:

    Z = M + F·S                          B = Σ N·weight·maturity·e^(−τ·Z)
    R = R0·e^(u − σ²/2)                  N[t, 1] = R[t]·BH(B[t − lag]/B0)
    N[t + 1, a + 1] = N[t, a]·e^(−Z), with a plus group

The first step is the equilibrium under its own R and Z. A gear sees V fish at age: Baranov's catch,
or N·S·e^(−time·Z) for an index. It should then observe the total q·Σ V·weight, and lengths in
proportion to V·key. The objective adds up `lognormal` for the totals, `multinomial` or
`dirichlet_multinomial` for the lengths, `recruitment_penalty`, `walk_penalty` and lognormal priors.
Each is minus a log density, without its constant. The models of MESTOCK and LIME are of this form.

Examples
--------
An unfished stock of three ages gets three times its usual recruits in the second step. They mature
in the third, when the spawning biomass rises:

>>> survival, R = np.full((4, 1, 3), 0.5), np.array([[1.0], [3], [1], [1]])
>>> spawn = np.broadcast_to([0, 1, 1], survival.shape)
>>> N, B = history(np.array([[1, 0.5, 0.5]]), survival, R, spawn, B0=1.0, steepness=0.8)
>>> B.ravel()
array([1. , 1. , 2. , 1.5])
"""

import numpy as np
from scipy.special import gammaln, ndtr

from fishlab.kernels.curves import Value, beverton_holt
from fishlab.kernels.population import over_ages
from fishlab.numerics import Array

__all__ = ["dirichlet_multinomial", "history", "lognormal", "multinomial", "sorted_key"]


def history(
    start: Array, survival: Array, R: Array, spawn: Array, B0: Value, steepness: float, lag: int = 1
) -> tuple[Array, Array]:
    """The numbers N (step, point, age) and the spawning biomass B (step, point).

    ``start`` is the first step's N. ``survival`` is e^(−Z), and ``spawn`` is what one fish adds to
    B; both are shaped as N, and R as B. Steps come first here, since the loop runs over them.
    """
    N, B = np.empty_like(survival), np.empty(survival.shape[:-1])
    N[0], N[1:, :, 0] = start, R[1:]
    for t in range(len(N)):
        if t:
            survivors = N[t - 1] * survival[t - 1]
            N[t, :, 1:] = survivors[:, :-1]
            N[t, :, -1] += survivors[:, -1]
        if steepness < 1:
            if t >= lag:
                N[t, :, 0] *= beverton_holt(B[t - lag] / B0, steepness)
            B[t] = over_ages(N[t], spawn[t])
    if steepness == 1:
        B[:] = over_ages(N, spawn)
    return N, B


def open_key(mean: Array, sd: Array, edges: Array) -> Array:
    """The normal share (…, age, class) of each age in each length class, with open end classes."""
    return np.diff(ndtr((edges[1:-1] - mean[..., None]) / sd[..., None]), prepend=0, append=1)


def sorted_key(key: Array, selection: Array, sorting: Value) -> Array:
    """The key (…, age, class) of the fish that are taken: key·selection^sorting, scaled to 1.

    At a sorting of 1 the gear selects by length alone, and at 0 by age alone.
    """
    taken = key * (selection + 1e-30) ** sorting
    taken *= 1 / (taken @ np.ones(taken.shape[-1]))[..., None]
    return taken


def lognormal(observed: Array, predicted: Array, sd: Value) -> tuple[Array, Array]:
    """½·Σ z² over the last axis, and z = ln(observed/predicted)/sd; 0 if nothing was observed."""
    seen = observed > 0
    z = np.where(seen, np.log(np.where(seen, observed, 1) / predicted) / sd, 0)
    return 0.5 * (z * z).sum(axis=-1), z


def multinomial(counts: Array, p: Array) -> Array:
    """−Σ count·ln p, for counts and expected shares p (…, sample, class)."""
    return -np.vecdot(counts, np.log(p)).sum(axis=-1)


def dirichlet_multinomial(counts: Array, p: Array, theta: float) -> Array:
    """As `multinomial`, but a sample of n fish is worth only (1 + θ·n)/(1 + θ).

    With α = θ·n·p, each sample adds ln Γ(n + θ·n) − ln Γ(θ·n) − Σ [ln Γ(count + α) − ln Γ(α)].
    """
    n = counts.sum(axis=-1)
    alpha = theta * n[..., None] * p
    classes = (gammaln(counts + alpha) - gammaln(alpha)).sum(axis=-1)
    return (gammaln(n + theta * n) - gammaln(theta * n) - classes).sum(axis=-1)


def recruitment_penalty(u: Array, sd: Value) -> Array:
    """Σ [½·(u/σ)² + ln σ], for deviations u (…, step) that are normal with an SD of σ."""
    return 0.5 * ((u * u).sum(axis=-1) / sd**2) + u.shape[-1] * np.log(sd)


def walk_penalty(path: Array, sd: float) -> tuple[Array, Array]:
    """½·Σ z² and z, the changes of a random walk (…, period) such as that of ln F, over ``sd``."""
    z = np.diff(path) / sd
    return 0.5 * (z * z).sum(axis=-1), z
