"""Fitting one season."""

from collections.abc import Mapping, Sequence

import pandas as pd

from fishlab import require
from fishlab.assess.assessment import assessment_method
from fishlab.assess.depletion import fitting
from fishlab.assess.depletion.describe import describe
from fishlab.assess.depletion.objective import AT_N0
from fishlab.assess.depletion.problem import Problem, set_up
from fishlab.assess.depletion.result import DepletionFit
from fishlab.tables.season import check_season


@assessment_method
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
) -> DepletionFit:
    """Estimate abundance from how catch rates fall within a season (Roa-Ureta 2023, equation 1).

    The expected catch in numbers is k·E^α·N^β·e^(−M/2), where::

        N[t] = N0·e^(−Mt) + Σ P[j]·e^(−M(t − u[j])) − Σ C[i]·e^(−M(t − i − ½))

    sums over the entries that have arrived by step t and the catches before it.

    Parameters
    ----------
    season : DataFrame, or a pair for two fleets
        ``step``, ``effort``, ``catch`` (kg) and ``mean_weight`` (g); a second fleet may also be
        in ``effort2``, ``catch2`` and ``mean_weight2``. If no mean weight is given at all, the
        catch is in individuals.
    pulses : sequence of steps, or "search"
        When animals enter. "search" tries all steps.
    likelihood : str, or one for each fleet
        apnormal, aplnormal, normal, lognormal, poisson, negbin, gamma, roblognormal or gumbel.
    exits : sequence of steps, optional
        One for each entry: when animals leave, in a number to be estimated.
    transit : bool
        At each exit, all that remain of its entry leave.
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
    max_pulses, pulse_penalty : int, float
        A search keeps up to this many entries, each of which must lower 2·objective by more than
        the penalty. AIC's penalty of 2 would find entries in pure noise.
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
    problem = set_up(
        check_season(season),
        pulses,
        likelihood,
        exits=exits,
        transit=transit,
        step=step,
        fixed=fixed,
        bounds=bounds,
        m_prior=m_prior,
        weight=weight,
        early_pulses=early_pulses,
        max_pulses=max_pulses,
        pulse_penalty=pulse_penalty,
    )
    return solve([problem], profile)[0]


def solve(problems: Sequence[Problem], profile: bool) -> list[DepletionFit]:
    """Fit variants of one season. Those with one guide and timing share its optimum."""
    points = fitting.PROFILE_POINTS if require.flag("profile", profile) else 2
    keys, starts = [], {}
    for problem in problems:
        guide = fitting.guide(problem.model)
        keys.append(key := (guide.likelihoods, problem.pulses))
        if key not in starts:
            starts[key] = fitting.spread_out(guide, problem.timing, points, problem.hint)
    guided = dict(zip(starts, fitting.explore(list(starts.values())), strict=True))
    runs = fitting.settle([problem.model for problem in problems], [guided[k] for k in keys])
    if profile:
        runs = [fitting.refine_profile(r) if r.model.free[AT_N0] else r for r in runs]
    return [describe(depletion, *pair, profile) for pair in zip(problems, runs, strict=True)]
