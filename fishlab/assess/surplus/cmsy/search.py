"""The staged Monte Carlo search of CMSY, and the most probable r and k among those it finds.

A stock is viable if it stays above 0.01, and passes through the intermediate and final ranges.
"""

from dataclasses import dataclass

import numpy as np

from fishlab.assess.surplus.ranges import Range, Ranges
from fishlab.assess.surplus.surplus_fit import lognormal_interval, reference_points
from fishlab.kernels.catch_only import cmsy_step
from fishlab.numerics import Array
from fishlab.results import Z95

PROCESS_SD, LOWEST_DEPLETION = 0.1, 0.01
PAIRS = 10_000
# Trajectories advanced at a time: small enough to stay in the processor's cache.
BLOCK = 32_000
POOL = 2**18


@dataclass(frozen=True)
class Viable:
    """The r, k and B/k (trajectory, year) of the trajectories that met every condition."""

    r: Array
    k: Array
    P: Array

    def __add__(self, other: "Viable") -> "Viable":
        return join([self, other])

    def distinct_pairs(self) -> tuple[Array, Array]:
        first = np.unique(self.r, return_index=True)[1]
        return self.r[first], self.k[first]


def join(parts: list[Viable]) -> Viable:
    return Viable(*(np.concatenate([getattr(part, name) for part in parts]) for name in "rkP"))


def search(c: Array, ranges: Ranges, middle: int, rng: np.random.Generator) -> Viable:
    """Search the prior box, then wherever too few trajectories were found."""
    simulator = _Simulator(c, ranges, middle, rng)
    (r_low, r_high), (k_low, k_high) = ranges.r, ranges.k
    found = simulator.batch(PAIRS, ranges.r, (k_low, k_high))

    if ((found.k < 1.1 * k_low) & (found.r < (r_low + r_high) / 2)).sum() > 10:
        k_low /= 2
        found += simulator.batch(PAIRS, ranges.r, (k_low, k_high))

    attempts, starts, k_range = 0, 11, (k_low, k_high)
    while len(found.r) <= 1000 and attempts < 3:
        attempts += 1
        if len(found.r):
            k_range = (np.sqrt(k_low * found.k.min()), np.sqrt(k_range[1] * found.k.max()))
        if attempts == 2 and len(found.r) < 50:
            simulator.set_noise(2 * PROCESS_SD)
            starts = 21
        found += simulator.batch(PAIRS * attempts, ranges.r, k_range, starts, tries=6)

    if len(found.r) >= 5 and (found.r > 0.9 * r_high).sum() < 5:
        fast = float(np.quantile(found.r, 0.6))
        k_range = (0.8 * found.k.min(), found.k[found.r >= fast].max())
        multiple = attempts + 1 if attempts < 2 else 3 if len(found.r) > 500 else 6
        found += simulator.batch(PAIRS * multiple, (fast, r_high), k_range)
    return found


class _Simulator:
    def __init__(self, c: Array, ranges: Ranges, middle: int, rng: np.random.Generator) -> None:
        # Catch and k are held relative to the largest catch, so that any unit fits in float32.
        self.unit = c.max()
        self.c = (c / self.unit).astype(np.float32)
        self.start, self.rng = ranges.start, rng
        self.limits = {middle: ranges.intermediate, len(c) - 1: ranges.end}
        self.set_noise(PROCESS_SD)

    def set_noise(self, sd: float) -> None:
        """Draw pools of lognormal errors once; drawing afresh would take most of the time."""
        sds = np.array([[0.1 * sd], [sd], [np.sqrt(np.log1p(sd**2))]], dtype=np.float32)
        normal = self.rng.standard_normal((3, POOL), dtype=np.float32)
        self.start_noise, self.process_noise, self.catch_noise = np.exp(sds * normal)

    def batch(
        self, pairs: int, r_range: Range, k_range: Range, starts: int = 11, tries: int = 3
    ) -> Viable:
        """Give each pair and starting level several tries, and keep the first viable one."""
        r, k = (low * (high / low) ** self.rng.random(pairs) for low, high in (r_range, k_range))
        levels = np.linspace(*self.start, starts, dtype=np.float32)
        parts = []
        for first in range(0, pairs, BLOCK // starts):
            pair = np.arange(first, min(pairs, first + BLOCK // starts)).repeat(starts)
            P = np.tile(levels, len(pair) // starts) * self._slice(self.start_noise, len(pair))
            state = np.array([P, r[pair], self.unit / k[pair]], dtype=np.float32)
            for _ in range(tries):
                winners, paths = self._try(*state)
                if winners.size:
                    parts.append(Viable(r[pair[winners]], k[pair[winners]], paths))
                    pair, state = np.delete(pair, winners), np.delete(state, winners, axis=1)
        return join([Viable(r[:0], k[:0], np.empty((0, len(self.c)), np.float32)), *parts])

    def _slice(self, pool: Array, size: int) -> Array:
        offset = int(self.rng.random() * (POOL - size))
        return pool[offset : offset + size]

    def _try(self, P: Array, r: Array, inverse_k: Array) -> tuple[Array, Array]:
        """Positions and paths of the viable trajectories."""
        history: list[tuple[Array, Array | None]] = []
        for year in range(1, len(self.c)):
            errors = (self._slice(pool, len(P)) for pool in (self.process_noise, self.catch_noise))
            previous, P = P, cmsy_step(P, r, self.c[year - 1] * inverse_k, *errors)
            low, high = self.limits.get(year, (0, None))
            alive = P >= max(low, LOWEST_DEPLETION)  # noqa: SIM300
            if high is not None:
                alive &= P <= high  # noqa: SIM300
            kept = None
            if high is not None or np.count_nonzero(alive) < 0.7 * len(P):
                kept = np.flatnonzero(alive)
                P, r, inverse_k = P[kept], r[kept], inverse_k[kept]
                if not kept.size:
                    return kept, np.empty((0, len(self.c)))
            else:
                # A stock at zero stays dead, and costs less than compacting the arrays.
                P *= alive
            history.append((previous, kept))
        position, columns = np.arange(len(P)), [P]
        for previous, kept in reversed(history):
            position = position if kept is None else kept[position]
            columns.append(previous[position])
        return position, np.stack(columns[::-1], axis=1)


def most_probable(r: Array, k: Array, r_range: Range) -> dict[str, Array]:
    """r is three quarters up the span of viable values; MSY is from the faster-growing half."""
    ln_r = np.log(r)
    half, low, centre, high = np.quantile(
        _occupied_bins(ln_r, r_range), [0.5, 0.5125, 0.75, 0.9875]
    )
    faster = ln_r > half
    ln_rk = np.log(r * k)[faster if faster.sum() > 1 else slice(None)]
    mean, sd = ln_rk.mean(), ln_rk.std(ddof=1)
    return reference_points(
        lognormal_interval(centre, high - centre),
        lognormal_interval(mean - centre, centre - low + sd),
        lognormal_interval(mean, Z95 * sd) / 4,
    )


def _occupied_bins(ln_r: Array, r_range: Range) -> Array:
    """Midpoints of the occupied classes of a histogram of ln r with a round class width."""
    reach = (np.exp(ln_r.max()) - r_range[0]) / (r_range[1] - r_range[0])
    classes = (12, 25, 50, 100)[int(np.searchsorted([0.3, 0.5, 0.8], reach))]
    rough = np.ptp(ln_r) / classes
    unit = 10 ** np.floor(np.log10(rough))
    width = unit * (1, 2, 5, 10)[int(np.searchsorted([1.4, 2.8, 7], rough / unit))]
    return (np.unique(np.ceil(ln_r / width)) - 0.5) * width
