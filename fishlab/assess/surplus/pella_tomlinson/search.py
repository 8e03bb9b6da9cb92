"""The slopes of the production model's objective, and the global search for its minimum."""

from functools import partial

import numpy as np

from fishlab.assess.surplus.pella_tomlinson.model import Dynamics
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, minimise

SCREENED = 2**17
POLISHED = 1024
BLOCK = 8192


def biomass_slopes(model: Dynamics, x: Array, B: Array) -> Array:
    """The slopes (year, parameter, problem) of the biomass by each logarithm."""
    logs = np.ascontiguousarray(x.T)
    p, r = np.exp(logs)[model.by_year[1:]]
    ln_ratio = np.log(B[:-1]) - logs[model.by_year[0]]
    growth, crowding = r * B[:-1], np.exp((p - 1) * ln_ratio)
    loss, carried, alive = growth * crowding, 1 + r - r * p * crowding, B[1:] != model.floor
    by_K, by_p, by_r = loss * (p - 1), loss * p * ln_ratio, growth - loss
    slopes = np.zeros((len(B), *logs.shape))
    slopes[0, model.start] = B[0]
    for t, (iK, ip, ir) in enumerate(model.by_year.T):
        after = np.multiply(slopes[t], carried[t], out=slopes[t + 1])
        after[iK] += by_K[t]
        after[ip] -= by_p[t]
        after[ir] += by_r[t]
        after *= alive[t]
    return slopes


def objective(model: Dynamics, x: Array, _rows: Array | None = None) -> tuple[Array, Array, Array]:
    B = model.biomass(x)
    slopes = biomass_slopes(model, x, B)
    value, z = model.misfit(B)
    J = (model.predicted(slopes)[model.seen] / model.se[model.seen, None, None]).transpose(2, 1, 0)
    J = np.ascontiguousarray(J)
    return value, np.einsum("npt,tn->np", J, z), J @ J.swapaxes(1, 2)


def search(model: Dynamics, low: Array, high: Array) -> Optimum:
    """Screen the whole box, then polish the best points. Cycles make many local minima."""
    steer = partial(objective, model)
    points = low + (high - low) * _evenly_spread(SCREENED, len(low))
    with np.errstate(all="ignore"):
        blocks = np.split(points, SCREENED // BLOCK)
        values = np.concatenate([model.misfit(model.biomass(block))[0] for block in blocks])
    starts = points[np.argpartition(values, POLISHED)[:POLISHED]]
    rough = minimise(steer, starts, low, high, iterations=60, tolerance=1e-4, damping=1)
    leaders = rough.x[np.argsort(rough.value)[:8]]
    return minimise(steer, leaders, low, high, iterations=200, tolerance=1e-9, secant=True)


def _evenly_spread(count: int, size: int) -> Array:
    """An additive low-discrepancy sequence in the unit cube, from the generalised golden ratio."""
    ratio = 2.0
    for _ in range(60):
        ratio = (1 + ratio) ** (1 / (size + 1))
    points = 0.5 + np.arange(count)[:, None] * ratio ** -np.arange(1, size + 1)
    return points - np.floor(points)
