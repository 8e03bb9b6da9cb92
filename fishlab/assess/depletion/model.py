"""The equations of the generalized depletion model (Roa-Ureta 2023, equation 1).

Steps count from 1, and numbers are in thousands. `likelihoods` compares the catches with these.
"""

import numpy as np

from fishlab.kernels.population import mean_survival
from fishlab.numerics import Array
from fishlab.numerics.roots import bisect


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
    """μ = k·E^α·N^β·e^(−M/2)."""
    return np.exp(ln_k + beta * ln_N - M / 2) * effort**alpha


def fishing_mortality(harvest: Array, M: float) -> Array:
    """The F at which F/(F + M)·(1 − e^(−F−M)) is the share caught."""
    return bisect(lambda F: F * mean_survival(F + M) - harvest, 0, 50) * (harvest > 0)
