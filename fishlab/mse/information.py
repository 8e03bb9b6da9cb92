"""What passes between the fishery and its managers: data one way, advice the other."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import ClassVar, Literal

import numpy as np
from numpy.typing import ArrayLike

from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.numerics import Array

Kind = Literal["effort", "f", "catch"]
Record = dict[str, Array]
"""One step's values by name, each broadcasting to (rule, replicate, …)."""


@dataclass(frozen=True)
class Advice:
    """A rule's decision: an effort, a fishing mortality or a catch, for each replicate.

    Examples
    --------
    >>> Advice("catch", 20.0)
    Advice(kind='catch', value=20.0)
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
    year : float
        The year being decided.
    previous : array (replicate,)
        The advice in force, NaN before the first.
    estimate : Estimate or None
        The estimator's conclusion, if the simulation has one.
    """

    series: Mapping[str, Array]
    year: float
    previous: Array
    estimate: Estimate | None = None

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

    def of_rule(self, rule: int | slice) -> "Data":
        estimate = self.estimate and self.estimate.transformed(lambda values: values[rule])
        series = {name: values[rule] for name, values in self.series.items()}
        return Data(series, self.year, self.previous[rule], estimate)

    def estimated(self) -> Estimate:
        if self.estimate is None:
            raise InputError(
                tr("This rule needs an estimate of stock status. Pass an estimator to simulate.")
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
