"""The call that fits the production model."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fishlab import require
from fishlab.assess.assessment import assessment_method
from fishlab.assess.diagnostics.blind_spots import blind_spots
from fishlab.assess.surplus.index_fit import moved_from_priors
from fishlab.assess.surplus.production import priors
from fishlab.assess.surplus.production.facts import as_setting, gathered
from fishlab.assess.surplus.production.influence import influence
from fishlab.assess.surplus.production.posterior import Posterior
from fishlab.assess.surplus.production.result import ProductionFit
from fishlab.assess.surplus.production.sampling import sample
from fishlab.assess.surplus.ranges import MIN_YEARS, Range, Switchable, assumed_resilience
from fishlab.assess.surplus.state_space import convergence_warnings, sampling
from fishlab.results import estimates_table
from fishlab.tables.series import (
    check_errors,
    check_series,
    index_columns,
    not_fitted,
    numeric_columns,
)

ByIndex = Range | float | Mapping[str, Range | float] | None


@assessment_method
def production(
    series: pd.DataFrame,
    resilience: str | None = None,
    *,
    r: Range | None = None,
    k: Range | None = None,
    start: Range | float = priors.START,
    shape: Range | float = priors.SHAPE,
    q: Switchable | float | Mapping[str, Switchable | float] = None,
    process_sd: Range | float = priors.PROCESS_SD,
    observation_sd: Range | float = priors.OBSERVATION_SD,
    catch_sd: float = 0.0,
    depensation: float = 0.0,
    known: Any = None,
    hyperstability: ByIndex = None,
    creep: ByIndex = None,
    reference_year: int | None = None,
    jabba: bool | Mapping[str, Any] = False,
    chains: int = 32,
    min_ess: float = 1000,
    max_rhat: float = 1.01,
    max_draws: int = 12_000,
    seed: require.Seed = None,
) -> ProductionFit:
    """Fit a state-space Schaefer, Fox or Pella–Tomlinson model, of the class of JABBA.

    With P = B/k, the shape m and g(P) = (r/2)·m/(m − 1)·P·(1 − P^(m − 1))::

        ln P[1]   ~ Normal(ln start, τ)
        ln P[t+1] ~ Normal(ln(P[t] + g(P[t]) − c[t]/k), τ)
        ln I[t]   ~ Normal(ln(q·k·P[t]), √(SE[t]² + σ²))

    Every range holds 95% of a lognormal prior; where one number is allowed, it fixes the value.
    By default nothing is assumed about the final state, nor about q. `track_record` says how far
    to believe the status. The posterior is sampled by MCMC.

    Parameters
    ----------
    series : DataFrame
        ``year``, ``catch``, and any of ``index``, ``index2``… and an absolute ``biomass``. At
        least 7 years, 5 of them with an observation. ``index_se``, ``index2_se``… are errors of
        the logarithm, and ``biomass_se`` is in the unit of the biomass.
    resilience : {"high", "medium", "low", "very low"}, optional
        Sets the range of r.
    r : (low, high), optional
        Twice Fmsy, at every shape.
    k : (low, high), optional
        By default a fiftyfold range, around the k at which MSY is 0.6 of the largest catch.
    start : (low, high) or float
        B/k in the first year.
    shape : float or (low, high)
        2 is Schaefer and 1 is Fox. The default puts Bmsy at 0.4·k.
    q : (low, high), float, or a dict of them by column, optional
        One range is that of the first index. By default q is flat in its logarithm.
    process_sd, observation_sd : (low, high) or float
        τ, and the σ of each column.
    catch_sd : float
        The SD of the true catch's logarithm about the reported one.
    depensation : float
        Below this B/k the surplus shrinks in proportion, and so does the F that counts as Fmsy.
    known : list, optional
        Facts from outside the series: each a `Known`, or a result of `lbspr`, `lbpa`, `lbb` or
        `integrated` whose samples are named by year. ``known_table()`` shows what each did.
    hyperstability : float, (low, high), or a dict of them by column, optional
        The index follows B to this power. Below 1 it stays high while the stock falls.
    creep : float, (low, high), or a dict of them by column, optional
        The yearly gain in catchability: 0.02 is 2%. Without a dict, either applies to every index.
        With either, q is the catchability at Bmsy in the last year.
    reference_year : int, optional
        For ``b_relative``. By default, the first year with an observation.
    jabba : bool or dict
        True follows JABBA 2.3.5: priors that are flat in q itself and gamma on 1/τ² and 1/σ², in
        place of ``process_sd`` and ``observation_sd``, and penalties on B/k, τ and σ. A dict also
        sets ``process_precision`` (shape, rate), ``fixed_sd`` (added to every SE), ``start_beta``
        (a, b) or ``process_from`` (a year). JABBA's r is ours times m/2.
    chains, min_ess, max_rhat, max_draws, seed
        As for `bsm`. Without its priors on the state, a few stocks need more draws.

    Returns
    -------
    ProductionFit
        Its summary ends with what an index determines best: ``b_relative``, the last biomass over
        that of the reference year, and ``trend``, its yearly change in the last five years.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.production(fl.example("pulpo/iquique"), resilience="high", seed=1)
    >>> round(fit["b_relative"], 1)
    1.4
    """
    series, warnings = _with_errors(series)
    first, last = series["year"].iloc[[0, -1]]
    if reference_year is not None:
        reference_year = require.whole(
            "reference_year", reference_year, at_least=first, at_most=last
        )
    facts, about_facts = gathered(known, series)
    settings: dict[str, Any] = {
        "resilience": resilience,
        "r": r,
        "k": k,
        "start": start,
        "shape": shape,
        "q": q,
        "process_sd": process_sd,
        "observation_sd": observation_sd,
        "catch_sd": require.number("catch_sd", catch_sd, at_least=0, at_most=1),
        "depensation": require.number("depensation", depensation, at_least=0, at_most=0.5),
        "reference_year": reference_year,
        "jabba": jabba,
        "known": as_setting(facts),
        "hyperstability": hyperstability,
        "creep": creep,
    }
    posterior, seed = Posterior(series, settings), require.resolve_seed(seed)
    chains, goal = sampling(chains, min_ess, max_rhat, max_draws)
    run = sample(posterior, chains, goal, seed)
    fit = ProductionFit._from_chains(
        posterior, run, method=production, settings=settings, seed=seed
    )
    changes = {"b_relative": fit.relative_to().iloc[-1, :3], "trend": fit.trend().iloc[:3]}
    warnings += about_facts + convergence_warnings(run, goal) + assumed_resilience(resilience, r)
    if facts:
        fit = replace(fit, _influence=(found := influence(fit)))
        warnings += found.warnings
    return replace(
        fit,
        estimates=pd.concat([fit.estimates, estimates_table(changes)]),
        warnings=(*warnings, *moved_from_priors(fit), *blind_spots(fit)),
    )


def _with_errors(given: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The checked series with a known error for every value of a column that has any; warnings."""
    series = check_series(given, MIN_YEARS)
    errors = [f"{column}_se" for column in index_columns(series) if f"{column}_se" in given]
    by_year = numeric_columns(given, ("year", *errors), "series").sort_values("year")
    series[errors] = by_year[errors].to_numpy(dtype=float)
    columns, warnings = priors.fitted_columns(series)
    for column in columns:
        warnings += check_errors(series, column)
    unused = [name for name in given.select_dtypes("number") if name not in series]
    return series, warnings + not_fitted(unused)
