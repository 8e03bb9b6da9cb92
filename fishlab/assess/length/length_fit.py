"""What the methods that read a status from lengths share."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Assessment, Request
from fishlab.assess.diagnostics.questions import robust
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.language import tr
from fishlab.results import Keyed, estimates_table
from fishlab.tables.life import Supplied


class Remaining(NamedTuple):
    """The share of the unfished stock that a fit finds left, for ``known`` in `production`."""

    shares: pd.DataFrame
    """``estimate``, ``lower`` and ``upper``, by sample or by year; or one row for all samples."""
    per_recruit: bool = True
    """Each row is a steady state under constant recruitment. If not, they are one history."""
    with_index: bool = False
    """The fit also used an index of abundance."""


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LengthFit(Assessment):
    """``lengths`` holds the counts that were used, and ``life`` what that argument supplied."""

    lengths: pd.DataFrame
    life: Supplied | None = None

    @property
    def data(self) -> pd.DataFrame:
        return self.lengths

    def refit(self, data: pd.DataFrame | None = None, **changes: Any) -> Self:
        """What ``life`` supplied is asked of it again, so that its errors stay with the fit."""
        if self.life is None or changes.get("life", self.life) is None:
            return super().refit(data, **changes)
        own = {name: v for name, v in self.arguments().items() if name not in self.life.names}
        return self._repeat(data, own | {"life": self.life} | changes)

    def samples(self) -> pd.Series:
        """The number of fish in each sample that the status rests on."""
        totals = self.lengths.sum()
        return totals[totals > 0]

    def period(self) -> str:
        names = self.samples().index
        return f"{names[0]}–{names[-1]}" if len(names) > 1 else str(names[-1])

    def _assumed(self, name: str) -> float:
        """A value of the life history."""
        return self.settings[name]

    def intervals(self, quantities: list[str]) -> pd.DataFrame:
        """The ``estimate``, ``lower`` and ``upper`` of each, as the status has them."""
        return self.summary().loc[quantities]

    def _in_brief(self) -> Request:
        """The quickest refit that still gives the status."""
        return None, {}

    def _remaining(self) -> Remaining | None:
        """None if the method does not estimate it."""
        return None

    def _checks(self, details: dict[str, Any]) -> Iterable[Check]:
        fish, largest = self.samples().sum(), self.lengths.index[self.lengths.any(axis=1)].max()
        reach = largest / self._assumed("linf")
        question = tr("Does the conclusion survive another Linf or M/K?")
        remedy = tr("Report the range and the trend, and look for a local study of growth.")
        return [
            Check(
                tr("Were enough fish measured?"),
                graded(fish >= 500, fish < 100),
                tr("The status rests on {fish:.0f} fish; wanted 500 or more.", fish=fish),
                tr(
                    "Pool neighbouring years, or measure more. If the table is raised or in "
                    "percentages, judge by the real count."
                ),
            ),
            Check(
                tr("Do the largest fish agree with Linf?"),
                graded(0.8 <= reach <= 1.35, not 0.6 <= reach <= 1.6),
                tr("The largest is {reach:.2f} times Linf; wanted from 0.8 to 1.35.", reach=reach),
                tr(
                    "Check Linf and its unit. Gear that misses large fish looks the same as heavy "
                    "fishing."
                ),
            ),
            robust(self, details, question, remedy),
        ]

    def _trials(self, changes: dict[str, float]) -> dict[str, dict[str, Any]]:
        mortality = "mk" if "mk" in self.settings else "m"
        return {
            f"{label} {change:+.0%}": {name: self._assumed(name) * (1 + change)}
            for label, name, size in [
                ("Linf", "linf", changes["linf"]),
                ("M/K", mortality, changes["mk"]),
            ]
            for change in (-size, size)
        }


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BySample(LengthFit, Keyed):
    """Its summary has a row for each sample, and its status is that of the last one with fish."""

    def keys(self) -> list[str]:
        return list(self.summary().columns)

    def __getitem__(self, quantity: str) -> pd.Series:
        """One column of the summary."""
        table = self.summary()
        return table[require.choice("quantity", quantity, table.columns)]

    def samples(self) -> pd.Series:
        return super().samples().iloc[-1:]

    def intervals(self, quantities: list[str]) -> pd.DataFrame:
        rows = {n: [*self._last(n, f"{n}_lower", f"{n}_upper").values()] for n in quantities}
        return estimates_table(rows)

    def _in_brief(self) -> Request:
        return self.lengths[self.samples().index], {}

    def _by_sample(self, quantity: str) -> pd.DataFrame:
        return with_interval(self.summary().query("n > 0"), quantity)

    def _last(self, *quantities: str) -> dict[str, float]:
        table = self.summary()
        return table[table["n"] > 0].iloc[-1].reindex(quantities).to_dict()


def labelled(counts: pd.DataFrame, given: pd.DataFrame) -> pd.DataFrame:
    """The checked counts, with the source, headings and notes of the table that was given."""
    counts.attrs = given.attrs
    return counts


def with_interval(table: pd.DataFrame, quantity: str) -> pd.DataFrame:
    """The columns of one quantity, as ``estimate``, ``lower`` and ``upper``."""
    own = table.reindex(columns=[quantity, f"{quantity}_lower", f"{quantity}_upper"])
    return own.set_axis(["estimate", "lower", "upper"], axis=1)
