"""Several starts of one model, moved downhill together with those of its sister models."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Self

import numpy as np
from numpy.typing import ArrayLike

from fishlab.assess.depletion.objective import AT_N0, Model
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, minimise


@dataclass(frozen=True, eq=False)
class Multistart:
    """Points of one model and timing. In the rows that are ``held``, N0 stays as it is."""

    model: Model
    timing: Array
    x: Array
    held: Array
    value: Array
    converged: Array

    @classmethod
    def starting(cls, model: Model, timing: Array, x: Array, held: ArrayLike = False) -> Self:
        unknown, no = np.full(len(x), np.inf), np.zeros(len(x), dtype=bool)
        return cls(model, timing, x, no | np.asarray(held), unknown, no)

    def restarted(self, rows: ArrayLike) -> "Multistart":
        """These rows, with N0 set free."""
        return self.starting(self.model, self.timing, self.x[np.asarray(rows)])

    def joined(self, other: "Multistart", rows: Array | slice = slice(None)) -> "Multistart":
        columns = {
            name: np.concatenate([getattr(self, name), getattr(other, name)[rows]])
            for name in ("x", "held", "value", "converged")
        }
        return Multistart(self.model, self.timing, **columns)

    def best(self) -> int:
        return int(np.where(self.held, np.inf, self.value).argmin())

    def profile(self) -> tuple[Array, Array]:
        """The best row at each N0 tried, in order of N0, and twice its rise above the optimum."""
        best = self.best()
        rows = np.append(np.flatnonzero(self.held), best)
        rows = rows[np.lexsort((self.value[rows], self.x[rows, AT_N0]))]
        rows = rows[np.append(True, np.diff(self.x[rows, AT_N0]) > 0)]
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
        low[held, AT_N0] = high[held, AT_N0] = x[held, AT_N0]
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


def advance(
    runs: Sequence[Multistart], iterations: int, tolerance: float = 1e-6
) -> list[Multistart]:
    """Optimise runs of one season. Those that differ only in their entries share a batch."""
    batches = defaultdict(list)
    for run in runs:
        batches[run.model.likelihoods, *run.model.limits.items()].append(run)
    moved: dict[Multistart, Multistart] = {}
    for batch in batches.values():
        moved |= zip(batch, _advance_batch(batch, iterations, tolerance), strict=True)
    return [moved[run] for run in runs]


def _advance_batch(runs: list[Multistart], iterations: int, tolerance: float) -> list[Multistart]:
    """A model with fewer entries is filled out with ones that never act."""
    widest = max((run.model for run in runs), key=lambda model: model.entries)
    held = np.concatenate([run.held for run in runs])
    x = np.zeros((len(held), len(widest.names)))
    timing = np.zeros((len(held), widest.entries + widest.exits, 4))
    ends = np.cumsum([len(run.x) for run in runs])
    places = []
    for run, end in zip(runs, ends, strict=True):
        rows = slice(end - len(run.x), end)
        columns = [widest.names.index(name) for name in run.model.names]
        x[rows, columns], timing[rows, : run.timing.shape[1]] = run.x, run.timing
        places.append((rows, columns))
    found = descend(widest, timing, x, held, iterations, tolerance)
    return [
        replace(run, x=found.x[at, columns], value=found.value[at], converged=found.converged[at])
        for run, (at, columns) in zip(runs, places, strict=True)
    ]
