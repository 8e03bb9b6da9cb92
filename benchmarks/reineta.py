"""OCOM and the reineta MSE."""

import time
from collections.abc import Iterator
from functools import partial

import fishlab as fl
from benchmarks.timing import Case
from fishlab.apps.reineta import ReinetaApp
from fishlab.studies import reineta


def slider(name: str, value: float, seed: int) -> float:
    """The kernel's share of one move. Under a new seed, the app remembers no fit of its quotas."""
    app = ReinetaApp(seed)
    start = time.process_time()
    app.controls.widgets[name].value = value
    return time.process_time() - start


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
    for work, name, value in (
        ("the same quotas", "recruitment_sd", 0.4),
        ("new quotas under one rule", "target", 0.8),
        ("new quotas under every rule", "max_depletion", 0.9),
    ):
        yield Case(f"Reineta app, a slider: {work}", 0.1, partial(slider, name, value))
