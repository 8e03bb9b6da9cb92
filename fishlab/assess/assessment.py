"""What every assessment can say for itself, so that shared code need not know its method."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import wraps
from inspect import signature
from typing import Any, NamedTuple, ParamSpec, Self, TypeVar, cast, get_args

import pandas as pd

from fishlab import require
from fishlab.assess.diagnostics.verdicts import Check
from fishlab.errors import InputError, attempt
from fishlab.language import input_error
from fishlab.results import Result
from fishlab.tables.advice import past_advice
from fishlab.typechecks import check_types

P = ParamSpec("P")
T = TypeVar("T")
Request = tuple[pd.DataFrame | None, dict[str, Any]]
"""The arguments of one `Assessment.refit`: other data or None, and the changes."""


class Status(NamedTuple):
    """The headline quantity: its estimate and 95% interval, its reference level, and its time."""

    name: str
    period: str
    reference: float
    estimate: float
    lower: float = math.nan
    upper: float = math.nan


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Assessment(Result):
    """The result of a method. It must give `data` and `stock_status`, and may answer the rest.

    ``method`` is the function that made it from `data` and `arguments`. The private methods are
    hooks, by which the checklist, the diagnostics and the downloads question it.
    """

    method: Callable[..., Any]
    record_version: int = 2
    _given: dict[str, Any] = field(default_factory=dict)
    _data_warnings: tuple[str, ...] = ()
    _past_advice: dict[int, float] = field(default_factory=dict)

    @property
    def data(self) -> pd.DataFrame:
        raise NotImplementedError

    def stock_status(self) -> Status:
        raise NotImplementedError

    def arguments(self) -> dict[str, Any]:
        return self._given | self.settings | ({} if self.seed is None else {"seed": self.seed})

    def refit(self, data: pd.DataFrame | None = None, **changes: Any) -> Self:
        """The same assessment of other data, or with other arguments."""
        return self._repeat(data, self.arguments() | changes)

    def _repeat(self, data: pd.DataFrame | None, arguments: dict[str, Any]) -> Self:
        if data is None:
            data = self.data.copy()
            data.attrs["doubts"] = list(self._data_warnings)
        return self.method(data, **arguments)

    def _refits(self, requests: Mapping[Any, Request]) -> dict[Any, Self | InputError]:
        """For each request a fit good enough for its estimates, or the reason why there is none."""
        return {
            key: attempt(self.refit, data, **changes) for key, (data, changes) in requests.items()
        }

    def _checks(self, details: dict[str, Any]) -> Iterable[Check]:
        """Its own questions for `fishlab.checklist`. The tests behind them go into ``details``."""
        return []

    def _trials(self, changes: dict[str, float]) -> dict[str, dict[str, Any]]:
        """For `fishlab.sensitivity`: other assumptions by name, as arguments of `refit`."""
        return {}

    def _outcome(self) -> dict[str, float]:
        """What `fishlab.sensitivity` reports of each trial, the status first."""
        return {"status": self.stock_status().estimate}

    def _project(self, catches: Sequence[float] | None, years: int) -> Any:
        """The result of `fishlab.project`, or None if the method gives none."""
        return None

    def findings(self) -> list[str]:
        """Sentences on what the data determine better than the status."""
        return []

    def track_record(self) -> Any:
        """The result of `fishlab.track_record`, or None if the method has none."""
        return None

    def with_record(self, version: int) -> Self:
        """The same fit, judged everywhere by that format of the track record: 1 or 2."""
        version = require.whole("version", version, at_least=1, at_most=2)
        return replace(self, record_version=version)

    def headline(self) -> list[str]:
        """What the index shows, the status by the track record, and then the model's own."""
        return []

    def most_useful(self) -> str:
        """The single piece of data that would narrow the status most; empty if it cannot say."""
        return ""

    def _opening(self) -> list[str]:
        return list(filter(None, [*self.headline(), self.most_useful()]))

    def _tables(self) -> dict[str, pd.DataFrame]:
        """Its tables beside the summary, for a workbook."""
        return {}

    def _assumptions(self) -> dict[str, Any]:
        """What it derived from the data and then took for granted, for the record of a run."""
        return {}


def reader_warnings(*tables: Any) -> list[str]:
    """What the readers said of these tables, or lists of tables. Anything else has no warnings."""
    each = [t for part in tables for t in (part if isinstance(part, list | tuple) else [part])]
    read = [table for table in each if isinstance(table, pd.DataFrame | pd.Series)]
    return list(dict.fromkeys(text for table in read for text in table.attrs.get("doubts", ())))


def assessment_method(method: Callable[P, T]) -> Callable[P, T]:
    """Do what every method must: check types, keep the arguments and repeat the reader's warnings.

    The types are those of further tables. The data, which come first, have their table's own
    checks, and the rest `fishlab.require`. A method that turns a dict of tables into a dict of
    fits gives each its own table's warnings.
    """
    own = signature(method)
    tables = {name for name, p in own.parameters.items() if pd.DataFrame in get_args(p.annotation)}

    def marked(fit: Any, data: Any, given: dict[str, Any]) -> Any:
        first = reader_warnings(data, *given.values())
        changes: dict[str, Any] = {"warnings": (*first, *fit.warnings)}
        if isinstance(fit, Assessment):
            changes |= {"_given": given, "_data_warnings": tuple(reader_warnings(data))}
            changes["_past_advice"] = past_advice(data) or past_advice(given.get("series"))
        return replace(fit, **changes)

    @wraps(method)
    def assess(*args: P.args, **kwargs: P.kwargs) -> Any:
        own.bind(*args, **kwargs)
        given = dict(zip(own.parameters, args, strict=False)) | kwargs
        data: Any = given.pop(next(iter(own.parameters)))
        check_types(method, {name: given[name] for name in tables & given.keys()})
        kept = {name: v for name, v in given.items() if name in tables and isinstance(v, pd.Series)}
        given, call = require.plain(given) | kept, cast(Callable[..., Any], method)
        fit = call(data, **given)
        if isinstance(fit, dict):
            return {name: marked(each, data[name], given) for name, each in fit.items()}
        return marked(fit, data, given)

    return assess


def check_assessment(fit: Any) -> None:
    if not isinstance(fit, Assessment):
        raise input_error(
            "This needs the result of an assessment, not {kind}.", kind=type(fit).__name__
        )
