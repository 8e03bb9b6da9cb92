"""Write an invented season whose data can give abundance: python -m tools.synthetic_season

The fleet takes over half of the animals, so its catch rate falls steeply. Its effort changes from
week to week, which tells deaths by fishing from natural ones.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from fishlab.kernels.depletion import fishing_mortality

WEEKS = np.arange(31, 55)
N0, M, K, ERROR = 10_000, 0.04, 4e-4, 0.05
ENTRY, RECRUITS = 42, 4_000
# Boat days: storms keep most of the fleet in port for a few weeks at a time.
EFFORT = np.array(
    [
        *(260, 340, 380, 360, 90, 40, 50, 70, 320, 360, 340, 120),
        *(300, 380, 360, 340, 80, 50, 40, 60, 280, 300, 240, 140),
    ]
)


def tables(seed: int = 1) -> dict[str, pd.DataFrame]:
    """Numbers are in thousands, as in `fishlab.depletion`."""
    errors = np.exp(np.random.default_rng(seed).normal(0, ERROR, len(WEEKS)))
    grams = np.linspace(600, 830, len(WEEKS)).round()
    entering = np.where(WEEKS == ENTRY, RECRUITS, 0)
    N, C = np.zeros((2, len(WEEKS)))
    left = N0 * np.exp(-M)
    for t in range(len(WEEKS)):
        N[t] = left + entering[t]
        C[t] = K * EFFORT[t] * N[t] * np.exp(-M / 2) * errors[t]
        left = N[t] * np.exp(-M) - C[t] * np.exp(-M / 2)
    F = fishing_mortality(C / N, M)
    season = {"effort": EFFORT, "catch": (C * grams).round(), "mean_weight": grams}
    truth = {"n": N.round(), "entry": entering, "biomass": (N * grams / 1000).round()}
    truth |= {"f": F.round(4), "exploitation": (F / (F + M)).round(3)}
    return {
        "season": pd.DataFrame({"step": WEEKS} | season),
        "season_truth": pd.DataFrame({"step": WEEKS} | truth),
    }


if __name__ == "__main__":
    for name, table in tables().items():
        path = Path(__file__).parent.parent / "data" / "yucatan" / f"synthetic_{name}.csv"
        table.to_csv(path, index=False, float_format="%.10g", lineterminator="\n")
