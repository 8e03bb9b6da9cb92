"""Pella–Tomlinson dynamics with a change of regime, and their global fit."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishlab.biology.production import pella_tomlinson_surplus
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, minimise

SCREENED = 2**17
POLISHED = 1024
BLOCK = 8192


@dataclass(frozen=True, eq=False)
class Dynamics:
    """Parameters are logarithms, in the order of ``names``; inside, problems are columns.

    ``change`` is the position of the first year that the second regime leads into.
    """

    catch: Array
    observed: Array
    se: Array
    names: list[str]
    change: int
    floor: float
    averaged: bool

    def position(self, name: str, regime: int) -> int:
        return self.names.index(name if name in self.names else f"{name}{regime}")

    @cached_property
    def regimes(self) -> list[list[int]]:
        """The positions of K, p and r in each regime."""
        return [[self.position(name, regime) for name in "kpr"] for regime in (1, 2)]

    def run(self, x: Array, with_slopes: bool = False) -> tuple[Array, Array]:
        """Biomass (year, problem) to the year after the data, and its slopes by parameter."""
        logs, years = np.ascontiguousarray(x.T), len(self.catch)
        values = np.exp(logs)
        start = self.names.index("b0") if "b0" in self.names else self.regimes[0][0]
        B = np.empty((years + 1, len(x)))
        slopes = np.zeros((years + 1, *logs.shape) if with_slopes else 0)
        B[0] = values[start]
        if with_slopes:
            slopes[0, start] = B[0]
        for t in range(years):
            iK, ip, ir = self.regimes[t + 1 >= self.change]
            p, r = values[ip], values[ir]
            ln_ratio = np.log(B[t]) - logs[iK]
            growth = r * B[t]
            crowding = np.exp((p - 1) * ln_ratio)
            loss = growth * crowding
            following = B[t] + growth - loss - self.catch[t]
            alive = following > 0
            B[t + 1] = np.where(alive, following, self.floor)
            if with_slopes:
                after = np.multiply(slopes[t], 1 + r - r * p * crowding, out=slopes[t + 1])
                after[iK] += loss * (p - 1)
                after[ip] -= loss * p * ln_ratio
                after[ir] += growth - loss
                after *= alive
        return B, slopes

    def predicted(self, B: Array) -> Array:
        return (B[:-1] + B[1:]) / 2 if self.averaged else B[:-1]

    @cached_property
    def seen(self) -> Array:
        return np.isfinite(self.observed)

    def _misfit(self, B: Array) -> tuple[Array, Array]:
        se = self.se[self.seen]
        z = (self.predicted(B)[self.seen] - self.observed[self.seen, None]) / se[:, None]
        return 0.5 * (z * z).sum(axis=0) + 0.5 * np.log(2 * np.pi * se**2).sum(), z

    def objective(self, x: Array, _rows: Array | None = None) -> tuple[Array, Array, Array]:
        B, slopes = self.run(x, with_slopes=True)
        value, z = self._misfit(B)
        J = (self.predicted(slopes)[self.seen] / self.se[self.seen, None, None]).transpose(2, 1, 0)
        J = np.ascontiguousarray(J)
        return value, np.einsum("npt,tn->np", J, z), J @ J.swapaxes(1, 2)

    def surplus(self, x: Array, B: Array) -> Array:
        """Each year's surplus (year, problem), under that year's regime."""
        second = np.arange(len(self.catch)) >= self.change
        K, p, r = np.exp(x.T[np.array(self.regimes)[second.astype(int)].T])
        return pella_tomlinson_surplus(B[:-1], r, K, p)

    def search(self, low: Array, high: Array) -> Optimum:
        """Screen the whole box, then polish the best points. Cycles make many local minima."""
        points = low + (high - low) * _evenly_spread(SCREENED, len(low))
        with np.errstate(all="ignore"):
            blocks = np.split(points, SCREENED // BLOCK)
            values = np.concatenate([self._misfit(self.run(block)[0])[0] for block in blocks])
        starts = points[np.argpartition(values, POLISHED)[:POLISHED]]
        rough = minimise(
            self.objective, starts, low, high, iterations=60, tolerance=1e-4, damping=1
        )
        leaders = rough.x[np.argsort(rough.value)[:8]]
        return minimise(
            self.objective, leaders, low, high, iterations=200, tolerance=1e-9, secant=True
        )


def _evenly_spread(count: int, size: int) -> Array:
    """An additive low-discrepancy sequence in the unit cube, from the generalised golden ratio."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (size + 1))
    points = 0.5 + np.arange(count)[:, None] * ratio ** -np.arange(1, size + 1)
    return points - np.floor(points)
