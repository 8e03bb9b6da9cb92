"""Many minimisations at once inside a box: by damped Newton steps, or L-BFGS for large ones."""

from collections import deque
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from fishlab.numerics import Array

Objective = Callable[[Array, Array], tuple[Array, Array, Array]]
"""``objective(x, rows)`` gives value, gradient and a positive semi-definite curvature matrix.

``x`` is (problem, parameter), and ``rows`` says which problems of the batch these are.
"""

REMEMBERED_STEPS, SHRINK = 14, 0.3

Pair = tuple[Array, Array, Array]
"""A step, the change of gradient along it, and 1 over their product."""


@dataclass(frozen=True)
class Optimum:
    x: Array
    value: Array
    converged: Array


def minimise(
    objective: Objective,
    start: Array,
    lower: ArrayLike = -np.inf,
    upper: ArrayLike = np.inf,
    *,
    max_step: float = 1.0,
    tolerance: float = 1e-8,
    iterations: int = 100,
    damping: float = 1e-2,
    secant: bool = False,
    last_step: bool = False,
    rounding: float = 0.0,
    bend: Callable[[Array, Array, Array], Array] | None = None,
) -> Optimum:
    """Minimise each row of ``start`` by Levenberg–Marquardt steps.

    A step solves (H + λI) d = −g. λ shrinks after a step that lowers the value and grows after
    one that does not. A parameter that presses on a bound is held there. A problem leaves the
    batch once its step promises a gain below ``tolerance``. ``secant`` corrects the curvature
    along each step by the change in gradient, which helps when the model misfits the data.
    ``last_step`` takes the final step on trust, which saves an evaluation in a well-posed problem.
    Where two values differ by less than their ``rounding`` error, the gradients judge the step.
    ``bend(x, trial, rows)`` may move each trial back into a valley that is known to curve.
    """
    low, high = (np.broadcast_to(bound, start.shape) for bound in (lower, upper))
    x = np.clip(start, low, high).astype(float)
    rows = np.arange(len(x))
    best_x, converged = x.copy(), np.zeros(len(x), dtype=bool)
    with np.errstate(all="ignore"):
        value, gradient, curvature = _finite(*objective(x, rows))
        best_value = value.copy()
        lam = np.full(len(x), damping)
        for _ in range(iterations):
            held = ((x <= low) & (gradient > 0)) | ((x >= high) & (gradient < 0))
            step = _damped_step(gradient, curvature, lam, held)
            done = -np.einsum("np,np->n", gradient, step) < tolerance
            if done.any():
                converged[rows[done]] = np.isfinite(value[done])
                if last_step:
                    best_x[rows[done]] = np.clip(x + step, low, high)[done]
                rows, x, value, gradient, curvature, lam, low, high, step = (
                    a[~done] for a in (rows, x, value, gradient, curvature, lam, low, high, step)
                )
                if not rows.size:
                    break
            step *= np.minimum(1, max_step / np.abs(step).max(axis=1, keepdims=True))
            # Quicker than np.clip on small arrays.
            trial = np.minimum(np.maximum(x + step, low), high)
            if bend:
                trial = np.minimum(np.maximum(bend(x, trial, rows), low), high)
            new_value, new_gradient, new_curvature = _finite(*objective(trial, rows))
            better = new_value < value
            if rounding:
                downhill = np.einsum("np,np->n", gradient + new_gradient, trial - x) < 0
                better = np.where(np.abs(new_value - value) < rounding, downhill, better)
            if secant:
                new_curvature = _bfgs(new_curvature, trial - x, new_gradient - gradient)
            np.copyto(x, trial, where=better[:, None])
            np.copyto(value, new_value, where=better)
            np.copyto(gradient, new_gradient, where=better[:, None])
            np.copyto(curvature, new_curvature, where=better[:, None, None])
            best_x[rows], best_value[rows] = x, value
            # After a failure λ must at least rival the curvature along the step, or the same
            # step would be tried again.
            along = np.abs(np.einsum("np,np->n", gradient, step)) / (step**2).sum(axis=1)
            lam = np.where(better, lam / 4, np.maximum(lam * 4, along / 2))
    return Optimum(best_x, best_value, converged)


