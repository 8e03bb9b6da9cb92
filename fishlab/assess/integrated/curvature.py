"""Second and third derivatives of the objective at a point, from differences of its gradient."""

from dataclasses import replace
from typing import Any

import numpy as np

from fishlab.assess.integrated.expansion import Displaced, Linear
from fishlab.assess.integrated.likelihoods import Lengths
from fishlab.assess.integrated.objective import Objective
from fishlab.numerics import Array

# An expansion takes two points for each age, and pays above this many Fs and deviations for each.
PLACES_PER_AGE = 6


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
            slopes = _gradients(own, x + np.vstack([shifts, -shifts if central else 0 * x]), row)
            matrix[places] = (slopes[:count] - slopes[count:]) / (step * (1 + central))
    if near is not objective:
        # The expansion has no slopes by the named parameters, whose own rows hold the same.
        matrix[:, named] = matrix[named].T
    return (matrix + matrix.T) / 2


def second_differences(objective: Objective, x: Array, probes: Array) -> tuple[Array, Array]:
    """The gradient g at x, and Σ [g(x + p) + g(x − p) − 2·g(x)] over probes of the deviations."""
    near = _expanded(objective, x, 0)
    slopes = _gradients(near, x + np.vstack([0 * x, probes, -probes]), 0)
    total = (slopes[1:] - slopes[0]).sum(axis=0)
    if near is objective:
        return slopes[0], total
    # What the expansion missed depends only on the mean and spread of the probes' fish at age.
    pairs: list[tuple[Any, Any]] = list(zip(objective.sources, near.sources, strict=True))
    offsets = {linear: linear.like_those_seen() for exact, linear in pairs if exact is not linear}
    gradient, count = _gradients(objective, x[None], 0)[0], 2 * objective.biology.ages
    for first in range(0, count, objective.block):
        some = slice(first, first + objective.block)
        points = np.tile(x, (len(range(count)[some]), 1))
        for side, sign, centre in ((0, 1, gradient), (1, -1, slopes[0])):
            sources = [
                Displaced(pair[side], offsets[pair[1]][:, some]) if pair[1] in offsets else pair[0]
                for pair in pairs
            ]
            total += sign * (_gradients(_with(objective, sources), points, 0) - centre).sum(axis=0)
    return gradient, total


def _gradients(objective: Objective, points: Array, row: int) -> Array:
    return objective.in_blocks(lambda some: objective(some, np.full(len(some), row))[1], points)


def _with(objective: Objective, sources: list[Any]) -> Objective:
    return replace(objective, sources=tuple(sources))


def _expanded(objective: Objective, x: Array, row: int) -> Objective:
    """For points that differ from x in their Fs and deviations alone."""
    if objective.deviations.stop <= PLACES_PER_AGE * objective.biology.ages:
        return objective
    stock, _, schedules = objective.history(x[None], np.array([row]))

    def linear(source: Lengths) -> Linear:
        V = objective.in_periods(objective.seen(stock, schedules, source.view)[0], source.span)
        return Linear(source, V, schedules, objective.values(x[None]), row)

    return _with(objective, [linear(s) if isinstance(s, Lengths) else s for s in objective.sources])
