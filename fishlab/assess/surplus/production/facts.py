"""Known facts as observations of the production model: their term of the posterior."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import astuple
from typing import Any

import numpy as np
import pandas as pd

from fishlab.assess.length.length_fit import LengthFit
from fishlab.assess.surplus.known import Known, check_against, departure, powers, stated
from fishlab.assess.surplus.known_lengths import from_lengths
from fishlab.assess.surplus.state_space import Named, padded
from fishlab.kernels.production import Surplus, beside_fox, depensation
from fishlab.language import input_error
from fishlab.numerics import Array


def gathered(given: Any, series: pd.DataFrame) -> tuple[list[Known], list[str]]:
    """The argument ``known`` as checked facts, and warnings."""
    facts, warnings = list[Known](), list[str]()
    for item in _items(given):
        if isinstance(item, Known):
            facts.append(item)
        elif isinstance(item, LengthFit):
            found, said = from_lengths(item, series["year"])
            facts, warnings = facts + found, warnings + said
        elif _spelled(item):
            facts.append(Known(*item))
        else:
            raise input_error(
                "known takes a list of fl.Known(quantity, year, (low, high)) and of length-based "
                "fits, not {kind}.",
                kind=type(item).__name__,
            )
    for fact in facts:
        check_against(fact, series)
        if facts.count(fact) > 1:
            raise input_error(
                "{fact} is given twice, and would count twice. Keep one.", fact=fact.label()
            )
    return facts, list(dict.fromkeys(warnings))


def _items(given: Any) -> Iterator[Any]:
    """One thing, or those of lists and dictionaries."""
    if isinstance(given, Mapping | list | tuple) and not _spelled(given):
        for item in given.values() if isinstance(given, Mapping) else given:
            yield from _items(item)
    elif given is not None:
        yield given


def _spelled(item: Any) -> bool:
    """Whether these are the arguments of a `Known`, as the settings keep them."""
    return isinstance(item, list | tuple) and 3 <= len(item) <= 6 and isinstance(item[0], str)


def as_setting(facts: Sequence[Known]) -> list[tuple[Any, ...]] | None:
    """In Python's own types, which can be saved and given again."""
    return [astuple(fact)[: 6 if fact.source or fact.power else 3] for fact in facts] or None


class Facts:
    """The arrays of some facts. As in the posterior, their last axis is that of the points."""

    def __init__(self, facts: Sequence[Known], calendar: pd.Series, years: int) -> None:
        within = np.array([calendar.between(*fact.span) for fact in facts])
        self.weights = padded(within / within.sum(axis=1, keepdims=True), years)
        self.of_f, self.over_fmsy, self.over_bmsy = (
            np.array([[fact.quantity in names] for fact in facts]) * 1.0
            for names in (("f", "f_fmsy"), ("f_fmsy",), ("b_bmsy",))
        )
        (centre, covariance), self.power = stated(facts), powers(facts)
        self.centre, self.precision = centre[:, None], np.linalg.inv(covariance)[..., None]

    def modelled(self, value: Named, below: float) -> tuple[Array, Array]:
        """The logarithm (fact, point) of each quantity, and each year's share of its mean.

        ``below`` is the B/k of depensation.
        """
        P = value["P"]
        parts = self.weights * np.where(self.of_f[:, None], value["catch"] / (value["k"] * P), P)
        if below:
            parts /= depensation(P, below) ** self.over_fmsy[:, None]
        mean = parts.sum(axis=1)
        ln_fmsy, ln_peak = np.log(value["r"] / 2), np.log(Surplus(value["shape"]).peak)
        logs = np.log(mean) - self.over_fmsy * ln_fmsy - self.over_bmsy * ln_peak
        return logs, parts / mean[:, None]

    def energy(self, value: Named, below: float) -> Array:
        error = departure(self.modelled(value, below)[0] - self.centre, self.power)
        return 0.5 * (error * (self.precision * error).sum(axis=1)).sum(axis=0)

    def gradient(self, value: Named, below: float, catch_sd: float) -> Named:
        """With "peak" for ln Bmsy/k."""
        logs, shares = self.modelled(value, below)
        error = departure(logs - self.centre, self.power)
        by_logs = (self.precision * error).sum(axis=1) * (1 + self.power * error)
        by_year, by_ln_f = shares * by_logs[:, None], self.of_f * by_logs
        by = {
            "P": (by_year * (1 - 2 * self.of_f[:, None])).sum(axis=0),
            "k": -by_ln_f.sum(axis=0),
            "r": -(self.over_fmsy * by_logs).sum(axis=0),
            "peak": -(self.over_bmsy * by_logs).sum(axis=0),
        }
        if below:
            by["P"] -= (by_year * self.over_fmsy[:, None]).sum(axis=0) * (below > value["P"])
        if catch_sd:
            by["catch_error"] = catch_sd * (by_year * self.of_f[:, None]).sum(axis=0)
        return by


def peak_by_shape(shape: Array) -> Array:
    """The derivative of ln Bmsy/k by ln m."""
    power = beside_fox(shape)
    return (shape * np.log1p(power) / power - 1) / power
