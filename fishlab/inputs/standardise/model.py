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
        """The fit, and the effect of every level, and which levels have a coefficient.

        Each factor's commonest level has an effect of 0, and so has one that these rows lack.
        """
        X = self.ones[rows]
        free = (counts := X.sum(axis=0)) > 0
        for name in self.levels.columns[1:]:
            free[np.where(self.of(name), counts, -1).argmax()] = False
        largest = max((self.of(name)[free] for name in self.levels), key=np.count_nonzero)
        glm, effects = fit_glm(X[:, free], y[rows], family, largest), np.zeros(len(free))
        effects[free] = glm.coefficients
        return glm, effects, free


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
    positive, size, free = design.fit(caught, y, family)
    parts, odds, fitted = {family: positive}, np.where(years, np.inf, 0), [free]
    if not caught.all():
        every = np.ones_like(caught)
        parts["binomial"], odds, free = design.fit(every, caught.astype(float), "binomial")
        fitted.append(free)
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
    slopes -= slopes.mean(axis=0)
    variances = [glm.variance(slopes[:, i, fitted[i]]) for i, glm in enumerate(parts.values())]
    se = np.sqrt(np.abs(np.sum(variances, axis=0)))
    typical = np.mean(design.ones[:, years] @ odds[years] + chance)
    effects = size.copy()
    effects[~years] += np.log(expit(typical - chance.mean() + odds[~years]))
    return Standardised(index, se, effects, parts)
