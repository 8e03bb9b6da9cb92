"""Setting up and fitting one season."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import checks
from fishlab.assess.depletion import fitting
from fishlab.assess.depletion.likelihoods import LIKELIHOODS
from fishlab.assess.depletion.model import Model, timings
from fishlab.assess.depletion.result import DepletionFit, describe
from fishlab.assess.depletion.search import best_timings
from fishlab.assess.depletion.season import STEPS_PER_YEAR, Season, check_season
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.results import Z95

Surveys = dict[Any, fitting.Survey]


def depletion(
    season: pd.DataFrame | Sequence[pd.DataFrame],
    pulses: Sequence[int] | str = (),
    likelihood: str | Sequence[str] = "aplnormal",
    *,
    exits: Sequence[int] | None = None,
    transit: bool = False,
    step: str = "week",
    fixed: Mapping[str, float] | None = None,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    m_prior: tuple[float, float] | None = None,
    weight: tuple[float, float] | None = None,
    early_pulses: bool = False,
    max_pulses: int = 5,
    pulse_penalty: float = 8.0,
    profile: bool = True,
    _surveys: Surveys | None = None,
) -> DepletionFit:
    """Estimate abundance from how catch rates fall within a season (Roa-Ureta 2023, equation 1).

    The expected catch in numbers is k·E^α·N^β·e^(−M/2), where::

        N[t] = N0·e^(−Mt) + Σ P[j]·e^(−M(t − u[j])) − Σ C[i]·e^(−M(t − i − ½))

    sums over the entries that have arrived by step t and the catches before it.

    Parameters
    ----------
    season : DataFrame, or a pair for two fleets
        ``step``, ``effort``, ``catch`` (kg) and ``mean_weight`` (g); a second fleet may also be
        in ``effort2``, ``catch2`` and ``mean_weight2``.
    pulses : sequence of steps, or "search"
        When animals enter. "search" tries up to ``max_pulses`` entries in all steps, and keeps
        those that each lower 2·objective by more than ``pulse_penalty``. AIC's penalty of 2 would
        find entries in pure noise.
    likelihood : str, or one for each fleet
        apnormal, aplnormal, normal, lognormal, poisson, negbin, gamma, roblognormal or gumbel.
    exits : sequence of steps, optional
        One for each entry: when animals leave, in a number to be estimated or, if ``transit``,
        all that remain of that entry.
    step : {"day", "week", "month"}
        Sets the default bounds of M, 0.0001 to 0.5 a week.
    fixed, bounds : dict, optional
        A value, or (low, high), for any parameter of the summary.
    m_prior : (M, standard error), optional
        A lognormal prior, such as ``hoenig(longevity)``.
    weight : (mean, SD), optional
        The weight in g that turns initial numbers into biomass; by default, the first step's.
    early_pulses : bool
        Follow CatDyn, in which two or more entries each act one step before their label.
    profile : bool
        False tests only whether the interval of N0 is open, and is quicker.

    Returns
    -------
    DepletionFit

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.depletion(fl.example("yucatan/maya_2000"), pulses=[32])
    >>> round(fit.aic, 2), fit.identified
    (9.86, False)
    """
    data = check_season(season)
    searching = isinstance(pulses, str) and checks.choice("pulses", pulses, ["search"]) == "search"
    entries = () if searching else _steps("pulses", pulses, data)
    leaving = None if exits is None else _exit_steps(exits, pulses, data, searching)
    if transit and leaving is None:
        raise InputError(tr("transit=True needs exits, one for each entry."))
    if searching and early_pulses:
        raise InputError(tr("The search places entries on time; leave out early_pulses."))
    model = Model(
        data,
        _likelihoods(likelihood, data.fleets),
        len(entries),
        0 if leaving is None or transit else len(entries),
        checks.choice("step", step, STEPS_PER_YEAR),
        m_prior=None if m_prior is None else checks.pair("m_prior", m_prior, above=0),
    )
    model = replace(model, limits=_limits(model.names, fixed or {}, bounds or {}))
    spare = _spare_data(model)
    table, hint = None, None
    if searching:
        most = min(checks.whole("max_pulses", max_pulses, at_least=0, at_most=20), spare // 2)
        entries, hint, table = _search(
            model, most, checks.number("pulse_penalty", pulse_penalty, at_least=0)
        )
        model = replace(model, entries=len(entries))

    def indices(steps: Sequence[int]) -> Array:
        return np.array([steps], dtype=float) - data.steps[0] + 1

    early = checks.flag("early_pulses", early_pulses) and len(entries) > 1
    timing = timings(
        indices(entries), None if leaving is None else indices(leaving), transit, early
    )
    guide = fitting.guide(model)
    surveys = {} if _surveys is None else _surveys
    key = (guide.likelihoods, entries)
    if key not in surveys:
        first = fitting.first_survey(guide, timing, fitting.PROFILE_POINTS if profile else 2, hint)
        surveys[key] = fitting.settle(guide, timing, first)
    survey = surveys[key]
    if guide.likelihoods != model.likelihoods:
        model = fitting.bounded_dispersion(model, timing, survey.x[[survey.best()]])
        survey = fitting.settle(model, timing, survey)
    if profile and model.free[1]:
        survey = fitting.refine_profile(model, timing, survey)

    if weight is None:
        spread = data.table.get("mean_weight_sd", pd.Series([0.0])).bfill().fillna(0)
        weight = data.mean_weight()[0], spread.iloc[0]
    settings = {
        "likelihood": model.likelihoods,
        "exits": leaving,
        "transit": transit,
        "step": model.step,
        "fixed": dict(fixed or {}),
        "bounds": dict(bounds or {}),
        "m_prior": m_prior,
        "weight": checks.pair("weight", weight, at_least=0),
        "early_pulses": early,
    }
    fit = describe(model, timing, survey, weight, pulses=entries, settings=settings, search=table)
    if not profile and fit.identified and model.free[1]:
        # Two points are too few to place the ends, so the Hessian's interval stands in.
        spread = np.exp(Z95 * fit.standard_errors["n0"] / fit["n0"])
        fit.estimates.loc["n0", ["lower", "upper"]] = fit["n0"] / spread, fit["n0"] * spread
    return fit


def _steps(name: str, given: Any, data: Season) -> tuple[int, ...]:
    first, last = data.steps[[0, -1]]
    steps = [
        checks.whole(name, step)
        for step in np.ravel(np.array(() if given is None else given, dtype=object))
    ]
    outside = [step for step in steps if not first <= step <= last]
    if outside:
        raise InputError(
            tr(
                "{name} has step {steps}, outside the season, which runs from {first} to {last}.",
                name=name,
                steps=checks.listing(outside),
                first=first,
                last=last,
            )
        )
    if name == "pulses" and len(set(steps)) < len(steps):
        raise InputError(tr("pulses names one step twice; two entries there cannot be told apart."))
    return tuple(steps)


def _exit_steps(exits: Any, pulses: Any, data: Season, searching: bool) -> tuple[int, ...]:
    leaving = _steps("exits", exits, data)
    entries = () if searching else _steps("pulses", pulses, data)
    if len(leaving) != len(entries) or any(v <= u for u, v in zip(entries, leaving, strict=True)):
        raise InputError(tr("exits needs one step for each entry in pulses, and later than it."))
    return leaving


def _likelihoods(given: str | Sequence[str], fleets: int) -> tuple[str, ...]:
    names = list(given) if isinstance(given, list | tuple) else [given] * fleets
    if len(names) != fleets:
        raise InputError(
            tr("Give one likelihood, or one for each of the {count} fleets.", count=fleets)
        )
    return tuple(checks.choice("likelihood", name, LIKELIHOODS) for name in names)


def _limits(
    names: list[str], fixed: Mapping[str, float], bounds: Mapping[str, tuple[float, float]]
) -> dict[str, tuple[float, float]]:
    limits = {
        checks.choice("bounds", name, names): checks.interval(name, ends, above=0)
        for name, ends in bounds.items()
    }
    for given, value in fixed.items():
        name = checks.choice("fixed", given, names)
        if name in limits:
            raise InputError(tr("{name} is both fixed and bounded. Choose one.", name=name))
        limits[name] = (checks.number(name, value, above=0),) * 2
    return limits


def _spare_data(model: Model) -> int:
    """Observations beyond the parameters. Each fleet must also support its own."""
    counts = [int((fleet.catch > 0).sum()) for fleet in model.fleets]
    own = [int(model.free[fleet.k : fleet.k + 3].sum()) for fleet in model.fleets]
    for found, needed in [(sum(counts), int(model.free.sum())), *zip(counts, own, strict=True)]:
        if found <= needed or len(model.total_catch) < 3:
            raise InputError(
                tr(
                    "There are more parameters than the data can support: {needed} to estimate "
                    "from {found} steps with catch. Use fewer pulses, or fix some parameters.",
                    needed=needed,
                    found=found,
                )
            )
    return sum(counts) - int(model.free.sum()) - 1


def _search(model: Model, most: int, penalty: float) -> tuple[tuple[int, ...], Array, pd.DataFrame]:
    """Score the best timing of each size under the model's own likelihood."""
    rows, hints = [], []
    for count, found in enumerate(best_timings(model, most)):
        sized, timing = (
            replace(model, entries=count),
            timings(np.array([found.entries], dtype=float)),
        )
        sized = fitting.bounded_dispersion(sized, timing, found.x[None])
        best = fitting.descend(sized, timing, fitting.with_dispersion(sized, timing, found.x[None]))
        aic = 2 * sized.objective(best.x, timing, penalised=False)[0][0] + 2 * sized.free.sum()
        steps = tuple(int(model.season.steps[u - 1]) for u in found.entries)
        rows.append((steps, aic, 2 * best.value[0] + 2 * model.free.sum() + penalty * count))
        hints.append(found.x[None])
    table = pd.DataFrame(rows, columns=["pulses", "aic", "score"]).rename_axis("entries")
    chosen = int(table["score"].argmin())
    return table["pulses"][chosen], hints[chosen], table
