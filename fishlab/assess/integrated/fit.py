"""The call that fits the integrated model."""

from collections.abc import Mapping
from dataclasses import fields, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import assessment_method
from fishlab.assess.integrated import describe, search
from fishlab.assess.integrated.design import Design
from fishlab.assess.integrated.result import IntegratedFit
from fishlab.assess.integrated.tables import Aligned, align
from fishlab.assess.integrated.warnings import held_and_covariance, qualified
from fishlab.assess.length.length_fit import labelled
from fishlab.language import Code, input_error, tr
from fishlab.tables.lengths import check_lengths, check_scale
from fishlab.tables.life import takes_life
from fishlab.tables.sample_times import sample_name

# How well a survey of absolute biomass is taken to be calibrated.
ABSOLUTE_Q = 1.0, 0.2


@takes_life
@assessment_method
def integrated(
    lengths: pd.DataFrame,
    series: pd.DataFrame | None = None,
    *,
    linf: float,
    k: float,
    m: float,
    l50: float,
    l95: float,
    t0: float = 0.0,
    weight: tuple[float, float] = (1.0, 3.0),
    cv: float = 0.1,
    steepness: float = 0.8,
    catch_sd: float = 0.1,
    index_sd: float = 0.2,
    survey_sd: float = 0.3,
    survey_lengths: pd.DataFrame | pd.Series | None = None,
    likelihood: str | None = None,
    sample_size: float | tuple[float, float] | None = None,
    selectivity: str | None = None,
    deviations: str | None = None,
    recruitment_sd: float | None = None,
    target: float = 0.4,
    steps_per_year: int | None = None,
    conventions: str = "fishlab",
    priors: Mapping[str, Any] | None = None,
    ages: int | None = None,
    recruit_lag: int = 1,
    spawning_time: float = 0.0,
    survey_time: float = 0.5,
    sd_intercept: float = 0.0,
) -> IntegratedFit:
    """Fit an age-structured stock to lengths and, where they exist, catch, CPUE and a survey.

    Fish grow by von Bertalanffy's curve, die at Z = M + F·S and recruit by Beverton and Holt's.
    F and a recruitment deviation are estimated for every step, so no equilibrium is assumed. Catch
    and indices are lognormal around Baranov's catch and the selected biomass at mid-step.

    Parameters
    ----------
    lengths : DataFrame
        Counts from the catch, by class midpoint. The columns are years; or years and steps, as
        (2020, 3), "2020-3" or 2020.5. Years may be missing.
    series : DataFrame, optional
        ``year``, perhaps ``step``, and any of ``catch`` (weight), ``index`` (CPUE) and one survey:
        ``survey``, ``index2``, or an absolute ``biomass``. Each may lack years, and a column of
        errors such as ``index_se``.
    linf, k, t0, m : float
        Growth and natural mortality, per year whatever the step.
    l50, l95 : float
        Maturity.
    weight : (a, b)
        Weight is a·length^b. Only b matters, but for the unit of ``r0``.
    cv, sd_intercept : float
        The SD of length at age is sd_intercept + cv·length.
    steepness : float
    catch_sd, index_sd, survey_sd : float
        Of the logarithm, where the series gives no error.
    survey_lengths : DataFrame, optional
        With them the survey has its own selectivity; otherwise, the fleet's.
    likelihood : {"dirichlet", "multinomial"}, optional
        The default Dirichlet-multinomial estimates how many independent fish a sample is worth.
    sample_size : float or (fishery, survey), optional
        Or say so yourself: each sample is then multinomial with this size.
    selectivity : {"logistic", "domed"}, optional
    deviations : {"laplace", "penalised"}, optional
        By default they are integrated out, and their SD is estimated. Penalised is quicker.
    recruitment_sd : float, optional
        Fixes that SD. Penalised deviations take 0.6 without it.
    target : float
        The B/B0 that stands for Bmsy.
    steps_per_year : int, optional
        By default, that of the data. Yearly data can also be fitted in shorter steps.
    conventions : {"fishlab", "mestock", "lime"}
        The last two repeat those programs, and set the defaults of the options above.
    priors : dict, optional
        By name in the summary: a number fixes a parameter, and (median, log SD) is its prior.
        ``cv`` and ``first_length``, the mean length of the first age, can be named too.
    ages, recruit_lag : int, optional
        In steps. By default, ages run until 1% of the fish are left.
    spawning_time, survey_time : float
        The share of a step that passes before each.
    life : optional
        As for `lbspr`.

    Returns
    -------
    IntegratedFit

    Examples
    --------
    >>> import fishlab as fl
    >>> tables = fl.example("reineta/synthetic_lengths"), fl.example("reineta/synthetic_series")
    >>> life = dict(linf=58.8, k=0.19, m=0.32, l50=37, l95=43, cv=0.06)
    >>> fit = fl.integrated(*tables, **life, selectivity="domed")
    >>> bool(0.3 < fit["depletion"] < 0.6)
    True
    """
    settings = {name: value for name, value in locals().items() if name != "lengths"}
    if steps_per_year is not None:
        steps_per_year = require.whole("steps_per_year", steps_per_year, at_least=1, at_most=12)
    data, samples = align(lengths, series, survey_lengths, steps_per_year), check_lengths(lengths)
    settings["steps_per_year"] = data.steps_per_year
    design = Design(**{field.name: settings[field.name] for field in fields(Design)})
    warnings = list(data.warnings)
    warnings += check_scale(samples, linf, linf * (1 + 3 * cv)) + _suitability(design, data)
    if data.absolute and "catch" in data.observations.totals:
        design = replace(design, priors={"survey_q": ABSOLUTE_Q} | dict(priors or {}))

    objective, found, hessian = search.fit(design, data.observations)
    x, converged = found.x[0], bool(found.converged[0])
    held, variance = held_and_covariance(objective, x, hessian)
    tables = describe.estimates(objective, x, variance, data.years, data.steps_per_year, target)
    counts = samples.frame().set_axis(list(map(sample_name, samples.samples)), axis=1)
    fit = IntegratedFit(
        method=integrated,
        lengths=labelled(counts, lengths),
        objective=objective,
        point=x,
        covariance=variance,
        **tables,
        **describe.fitted(objective, x, data.years[0], data.steps_per_year),
        settings=settings,
        diagnostics={"converged": converged, "objective": float(found.value[0])},
        warnings=tuple(warnings),
    )
    return qualified(fit, held)


def _suitability(design: Design, data: Aligned) -> list[str]:
    """Refuse data that these settings cannot fit, and warn of those that they fit badly."""
    seen, warnings = data.observations, list[str]()
    catch = seen.totals.get("catch")
    if not design.habits.walk and (catch is None or np.isnan(catch).any()):
        raise input_error(
            "MESTOCK needs a catch in every step. Give them, or leave conventions out."
        )
    fish = seen.lengths["lengths"].sum(axis=-1)
    if design.sample_size is None and fish.max() < 2:
        raise input_error(
            "The lengths are shares, not counts. Give {name}: about how many independent fish "
            "each sample is worth.",
            name=Code("sample_size"),
        )
    if design.life.m > 1:
        warnings.append(
            tr(
                "With M = {m:.2g} in each step, a cohort passes through very few ages. Compare "
                "with lengths grouped by quarter or month. In Python: raise steps_per_year.",
                m=design.life.m,
            )
        )
    return warnings
