"""The index: the catch rate that the whole logbook's mix of trips would have had in each year.

    rate = P(a catch) × E[rate, given a catch]
    logit P = year + Σ factors                   ln E = year + Σ factors

Without zeros P is 1. The second part is lognormal or gamma.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd
from scipy import sparse
from scipy.linalg import block_diag
from scipy.special import expit

from fishlab.inputs.standardise.glm import Glm, fit_glm
from fishlab.numerics import Array


@dataclass(frozen=True, eq=False)
class Design:
    """``levels`` has a categorical column for the year, and then for each factor."""

    levels: pd.DataFrame

    @cached_property
    def columns(self) -> pd.MultiIndex:
        pairs = [(name, level) for name, v in self.levels.items() for level in v.cat.categories]
        return pd.MultiIndex.from_tuples(pairs, names=["factor", "level"])

    @cached_property
    def ones(self) -> sparse.csr_array:
        """(trip, level), with every level of every factor."""
        sizes = [len(values.cat.categories) for _, values in self.levels.items()]
        codes = np.transpose([values.cat.codes for _, values in self.levels.items()])
        places = (codes + np.cumsum([0, *sizes[:-1]])).ravel()
        starts = np.arange(0, len(places) + 1, len(sizes))
        return sparse.csr_array((np.ones(len(places)), places, starts))

    def of(self, factor: str) -> Array:
        return np.asarray(self.columns.get_level_values(0) == factor)

    def fit(self, rows: Array, y: Array, family: str) -> tuple[Glm, Array, Array]:
        """The fit, and the effect of every level with their covariance.

        Each factor's commonest level has an effect of 0, and so has one that these rows lack.
        """
        X = self.ones[rows]
        free = (counts := X.sum(axis=0)) > 0
        for name in self.levels.columns[1:]:
            free[np.where(self.of(name), counts, -1).argmax()] = False
        glm = fit_glm(X[:, free], y[rows], family)
        effects, covariance = np.zeros(len(free)), np.zeros((len(free), len(free)))
        effects[free], covariance[np.ix_(free, free)] = glm.coefficients, glm.covariance
        return glm, effects, covariance


@dataclass(frozen=True, eq=False)
class Standardised:
    """By year, the ``index`` and its log ``se``; by level, the log ``effects``; and the fits."""

    index: Array
    se: Array
    effects: Array
    parts: dict[str, Glm]


def standardised(design: Design, rate: Array, family: str) -> Standardised:
    caught, years = rate > 0, design.of("year")
    y = np.log(np.where(caught, rate, 1)) if family == "lognormal" else rate
    positive, size, covariance = design.fit(caught, y, family)
    parts, odds, uncertain = {family: positive}, np.where(years, np.inf, 0), 0 * covariance
    if not caught.all():
        every = np.ones_like(caught)
        parts["binomial"], odds, uncertain = design.fit(every, caught.astype(float), "binomial")
    others = design.ones[:, ~years]
    lift = positive.dispersion / 2 if family == "lognormal" else 0
    usual, chance = np.exp(others @ size[~years] + lift), others @ odds[~years]
    index, slopes = np.empty(years.sum()), np.zeros((years.sum(), 2, len(years)))
    for year in range(len(index)):
        p = expit(odds[year] + chance)
        index[year] = np.exp(size[year]) * np.mean(p * usual)
        shares = p * usual / (p @ usual)
        for part, weights in enumerate((shares, shares * (1 - p))):
            slopes[year, part, year], slopes[year, part, ~years] = weights.sum(), weights @ others
    # Against the mean of all years: an error that they share only changes the catchability.
    slopes = (slopes - slopes.mean(axis=0)).reshape(len(index), -1)
    se = np.sqrt(np.abs(np.vecdot(slopes @ block_diag(covariance, uncertain), slopes)))
    typical = np.mean(design.ones[:, years] @ odds[years] + chance)
    effects = size.copy()
    effects[~years] += np.log(expit(typical - chance.mean() + odds[~years]))
    return Standardised(index, se, effects, parts)
