"""Fitting the GLMs of the index. A trip has one level of each factor, so the design is sparse."""

from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import linalg, sparse
from scipy.special import expit

from fishlab.kernels.index import delta_index
from fishlab.numerics import Array

# The precisions of two priors at 0. The first moves nothing, and only keeps the equations solvable.
# The second holds finite the odds of a level that always catches, or never does.
RIDGE, SEPARATED = 1e-8, 0.01
ITERATIONS = 100


class Information:
    """A GLM's information matrix, in which each factor's own block is diagonal.

    That of the largest, whose columns are ``absorbed``, is eliminated first. The dense matrix that
    is left has only the other levels, so the time grows with the vessels and not with their cube.
    """

    def __init__(self, matrix: sparse.csr_array, absorbed: Array) -> None:
        self.absorbed, self.diagonal = absorbed, matrix.diagonal()[absorbed]
        across = matrix[absorbed][:, ~absorbed]
        self.shares = (sparse.diags_array(1 / self.diagonal) @ across).tocsr()
        self.rest = linalg.lu_factor(
            (matrix[~absorbed][:, ~absorbed] - across.T @ self.shares).toarray()
        )

    def solve(self, right: Array) -> Array:
        """For one right-hand side, or for one in each column."""
        own, found = right[self.absorbed], np.empty(right.shape)
        rest = linalg.lu_solve(self.rest, right[~self.absorbed] - self.shares.T @ own)
        found[~self.absorbed] = rest
        found[self.absorbed] = (own.T / self.diagonal).T - self.shares @ rest
        return found

    def inverse_diagonal(self) -> Array:
        inverse = linalg.lu_solve(self.rest, np.eye(self.shares.shape[1]))
        found = np.empty(len(self.absorbed))
        found[~self.absorbed] = np.diag(inverse)
        through = self.shares.multiply(self.shares @ inverse).sum(axis=1)
        found[self.absorbed] = 1 / self.diagonal + through
        return found


@dataclass(frozen=True, eq=False)
class Glm:
    """``deviations`` are the deviance residuals, not yet standardised."""

    coefficients: Array
    information: Information
    dispersion: float
    deviations: Array
    explained: float
    converged: bool

    def variance(self, jacobian: Array) -> Array:
        """Of the sums of the coefficients that each row of ``jacobian`` weighs."""
        return self.dispersion * np.vecdot(jacobian, self.information.solve(jacobian.T).T)


def family(name: str) -> Any:
    # statsmodels takes about a second to import.
    from statsmodels.genmod import families

    if name == "gamma":
        return families.Gamma(families.links.Log())
    return families.Binomial() if name == "binomial" else families.Gaussian()


def fit_glm(X: sparse.csr_array, y: Array, name: str, largest: Array) -> Glm:
    """By reweighted least squares. statsmodels' own `GLM` would need X dense, and several times.

    ``largest`` marks the columns of the factor with most levels.
    """
    kind, prior = family(name), np.full(X.shape[1], RIDGE)
    if name == "binomial":
        prior[(X.T @ y == 0) | (X.T @ (1 - y) == 0)] = SEPARATED
    # From the data themselves, a gamma fit cannot overshoot a level with a very small mean.
    mu, deviance, converged = y if name == "gamma" else kind.starting_mu(y), np.inf, False
    eta = kind.link(mu)
    for _ in range(ITERATIONS):
        weighted = X.T.multiply(kind.weights(mu)).tocsr()
        information = Information((weighted @ X + sparse.diags_array(prior)).tocsr(), largest)
        beta = information.solve(weighted @ (eta + (y - mu) * kind.link.deriv(mu)))
        mu = kind.fitted(eta := X @ beta)
        before, deviance = deviance, kind.deviance(y, mu)
        if converged := bool(abs(before - deviance) < 1e-11 * (deviance + 1)):
            break
    residual_df = len(y) - round(len(beta) - prior @ information.inverse_diagonal())
    pearson = np.sum((y - mu) ** 2 / kind.variance(mu))
    dispersion = 1.0 if name == "binomial" else pearson / residual_df if residual_df > 0 else np.nan
    explained = 1 - deviance / max(kind.deviance(y, np.full_like(y, y.mean())), 1e-300)
    return Glm(beta, information, dispersion, kind.resid_dev(y, mu), explained, converged)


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
    # The Jacobian of ln index, as (year, part, level).
    index, J = np.empty(years.sum()), np.zeros((years.sum(), 2, len(years)))
    for year in range(len(index)):
        index[year], *by_trip = delta_index(size[year], odds[year], usual, chance)
        for part, weights in enumerate(by_trip):
            J[year, part, year], J[year, part, ~years] = weights.sum(), weights @ others
    # Against the mean of all years: an error that they share only changes the catchability.
    J -= J.mean(axis=0)
    variances = [glm.variance(J[:, i, fitted[i]]) for i, glm in enumerate(parts.values())]
    se = np.sqrt(np.abs(np.sum(variances, axis=0)))
    typical = np.mean(design.ones[:, years] @ odds[years] + chance)
    effects = size.copy()
    effects[~years] += np.log(expit(typical - chance.mean() + odds[~years]))
    return Standardised(index, se, effects, parts)
