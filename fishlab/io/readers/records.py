"""Reading sampling sheets and logbooks, which have one row for each fish or trip."""

import re
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.io.account import shown, with_account
from fishlab.io.layouts import groups
from fishlab.io.layouts.blocks import find_tables, first_table, only_sheet, only_table
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.length_columns import length_column
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.summaries import drop_summary_records
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Grid, read_grids
from fishlab.io.parsing.numbers import is_missing
from fishlab.io.parsing.times import month_of
from fishlab.io.parsing.words import PARTIAL_WEIGHT, TRAITS, TRIP_EFFORT, VESSEL
from fishlab.io.questions import ask_date_order
from fishlab.language import tr

Found = dict[str, tuple[Column, Any]]
"""By its name in the result: the column that gave it, and its values."""


@dataclass(frozen=True)
class Records:
    """A kind of table. Headings of the ``roles`` mark it, and ``defaults`` fill absent columns."""

    name: str
    keys: list[str]
    roles: list[str]
    read: Callable[[Table, bool | None], Found]
    defaults: dict[str, float] = field(default_factory=dict)


def read_fish(
    source: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, Any] | str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    day_first: bool | None = None,
) -> pd.DataFrame:
    """Read a sampling sheet: one row for each fish, with its length and whatever else was noted.

    Parameters
    ----------
    source, select, sheet, decimal, encoding
        As for `read_series`.
    columns : dict, optional
        Headings for "length", "age", "weight", "mature", "sex" and "date"; None leaves one out.
    day_first : bool, optional
        For dates such as 03/04/2021.

    Returns
    -------
    DataFrame
        Those of the six that are there, by the line of the file. ``mature`` is as written.

    Examples
    --------
    >>> import fishlab as fl
    >>> list(fl.read_fish("Talla (cm);Edad;Sexo\\n31,5;2;H\\n40;4;M"))
    ['length', 'age', 'sex']
    """
    grids, request = read_grids(source, sheet, encoding), Request(columns, select, None, decimal)
    return shown(records_from(grids, FISH, request, day_first))


def read_trips(
    source: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    select: Mapping[str, Any] | str | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    day_first: bool | None = None,
) -> pd.DataFrame:
    """Read a logbook: one row for each trip or haul, with its year or date, catch and effort.

    Parameters
    ----------
    source, select, sheet, decimal, encoding
        As for `read_series`. Selecting one species leaves out the trips that did not catch it.
    columns : dict, optional
        Headings for "year", "date", "month", "catch" and "effort". ``{"effort": None}`` says that
        each row is one unit of effort.
    day_first : bool, optional
        For dates such as 03/04/2021.

    Returns
    -------
    DataFrame
        ``year``, ``catch``, ``effort`` and perhaps ``month``, by the line of the file. The other
        columns keep their headings, to serve as factors.

    Examples
    --------
    >>> import fishlab as fl
    >>> list(fl.read_trips("Fecha;Barco;Captura (kg);Horas\\n25/03/2021;Sol;120;6"))
    ['year', 'month', 'catch', 'effort', 'Barco']
    """
    grids, request = read_grids(source, sheet, encoding), Request(columns, select, None, decimal)
    return shown(records_from(grids, TRIPS, request, day_first))


def records_from(
    grids: list[Grid], kind: Records, request: Request, day_first: bool | None = None
) -> pd.DataFrame:
    request.check_keys(kind.keys)

    def read(grid: Grid) -> pd.DataFrame:
        table = only_table(find_tables(grid, request, kind.roles) or [first_table(grid, request)])
        drop_summary_records(table)
        groups.select_rows(table)
        groups.one_stock(table)
        found = kind.read(table, day_first)
        data = pd.DataFrame({name: values for name, (_, values) in found.items()})
        data = data.assign(**{name: v for name, v in kind.defaults.items() if name not in found})
        headings = {name: column.name for name, (column, _) in found.items()}
        data.index = pd.Index(table.lines, name="line")
        return with_account(data, [table], headings, kind=kind.name)

    return only_sheet(grids, read)


def is_logbook(grid: Grid) -> bool:
    """Whether it has the catch and effort of several years, by vessel or in very many rows."""
    table = next(iter(find_tables(grid, Request(), TRIPS.roles)), None)
    if not table or not (time := table.having("year", "season", "date")):
        return False
    if not (table.having("catch") and (table.having("effort") or _matching(table, TRIP_EFFORT))):
        return False
    years = len(set(table.years(time[0])))
    by_trip = _matching(table, VESSEL) or table.having("identifier")
    return years > 1 and len(table.lines) > years * (3 if by_trip else 100)


