"""OCOM and the reineta MSE."""

from collections.abc import Iterator

import fishlab as fl
from benchmarks.timing import Case
from fishlab.studies import reineta


def cases() -> Iterator[Case]:
    series = fl.example("reineta/landings")
    yield Case("OCOM 2013", 0.01, lambda seed: fl.ocom(series, (0.45, 0.92), seed=seed), repeats=21)
    yield Case(
        "OCOM 2018, 10,000 draws",
        0.2,
        lambda seed: fl.ocom(series, m=0.32, saturation=0.45, seed=seed),
    )
    yield Case(
        "Reineta E3, `report`", 0.5, lambda seed: reineta.evaluate("E3", "report", seed=seed)
    )
    yield Case(
        "Reineta E3, `feedback`: 31,500 refits",
        15,
        lambda seed: reineta.evaluate("E3", "feedback", populations=15, replicates=21, seed=seed),
        repeats=1,
    )
