"""LBPA's objective with its gradient, minimised for many length compositions at once.

It restates `fishlab.kernels.lbpa`, to which a test holds it. θ holds the logarithms of the
parameters, and dX is the derivative of X by θ.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import ndtr

from fishlab.assess.length.lbpa.priors import LN_A0, LN_CV, LN_LR, Prior
from fishlab.kernels.curves import LN_19, logistic
from fishlab.kernels.lbpa import TINY
from fishlab.kernels.population import mean_survival, survivorship
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, minimise
from fishlab.tables.life import LifeHistory
from fishlab.tables.population import Population

# The objective has several minima along Lr, so starts differ in it, by this many prior SDs.
START_SHIFTS = (0, -0.5, 0.5, -1, 1)
BLOCK_CELLS = 40_000


def depletion(population: Population, F: Array) -> Array:
    """Equilibrium spawning biomass over S0, which the LBPA package calls SPR."""
    return population.equilibrium(F).spawners / population.S0


@dataclass(frozen=True, eq=False)
class Model:
    life: LifeHistory
    edges: Array
    ages: int

    def population(self, theta: Array) -> Population:
        sl50, width, _, lr, _, _ = np.exp(theta.T)
        length = self.life.lengths(lr, self.ages)
        selectivity = logistic(length, sl50[..., None], (sl50 + width)[..., None])
        return self.life.population(length, selectivity)

    def predict(self, theta: Array) -> tuple[Array, Array]:
        """The composition (problem, class) and its Jacobian (problem, parameter, class)."""
        sl50, width, F, lr, a0, cv = np.exp(theta.T)[:, :, None]
        decay = np.exp(-self.life.k * np.arange(self.ages))
        L, dL = self.life.linf - (self.life.linf - lr) * decay, lr * decay
        logit = LN_19 * (L - sl50) / width
        S = 1 / (1 + np.exp(np.minimum(-logit, 300)))
        f = F * S
        Z = self.life.m + f
        caught = survivorship(Z, True) * f * mean_survival(Z)

        # The catch at age depends on the four parameters before a0.
        ln_S_by_L = (1 - S) * (LN_19 / width)
        d_ln_f = np.stack([-ln_S_by_L * sl50, (S - 1) * logit, np.ones_like(S), ln_S_by_L * dL], 1)
        dZ = f[:, None] * d_ln_f
        ln_survival_by_Z = 1 / np.expm1(Z) - 1 / Z
        ln_survival_by_Z[:, -1] = -1 / Z[:, -1]
        d_ln_caught = d_ln_f + dZ * (1 + ln_survival_by_Z[:, None]) - dZ.cumsum(axis=2)

        # The share of each age below each edge, and its derivatives by that age's mean and SD.
        sd = a0 + cv * L
        z = (self.edges - L[:, :, None]) / sd[:, :, None]
        terms = np.empty((len(theta), 3, *z.shape[1:]))
        below, below_by_mean, below_by_sd = terms.swapaxes(0, 1)
        below[:] = ndtr(z)
        below_by_mean[:] = np.exp(-0.5 * z * z) * (-((2 * np.pi) ** -0.5) / sd[:, :, None])
        below_by_sd[:] = below_by_mean * z
        inside, by_mean, by_sd = (terms[..., -1] - terms[..., 0]).swapaxes(0, 1)[:, :, None]
        inside = inside + (len(self.edges) - 1) * TINY

        # One product sums the three terms over ages: for the composition, then for each parameter.
        mix = np.zeros((len(theta), 1 + theta.shape[1], 3, self.ages))
        mix[:, 0, 0] = 1
        d_ln_share, d_mean, d_sd = mix[:, 1:].transpose(2, 0, 1, 3)
        d_ln_share[:, :LN_A0], d_mean[:, LN_LR] = d_ln_caught, dL
        d_sd[:, LN_LR], d_sd[:, LN_A0], d_sd[:, LN_CV] = cv * dL, a0, cv * L
        d_ln_share[:, LN_LR:] -= (d_mean[:, LN_LR:] * by_mean + d_sd[:, LN_LR:] * by_sd) / inside
        mix *= (caught[:, None] / inside)[:, None]
        summed = mix.reshape(*mix.shape[:2], -1) @ terms.reshape(len(theta), 3 * self.ages, -1)
        sums = summed[..., -1:] - summed[..., :1]
        q = np.diff(summed, axis=2) / sums[:, :1]
        return np.maximum(q[:, 0], 0), q[:, 1:] - q[:, :1] * (sums[:, 1:] / sums[:, :1])

    def objective(self, theta: Array, weights: Array, prior: Array) -> tuple[Array, Array, Array]:
        """−Σ w·ln(p + 1e-10) + ½Σ((θ − θ0)/s)², its gradient, and Fisher's information.

        ``prior`` has a `Prior` for each problem.
        """
        centre, sd = prior.swapaxes(0, 1)
        precision = np.divide(1, sd**2, out=np.zeros(theta.shape), where=sd > 0)
        offset = theta - centre
        value, gradient = 0.5 * (precision * offset**2).sum(axis=1), precision * offset
        information = precision[:, :, None] * np.eye(6)
        size = max(4, BLOCK_CELLS // (self.ages * len(self.edges)))
        for first in range(0, len(theta), size):
            rows = slice(first, first + size)
            (p, dp), w = self.predict(theta[rows]), weights[rows]
            p += TINY
            relative = dp / p[:, None]
            value[rows] -= np.einsum("nj,nj->n", w, np.log(p))
            gradient[rows] -= np.einsum("npj,nj->np", relative, w)
            information[rows] += w.sum(axis=1)[:, None, None] * (relative @ dp.mT)
        return value, gradient, information

    def bounds(self, centre: Array, sd: Array) -> tuple[Array, Array]:
        reach = np.where(sd > 0, 12, 0)
        upper = centre + reach
        upper[..., LN_LR] = np.minimum(upper[..., LN_LR], np.log(self.life.linf))
        return centre - reach, upper

    def fit(
        self, weights: Array, prior: Prior | Array, starts: int = 5, tolerance: float = 1e-8
    ) -> Optimum:
        """The best of several starts for each row of weights (problem, class)."""
        count = len(weights)
        weights = np.repeat(weights, starts, axis=0)
        priors = np.repeat(np.broadcast_to(prior, (count, 2, 6)), starts, axis=0)
        centre, sd = priors.swapaxes(0, 1)
        start = centre.copy()
        start[:, LN_LR] += np.tile(START_SHIFTS[:starts], count) * np.minimum(sd[:, LN_LR], 0.5)
        found = minimise(
            lambda theta, rows: self.objective(theta, weights[rows], priors[rows]),
            start,
            *self.bounds(centre, sd),
            max_step=0.5,
            tolerance=tolerance,
            iterations=150,
            secant=True,
        )
        best = np.arange(count) * starts + found.value.reshape(count, starts).argmin(axis=1)
        return Optimum(found.x[best], found.value[best], found.converged[best])
