"""Several starts of one model, moved downhill together with those of its sister models."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike

from fishlab.assess.depletion.objective import Model
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, minimise


@dataclass(frozen=True, eq=False)
class Survey:
    """Points of one model and timing. In the rows that are ``held``, N0 stays as it is."""

    model: Model
    timing: Array
    x: Array
    held: Array
    value: Array
    converged: Array

    @classmethod
    def starting(cls, model: Model, timing: Array, x: Array, held: ArrayLike = False) -> "Survey":
        unknown, no = np.full(len(x), np.inf), np.zeros(len(x), dtype=bool)
        return cls(model, timing, x, no | np.asarray(held), unknown, no)

    def restarted(self, rows: ArrayLike) -> "Survey":
        """These rows, with N0 set free."""
        return self.starting(self.model, self.timing, self.x[np.asarray(rows)])

    def joined(self, other: "Survey", rows: Array | slice = slice(None)) -> "Survey":
        columns = {
            name: np.concatenate([getattr(self, name), getattr(other, name)[rows]])
            for name in ("x", "held", "value", "converged")
        }
        return Survey(self.model, self.timing, **columns)

    def best(self) -> int:
        return int(np.where(self.held, np.inf, self.value).argmin())

    def profile(self) -> tuple[Array, Array]:
        """The best row at each N0 tried, in order of N0, and twice its rise above the optimum."""
        best = self.best()
        rows = np.append(np.flatnonzero(self.held), best)
        rows = rows[np.lexsort((self.value[rows], self.x[rows, 1]))]
        rows = rows[np.append(True, np.diff(self.x[rows, 1]) > 0)]
        return rows, np.maximum(2 * (self.value[rows] - self.value[best]), 0)


def descend(
    model: Model,
    timing: Array,
    x: Array,
    held: Array | None = None,
    iterations: int = 200,
    tolerance: float = 1e-6,
) -> Optimum:
    """Optimise each row of ``x`` under its own row of ``timing``."""
    low, high = (np.tile(bound, (len(x), 1)) for bound in model.bounds)
    if held is not None:
        low[held, 1] = high[held, 1] = x[held, 1]
    return minimise(
        lambda points, rows: model.objective(points, timing[rows]),
        x,
        low,
        high,
        max_step=2,
        tolerance=tolerance,
        iterations=iterations,
        damping=0.1,
        bend=None if held is None else lambda old, new, rows: model.bend(old, new, timing[rows]),
    )


def advance(surveys: Sequence[Survey], iterations: int, tolerance: float = 1e-6) -> list[Survey]:
    """Optimise surveys of one season. Those that differ only in their entries share a batch."""
    batches = defaultdict(list)
    for survey in surveys:
        batches[survey.model.likelihoods, *survey.model.limits.items()].append(survey)
    moved: dict[Survey, Survey] = {}
    for batch in batches.values():
        moved |= zip(batch, _advance_together(batch, iterations, tolerance), strict=True)
    return [moved[survey] for survey in surveys]


def _advance_together(surveys: list[Survey], iterations: int, tolerance: float) -> list[Survey]:
    """A model with fewer entries is filled out with ones that never act."""
    widest = max((survey.model for survey in surveys), key=lambda model: model.entries)
    held = np.concatenate([survey.held for survey in surveys])
    x = np.zeros((len(held), len(widest.names)))
    timing = np.zeros((len(held), widest.entries + widest.exits, 4))
    ends = np.cumsum([len(survey.x) for survey in surveys])
    places = []
    for survey, end in zip(surveys, ends, strict=True):
        rows = slice(end - len(survey.x), end)
        columns = [widest.names.index(name) for name in survey.model.names]
        x[rows, columns], timing[rows, : survey.timing.shape[1]] = survey.x, survey.timing
        places.append((rows, columns))
    found = descend(widest, timing, x, held, iterations, tolerance)
    return [
        replace(
            s, x=found.x[rows, columns], value=found.value[rows], converged=found.converged[rows]
        )
        for s, (rows, columns) in zip(surveys, places, strict=True)
    ]
