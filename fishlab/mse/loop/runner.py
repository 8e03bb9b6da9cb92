"""Setting up a simulation, and running it in chunks of replicates."""

from collections.abc import Callable, Mapping
from concurrent.futures import Executor
from dataclasses import replace
from typing import Any

from fishlab import require
from fishlab.language import input_error
from fishlab.mse.loop.cycle import Loop
from fishlab.mse.loop.decisions import Schedule
from fishlab.mse.loop.implementation import Implementation
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.observation import Observation
from fishlab.mse.loop.parallel import in_parallel
from fishlab.mse.loop.protocols import (
    Estimator,
    Fleet,
    Observer,
    OperatingModel,
    Rule,
    WithLengthKey,
)
from fishlab.mse.loop.result import Simulation
from fishlab.mse.models.drift import MAX_YEARS

CHUNK = 1000
MAX_REPLICATES = 100_000
MAX_CELLS = 30_000_000

Progress = Callable[[float], None]


def simulate(
    model: OperatingModel,
    rules: Mapping[str, Rule],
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
    model : operating model
    rules : dict
        Name to rule. A rule is a function from `Data` to `Advice`, such as a `ControlRule`.
    estimator : callable, optional
        Turns the data into ``data.estimate``; a `ControlRule` needs one. A dict gives each
        named rule its own.
    observation, implementation : callable, optional
        An `Observation` and an `Implementation`; by default both are free of error.
    years, replicates : int
    lag : int
        Years by which the data are late. At 0 a decision uses the year before.
    interval : int
        Years between decisions.
    max_change : float or (down, up), optional
        The largest relative change of the advice at one decision: 0.15 is 15%.
    common_random_numbers : bool
        Whether every rule meets the same luck.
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
    if not isinstance(rules, Mapping) or not rules or not all(map(callable, rules.values())):
        raise input_error(
            "rules must be a dictionary from names to rules, with at least one entry."
        )
    check_model(model)
    estimators = estimator.values() if isinstance(estimator, Mapping) else [estimator]
    for name, parts in {
        "rules": rules.values(),
        "estimator": estimators,
        "observation": [observation],
        "implementation": [implementation],
        "progress": [progress],
    }.items():
        for part in parts:
            _check_part(name, part)
    if executor is not None and not hasattr(executor, "submit"):
        raise input_error("executor must be a pool, such as ProcessPoolExecutor(2).")
    years = require.whole("years", years, at_least=1, at_most=MAX_YEARS)
    replicates = require.whole("replicates", replicates, at_least=1, at_most=MAX_REPLICATES)
    chunk = require.whole("chunk", chunk, at_least=1)
    _check_size(len(rules) * replicates * years * model.steps_per_year)
    seed = require.resolve_seed(seed)
    observation = observation or Observation()
    if isinstance(observation, Observation) and isinstance(model, WithLengthKey):
        own = observation.length_key
        observation = replace(observation, length_key=model.length_key if own is None else own)
    fleet, schedule = implementation or Implementation(), Schedule(lag, interval, max_change)
    loops = [
        Loop(model, group, assess, observation, fleet, years, keep_lengths, schedule)
        for assess, group in _by_estimator(rules, estimator)
    ]
    starts, common = (
        range(0, replicates, chunk),
        require.flag("common_random_numbers", common_random_numbers),
    )
    jobs = [
        (
            loop,
            Noise(
                seed,
                len(loop.rules),
                min(chunk, replicates - first),
                first=first,
                common=common,
                group=i,
            ),
        )
        for i, loop in enumerate(loops)
        for first in starts
    ]
    done, keep = 0, condense or (lambda run: run)

    def advance(replicate_years: int) -> None:
        nonlocal done
        done += replicate_years
        if progress:
            progress(done / (years * replicates * len(loops)))

    if executor is None:
        runs = [keep(loop.run(noise, advance)) for loop, noise in jobs]
    else:
        runs = list(map(keep, in_parallel(executor, jobs, advance)))
    groups = [Simulation.join(runs[i : i + len(starts)]) for i in range(0, len(runs), len(starts))]
    settings = {"years": years, "replicates": replicates, "chunk": chunk} | vars(schedule)
    settings["common_random_numbers"] = common
    return replace(Simulation.stack(groups, tuple(rules)), settings=settings, seed=seed)


def check_model(model: Any) -> None:
    if isinstance(model, type) or not isinstance(model, OperatingModel):
        raise input_error(
            "model must be an operating model, not {kind}. Make one with "
            "BiomassModel.from_fit or life_history_model.",
            kind=type(model).__name__,
        )


def _check_part(name: str, part: Any) -> None:
    if isinstance(part, type):
        raise input_error(
            "{name} has the class {kind} itself. Write {kind}(…).",
            name=name,
            kind=part.__name__,
        )
    misplaced = {"observation": Implementation, "implementation": Observation}.get(name, ())
    if part is not None and (not callable(part) or isinstance(part, misplaced)):
        raise input_error(
            "{name} cannot be {kind}. help(mse.simulate) says what it takes.",
            name=name,
            kind=type(part).__name__,
        )


def _check_size(cells: int) -> None:
    if cells > MAX_CELLS:
        raise input_error(
            "Rules × replicates × steps is {found:,}; the limit is {limit:,}. Run fewer rules "
            "at a time, or fewer replicates.",
            found=cells,
            limit=MAX_CELLS,
        )


def _by_estimator(rules: Mapping[str, Rule], estimator: Any) -> list[tuple[Any, dict[str, Rule]]]:
    if not isinstance(estimator, Mapping):
        return [(estimator, dict(rules))]
    for name in estimator:
        require.choice("estimator", name, rules)
    groups: dict[int, tuple[Any, dict[str, Rule]]] = {}
    for name, rule in rules.items():
        groups.setdefault(id(estimator.get(name)), (estimator.get(name), {}))[1][name] = rule
    return list(groups.values())
