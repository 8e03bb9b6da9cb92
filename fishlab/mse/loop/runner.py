"""Setting up a simulation, and running it in chunks of replicates."""

from collections.abc import Callable, Iterator, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from functools import partial
from itertools import accumulate
from typing import Any

from fishlab import require
from fishlab.language import input_error, tr
from fishlab.mse.loop.cautions import caution
from fishlab.mse.loop.cycle import Loop
from fishlab.mse.loop.decisions import Schedule
from fishlab.mse.loop.errors import Implementation, Observation
from fishlab.mse.loop.memory import Footprint, assemble
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.parallel import in_parallel
from fishlab.mse.loop.procedure import Procedure
from fishlab.mse.loop.protocols import (
    Estimator,
    Fleet,
    Observer,
    OperatingModel,
    Rule,
    WithLengthKey,
    check_model,
    check_part,
)
from fishlab.mse.loop.result import Simulation
from fishlab.mse.models.drift import MAX_YEARS
from fishlab.mse.models.sets import ModelSet

CHUNK = 1000
MAX_REPLICATES = 100_000
MAX_CELLS = 30_000_000
# A run with fewer cells is not worth measuring for its memory.
FEW_CELLS = 20_000

OF_A_MODEL = ("model", "observation", "implementation")

Progress = Callable[[float], None]
Rules = Mapping[str, Rule | Procedure]


