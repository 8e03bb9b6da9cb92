"""A timed piece of work and its target."""

import statistics
import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any


@dataclass(frozen=True)
class Case:
    """``work`` takes a seed. If it returns a float, that is its own measure of CPU seconds."""

    name: str
    target: float
    work: Callable[[int], object]
    repeats: int = 5

    def seconds(self) -> list[float]:
        times = []
        for seed in range(1, self.repeats + 1):
            start = time.process_time()
            own = self.work(seed)
            times.append(own if type(own) is float else time.process_time() - start)
        return times


def timed(work: Callable[[], Any], repeats: int = 3) -> tuple[float, Any]:
    """The median CPU seconds, and the result."""
    times = []
    for _ in range(repeats):
        start = time.process_time()
        result = work()
        times.append(time.process_time() - start)
    return statistics.median(times), result
