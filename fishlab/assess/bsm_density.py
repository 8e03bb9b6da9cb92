"""The posterior density of BSM, and coordinates in which it is easy to sample.

A point is a column (ln τ, ln r, ln k, ln q …, u_1 … u_n), where u_t is ln B_t stretched near
the catch penalty. The starting level α and each observation error σ are integrated out.
"""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from scipy.linalg import eigh

from fishlab.assess.ranges import Range, Ranges
from fishlab.numerics import Array
from fishlab.numerics.optimise import hessian, minimise, positive_definite

MAX_HARVEST = 0.9
STRETCH_WIDTH = 0.04
LN_CEILING, LN_FLOOR = np.log(0.99), np.log(0.011)
TYPICAL_TAU = 0.07
NON_CENTRING = 0.35
_NO_ENERGY = np.empty(0)


@dataclass(frozen=True)
class Priors:
    """Mean and SD of each logarithm, and (shape, rate) of the gamma priors on 1/τ² and 1/σ²."""

    logs: dict[str, tuple[float, float]]
    process: tuple[float, float]
    observation: tuple[float, float]

    @classmethod
    def from_ranges(
        cls,
        ranges: Ranges,
        q: Mapping[str, Range],
        process: tuple[float, float],
        observation: tuple[float, float],
    ) -> "Priors":
        def normal(centre: float, low: float, sds: int) -> tuple[float, float]:
            return float(np.log(centre)), float(np.log(centre / low) / sds)

        r, k, start = ranges.r, ranges.k, ranges.start
        logs = {
            "r": normal(np.sqrt(r[0] * r[1]), r[0], 2),
            "k": normal(k[0] + 0.2 * (k[1] - k[0]), k[0], 4),
            "alpha": normal(sum(start) / 2, start[0], 4 if q else 5),
        }
        for name, (low, high) in q.items():
            logs[name] = normal(np.sqrt(low * high), low, 4)
        return cls(logs, process, observation)


