"""The equations of ELEFAN, as TropFishR has them: restructured samples, and a curve's score.

A curve is a row (Linf, K, t_anchor, C, ts). A cohort starts each year at t_anchor, and at time t

    L = Linf·(1 − exp(−K·(t − t0) − S(t) + S(t0))),    S(t) = C·K/(2π)·sin 2π(t − ts)
"""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.ndimage import convolve1d

from fishlab.numerics import Array

PARAMETERS = ("linf", "k", "t_anchor", "c", "ts")
TURN = 2 * np.pi


def restructure(counts: Array, window: int, damp: bool = False) -> Array:
    """Scores (…, class) that are positive where a sample rises above its moving average."""
    seen, box = counts > 0, np.ones(window)
    rank, back = seen.cumsum(axis=-1), seen[..., ::-1].cumsum(axis=-1)[..., ::-1]
    inside = (rank > 0) & (back > 0)

    def ratio(above: Array | int, below: Array) -> Array:
        return above / np.where(below > 0, below, np.inf)

    def total(values: Array) -> Array:
        return values.sum(axis=-1, keepdims=True)

    quotient = ratio(counts, convolve1d(counts.astype(float), box, mode="constant"))
    F = (ratio(quotient * total(inside), total(quotient)) - 1) * inside
    # A peak among empty classes is weak evidence, and so is a trough among the largest fish.
    empty = window - convolve1d(seen.astype(float), box, mode="constant")
    from_end = inside[..., ::-1].cumsum(axis=-1)[..., ::-1]
    F *= np.where(F > 0, 0.5**empty, np.clip((from_end - 1) / 2, 0, 1))
    balance = ratio(total(F * (F > 0)), -total(F * (F < 0)))
    F = np.where(F == -1, 0, np.where(F < 0, F * balance, F))
    return np.where(F > 0, F / np.sqrt(1 + ratio(2, counts)), F) if damp else F


def youngest(curves: Array, times: Array) -> Array:
    """1 − L/Linf of the youngest cohort, as (curve, time). Each older one has e^(−K) of that."""
    _, K, anchor, C, ts = curves.T[..., None]
    born = anchor % 1
    exponent = times % 1 - born
    exponent += exponent <= 0
    if C.any():
        now = np.cos(TURN * ts) * np.sin(TURN * times) - np.sin(TURN * ts) * np.cos(TURN * times)
        exponent += C / TURN * (now - np.sin(TURN * (born - ts)))
    return np.exp(-K * exponent)


def oldest_age(K: Array) -> Array:
    """The age at which a fish has 95% of Linf, rounded up."""
    return np.ceil(np.log(20) / K)


@dataclass(frozen=True, eq=False)
class Scorer:
    """Restructured samples ``F`` (problem, sample, class), taken at ``times`` in years.

    With ``flagging``, a peak that several cohorts cross counts once, at its highest score.
    """

    F: Array
    times: Array
    edges: Array
    flagging: bool = True
    max_age: int | None = None

    @cached_property
    def _cells(self) -> tuple[Array, Array, Array, Array]:
        """Each cell's score, its group, and its group's best; and each problem's ASP.

        An empty class at both ends of a sample takes the cohorts that miss it.
        """
        F = np.pad(self.F, ((0, 0), (0, 0), (1, 1))).ravel()
        rising = (F > 0) & ~(np.roll(F, 1) > 0)
        peak = rising.cumsum() * (F > 0)
        tops = np.append(0, np.maximum.reduceat(F, np.flatnonzero(rising)) if rising.any() else [])
        asp = (tops[peak] * rising).reshape(len(self.F), -1).sum(axis=1)
        if self.flagging:
            return F, peak, tops[peak], asp
        return F, 1 + np.arange(len(F)), F, asp

    @property
    def asp(self) -> Array:
        """The available sum of peaks."""
        return self._cells[3]

    def esp(self, curves: Array, problems: Array) -> Array:
        """The explained sum of peaks of each curve, in its own problem."""
        (F, group, top, _), (_, samples, classes) = self._cells, self.F.shape
        # With the slowest first, the curves that have a cohort of each age are the first so many.
        order = np.argsort(curves[:, 1])
        curves, width = curves[order], self.edges[1] - self.edges[0]
        ages = np.full(len(curves), self.max_age) if self.max_age else oldest_age(curves[:, 1])
        first = (classes + 2) * (samples * problems[order, None] + np.arange(samples))
        limit = 1 + (curves[:, :1] - self.edges[0]) / width
        gap = youngest(curves, self.times) * (curves[:, :1] / width)
        decay, total = np.exp(-curves[:, 1:2]), np.zeros(gap.shape)
        last, counted = np.zeros(gap.shape, dtype=int), np.zeros(gap.shape)
        for age in range(int(ages[0])):
            n = np.count_nonzero(ages > age)
            cell = (limit[:n] - gap[:n]).clip(0, classes + 1).astype(int) + first[:n]
            now, value = group.take(cell), F.take(cell)
            again = np.nonzero((now == last[:n]) & (now > 0))
            value[again] = top.take(cell[again])
            total[:n] += value
            total[again] -= counted[again]
            last, counted = now, value
            gap[:n] *= decay[:n]
        return total.sum(axis=1)[np.argsort(order)]

    def rn(self, curves: Array, problems: Array) -> Array:
        """Rn = 10^(ESP/ASP)/10, which is 1 for a curve through every peak and no trough."""
        at_once = max(1, 30_000 // len(self.times))
        blocks = [slice(first, first + at_once) for first in range(0, len(curves), at_once)]
        esp = np.concatenate([self.esp(curves[block], problems[block]) for block in blocks])
        return 10 ** (esp / np.maximum(self.asp[problems], 1e-300) - 1)
