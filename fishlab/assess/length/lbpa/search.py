"""LBPA's objective with its derivatives, minimised for many length compositions at once.

θ holds the logarithms of the model's parameters.
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from fishlab.assess.length.lbpa.model import LifeHistory
from fishlab.kernels.curves import LN_19, logistic
from fishlab.kernels.population import mean_survival, survivorship
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, minimise
from fishlab.tables.population import Population

# The objective has several minima along Lr, so starts differ in it, by this many prior SDs.
START_SHIFTS = (0, -0.5, 0.5, -1, 1)
TINY = 1e-10
BLOCK_CELLS = 40_000


@dataclass(frozen=True, eq=False)
class Model:
    life: LifeHistory
    edges: Array
    ages: int

    @cached_property
    def _decay(self) -> Array:
        return np.exp(-self.life.k * np.arange(self.ages))

    def population(self, theta: Array) -> Population:
        sl50, width, _, lr = np.exp(theta.T[:4])
        length = self.life.lengths(lr, self.ages)
        return self.life.population(
            length, logistic(length, sl50[..., None], (sl50 + width)[..., None])
        )

    def predict(self, theta: Array) -> tuple[Array, Array]:
        """The composition (problem, class) and its derivatives (problem, parameter, class)."""
        sl50, width, F, lr, a0, cv = np.exp(theta.T)[:, :, None]
        L, dL = self.life.lengths(lr[:, 0], self.ages), lr * self._decay
        u = LN_19 * (L - sl50) / width
        S = 1 / (1 + np.exp(np.minimum(-u, 300)))
        f = F * S
        Z = self.life.m + f
        C = survivorship(Z, True) * f * mean_survival(Z)

        bend = (1 - S) * (LN_19 / width)
        d_ln_f = np.stack([-bend * sl50, (S - 1) * u, np.ones_like(S), bend * dL], axis=1)
        dZ = f[:, None] * d_ln_f
        own = 1 / np.expm1(Z) - 1 / Z
        own[:, -1] = -1 / Z[:, -1]
        d_ln_C = d_ln_f + dZ * (1 + own[:, None]) - dZ.cumsum(axis=2)

        # The key, and its change with each age's mean and SD, before each age is scaled to one.
        sd = a0 + cv * L
        z = (self.edges - L[:, :, None]) / sd[:, :, None]
        at_edges = np.empty((len(theta), 3, *z.shape[1:]))
        at_edges[:, 0] = ndtr(z)
        at_edges[:, 1] = np.exp(-0.5 * z * z) * (-((2 * np.pi) ** -0.5) / sd[:, :, None])
        at_edges[:, 2] = at_edges[:, 1] * z
        total, by_mean, by_sd = (at_edges[..., -1] - at_edges[..., 0]).swapaxes(0, 1)
        total = total + (len(self.edges) - 1) * TINY
        share = C / total

        # Row 0 gives the composition and the others its derivatives, as one product.
        mix = np.zeros((len(theta), 7, 3, self.ages))
        mix[:, 0, 0], mix[:, 1:5, 0] = 1, d_ln_C
        mix[:, 4, 1], mix[:, 4, 2], mix[:, 5, 2], mix[:, 6, 2] = dL, cv * dL, a0, cv * L
        mix[:, 4:, 0] -= (
            mix[:, 4:, 1] * by_mean[:, None] + mix[:, 4:, 2] * by_sd[:, None]
        ) / total[:, None]
        mix *= share[:, None, None]
        summed = mix.reshape(len(theta), 7, -1) @ at_edges.reshape(len(theta), 3 * self.ages, -1)
        sums = summed[..., -1:] - summed[..., :1]
        q = np.diff(summed, axis=2) / sums[:, :1]
        return np.maximum(q[:, 0], 0), q[:, 1:] - q[:, :1] * (sums[:, 1:] / sums[:, :1])

    def objective(self, theta: Array, weights: Array, prior: Array) -> tuple[Array, Array, Array]:
        """−Σ w·ln(p + 1e-10) + ½Σ((θ − θ0)/s)², its gradient, and Fisher's information.

        ``prior`` is (problem, 2, parameter); an SD of zero fixes that parameter.
        """
        precision = np.divide(1, prior[:, 1] ** 2, out=np.zeros(theta.shape), where=prior[:, 1] > 0)
        offset = theta - prior[:, 0]
        value, gradient = 0.5 * (precision * offset**2).sum(axis=1), precision * offset
        information = precision[:, :, None] * np.eye(6)
        size = max(4, BLOCK_CELLS // (self.ages * len(self.edges)))
        for first in range(0, len(theta), size):
            rows = slice(first, first + size)
            (p, slopes), w = self.predict(theta[rows]), weights[rows]
            p += TINY
            relative = slopes / p[:, None]
            value[rows] -= np.einsum("nj,nj->n", w, np.log(p))
            gradient[rows] -= np.einsum("npj,nj->np", relative, w)
            information[rows] += w.sum(axis=1)[:, None, None] * (relative @ slopes.swapaxes(1, 2))
        return value, gradient, information

    def fit(
        self, weights: Array, prior: Array, starts: int = 5, tolerance: float = 1e-8
    ) -> Optimum:
        """The best of several starts for each row of weights (problem, class)."""
        count = len(weights)
        weights, prior = (
            np.repeat(a, starts, axis=0) for a in (weights, np.broadcast_to(prior, (count, 2, 6)))
        )
        start, reach = prior[:, 0].copy(), np.where(prior[:, 1] > 0, 12, 0)
        start[:, 3] += np.tile(START_SHIFTS[:starts], count) * np.minimum(prior[:, 1, 3], 0.5)
        upper = prior[:, 0] + reach
        upper[:, 3] = np.minimum(upper[:, 3], np.log(self.life.linf))
        found = minimise(
            lambda theta, rows: self.objective(theta, weights[rows], prior[rows]),
            start,
            prior[:, 0] - reach,
            upper,
            max_step=0.5,
            tolerance=tolerance,
            iterations=150,
            secant=True,
        )
        best = np.arange(count) * starts + found.value.reshape(count, starts).argmin(axis=1)
        return Optimum(found.x[best], found.value[best], found.converged[best])
