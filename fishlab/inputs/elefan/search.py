"""Finding the best curve of the samples, and of resamples of them."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab.inputs.elefan.model import PARAMETERS, Scorer, restructure
from fishlab.inputs.elefan.timing import CVS, by_timing
from fishlab.numerics import Array
from fishlab.numerics.evolution import evolve

# Populations, the members of each, and generations.
ISLANDS, MEMBERS, GENERATIONS = 24, 30, 100
COLUMNS, FEWEST_MONTHS = [*PARAMETERS, "rn"], 4
ANY_K = 0.1, 4.0
PERIODIC = np.array([False, False, True, False, True])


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
    F = restructure(again, settings["window"], settings["damp"]) * repeats[..., None]
    rows = [*best, *box.search(replace(scorer, F=F), np.arange(count), rng, points)[1]]
    if months(scorer.times) >= FEWEST_MONTHS:
        timed = by_timing(again * repeats[..., None], scorer.times, scorer.edges, box.linf, box.k)
        rows += [*np.pad(timed, ((0, 0), (0, 4)), constant_values=np.nan)]
    return pd.DataFrame(rows, columns=COLUMNS)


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
