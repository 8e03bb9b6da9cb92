"""Coordinates that straighten a curved posterior, learned from points that were drawn from it."""

import numpy as np
from scipy.linalg import eigh

from fishlab.numerics import Array
from fishlab.numerics.hmc import Potential

# As if this many more points had shown no curve.
RIDGE = 30
# A width that changes by less than this is taken for noise.
LEAST_WIDENING = 0.15


class Straightened:
    """The potential of y = (h, ε), where the centre and the width of ε follow a few leading h.

    With t = tanh(h/2), which keeps the map tame beyond the points that it was learned from::

        x = origin + curve·(h ⊗ (1, t)) + basis·(exp(widening·t) ∘ ε)

    The map is one to one and its Jacobian is exact, so the posterior is unchanged.

    Parameters
    ----------
    points : array (parameter, point)
    leading : array (direction, parameter)
        Widths are fitted along the axes on which they change most with the last of these.
    """

    def __init__(self, potential: Potential, points: Array, leading: Array) -> None:
        self.potential, self.leads = potential, len(leading)
        size, count = points.shape
        mean = points.mean(axis=1, keepdims=True)
        turn = np.linalg.qr(np.hstack([leading.T, np.eye(size)]))[0]
        root = turn @ np.linalg.cholesky(np.cov(turn.T @ points))
        h, rest = np.split(np.linalg.solve(root, points - mean), [self.leads])

        terms, factors = _terms(h)
        usual = terms.mean(axis=1, keepdims=True)
        terms -= usual
        slopes = np.linalg.solve(terms @ terms.T + RIDGE * np.eye(len(terms)), terms @ rest.T).T
        rest -= slopes @ terms
        self.curve = root[:, self.leads :] @ slopes
        self.origin = mean - self.curve @ usual
        self.curve[:, :: self.leads + 1] += root[:, : self.leads]

        axes = eigh((rest * factors[-1]) @ rest.T, rest @ rest.T / count)[1].T
        self.basis, rest = root[:, self.leads :] @ np.linalg.inv(axes), axes @ rest
        widening = np.linalg.lstsq(factors[1:].T, (rest**2 - 1).T / 2)[0].T
        self.widening = widening * (np.abs(widening) > LEAST_WIDENING)
        self.points = np.vstack([h, rest * np.exp(-self.widening @ factors[1:])])

    def original(self, y: Array) -> Array:
        return self._unfold(y)[0]

    def __call__(self, y: Array, with_energy: bool) -> tuple[Array, Array]:
        x, factors, width = self._unfold(y)
        energy, by_x = self.potential(x, with_energy)
        h, rest = y[: self.leads], y[self.leads :]
        by_rest = (self.basis.T @ by_x) * width
        by_terms = (self.curve.T @ by_x).reshape(self.leads, self.leads + 1, -1)
        # Through the curve, the widths and their Jacobian.
        by_t = np.einsum("ijp,ip->jp", by_terms, h)[1:] + self.widening.T @ (by_rest * rest - 1)
        by_h = np.einsum("ijp,jp->ip", by_terms, factors) + by_t * (1 - factors[1:] ** 2) / 2
        if with_energy:
            energy = energy - np.log(width).sum(axis=0)
        return energy, np.concatenate([by_h, by_rest])

    def _unfold(self, y: Array) -> tuple[Array, Array, Array]:
        terms, factors = _terms(y[: self.leads])
        width = np.exp(self.widening @ factors[1:])
        x = self.origin + self.curve @ terms + self.basis @ (width * y[self.leads :])
        return x, factors, width


def _terms(h: Array) -> tuple[Array, Array]:
    """h ⊗ (1, t), and (1, t)."""
    factors = np.ones((len(h) + 1, h.shape[1]))
    np.tanh(h / 2, out=factors[1:])
    return (h[:, None] * factors).reshape(-1, h.shape[1]), factors
