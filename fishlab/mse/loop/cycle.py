"""One turn after another: operating model → observation → estimator → rule → implementation."""

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.decisions import Panel, Schedule
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.protocols import (
    REFERENCE_POINTS,
    Emulating,
    Estimator,
    Fleet,
    Observer,
    OperatingModel,
    Rule,
    class_edges,
)
from fishlab.mse.loop.records import Log, Record
from fishlab.mse.loop.regulations import in_season
from fishlab.mse.loop.result import Simulation
from fishlab.numerics import Array


@dataclass(frozen=True)
class Loop:
    """The parts of a simulation, ready to run on one chunk of replicates."""

    model: OperatingModel
    rules: dict[str, Rule]
    estimator: Estimator | None
    observation: Observer
    implementation: Fleet
    years: int
    keep_lengths: bool = False
    schedule: Schedule = field(default_factory=Schedule)

    @staticmethod
    def kept(record: Record) -> Record:
        """Entries with an axis of age or length are there to be observed, and too big to keep."""
        return {n: v for n, v in record.items() if np.ndim(v) <= 2 and n not in REFERENCE_POINTS}

    def run(self, noise: Noise, year_done: Callable[[int], None] | None = None) -> Simulation:
        stock, per_year = self.model.start(noise), self.model.steps_per_year
        unfinished = -len(stock.history) % per_year
        past = len(stock.history) + unfinished
        steps = past + self.years * per_year
        truth, observed, decided = (Log(noise.shape, steps) for _ in range(3))

        panel, schedule = Panel(self.rules), self.schedule
        emulator = self.estimator if isinstance(self.estimator, Emulating) else None

        def witness(record: Record, decision: Record) -> None:
            truth.append(self.kept(record))
            seen = self.observation(record, noise)
            observed.append(seen | emulator.observe(record, noise) if emulator else seen)
            decided.append({"advice": np.array(np.nan)} | decision)

        for record in stock.history:
            witness(record, {})
        # If the history stops in mid-year, fishing goes on as it was until the first decision.
        last_f = stock.history[-1]["f"] * np.ones(noise.shape)
        advice = realised = Fishing(value=last_f, kind=np.array([["f"]]))
        for season in range(per_year - unfinished, per_year):
            realised = self.implementation(advice, noise, season, realised)
            witness(stock.advance(realised), {})
        previous = np.full(noise.shape, np.nan)
        decision: Record = {}
        kinds = None
        displaced = getattr(self.implementation, "displaced", 0.0)
        edges, memory = class_edges(self.model), dict[Any, Any]()
        for managed in range(self.years):
            if managed % schedule.interval == 0:
                advised = {"advice": decided.arrays()["advice"]}
                data = Data(
                    series=self._visible(observed.arrays()) | advised,
                    year=self.model.last_year + 1 + managed,
                    previous=previous,
                    managed_years=managed,
                    interval=schedule.interval,
                    steps_per_year=per_year,
                    edges=edges,
                    memory=memory,
                    lag=min(schedule.lag, observed.length // per_year - 1),
                    kinds=kinds,
                )
                if self.estimator:
                    found = self.estimator(data, noise)
                    estimate = found.transformed(lambda v: np.broadcast_to(v, noise.shape))
                    data = replace(data, estimate=estimate)
                    decision = {"estimated_status": estimate.status, **estimate.details}
                advice = panel.advise(data, noise.first)
                in_force = self._status_quo(advice, previous, truth, observed)
                advice = schedule.settle(advice, in_force)
                decision["advice"] = previous = advice.value
                kinds = np.broadcast_to(advice.kind, noise.shape)
            for season in range(per_year):
                realised = self.implementation(advice, noise, season, realised)
                witness(stock.advance(in_season(realised, advice, season, displaced)), decision)
            if year_done:
                year_done(noise.shape[1])

        seen = observed.arrays()
        return Simulation(
            rules=tuple(self.rules),
            times=self.model.last_year + 1 + (np.arange(steps) - past) / per_year,
            history=past,
            diagnostics={"cautions": panel.cautions, "failed_assessments": panel.failures},
            series=truth.arrays() | decided.arrays(),
            observed={name: v for name, v in seen.items() if v.ndim == 3 or self.keep_lengths},
        )

    def _visible(self, series: Record) -> Record:
        """The observations without those that have not arrived yet; the first always has."""
        late = self.schedule.lag * self.model.steps_per_year
        return {name: v[:, :, : max(1, v.shape[2] - late)] for name, v in series.items()}

    def _status_quo(self, advice: Fishing, previous: Array, truth: Log, observed: Log) -> Array:
        """The advice in force; before the first, what the fleet last did, or said it caught."""
        if not np.isnan(previous).any():
            return previous
        done = truth.arrays()
        done["catch"] = observed.arrays().get("catch", done["catch"])
        per_year = self.model.steps_per_year
        kinds = enumerate(advice.kind[:, 0])
        return np.array([done[kind][i, :, -per_year:].mean(axis=-1) for i, kind in kinds])
