"""Trying many settings of a rule, and finding the one that meets an objective."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from inspect import signature
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.language import input_error, tr
from fishlab.mse.loop.cautions import caution, gathering
from fishlab.mse.loop.procedure import Procedure
from fishlab.mse.loop.protocols import OperatingModel, Rule, check_model, class_edges
from fishlab.mse.loop.result import Simulation
from fishlab.mse.loop.runner import CHUNK, MAX_REPLICATES, simulate
from fishlab.mse.models.drift import MAX_YEARS
from fishlab.mse.models.sets import ModelSet
from fishlab.mse.scoring.measures import Measure
from fishlab.results import Result
from fishlab.typechecks import typechecked

MAX_SETTINGS = 20_000
# Settings × replicates × steps: minutes of work for a biomass model, and more for one with ages.
MAX_CELLS = 2_000_000_000
# Settings × replicates × values at each step that run together; more would outgrow the cache.
BLOCK = 20_000
MOST_TRIALS = 14


@typechecked
def sweep(
    model: OperatingModel | ModelSet,
    rule: Callable[..., Rule | Procedure],
    grid: Mapping[str, Sequence[Any]],
    measures: Mapping[str, Measure],
    *,
    replicates: int = 500,
    seed: require.Seed = None,
    progress: Callable[[float], None] | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run every combination of a rule's parameters, all on common random numbers.

    Parameters
    ----------
    model : operating model or ModelSet
    rule : callable
        Makes a rule from keyword arguments: a class such as `ControlRule`, or your own function.
    grid : dict
        The values to try for each argument.
    measures : dict of Measure
    replicates, seed, progress, **options
        As for `simulate`.

    Returns
    -------
    DataFrame
        One row for each setting, with each measure and its Monte Carlo error (``…_se``). For
        a set, ``…_worst`` is that of its worst model. ``attrs["seed"]`` repeats it.

    Examples
    --------
    >>> from fishlab import mse
    >>> grid, measures = {"target": [0.5, 1, 1.5]}, {"catch": mse.mean("catch").over(50)}
    >>> stock, truth = mse.BiomassModel(0.8, 100, 50), mse.PerfectKnowledge()
    >>> table = sweep(stock, mse.ControlRule, grid, measures, estimator=truth, years=50)
    >>> float(table["catch"].idxmax())
    1.0
    """
    if not isinstance(model, ModelSet):
        check_model(model)
    usual = signature(simulate).parameters
    options = {require.choice("option", name, [*usual][2:-1]): v for name, v in options.items()}
    count = math.prod(len(values) for values in grid.values()) if grid else 0
    require.whole(tr("The number of settings"), count, at_least=1, at_most=MAX_SETTINGS)
    require.whole(tr("The number of measures"), len(measures), at_least=1)
    replicates = require.whole("replicates", replicates, at_least=1, at_most=MAX_REPLICATES)
    years = options.get("years", usual["years"].default)
    steps = require.whole("years", years, at_least=1, at_most=MAX_YEARS) * model.steps_per_year
    if count * replicates * steps > MAX_CELLS:
        raise input_error(
            "Settings × replicates × steps is {found:,}; the limit is {limit:,}. Try a coarser "
            "grid, or fewer replicates.",
            found=count * replicates * steps,
            limit=MAX_CELLS,
        )
    index = pd.MultiIndex.from_product(list(grid.values()), names=list(grid))
    settings = [dict(zip(grid, values, strict=True)) for values in index]
    rules = {", ".join(f"{k}={v}" for k, v in s.items()): _made(rule, **s) for s in settings}
    if len(rules) < count:
        raise input_error("The grid repeats a value.")
    seed, names = require.resolve_seed(seed), list(rules)
    blocks: list[Any] = []
    warnings: dict[Any, str] = {}
    width = model.steps_per_year * (1 if class_edges(model) is None else 10)
    size = max(1, BLOCK // (min(replicates, CHUNK) * width))
    size = min(size, max(1, 5 * BLOCK // replicates))

    def sums(chunk: Simulation) -> Simulation:
        """All that the measures need of a chunk, so that its series can be freed at once."""
        kept = {name: np.moveaxis(m.sums(chunk, None), 0, -1) for name, m in measures.items()}
        return replace(chunk, series=kept, observed={})

    for first in range(0, count, size):
        some = {name: rules[name] for name in names[first : first + size]}
        with gathering() as said:
            run = simulate(model, some, replicates=replicates, seed=seed, condense=sums, **options)
        for text in said:  # Once for all the settings.
            warnings.setdefault(vars(text)["values"]["warning"], text)
        blocks.append(pd.DataFrame(_columns(run, measures)))
        if progress:
            progress(min(1, (first + size) / count))
    for text in warnings.values():
        caution(text)
    table = pd.concat(blocks).set_axis(index if len(grid) > 1 else index.get_level_values(0))
    table.attrs["seed"] = seed
    return table


def _columns(run: Simulation, measures: Mapping[str, Measure]) -> dict[str, Any]:
    """From a run that has been condensed to the sums of each measure."""
    columns = {}
    for name, measure in measures.items():
        parts = [run, *(run.by_model().values() if run.models and measure.better else ())]
        whole, *own = (measure.from_sums(np.moveaxis(part.series[name], -1, 0)) for part in parts)
        columns[name], columns[name + "_se"] = whole
        if own:
            worst = np.min if measure.sign > 0 else np.max
            columns[name + "_worst"] = worst([value for value, _ in own], axis=0)
    return columns


def _made(rule: Callable[..., Rule | Procedure], /, *values: Any, **settings: Any) -> Any:
    try:
        return rule(*values, **settings)
    except (TypeError, AttributeError) as error:
        raise input_error(
            "rule must make a rule from the values tried, as the class ControlRule does "
            "(without brackets). It failed: {problem}",
            problem=str(error),
        ) from error


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Tuning(Result):
    """The result of `tune`.

    Attributes
    ----------
    value : float
    rule : callable
        The rule at that value.
    trials : DataFrame
        Every value tried, with what it ``achieved`` and the Monte Carlo ``error``.
    confirmation : (float, float)
        The same for the tuned rule on new random numbers.
    """

    value: float
    rule: Rule | Procedure
    trials: pd.DataFrame
    confirmation: tuple[float, float]

    def title(self) -> str:
        return tr(
            "Tuned to {caption} = {target:g}: {value:.4g}",
            value=self.value,
            **self.settings["objective"],
        )

    def summary(self) -> pd.DataFrame:
        rows = {"tuning": self.trials.loc[self.value].tolist(), "new luck": self.confirmation}
        return pd.DataFrame.from_dict(rows, orient="index", columns=self.trials.columns)

    def shown(self) -> pd.DataFrame:
        rows = [tr("On the random numbers of the tuning"), tr("On new random numbers")]
        return (
            self.summary().set_axis(rows).set_axis([tr("Achieved"), tr("Standard error")], axis=1)
        )


@typechecked
def tune(
    model: OperatingModel | ModelSet,
    rule: Callable[[float], Rule | Procedure],
    bounds: tuple[float, float],
    measure: Measure,
    target: float,
    *,
    within: float = 0.01,
    seed: require.Seed = None,
    **options: Any,
) -> Tuning:
    """Find the value of one parameter at which a measure just meets its target.

    Every trial has the same random numbers, so the measure is a smooth function of the parameter.
    Four values bracket the target and false position closes in on it, until it is met closely
    enough. The answer is then run on new random numbers.

    Parameters
    ----------
    model : operating model or ModelSet
    rule : callable
        From the parameter's value to a rule.
    bounds : (low, high)
    measure : Measure
    target : float
        The most, for a measure that is better low; otherwise the least.
    within : float
        How close is enough, as a share of the target. With a slow estimator, time is saved by
        asking for no more than the Monte Carlo error allows.
    seed, **options
        As for `simulate`.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock, status = mse.BiomassModel(0.8, 100, 50), mse.mean("b_bmsy").over(50)
    >>> constant = lambda F: lambda data: mse.Advice("f", F)
    >>> round(tune(stock, constant, (0, 0.6), status, 1.5, years=50, replicates=2).value, 2)
    0.2
    """
    low, high = require.interval("bounds", bounds)
    chance = {"at_least": 0, "at_most": 1} if measure.statistic == "probability" else {}
    target, seed = require.number("target", target, **chance), require.resolve_seed(seed)
    sign, within = measure.sign, require.number("within", within, above=0, at_most=1)
    tried: dict[float, Any] = {}

    def margins(values: list[float], seed: int = seed) -> Any:
        table = sweep(
            model,
            lambda value: _made(rule, value),
            {"value": values},
            {"x": measure},
            seed=seed,
            **options,
        )
        tried.update(zip(values, table[["x", "x_se"]].to_numpy(), strict=True))
        return sign * (table["x"].to_numpy() - target)

    start = np.linspace(low, high, 4).tolist()
    margin = margins(start)
    crossings = np.flatnonzero(np.diff(margin >= 0))
    if not len(crossings):
        raise input_error(
            "From {low:g} to {high:g}, {caption} only goes from {least:.3g} to {most:.3g} and "
            "never crosses {target:g}. Widen the bounds, or change the target.",
            low=low,
            high=high,
            caption=measure.caption,
            least=(sign * margin).min() + target,
            most=(sign * margin).max() + target,
            target=target,
        )
    pair = slice(crossings[0], crossings[0] + 2)
    value = _close_in(
        lambda x: margins([x])[0],
        start[pair],
        margin[pair],
        within * min(abs(target), 1 - target if chance else np.inf),
    )
    trials = pd.DataFrame(tried, ["achieved", "error"]).T.sort_index().rename_axis("value")
    margins([value], seed + 1)
    achieved, error = tried[value]
    warnings = []
    if len(crossings) > 1:
        warnings.append(
            tr(
                "The target is crossed more than once; this is the first. Use sweep to see them "
                "all."
            )
        )
    if abs(achieved - target) > 3 * error + within * abs(target):
        warnings.append(
            tr(
                "On new random numbers the rule gives {achieved:.3g}. Use more replicates.",
                achieved=achieved,
            )
        )
    return Tuning(
        value=value,
        rule=rule(value),
        trials=trials,
        confirmation=(float(achieved), float(error)),
        settings={
            "bounds": (low, high),
            "objective": {"caption": measure.caption, "target": target},
        },
        seed=seed,
        warnings=tuple(warnings),
    )


def _close_in(
    margin: Callable[[float], float], ends: list[float], at_ends: Any, close: float
) -> float:
    """The Illinois method. It returns a value whose margin is not negative."""
    (bad, at_bad), (good, at_good) = sorted(zip(ends, at_ends, strict=True), key=lambda end: end[1])
    spare, last = at_good, 0
    for _ in range(MOST_TRIALS):
        if spare <= close:
            break
        x = good + (bad - good) * at_good / (at_good - at_bad)
        if (found := margin(x)) >= 0:
            good, at_good, spare, at_bad, last = x, found, found, at_bad / (2 if last > 0 else 1), 1
        else:
            bad, at_bad, at_good, last = x, found, at_good / (2 if last < 0 else 1), -1
    return float(good)
