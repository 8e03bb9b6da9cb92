"""Many large minimisations at once, where a Hessian is too dear to take at every step."""

from collections import deque
from collections.abc import Callable

import numpy as np

from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum

REMEMBERED_STEPS, SHRINK = 14, 0.3

Pair = tuple[Array, Array, Array]
"""A step, the change of gradient along it, and 1 over their product."""


def descend(
    objective: Callable[[Array, Array], tuple[Array, Array]],
    start: Array,
    inverse: Array,
    lower: Array,
    upper: Array,
    *,
    tolerance: float,
    iterations: int,
) -> Optimum:
    """Minimise each row of ``start`` by L-BFGS steps from one guess of the ``inverse`` Hessian.

    ``objective(x, rows)`` gives value and gradient. The bounds and the tolerance act as in
    `minimise`, and no parameter moves by more than 1 in a step.
    """
    x, rows = np.clip(start, lower, upper), np.arange(len(start))
    pairs: deque[Pair] = deque(maxlen=REMEMBERED_STEPS)
    with np.errstate(all="ignore"):
        value, gradient = objective(x, rows)
        best = Optimum(x.copy(), np.nan_to_num(value, nan=np.inf), np.zeros(len(x), dtype=bool))
        reach = np.ones((len(x), 1))
        for _ in range(iterations):
            free = ~(((x <= lower) & (gradient > 0)) | ((x >= upper) & (gradient < 0)))
            step = _direction(gradient * free, inverse, pairs) * free
            gain = -np.vecdot(gradient, step)
            best.converged[rows] = gain < tolerance
            if not (going := gain >= tolerance).all():
                rows, x, value, gradient, reach, step = (
                    a[going] for a in (rows, x, value, gradient, reach, step)
                )
                pairs = deque(((s[going], y[going], r[going]) for s, y, r in pairs), pairs.maxlen)
                if not rows.size:
                    break
            step *= reach / np.maximum(1, np.abs(step).max(axis=1, keepdims=True))
            trial = np.minimum(np.maximum(x + step, lower), upper)
            new_value, new_gradient = objective(trial, rows)
            better = (new_value < value) & np.isfinite(new_gradient.sum(axis=1))
            change = np.where(better[:, None], new_gradient - gradient, 0)
            product = np.vecdot(trial - x, change)[:, None]
            pairs.append((trial - x, change, np.where(product > 1e-14, 1 / product, 0)))
            x, gradient = np.where(better[:, None], trial, x), gradient + change
            value, reach = (
                np.where(better, new_value, value),
                np.where(better[:, None], 1, SHRINK * reach),
            )
            best.x[rows], best.value[rows] = x, value
    return best


def _direction(gradient: Array, inverse: Array, pairs: deque[Pair]) -> Array:
    direction, amounts = -gradient, []
    for step, change, scale in reversed(pairs):
        amounts.append(scale * np.vecdot(step, direction)[:, None])
        direction -= amounts[-1] * change
    direction = direction @ inverse
    for (step, change, scale), amount in zip(pairs, reversed(amounts), strict=True):
        direction += (amount - scale * np.vecdot(change, direction)[:, None]) * step
    return direction