class Density:
    """Minus the log posterior and its gradient, for many points at once.

    Parameters
    ----------
    c : array (year,)
        Smoothed catch, in the user's unit.
    index : array (series, year)
        The indices, or one row of biomass; NaN where there is none.
    middle : int
        Position of the intermediate year.
    scale : float
        The catch penalty is measured in multiples of this many catch units.
    """

    def __init__(
        self, c: Array, index: Array, ranges: Ranges, middle: int, priors: Priors, scale: float
    ) -> None:
        self.priors = priors
        self.names = [name for name in priors.logs if name != "alpha"]
        self.first_state = 1 + len(self.names)
        self.size = self.first_state + len(c)
        self.mean, sd = np.array([priors.logs[name] for name in self.names]).T[:, :, None]
        self.precision = sd**-2
        self.c = c[:, None]
        # On arrays this small, a product with ones is three times as quick as a sum.
        self.every_year = np.ones(len(c))
        self.stiffness = 1000 / scale**2
        self.seen = np.isfinite(index)[..., None].astype(float)
        self.ln_index = np.log(np.nan_to_num(index, nan=1.0))[..., None]
        self.observation_shape = priors.observation[0] + self.seen.sum(axis=1) / 2
        self.windows = [0, middle, len(c) - 1]
        self.pick = np.eye(len(c))[self.windows]
        bounds = np.log([ranges.start, ranges.intermediate, ranges.end])
        self.window_low, self.window_high = bounds.T[:, :, None]
        positive = np.maximum(self.c, 1e-12 * c.max())
        self.wall = np.log(positive / MAX_HARVEST)
        self.squeeze = 1 - np.minimum(1, 1 / (4 * STRETCH_WIDTH * self.stiffness**0.5 * positive))

    def ln_biomass(self, u: Array) -> tuple[Array, Array]:
        """ln B, and how far inside the catch penalty each state lies, from 0 to 1."""
        depth = (self.wall - u) * (1 / STRETCH_WIDTH)
        capped = np.minimum(depth, 30)
        odds = np.exp(capped)
        softplus = np.log1p(odds) + (depth - capped)
        return u + (self.squeeze * STRETCH_WIDTH) * softplus, odds / (1 + odds)

    def residuals(self, z: Array, ln_B: Array) -> Array:
        """ln(observed / predicted), as (series, year, point); zero without an observation."""
        predicted = ln_B + z[3 : self.first_state, None] if "q" in self.names else ln_B
        return (self.ln_index - predicted) * self.seen

    def __call__(self, z: Array, with_energy: bool, exact: bool = False) -> tuple[Array, Array]:
        """Energy and gradient. Unless ``exact``, the gradient feels a softer ceiling at k."""
        first, every = self.first_state, self.every_year
        ln_tau, ln_k = z[0], z[2]
        r, k = np.exp(z[1:3])
        ln_B, inside = self.ln_biomass(z[first:])
        ln_P = ln_B - ln_k
        P = np.exp(ln_P)
        tau2 = np.exp(2 * ln_tau)
        gradient = np.empty_like(z)

        # Process: ln P_t is normal around ln(P + g(P) − c/k) of the year before.
        before = P[:-1]
        depensation = np.minimum(4 * before, 1)
        growth = r * before * depensation
        surplus = growth - growth * before
        removed = self.c[:-1] / k
        expected = before + surplus - removed
        floored = np.maximum(expected, 0.01)
        error = ln_P[1:] - np.log(floored)
        pull = error / tau2
        back = pull / floored * (expected > 0.01)
        alpha_mean, alpha_sd = self.priors.logs["alpha"]
        start_variance = alpha_sd**2 + tau2
        start_pull = (ln_P[0] - alpha_mean) / start_variance

        # Penalties on B/k: the three depletion ranges, and the interval from 0.011 to 1.
        at_windows = self.pick @ ln_P
        outside = at_windows - np.minimum(np.maximum(at_windows, self.window_low), self.window_high)
        over, under = ln_P[1:] - LN_CEILING, np.minimum(ln_P[1:] - LN_FLOOR, 0)
        ceiling = 10000 * over * (ln_P[1:] > 0) if exact else 4000 * np.maximum(over, 0)

        by_ln_P = np.empty_like(P)
        by_ln_P[0] = start_pull
        by_ln_P[1:] = pull + ceiling + 10000 * under
        by_ln_P[:-1] -= back * (before + surplus + surplus * (before < 0.25) - growth * before)
        by_ln_P += self.pick.T @ (100 * outside)

        # Observations, and the penalty on catching more than 90% of the stock.
        residual = self.residuals(z, ln_B)
        spread = self.priors.observation[1] + 0.5 * (every @ (residual * residual))
        misfit = residual * (self.observation_shape / spread)[:, None]
        available = P * (MAX_HARVEST * k)
        excess = np.maximum(self.c - available, 0)
        by_ln_B = by_ln_P - misfit.sum(axis=0) - self.stiffness * excess * available

        bend = self.squeeze * inside
        slope = 1 - bend
        gradient[first:] = by_ln_B * slope - bend * (1 - inside) / (slope * STRETCH_WIDTH)
        offset = z[1:first] - self.mean
        gradient[1:first] = offset * self.precision
        gradient[1] -= every[1:] @ (back * surplus)
        gradient[2] -= every[1:] @ (back * removed) + every @ by_ln_P
        if "q" in self.names:
            gradient[3:first] -= every @ misfit
        shape, rate = self.priors.process
        process = every[1:] @ (error * pull) + 2 * rate / tau2
        power = len(before) + 2 * shape
        gradient[0] = power - process + tau2 * (1 / start_variance - start_pull * start_pull)
        if not with_energy:
            return _NO_ENERGY, gradient

        by_year = 0.5 * self.stiffness * excess * excess - np.log(slope)
        by_year[1:] += 5000 * (over * over * (ln_P[1:] > 0) + under * under)
        energy = (
            by_year.sum(axis=0)
            + 0.5 * (process + start_pull**2 * start_variance + np.log(start_variance))
            + power * ln_tau
            + 0.5 * (offset * offset * self.precision).sum(axis=0)
            + 50 * (outside * outside).sum(axis=0)
            + (self.observation_shape * np.log(spread)).sum(axis=0)
        )
        return energy, gradient


