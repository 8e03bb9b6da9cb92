"""The posterior density of BSM and its gradient, in coordinates that are easy to sample.

A point is a column (ln τ, ln σ …, ln r, ln k, ln q …, u_1 … u_n), where u_t is ln B_t stretched
near each steep penalty. The starting level α is integrated out.
"""

from dataclasses import dataclass

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishlab.assess.surplus.bsm import model
from fishlab.assess.surplus.bsm.priors import Priors
from fishlab.assess.surplus.ranges import Ranges, smoothed_catch
from fishlab.assess.surplus.state_space import (
    NO_ENERGY,
    SMALL_SIGMA,
    SMALL_TAU,
    Like,
    StateSpace,
    error_prior,
    outside,
    padded,
)
from fishlab.numerics import Array
from fishlab.numerics.funnel import Conditional, Standardised
from fishlab.numerics.walls import softplus

STRETCH_WIDTH = 0.04
# Each limit on B/k, and over how many of its SDs it is spread.
LIMITS = ((model.CEILING, 3), (model.FLOOR, 6))
# This many widths from a limit, its stretch is below one part in a million.
OUT_OF_REACH = 14
# The B/k near which the padding of a short series is held.
IDLE = 0.3


@dataclass(frozen=True)
class _States:
    """ln P, and each stretch that led to it: the years that it covers, its slope and its push."""

    ln_P: Array
    stretches: list[tuple[slice, Array, Array]]


