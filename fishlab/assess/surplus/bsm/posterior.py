"""The posterior of BSM: its energy, from the kernel, and a tuned gradient.

A point is a column (ln τ, ln σ …, ln r, ln k, ln q …, u_1 … u_n), where u_t is ln B_t stretched
near each steep penalty. The starting level α is integrated out. Gradients are by logarithms, and
``by_x`` is the derivative of the energy by x.
"""

from collections.abc import Mapping
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishlab.assess.surplus.bsm.abundance import choose_abundance
from fishlab.assess.surplus.bsm.priors import assume
from fishlab.assess.surplus.ranges import smoothed_catch
from fishlab.assess.surplus.state_space import NO_ENERGY, Like, Named, StateSpace, padded, rows_of
from fishlab.kernels import bsm
from fishlab.kernels.production import error_prior, outside
from fishlab.numerics import Array
from fishlab.numerics.funnel import Conditional, Standardised
from fishlab.numerics.soft_bounds import softplus

STRETCH_WIDTH = 0.04
# Each limit on B/k, and over how many of its SDs it is spread.
LIMITS = ((bsm.CEILING, 3), (bsm.FLOOR, 6))
# This many widths from a limit, its stretch is below one part in a million.
OUT_OF_REACH = 14
# The B/k near which the padding of a short series is held.
IDLE = 0.3


class Stretch(NamedTuple):
    """A change of variable x(u): dx/du, and the gradient that it adds to the energy."""

    derivative: Array
    gradient: Array