class Standardised:
    """The density in coordinates where the posterior is near standard normal.

    z = z₀ + V·(e^(0.35·β·ℓ) ∘ ξ), with ℓ = ln(τ/τ₀). V whitens the Hessian at the mode z₀, and β
    is the share of each direction's curvature that comes from process error. Directions that
    widen with τ are thereby partly rescaled with it, which softens the funnel.
    """

    TAU_SCALE = 0.3

    def __init__(self, density: Density) -> None:
        self.density = density
        self.mode = self._find_mode()
        curvature = self._curvature(self.mode.T, TYPICAL_TAU)[0]
        tighter = self._curvature(self.mode.T, TYPICAL_TAU / np.sqrt(2))[0]
        share, self.basis = eigh(tighter - curvature, curvature)
        self.rate = (NON_CENTRING * self.TAU_SCALE * np.clip(share, 0, 1))[:, None]
        self.jacobian_rate = self.rate.sum()

    def original(self, x: Array) -> Array:
        return self._unfold(x)[0]

    def __call__(self, x: Array, with_energy: bool) -> tuple[Array, Array]:
        z, width, scaled = self._unfold(x)
        energy, gradient = self.density(z, with_energy)
        along = self.basis.T @ gradient[1:]
        gradient[0] = (
            self.TAU_SCALE * gradient[0] + self.rate.T @ (along * scaled) - self.jacobian_rate
        )
        np.multiply(along, width, out=gradient[1:])
        return (energy - self.jacobian_rate * x[0] if with_energy else energy), gradient

    def _unfold(self, x: Array) -> tuple[Array, Array, Array]:
        width = np.exp(self.rate * x[0])
        scaled = width * x[1:]
        z = np.empty_like(x)
        z[0] = np.log(TYPICAL_TAU) + self.TAU_SCALE * x[0]
        np.add(self.basis @ scaled, self.mode, out=z[1:])
        return z, width, scaled

    def _at_tau(self, points: Array, tau: float, with_energy: bool) -> tuple[Array, Array]:
        z = np.vstack([np.full(len(points), np.log(tau)), points.T])
        energy, gradient = self.density(z, with_energy, exact=with_energy)
        return energy, gradient[1:].T

    def _curvature(self, points: Array, tau: float) -> Array:
        matrix = hessian(lambda shifted: self._at_tau(shifted, tau, False)[1], points, 1e-4)
        return positive_definite(matrix, floor=2.0)

    def _find_mode(self) -> Array:
        density = self.density
        sd = density.precision[:, 0] ** -0.5
        starts = []
        for shift in (-1.0, 1.0, 3.0):
            logs = density.mean[:, 0].copy()
            logs[1] += shift * sd[1]
            middles = np.logaddexp(density.window_low, density.window_high)[:, 0] - np.log(2)
            ln_P = np.interp(np.arange(len(density.c)), density.windows, middles)
            starts.append(np.concatenate([logs, np.maximum(ln_P + logs[1], density.wall[:, 0])]))

        def objective(points: Array, _rows: Array) -> tuple[Array, Array, Array]:
            energy, gradient = self._at_tau(points, TYPICAL_TAU, True)
            return energy, gradient, self._curvature(points, TYPICAL_TAU)

        best = minimise(objective, np.array(starts), tolerance=0.02, iterations=40, max_step=0.6)
        return best.x[best.value.argmin()][:, None]
