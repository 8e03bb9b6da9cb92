"""The arithmetic of OCOM, for many catch series at once.

The stock starts at k and follows x ← min(1, x + r·x·(1 − x) − C/k), with x = B/k. Inside, time
comes first so that each year's row is contiguous.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from fishlab.biology.production import schaefer_step
from fishlab.numerics import Array
from fishlab.numerics.quantiles import quantiles
from fishlab.numerics.roots import newton

K_MULTIPLES = (1, 50)
R_NODES = 4
BLOCK = 60


def final_level(c: Array, r: Array, slope_by: str | None = None) -> tuple[Array, Array]:
    """x at the start of the last year, from c = C/k (year, …); −inf if the stock ever fell short.

    Also its slope by r, or by the logarithm of 1/k.
    """
    shape = np.broadcast_shapes(c.shape[1:], np.shape(r))
    r = np.broadcast_to(r, shape).astype(c.dtype)
    x, room = np.ones((2, *shape), c.dtype)
    slope, crowding, factor = np.zeros((3, *shape), c.dtype)
    # Only a stock with r > 1 can overshoot k.
    capped, one_plus_r, minus_two_r = r.max(initial=0) > 1, 1 + r, -2 * r
    # A stock that has fallen short runs off to −inf, and its result is discarded.
    with np.errstate(over="ignore", invalid="ignore"):
        for removed in c[:-1]:
            np.multiply(x, x, out=crowding)
            np.subtract(x, crowding, out=crowding)
            if slope_by:
                np.multiply(x, minus_two_r, out=factor)
                factor += one_plus_r
                slope *= factor
                slope += crowding if slope_by == "r" else -removed
            x -= removed
            np.minimum(room, x, out=room)
            crowding *= r
            x += crowding
            if capped:
                slope *= x < 1
                np.minimum(x, 1, out=x)
    return np.where(room > 0, x, -np.inf), slope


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
        return catch.max(axis=-1, keepdims=True) * np.geomspace(*K_MULTIPLES, self.k_points)


def cells(catch: Array, bounds: Bounds) -> Array:
    """Stage 1: each k, r and depletion (3, series, cell) that fits the catches, padded with NaN."""
    k = bounds.k_grid(catch) + 1e-300
    # Single precision is ample for a tolerance of 1e-4, and twice as fast.
    c = np.ascontiguousarray(catch.T[:, :, None] / k, dtype=np.float32)
    nodes = np.linspace(*bounds.r, R_NODES)
    reached = final_level(c[:, None], nodes[:, None, None])[0]
    # The last catch must fit in the last biomass, which may nudge a level up by 0.01.
    target = np.maximum(bounds.levels[:, None, None], catch[:, -1:] / k)
    possible = (
        (target - bounds.levels[:, None, None] <= 0.01)
        & (reached[0] <= target)
        & (target <= reached[-1])
    )
    series, column, level = np.nonzero(possible.transpose(1, 2, 0))
    goal, ends = target[level, series, column], reached[:, series, column]
    below = np.clip((ends <= goal).sum(axis=0) - 1, 0, R_NODES - 2)
    x_low, x_high = np.take_along_axis(ends, np.array([below, below + 1]), axis=0)
    low, high = nodes[below], nodes[below + 1]
    with np.errstate(invalid="ignore", divide="ignore"):
        share = np.nan_to_num((goal - x_low) / (x_high - x_low), nan=0.7)
    flat, place = c.reshape(len(c), -1), series * k.shape[1] + column

    def miss(r: Array, rows: Array) -> tuple[Array, Array]:
        x, slope = final_level(flat.take(place[rows], axis=1), r, "r")
        return x - goal[rows], slope

    r, found = newton(miss, low, high, low + (high - low) * share**1.3, 1e-4, iterations=14)
    series = series[found]
    rank = np.arange(len(series)) - np.searchsorted(series, series)
    table = np.full((3, len(catch), rank.max(initial=0) + 1), np.nan)
    table[:, series, rank] = k[series, column[found]], r[found], bounds.levels[level[found]]
    return table


@dataclass(frozen=True)
class Paths:
    """Stage 2: paths (series, draw, year) in multiples of ``unit``, each with its k and r.

    ``bmsy`` and ``fmsy`` are each path's own. If the paths are ``mixed`` they are the medians,
    and all go on from the median last biomass. Absent draws are NaN.
    """

    relative: Array
    k: Array
    r: Array
    bmsy: Array
    fmsy: Array
    unit: Array
    mixed: bool = False

    @property
    def biomass(self) -> Array:
        return self.relative * self.unit[..., None]

    @property
    def last_biomass(self) -> Array:
        """The median (series, 1) at the start of the last year."""
        return quantiles(self.relative[..., -1], [0.5]) * self.unit

    def next_biomass(self, last_catch: Array) -> Array:
        """B⁺ (series, draw): the last biomass, grown by each draw, less the last catch."""
        last = self.last_biomass if self.mixed else self.relative[..., -1] * self.unit
        return self.step(last, last_catch[:, None])

    def step(self, B: Array, catch: Array) -> Array:
        following = schaefer_step(B, self.r, self.k, catch)
        return following if self.mixed else np.minimum(following, self.k)


def paired_paths(catch: Array, k: Array, r: Array) -> Paths:
    """The path of each accepted pair (series, draw), which ends where it was assumed to."""
    B = np.empty((catch.shape[1], *k.shape))
    B[0] = k
    for t in range(1, len(B)):
        B[t] = np.minimum(schaefer_step(B[t - 1], r, k, catch[:, t - 1, None]), k)
    return Paths(B.transpose(1, 2, 0), k, r, k / 2, r / 2, np.ones((len(k), 1)))


def mixed_paths(catch: Array, table: Array, uniform: Array) -> Paths:
    """IFOP's way: each draw takes a new k and r every year, between their stage-1 quartiles.

    ``uniform`` is (2, year, series, draw).
    """
    first, median, third = np.moveaxis(quantiles(table[:2], [0.25, 0.5, 0.75]), -1, 0)
    # Relative to the median k, any unit fits in the draws' precision.
    unit = np.stack([median[0], np.ones(len(catch))])
    low, spread = (
        (v / unit)[:, None, :, None].astype(uniform.dtype) for v in (first, third - first)
    )
    k, r = low + spread * uniform
    unit, removed = unit[0, :, None], (catch.T / unit[0]).astype(uniform.dtype)[..., None]
    B = np.empty_like(k)
    B[0] = k[0]
    for t in range(1, len(B)):
        B[t] = schaefer_step(B[t - 1], r[t], k[t], removed[t - 1])
    return Paths(
        B.transpose(1, 2, 0),
        k.mean(axis=0) * unit,
        r.mean(axis=0),
        median[0, :, None] / 2,
        median[1, :, None] / 2,
        unit,
        mixed=True,
    )


def capacity(catch: Array, r: Array, saturation: Array) -> Array:
    """The 2018 method: the k (series, draw) that ends at each saturation, or NaN if none does."""
    shape = (len(catch), len(r))
    c = (catch / catch.max(axis=1, keepdims=True)).T
    series = np.arange(len(catch)).repeat(len(r))
    rates, goal = np.tile(r, len(catch)), np.tile(saturation, len(catch))

    def miss(ln_inverse: Array, rows: Array) -> tuple[Array, Array]:
        removed = c.take(series[rows], axis=1) * np.exp(ln_inverse)
        x, slope = final_level(removed, rates[rows], "k")
        following = np.minimum(x + rates[rows] * x * (1 - x) - removed[-1], 1)
        return np.where(following > removed[-1], goal[rows] - x, np.inf), -slope

    low, high = np.full(len(goal), -np.log(200)), np.zeros(len(goal))
    ln_inverse, _ = newton(
        miss, low, high, np.log(np.clip(rates / 4, 0.01, 0.5)), 1e-7, iterations=24
    )
    # Where no feasible root exists, this is the smallest feasible k; it may miss by 0.01.
    with np.errstate(invalid="ignore"):
        close = np.abs(miss(ln_inverse, np.arange(len(goal)))[0]) <= 0.01
    multiple = np.exp(-ln_inverse)
    multiple[~close | (multiple <= 1.01) | (multiple >= 198)] = np.nan
    return multiple.reshape(shape) * catch.max(axis=1, keepdims=True)


def saturation_quantiles(centre: float, levels: Array) -> Array:
    """Zhou et al.'s (2018) prior of final B/k: a Fernández–Steel skew normal, cut to (0, 1)."""
    mean, sd, xi = (
        (centre - 0.072, 0.189, 0.763) if centre <= 0.5 else (centre + 0.179, 0.223, 0.904)
    )
    m, left = np.sqrt(2 / np.pi), 1 / (1 + xi**2)
    mu, sigma = m * (xi - 1 / xi), np.sqrt((1 - m**2) * (xi**2 + xi**-2) + 2 * m**2 - 1)
    z = mu + sigma * (np.array([0, 1]) - mean) / sd
    low, high = np.where(z < 0, 2 * left * ndtr(z * xi), 1 - 2 * (1 - left) * ndtr(-z / xi))
    p = low + (high - low) * levels
    z = np.where(
        p < left,
        ndtri(np.minimum(p / (2 * left), 1)) / xi,
        -xi * ndtri(np.minimum((1 - p) / (2 - 2 * left), 1)),
    )
    return mean + sd * (z - mu) / sigma
