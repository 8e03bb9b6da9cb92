"""Running an app's study for every setting that its explorer offers."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import product
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.apps.dashboard import Dashboard
from fishlab.apps.reading import table_sentence
from fishlab.language import tr
from fishlab.mse.loop.result import fan
from fishlab.numerics import Array

RULES_AT_ONCE = 100

Rules = Mapping[str, mse.ControlRule]


@dataclass(frozen=True)
class Trial:
    """Some rules in one scenario, and how to read them.

    ``measures`` are tabulated over ``years``, where the sentence counts B/Bmsy < ``danger``.
    ``merits`` (rule, …) is what the explorer's ``score`` needs.
    """

    run: mse.Simulation
    measures: Mapping[str, mse.Measure]
    years: tuple[int, int]
    danger: float
    references: Mapping[str, float]
    units: Mapping[str, str]
    notes: Sequence[str]
    merits: Array | None = None


@dataclass(frozen=True)
class Explorer:
    """What an explorer offers. Its controls take their words and starting values from ``app``.

    ``scenarios`` and ``shape`` hold the values of the controls that choose the stock and the rule.
    ``score`` turns the merits of the rules on show into (rule, objective), for the ``weights``.
    """

    title: str
    app: Callable[[], Dashboard]
    scenarios: Mapping[str, Sequence[Any]]
    shape: Mapping[str, Sequence[float]]
    rivals: Rules
    trial: Callable[..., Trial]
    quantities: Sequence[str]
    rule_axes: tuple[str, str]
    helps: Mapping[str, str] = field(default_factory=dict)
    weights: Sequence[str] = ()
    score: Callable[[Array], Array] | None = None

    def rules(self) -> dict[str, mse.ControlRule]:
        """Every rule that closes below its trigger, by its `key`."""
        return {
            key(places): mse.ControlRule(**values)
            for places, values in settings(self.shape)
            if values["limit"] < values["trigger"]
        }


@dataclass(frozen=True)
class Outcome:
    """One scenario. ``fans`` (rule, quantity, time, quantile) and ``table`` start with the rivals.

    ``sentences`` and ``scores`` have an entry for each of the visitor's rules.
    """

    about: Trial
    fans: Array
    table: Array
    sentences: list[str]
    scores: list[Array]


def key(places: Sequence[int]) -> str:
    """Names a setting by the position of each of its controls."""
    return ",".join(map(str, places))


def outcomes(explorer: Explorer) -> dict[str, Outcome]:
    """Every scenario by its `key`. The texts can be said again in another language."""
    rules = list(explorer.rules().items())
    batches = [dict(rules[i : i + RULES_AT_ONCE]) for i in range(0, len(rules), RULES_AT_ONCE)]
    return {
        key(places): _outcome(explorer, scenario, batches)
        for places, scenario in settings(explorer.scenarios)
    }


def settings(axes: Mapping[str, Sequence[Any]]) -> list[tuple[tuple[int, ...], dict[str, Any]]]:
    every = product(*(range(len(values)) for values in axes.values()))
    return [(at, {name: axes[name][i] for name, i in zip(axes, at, strict=True)}) for at in every]


def _outcome(explorer: Explorer, scenario: dict[str, Any], batches: Sequence[Rules]) -> Outcome:
    about = explorer.trial(explorer.rivals, **scenario)
    parts = [_condensed(about, explorer.quantities)]
    parts += [_condensed(explorer.trial(b, **scenario), explorer.quantities) for b in batches]
    fans, table, stakes, merits = map(np.concatenate, zip(*parts, strict=True))
    count, own = len(explorer.rivals), tr("Your rule")
    shown = [[*range(count), row] for row in range(count, len(fans))]
    names, columns = pd.Index([*explorer.rivals, own], dtype=object), pd.Index(["risk", "catch"])
    sentences = [
        table_sentence(pd.DataFrame(stakes[rows], names, columns), own, about.years, about.danger)
        for rows in shown
    ]
    scores = [explorer.score(merits[rows]) for rows in shown] if explorer.score else []
    return Outcome(about, fans, table, sentences, scores)


def _condensed(trial: Trial, quantities: Sequence[str]) -> tuple[Array, Array, Array, Array]:
    run = trial.run
    stakes = mse.probability("b_bmsy", below=trial.danger), mse.mean("catch")
    return (
        np.stack([fan(run[name].transpose(0, 2, 1)) for name in quantities], axis=1),
        np.transpose([measure(run, trial.years) for measure in trial.measures.values()]),
        np.transpose([measure(run, trial.years) for measure in stakes]),
        np.empty((len(run.rules), 0)) if trial.merits is None else trial.merits,
    )
