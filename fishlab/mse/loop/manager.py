"""One decision after another, from observations alone. They may be simulated or real."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.decisions import Panel, Schedule
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.protocols import Estimator, Rule
from fishlab.mse.loop.records import Record
from fishlab.numerics import Array


@dataclass
class Manager:
    """Estimator → rule → cap on change.

    After a decision, ``data`` is what the rules saw, ``proposed`` what they advised, ``in_force``
    the advice before it and ``advice`` the outcome. ``record`` is what a simulation keeps of it.
    """

    rules: Mapping[str, Rule]
    estimator: Estimator | None
    schedule: Schedule
    noise: Noise
    last_year: int
    steps_per_year: int = 1
    edges: Array | None = None
    memory: dict[Any, Any] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.panel, last = Panel(self.rules), self.schedule.last_advice
        self.previous = np.full(self.noise.shape, np.nan if last is None else last)
        self.kinds: Array | None = None
        self.record: Record = {}

    def decides(self, elapsed: int) -> bool:
        """Whether there is a decision after so many years. A wait starts with one that holds."""
        since = elapsed - self.schedule.wait
        return elapsed == 0 or (since >= 0 and since % self.schedule.interval == 0)

    def decide(
        self, elapsed: int, observed: Record, advised: Array, status_quo: Callable[[str], Array]
    ) -> Fishing:
        """``status_quo`` gives the fishing (rule, replicate) of a kind, before any advice."""
        self.data = self._estimated(self._visible(elapsed, observed, advised))
        self.proposed = self.panel.advise(self.data, self.noise.first)
        self.in_force, kinds = self.previous, self.proposed.kind
        if np.isnan(self.in_force).any():
            done = {kind: status_quo(kind) for kind in set(kinds[:, 0])}
            self.in_force = np.array([done[kind][i] for i, kind in enumerate(kinds[:, 0])])
        if elapsed < self.schedule.wait:
            self.advice = Fishing(self.in_force, kinds)
        else:
            self.advice = self.schedule.settle(self.proposed, self.in_force)
        self.record["advice"] = self.previous = self.advice.value
        self.kinds = np.broadcast_to(kinds, self.noise.shape)
        return self.advice

    def _visible(self, elapsed: int, observed: Record, advised: Array) -> Data:
        """Without the observations that have not arrived yet; the first always has."""
        per_year, lag = self.steps_per_year, self.schedule.lag
        seen = {n: v[:, :, : max(1, v.shape[2] - lag * per_year)] for n, v in observed.items()}
        return Data(
            series=seen | {"advice": advised},
            year=self.last_year + 1 + elapsed,
            previous=self.previous,
            managed_years=max(0, elapsed - self.schedule.wait),
            interval=self.schedule.interval,
            steps_per_year=per_year,
            edges=self.edges,
            memory=self.memory,
            lag=min(lag, advised.shape[2] // per_year - 1),
            kinds=self.kinds,
        )

    def _estimated(self, data: Data) -> Data:
        if not self.estimator:
            return data
        found = self.estimator(data, self.noise)
        estimate = found.transformed(lambda values: np.broadcast_to(values, self.noise.shape))
        self.record = {"estimated_status": estimate.status, **estimate.details}
        return replace(data, estimate=estimate)