def _matching(table: Table, pattern: str) -> list[Column]:
    free = (column for column in table.columns if not column.used and not column.aspect)
    return [c for c in free if c.sample and re.match(rf"({pattern})\b", c.words)]


def _fish(table: Table, day_first: bool | None) -> Found:
    if not (length := length_column(table)[0]):
        raise table.lacking(["length"])
    found: Found = {"length": (length, table.numbers(length))}
    for count in table.having("count"):
        if not count.numbers_rows and count.is_numeric and set(map(str, count.sample)) != {"1"}:
            table.warnings.append(
                tr(
                    "Each row was read as one fish, though there is a column {name!r}.",
                    name=count.name,
                )
            )
    weights = [c for c in table.having("weight") if not PARTIAL_WEIGHT.search(c.words)]
    candidates = {name: _matching(table, pattern) for name, pattern in TRAITS.items()}
    readers: dict[str, Callable[[Column], Any]] = dict.fromkeys(("age", "weight"), table.numbers)
    readers |= dict.fromkeys(("mature", "sex"), _as_written)
    readers["date"] = lambda column: _dates(table, column, day_first)
    candidates |= {"weight": weights, "date": table.having("date")}
    for name, read in readers.items():
        if column := table.one(name, candidates[name]):
            found[name] = column, read(column)
            table.take(column)
    return found


def _trips(table: Table, day_first: bool | None) -> Found:
    found: Found = {}
    year = table.one("year", [] if table.request.named("date") else table.having("year", "season"))
    month = table.one("month", table.having("month"))
    date = table.one("date", [] if year and month else table.having("date"))
    if not (time := year or date):
        raise table.lacking(["year"])
    found["year"] = time, table.filled(time, table.years(time)).astype(int)
    if month:
        table.take(month)
        found["month"] = month, [cell and (month_of(cell) or cell) for cell in _as_written(month)]
    elif date:
        found["month"] = date, _dates(table, date, day_first).month
    if not (catch := table.one("catch", table.having("catch") or table.having("weight"))):
        raise table.lacking(["catch"], 1)
    found["catch"] = catch, table.numbers(catch)
    if effort := table.one("effort", table.having("effort") or _matching(table, TRIP_EFFORT)):
        found["effort"] = effort, table.numbers(effort)
    elif "effort" not in table.request.columns:
        raise table.lacking(["effort"], 2, **{tr("Each row is one"): {"columns": {"effort": None}}})
    for column in [c for c in table.columns if not c.used and c.name not in TRIPS.keys]:
        numbers = table.peek(column) if column.is_numeric else None
        found[column.name] = column, _as_written(column) if numbers is None else numbers
        table.take(column)
    return found


FISH = Records("fish", ["length", "age", "weight", "mature", "sex", "date"], ["length"], _fish)
TRIPS = Records(
    "trips",
    keys=["year", "date", "month", "catch", "effort"],
    roles=["year", "date", "catch"],
    read=_trips,
    defaults={"effort": 1.0},
)


def _as_written(column: Column) -> list[Any]:
    """Values that differ in letter case or spacing take their first spelling."""
    first = {groups.spelling(value): value for value in groups.values_of(column)}
    spelled = {c: None if is_missing(c) else first[groups.spelling(c)] for c in set(column.cells)}
    return [spelled[cell] for cell in column.cells]


def _dates(table: Table, column: Column, day_first: bool | None) -> pd.DatetimeIndex:
    """An empty cell gives no date."""
    dated = np.array([not is_missing(cell) for cell in column.cells])
    cells, lines = (np.array(v, dtype=object)[dated].tolist() for v in (column.cells, table.lines))
    known = Column(column.levels, cells, column.position)
    readings = table.rearranged([known], lines).dates(known)
    table.take(column)
    if cells and len(readings) > 1 and day_first is None:
        raise ask_date_order(table.place(column, cells[0]))
    dates = np.full(len(dated), np.datetime64("NaT", "D"))
    dates[dated] = readings[0 if day_first is None or require.flag("day_first", day_first) else -1]
    return pd.DatetimeIndex(dates)
