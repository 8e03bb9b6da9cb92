"""The production model of one index, fitted to many series at once for the closed loop.

An extended Kalman filter on (ln B/k, ln q·k) integrates the states and q out of the likelihood.
That leaves five parameters, whose posterior importance sampling finds.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fishlab.kernels.production import MAX_HARVEST_RATE, Surplus, room
from fishlab.numerics import Array
from fishlab.numerics.importance import adapt, fixed_normals

DRAWS, ROUNDS = 400, 5
# Few enough series to stay in the processor's cache.
AT_ONCE = 24
# The variance of ln q·k before the first observation, which is as good as flat.
DIFFUSE = 25.0


@dataclass(frozen=True)
class Draws:
    """Weighted draws (series, draw). P is B/k in the last year, and ``following`` the next."""

    weights: Array
    r: Array
    k: Array
    P: Array
    following: Array


def filtered(
    catch: Array, ln_index: Array, shape: float, parameters: Array
) -> tuple[Array, Array, Array]:
    """The log likelihood, and the mean and variance of the last ln B/k, each (series, draw).

    The data are (series, year), and ``parameters`` the logarithms of r, k, α, τ and σ. The
    state is x = ln B/k and ``level`` = ln q·k, with variances ``xx`` and ``qq`` and covariance
    ``xq``. ``with_x`` and ``with_q`` are their covariances with the predicted ln index.
    """
    ln_r, ln_k, x, ln_tau, ln_sigma = parameters.astype(np.float32, order="C")
    growth, process, noise = np.exp(ln_r) * (shape / 2), np.exp(2 * ln_tau), np.exp(2 * ln_sigma)
    seen = np.isfinite(ln_index)
    # With the first value as its unit, the index stays within single precision.
    first = np.take_along_axis(ln_index, seen.argmax(axis=1)[:, None], 1)
    y, seen = np.where(seen, ln_index - first, 0).T.astype(np.float32), seen.T
    ln_catch = np.log(np.maximum(catch, 1e-30)).T.astype(np.float32)
    level, xx, xq, qq = -x, process.copy(), np.zeros_like(x), np.full_like(x, DIFFUSE)
    deviance = np.zeros_like(x)
    for year in range(len(y)):
        if year:
            harvest, room_left = np.exp(ln_catch[year - 1, :, None] - ln_k - x), room(x, shape)
            # The kernel's `expected_next`, over P.
            ratio = np.maximum(1 + growth * room_left - harvest, 1 - MAX_HARVEST_RATE)
            jacobian = 1 + (harvest - growth * (1 - (shape - 1) * room_left)) / ratio
            x, xx, xq = x + np.log(ratio), jacobian * jacobian * xx + process, jacobian * xq
        with_x, with_q, error = xx + xq, xq + qq, y[year, :, None] - x - level
        variance = with_x + with_q + noise
        precision, fit = 1 / variance, error * error / variance + np.log(variance)
        if not seen[year].all():
            precision, fit = precision * seen[year, :, None], fit * seen[year, :, None]
        gain_x, gain_q = with_x * precision, with_q * precision
        x, level, deviance = x + gain_x * error, level + gain_q * error, deviance + fit
        xx, xq, qq = xx - gain_x * with_x, xq - gain_x * with_q, qq - gain_q * with_q
    return -0.5 * deviance, x, xx


def fit_many(
    catch: Array, index: Array, shape: float, means: Array, sds: Array
) -> Iterator[tuple[slice, Draws]]:
    """Blocks of the series (series, year), under priors (series, 5) and (5,) for `filtered`."""
    normals, curve = fixed_normals(6, DRAWS), Surplus(shape, 0)
    for first in range(0, len(catch), AT_ONCE):
        rows = slice(first, first + AT_ONCE)
        with np.errstate(all="ignore"):
            weights, logs, x, variance = _fit(catch[rows], index[rows], shape, means[rows], sds)
            r, k = np.exp(logs[:2])
            # A draw that broke down has no weight, but must still be a number.
            P = np.exp(np.nan_to_num(x + np.sqrt(variance) * normals[5]).clip(-12, 3))
            caught = np.minimum(catch[rows, -1:] / k, MAX_HARVEST_RATE * P)
            following = np.maximum(P + curve(P, r) - caught, (1 - MAX_HARVEST_RATE) * P)
        yield rows, Draws(weights, r, k, P, following)


def _fit(catch: Array, index: Array, shape: float, means: Array, sds: Array) -> list[Array]:
    """The weights, the parameters, and the mean and variance of the last ln B/k."""
    ln_index, last = np.log(index), list[Array]()

    def ln_likelihood(x: Array) -> Array:
        logs = (means[..., None] + sds[:, None] * x).swapaxes(0, 1)
        value, *state = filtered(catch, ln_index, shape, logs)
        last[:] = logs, *state
        return value

    return [adapt(ln_likelihood, len(catch), [fixed_normals(6, DRAWS)[:5]] * ROUNDS), *last]
