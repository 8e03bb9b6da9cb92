"""Finding the best curve of the samples, and of resamples of them."""

from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishlab.kernels import elefan
from fishlab.kernels.elefan import PARAMETERS
from fishlab.numerics import Array
from fishlab.numerics.evolution import evolve

# Populations, the members of each, and generations.
ISLANDS, MEMBERS, GENERATIONS = 24, 30, 100
COLUMNS, FEWEST_MONTHS = [*PARAMETERS, "rn"], 4
ANY_K = 0.1, 4.0
PERIODIC = np.isin(PARAMETERS, ["t_anchor", "ts"])
# What the samples cannot tell is varied from one resample to the next: the CV of the fishes' Linf.
CVS, GRID = (0.02, 0.05, 0.09), (30, 80)


@dataclass(frozen=True, eq=False)
class Scorer:
    """Restructured samples ``F`` (problem, sample, class), taken at ``times`` in years.

    It restates the kernel's `explained_peaks` for many curves, and a test holds it to that.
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
        peak, tops = elefan.peaks(F)
        starts = np.diff(peak, prepend=0) > 0
        asp = (tops[peak] * starts).reshape(len(self.F), -1).sum(axis=1)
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
        order = np.argsort(curves[:, PARAMETERS.index("k")])
        curves, width = curves[order], self.edges[1] - self.edges[0]
        Linf, K, *_ = curves.T[..., None]
        ages = np.full(K.shape, self.max_age) if self.max_age else elefan.oldest_age(K)
        first = (classes + 2) * (samples * problems[order, None] + np.arange(samples))
        # In classes: the place of Linf, and the growth that a cohort has left.
        limit = 1 + (Linf - self.edges[0]) / width
        left = elefan.youngest(curves, self.times) * (Linf / width)
        decay, total = np.exp(-K), np.zeros(left.shape)
        last, counted = np.zeros(left.shape, dtype=int), np.zeros(left.shape)
        for age in range(int(ages.max())):
            n = np.count_nonzero(ages > age)
            cell = (limit[:n] - left[:n]).clip(0, classes + 1).astype(int) + first[:n]
            now, value = group.take(cell), F.take(cell)
            again = np.nonzero((now == last[:n]) & (now > 0))
            value[again] = top.take(cell[again])
            total[:n] += value
            total[again] -= counted[again]
            last, counted = now, value
            left[:n] *= decay[:n]
        return total.sum(axis=1)[np.argsort(order)]

    def rn(self, curves: Array, problems: Array) -> Array:
        """Rn = 10^(ESP/ASP)/10, which is 1 for a curve through every peak and no trough."""
        at_once = max(1, 30_000 // len(self.times))
        blocks = [slice(first, first + at_once) for first in range(0, len(curves), at_once)]
        esp = np.concatenate([self.esp(curves[block], problems[block]) for block in blocks])
        return 10 ** (esp / np.maximum(self.asp[problems], 1e-300) - 1)


@dataclass(frozen=True)
class Box:
    """The range of the search, as a unit cube in which K is logarithmic."""

    linf: tuple[float, float]
    k: tuple[float, float]
    seasonal: bool

    def curves(self, x: Array) -> Array:
        curves = np.zeros((len(x), 5))
        curves[:, 0] = self.linf[0] + x[:, 0] * (self.linf[1] - self.linf[0])
        curves[:, 1] = self.k[0] * (self.k[1] / self.k[0]) ** x[:, 1]
        curves[:, 2 : x.shape[1]] = x[:, 2:]
        return curves

    def search(
        self, scorer: Scorer, problems: Array, rng: np.random.Generator, known: Array | None = None
    ) -> tuple[Array, Array]:
        """One population for each of ``problems``, half of it taken from any ``known`` points.

        The best member of each is given as a point, and as a curve with its Rn.
        """
        start = rng.random((len(problems), MEMBERS, 5 if self.seasonal else 3))
        if known is not None:
            start[:, ::2] = rng.choice(known, start[:, ::2].shape[:2])

        def score(x: Array, populations: Array) -> Array:
            return scorer.rn(self.curves(x), problems[populations])

        x, rn = evolve(score, start, PERIODIC[: start.shape[-1]], GENERATIONS, rng)
        best = x[np.arange(len(x)), rn.argmax(axis=1)]
        return best, np.column_stack([self.curves(best), rn.max(axis=1)])


def best_curves(
    scorer: Scorer, counts: Array, settings: dict[str, Any], rng: np.random.Generator
) -> pd.DataFrame:
    """That of the samples; then those of the resamples by Rn; and theirs by timing, without an Rn.

    Dates are resampled as well as fish, since the fish of one day are not independent.
    """
    box = Box(settings["linf"], settings["k"], settings["seasonal"])
    points, found = box.search(scorer, np.zeros(ISLANDS, dtype=int), rng)
    best, fish = found[[found[:, -1].argmax()]], counts.sum(axis=1)
    if not (count := settings["bootstraps"]):
        return pd.DataFrame(best, columns=COLUMNS)
    again = rng.multinomial(np.ceil(fish).astype(int), counts / fish[:, None], (count, len(fish)))
    repeats = rng.multinomial(len(fish), np.full(len(fish), 1 / len(fish)), count)
    F = elefan.restructure(again, settings["window"], settings["damp"]) * repeats[..., None]
    rows = [*best, *box.search(replace(scorer, F=F), np.arange(count), rng, points)[1]]
    if months(scorer.times) >= FEWEST_MONTHS:
        timed = by_timing(again * repeats[..., None], scorer.times, scorer.edges, box.linf, box.k)
        rows += [*np.pad(timed, ((0, 0), (0, 4)), constant_values=np.nan)]
    return pd.DataFrame(rows, columns=COLUMNS)


def by_timing(
    counts: Array, times: Array, edges: Array, linf: tuple[float, float], k: tuple[float, float]
) -> Array:
    """The best Linf and K of each set of ``counts`` (resample, sample, class), by their seasons.

    Rn leans towards slow curves, whose many cohorts pick up chance peaks, and its resamples share
    that bias. This matches the season in which each length is commonest, whatever the anchor.
    """
    fish = counts.sum(axis=2, keepdims=True)
    usual = fish * counts.sum(axis=1, keepdims=True) / fish.sum(axis=1, keepdims=True)
    swell = np.exp(2j * np.pi * times) @ (counts - usual)
    shares = counts.sum(axis=(0, 1)) / counts.sum()
    grid = np.meshgrid(np.linspace(*linf, GRID[0]), np.geomspace(*k, GRID[1]))
    curves, best = np.reshape(grid, (2, -1)).T, np.empty((len(counts), 2))
    for first, cv in enumerate(CVS):
        # Samples give shares, so a swell common to all the classes cannot be seen.
        pattern = elefan.seasonal_pattern(curves, edges, cv)
        pattern -= (pattern @ shares)[:, None]
        size = np.sqrt(np.abs(pattern) ** 2 @ shares) + 1e-9
        match = np.abs(swell[first :: len(CVS)] @ pattern.T) / size
        best[first :: len(CVS)] = curves[match.argmax(axis=1)]
    return best


def usual_k(
    counts: Array, times: Array, edges: Array, linf: tuple[float, float]
) -> tuple[float, float]:
    """A range of K that keeps out the very slow curves, which often score best by chance."""
    if months(times) < FEWEST_MONTHS:
        return ANY_K
    timed = np.median(by_timing(np.array([counts] * len(CVS)), times, edges, linf, ANY_K)[:, 1])
    return float(timed / 2), float(2 * timed)


def months(times: Array) -> int:
    """How many months of the year have a sample."""
    return len(set((12 * (times % 1)).astype(int)))
