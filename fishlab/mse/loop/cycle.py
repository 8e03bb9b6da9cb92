"""One turn after another: operating model → observation → estimator → rule → implementation."""

from collections.abc import Callable
from dataclasses import dataclass, field

import numpy as np

from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.decisions import Schedule
from fishlab.mse.loop.manager import Manager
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
from fishlab.mse.loop.real import RealData
from fishlab.mse.loop.records import Log, Record
from fishlab.mse.loop.regulations import in_season
from fishlab.mse.loop.result import Simulation
from fishlab.numerics import Array

SUMMED = ("catch", "lengths")


@dataclass(frozen=True)
class Loop:
    """The parts of a simulation, ready to run on one chunk of replicates.

    The rules see the ``real`` past, if there is one. The result has ``shown_history`` steps of it.
    """

    model: OperatingModel
    rules: dict[str, Rule]
    estimator: Estimator | None
    observation: Observer
    implementation: Fleet
    years: int
    keep_lengths: bool = False
    schedule: Schedule = field(default_factory=Schedule)
    real: RealData | None = None
    shown_history: int | None = None

    @staticmethod
    def kept(record: Record) -> Record:
        """Entries with an axis of age or length are there to be observed, and too big to keep."""
        return {n: v for n, v in record.items() if np.ndim(v) <= 2 and n not in REFERENCE_POINTS}

    def run(self, noise: Noise, year_done: Callable[[int], None] | None = None) -> Simulation:
        stock, per_year = self.model.start(noise), self.model.steps_per_year
        unfinished = -len(stock.history) % per_year
        own = len(stock.history) + unfinished
        # Real years before the model's history are seen by the rules, and left out of the result.
        past = max(own, per_year * len(self.real.years) if self.real else 0)
        history = [stock.history[0]] * (past - own) + stock.history
        steps = past + self.years * per_year
        truth, observed, decided = (Log(noise.shape, steps) for _ in range(3))

        calendar = self.model.last_year, per_year, class_edges(self.model)
        manager = Manager(self.rules, self.estimator, self.schedule, noise, *calendar)
        emulator = self.estimator if isinstance(self.estimator, Emulating) else None

        def witness(record: Record, decision: Record, real: Record | None = None) -> None:
            truth.append(self.kept(record))
            seen = self.observation(record, noise) | (real or {})
            observed.append(seen | emulator.observe(record, noise) if emulator else seen)
            decided.append({"advice": np.array(np.nan)} | decision)

        for record, real in zip(history, self._real_steps(past), strict=False):
            witness(record, {}, real)
        # If the history stops in mid-year, fishing goes on as it was until the first decision.
        last_f = stock.history[-1]["f"] * np.ones(noise.shape)
        advice = realised = Fishing(value=last_f, kind=np.array([["f"]]))
        for season in range(per_year - unfinished, per_year):
            realised = self.implementation(advice, noise, season, realised)
            witness(stock.advance(realised), {})
        displaced = getattr(self.implementation, "displaced", 0.0)

        def status_quo(kind: str) -> Array:
            """What the fleet last did, or said it caught."""
            done = truth.arrays()
            done["catch"] = observed.arrays().get("catch", done["catch"])
            return done[kind][..., -per_year:].mean(axis=-1)

        for elapsed in range(self.years):
            if manager.decides(elapsed):
                advised = decided.arrays()["advice"]
                advice = manager.decide(elapsed, observed.arrays(), advised, status_quo)
            for season in range(per_year):
                realised = self.implementation(advice, noise, season, realised)
                witness(
                    stock.advance(in_season(realised, advice, season, displaced)), manager.record
                )
            if year_done:
                year_done(noise.shape[1])

        shown = slice(past - (self.shown_history or own), None)
        series, panel = truth.arrays() | decided.arrays(), manager.panel
        seen = {n: v for n, v in observed.arrays().items() if v.ndim == 3 or self.keep_lengths}
        return Simulation(
            rules=tuple(self.rules),
            times=self.model.last_year + 1 + (np.arange(steps)[shown] - past) / per_year,
            history=past - shown.start,
            diagnostics={"cautions": panel.cautions, "failed_assessments": panel.failures},
            series={name: v[:, :, shown] for name, v in series.items()},
            observed={
                n: v[:, :, shown] for n, v in seen.items() if v.ndim == 3 or self.keep_lengths
            },
        )

    def _real_steps(self, steps: int) -> list[Record]:
        """What was really observed in each step of the history. A year's catch is shared out."""
        per_year, found = self.model.steps_per_year, [Record() for _ in range(steps)]
        for name, yearly in self.real.observed.items() if self.real else ():
            values = yearly.repeat(per_year, axis=0) / (per_year if name in SUMMED else 1)
            for record, value in zip(found[::-1], values[::-1], strict=False):
                record[name] = np.asarray(value)[None, None]
        return found
