"""Write data/hake/, an invented stock whose series misleads: python -m tools.synthetic_hake

It is age-structured, so no surplus model is true of it. Fishing rose to twice Fmsy and stayed
there, and the index begins only after the decline.
"""

from pathlib import Path

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.kernels import curves
from fishlab.tables.population import Population

YEARS, EDGES = np.arange(1985, 2025), np.arange(20.0, 92, 2)
INDEX_FROM, LENGTHS_FROM = 2008, 2022


def tables() -> dict[str, pd.DataFrame]:
    length = curves.von_bertalanffy(np.arange(1, 21), 70, 0.2)
    population = Population(
        length,
        0.007 * length**3,
        curves.logistic(length, 38, 46),
        M=0.3,
        selectivity=curves.logistic(length, 34, 42),
        steepness=0.7,
        R0=20,
    )
    model = mse.AgeModel(
        population,
        mse.Recruitment(sd=0.3),
        past_f=population.f_msy * np.interp(YEARS, [1985, 1997], [0.1, 2]),
        last_year=int(YEARS[-1]),
        edges=EDGES,
        length_key=curves.length_key(length, 0.08 * length, EDGES),
    )
    run = mse.simulate(
        model,
        {"": lambda data: mse.Advice("f", 0)},
        observation=mse.Observation(0.15, sample_size=800),
        years=1,
        replicates=1,
        keep_lengths=True,
        seed=1,
    )
    seen = {name: values[0, 0, : len(YEARS)] for name, values in run.observed.items()}
    index = np.where(YEARS >= INDEX_FROM, 60 * seen["index"] / seen["index"][-1], np.nan)
    lengths = pd.DataFrame(seen["lengths"].T, pd.Index(EDGES[:-1] + 1, name="length"), YEARS)
    truth = {name: run[name][0, 0, : len(YEARS)].round(2) for name in ("b_bmsy", "f_fmsy")}
    series = {"year": YEARS, "catch": seen["catch"].round(), "index": index.round(1)}
    return {
        "series": pd.DataFrame(series),
        "lengths": lengths.loc[:, LENGTHS_FROM:].round().reset_index(),
        "truth": pd.DataFrame({"year": YEARS} | truth),
    }


if __name__ == "__main__":
    for name, table in tables().items():
        path = Path(__file__).parent.parent / "data" / "hake" / f"synthetic_{name}.csv"
        table.to_csv(path, index=False, float_format="%g", lineterminator="\n")