def simulate(
    model: OperatingModel | ModelSet,
    rules: Rules,
    *,
    estimator: Estimator | Mapping[str, Estimator] | None = None,
    observation: Observer | None = None,
    implementation: Fleet | None = None,
    years: int = 10,
    replicates: int = 500,
    lag: int = 0,
    interval: int = 1,
    max_change: float | tuple[float, float] | None = None,
    common_random_numbers: bool = True,
    keep_lengths: bool = False,
    seed: require.Seed = None,
    progress: Progress | None = None,
    executor: Executor | None = None,
    chunk: int = CHUNK,
    condense: Callable[[Simulation], Simulation] | None = None,
) -> Simulation:
    """Test harvest rules against an operating model.

    Once a year the estimator and each rule see the observations so far and give advice. In every
    step that advice is carried out with error, the stock lives on, and it is observed again.

    Parameters
    ----------
    model : operating model or ModelSet
    rules : dict
        Name to rule. A rule is a function from `Data` to `Advice`, such as a `ControlRule`. A
        `Procedure` brings its own estimator, lag, interval and cap on change.
    estimator : callable, optional
        Turns the data into ``data.estimate``; a `ControlRule` needs one. A dict gives each
        named rule its own.
    observation, implementation : callable, optional
        An `Observation` and an `Implementation`; by default a set's own, or else free of error.
    years, replicates : int
    lag : int
        Years by which the data are late. At 0 a decision uses the year before.
    interval : int
        Years between decisions.
    max_change : float or (down, up), optional
        The largest relative change of the advice at one decision: 0.15 is 15%.
    common_random_numbers : bool
        Whether every rule meets the same random numbers.
    keep_lengths : bool
        Keep sampled lengths in the result; they take much memory.
    seed : int or Generator, optional
    progress : callable, optional
        Called after each simulated year with the share of the work done.
    executor : concurrent.futures.Executor or Dask client, optional
        Runs the chunks. The result does not depend on it.
    chunk : int
        Replicates that run together on one stream of random numbers. Like the seed, it changes
        the draws. Lower it to share a small run among workers.
    condense : callable, optional
        Replaces each chunk's `Simulation` by a smaller one before they are joined, to save memory.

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
    given = rules.values() if isinstance(rules, Mapping) else ()
    plain = [rule for rule in given if not isinstance(rule, Procedure)]
    if not given or not all(map(callable, plain)):
        raise input_error(
            "rules must be a dictionary from names to rules, with at least one entry."
        )
    if not isinstance(model, ModelSet):
        check_model(model)
    estimators = estimator.values() if isinstance(estimator, Mapping) else [estimator]
    for name, parts in {
        "rules": plain,
        "estimator": estimators,
        "observation": [observation],
        "implementation": [implementation],
        "progress": [progress],
    }.items():
        for part in parts:
            check_part(name, part)
    years = require.whole("years", years, at_least=1, at_most=MAX_YEARS)
    replicates = require.whole("replicates", replicates, at_least=1, at_most=MAX_REPLICATES)
    chunk = require.whole("chunk", chunk, at_least=1)
    _check_size(len(rules) * replicates * years * model.steps_per_year)
    seed = require.resolve_seed(seed)
    schedule = Schedule(lag=lag, interval=interval, max_change=max_change)
    bases, counts = _by_model(model, observation, implementation, years, replicates)
    groups, largest = _grouped(rules, estimator, schedule), bases[0]
    measured = len(rules) * replicates * (years + 15) * model.steps_per_year > FEW_CELLS
    if measured and len(kinds := {type(base.model): base for base in bases}) > 1:
        largest = max(kinds.values(), key=lambda base: Footprint.of(base).running)
    loops = [replace(largest, keep_lengths=keep_lengths, **group) for group in groups]
    if measured:
        loops, chunk = _within_memory(loops, replicates, chunk, condensed=condense is not None)
    common = require.flag("common_random_numbers", common_random_numbers)
    chunks = [
        ({name: getattr(base, name) for name in OF_A_MODEL}, first, min(chunk, end - first))
        for base, count, end in zip(bases, counts, accumulate(counts), strict=True)
        for first in range(end - count, end, chunk)
    ]
    jobs = [
        (
            replace(loop, **own),
            Noise(seed, len(loop.rules), size, first=first, common=common, group=group),
        )
        for group, loop in enumerate(loops)
        for own, first, size in chunks
    ]
    done, cautions, failures = 0, dict[Any, str](), dict[str, int]()

    def advance(replicate_years: int) -> None:
        nonlocal done
        done += replicate_years
        if progress:
            progress(done / (years * replicates * len(loops)))

    def noted(run: Simulation) -> Simulation:
        for key, text in run.diagnostics["cautions"].items():
            cautions.setdefault(key, text)
        for name, count in run.diagnostics["failed_assessments"].items():
            failures[name] = failures.get(name, 0) + count
        return run

    runs: Iterator[Simulation] = map(
        noted,
        (loop.run(noise, advance) for loop, noise in jobs)
        if executor is None
        else in_parallel(
            executor,
            [partial(loop.run, noise) for loop, noise in jobs],
            lambda job: advance(years * jobs[job][1].shape[1]),
        ),
    )
    if condense:
        small, each = list(map(condense, runs)), len(chunks)
        joined = [Simulation.join(small[i : i + each]) for i in range(0, len(small), each)]
        whole = Simulation.stack(joined, tuple(rules))
    elif len(jobs) == 1:
        (whole,) = runs
    else:
        whole = assemble(runs, [noise.first for _, noise in jobs], tuple(rules), replicates)
    for text in cautions.values():
        caution(text)
    every = {name: loop.schedule.interval for loop in loops for name in loop.rules}
    failed = [
        _failed(n, c, replicates * len(range(0, years, every[n]))) for n, c in failures.items()
    ]
    settings = {"years": years, "replicates": replicates, "chunk": chunk}
    settings |= {name: getattr(schedule, name) for name in ("lag", "interval", "max_change")}
    return replace(
        whole,
        models=model.shares(replicates) if isinstance(model, ModelSet) else {},
        settings=settings | {"common_random_numbers": common},
        seed=seed,
        diagnostics={"failed_assessments": failures},
        warnings=(*cautions.values(), *failed),
    )


def _by_model(
    given: OperatingModel | ModelSet, observation: Any, fleet: Any, years: int, replicates: int
) -> tuple[list[Loop], list[int]]:
    """For each model a loop with its errors and no rules yet, and its number of replicates."""
    models, loops = given if isinstance(given, ModelSet) else ModelSet({"": given}), []
    history = models.common_history if len(models.models) > 1 else None
    for name, model in models.models.items():
        observer = observation or models.observation.get(name, Observation())
        if isinstance(observer, Observation) and isinstance(model, WithLengthKey):
            own = observer.length_key
            observer = replace(observer, length_key=model.length_key if own is None else own)
        parts = observer, fleet or models.implementation.get(name, Implementation())
        loops.append(Loop(model, {}, None, *parts, years, real=models.real, shown_history=history))
    return loops, list(models.shares(replicates).values())


def _failed(name: str, count: int, decisions: int) -> str:
    return tr(
        "Under the rule {name!r}, {count} of {decisions} assessments failed, and the last advice "
        "stood. A closed fishery gives no lengths, so a rule that needs them cannot reopen it.",
        name=name,
        count=count,
        decisions=decisions,
    )


def _within_memory(
    loops: list[Loop], replicates: int, chunk: int, *, condensed: bool
) -> tuple[list[Loop], int]:
    """The loops with fewer rules in each, and if one rule is too much, a smaller chunk."""
    needs, rules = [Footprint.of(loop) for loop in loops], sum(len(loop.rules) for loop in loops)
    result = 0 if condensed else max(need.result_bytes(rules, replicates) for need in needs)
    together = min(need.at_once(min(chunk, replicates), result)[0] for need in needs)
    smaller = []
    for loop, need in zip(loops, needs, strict=True):
        own, size = list(loop.rules.items()), need.at_once(together, result)[1]
        smaller += [replace(loop, rules=dict(own[i : i + size])) for i in range(0, len(own), size)]
    return smaller, together if together < min(chunk, replicates) else chunk


def _check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise input_error(
            "Rules × replicates × steps is {found:,}; the limit is {limit:,}. Run fewer rules "
            "at a time, or fewer replicates.",
            found=cells,
            limit=MAX_CELLS,
        )


def _grouped(rules: Rules, estimator: Any, schedule: Schedule) -> list[dict[str, Any]]:
    """The rules that share an estimator and a schedule, as the fields of a `Loop`."""
    estimators, groups = _by_rule(rules, estimator), dict[Any, dict[str, Any]]()
    for name, rule in rules.items():
        by, when = estimators.get(name), schedule
        if isinstance(rule, Procedure):
            by, when, rule = rule.estimator, rule.schedule, rule.rule
        group = groups.setdefault((id(by), when), {"rules": {}, "estimator": by, "schedule": when})
        group["rules"][name] = rule
    return list(groups.values())


def _by_rule(rules: Rules, estimator: Any) -> dict[str, Any]:
    if not isinstance(estimator, Mapping):
        return dict.fromkeys(rules, estimator)
    own: dict[str, Any] = {}
    for given, assess in estimator.items():
        name = given if given in rules else require.choice("estimator", given, map(str, rules))
        alike = [rule for rule in rules if str(rule).lower() == str(name).lower()]
        if name in own or (given not in rules and alike != [name]):
            raise input_error(
                "estimator has {given!r}. Name each rule once, exactly as in rules: {options}.",
                given=given,
                options=require.listing(map(repr, rules)),
            )
        own[name] = assess
    return own
