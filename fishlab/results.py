"""What all results share: a summary table, warnings and a readable display."""

import math
from collections.abc import ItemsView, Iterable, Iterator
from dataclasses import dataclass, field
from html import escape
from numbers import Integral, Real
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishlab import require
from fishlab.language import again, tr
from fishlab.language.headings import headed

Z95 = 1.96


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Result:
    """Base of every result.

    Attributes
    ----------
    settings : dict
        The arguments that define the analysis.
    seed : int or None
        Repeats the result when passed as ``seed``. None where nothing is random.
    diagnostics : dict
        Numbers on how the computation went.
    warnings : tuple of str
        What may make the result unreliable, each with a remedy.
    """

    settings: dict[str, Any] = field(default_factory=dict)
    seed: int | None = None
    diagnostics: dict[str, Any] = field(default_factory=dict)
    warnings: tuple[str, ...] = ()

    def summary(self) -> pd.DataFrame:
        raise NotImplementedError

    def title(self) -> str:
        raise NotImplementedError

    def shown(self) -> pd.DataFrame:
        """The part of the summary that fits on a page."""
        return self.summary()

    def _opening(self) -> list[str]:
        """Sentences that belong above the tables."""
        return []

    def _appendices(self) -> dict[str, pd.DataFrame]:
        """Tables that belong under the summary, by title."""
        return {}

    def notes(self) -> list[str]:
        """Sentences that belong under the tables."""
        return []

    def _headed_tables(self) -> ItemsView[str, pd.DataFrame]:
        tables = {self.title(): self.shown()} | self._appendices()
        return {title: headed(table) for title, table in tables.items()}.items()

    def __repr__(self) -> str:
        tables = [
            f"{title}\n{table.to_string(float_format=readable, max_rows=30)}"
            for title, table in self._headed_tables()
        ]
        warnings = [f"{tr('Warning')}: {again(warning)}" for warning in self.warnings]
        return "\n".join([*self._opening(), *tables, *self.notes(), *warnings])

    def _repr_html_(self) -> str:
        tables = [
            f"<p><b>{escape(title)}</b></p>"
            + table.to_html(float_format=readable, na_rep="–", border=0, max_rows=30)
            for title, table in self._headed_tables()
        ]
        opening, notes = (
            [f"<p>{escape(text)}</p>" for text in part] for part in (self._opening(), self.notes())
        )
        return "".join(opening + tables + notes) + warnings_html(self.warnings)


class Keyed:
    """For a result that answers ``result[key]``: ``key in result``, a loop over it, and `dict`."""

    def keys(self) -> list[str]:
        raise NotImplementedError

    def __iter__(self) -> Iterator[str]:
        return iter(self.keys())

    def __contains__(self, key: object) -> bool:
        return str(key).strip().lower() in map(str.lower, self)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Fit(Result, Keyed):
    """A result whose summary is a table of quantities. ``fit["msy"]`` is one estimate."""

    estimates: pd.DataFrame

    def summary(self) -> pd.DataFrame:
        """``estimate``, ``lower`` and ``upper`` of each quantity."""
        return self.estimates.copy()

    def keys(self) -> list[str]:
        return list(self.estimates.index)

    def __getitem__(self, quantity: str) -> float:
        return float(self.estimates["estimate"][require.choice("quantity", quantity, self)])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Comparison(Result):
    """Several ``fits``, keyed like the rows of the ``table`` that sets them side by side."""

    fits: dict[Any, Any]
    table: pd.DataFrame

    def summary(self) -> pd.DataFrame:
        return self.table.copy()


def lognormal_rows(names: Iterable[str], values: ArrayLike, errors: ArrayLike) -> dict[str, Any]:
    """95% intervals that are symmetric on the log scale, from standard errors."""
    centre, se = (np.asarray(column)[:, None] for column in (values, errors))
    with np.errstate(all="ignore"):
        ends = centre * np.exp(Z95 * se / centre) ** np.array([0, -1, 1])
    return dict(zip(names, ends, strict=True))


def estimates_table(rows: dict[str, Any]) -> pd.DataFrame:
    """The summary of a fit, from ``{quantity: (estimate, lower, upper)}``."""
    values, names = (
        np.array(list(rows.values()), dtype=float),
        pd.Index(list(rows), name="quantity"),
    )
    return pd.DataFrame(values, names, ["estimate", "lower", "upper"])


def warnings_html(warnings: tuple[str, ...]) -> str:
    style = "border-left:4px solid #E69F00;padding:2px 10px;margin:6px 0;line-height:1.4"
    return "".join(
        f'<p style="{style}"><b>{tr("Warning")}:</b> {escape(again(warning))}</p>'
        for warning in warnings
    )


def readable(value: Any) -> str:
    """Three significant digits, or a whole number with thin spaces that no locale misreads."""
    if isinstance(value, bool | Integral) or not isinstance(value, Real):
        return str(value)
    number = float(value)
    if math.isnan(number):
        return "–"
    if math.isinf(number):
        return "∞" if number > 0 else "−∞"
    if 100 <= abs(number) < 1e12:
        return f"{number:,.0f}".replace(",", "\u202f" if abs(number) >= 1e4 else "")
    return "0" if number == 0 else f"{number:#.3g}".rstrip(".")
