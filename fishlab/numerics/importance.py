"""Many small posteriors at once, by adaptive importance sampling."""

from collections.abc import Callable, Sequence
from functools import cache

import numpy as np

from fishlab.numerics import Array

# A proposal is this much wider than the weighted draws before it, so that it covers their tails.
WIDENING = 1.2
# Weights are flattened until at least this share of the draws count towards the next proposal.
EFFECTIVE_SHARE = 0.12


@cache
def fixed_normals(size: int, draws: int) -> Array:
    """Draws (size, draw) with a mean of exactly 0 and a covariance of exactly 1.

    Every problem gets the same ones, so that its answer does not depend on its batch.
    """
    half = np.random.default_rng(0).standard_normal((size, draws // 2))
    both = np.hstack([half, -half])
    return np.linalg.solve(np.linalg.cholesky(both @ both.T / both.shape[1]), both)


def adapt(ln_likelihood: Callable[[Array], Array], problems: int, rounds: Sequence[Array]) -> Array:
    """The weights (problem, draw) of the points that ``ln_likelihood`` was last given.

    It takes points (problem, parameter, draw), whose prior is standard normal. ``rounds`` has the
    normal draws (parameter, draw) that each round's points are made from.
    """
    size = len(rounds[0])
    mean, root = np.zeros((problems, size, 1)), np.eye(size)
    for normals in rounds:
        x = mean + root @ normals
        ln_weights = ln_likelihood(x) + 0.5 * ((normals**2).sum(axis=0) - (x * x).sum(axis=1))
        ln_weights = np.nan_to_num(ln_weights, nan=-1e30, neginf=-1e30)
        ln_weights -= ln_weights.max(axis=1, keepdims=True)
        weights = _flattened(ln_weights)[:, None]
        mean = (weights * x).sum(axis=2, keepdims=True)
        covariance = (weights * (x - mean)) @ (x - mean).mT + 1e-6 * np.eye(size)
        root = WIDENING * np.linalg.cholesky(covariance)
    return _normalised(ln_weights)


def _normalised(ln_weights: Array) -> Array:
    weights = np.exp(ln_weights)
    return weights / weights.sum(axis=1, keepdims=True)


def _flattened(ln_weights: Array) -> Array:
    for _ in range(20):
        weights = _normalised(ln_weights)
        uneven = (weights * weights).sum(axis=1) * weights.shape[1] > 1 / EFFECTIVE_SHARE
        if not uneven.any():
            break
        ln_weights = np.where(uneven[:, None], 0.6 * ln_weights, ln_weights)
    return weights


def weighted_quantile(values: Array, weights: Array, level: float) -> Array:
    """Along the last axis. The weights add up to 1."""
    order = np.argsort(values, axis=-1)
    below = np.take_along_axis(np.broadcast_to(weights, values.shape), order, -1).cumsum(axis=-1)
    at = np.take_along_axis(order, (below >= level).argmax(axis=-1)[..., None], -1)
    return np.take_along_axis(values, at, -1)[..., 0]
