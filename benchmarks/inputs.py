"""From samples and trips to inputs."""

import tracemalloc
from collections.abc import Iterator

import numpy as np

import fishlab as fl
from benchmarks import samples
from benchmarks.timing import Case


def cases() -> Iterator[Case]:
    trips = samples.logbook(np.random.default_rng(0), np.linspace(60, 20, 30), 100_000, 200)

    def standardise(seed: int) -> object:
        return fl.standardise(trips, ["month", "vessel"], model="delta-gamma")

    def memory(seed: int) -> float:
        tracemalloc.start()
        standardise(seed)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        return peak / 1e9

    yield Case("Delta-gamma index of 100,000 trips by 200 vessels", 10, standardise, repeats=3)
    yield Case("The same: peak memory allocated, in GB", 1, memory, repeats=1)
    lengths = samples.months(np.random.default_rng(0), 80, 0.5, 0.6)
    yield Case(
        "ELEFAN, seasonal, 24 samples, 100 bootstraps",
        5,
        lambda seed: fl.elefan(lengths, seasonal=True, seed=seed),
    )
