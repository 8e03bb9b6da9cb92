"""An age-structured population: survival, spawning, Baranov's catch and the steady state.

Age is the last axis, and any axes before it are a batch. Rates are per step. N is the numbers at
the start of a step, F and M are fishing and natural mortality at age, and Z = F + M.

Examples
--------
The spawning potential ratio (SPR) of a stock of three ages, when the older two are fished at F = M:

>>> M, weight, maturity = np.full(3, 0.5), np.array([1, 8, 15]), np.array([0, 1, 1])
>>> unfished, fished = (per_recruit(M + F, M, weight, maturity)[1] for F in (0, M * maturity))
>>> round(float(fished / unfished), 2)
0.54
"""

from typing import Any

import numpy as np

from fishlab.kernels.curves import Value
from fishlab.numerics import Array

__all__ = ["aged", "baranov", "f_for_catch", "per_recruit", "spawning_biomass", "survivorship"]


def survivorship(Z: Array, plus_group: bool) -> Array:
    """Numbers at age for each recruit, under constant mortality: l[a + 1] = l[a]·e^(−Z[a]).

    A plus group also holds all older fish, so it is divided by 1 − e^(−Z).
    """
    numbers = np.exp(Z - np.cumsum(Z, axis=-1))
    if plus_group:
        numbers[..., -1] /= -np.expm1(-Z[..., -1])
    return numbers


def mean_survival(Z: Array) -> Array:
    """(1 − e^(−Z))/Z: the share of a step's fish that are alive, on average through it."""
    return -np.expm1(-Z) / Z


def over_ages(numbers: Array, values: Array) -> Array:
    """Σ numbers·values over the last axis."""
    return np.einsum("...a,...a->...", numbers, values)


def baranov(N: Array, F: Array, Z: Array) -> Array:
    """Baranov's catch in numbers at age, C = N·F/Z·(1 − e^(−Z))."""
    return N * F * mean_survival(Z)


def spawning_biomass(N: Array, Z: Array, mature_weight: Array, time: Value = 0.0) -> Array:
    """S = Σ N·e^(−time·Z)·weight·maturity, where a share ``time`` of the step precedes spawning."""
    return over_ages(N * np.exp(-np.asarray(time)[..., None] * Z), mature_weight)


def aged(N: Array, Z: Array, recruits: Array, plus_group: bool = True) -> Array:
    """The next step's numbers: the recruits, and then N[a + 1] = N[a]·e^(−Z[a]).

    A plus group also keeps its own survivors.
    """
    survivors = N * np.exp(-Z)
    batch = np.broadcast_shapes(survivors.shape[:-1], np.shape(recruits))
    older = np.empty((*batch, survivors.shape[-1]))
    older[..., 0], older[..., 1:] = recruits, survivors[..., :-1]
    if plus_group:
        older[..., -1] += survivors[..., -1]
    return older


def per_recruit(
    Z: Array, M: Array, weight: Array, maturity: Array, time: Value = 0.0, plus_group: bool = True
) -> tuple[Array, Array, Array]:
    """The steady numbers at age, spawning biomass and yield that one recruit in each step gives."""
    N = survivorship(Z, plus_group)
    catch = over_ages(baranov(N, Z - M, Z), weight)
    return N, spawning_biomass(N, Z, weight * maturity, time), catch


def spr_at_depletion(depletion: Value, h: Value) -> Value:
    """The SPR that holds S/S0 at d, with Beverton–Holt steepness h: (d·(5h − 1) + 1 − h)/4h."""
    return (depletion * (5 * h - 1) + 1 - h) / (4 * h)


def f_for_catch(
    biomass: Array, catch: Array, M: Array, selectivity: Array, killing: Array, most: float
) -> Array:
    """Each fleet's F, up to ``most``, that takes ``catch`` (…, fleet) from the biomass at age.

    It solves catch = F·Σ selectivity·biomass·(1 − e^(−Z))/Z, with Z = M + Σ F·killing, by Newton's
    method from below: one fleet's catch is concave in its F. ``selectivity`` and ``killing`` are
    (…, fleet, age), and differ only for a fleet that releases some fish alive.
    """
    fleets = killing.shape[-2]
    pairs = selectivity[..., :, None, :] * killing[..., None, :, :]
    pairs = pairs.reshape(*pairs.shape[:-3], fleets**2, -1)
    F = np.zeros(np.broadcast_shapes((*biomass.shape[:-1], fleets), catch.shape))
    for turn in range(100):
        Z = M + _times(F, killing) if turn else M
        survival = mean_survival(Z)
        per_f = _times(biomass * survival, selectivity.swapaxes(-1, -2)) + 1e-300
        shortfall = catch - F * per_f
        free = (most > F) | (shortfall < 0)
        if (np.abs(shortfall) * free <= 1e-9 * catch).all():
            break
        # Scaled by each fleet's catch per unit of F, and with capped fleets held still.
        step: Any = np.clip(free * shortfall, -most * per_f, most * per_f) / per_f
        if turn:  # At F = 0 the matrix is the identity.
            # How each fleet's catch per unit of F falls with each fleet's F.
            cross = _times(biomass * (np.exp(-Z) - survival) / Z, pairs.swapaxes(-1, -2))
            cross = cross.reshape(*cross.shape[:-1], fleets, fleets) * free[..., None, :]
            matrix = np.eye(fleets) + (free * F / per_f)[..., None] * cross
            step = np.linalg.solve(matrix, step[..., None])[..., 0]
        F = np.clip(F + step, 0, most)
    return F


def _times(rows: Array, matrix: Array) -> Array:
    """Each row times its matrix. One that all share makes it a single, much faster product."""
    return rows @ matrix if matrix.ndim == 2 else np.einsum("...i,...ij->...j", rows, matrix)
