"""What a rule or an estimator may see."""

from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from typing import Any, get_args

import numpy as np

from fishlab import require
from fishlab.language import input_error, tr
from fishlab.mse.loop.advice import Estimate, Kind
from fishlab.numerics import Array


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
    memory : dict
        Kept from one decision to the next, so that an estimator can start from its last fit.
    lag : int
        Years by which the series are late.
    kinds : array (replicate,) or None
        What ``previous`` is: "effort", "f" or "catch".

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
    memory: dict[Any, Any] = field(default_factory=dict)
    lag: int = 0
    kinds: Array | None = None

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

    def __dir__(self) -> list[str]:
        return [*super().__dir__(), *self.series]

    def take(self, rows: int | slice) -> "Data":
        """Part of the first axis: some rules of a batch, or some replicates of one rule."""
        estimate = self.estimate and self.estimate.transformed(lambda values: values[rows])
        kinds = None if self.kinds is None else self.kinds[rows]
        series = {name: values[rows] for name, values in self.series.items()}
        previous = self.previous[rows]
        return replace(self, series=series, previous=previous, estimate=estimate, kinds=kinds)

    def yearly(self, name: str, years: int | None = None) -> Array:
        """A series as means over each of its last years; a shorter one gives what it has."""
        values, axis, per = getattr(self, name), np.ndim(self.previous), self.steps_per_year
        if per == 1:
            return values[(slice(None),) * axis + (slice(-(years or 0), None),)].astype(float)
        values = np.moveaxis(values, axis, 0)
        per = min(per, len(values))
        count = min(len(values) // per, years or len(values))
        means = values[-count * per :].reshape(count, per, *values.shape[1:]).mean(axis=1)
        return np.moveaxis(means, 0, axis)

    def current(self, kind: str, start: float | None = None) -> Array:
        """The advice in force. Before the first it is ``start``, or else what the data show.

        That is the last catch, for effort the catch over the index, and for F the estimator's.
        The data answer too if the advice is of another kind.
        """
        kind = require.choice("kind", kind, get_args(Kind))
        known = ~np.isnan(self.previous) & (self.kinds is None or self.kinds == kind)
        if known.all():
            return np.array(self.previous)
        return np.where(known, self.previous, self._last(kind) if start is None else start)

    def _last(self, kind: str) -> Array:
        if kind == "f":
            if self.estimate is None or "estimated_f" not in self.estimate.details:
                raise input_error(
                    "No F has been advised or estimated yet. Say where it starts, as in "
                    'data.current("f", start=0.2), or advise an effort from data.current("effort").'
                )
            return self.estimate.details["estimated_f"]
        catch = self.yearly("catch", 1)[..., 0]
        if kind == "catch":
            return catch
        return catch / np.maximum(self.yearly("index", 1)[..., 0], 1e-300)

    def class_edges(self, linf: float | None = None) -> Array:
        """``linf``, if given, must be in the unit of the classes."""
        if self.edges is None or "lengths" not in self.series:
            raise input_error(
                "This needs lengths. Use an AgeModel that has edges and a length_key, or on real "
                "data give lengths=."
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
                "This rule needs an estimate of stock status. Pass an estimator. One for "
                "simulations alone is estimator=mse.PerfectKnowledge()."
            )
        return self.estimate