class Posterior(StateSpace):
    """``scale`` is that of the catch penalty, and ``years`` the length to pad the series to."""

    OWN = (
        *("c", "index", "mean", "precision", "alpha", "real", "seen", "ln_index", "sigma_power"),
        *("bounds", "ln_bounds", "least", "squeeze"),
    )

    def __init__(
        self,
        series: pd.DataFrame,
        columns: list[str],
        ranges: Ranges,
        priors: Priors,
        scale: float,
        years: int = 0,
    ) -> None:
        self.series, self.columns, self.ranges = series, columns, ranges
        self.priors, self.scale, years = priors, scale, years or len(series)
        self.c = padded(smoothed_catch(series), years)
        self.index = padded(series[columns].to_numpy().T, years, np.nan)
        self.real = padded(np.ones(len(series) - 1), years - 1)
        self.names = [name for name in priors.logs if name != "alpha"]
        self.sds = 1 + len(columns)
        self.first_state = self.sds + len(self.names)
        self.size = self.first_state + years
        self.mean, self.sd = np.array([priors.logs[name] for name in self.names]).T[:, :, None]
        self.precision, self.alpha = self.sd**-2, np.array(priors.logs["alpha"])[:, None]
        # On arrays this small, a product with ones is three times as quick as a sum.
        self.every_year = np.ones(years)
        self.seen = np.isfinite(self.index).astype(float)
        self.ln_index = np.log(np.nan_to_num(self.index, nan=1.0))
        self.sigma_power = 2 * priors.observation[0] + self.seen.sum(axis=1)
        self.windows = [0, ranges.intermediate_year - int(series["year"].iloc[0]), len(series) - 1]
        self.bounds = padded(np.tile([[1e-99], [1e99]], len(series)), years, IDLE)
        self.bounds[:, self.windows, 0] = np.transpose(
            [ranges.start, ranges.intermediate, ranges.end]
        )
        self.ln_bounds = np.log(self.bounds)
        self.stiffness = 1000 / scale**2
        positive = np.maximum(self.c, 1e-12 * self.c.max())
        self.least = np.log(positive / model.MAX_HARVEST)
        self.squeeze = 1 - np.minimum(1, 1 / (4 * STRETCH_WIDTH * self.stiffness**0.5 * positive))

    def states(self, z: Array) -> _States:
        u = z[self.first_state :]
        depth, inside = softplus((self.least - u) * (1 / STRETCH_WIDTH))
        bend = self.squeeze * inside
        slope = 1 - bend
        stretches = [(slice(None), slope, bend * (inside - 1) / (slope * STRETCH_WIDTH))]
        ln_P = u + (self.squeeze * STRETCH_WIDTH) * depth - z[self.sds + 1]
        for wall, softness in LIMITS:
            if (ln_P[1:] / wall.sd > wall.edge / wall.sd - OUT_OF_REACH * softness).any():
                ln_P[1:], slope, push = wall.unfold(ln_P[1:], softness)
                stretches.append((slice(1, None), slope, push))
        return _States(ln_P, stretches)

    def __call__(self, z: Array, with_energy: bool) -> tuple[Array, Array]:
        states = self.states(z)
        P = np.exp(states.ln_P)
        gradient = self._gradient(z, P, states)
        if not with_energy:
            return NO_ENERGY, gradient
        ln_jacobian = sum(np.log(slope).sum(axis=0) for _, slope, _ in states.stretches)
        return self._energy(z, P) - ln_jacobian, gradient

    def _energy(self, z: Array, P: Array) -> Array:
        priors, logs = self.priors, z[self.sds : self.first_state]
        (tau, *sigmas), (r, k, *q) = np.exp(z[: self.sds]), np.exp(logs)
        energy = (
            0.5 * ((logs - self.mean) ** 2 * self.precision).sum(axis=0)
            + error_prior(tau, *priors.process)
            + model.first_year(P, self.alpha, tau)
            + (model.process(P, r, k, self.c, tau) * self.real).sum(axis=0)
            + model.range_penalty(P, *self.bounds).sum(axis=0)
            + model.limits_penalty(P[1:]).sum(axis=0)
            + model.catch_penalty(P, k, self.c, self.scale).sum(axis=0)
        )
        for index, own_q, sigma in zip(self.index, q or [np.ones(1)], sigmas, strict=True):
            energy += model.observation(index, P, own_q, k, sigma)
            energy += error_prior(sigma, *priors.observation)
        return energy

    def _gradient(self, z: Array, P: Array, states: _States) -> Array:
        sds, first, ln_P = self.sds, self.first_state, states.ln_P
        gradient = np.empty_like(z)
        gradient[sds:first] = (z[sds:first] - self.mean) * self.precision
        r, k = np.exp(z[sds : sds + 2])
        precisions = np.exp(-2 * z[:sds])
        by_ln_P = self._process_slopes(ln_P, P, r, k, precisions[0], gradient)
        by_ln_P += outside(ln_P, *self.ln_bounds) * model.RANGE_SD**-2
        available = P * (model.MAX_HARVEST * k)
        by_ln_B = -self.stiffness * np.maximum(self.c - available, 0) * available
        by_ln_B -= self._observation_slopes(z, ln_P, precisions[1:], gradient)
        by_ln_P += by_ln_B
        # Back through the stretches. Those of the limits take the place of their penalties.
        (_, slope, push), *limits = states.stretches
        for years, limit_slope, limit_push in reversed(limits):
            by_ln_P[years] = by_ln_P[years] * limit_slope + limit_push
        gradient[sds + 1] += self.every_year @ (by_ln_B - by_ln_P)
        gradient[first:] = by_ln_P * slope + push
        return gradient

    def _process_slopes(
        self, ln_P: Array, P: Array, r: Array, k: Array, precision: Array, gradient: Array
    ) -> Array:
        """Add the slopes by τ, r and k to ``gradient``, and return those by ln P."""
        before, every = P[:-1], self.every_year[1:]
        growth = r * before * np.minimum(4 * before, 1)
        crowding, removed = growth * before, self.c[:-1] / k
        surplus = growth - crowding
        grown = before + surplus
        expected = np.maximum(grown - removed, model.LOWEST_EXPECTED)
        error = (ln_P[1:] - np.log(expected)) * self.real
        by_ln_P = np.empty_like(P)
        pull = np.multiply(error, precision, out=by_ln_P[1:])
        back = pull / expected * (expected > model.LOWEST_EXPECTED)
        (alpha, alpha_sd), (shape, rate) = self.alpha, self.priors.process
        start_variance = alpha_sd**2 + 1 / precision
        by_ln_P[0] = start = (ln_P[0] - alpha) / start_variance
        gradient[0] = (
            (every @ self.real + 2 * shape)
            - every @ (error * pull)
            - 2 * rate * precision
            + (1 / start_variance - start * start) / precision
        )
        gradient[self.sds] -= every @ (back * surplus)
        gradient[self.sds + 1] -= every @ (back * removed)
        by_ln_P[:-1] -= back * (grown + surplus * (before < 0.25) - crowding)
        return by_ln_P

    def _observation_slopes(
        self, z: Array, ln_P: Array, precisions: Array, gradient: Array
    ) -> Array:
        """Add the slopes by σ and q to ``gradient``, and return minus those by ln B."""
        ln_k, q_rows = z[self.sds + 1], slice(self.sds + 2, self.first_state)
        relative = "q" in self.names
        level = (ln_k + z[q_rows])[:, None] if relative else ln_k
        residual = (self.ln_index - level - ln_P) * self.seen
        spread = 2 * self.priors.observation[1] + self.every_year @ (residual * residual)
        gradient[1 : self.sds] = self.sigma_power - spread * precisions
        residual *= precisions[:, None]
        if relative:
            gradient[q_rows] -= self.every_year @ residual
        return residual[0] if len(residual) == 1 else residual.sum(axis=0)

    def _starts(self) -> Array:
        """Three sizes of stock, each passing through the middle of the ranges."""
        logs = self.mean.T.repeat(3, axis=0)
        logs[:, 1] += np.array([-1, 1, 3]) * min(self.sd[1, 0], 0.5)
        middles = np.log(self.bounds.mean(axis=0)[self.windows, 0])
        ln_B = np.interp(np.arange(len(self.c)), self.windows, middles) + logs[:, 1:2]
        return np.hstack([logs, np.maximum(ln_B, self.least.T)])

    def standardised(self) -> Standardised:
        ln_sds = np.log([SMALL_TAU, *[SMALL_SIGMA] * len(self.index)])
        return self.settled(ln_sds, self._starts(), self.sigma_power[:, 0])

    def logarithms(self, z: Array, rng: np.random.Generator) -> Array:
        """Of r, k, each q, MSY, α, τ, each σ and each year's B/k. Here α is restored."""
        alpha, alpha_sd = self.alpha
        ln_P = self.states(z).ln_P[: len(self.series)]
        ln_msy = z[self.sds] + z[self.sds + 1] - np.log(4)
        weight = alpha_sd**2 / (alpha_sd**2 + np.exp(2 * z[0]))
        ln_alpha = rng.normal(alpha + weight * (ln_P[0] - alpha), alpha_sd * np.sqrt(1 - weight))
        return np.vstack([z[self.sds : self.first_state], ln_msy, ln_alpha, z[: self.sds], ln_P])

    def point(self, typical: pd.Series, ln_B: Array) -> Array:
        real = np.arange(len(ln_B)) < len(self.series)
        states = np.where(real, ln_B, np.log(IDLE) + typical["k"])
        return np.concatenate([typical.filter(regex="^(tau|sigma)"), typical[self.names], states])

    def rough_chance_overfished(self, like: Like) -> float:
        """P(B < Bmsy) in the last year by Laplace's approximation, starting from another fit."""
        z = self.point(like.typical, like.ln_B)
        held = Conditional(self, z[: self.sds])
        mode = held.mode(z[None, self.sds :])
        last = np.zeros(mode.shape[1])
        last[[1, -1]] = -1, 1
        sd = np.sqrt(last @ np.linalg.solve(held.curvature(mode)[0], last))
        return float(ndtr((np.log(0.5) - mode[0] @ last) / sd))
