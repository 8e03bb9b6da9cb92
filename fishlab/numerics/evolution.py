"""Differential evolution, for many problems whose objective has steps and many maxima."""

from collections.abc import Callable

import numpy as np

from fishlab.numerics import Array

CROSSOVER = 0.8


def evolve(
    score: Callable[[Array, Array], Array],
    start: Array,
    periodic: Array,
    generations: int,
    rng: np.random.Generator,
) -> tuple[Array, Array]:
    """Improve the populations ``start`` (population, member, parameter) within the unit cube.

    ``score(points, populations)`` is maximised. Each member's rival is another member, moved by a
    share of the difference between two more. The final populations come with their scores.
    """
    x, (count, size, parameters) = start.copy(), start.shape
    own = np.arange(count)[:, None]

    def scores(points: Array) -> Array:
        return score(points.reshape(-1, parameters), own.repeat(size)).reshape(count, size)

    value = scores(x)
    for _ in range(generations):
        base, one, other = x[own, rng.integers(size, size=(3, count, size))]
        step = one - other
        step -= periodic * np.round(step)
        rival = base + rng.uniform(0.2, 0.9, (count, size, 1)) * step
        rival = np.where(periodic, rival % 1, 1 - np.abs(1 - np.abs(rival)))
        rival = np.where(rng.random(x.shape) < CROSSOVER, rival, x)
        better = (new := scores(rival)) >= value
        x[better], value[better] = rival[better], new[better]
    return x, value
