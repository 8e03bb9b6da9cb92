"""A proposal that carries a chain from one region of a posterior to its like in another."""

import numpy as np
from scipy.linalg import eigh

from fishlab.numerics import Array

LAG = 5


def side_by_side(visited: Array) -> Array:
    """Positions (iteration, parameter, chain) as (parameter, point)."""
    return visited.swapaxes(0, 1).reshape(visited.shape[1], -1)


class Jump:
    """Cuts the visited points in two across the direction in which the chains move slowest.

    The jump is the linear map that takes one group's mean and covariance to the other's, or its
    inverse. ``covariance`` is that within the groups.
    """

    def __init__(self, visited: Array) -> None:
        points = side_by_side(visited)
        centred = visited - points.mean(axis=1, keepdims=True)
        lagged = side_by_side(centred[LAG:]) @ side_by_side(centred[:-LAG]).T
        self.direction = eigh(lagged + lagged.T, np.atleast_2d(np.cov(points)))[1][:, -1]
        self.cut = _best_cut(self.direction @ points)
        above = self._above(points)
        groups = points[:, ~above], points[:, above]
        self.means = [group.mean(axis=1, keepdims=True) for group in groups]
        self.covariance = np.atleast_2d(np.cov(points - np.where(above, *self.means[::-1])))
        # A small group leans on the covariance of both.
        lean = 3 * len(points)
        low, high = (
            ((group - mean) @ (group - mean).T + lean * self.covariance) / (group.shape[1] + lean)
            for group, mean in zip(groups, self.means, strict=True)
        )
        root, inverse_root = _power(low, 0.5), _power(low, -0.5)
        self.up = inverse_root @ _power(root @ high @ root, 0.5) @ inverse_root
        self.down, self.ln_jacobian = np.linalg.inv(self.up), np.linalg.slogdet(self.up)[1]

    def _above(self, x: Array) -> Array:
        return self.direction @ x > self.cut

    def propose(self, x: Array) -> tuple[Array, Array]:
        """Where each chain lands, and ln Jacobian; −inf where the jump back would not undo it."""
        (low, high), above = self.means, self._above(x)
        landed = np.where(above, low + self.down @ (x - high), high + self.up @ (x - low))
        ln_jacobian = np.where(above, -self.ln_jacobian, self.ln_jacobian)
        return landed, np.where(self._above(landed) != above, ln_jacobian, -np.inf)


def _best_cut(values: Array) -> float:
    """The gap that leaves the least variance within the two groups."""
    ordered, count = np.sort(values), np.arange(1, len(values))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (count * count[::-1])
    return float(ordered[between.argmax() :][:2].mean())


def _power(matrix: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values**exponent) @ vectors.T
