"""The industrial stock's monitoring, and MESTOCK refitted to it: the other branch of Annex 4.

The annex prints how the data are simulated, and the weights that they get. The assessment's past
data, its priors and the survey's selectivity are not printed, and are reconstructed here.
"""

from dataclasses import dataclass, field, replace
from functools import lru_cache
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.assess.integrated import search
from fishlab.assess.integrated.design import Design
from fishlab.assess.integrated.objective import Objective
from fishlab.kernels.curves import double_normal, length_key
from fishlab.kernels.population import survivorship
from fishlab.mse.estimators.integrated import observations
from fishlab.numerics import Array
from fishlab.studies.camaron import conditioning as facts
from fishlab.studies.camaron import indicators
from fishlab.studies.camaron.conditioning import LIFE, RECRUITMENT_SD, Conditioning

# The assessment had 80 quarters, and the projection starts with the last of them.
PAST_QUARTERS = 79
SURVEY_PEAK, SURVEY_LEFT = 7.0, 1.0
SETTINGS: dict[str, Any] = {
    "conventions": "mestock",
    "linf": LIFE.linf,
    "k": 4 * LIFE.k,
    "m": 4 * LIFE.m,
    "l50": LIFE.l50,
    "l95": LIFE.l95,
    "weight": LIFE.weight,
    "spawning_time": LIFE.spawning_time,
    "steepness": 1.0,
    "recruitment_sd": RECRUITMENT_SD,
    "catch_sd": 0.05,
    "index_sd": 0.2,
    "survey_sd": 0.3,
    "sample_size": 50,
}
PRIORS = {
    "first_length": (facts.RECRUIT_LENGTH, 0.1),
    "cv": (facts.LENGTH_CV, 0.2),
    "peak": (facts.CAPTURE_LENGTH, 0.2),
    "left": (1.3, 0.5),
    "right": 1000,
}
SURVEY_PRIORS = {
    "survey_peak": (SURVEY_PEAK, 0.2),
    "survey_left": (SURVEY_LEFT, 0.5),
    "survey_right": 1000,
}


def monitoring(stock: Conditioning) -> mse.Observation:
    """Each quarter: the catch, CPUE and 300 shrimp; and a survey with 250."""
    return mse.Observation(
        0.2,
        length_key(stock.length, facts.LENGTH_CV * stock.length, facts.EDGES),
        300,
        survey=double_normal(stock.length, SURVEY_PEAK, SURVEY_LEFT, np.inf),
        survey_sd=0.3,
        survey_sample_size=250,
    )


def _past(stock: Conditioning) -> mse.Simulation:
    """Synthetic quarters in which F rises, and whose last cohorts are the starting numbers."""
    rng, (last_f, numbers) = np.random.default_rng(2024), stock.start
    selectivity = stock.population.vulnerability.reshape(-1, stock.ages).mean(axis=0)
    population = replace(stock.population, selectivity=selectivity)
    fishing, recruiting = (np.resize(np.roll(each, -1), PAST_QUARTERS) for each in stock.seasons)
    F = np.linspace(0.3, 1, PAST_QUARTERS) * last_f * fishing * rng.lognormal(0, 0.2, PAST_QUARTERS)
    R = population.R0 * rng.lognormal(recruiting - RECRUITMENT_SD**2 / 2, RECRUITMENT_SD)
    left = survivorship(population.total_mortality(last_f), plus_group=True)
    cohorts = np.atleast_2d(numbers).mean(axis=0) / left
    F[-stock.ages :], R[1 - stock.ages :] = last_f, cohorts[:0:-1]
    model = mse.AgeModel(
        population, past_f=F, start_f=F[0], past_recruits=R, q=indicators.CPUE_SCALE
    )
    return mse.simulate(
        model,
        {"": mse.Regulated()},
        observation=monitoring(stock),
        years=1,
        replicates=1,
        keep_lengths=True,
        seed=rng,
    )


def past_data(stock: Conditioning) -> dict[str, Array]:
    return {name: values[0, :, :PAST_QUARTERS] for name, values in _past(stock).observed.items()}


def synthetic_history() -> tuple[pd.DataFrame, pd.DataFrame, pd.Series]:
    """The reconstructed industrial stock's **synthetic** quarters of 2006–2024.

    Returns
    -------
    lengths, series : DataFrame
        For `fishlab.integrated`: counts by class (cm), and the catch (t) and CPUE (lb/day).
    truth : Series
        Each year's mean spawning biomass (t).

    Examples
    --------
    >>> lengths, series, truth = synthetic_history()
    >>> len(series), int(lengths[2024, 4].sum())
    (76, 300)
    """
    run, whole_years = _past(Conditioning()), slice(PAST_QUARTERS % 4, PAST_QUARTERS)
    seen = {name: values[0, 0, whole_years] for name, values in run.observed.items()}
    times = pd.MultiIndex.from_product([range(2006, 2025), range(1, 5)], names=["year", "step"])
    midpoints = pd.Index((facts.EDGES[1:] + facts.EDGES[:-1]) / 2, name="length")
    return (
        pd.DataFrame(seen["lengths"].T, midpoints, times),
        pd.DataFrame({name: seen[name] for name in ("catch", "index")}, times).reset_index(),
        pd.Series(run["biomass"][0, 0, whole_years], times).groupby("year").mean(),
    )


@dataclass(frozen=True, eq=False)
class Mestock(mse.IntegratedEstimator):
    """As in the annex, the last four quarters' estimates are judged by fixed reference points."""

    past: dict[str, Array] = field(default_factory=dict)
    first_fit: tuple[Objective, Array] | None = None
    fmsy: float = 1.0
    bmsy: float = 1.0

    def with_past(self, series: dict[str, Array]) -> dict[str, Array]:
        return {
            name: np.concatenate([self.past[name].repeat(len(values), axis=0), values], axis=1)
            for name, values in series.items()
        }

    def before(self) -> tuple[Objective, Array] | None:
        return self.first_fit

    def estimate(self, details: dict[str, Array]) -> mse.Estimate:
        status = details["estimated_mean_biomass"] / self.bmsy
        return mse.Estimate(status, np.array(self.fmsy), "f", details)


@lru_cache(maxsize=4)
def mestock(stock: Conditioning, setup: str) -> Mestock:
    """The annex simulates a survey but passes none of it on, so only "corrected" fits it."""
    uses = ("catch", "index", *("survey", "survey_lengths") * (setup != "report"))
    priors = PRIORS | (SURVEY_PRIORS if "survey" in uses else {})
    settings: dict[str, Any] = SETTINGS | {"priors": priors, "ages": stock.ages}
    past = past_data(stock)
    seen = observations({name: past[name] for name in ("lengths", *uses)}, facts.EDGES)
    objective, found, _ = search.fit(Design(**settings, steps_per_year=4), seen)
    return Mestock(settings, facts.EDGES, uses, past, (objective, found.x), *stock.reference[:2])
