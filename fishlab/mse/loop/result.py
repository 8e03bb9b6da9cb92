"""The outcome of a closed-loop run."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.kernels.harvest_rules import average
from fishlab.language import input_error, tr
from fishlab.language.keyed import keyed
from fishlab.mse.loop.records import Record
from fishlab.numerics import Array
from fishlab.numerics.quantiles import quantiles
from fishlab.results import Result

Window = int | tuple[int, int] | None
"""One calendar year, the first and last of several, or None for all the managed years."""

FAN = {"lower": 0.05, "q25": 0.25, "median": 0.5, "q75": 0.75, "upper": 0.95}
# The most bytes of series that are copied whole. Beside a larger result a copy could pass 2 GB.
COPIED_BYTES = 0.5e9


@dataclass(frozen=True, eq=False)
class _Masked(Mapping[str, Array]):
    """Series in which the ``dropped`` (rule, replicate) become NaN as each is asked for."""

    series: Mapping[str, Array]
    dropped: Array

    def __getitem__(self, name: str) -> Array:
        return np.where(self.dropped[..., None], np.nan, self.series[name])

    def __iter__(self) -> Iterator[str]:
        return iter(self.series)

    def __len__(self) -> int:
        return len(self.series)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Simulation(Result):
    """What happened under each rule. ``simulation["catch"]`` is an array (rule, replicate, time).

    Attributes
    ----------
    rules : tuple of str
    times : array
        The start of each step, in years.
    history : int
        How many of the steps came before management.
    series : dict
        The truth (``biomass``, ``f``, ``catch``, ``effort``, ``cpue``, ``b_bmsy``, ``f_fmsy``),
        and the ``advice`` and ``estimated_status`` in force.
    observed : dict
        The series that the rules saw.
    models : dict
        For a `ModelSet`, how many of the replicates each model has, in their order.

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"closed": lambda data: mse.Advice("f", 0)}
    >>> mse.simulate(mse.BiomassModel(0.8, 100, 30), rules, replicates=4)["catch"].shape
    (1, 4, 11)
    """

    rules: tuple[str, ...]
    times: Array
    history: int
    series: Mapping[str, Array]
    observed: Record
    models: dict[str, int] = field(default_factory=dict)

    @classmethod
    def join(cls, chunks: Sequence["Simulation"], **details: Any) -> "Simulation":
        """Put chunks of replicates side by side."""
        if len(chunks) > 1:
            for part in ("series", "observed"):
                details[part] = {
                    name: np.concatenate([getattr(chunk, part)[name] for chunk in chunks], axis=1)
                    for name in getattr(chunks[0], part)
                }
        return replace(chunks[0], **details)

    @classmethod
    def stack(cls, runs: Sequence["Simulation"], rules: tuple[str, ...]) -> "Simulation":
        """Put runs of different rules together, in this order. What a run lacks is NaN."""
        if len(runs) == 1:
            return runs[0]
        parts: dict[str, Any] = {"series": {}, "observed": {}}
        for run in runs:
            rows = [rules.index(rule) for rule in run.rules]
            for part, joint in parts.items():
                for name, values in getattr(run, part).items():
                    if name not in joint:
                        joint[name] = np.full((len(rules), *values.shape[1:]), np.nan)
                    joint[name][rows] = values
        return replace(runs[0], rules=rules, **parts)

    def __getitem__(self, quantity: str) -> Array:
        return self.series[require.choice("quantity", quantity, self.series)]

    def by_model(self) -> dict[str, "Simulation"]:
        """The replicates of each model of a `ModelSet`."""
        if not self.models:
            raise input_error("This simulation has one model. Give simulate a ModelSet.")
        found, first = {}, 0
        for model, count in self.models.items():
            series, observed = (
                {name: values[:, first : first + count] for name, values in part.items()}
                for part in (self.series, self.observed)
            )
            found[model] = replace(self, series=series, observed=observed, models={})
            first += count
        return found

    def without(self, dropped: Array) -> "Simulation":
        """With the (rule, replicate) marked in ``dropped`` set to NaN, which all summaries skip."""
        masked, size = _Masked(self.series, dropped.copy()), self["catch"].nbytes * len(self.series)
        return replace(self, series=masked if size > COPIED_BYTES else dict(masked))

    def steps(self, window: Window = None) -> slice:
        """The steps that fall in a window of years."""
        if window is None:
            return slice(self.history, None)
        first, last = require.one_or_pair("window", window)
        years = np.floor(self.times)
        if not years[0] <= first <= last <= years[-1]:
            raise input_error(
                "The years {window} lie outside the simulation, {first:.0f}–{last:.0f}.",
                window=window,
                first=years[0],
                last=years[-1],
            )
        return slice(int(np.searchsorted(years, first)), int(np.searchsorted(years, last, "right")))

    def quantiles(self, *quantities: str) -> pd.DataFrame:
        """The 5, 25, 50, 75 and 95% points across replicates, by quantity, rule and time."""
        values = np.array([fan(self[name].transpose(0, 2, 1)) for name in quantities], dtype=float)
        index = pd.MultiIndex.from_product(
            [quantities, self.rules, self.times], names=["quantity", "rule", "time"]
        )
        return pd.DataFrame(values.reshape(-1, len(FAN)), index, list(FAN)).reset_index()

    def profile(self, quantity: str, window: Window = None) -> pd.DataFrame:
        """The cumulative risk profile: each rule's value at probabilities from 0.01 to 0.99."""
        levels = np.linspace(0.01, 0.99, 99).round(2)
        values = self[quantity][..., self.steps(window)].reshape(len(self.rules), -1)
        index = pd.Index(levels, name="probability")
        return keyed(pd.DataFrame(quantiles(values, levels).T, index, list(self.rules)))

    def title(self) -> str:
        return tr(
            "Means over {replicates} replicates and the managed years",
            replicates=self["catch"].shape[1],
        )

    def summary(self) -> pd.DataFrame:
        """Mean catch and status under each rule."""
        names = ("catch", "b_bmsy", "f_fmsy")
        means = {name: average(self[name][..., self.steps()]) for name in names}
        return keyed(pd.DataFrame(means, index=pd.Index(self.rules, name="rule")))


def fan(values: Array) -> Array:
    """Replace the last axis by its `FAN` quantiles."""
    return quantiles(values, list(FAN.values()))
