"""Coordinates in which a state-space posterior is near standard normal, whatever its errors' sizes.

A point z is a column: the logarithms of the error SDs, then everything else.
"""

from collections.abc import Sequence
from copy import copy
from typing import Self

import numpy as np
from scipy.linalg import eigh

from fishlab.numerics import Array
from fishlab.numerics.hmc import Potential, by_group
from fishlab.numerics.optimise import hessian, minimise, positive_definite

# About the posterior SD of each ln SD.
LN_SD_SCALE = 0.2


class Conditional:
    """A potential with its error SDs held still. Points are rows, as in the optimiser."""

    def __init__(self, potential: Potential, ln_sds: Array) -> None:
        self.potential, self.ln_sds = potential, ln_sds

    def __call__(self, points: Array, with_energy: bool = False) -> tuple[Array, Array]:
        z = np.vstack([self.ln_sds[:, None].repeat(len(points), axis=1), points.T])
        energy, gradient = self.potential(z, with_energy)
        return energy, gradient[len(self.ln_sds) :].T

    def hessian(self, points: Array) -> Array:
        return hessian(lambda shifted: self(shifted)[1], points, 1e-5, central=False)

    def curvature(self, points: Array) -> Array:
        return positive_definite(self.hessian(points), floor=2.0)

    def mode(self, starts: Array, tolerance: float = 0.02) -> Array:
        """The lowest point (1, parameter) that any of the starts leads to."""

        def objective(points: Array, _rows: Array) -> tuple[Array, Array, Array]:
            return *self(points, True), self.curvature(points)

        best = minimise(objective, starts, tolerance=tolerance, iterations=40, max_step=0.6)
        return best.x[[best.value.argmin()]]


class Standardised:
    """The potential of x, where z = mode + V·(shift + width ∘ x) follows the error SDs.

    V whitens the Hessian at the mode. Each kind of error adds to the Hessian and the gradient in
    proportion to its precision, so with a = SD₀²/SD² − 1 each direction has

        width² = 1/(1 + shares·a)        shift = −width²·(pulls·a)

    ``shares`` and ``pulls`` (direction, error) are each error's parts of that Hessian and gradient.
    This is exact for a linear model with two kinds of error. It removes the funnel, and lets the
    states pass from following the model to following the data as the SDs change.
    """

    def __init__(self, held: Conditional, mode: Array) -> None:
        self.potential, self.sds = held.potential, len(held.ln_sds)
        self.centre = np.append(held.ln_sds, mode)[:, None]
        doubled = [
            Conditional(self.potential, held.ln_sds - np.log(2) / 2 * one)
            for one in np.eye(self.sds)
        ]
        usual, gradient = held.hessian(mode)[0], held(mode)[1][0]
        parts = [each.hessian(mode)[0] - usual for each in doubled]
        V = eigh(parts[0], held.curvature(mode)[0])[1]
        shares = np.clip(np.einsum("id,sid->ds", V, parts @ V), 0, 1)
        shares /= np.maximum(1, shares.sum(axis=1, keepdims=True) / 0.98)
        pulls = V.T @ np.transpose([each(mode)[1][0] - gradient for each in doubled])
        self.basis, self.shares, self.pulls = V[None], shares[None], pulls[None]

    @classmethod
    def together(cls, parts: Sequence[Self], potential: Potential, chains: int) -> Self:
        """The coordinates of a ``potential`` that gives each part this many columns."""
        whole = copy(parts[0])
        whole.potential = potential
        whole.centre = np.hstack([part.centre for part in parts]).repeat(chains, axis=1)
        whole.basis, whole.shares, whole.pulls = (
            np.vstack([getattr(part, name) for part in parts])
            for name in ("basis", "shares", "pulls")
        )
        return whole

    def original(self, x: Array) -> Array:
        return self._unfold(x)[0]

    def position(self, z: Array) -> Array:
        """The inverse of `original`."""
        x = (z - self.centre) / LN_SD_SCALE
        x[self.sds :] = 0
        at_zero, _, _, width, _ = self._unfold(x)
        x[self.sds :] = np.linalg.solve(self.basis[0], (z - at_zero)[self.sds :]) / width
        return x

    def __call__(self, x: Array, with_energy: bool) -> tuple[Array, Array]:
        z, precision, variance, width, moved = self._unfold(x)
        energy, gradient = self.potential(z, with_energy)
        by_sds, by_rest = gradient[: self.sds], gradient[self.sds :]
        along = by_group(self.basis.mT, by_rest)
        np.multiply(along, width, out=by_rest)
        # Through the width, its Jacobian and the shift.
        along *= variance
        by_a = by_group(self.shares.mT, variance - along * moved)
        by_a -= 2 * by_group(self.pulls.mT, along)
        by_sds -= precision * by_a
        by_sds *= LN_SD_SCALE
        return (energy - np.log(width).sum(axis=0) if with_energy else energy), gradient

    def _unfold(self, x: Array) -> tuple[Array, Array, Array, Array, Array]:
        z = np.empty_like(x)
        precision = np.exp(-2 * np.multiply(x[: self.sds], LN_SD_SCALE, out=z[: self.sds]))
        a = precision - 1
        variance = 1 / (1 + by_group(self.shares, a))
        width, minus_shift = np.sqrt(variance), by_group(self.pulls, a) * variance
        offset = width * x[self.sds :] - minus_shift
        z[self.sds :] = by_group(self.basis, offset)
        z += self.centre
        return z, precision, variance, width, offset - minus_shift
