"""What passes between the fishery and its managers: data one way, advice the other."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from fishlab.language import input_error, tr
from fishlab.numerics import Array

Kind = Literal["effort", "f", "catch"]
Record = dict[str, Array]
"""One step's values by name, each broadcasting to (rule, replicate, …).

Names that start with an underscore are for the observation model, and are not kept.
"""


@dataclass(frozen=True)
class Advice:
    """A rule's decision: an effort, a fishing mortality or a catch, for each replicate.

    Parameters
    ----------
    kind : {"effort", "f", "catch"}
    value : float or array (replicate,)

    Examples
    --------
    >>> from fishlab import mse
    >>> rules = {"effort": lambda data: Advice("effort", 20)}
    >>> mse.simulate(mse.BiomassModel(0.8, 100, 50, q=0.01), rules)["f"][0, 0, -1].item()
    0.2
    """

    kind: Kind
    value: ArrayLike
    lowest: ClassVar[float] = 0.0


@dataclass(frozen=True)
class Estimate:
    """What an estimator concludes, for each replicate.

    Attributes
    ----------
    status : array
        The stock relative to its target, such as B/Bmsy or CPUE/CPUE_MSY.
    reference : array
        The effort, F or catch that the manager believes corresponds to the target F.
    kind : {"effort", "f", "catch"}
        Which of those ``reference`` is.
    details : dict
        Anything else that the simulation should record.

    A NaN status marks a failed assessment; that replicate's last advice then stands.

    Examples
    --------
    >>> Estimate(np.array(0.5), np.array(0.4), "f").advice(lambda status: status).value.item()
    0.2
    """

    status: Array
    reference: Array
    kind: Kind
    details: Mapping[str, Array] = field(default_factory=dict)

    def advice(self, multiplier: Callable[[Array], Array]) -> Advice:
        """The reference times a function of status."""
        return Advice(self.kind, self.reference * multiplier(self.status))

    def transformed(self, change: Callable[[Array], Array]) -> "Estimate":
        details = {name: change(values) for name, values in self.details.items()}
        return Estimate(change(self.status), change(self.reference), self.kind, details)


@dataclass(frozen=True)
class Data:
    """All that a rule may see. The true state of the stock is not in it.

    Each observed series is an attribute, a read-only array (replicate, time) with the latest
    value last: ``data.catch``, ``data.index``, whatever else the observation model provides, and
    ``data.advice``, which is NaN before management.
    An estimator sees all rules at once, as (rule, replicate, time).

    Attributes
    ----------
    series : dict
        The observed series, by name.
    year : float
        The year being decided.
    previous : array (replicate,)
        The advice in force, NaN before the first.
    estimate : Estimate or None
        The estimator's conclusion, if the simulation has one.
    managed_years, interval, steps_per_year : int
        Years since the first decision, years between decisions, and steps in a year.
    edges : array or None
        Of the classes of ``data.lengths``, which is (replicate, time, class).

    Examples
    --------
    >>> data = Data({"catch": np.array([[4.0, 6.0]])}, 2025, previous=np.array([np.nan]))
    >>> data.current("catch")
    array([6.])
    """

    series: Mapping[str, Array]
    year: float
    previous: Array
    estimate: Estimate | None = None
    managed_years: int = 0
    interval: int = 1
    steps_per_year: int = 1
    edges: Array | None = None

    def __getattr__(self, name: str) -> Array:
        series = self.__dict__.get("series", {})
        if name in series:
            return series[name]
        raise AttributeError(
            tr(
                "The data have no {name!r}; they have: {options}.",
                name=name,
                options=", ".join([*series, "year", "previous", "estimate"]),
            )
        )

    def take(self, rows: int | slice) -> "Data":
        """Part of the first axis: some rules of a batch, or some replicates of one rule."""
        estimate = self.estimate and self.estimate.transformed(lambda values: values[rows])
        series = {name: values[rows] for name, values in self.series.items()}
        return replace(self, series=series, previous=self.previous[rows], estimate=estimate)

    def yearly(self, name: str, years: int | None = None) -> Array:
        """A series as means over each of its last years; a shorter one gives what it has."""
        values, axis, per = getattr(self, name), np.ndim(self.previous), self.steps_per_year
        values = np.moveaxis(values, axis, 0)
        per = min(per, len(values))
        count = min(len(values) // per, years or len(values))
        means = values[-count * per :].reshape(count, per, *values.shape[1:]).mean(axis=1)
        return np.moveaxis(means, 0, axis)

    def current(self, kind: str) -> Array:
        """The advice in force; before the first, the last catch, or for effort catch / index."""
        level = self.yearly("catch", 1)[..., 0]
        if kind == "effort":
            level = level / np.maximum(self.yearly("index", 1)[..., 0], 1e-300)
        return np.where(np.isnan(self.previous), level, self.previous)

    def class_edges(self, linf: float | None = None) -> Array:
        """``linf``, if given, must be in the unit of the classes."""
        if self.edges is None or "lengths" not in self.series:
            raise input_error(
                "This needs lengths. Use an AgeModel that has edges and a length_key."
            )
        if linf is not None and not 0.2 < linf / self.edges[-1] < 3:
            raise input_error(
                "Linf is {linf:g} but the length classes reach {last:g}. Give both in one unit.",
                linf=linf,
                last=self.edges[-1],
            )
        return self.edges

    @property
    def midpoints(self) -> Array:
        """Of the length classes."""
        edges = self.class_edges()
        return (edges[1:] + edges[:-1]) / 2

    def last_lengths(self, linf: float) -> tuple[Array, Array]:
        """The midpoints, which must be in the unit of ``linf``, and the last year's counts."""
        self.class_edges(linf)
        return self.midpoints, self.yearly("lengths", 1)[..., 0, :]

    def estimated(self) -> Estimate:
        if self.estimate is None:
            raise input_error(
                "This rule needs an estimate of stock status. Pass an estimator to simulate."
            )
        return self.estimate


@dataclass(frozen=True)
class Fishing:
    """Every rule's advice in one batch: ``value`` (rule, replicate) and ``kind`` (rule, 1)."""

    value: Array
    kind: Array

    def is_catch(self) -> Array:
        return self.kind == "catch"

    def mortality(self, q: Array | float) -> Array:
        """F for the rules that set effort or F; the rows of catch rules are meaningless."""
        return self.value * np.where(self.kind == "effort", q, 1.0)


class Log:
    """Records that accumulate step by step, and read as (rule, replicate, time, …)."""

    def __init__(self, shape: tuple[int, int], capacity: int) -> None:
        self.shape, self.capacity, self.length = shape, capacity, 0
        # Time comes first in memory, so that a step is written in one piece.
        self._buffers: dict[str, Array] = {}

    def append(self, record: Record) -> None:
        for name, values in record.items():
            if name not in self._buffers:
                shape = (self.capacity, *self.shape, *np.shape(values)[2:])
                self._buffers[name] = np.empty(shape)
                self._buffers[name][: self.length] = np.nan
            self._buffers[name][self.length] = values
        for name in self._buffers.keys() - record.keys():
            self._buffers[name][self.length] = np.nan
        self.length += 1

    def arrays(self) -> Record:
        views = {}
        for name, buffer in self._buffers.items():
            views[name] = buffer[: self.length].transpose(1, 2, 0, *range(3, buffer.ndim))
            views[name].flags.writeable = False
        return views
