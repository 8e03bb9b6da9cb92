"""What every assessment can say for itself, so that shared code need not know its method."""

import math
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import wraps
from inspect import signature
from typing import Any, NamedTuple, ParamSpec, Self, TypeVar

import pandas as pd

from fishlab.assess.diagnostics.verdicts import Check
from fishlab.errors import InputError
from fishlab.language import input_error
from fishlab.results import Result

P = ParamSpec("P")
T = TypeVar("T")
A = TypeVar("A", bound=Result)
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

    ``method`` is the function that made it from `data` and `arguments`.
    """

    method: Callable[..., Any]

    @property
    def data(self) -> pd.DataFrame:
        raise NotImplementedError

    def stock_status(self) -> Status:
        raise NotImplementedError

    def arguments(self) -> dict[str, Any]:
        return self.settings | ({} if self.seed is None else {"seed": self.seed})

    def refit(self, data: pd.DataFrame | None = None, **changes: Any) -> Self:
        """The same assessment of other data, or with other arguments."""
        return self.method(self.data if data is None else data, **self.arguments() | changes)

    def refits(self, requests: Mapping[Any, Request]) -> dict[Any, Self | InputError]:
        """For each request a fit good enough for its estimates, or the reason why there is none."""
        return {
            key: attempt(self.refit, data, **changes) for key, (data, changes) in requests.items()
        }

    def checks(self, details: dict[str, Any]) -> Iterable[Check]:
        """Its own questions for `fishlab.checklist`. The tests behind them go into ``details``."""
        return []

    def trials(self, changes: dict[str, float]) -> dict[str, dict[str, Any]]:
        """For `fishlab.sensitivity`: other assumptions by name, as arguments of `refit`."""
        return {}

    def outcome(self) -> dict[str, float]:
        """What `fishlab.sensitivity` reports of each trial, the status first."""
        return {"status": self.stock_status().estimate}

    def project(self, catches: Sequence[float] | None = None, years: int = 10) -> Any:
        """The result of `fishlab.project`, or None if the method gives none."""
        return None

    def findings(self) -> list[str]:
        """Sentences on what the data determine better than the status."""
        return []

    def track_record(self) -> Any:
        """The result of `fishlab.track_record`, or None if the method has none."""
        return None

    def tables(self) -> dict[str, pd.DataFrame]:
        """Its tables beside the summary, for a workbook."""
        return {}

    def assumptions(self) -> dict[str, Any]:
        """What it derived from the data and then took for granted, for the record of a run."""
        return {}


def attempt(work: Callable[..., T], /, *args: Any, **kwargs: Any) -> T | InputError:
    try:
        return work(*args, **kwargs)
    except InputError as error:
        return error


def repeats_doubts(method: Callable[P, A]) -> Callable[P, A]:
    """Put what the reader doubted of the data before the method's own warnings."""

    @wraps(method)
    def assess(*args: P.args, **kwargs: P.kwargs) -> A:
        fit = method(*args, **kwargs)
        data = args[0] if args else kwargs[next(iter(signature(method).parameters))]
        tables = data if isinstance(data, list | tuple) else [data]
        doubts = [text for each in tables for text in getattr(each, "attrs", {}).get("doubts", ())]
        return replace(fit, warnings=(*doubts, *fit.warnings)) if doubts else fit

    return assess


def check_assessment(fit: Any) -> None:
    if not isinstance(fit, Assessment):
        raise input_error(
            "This needs the result of an assessment, not {kind}.", kind=type(fit).__name__
        )