def _finite(value: Array, gradient: Array, curvature: Array) -> tuple[Array, Array, Array]:
    """Make a point where the objective breaks down infinitely bad, and harmless to solve."""
    broken = ~np.isfinite(value + gradient.sum(axis=1) + np.einsum("npp->n", curvature))
    if broken.any():
        value[broken], gradient[broken], curvature[broken] = np.inf, 0, 0
    return value, gradient, curvature


def _bfgs(curvature: Array, step: Array, change: Array) -> Array:
    image = np.einsum("npq,nq->np", curvature, step)
    assumed, seen = (np.einsum("np,np->n", v, step)[:, None, None] for v in (image, change))
    correction = change[:, :, None] * change[:, None] / seen
    correction -= image[:, :, None] * image[:, None] / assumed
    return np.where((seen > 0.05 * assumed) & (assumed > 0), curvature + correction, curvature)


def _damped_step(gradient: Array, curvature: Array, lam: Array, held: Array) -> Array:
    if held.any():
        gradient = np.where(held, 0, gradient)
        matrix = np.where(held[:, :, None] | held[:, None, :], 0, curvature)
    else:
        matrix = curvature.copy()
    diagonal = np.einsum("npp->np", matrix)
    # The relative term keeps a rank-deficient matrix solvable however small λ has become.
    diagonal += lam[:, None] + 1e-13 * diagonal + held + 1e-300
    return -np.linalg.solve(matrix, gradient[:, :, None])[:, :, 0]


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
            value = np.where(better, new_value, value)
            reach = np.where(better[:, None], 1, SHRINK * reach)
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


def jacobian(
    function: Callable[[Array], Array], x: Array, step: float, central: bool = True
) -> Array:
    """Finite differences, as (problem, parameter, output).

    For each row of ``x``, ``function`` receives 2 × parameters consecutive points, or
    parameters + 1 for forward differences.
    """
    problems, size = x.shape
    shifts = step * np.vstack([np.eye(size), -np.eye(size) if central else np.zeros(size)])
    values = function((x[:, None] + shifts).reshape(-1, size)).reshape(problems, len(shifts), -1)
    return (values[:, :size] - values[:, size:]) / (2 * step if central else step)


def hessian(
    gradient: Callable[[Array], Array], x: Array, step: float = 1e-5, central: bool = True
) -> Array:
    """The `jacobian` of an analytic gradient, made symmetric."""
    matrix = jacobian(gradient, x, step, central)
    return (matrix + matrix.swapaxes(1, 2)) / 2


def covariance(matrix: Array, free: Array | None = None) -> Array:
    """The inverse of each Hessian, or NaN where it is not positive definite.

    Parameters that are not ``free`` are left out of it, and get no variance.
    """
    if free is not None:
        both = free[:, None] & free
        return covariance(np.where(both, matrix, np.eye(len(free)))) * both
    with np.errstate(all="ignore"):
        scale = np.einsum("npp->np", matrix) ** -0.5
        outer = scale[:, :, None] * scale[:, None]
        values, vectors = np.linalg.eigh(np.nan_to_num(matrix * outer, posinf=0, neginf=0))
        inverse = (vectors / values[:, None]) @ vectors.swapaxes(1, 2) * outer
    return np.where(values[:, :1, None] > 1e-10, inverse, np.nan)


def delta_method(function: Callable[[Array], Array], x: Array, variance: Array) -> Array:
    """Standard errors √(gᵀVg), as (problem, output), of a function of (point, parameter)."""
    gradients = jacobian(function, x, 1e-7, central=False)
    return np.sqrt(np.einsum("npk,npq,nqk->nk", gradients, variance, gradients))


def positive_definite(matrix: Array, floor: float) -> Array:
    """The symmetric matrices with each eigenvalue made positive and at least ``floor``."""
    values, vectors = np.linalg.eigh(np.nan_to_num(matrix, posinf=0, neginf=0))
    return (vectors * np.maximum(np.abs(values), floor)[..., None, :]) @ vectors.swapaxes(-1, -2)
