"""A GLM of year and other factors. Its design has one 1 for each, so it is kept sparse."""

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse

from fishlab.inputs.standardise.information import Information
from fishlab.numerics import Array

# The precisions of two priors at 0. The first moves nothing, and only keeps the equations solvable.
# The second holds finite the odds of a level that always catches, or never does.
RIDGE, SEPARATED = 1e-8, 0.01
ITERATIONS = 100


@dataclass(frozen=True, eq=False)
class Glm:
    """``deviations`` are the deviance residuals."""

    coefficients: Array
    information: Information
    dispersion: float
    deviations: Array
    explained: float
    converged: bool

    @property
    def residuals(self) -> Array:
        """Standardised."""
        return self.deviations / np.sqrt(max(self.dispersion, 1e-20))

    def variance(self, slopes: Array) -> Array:
        """Of the sums of the coefficients that each row of ``slopes`` weighs."""
        return self.dispersion * np.vecdot(slopes, self.information.solve(slopes.T).T)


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
    spare = len(y) - round(len(beta) - prior @ information.inverse_diagonal())
    pearson = np.sum((y - mu) ** 2 / kind.variance(mu))
    dispersion = 1.0 if name == "binomial" else pearson / spare if spare > 0 else np.nan
    explained = 1 - deviance / max(kind.deviance(y, np.full_like(y, y.mean())), 1e-300)
    return Glm(beta, information, dispersion, kind.resid_dev(y, mu), explained, converged)
