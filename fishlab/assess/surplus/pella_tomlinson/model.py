"""The equations of the production model (Roa-Ureta 2023, equation 6), with a change of regime."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fishlab.kernels.production import pella_tomlinson_surplus
from fishlab.numerics import Array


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

    def biomass(self, x: Array) -> Array:
        """B[t+1] = B + r·B·(1 − (B/K)^(p−1)) − C, as (year, problem), to one past the data."""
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
