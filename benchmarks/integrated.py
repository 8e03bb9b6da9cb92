"""The integrated model, alone and in the loop."""

import time
import tracemalloc
from collections.abc import Iterator
from functools import partial
from typing import Any

import numpy as np

import fishlab as fl
from benchmarks import lime, stocks
from benchmarks.timing import Case
from fishlab import mse
from fishlab.studies import camaron

RAMP = {"ramp": mse.ControlRule()}


def shrimp_cell(seed: int, replicates: int = 200) -> object:
    """One scenario and one rule, with four refits in each replicate."""
    base = {"base": (1.0, 1.0)}
    return camaron.evaluate(
        estimator="mestock", rules=RAMP, scenarios=base, replicates=replicates, seed=seed
    )


def shrimp_memory(seed: int) -> float:
    tracemalloc.start()
    shrimp_cell(seed)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e9


def quarterly_refit(seed: int) -> float:
    shrimp_cell(seed, 1)
    start = time.process_time()
    shrimp_cell(seed, 50)
    return (time.process_time() - start) / 200


def yearly_refit(stock: mse.AgeModel, settings: dict[str, Any], seed: int) -> float:
    """Of 20 years to 40. The first fits, which start cold, are left out."""
    times: list[float] = []
    mse.simulate(
        stock,
        RAMP,
        estimator=mse.IntegratedEstimator(settings),
        observation=mse.Observation(0.25, sample_size=300),
        years=21,
        replicates=50,
        seed=seed,
        progress=lambda _: times.append(time.process_time()),
    )
    return (times[-1] - times[0]) / (20 * 50)


def cases() -> Iterator[Case]:
    lengths, settings, _ = stocks.integrated(np.random.default_rng(0))
    given = lime.arguments("lime_all_data")
    yield Case("Integrated, Laplace, 20 years", 0.5, lambda _: fl.integrated(lengths, **settings))
    yield Case("The same as LIME", 0.5, lambda _: fl.integrated(**given))
    stock = mse.AgeModel.from_fit(fl.integrated(lengths, **settings))
    own = {name: value for name, value in settings.items() if name != "series"}
    work = partial(yearly_refit, stock, own | {"sample_size": 300})
    yield Case("A yearly refit in the loop, of 20 to 40 years", 0.005, work, repeats=3)
    yield Case("A quarterly refit, of 83 to 95 steps", 0.03, quarterly_refit, repeats=3)
    yield Case("Shrimp with MESTOCK: one cell of 200 replicates", 30, shrimp_cell, repeats=1)
    yield Case("The same: peak memory allocated, in GB", 1, shrimp_memory, repeats=1)
