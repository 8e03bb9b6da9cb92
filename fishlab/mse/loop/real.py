"""A fishery's own tables, as the observations that a rule sees."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab.mse.loop.records import Record
from fishlab.numerics import Array
from fishlab.tables.advice import is_series, past_advice
from fishlab.tables.lengths import check_lengths
from fishlab.tables.sample_times import sample_times
from fishlab.tables.series import check_series, numeric_columns


@dataclass(frozen=True)
class RealData:
    """``observed`` has arrays (year, …) that end in ``last_year``, and ``advice`` is by year."""

    last_year: int
    observed: Record
    advice: dict[int, float]
    edges: Array | None = None

    @classmethod
    def of(cls, table: Any, lengths: Any = None) -> "RealData":
        """From a series, a table of lengths by year, or both."""
        if isinstance(table, pd.DataFrame) and not is_series(table):
            return cls._of_lengths(table)
        series = check_series(table)
        # A rule of the user's own may read any other column of numbers.
        dated = (
            numeric_columns(table, ("year",), "series").set_index("year").select_dtypes("number")
        )
        others = dated.drop(columns=[*series, "advice"], errors="ignore").reindex(series["year"])
        observed = {str(n): v.to_numpy(float) for n, v in [*series.items(), *others.items()][1:]}
        found = cls(int(series["year"].iloc[-1]), observed, past_advice(table))
        if lengths is None:
            return found
        sampled = cls._of_lengths(lengths).until(found.last_year)
        for name, values in sampled.observed.items():
            earlier = np.full((len(series), *values.shape[1:]), np.nan)
            observed[name] = np.concatenate([earlier, values])[-len(series) :]
        observed["lengths"] = np.nan_to_num(observed["lengths"])
        return replace(found, edges=sampled.edges)

    @classmethod
    def _of_lengths(cls, lengths: Any) -> "RealData":
        """The samples of one year are added up."""
        found = check_lengths(lengths)
        by_year = pd.DataFrame(found.counts).groupby(sample_times(found.samples).years).sum()
        sampled = by_year.index[by_year.any(axis=1)]
        counts = by_year.reindex(range(sampled[0], sampled[-1] + 1), fill_value=0).to_numpy()
        observed = {"lengths": counts, "mean_length": mean_length(counts, found.midpoints)}
        return cls(int(sampled[-1]), observed, {}, found.edges)

    @property
    def midpoints(self) -> Array:
        edges = np.asarray(self.edges)
        return (edges[1:] + edges[:-1]) / 2

    @property
    def years(self) -> range:
        return range(self.last_year + 1 - max(map(len, self.observed.values())), self.last_year + 1)

    def until(self, year: int) -> "RealData":
        """As they stood at the end of that year. What is not known yet is NaN."""
        length = max(0, year - self.years[0] + 1)

        def cut(values: Array) -> Array:
            unknown = np.full((max(0, length - len(values)), *values.shape[1:]), np.nan)
            return np.concatenate([values[:length], unknown])

        return replace(self, last_year=year, observed={n: cut(v) for n, v in self.observed.items()})


def mean_length(counts: Array, midpoints: Array) -> Array:
    """NaN without fish."""
    fish = counts.sum(axis=-1)
    return counts @ midpoints / np.where(fish > 0, fish, np.nan)
