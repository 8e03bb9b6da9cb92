"""The equilibrium age model behind LBPA, fitted to many length compositions at once.

θ holds the logarithms of L50, the width of selection, F, Lr, a0 and cv.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr

from fishlab import require
from fishlab.biology.curves import LN_19, age_at_length, logistic
from fishlab.biology.population import Population, mean_survival, survivorship
from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, minimise

PARAMETERS = ("l50", "slope", "f", "lr", "a0", "cv")
PRIOR_SDS = (0.1, 0.5, 0.5, 0.2, 0.5, 0.5)
# The objective has several minima along Lr, so starts differ in it, by this many prior SDs.
START_SHIFTS = (0, -0.5, 0.5, -1, 1)
TINY = 1e-10
MAX_AGES = 400
BLOCK_CELLS = 40_000

Priors = Mapping[str, tuple[float, float]]


@dataclass(frozen=True)
class LifeHistory:
    linf: float
    k: float
    m: float
    l50: float
    l95: float
    weight: tuple[float, float]
    spawning_time: float = 0.0
    steepness: float = 1.0

    def __post_init__(self) -> None:
        for name in ("linf", "k", "m", "l50"):
            require.number(name, getattr(self, name), above=0)
        require.number("l95", self.l95, above=self.l50)
        require.pair("weight", self.weight, above=0)
        require.number("spawning_time", self.spawning_time, at_least=0, at_most=1)
        require.number("steepness", self.steepness, above=0.2, at_most=1)

    def ages(self, recruit_length: float) -> int:
        """From recruitment, or the onset of maturity if earlier, until 1% would survive."""
        onset = min(round(2 * self.l50 - self.l95), recruit_length)
        return max(
            2,
            round(np.log(100) / self.m)
            - round(float(age_at_length(onset, self.linf, self.k)) - 0.5)
            + 1,
        )

    def lengths(self, recruit_length: Array | float, ages: int) -> Array:
        """Von Bertalanffy growth from the length at the first age."""
        return self.linf - (self.linf - np.asarray(recruit_length)[..., None]) * np.exp(
            -self.k * np.arange(ages)
        )

    def population(self, length: Array, selectivity: Array, R0: float = 1.0) -> Population:
        a, b = self.weight
        maturity = logistic(length, self.l50, self.l95)
        return Population(
            length,
            a * length**b,
            maturity,
            self.m,
            selectivity[..., None, :],
            self.steepness,
            R0,
            self.spawning_time,
        )


def prior_arrays(priors: Priors, life: LifeHistory, mean_length: float) -> Array:
    """The centre of θ and its SDs. Whatever is not given takes the LBPA package's suggestion."""
    given = {
        require.choice("priors", name, PARAMETERS): require.pair(
            f"priors[{name!r}]", pair, at_least=0
        )
        for name, pair in priors.items()
    }
    l50 = given.get("l50", (0.9 * mean_length,))[0]
    usual = zip((l50, 0.2 * l50, life.m, 0.5 * l50, 0, 0.1), PRIOR_SDS, strict=True)
    centre, sd = np.array(
        [given.get(name, pair) for name, pair in zip(PARAMETERS, usual, strict=True)], dtype=float
    ).T
    if centre[3] >= life.linf:
        raise input_error(
            "The recruit length (lr = {lr:g}) must be below Linf ({linf:g}). Lower the centre "
            "of its prior, and check that both are in one unit.",
            lr=centre[3],
            linf=life.linf,
        )
    for name, value in zip(PARAMETERS[:4], centre, strict=False):
        require.number(f"priors[{name!r}][0]", value, above=0)
    require.number("a0 + cv", centre[4] + centre[5], above=0)
    # A centre of 0 for a0 or cv switches that term off.
    return np.array([np.log(centre + 1e-5 * (np.arange(6) > 3)), sd])


@dataclass(frozen=True, eq=False)
class Model:
    life: LifeHistory
    edges: Array
    ages: int

    @cached_property
    def _decay(self) -> Array:
        return np.exp(-self.life.k * np.arange(self.ages))

    def population(self, theta: Array) -> Population:
        l50, width, _, lr = np.exp(theta.T[:4])
        length = self.life.lengths(lr, self.ages)
        return self.life.population(
            length, logistic(length, l50[..., None], (l50 + width)[..., None])
        )

    def predict(self, theta: Array) -> tuple[Array, Array]:
        """The composition (problem, class) and its derivatives (problem, parameter, class)."""
        l50, width, F, lr, a0, cv = np.exp(theta.T)[:, :, None]
        L, dL = self.life.lengths(lr[:, 0], self.ages), lr * self._decay
        u = LN_19 * (L - l50) / width
        S = 1 / (1 + np.exp(np.minimum(-u, 300)))
        f = F * S
        Z = self.life.m + f
        C = survivorship(Z, True) * f * mean_survival(Z)

        bend = (1 - S) * (LN_19 / width)
        d_ln_f = np.stack([-bend * l50, (S - 1) * u, np.ones_like(S), bend * dL], axis=1)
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


def sample_weights(counts: Array, importance: Array | float, size: float) -> Array:
    """size·Σ λ·(each sample's proportions), from counts (…, sample, class)."""
    totals = counts.sum(axis=-1, keepdims=True)
    return size * (np.reshape(importance, (-1, 1)) * counts / np.where(totals > 0, totals, 1)).sum(
        axis=-2
    )


def depletion(population: Population, F: Array) -> Array:
    """Equilibrium spawning biomass over S0, which the LBPA package calls SPR."""
    return population.equilibrium(F).spawners / population.S0
