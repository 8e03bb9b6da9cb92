"""The search for the steps in which animals enter the fishery."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishlab.assess.depletion import fitting
from fishlab.assess.depletion.multistart import advance, descend
from fishlab.assess.depletion.objective import FIRST_PULSE, Model
from fishlab.kernels.depletion import timings
from fishlab.language import tr
from fishlab.numerics import Array

BEAM = 5
ITERATIONS = 40
BATCH_CELLS = 100_000
# Most entries that a search finds in pure noise beat the penalty by less than this.
CLEAR_MARGIN = 4


@dataclass(frozen=True)
class Candidate:
    """Entry steps counted from 1, with the guide's best x and value for them."""

    entries: tuple[int, ...]
    x: Array
    value: float


def search(model: Model, most: int, penalty: float) -> tuple[tuple[int, ...], Array, pd.DataFrame]:
    """The steps that score best under the model's own likelihood, their x, and every score."""
    rows, hints = [], []
    for count, found in enumerate(best_timings(model, most)):
        timing, x = timings(np.array([found.entries], dtype=float)), found.x[None]
        sized = fitting.bounded_dispersion(replace(model, entries=count), timing, x)
        start = fitting.with_dispersion(sized, timing, x)
        best = descend(sized, timing, start, tolerance=fitting.FINAL_TOLERANCE)
        aic = 2 * sized.misfit(best.x, timing) + 2 * sized.free.sum()
        steps = tuple(int(model.season.steps[u - 1]) for u in found.entries)
        rows.append((steps, aic, 2 * best.value[0] + 2 * model.free.sum() + penalty * count))
        hints.append(x)
    table = pd.DataFrame(rows, columns=["pulses", "aic", "score"]).rename_axis("entries")
    chosen = int(table["score"].argmin())
    return table["pulses"][chosen], hints[chosen], table


def weak_entries(scores: pd.DataFrame | None) -> list[str]:
    if scores is None:
        return []
    found = scores["score"].idxmin()
    clear = (scores["score"] + CLEAR_MARGIN * scores.index).idxmin()
    if clear == found:
        return []
    return [
        tr(
            "Entries found by the search: {found}. Clear ones: {clear}. Noise alone can give the "
            "others. Look for a fall in mean weight in those steps, or name the steps yourself.",
            found=found,
            clear=clear,
        )
    ]


def best_timings(base: Model, most: int) -> list[Candidate]:
    """The best timing found for each number of entries from 0 to ``most``.

    The best few sets of each size are extended by every free step; then single entries of the
    best set are moved until no move helps.
    """
    base = fitting.guide(base)
    steps = range(2, len(base.total_catch) + 1)
    [plain] = advance([fitting.spread_out(base, timings(np.empty((1, 0))), points=0)], 60)
    beam = [Candidate((), plain.x[plain.best()], plain.value[plain.best()])]
    winners = beam[:1]
    for count in range(1, most + 1):
        model = replace(base, entries=count)
        tried: dict[tuple[int, ...], Candidate] = {}
        trials = [
            _added(parent.entries, parent.x, step)
            for parent in beam
            for step in steps
            if step not in parent.entries
        ]
        while trials:
            leader = min(tried.values(), key=lambda c: c.value, default=None)
            tried |= _fit(model, dict(reversed(trials)), fitting.STARTS[:2], ITERATIONS)
            best = min(tried.values(), key=lambda c: c.value)
            moves = [] if best is leader else _moves(best, steps)
            trials = [(entries, x) for entries, x in moves if entries not in tried]
        # The leaders get every start and time to converge, since the next size builds on them.
        leaders = sorted(tried.values(), key=lambda c: c.value)[: 3 * BEAM]
        polished = _fit(model, {c.entries: c.x for c in leaders}, fitting.STARTS, 4 * ITERATIONS)
        beam = sorted(polished.values(), key=lambda c: c.value)[:BEAM]
        winners.append(beam[0])
    return winners


def _added(entries: tuple[int, ...], x: Array, step: int) -> tuple[tuple[int, ...], Array]:
    place = int(np.searchsorted(entries, step))
    with_it = np.insert(x, FIRST_PULSE + place, np.log(0.1))
    return (*entries[:place], step, *entries[place:]), with_it


def _moves(best: Candidate, steps: range) -> list[tuple[tuple[int, ...], Array]]:
    return [
        _added(best.entries[:j] + best.entries[j + 1 :], np.delete(best.x, FIRST_PULSE + j), step)
        for j in range(len(best.entries))
        for step in steps
        if step not in best.entries
    ]


def _fit(
    model: Model, warm: dict[tuple[int, ...], Array], recipes: Array, iterations: int
) -> dict[tuple[int, ...], Candidate]:
    """Fit each set from its parent's optimum and from cold starts."""
    sets = list(warm)
    found: dict[tuple[int, ...], Candidate] = {}
    size = max(1, BATCH_CELLS // (3 * len(model.total_catch)))
    for first in range(0, len(sets), size):
        batch = sets[first : first + size]
        timing = timings(np.array(batch, dtype=float))
        starts = [np.array([warm[entries] for entries in batch])] + [
            fitting.cold_starts(model, timing, np.tile(recipe, (len(batch), 1)))
            for recipe in recipes
        ]
        repeated = np.tile(timing, (len(starts), 1, 1))
        best = descend(model, repeated, np.vstack(starts), iterations=iterations)
        winners = best.value.reshape(len(starts), -1).argmin(axis=0)
        rows = winners * len(batch) + np.arange(len(batch))
        found |= {
            entries: Candidate(entries, best.x[row], best.value[row])
            for entries, row in zip(batch, rows, strict=True)
        }
    return found
