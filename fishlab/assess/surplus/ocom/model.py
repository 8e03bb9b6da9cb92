"""The equations of OCOM (Zhou et al. 2013, 2018): what it assumes, and the paths that follow.

The stock starts at k, and B[t+1] = min(k, B + r·B·(1 − B/k) − C). A pair of r and k is accepted
if it supplies every catch and ends at an assumed B/k.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr, ndtri

from fishlab.kernels.production import schaefer_step
from fishlab.numerics import Array
from fishlab.numerics.quantiles import quantiles

K_MULTIPLES = (1, 50)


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
    k, r = draws = spread * uniform
    draws += low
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
