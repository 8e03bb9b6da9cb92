"""Keeping a simulation within 2 GB: what runs at once, and how the result is stored."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishlab.language import input_error
from fishlab.mse.loop.cycle import Loop
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.protocols import Emulating
from fishlab.mse.loop.result import Simulation

# Bytes: of a result in double precision, of any result, and of a result and a running chunk.
DOUBLE_BYTES, RESULT_BYTES, TOTAL_BYTES = 1.1e9, 1.5e9, 1.65e9
# What a measure needs for each rule and replicate, however few the steps.
MEASURE_BYTES = 64
# A step holds about this many copies of its arrays by age, and a fit to lengths of their classes.
STEP_COPIES, FIT_COPIES = 8, 60
# The most series that a built-in estimator adds to the result.
ESTIMATED = 7


@dataclass(frozen=True)
class Footprint:
    """The numbers held for one replicate: once, by each running rule, and by each in the result.

    The last is at least ``kept``, and at most ``estimated`` more.
    """

    shared: int
    running: int
    kept: int
    estimated: int

    @classmethod
    def of(cls, loop: Loop) -> "Footprint":
        """Found by observing one replicate's history."""
        noise, per_year = Noise(seed=0, rules=1, replicates=1), loop.model.steps_per_year
        history = loop.model.start(noise).history
        steps, last = len(history) + -len(history) % per_year + loop.years * per_year, history[-1]
        seen = loop.observation(last, noise)
        if isinstance(loop.estimator, Emulating):
            seen = seen | loop.estimator.observe(last, noise)
        series = len(loop.kept(last)) + 1 + sum(np.ndim(v) <= 2 for v in seen.values())
        classes = sum(np.size(v) for v in seen.values() if np.ndim(v) > 2)
        step, fits = sum(map(np.size, last.values())), loop.estimator is not None
        # A rule may copy the lengths, to average them by year.
        logs = steps * (series + ESTIMATED * fits + classes + 2 * classes // per_year)
        return cls(
            shared=len(history) * step,
            running=logs + STEP_COPIES * step + FIT_COPIES * classes * fits,
            kept=steps * (series + fits + classes * loop.keep_lengths),
            estimated=steps * (ESTIMATED - 1) * fits,
        )

    def result_bytes(self, rules: int, replicates: int) -> float:
        """The most that the result can take. One that cannot fit is refused."""
        storage(self.kept, rules, replicates)
        double = rules * replicates * (8 * (self.kept + self.estimated) + MEASURE_BYTES)
        return min(double, max(DOUBLE_BYTES, double / 2), RESULT_BYTES)

    def at_once(self, chunk: int, result_bytes: float) -> tuple[int, int]:
        """The replicates and rules that can run together. Fewer replicates change the draws."""
        room = (TOTAL_BYTES - result_bytes) / 8
        chunk = min(chunk, max(1, int(room / (self.shared + self.running))))
        return chunk, max(1, int((room / chunk - self.shared) / self.running))


def storage(values: int, rules: int, replicates: int) -> Any:
    """The precision of a result with so many values for each rule and replicate."""
    double, single = (rules * replicates * (size * values + MEASURE_BYTES) for size in (8, 4))
    if single > RESULT_BYTES:
        raise input_error(
            "The result would take {found:.2f} GB; the limit is {limit:g} GB. Run at most "
            "{replicates} replicates, or fewer rules or years. mse.sweep keeps only the measures.",
            found=single / 1e9,
            limit=RESULT_BYTES / 1e9,
            replicates=int(replicates * RESULT_BYTES / single),
        )
    return np.float64 if double <= DOUBLE_BYTES else np.float32


def assemble(
    chunks: Iterable[Simulation], firsts: Iterable[int], rules: tuple[str, ...], replicates: int
) -> Simulation:
    """Copy in each chunk, at its first replicate, so that none is kept. What it lacks is NaN."""
    parts: dict[str, Any] = {"series": {}, "observed": {}}
    places, firsts = {rule: row for row, rule in enumerate(rules)}, iter(firsts)
    sizes: dict[tuple[str, str], int] = {}
    for chunk in chunks:
        sizes |= {(p, name): v[0, 0].size for p in parts for name, v in getattr(chunk, p).items()}
        dtype = storage(sum(sizes.values()), len(rules), replicates)
        rows, first = [places[rule] for rule in chunk.rules], next(firsts)
        for joint in parts.values():
            for name in joint:
                joint[name] = joint[name].astype(dtype, copy=False)
        for part, joint in parts.items():
            for name, own in getattr(chunk, part).items():
                if name not in joint:
                    joint[name] = np.full((len(rules), replicates, *own.shape[2:]), np.nan, dtype)
                joint[name][rows, first : first + own.shape[1]] = own
        whole = replace(chunk, rules=rules, **parts)
        del chunk, own
    return whole
