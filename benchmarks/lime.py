"""The stocks that LIME was run on, as arguments of `fishlab.integrated`."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

REFERENCE = Path(__file__).parent.parent / "tests" / "reference" / "integrated"


def table(case: str, name: str) -> pd.DataFrame:
    return pd.read_csv(REFERENCE / f"lime_{name}.csv").query("case == @case").drop(columns="case")


def arguments(case: str) -> dict[str, Any]:
    given = table(case, "settings").set_index("setting")["value"]
    at, series = pd.to_numeric(given, errors="coerce"), table(case, "series")
    per_year = int(at["steps_per_year"])
    lengths = table(case, "lengths").pivot(index="length", columns="step", values="value")
    years, steps = np.divmod(series["step"] - 1, per_year)
    # Empty columns keep the years that have no data.
    lengths = lengths.reindex(columns=series["step"]).fillna(0)
    series = series.assign(year=years + 1, step=steps + 1).dropna(axis=1, how="all")
    return {
        "lengths": lengths.set_axis(list(zip(years + 1, steps + 1, strict=True)), axis=1),
        "series": series if "catch" in series else None,
        "conventions": "lime",
        "steps_per_year": per_year,
        "m": at["M_per_year"],
        "l50": at["maturity_l50"],
        "l95": at["maturity_l95"],
        "weight": (at["weight_a"], at["weight_b"]),
        "cv": at["cv_length"],
        "catch_sd": at["sigma_catch"],
        "index_sd": at["sigma_index"],
        "likelihood": given["likelihood"].split("_")[0],
        **at[["linf", "k", "t0", "steepness"]],
    }
