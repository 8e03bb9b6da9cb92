"""A fishery's own tables, as the observations that a rule sees."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab.language import input_error
from fishlab.mse.loop.records import Record
from fishlab.numerics import Array
from fishlab.tables.series import check_series, numeric_columns


@dataclass(frozen=True)
class RealData:
    """``observed`` has arrays (year, …) that end in ``last_year``, and ``advice`` is by year."""

    last_year: int
    observed: Record
    advice: dict[int, float]
    edges: Array | None = None

    @classmethod
    def of(cls, series: Any) -> "RealData":
        table = check_series(series)
        observed = {name: table[name].to_numpy() for name in table.columns.drop("year")}
        return cls(int(table["year"].iloc[-1]), observed, _advice(series))

    @property
    def years(self) -> range:
        return range(self.last_year + 1 - max(map(len, self.observed.values())), self.last_year + 1)

    def until(self, year: int) -> "RealData":
        """As they stood at the end of that year. What is not known yet is NaN."""
        length = year - self.years[0] + 1

        def cut(values: Array) -> Array:
            unknown = np.full((max(0, length - len(values)), *values.shape[1:]), np.nan)
            return np.concatenate([values[:length], unknown])

        return replace(self, last_year=year, observed={n: cut(v) for n, v in self.observed.items()})


def _advice(table: Any) -> dict[int, float]:
    if not isinstance(table, pd.DataFrame) or "advice" not in table:
        return {}
    given = numeric_columns(table, ("year", "advice"), "data").dropna(subset=["year", "advice"])
    if (negative := given["advice"] < 0).any():
        raise input_error(
            "The advice is negative in {year:g}. Correct it.", year=given["year"][negative].iloc[0]
        )
    return dict(zip(given["year"].astype(int), given["advice"], strict=True))
