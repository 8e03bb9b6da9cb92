"""A cubic smoothing spline on whole-numbered points."""

import numpy as np

from fishlab.numerics import Array


def smoothing_spline(position: Array, y: Array, size: int) -> tuple[Array, Array]:
    """The spline at 0 … size − 1 and its standard error, from observations at those positions.

    It minimises Σ(y − f)² + λ∫f″², with λ chosen by generalised cross-validation. Beyond the data
    it is a straight line.
    """
    counts, sums = np.bincount(position, minlength=size), np.bincount(position, y, size)
    second = np.diff(np.eye(size), 2, axis=0)
    inner = (4 * np.eye(size - 2) + np.eye(size - 2, k=1) + np.eye(size - 2, k=-1)) / 6
    roughness = second.T @ np.linalg.solve(inner, second)
    inverses = np.linalg.inv(
        np.diag(counts) + np.geomspace(0.1, 1e8, 55)[:, None, None] * roughness
    )
    curves = inverses @ sums
    spare = len(y) - np.einsum("lii,i->l", inverses, counts)
    squares = ((y - curves[:, position]) ** 2).sum(axis=1)
    best = (squares / spare**2).argmin()
    return curves[best], np.sqrt(squares[best] / spare[best] * np.diag(inverses[best]))
