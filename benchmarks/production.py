"""The production model, the checklists, and refits in the loop."""

from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import fishlab as fl
from benchmarks import stocks
from benchmarks.pulpo import fit
from benchmarks.timing import Case
from fishlab import mse


def check(assessed: Any, _seed: int) -> object:
    return fl.checklist(assessed)


def cases() -> Iterator[Case]:
    series = {
        "30 simulated years": (stocks.production(np.random.default_rng(0))[0], "medium"),
        "Iquique": (fl.example("pulpo/iquique"), "high"),
    }
    for name, (table, resilience) in series.items():
        yield Case(f"Production, {name}", 1.5, partial(fit, "production", table, resilience))
        for method, label in (("production", "production"), ("bsm", "BSM")):
            assessed = fit(method, table, resilience, 1)
            yield Case(f"Checklist of {label}, {name}", 2, partial(check, assessed))
    stock = mse.BiomassModel.from_fit(fl.production(*series["30 simulated years"], seed=1))
    yield Case(
        "Production in the loop: 200 replicates × 20 years, after 30 of history",
        10,
        lambda seed: mse.simulate(
            stock,
            {"ramp": mse.ControlRule()},
            estimator=mse.ProductionEstimator("medium"),
            observation=mse.Observation(0.2),
            years=20,
            replicates=200,
            seed=seed,
        ),
        repeats=3,
    )