class Posterior(StateSpace):
    """That of a checked series under the ``settings`` of `bsm`, padded to ``years``."""

    OWN = (
        *("c", "index", "mean", "precision", "alpha", "real", "seen", "ln_index", "sigma_power"),
        *("bounds", "ln_bounds", "least", "squeeze"),
    )

    def __init__(self, series: pd.DataFrame, settings: Mapping[str, Any], years: int = 0) -> None:
        columns, _ = choose_abundance(series, settings["abundance"])
        ranges, self.q_ranges, priors = assume(series, columns, settings)
        self.series, self.columns, self.ranges, self.priors = series, columns, ranges, priors
        self.scale, years = settings["catch_scale"], years or len(series)
        self.c = padded(smoothed_catch(series), years)
        self.index = padded(series[columns].to_numpy().T, years, np.nan)
        self.real = padded(np.ones(len(series) - 1), years - 1)
        self.names = [name for name in priors.logs if name != "alpha"]
        self.rows = rows_of(["tau", *["sigma"] * len(columns), *self.names])
        self.sds = 1 + len(columns)
        self.first_state = self.sds + len(self.names)
        self.size, self.with_prior = self.first_state + years, slice(self.sds, self.first_state)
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
        self.stiffness = 1000 / self.scale**2
        # Below ``least`` the catch penalty begins, and ln B moves ``squeeze`` less than u does.
        positive = np.maximum(self.c, 1e-12 * self.c.max())
        self.least = np.log(positive / bsm.MAX_HARVEST)
        self.squeeze = 1 - np.minimum(1, 1 / (4 * STRETCH_WIDTH * self.stiffness**0.5 * positive))

    def states(self, z: Array) -> tuple[Array, list[Stretch]]:
        """ln P, and its stretches: for the catch penalty, then for limits after the first year."""
        u = z[self.first_state :]
        depth, inside = softplus((self.least - u) * (1 / STRETCH_WIDTH))
        bend = self.squeeze * inside
        derivative = 1 - bend
        stretches = [Stretch(derivative, bend * (inside - 1) / (derivative * STRETCH_WIDTH))]
        ln_P = u + (self.squeeze * STRETCH_WIDTH) * depth - z[self.rows["k"]]
        for bound, softness in LIMITS:
            if (ln_P[1:] / bound.sd > bound.edge / bound.sd - OUT_OF_REACH * softness).any():
                ln_P[1:], *stretch = bound.unfold(ln_P[1:], softness)
                stretches.append(Stretch(*stretch))
        return ln_P, stretches

    def __call__(self, z: Array, with_energy: bool) -> tuple[Array, Array]:
        ln = {name: z[row] for name, row in self.rows.items()}
        ln["P"], stretches = self.states(z)
        P, r, k = np.exp(ln["P"]), np.exp(ln["r"]), np.exp(ln["k"])
        catchable = P * (bsm.MAX_HARVEST * k)
        penalties = {
            "P": outside(ln["P"], *self.ln_bounds) * bsm.RANGE_SD**-2,
            "B": -self.stiffness * np.maximum(self.c - catchable, 0) * catchable,
        }
        terms = [self._process_gradient(ln, P, r, k), penalties, self._observation_gradient(ln)]
        gradient, by_ln_P, by_ln_B = self.summed(z, terms)
        gradient[self.with_prior] += (z[self.with_prior] - self.mean) * self.precision
        # Back through the stretches. Those of the limits take the place of their penalties.
        by_ln_P += by_ln_B
        of_catch, *of_limits = stretches
        for stretch in reversed(of_limits):
            by_ln_P[1:] = by_ln_P[1:] * stretch.derivative + stretch.gradient
        gradient[self.rows["k"]] += self.every_year @ (by_ln_B - by_ln_P)
        gradient[self.first_state :] = by_ln_P * of_catch.derivative + of_catch.gradient
        if not with_energy:
            return NO_ENERGY, gradient
        ln_jacobian = sum(np.log(stretch.derivative).sum(axis=0) for stretch in stretches)
        return self._energy(z, P) - ln_jacobian, gradient

    def _energy(self, z: Array, P: Array) -> Array:
        priors, logs = self.priors, z[self.with_prior]
        (tau, *sigmas), (r, k, *q) = np.exp(z[: self.sds]), np.exp(logs)
        energy = (
            0.5 * ((logs - self.mean) ** 2 * self.precision).sum(axis=0)
            + error_prior(tau, *priors.process)
            + bsm.first_year(P, self.alpha, tau)
            + (bsm.process(P, r, k, self.c, tau) * self.real).sum(axis=0)
            + bsm.range_penalty(P, *self.bounds).sum(axis=0)
            + bsm.limits_penalty(P[1:]).sum(axis=0)
            + bsm.catch_penalty(P, k, self.c, self.scale).sum(axis=0)
        )
        for index, own_q, sigma in zip(self.index, q or [np.ones(1)], sigmas, strict=True):
            energy += bsm.observation(index, P, own_q, k, sigma)
            energy += error_prior(sigma, *priors.observation)
        return energy

    def _process_gradient(self, ln: Named, P: Array, r: Array, k: Array) -> Named:
        """With the prior of τ. Each year's residual is ln P − ln(P + surplus − removed)."""
        before, every, precision = P[:-1], self.every_year[1:], np.exp(-2 * ln["tau"])
        # The surplus is the growth of a stock without competition, less the loss to crowding.
        growth = r * before * np.minimum(4 * before, 1)
        crowding, removed = growth * before, self.c[:-1] / k
        surplus = growth - crowding
        grown = before + surplus
        expected = np.maximum(grown - removed, bsm.LOWEST_EXPECTED)
        residual = (ln["P"][1:] - np.log(expected)) * self.real

        by_ln_P = np.empty_like(P)
        by_residual = np.multiply(residual, precision, out=by_ln_P[1:])
        by_expected = -by_residual / expected * (expected > bsm.LOWEST_EXPECTED)
        (alpha, alpha_sd), (shape, rate) = self.alpha, self.priors.process
        start_variance = alpha_sd**2 + 1 / precision
        by_ln_P[0] = by_start = (ln["P"][0] - alpha) / start_variance
        by_tau = (
            (every @ self.real + 2 * shape)
            - every @ (residual * by_residual)
            - 2 * rate * precision
            + (1 / start_variance - by_start * by_start) / precision
        )
        # Each ln P is in its own residual, and in the next year's expected value.
        by_ln_P[:-1] += by_expected * (grown + surplus * (before < 0.25) - crowding)
        by_r, by_k = every @ (by_expected * surplus), every @ (by_expected * removed)
        return {"tau": by_tau, "r": by_r, "k": by_k, "P": by_ln_P}

    def _observation_gradient(self, ln: Named) -> Named:
        """With the priors of σ. Arrays are (column, year, point); a biomass has no q."""
        level = (ln["k"] + ln["q"])[:, None] if "q" in ln else ln["k"]
        excess = (ln["P"] - (self.ln_index - level)) * self.seen
        precision = np.exp(-2 * ln["sigma"])
        spread = 2 * self.priors.observation[1] + self.every_year @ (excess * excess)
        by_prediction = excess * precision[:, None]
        by = {"sigma": self.sigma_power - spread * precision}
        if "q" in ln:
            by["q"] = self.every_year @ by_prediction
        by["B"] = by_prediction[0] if len(by_prediction) == 1 else by_prediction.sum(axis=0)
        return by

    def _starts(self) -> Array:
        """Three sizes of stock, each passing through the middle of the ranges."""
        logs, k = self.mean.T.repeat(3, axis=0), self.names.index("k")
        logs[:, k] += np.array([-1, 1, 3]) * min(self.sd[k, 0], 0.5)
        middles = np.log(self.bounds.mean(axis=0)[self.windows, 0])
        ln_B = np.interp(np.arange(len(self.c)), self.windows, middles) + logs[:, [k]]
        return np.hstack([logs, np.maximum(ln_B, self.least.T)])

    def standardised(self) -> Standardised:
        return self.settled(self.small_errors(), self._starts(), self.sigma_power[:, 0])

    def logarithms(self, z: Array, rng: np.random.Generator) -> Array:
        """Of r, k, each q, MSY, α, τ, each σ and each year's B/k. Here α is restored."""
        alpha, alpha_sd = self.alpha
        ln_P = self.states(z)[0][: len(self.series)]
        ln_msy = z[self.rows["r"]] + z[self.rows["k"]] - np.log(4)
        weight = alpha_sd**2 / (alpha_sd**2 + np.exp(2 * z[self.rows["tau"]]))
        ln_alpha = rng.normal(alpha + weight * (ln_P[0] - alpha), alpha_sd * np.sqrt(1 - weight))
        return np.vstack([z[self.with_prior], ln_msy, ln_alpha, z[: self.sds], ln_P])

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
        last[[self.names.index("k"), -1]] = -1, 1
        sd = np.sqrt(last @ np.linalg.solve(held.curvature(mode)[0], last))
        return float(ndtr((np.log(0.5) - mode[0] @ last) / sd))
