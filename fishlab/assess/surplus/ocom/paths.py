"""The biomass paths of the pairs of r and k that OCOM accepted, from which advice follows."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishlab.kernels.catch_only import ocom_path
from fishlab.kernels.production import schaefer_step
from fishlab.numerics import Array
from fishlab.numerics.quantiles import quantiles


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

    @cached_property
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
    return Paths(ocom_path(catch, r, k), k, r, bmsy=k / 2, fmsy=r / 2, unit=np.ones((len(k), 1)))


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
        relative=B.transpose(1, 2, 0),
        k=k.mean(axis=0) * unit,
        r=r.mean(axis=0),
        bmsy=median[0, :, None] / 2,
        fmsy=median[1, :, None] / 2,
        unit=unit,
        mixed=True,
    )
