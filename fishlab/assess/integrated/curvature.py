"""Second and third derivatives of the objective at a point, from differences of its gradient.

Those take a point for each F and deviation, and each point has every length sample to compare,
which is where the time would go. But a sample sees only its own period's fish at age. So its term
is expanded once, along the ages, and all the points share that.
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishlab.assess.integrated.likelihoods import Lengths, Term
from fishlab.assess.integrated.objective import Objective
from fishlab.assess.integrated.schedules import Schedules, Values
from fishlab.numerics import Array

# An expansion takes two points for each age, and pays above this many Fs and deviations for each.
PLACES_PER_AGE = 6
NUDGE = 1e-4


class Linear:
    """The gradient by V of ``exact``, to first order in z = V/centre − 1. It has no others.

    It adds up z and z·zᵀ over the points that it is asked about, for `like_those_seen`.
    """

    def __init__(
        self, exact: Lengths, centre: Array, schedules: Schedules, values: Values, row: int
    ) -> None:
        self.view, self.span, self.centre = exact.view, exact.span, centre
        periods, _, ages = centre.shape

        def by_V(z: Array) -> Array:
            V, rows = centre * (1 + z), np.full(len(z), row)
            return exact.term(V, schedules, values, rows)[1]

        self.gradient = by_V(np.zeros((1, ages)))
        sides = np.array([[NUDGE], [-NUDGE]])
        changes = [-np.diff(by_V(sides * age), axis=1) for age in np.eye(ages)]
        self.curvature = np.concatenate(changes, axis=1) / (2 * NUDGE)
        self.total, self.squares = np.zeros_like(centre), np.zeros((periods, ages, ages))

    def term(self, V: Array, schedules: Schedules, values: Values, rows: Array) -> Term:
        z = (V - self.centre) / np.where(self.centre > 0, self.centre, 1)
        self.total += z.sum(axis=1, keepdims=True)
        self.squares += z.mT @ z
        return np.zeros(len(rows)), self.gradient + (self.curvature.mT @ z.mT).mT, {}

    def like_those_seen(self) -> Array:
        """Two z for each age, (period, 2·age, age), with the same sums as all those so far."""
        sizes, directions = np.linalg.eigh(self.squares)
        axes = (directions * np.sqrt(sizes.clip(0) / 2)[:, None]).mT
        return np.hstack([axes, -axes]) + self.total / (2 * axes.shape[1])


@dataclass(frozen=True, eq=False)
class Displaced:
    """A ``source`` that sees V·(1 + z). Its gradient is by those fish."""

    source: Lengths | Linear
    z: Array

    def __getattr__(self, name: str) -> Any:
        return getattr(self.source, name)

    def term(self, V: Array, *others: Any) -> Term:
        return self.source.term(V * (1 + self.z), *others)


def hessian(objective: Objective, x: Array, row: int = 0, central: bool = True) -> Array:
    step, matrix = 1e-4 if central else 1e-5, np.empty((len(x), len(x)))
    near, named = _expanded(objective, x, row), np.arange(objective.deviations.stop, len(x))
    # Apart, the many points that share their schedules need them once.
    groups: list[tuple[Objective, Array | list[int]]] = [
        (objective, objective.shaping),
        (objective, np.setdiff1d(named, objective.shaping)),
        (near, np.arange(objective.deviations.stop)),
    ]
    for own, places in groups:
        if count := len(places):
            shifts = step * np.eye(len(x))[places]
            found = _gradients(own, x + np.vstack([shifts, -shifts if central else 0 * x]), row)
            matrix[places] = (found[:count] - found[count:]) / (step * (1 + central))
    if near is not objective:
        # The expansion has no gradient by the named parameters, whose own rows hold the same.
        matrix[:, named] = matrix[named].T
    return (matrix + matrix.T) / 2


def second_differences(objective: Objective, x: Array, probes: Array) -> tuple[Array, Array]:
    """The gradient g at x, and Σ [g(x + p) + g(x − p) − 2·g(x)] over probes of the deviations."""
    near = _expanded(objective, x, 0)
    found = _gradients(near, x + np.vstack([0 * x, probes, -probes]), 0)
    total = (found[1:] - found[0]).sum(axis=0)
    if near is objective:
        return found[0], total
    # What the expansion missed depends only on the mean and spread of the probes' fish at age.
    pairs: list[tuple[Any, Any]] = list(zip(objective.sources, near.sources, strict=True))
    offsets = {linear: linear.like_those_seen() for exact, linear in pairs if exact is not linear}
    gradient, count = _gradients(objective, x[None], 0)[0], 2 * objective.biology.ages
    for first in range(0, count, objective.block):
        some = slice(first, first + objective.block)
        points = np.tile(x, (len(range(count)[some]), 1))
        for side, sign, centre in ((0, 1, gradient), (1, -1, found[0])):
            sources: list[Any] = [
                Displaced(pair[side], offsets[pair[1]][:, some]) if pair[1] in offsets else pair[0]
                for pair in pairs
            ]
            displaced = replace(objective, sources=tuple(sources))
            total += sign * (_gradients(displaced, points, 0) - centre).sum(axis=0)
    return gradient, total


def _gradients(objective: Objective, points: Array, row: int) -> Array:
    return objective.in_blocks(lambda some: objective(some, np.full(len(some), row))[1], points)


def _expanded(objective: Objective, x: Array, row: int) -> Objective:
    """For points that differ from x in their Fs and deviations alone."""
    if objective.deviations.stop <= PLACES_PER_AGE * objective.biology.ages:
        return objective
    stock, _, schedules = objective.history(x[None], np.array([row]))

    def linear(source: Lengths) -> Linear:
        V = objective.in_periods(objective.seen(stock, schedules, source.view)[0], source.span)
        return Linear(source, V, schedules, objective.values(x[None]), row)

    sources: Any = tuple(linear(s) if isinstance(s, Lengths) else s for s in objective.sources)
    return replace(objective, sources=sources)
