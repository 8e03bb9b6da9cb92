"""The advice for one year, with its arithmetic."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from string import ascii_lowercase
from typing import Any

import numpy as np
import pandas as pd

from fishlab.language import again, joined, tr
from fishlab.mse.loop.manager import Manager
from fishlab.mse.loop.protocols import Explained, Rule
from fishlab.results import Result, readable, warnings_html


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Recommendation(Result):
    """What a procedure or a plan advises from real data.

    Attributes
    ----------
    year : int
        The year that the advice is for.
    kind : {"catch", "effort", "f"}
    value : float
        In the unit of the data. That of effort is the catch's over the index's.
    steps : DataFrame
        The arithmetic: a lettered row for each ``step`` with its ``value``. The last is the advice.
    exceptional : tuple of str
        How the data fall outside what a plan was tested for, and what to do. Empty if they do not.
    expected : dict
        For a plan: the range of the index, and of the catch or effort, that would not be
        exceptional in that year.
    min_size : float
        The size limit, or 0.
    open : float
        The share of the year that is open.
    earlier : Series
        The advice in force in each managed year before this one.
    candidate : str or None
        Its name in a plan.
    units : dict
        Any that are not those of the data.
    """

    year: int
    kind: str
    value: float
    steps: pd.DataFrame
    exceptional: tuple[str, ...] = ()
    expected: Mapping[str, tuple[float, float]] = field(default_factory=dict)
    min_size: float = 0.0
    open: float = 1.0
    earlier: pd.Series = field(default_factory=pd.Series)
    candidate: str | None = None
    units: Mapping[str, str] = field(default_factory=dict)

    def sentence(self, units: Mapping[str, str] | None = None) -> str:
        """``units`` names those of "catch", "effort" and "length"."""
        units = {**(units or {}), **self.units}
        said: dict[str, Any] = {"year": self.year, "amount": amount(self.value, self.kind, units)}
        parts = [
            {
                "catch": tr("The advice for {year} is a catch of {amount}.", **said),
                "effort": tr("The advice for {year} is an effort of {amount}.", **said),
                "f": tr("The advice for {year} is an F of {amount}.", **said),
            }[self.kind]
        ]
        if self.min_size:
            size = amount(self.min_size, "length", units)
            parts.append(tr("The minimum size is {size}.", size=size))
        if self.open < 1:
            parts.append(tr("The fishery closes for {share:.0%} of the year.", share=1 - self.open))
        return joined(parts, " ")

    def watch(self, units: Mapping[str, str] | None = None) -> list[str]:
        """The ``expected`` ranges, in words."""
        names = {
            "index": tr("index"),
            "catch": tr("catch"),
            "effort": tr("effort"),
            "mean_length": tr("mean length"),
        }
        return [
            tr(
                "In {year}, the plan expects the {what} to lie between {low} and {high}.",
                year=self.year,
                what=names[quantity],
                low=readable(low),
                high=amount(high, quantity.removeprefix("mean_"), units),
            )
            for quantity, (low, high) in self.expected.items()
        ]

    def title(self) -> str:
        return self.sentence()

    def summary(self) -> pd.DataFrame:
        return self.steps.copy()

    def shown(self) -> pd.DataFrame:
        """With enough digits to repeat the arithmetic."""
        values = [
            np.format_float_positional(v, 5, False, False, "-").replace("nan", "–")
            for v in self.steps["value"]
        ]
        return self.steps.assign(step=[str(again(s)) for s in self.steps["step"]], value=values)

    def notes(self) -> list[str]:
        return self.watch()

    def __repr__(self) -> str:
        alarms = [f"{tr('Warning')}: {again(text)}" for text in self.exceptional]
        return "\n".join([*alarms, super().__repr__()])

    def _repr_html_(self) -> str:
        """What is exceptional comes before the number that it calls into question."""
        return warnings_html(self.exceptional) + super()._repr_html_()


def amount(value: float, quantity: str, units: Mapping[str, str] | None) -> str:
    unit = (units or {}).get(quantity)
    return joined([readable(value), unit], " ") if unit else readable(value)


def recommendation(manager: Manager, rule: Rule, year: int, decided: bool) -> Recommendation:
    """From a manager of one rule and one replicate, after its latest decision."""
    advice, value = manager.advice, manager.previous.item()
    if decided:
        steps = _arithmetic(manager, rule)
    else:
        steps = {tr("No decision is due: the advice in force stands"): value}
    steps[tr("Advice for {year}", year=year)] = value
    values = [np.asarray(number).item() for number in steps.values()]
    letters = pd.Index(list(ascii_lowercase[: len(steps)]))
    return Recommendation(
        year=year,
        kind=str(advice.kind.item()),
        value=value,
        steps=pd.DataFrame({"step": pd.Series([*steps], letters, object), "value": values}),
        min_size=0.0 if advice.min_size is None else advice.min_size.item(),
        open=1.0 if advice.open is None else float(advice.open.mean()),
    )


def _arithmetic(manager: Manager, rule: Rule) -> dict[str, Any]:
    data, before = manager.data.take(0), manager.in_force.item()
    steps: dict[str, Any] = dict(rule.steps(data)) if isinstance(rule, Explained) else {}
    if not steps and data.estimate:
        steps = data.estimate.steps()
    if not steps or not np.allclose([*steps.values()][-1], manager.proposed.value):
        steps[tr("What the rule gives")] = manager.proposed.value
    if manager.schedule.max_change:
        down, up = manager.schedule.max_change
        steps[tr("The advice in force")] = before
        steps[tr("The least allowed: {share:.0%} below it", share=down)] = (1 - down) * before
        if before:
            steps[tr("The most allowed: {share:.0%} above it", share=up)] = (1 + up) * before
    return steps
