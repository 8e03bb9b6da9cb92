"""The closed loop: operating model → observation → estimator → rule → implementation."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from typing import Protocol, get_args

import numpy as np

from fishlab import checks
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.mse.emulator import Emulator
from fishlab.mse.errors import Implementation, Observation
from fishlab.mse.information import Advice, Data, Estimate, Fishing, Kind, Log, Record
from fishlab.mse.noise import Noise
from fishlab.mse.simulation import Simulation
from fishlab.numerics import Array

CHUNK = 1000
MAX_REPLICATES = 100_000
MAX_YEARS = 300
MAX_CELLS = 30_000_000

Rule = Callable[[Data], Advice]
Estimator = Callable[[Data, Noise], Estimate]
Fleet = Callable[[Fishing, Noise, int, Fishing], Fishing]
Progress = Callable[[float], None]


class Stock(Protocol):
    """A batch (rule, replicate) of simulated populations, part-way through a run."""

    history: list[Record]
    """The truth in each step before management starts; at least one."""

    def advance(self, fishing: Fishing) -> Record:
        """Live through one more step, and return its truth."""


class OperatingModel(Protocol):
    """A hypothesis about how the stock and the fishery work."""

    @property
    def last_year(self) -> int:
        """The year in which the history ends."""

    @property
    def steps_per_year(self) -> int: ...

    def start(self, noise: Noise) -> Stock: ...


def simulate(
    model: OperatingModel,
    rules: Mapping[str, Rule],
    *,
    estimator: Estimator | None = None,
    observation: Callable[[Record, Noise], Record] | None = None,
    implementation: Fleet | None = None,
    years: int = 10,
    replicates: int = 500,
    common_random_numbers: bool = True,
    keep_lengths: bool = False,
    seed: checks.Seed = None,
    progress: Progress | None = None,
) -> Simulation:
    """Test harvest rules against an operating model.

    Once a year the estimator and each rule see the observations so far and give advice. In every
    step that advice is carried out with error, the stock lives on, and it is observed again.

    Parameters
    ----------
    model : operating model
    rules : dict
        Name to rule. A rule is a function from `Data` to `Advice`, such as a `ControlRule`.
    estimator : callable, optional
        Turns the data into ``data.estimate``; a `ControlRule` needs one.
    observation, implementation : callable, optional
        An `Observation` and an `Implementation`; by default both are free of error.
    years, replicates : int
    common_random_numbers : bool
        Whether every rule meets the same luck.
    keep_lengths : bool
        Keep sampled lengths in the result; they take much memory.
    seed : int or Generator, optional
    progress : callable, optional
        Called after each simulated year with the share of the work done.

    Returns
    -------
    Simulation

    Examples
    --------
    >>> from fishlab import mse
    >>> stock = mse.BiomassModel(r=0.8, k=100, biomass=30)
    >>> rules = {"Fmsy": lambda data: mse.Advice("f", 0.4)}
    >>> run = mse.simulate(stock, rules, years=50, replicates=1)
    >>> float(run["biomass"][0, 0, -1].round(3))
    50.0
    """
    if not isinstance(rules, Mapping) or not rules or not all(map(callable, rules.values())):
        raise InputError(
            tr("rules must be a dictionary from names to rules, with at least one entry.")
        )
    years = checks.whole("years", years, at_least=1, at_most=MAX_YEARS)
    replicates = checks.whole("replicates", replicates, at_least=1, at_most=MAX_REPLICATES)
    cells = len(rules) * replicates * years * model.steps_per_year
    if cells > MAX_CELLS:
        raise InputError(
            tr(
                "Rules × replicates × steps is {found:,}; the limit is {limit:,}. Run fewer rules "
                "at a time, or fewer replicates.",
                found=cells,
                limit=MAX_CELLS,
            )
        )
    seed = checks.resolve_seed(seed)
    loop = Loop(
        model,
        dict(rules),
        estimator,
        observation or Observation(),
        implementation or Implementation(),
        years,
        keep_lengths,
    )
    runs, done = [], 0

    def year_done(size: int) -> None:
        nonlocal done
        done += size
        if progress:
            progress(done / (years * replicates))

    for first in range(0, replicates, CHUNK):
        size = min(CHUNK, replicates - first)
        noise = Noise(seed, len(rules), size, first=first, common=common_random_numbers)
        runs.append(loop.run(noise, year_done))
    settings = {
        "years": years,
        "replicates": replicates,
        "common_random_numbers": common_random_numbers,
    }
    return Simulation.join(runs, settings=settings, seed=seed)


@dataclass(frozen=True)
class Loop:
    """The parts of a simulation, ready to run on one chunk of replicates."""

    model: OperatingModel
    rules: dict[str, Rule]
    estimator: Estimator | None
    observation: Callable[[Record, Noise], Record]
    implementation: Fleet
    years: int
    keep_lengths: bool = False

    def run(self, noise: Noise, year_done: Callable[[int], None] | None = None) -> Simulation:
        stock, per_year = self.model.start(noise), self.model.steps_per_year
        unfinished = -len(stock.history) % per_year
        past = len(stock.history) + unfinished
        steps = past + self.years * per_year
        truth, observed, decided = (Log(noise.shape, steps) for _ in range(3))

        def witness(record: Record, decision: Record) -> None:
            # Entries with an axis of age or length are there to be observed, and too big to keep.
            truth.append({name: v for name, v in record.items() if np.ndim(v) <= 2})
            # An emulator distorts the truth itself, in place of fitting a model to data.
            emulated = (
                self.estimator.observe(record, noise)
                if isinstance(self.estimator, Emulator)
                else {}
            )
            observed.append(self.observation(record, noise) | emulated)
            decided.append({"advice": np.array(np.nan)} | decision)

        for record in stock.history:
            witness(record, {})
        # If the history stops in mid-year, fishing goes on as it was until the first decision.
        advice = realised = Fishing(
            stock.history[-1]["f"] * np.ones(noise.shape), np.array([["f"]])
        )
        for season in range(per_year - unfinished, per_year):
            realised = self.implementation(advice, noise, season, realised)
            witness(stock.advance(realised), {})
        previous = np.full(noise.shape, np.nan)
        for year in range(self.model.last_year + 1, self.model.last_year + 1 + self.years):
            seen = observed.arrays() | {"advice": decided.arrays()["advice"]}
            data, decision = Data(seen, year, previous), {}
            if self.estimator:
                estimate = self.estimator(data, noise).transformed(
                    lambda v: np.broadcast_to(v, noise.shape)
                )
                data = replace(data, estimate=estimate)
                decision = {"estimated_status": estimate.status, **estimate.details}
            advice = self._advise(data, noise, truth)
            decision["advice"] = previous = advice.value
            for season in range(per_year):
                realised = self.implementation(advice, noise, season, realised)
                witness(stock.advance(realised), decision)
            if year_done:
                year_done(noise.shape[1])

        return Simulation(
            rules=tuple(self.rules),
            times=self.model.last_year + 1 + (np.arange(steps) - past) / per_year,
            history=past,
            series=truth.arrays() | decided.arrays(),
            observed={
                name: v for name, v in observed.arrays().items() if v.ndim == 3 or self.keep_lengths
            },
        )

    def _advise(self, data: Data, noise: Noise, truth: Log) -> Fishing:
        values, kinds = np.empty(noise.shape), []
        for i, (name, rule) in enumerate(self.rules.items()):
            advice = rule(data.of_rule(i))
            failed = np.isnan(data.estimate.status[i]) if data.estimate else np.array(False)
            values[i] = _checked(advice, name, data.year, noise, failed)
            if failed.any():
                as_before = np.where(
                    np.isnan(data.previous[i]),
                    truth.arrays()[advice.kind][i, :, -1],
                    data.previous[i],
                )
                values[i] = np.where(np.isnan(values[i]), as_before, values[i])
            kinds.append([advice.kind])
        values.flags.writeable = False
        return Fishing(values, np.array(kinds))


def _checked(advice: Advice, name: str, year: float, noise: Noise, excused: Array) -> Array:
    replicates = noise.shape[1]
    usable = isinstance(advice, Advice) and advice.kind in get_args(Kind)
    value = np.asarray(advice.value if usable else None)
    if value.dtype.kind not in "fiu" or value.shape not in ((), (1,), (replicates,)):
        raise InputError(
            tr(
                "In {year:g} the rule {name!r} returned {found:.80}. Return Advice(kind, value), "
                "with kind 'effort', 'f' or 'catch' and one value, or one for each replicate.",
                name=name,
                year=year,
                found=repr(advice),
            )
        )
    sound = np.atleast_1d(
        (np.isfinite(value) & (value >= advice.lowest)) | (excused & np.isnan(value))
    )
    if not sound.all():
        first = int(sound.argmin())
        raise InputError(
            tr(
                "In {year:g}, replicate {replicate}, the rule {name!r} advised {value:g}. "
                "Advice must be a finite number, zero or more.",
                name=name,
                year=year,
                replicate=noise.first + first,
                value=np.broadcast_to(value, sound.shape)[first],
            )
        )
    return value
