"""Stand-ins for the term of the lengths, for many points that lie close to one.

Differences of the gradient take a point for each F and deviation, and each point has every sample
to compare, which is where the time would go. But a sample sees only its own period's fish at age.
So its term is expanded once, along the ages, and all the points share that.
"""

from collections import defaultdict
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishlab.assess.integrated.likelihoods import Lengths
from fishlab.assess.integrated.schedules import Schedules, Values
from fishlab.numerics import Array

NUDGE = 1e-4


class Linear:
    """The slopes by V of ``exact``, to first order in z = V/centre − 1. It has no others.

    It adds up z and z·zᵀ over the points that it is asked about, for `like_those_seen`.
    """

    def __init__(
        self, exact: Lengths, centre: Array, schedules: Schedules, values: Values, row: int
    ) -> None:
        self.view, self.span, self.centre = exact.view, exact.span, centre
        periods, _, ages = centre.shape

        def slopes(z: Array) -> Array:
            V, rows = centre * (1 + z), np.full(len(z), row)
            return exact.term(V, schedules, values, rows, defaultdict(float))[1]

        self.slopes = slopes(np.zeros((1, ages)))
        sides = np.array([[NUDGE], [-NUDGE]])
        changes = [-np.diff(slopes(sides * age), axis=1) for age in np.eye(ages)]
        self.curvature = np.concatenate(changes, axis=1) / (2 * NUDGE)
        self.total, self.squares = np.zeros_like(centre), np.zeros((periods, ages, ages))

    def term(
        self, V: Array, schedules: Schedules, values: Values, rows: Array, by: dict[Any, Any]
    ) -> tuple[Array, Array]:
        z = (V - self.centre) / np.where(self.centre > 0, self.centre, 1)
        self.total += z.sum(axis=1, keepdims=True)
        self.squares += z.mT @ z
        return np.zeros(len(rows)), self.slopes + (self.curvature.mT @ z.mT).mT

    def like_those_seen(self) -> Array:
        """Two z for each age, (period, 2·age, age), with the same sums as all those so far."""
        sizes, directions = np.linalg.eigh(self.squares)
        axes = (directions * np.sqrt(sizes.clip(0) / 2)[:, None]).mT
        return np.hstack([axes, -axes]) + self.total / (2 * axes.shape[1])


@dataclass(frozen=True, eq=False)
class Displaced:
    """A ``source`` that sees V·(1 + z). Its slopes are by those fish."""

    source: Lengths | Linear
    z: Array

    def __getattr__(self, name: str) -> Any:
        return getattr(self.source, name)

    def term(self, V: Array, *others: Any) -> tuple[Array, Array]:
        return self.source.term(V * (1 + self.z), *others)
