"""Fitting the LBSPR model to many compositions at once.

It restates `fishlab.kernels.lbspr` with a gradient, and a test holds it to that kernel. A point x
is ln(SL50/Linf), ln((SL95 − SL50)/Linf) and ln(1 + F/M), so that F/M = 0 can be reached.
"""

from functools import cached_property, lru_cache

import numpy as np
from numpy.typing import ArrayLike

from fishlab.assess.length.lbspr.stock import BLOCK_CELLS, Biology, Stock, Survival
from fishlab.kernels.curves import LN_19
from fishlab.kernels.lbspr import TINY, growth_groups, mortality, penalty
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, covariance, hessian, minimise
from fishlab.numerics.runs import runs

LOWER = np.log([0.01, 0.001, 1])
UPPER = np.log([0.999, 2, 201])
BATCH = 4096
# The objective's rounding error in single precision, with a margin.
ROUNDING = 1e-5
MAX_STEP = 0.7
# Holds back a lone step along what the data hardly tell, such as the width of a knife edge.
STEP_DAMPING = 0.01


class Fitter:
    """The fitting model for one set of classes and one biology.

    It has 13 groups, and empty classes added down to zero. Without ``at_midpoints`` it is the
    package's: mortality takes selectivity at the lower edge, and spares the first class.
    """

    def __init__(
        self, biology: Biology, edges: ArrayLike, *, penalty: bool = True, at_midpoints: bool = True
    ) -> None:
        self.biology, self.penalty = biology, penalty
        self.stock = Stock(biology, np.array(edges), at_midpoints)
        scaled, self.below = np.array(edges) / biology.linf, self.stock.below
        width = scaled[1] - scaled[0]
        edges = np.append(width * np.arange(self.below), scaled)
        self.survival = Survival(growth_groups(edges, biology.cv_linf))
        midpoints = edges[:-1] + width / 2
        self.natural = mortality(midpoints, 0, 0, biology.mk, biology.m_exponent)[:, None]
        if not at_midpoints:
            self.natural[0] = 1e-7
        # The lengths at which selectivity is taken: for mortality, and for the catch.
        self.places = np.stack([midpoints if at_midpoints else edges[:-1], midpoints])[:, :, None]
        self.block = max(8, BLOCK_CELLS // self.survival.reach.size)

    def natural_scale(self, x: Array) -> Array:
        """Rows of (sl50, sl95, fm)."""
        sl50, width = self.biology.linf * np.exp(x[:, :2].T)
        return np.column_stack([sl50, sl50 + width, np.expm1(x[:, 2])])

    def fit(self, counts: Array, precision: type = np.float64) -> Optimum:
        """Fit counts (sample, class); an empty sample gets NaN.

        Single ``precision`` meets the same tolerance twice as fast, but rounds the value.
        """
        x, value = np.full((len(counts), 3), np.nan), np.full(len(counts), np.nan)
        converged = np.ones(len(counts), dtype=bool)
        filled = np.flatnonzero(counts.any(axis=1))
        for first in range(0, len(filled), BATCH):
            rows = filled[first : first + BATCH]
            shares = self._shares(counts[rows])
            start = self._grid[0][self._nearest(shares)]
            # Side by side, the samples that start from one point share its prediction.
            order = np.lexsort(start.T)
            rows, best = rows[order], self._descend(start[order], shares[order].astype(precision))
            x[rows], value[rows], converged[rows] = best.x, best.value, best.converged
        return Optimum(x, value * counts.sum(axis=1), converged)

    def estimate(self, counts: Array) -> dict[str, Array]:
        """sl50, sl95, fm and spr of counts (…, class)."""
        x = self.fit(counts.reshape(-1, counts.shape[-1]), np.float32).x
        estimates = self.natural_scale(x)
        values = (*estimates.T, self.stock.spr(estimates, np.float32))
        names = ("sl50", "sl95", "fm", "spr")
        return {name: v.reshape(counts.shape[:-1]) for name, v in zip(names, values, strict=True)}

    def quick_estimate(self, counts: Array) -> dict[str, Array]:
        """fm and spr after one step of Fisher scoring, which is tabulated on the starting grid."""
        shares = self._shares(counts)
        nearest = self._nearest(shares)
        weights = np.column_stack([shares, _entropy(shares)])
        step = np.einsum("npj,nj->np", self._steps[nearest], weights)
        step /= np.maximum(1, abs(step).max(axis=1, keepdims=True) / MAX_STEP)
        start, (spr, gradient) = self._grid[0][nearest], self._grid_spr
        x = np.clip(start + step, LOWER, UPPER)
        # The step is first-order, and SPR to the same order is less biased than its exact value.
        spr = spr[nearest] + np.vecdot(gradient[nearest], x - start)
        return {"fm": np.expm1(x[:, 2]), "spr": spr.clip(0, 1)}

    @cached_property
    def _grid_spr(self) -> tuple[Array, Array]:
        """SPR at each point of the grid, and its gradient."""
        shifts = 1e-5 * np.eye(4, 3, -1)
        spr, *moved = (self.stock.spr(self.natural_scale(self._grid[0] + dx)) for dx in shifts)
        return spr, (np.array(moved) - spr).T / 1e-5

    @cached_property
    def _steps(self) -> Array:
        """(point, parameter, class): the step is linear in the shares and, last, their entropy."""
        points, scores = self._grid
        P, dP = self._predict(points, np.float32)
        relative, (factor, factor_by_ln_sl50) = dP / (P + TINY), self._penalty(points)
        descent = np.pad(relative.transpose(2, 0, 1), ((0, 0), (0, 0), (0, 1)))
        descent[:, 0] -= (scores * factor_by_ln_sl50 / factor**2).T
        information = np.einsum("pjn,qjn->npq", relative, dP) + STEP_DAMPING * np.eye(3)
        return np.linalg.solve(information, descent).astype(np.float32)

    def variance(self, x: Array, counts: Array) -> Array:
        """The covariance of the parameters, taking the counts as independently measured fish."""
        shares = self._shares(counts).repeat(4, axis=0)
        entropy = _entropy(shares)
        curvature = hessian(
            lambda points: self.objective(points, shares, entropy)[1], x, 1e-7, central=False
        )
        return covariance(curvature * counts.sum(axis=1)[:, None, None])

    def _shares(self, counts: Array) -> Array:
        return np.pad(counts / counts.sum(axis=1, keepdims=True), ((0, 0), (self.below, 0)))

    def _nearest(self, shares: Array) -> Array:
        scores = self._grid[1]
        # Each score is the penalised objective at a grid point, as one product.
        weights = np.column_stack([shares, _entropy(shares)]).astype(np.float32)
        best = [
            (block @ scores).argmin(axis=1)
            for block in np.array_split(weights, 1 + len(weights) // 128)
        ]
        return np.concatenate(best)

    def _descend(self, start: Array, shares: Array) -> Optimum:
        entropy, dtype = _entropy(shares), shares.dtype
        return minimise(
            lambda x, rows: self.objective(
                x.astype(dtype), shares[rows], entropy[rows], np.float32
            ),
            start,
            LOWER,
            UPPER,
            max_step=MAX_STEP,
            tolerance=3e-9,
            iterations=150,
            damping=1e-5,
            secant=True,
            last_step=True,
            rounding=ROUNDING if dtype == np.float32 else 0,
        )

    @cached_property
    def _grid(self) -> tuple[Array, Array]:
        axes = np.linspace(0.06, 0.94, 34), np.geomspace(0.015, 0.4, 7), np.geomspace(1, 13, 10)
        points = np.log(np.stack(np.meshgrid(*axes), axis=-1).reshape(-1, 3))
        blocks = np.array_split(points, 1 + len(points) // self.block)
        logs = np.log(np.hstack([self._predict(block, None)[0] for block in blocks]) + TINY)
        scores = np.vstack([-logs, np.ones(len(points))]) * self._penalty(points)[0]
        return points, scores.astype(np.float32)

    def objective(
        self, x: Array, shares: Array, entropy: Array, precision: type = np.float64
    ) -> tuple[Array, Array, Array]:
        """−Σ o·ln((P + 1e-6)/(o + 1e-6)) times the penalty; its gradient; Fisher's information."""
        value, gradient = np.empty(len(x)), np.empty(x.shape)
        information = np.empty((*x.shape, 3))
        size = self.block * 8 // x.itemsize
        for first in range(0, len(x), size):
            rows = slice(first, first + size)
            P, dP = self._predict_runs(x[rows], precision)
            P += TINY
            observed, relative = np.ascontiguousarray(shares[rows].T), dP / P
            value[rows] = entropy[rows] - np.einsum("jn,jn->n", observed, np.log(P))
            gradient[rows] = -np.einsum("pjn,jn->pn", relative, observed).T
            information[rows] = np.einsum("pjn,qjn->pqn", relative, dP).T
        # Rounding must not turn a singular matrix, as of knife-edged selectivity, indefinite.
        information *= 1 + shares.shape[1] * np.finfo(x.dtype).eps * np.eye(3)
        factor, factor_by_ln_sl50 = self._penalty(x)
        gradient *= factor[:, None]
        gradient[:, 0] += value * factor_by_ln_sl50
        return value * factor, gradient, information * factor[:, None, None]

    def _penalty(self, x: Array) -> tuple[Array, Array]:
        """The factor 1 + penalty, and its derivative by ln SL50."""
        sl50 = np.exp(x[:, 0])
        density = self.penalty * penalty(sl50)
        return 1 + density, density * (4 + 0.99 * sl50 / (1 - sl50))

    def _predict_runs(self, x: Array, precision: type) -> tuple[Array, Array]:
        """`_predict`, once for each run of equal rows."""
        first, run = runs(*x.T)
        if 2 * len(first) > len(x):
            return self._predict(x, precision)
        P, dP = self._predict(x[first], precision)
        return P.take(run, axis=-1), dP.take(run, axis=-1)

    def _predict(self, x: Array, precision: type | None) -> tuple[Array, Array]:
        """The composition (class, sample), and its Jacobian (parameter, class, sample).

        The composition has the precision of ``x``. The derivatives take most of the time, and
        steer well enough in single ``precision``. A precision of None leaves them out.
        """
        survival, mk = self.survival, self.biology.mk
        sl50, width, one_plus_fm = np.exp(x.T, order="C")
        fk = (one_plus_fm - 1) * mk
        steepness = LN_19 / width
        logit = (self.places.astype(x.dtype) - sl50) * steepness
        S_dying, S_caught = S = 1 / (1 + np.exp(np.minimum(-logit, 60)))
        Z = self.natural.astype(x.dtype) + fk * S_dying
        numbers = survival.survivors(Z)
        total = numbers.sum(axis=1)
        standing = (total[:-1] - total[1:]) / Z
        # The package's first class loses too few fish for that difference to show them.
        standing[0] = survival.first_deaths(Z[0]) / Z[0]
        caught = standing * S_caught
        scale = 1 / caught.sum(axis=0)
        P = caught * scale
        if precision is None:
            return P, P

        # The derivatives of each S by ln SL50 and ln width.
        minus_S_by_logit = S * (S - 1)
        dS = minus_S_by_logit * (sl50 * steepness), minus_S_by_logit * logit
        dS_dying, dS_caught = np.stack(dS, axis=1)
        dZ: Array = np.stack([*fk * dS_dying, mk * one_plus_fm * S_dying], dtype=precision)
        numbers = numbers.astype(precision, copy=False)
        d_total = np.stack([np.einsum("egn,egn->en", numbers, survival.ln(d)) for d in dZ])
        d_caught = d_total[:, :-1] - d_total[:, 1:] - standing * dZ
        d_caught *= S_caught / Z
        d_caught[:2] += standing * dS_caught
        d_caught -= P * d_caught.sum(axis=1, keepdims=True)
        d_caught *= scale
        return P, d_caught


def _entropy(shares: Array) -> Array:
    return np.einsum("nj,nj->n", shares, np.log(shares + TINY))


# A fitter's matrices and starting grid are kept for the next call.
fitter = lru_cache(maxsize=4)(Fitter)
