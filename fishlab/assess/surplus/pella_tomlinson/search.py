"""The objective of Pella–Tomlinson with its gradient, and the global search for its minimum."""

from dataclasses import dataclass
from functools import cached_property, partial

import numpy as np

from fishlab.kernels.production import pella_tomlinson_path, pella_tomlinson_surplus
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

    @property
    def start(self) -> int:
        """The position of the first year's biomass."""
        return self.names.index("b0") if "b0" in self.names else self.regimes[0][0]

    @cached_property
    def by_year(self) -> Array:
        """The positions (3, year) of the K, p and r that lead out of each year."""
        second = np.arange(1, len(self.catch) + 1) >= self.change
        return np.array(self.regimes)[second.astype(int)].T

    def path(self, x: Array) -> Array:
        """The biomass (year, problem), to one past the data."""
        K, p, r = np.exp(x.T[self.by_year])
        return pella_tomlinson_path(np.exp(x.T[self.start]), self.catch, r, K, p, self.floor)

    def biomass(self, x: Array) -> Array:
        """The same as `path`, tuned for the search: it has no powers and copies no parameters."""
        logs = np.ascontiguousarray(x.T)
        values, B = np.exp(logs), np.empty((len(self.catch) + 1, len(x)))
        B[0] = values[self.start]
        for t, (iK, ip, ir) in enumerate(self.by_year.T):
            growth = values[ir] * B[t]
            loss = growth * np.exp((values[ip] - 1) * (np.log(B[t]) - logs[iK]))
            following = B[t] + growth - loss - self.catch[t]
            B[t + 1] = np.where(following > 0, following, self.floor)
        return B

    def predicted(self, B: Array) -> Array:
        return (B[:-1] + B[1:]) / 2 if self.averaged else B[:-1]

    @cached_property
    def seen(self) -> Array:
        return np.isfinite(self.observed)

    def misfit(self, B: Array) -> tuple[Array, Array]:
        """Minus the normal log-likelihood, and the residuals in standard errors."""
        se = self.se[self.seen]
        z = (self.predicted(B)[self.seen] - self.observed[self.seen, None]) / se[:, None]
        return 0.5 * (z * z).sum(axis=0) + 0.5 * np.log(2 * np.pi * se**2).sum(), z

    def surplus(self, x: Array, B: Array) -> Array:
        """Each year's surplus (year, problem), under that year's regime."""
        second = np.arange(len(self.catch)) >= self.change
        K, p, r = np.exp(x.T[np.array(self.regimes)[second.astype(int)].T])
        return pella_tomlinson_surplus(B[:-1], r, K, p)


def biomass_jacobian(model: Dynamics, x: Array, B: Array) -> Array:
    """The derivatives (year, parameter, problem) of the biomass by each logarithm."""
    logs = np.ascontiguousarray(x.T)
    p, r = np.exp(logs)[model.by_year[1:]]
    ln_ratio = np.log(B[:-1]) - logs[model.by_year[0]]
    growth, crowding = r * B[:-1], np.exp((p - 1) * ln_ratio)
    # Each by_… is a derivative of next year's biomass.
    loss, by_B, alive = growth * crowding, 1 + r - r * p * crowding, B[1:] != model.floor
    by_K, by_p, by_r = loss * (p - 1), -loss * p * ln_ratio, growth - loss
    jacobian = np.zeros((len(B), *logs.shape))
    jacobian[0, model.start] = B[0]
    for t, (iK, ip, ir) in enumerate(model.by_year.T):
        after = np.multiply(jacobian[t], by_B[t], out=jacobian[t + 1])
        after[iK] += by_K[t]
        after[ip] += by_p[t]
        after[ir] += by_r[t]
        after *= alive[t]
    return jacobian


def objective(model: Dynamics, x: Array, _rows: Array | None = None) -> tuple[Array, Array, Array]:
    """Minus the log likelihood, its gradient, and the Gauss–Newton form of its Hessian."""
    B = model.biomass(x)
    jacobian = biomass_jacobian(model, x, B)
    value, z = model.misfit(B)
    scaled = model.predicted(jacobian)[model.seen] / model.se[model.seen, None, None]
    J = np.ascontiguousarray(scaled.transpose(2, 1, 0))
    return value, np.einsum("npt,tn->np", J, z), J @ J.swapaxes(1, 2)


def search(model: Dynamics, low: Array, high: Array) -> Optimum:
    """Screen the whole box, then polish the best points. Cycles make many local minima."""
    steer = partial(objective, model)
    points = low + (high - low) * _evenly_spread(SCREENED, len(low))
    with np.errstate(all="ignore"):
        blocks = np.split(points, SCREENED // BLOCK)
        values = np.concatenate([model.misfit(model.biomass(block))[0] for block in blocks])
    starts = points[np.argpartition(values, POLISHED)[:POLISHED]]
    rough = minimise(steer, starts, low, high, iterations=60, tolerance=1e-4, damping=1)
    leaders = rough.x[np.argsort(rough.value)[:8]]
    return minimise(steer, leaders, low, high, iterations=200, tolerance=1e-9, secant=True)


def _evenly_spread(count: int, size: int) -> Array:
    """An additive low-discrepancy sequence in the unit cube, from the generalised golden ratio."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (size + 1))
    points = 0.5 + np.arange(count)[:, None] * ratio ** -np.arange(1, size + 1)
    return points - np.floor(points)
