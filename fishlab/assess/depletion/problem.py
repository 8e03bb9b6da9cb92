"""From a user's arguments to a model that can be fitted."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.depletion.derivatives import LIKELIHOODS
from fishlab.assess.depletion.objective import Model
from fishlab.assess.depletion.search import search
from fishlab.kernels.depletion import timings
from fishlab.language import Code, input_error
from fishlab.numerics import Array
from fishlab.tables.season import STEPS_PER_YEAR, Season, is_weighed


@dataclass(frozen=True, eq=False)
class Problem:
    """After a search, ``hint`` is the best x that it found and ``search`` holds its scores."""

    model: Model
    timing: Array
    pulses: tuple[int, ...]
    settings: dict[str, Any]
    hint: Array | None
    search: pd.DataFrame | None


def set_up(
    data: Season,
    pulses: Sequence[int] | str,
    likelihood: str | Sequence[str],
    *,
    exits: Sequence[int] | None,
    transit: bool,
    step: str,
    fixed: Mapping[str, float] | None,
    bounds: Mapping[str, tuple[float, float]] | None,
    m_prior: tuple[float, float] | None,
    weight: tuple[float, float] | None,
    early_pulses: bool,
    max_pulses: int,
    pulse_penalty: float,
) -> Problem:
    """The arguments are those of `fishlab.depletion`."""
    searching = isinstance(pulses, str) and require.choice("pulses", pulses, ["search"]) == "search"
    entries = () if searching else _steps("pulses", pulses, data)
    leaving = None if exits is None else _exit_steps(exits, entries, data)
    if transit and leaving is None:
        raise input_error("transit=True needs exits, one for each entry.")
    if searching and early_pulses:
        raise input_error("The search places entries on time; leave out early_pulses.")
    model = Model(
        data,
        _likelihoods(likelihood, data.fleets),
        entries=len(entries),
        exits=0 if leaving is None or transit else len(entries),
        step=require.choice("step", step, STEPS_PER_YEAR),
        m_prior=None if m_prior is None else require.pair("m_prior", m_prior, above=0),
    )
    model = replace(model, limits=require.parameter_limits(model.names, fixed, bounds))
    spare = _spare_data(model)
    table, hint = None, None
    if searching:
        most = min(require.whole("max_pulses", max_pulses, at_least=0, at_most=20), spare // 2)
        penalty = require.number("pulse_penalty", pulse_penalty, at_least=0)
        entries, hint, table = search(model, most, penalty)
        model = replace(model, entries=len(entries))

    def indices(steps: Sequence[int]) -> Array:
        return np.array([steps], dtype=float) - data.steps[0] + 1

    early = require.flag("early_pulses", early_pulses) and len(entries) > 1
    gone = None if leaving is None else indices(leaving)
    timing = timings(indices(entries), gone, transit=transit, early=early)
    weight = data.first_weight if weight is None and is_weighed(data.table) else weight
    settings = {
        "likelihood": model.likelihoods,
        "exits": leaving,
        "transit": transit,
        "step": model.step,
        "fixed": dict(fixed or {}),
        "bounds": dict(bounds or {}),
        "m_prior": m_prior,
        "weight": None if weight is None else require.pair("weight", weight, at_least=0),
        "early_pulses": early,
    }
    return Problem(model, timing, entries, settings, hint, table)


def _steps(name: str, given: Any, data: Season) -> tuple[int, ...]:
    first, last = data.steps[[0, -1]]
    listed = np.ravel(np.array(() if given is None else given, dtype=object))
    steps = [require.whole(name, step) for step in listed]
    outside = [step for step in steps if not first <= step <= last]
    if outside:
        raise input_error(
            "{name} has step {steps}, outside the season, which runs from {first} to {last}.",
            name=Code(name),
            steps=require.listing(outside),
            first=first,
            last=last,
        )
    if name == "pulses" and len(set(steps)) < len(steps):
        raise input_error(
            "The entries name one step twice; two entries there cannot be told apart."
        )
    return tuple(steps)


def _exit_steps(exits: Any, entries: tuple[int, ...], data: Season) -> tuple[int, ...]:
    leaving = _steps("exits", exits, data)
    if len(leaving) != len(entries) or any(v <= u for u, v in zip(entries, leaving, strict=True)):
        raise input_error("exits needs one step for each entry in pulses, and later than it.")
    return leaving


def _likelihoods(given: str | Sequence[str], fleets: int) -> tuple[str, ...]:
    names = list(given) if isinstance(given, list | tuple) else [given] * fleets
    if len(names) != fleets:
        raise input_error(
            "Give one likelihood, or one for each of the {count} fleets.", count=fleets
        )
    return tuple(require.choice("likelihood", name, LIKELIHOODS) for name in names)


def _spare_data(model: Model) -> int:
    """Observations beyond the parameters. Each fleet must also support its own."""
    counts = [int((fleet.catch > 0).sum()) for fleet in model.fleets]
    own = [int(model.free[[f.k, f.alpha, f.beta]].sum()) for f in model.fleets]
    for found, needed in [(sum(counts), int(model.free.sum())), *zip(counts, own, strict=True)]:
        if found <= needed or len(model.total_catch) < 3:
            raise input_error(
                "There are more parameters than the data can support: {needed} to estimate from "
                "{found} steps with catch. Use fewer entries, or fix some parameters.",
                needed=needed,
                found=found,
            )
    return sum(counts) - int(model.free.sum()) - 1
