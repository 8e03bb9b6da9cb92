"""Sweeps, and an estimator in the loop."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from benchmarks.timing import Case
from fishlab import mse
from fishlab.studies import sole


def biomass_sweep(seed: int, replicates: int = 500) -> object:
    grid: dict[str, Any] = {"target": np.linspace(0.5, 1.5, 20), "limit": np.linspace(0, 0.8, 20)}
    return mse.sweep(
        mse.BiomassModel(r=0.8, k=100, biomass=40, process_sd=0.2),
        mse.ControlRule,
        grid,
        mse.standard_measures(),
        estimator=mse.CpueEstimator(50, 0.4),
        observation=mse.Observation(0.2),
        implementation=mse.Implementation(0.1),
        years=20,
        replicates=replicates,
        seed=seed,
    )


def sole_loop(seed: int, replicates: int = 200) -> object:
    return sole.Scenario().run({"SPR": mse.SprRule()}, replicates=replicates, seed=seed)


def cases() -> Iterator[Case]:
    yield Case("Sweep: 400 settings × 500 × 20 years", 1, biomass_sweep)
    yield Case("Sole with LBSPR in the loop: 200 × 30 years", 2, sole_loop)
