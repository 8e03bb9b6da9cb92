"""The search for the pairs of r and k that OCOM accepts, for many catch series at once.

It follows x = B/k by a tuned form of `kernels.catch_only.ocom_path`. Inside, time comes first so
that each year's row is contiguous.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np

from fishlab.numerics import Array
from fishlab.numerics.roots import newton
from fishlab.numerics.runs import runs

R_NODES = 4
# The last catch must fit in the last biomass, which may nudge a level up by this much.
NUDGE = 0.01
SERIES_AT_ONCE = 120
K_MULTIPLES, K_MULTIPLES_2018 = (1, 50), (1, 200)


@dataclass(frozen=True)
class Bounds:
    """What the 2013 method assumes: a range of r, and the depletions to try."""

    r: tuple[float, float]
    depletion: tuple[float, float]
    k_points: int = 200

    @property
    def levels(self) -> Array:
        return np.arange(self.depletion[0], self.depletion[1] + 1e-9, 0.05)

    def k_grid(self, catch: Array) -> Array:
        return catch.max(axis=-1, keepdims=True) * _k_multiples(self.k_points)


@cache
def _k_multiples(count: int) -> Array:
    return np.geomspace(*K_MULTIPLES, count)


def final_level(
    c: Array, r: Array, *, by_r: bool = False, by_k: bool = False
) -> tuple[Array, Array]:
    """x at the start of the last year, from c = C/k (year, …); −inf if the stock ever fell short.

    Also its derivative, if one is asked for: ``by_r``, or ``by_k``, the logarithm of 1/k.
    """
    shape = np.broadcast(c[0], r).shape
    r = np.full(shape, r, c.dtype)
    x, least_left = np.ones((2, *shape), c.dtype)
    # The factor is d(next x)/dx. The surplus is x·(1 − x), until it is multiplied by r.
    derivative, surplus, factor = np.zeros((3, *shape), c.dtype)
    # Only a stock with r > 1 can overshoot k.
    capped, one_plus_r, minus_two_r = r.max(initial=0) > 1, 1 + r, -2 * r
    # On one series, calling costs more than the arithmetic. These forms of a call are the cheapest.
    add, subtract, multiply, minimum = np.add, np.subtract, np.multiply, np.minimum
    # A stock that has fallen short runs off to −inf, and its result is discarded.
    with np.errstate(over="ignore", invalid="ignore"):
        for removed in c[:-1]:
            subtract(x, multiply(x, x, surplus), surplus)
            if by_r or by_k:
                add(multiply(x, minus_two_r, factor), one_plus_r, factor)
                multiply(derivative, factor, derivative)
                add(derivative, surplus if by_r else -removed, derivative)
            minimum(least_left, subtract(x, removed, x), out=least_left)
            add(x, multiply(surplus, r, surplus), x)
            if capped:
                derivative *= x < 1
                minimum(x, 1, out=x)
    return np.where(least_left > 0, x, -np.inf), derivative


def depletable(bounds: Bounds) -> int:
    """How many of the grid's k, from the smallest, are small enough to end at some level.

    A stock stays above x if no catch exceeds its slowest growth at x, nor the room above x.
    """
    x = max(bounds.depletion[1] + 2 * NUDGE, 0.5)
    harmless = min(bounds.r[0] * x, 1) * (1 - x)
    return int((bounds.k_grid(np.ones(1)) * harmless < 1).sum())


def cells(catch: Array, bounds: Bounds) -> Array:
    """Stage 1: each k, r and depletion (3, series, cell) that fits the catches, padded with NaN."""
    k = bounds.k_grid(catch)[:, : depletable(bounds)] + 1e-300
    # Single precision is ample for a tolerance of 1e-4, and twice as fast.
    c = np.empty((catch.shape[1], k.size), np.float32)
    np.divide(catch.T[:, :, None], k, out=c.reshape(-1, *k.shape))
    nodes, levels = np.linspace(*bounds.r, R_NODES), bounds.levels
    reached = final_level(c[:, None], nodes[:, None])[0]
    # Few k can end near any level, so only those are compared with each.
    near = np.flatnonzero((reached[0] <= levels[-1] + 2 * NUDGE) & (reached[-1] >= levels[0]))
    target = np.maximum(levels, (catch[:, -1:] / k).reshape(-1, 1)[near])
    possible = (
        (target - levels <= NUDGE)
        & (reached[0, near, None] <= target)
        & (target <= reached[-1, near, None])
    )
    place, level = np.nonzero(possible)
    place, goal = near[place], target[possible]
    below = np.clip((reached.take(place, axis=1) <= goal).sum(axis=0) - 1, 0, R_NODES - 2)
    x_low, x_high = (reached.take(node * k.size + place) for node in (below, below + 1))
    low, high = nodes[below], nodes[below + 1]
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.nan_to_num((goal - x_low) / (x_high - x_low), nan=0.7)

    def miss(r: Array, rows: Array) -> tuple[Array, Array]:
        # The levels of one k try the same r until a bisection parts them, so they share a path.
        at = place[rows]
        first, path = runs(at, r)
        x, derivative = final_level(c.take(at[first], axis=1), r[first], by_r=True)
        return x[path] - goal[rows], derivative[path]

    r, found = newton(miss, low, high, low + (high - low) * share**1.3, 1e-4, iterations=14)
    place = place[found]
    counts = np.bincount(place // k.shape[1], minlength=len(catch))
    filled = np.arange(counts.max(initial=1)) < counts[:, None]
    table = np.full((3, *filled.shape), np.nan)
    for plane, values in zip(table, (k.take(place), r[found], levels[level[found]]), strict=True):
        plane[filled] = values
    return table


def capacity(catch: Array, r: Array, saturation: Array) -> Array:
    """The 2018 method: the k (series, draw) that ends at each saturation, or NaN if none does."""
    shape = (len(catch), len(r))
    c = (catch / catch.max(axis=1, keepdims=True)).T
    series = np.arange(len(catch)).repeat(len(r))
    rates, goal = np.tile(r, len(catch)), np.tile(saturation, len(catch))

    def miss(ln_inverse: Array, rows: Array) -> tuple[Array, Array]:
        removed = c.take(series[rows], axis=1) * np.exp(ln_inverse)
        x, derivative = final_level(removed, rates[rows], by_k=True)
        following = np.minimum(x + rates[rows] * x * (1 - x) - removed[-1], 1)
        return np.where(following > removed[-1], goal[rows] - x, np.inf), -derivative

    low, high = np.full(len(goal), -np.log(K_MULTIPLES_2018[1])), np.zeros(len(goal))
    ln_inverse, _ = newton(
        miss, low, high, np.log(np.clip(rates / 4, 0.01, 0.5)), 1e-7, iterations=24
    )
    # Where no feasible root exists, this is the smallest feasible k; it may miss by 0.01.
    with np.errstate(invalid="ignore"):
        close = np.abs(miss(ln_inverse, np.arange(len(goal)))[0]) <= 0.01
    multiple = np.exp(-ln_inverse)
    multiple[~close | (multiple <= 1.01) | (multiple >= 198)] = np.nan
    return multiple.reshape(shape) * catch.max(axis=1, keepdims=True)
