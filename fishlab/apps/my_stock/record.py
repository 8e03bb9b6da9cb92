"""All that the page knows of one stock. Another stock gets a new record."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

import pandas as pd

from fishlab.advice.result import Plan
from fishlab.analysis.card import Card
from fishlab.analysis.cards import CARDS
from fishlab.analysis.figures import units
from fishlab.analysis.methods import Analysis, analyse, source_of
from fishlab.analysis.saved import Saved
from fishlab.analysis.steps import Step
from fishlab.apps.my_stock.strategy import StrategyApp
from fishlab.assess.surplus.known import Known
from fishlab.errors import InputError, attempt
from fishlab.io.account import kind_of
from fishlab.language import joined, tr
from fishlab.tables.series import without_later_advice


@dataclass(frozen=True, eq=False)
class Estimation:
    """The steps run on one table, and the ``choices`` that the page showed at the time."""

    table: pd.DataFrame
    choices: dict[str, Any]
    steps: list[Step]

    @property
    def series(self) -> pd.DataFrame | None:
        return self.steps[0].series

    @property
    def of_logbook(self) -> bool:
        return kind_of(self.table) == "trips"


@dataclass(frozen=True, eq=False)
class Request:
    """The arguments of `analyse`. Two are equal if they would give the same fit.

    ``sample`` is the fit to lengths that this one takes as known, and ``year`` that of lengths
    which name none.
    """

    method: str
    data: pd.DataFrame
    settings: dict[str, Any]
    sample: "Request | None" = None
    year: int | None = None

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Request) and _key(self) == _key(other)

    def sources(self) -> list[Any]:
        """The tables and steps that it uses."""
        tables = (value for value in self.settings.values() if isinstance(value, pd.DataFrame))
        behind = self.sample.sources() if self.sample else []
        return [self.data, *tables, *self.settings["steps"], *behind]

    def run(self, starting: Callable[[Card], None] = lambda card: None) -> Analysis:
        sample = self.sample.run(starting) if self.sample else None
        starting(CARDS[self.method])
        data = self.data if self.year is None else self.data.set_axis([self.year], axis=1)
        return analyse(data, self.method, sample=sample, **self.settings)


def _key(value: Any) -> Any:
    """Numbers and words count by their value; tables and steps by which they are."""
    if isinstance(value, Request | Known):
        return _key(vars(value))
    if isinstance(value, Mapping):
        return {name: _key(part) for name, part in value.items()}
    if isinstance(value, list | tuple):
        return [_key(part) for part in value]
    return value if isinstance(value, str | int | float | None) else ("object", id(value))


def _continued(old: pd.DataFrame, new: pd.DataFrame) -> pd.DataFrame:
    """A table of only the years that come next is added to the series, unless its units differ."""
    then, now = units(old), units(new)
    unlike = any(then[name].casefold() != now[name].casefold() for name in then.keys() & now.keys())
    last = without_later_advice(old)["year"].max()
    if unlike or new["year"].min() != last + 1:
        return new
    whole = new.set_index("year").combine_first(old.set_index("year")).reset_index()
    added = tr("The years after {year} were added to the earlier series.", year=int(last))
    whole.attrs = old.attrs | {
        "source": joined([source_of(old), source_of(new)], " + "),
        "headings": new.attrs["headings"] | old.attrs["headings"],
        "notes": [*new.attrs["notes"], added],
        "doubts": [*old.attrs["doubts"], *new.attrs["doubts"]],
    }
    return whole


@dataclass(eq=False)
class Record:
    """Tables are by kind: ``latest`` those of the last file, and ``earlier`` the rest."""

    earlier: dict[str, pd.DataFrame] = field(default_factory=dict)
    latest: dict[str, pd.DataFrame] = field(default_factory=dict)
    estimations: list[Estimation] = field(default_factory=list)
    # By method, in the order of fitting.
    fits: dict[str, tuple[Request, Analysis]] = field(default_factory=dict)
    # The last plan, after the fit and the objectives that it was made from.
    made: tuple[Analysis, dict[str, Any], Plan] | None = None
    # A restored workbook, with each method's boxes and request, and its plan or rule.
    saved: Saved = field(default_factory=lambda: Saved({}, {}))
    saved_boxes: dict[str, dict[str, Any]] = field(default_factory=dict)
    last_year: dict[str, Request] = field(default_factory=dict)
    saved_plan: Plan | None = None
    strategy: StrategyApp | None = None
    rule_panel: Any = None
    _kept: dict[str, tuple[Any, Any]] = field(default_factory=dict)

    @property
    def tables(self) -> dict[str, pd.DataFrame]:
        """The user's own, newest first."""
        return self.latest | {k: t for k, t in self.earlier.items() if k not in self.latest}

    @property
    def held(self) -> dict[str, pd.DataFrame]:
        """What the methods are given: a logbook's index stands in for the series."""
        index = next((e.series for e in self.estimations if e.series is not None), None)
        if index is None:
            return self.tables
        return (
            ({"series": index} if "trips" in self.latest else {}) | self.tables | {"series": index}
        )

    @property
    def steps(self) -> list[Step]:
        return [step for estimation in self.estimations for step in estimation.steps]

    def once(self, name: str, work: Callable[..., Any], *given: Any) -> Any:
        """What ``work`` gives or refuses, kept under a name until it is given something else."""
        if name not in self._kept or _key(self._kept[name][0]) != _key(given):
            self._kept[name] = given, attempt(work, *given)
        if isinstance(found := self._kept[name][1], InputError):
            raise found
        return found

    def take(self, tables: Iterable[pd.DataFrame], read_again: bool) -> None:
        """A file's tables replace the last of their kinds, or else its own first reading."""
        if not read_again:
            self.earlier = self.tables
        self.latest = {kind_of(table): table for table in tables}
        if "series" in self.latest and "series" in self.earlier:
            self.latest["series"] = _continued(self.earlier["series"], self.latest["series"])
        self.estimations = [
            each
            for each in self.estimations
            if each.table is self.tables.get(kind_of(each.table))
            and not (each.of_logbook and "series" in self.latest)
        ]
        self._drop_orphans()

    def add_estimation(self, new: Estimation) -> None:
        """A logbook's index and a sheet's life history may serve one fit together."""
        self.estimations = [e for e in self.estimations if e.of_logbook != new.of_logbook] + [new]
        self._drop_orphans()

    def add_fit(self, request: Request, analysis: Analysis) -> None:
        self.fits.pop(analysis.method, None)
        self.fits[analysis.method] = request, analysis

    def _drop_orphans(self) -> None:
        """A fit goes with the tables and steps that it came from."""
        alive = set(map(id, (*self.held.values(), *self.steps)))
        self.fits = {
            method: (request, analysis)
            for method, (request, analysis) in self.fits.items()
            if alive.issuperset(map(id, request.sources()))
        }
