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
from fishlab.io.layouts.headings import unknown_words, vet
from fishlab.io.layouts.length_columns import length_column
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.summary_rows import drop_summary_rows
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Cell, Grid, read_grids
from fishlab.io.parsing.numbers import is_blank, is_fault, is_missing
from fishlab.io.parsing.times import month_of
from fishlab.io.parsing.units import per_year
from fishlab.io.parsing.words import (
    GROUPS,
    PARTIAL_WEIGHT,
    TRAITS,
    TRIP,
    TRIP_EFFORT,
    VESSEL,
    last_part,
    plain,
    qualified,
)
from fishlab.io.questions import ask_date_order
from fishlab.language import tr
from fishlab.numerics import Array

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
        Those of the six that are there, by the line of the file. ``mature`` is as written, and
        ``age`` in years.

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
        drop_summary_rows(table)
        for column in table.having("year", "season", "date", "month"):
            groups.fill_down(table, column)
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
    free = (c for c in table.columns if not (c.used or c.aspect or all(map(_is_unnoted, c.cells))))
    return [c for c in free if re.match(rf"({pattern})\b", plain(last_part(c.heading)))]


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
    readers: dict[str, Callable[[Column], Any]] = {
        "age": lambda column: _ages(table, vet(table, "age", column)),
        "weight": lambda column: table.numbers(vet(table, "weight", column)),
    }
    readers |= dict.fromkeys(("mature", "sex"), lambda column: _as_written(column, _is_unnoted))
    readers["date"] = lambda column: _dates(table, column, day_first)
    candidates |= {"weight": weights, "date": table.having("date")}
    for name, read in readers.items():
        if column := table.one(name, candidates[name]):
            found[name] = column, read(column)
            table.take(column)
    return found


def _is_unnoted(cell: Cell) -> bool:
    """Of a sex or a maturity, "NA" says nothing, but "SI" is yes."""
    return is_missing(cell) and cell.lower() != "si"


def _ages(table: Table, column: Column) -> Array:
    """In years, which every later step assumes."""
    if (steps := per_year(column.heading)) != 1:
        note = tr(
            "Column {column!r} was converted to {unit}.", column=column.name, unit=tr("years")
        )
        table.notes.append(note)
    return table.numbers(column) / steps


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
        written = _as_written(month, is_missing)
        found["month"] = month, [cell and (month_of(cell) or cell) for cell in written]
    elif date:
        found["month"] = date, _dates(table, date, day_first).month
    per_trip = [c for c in table.having("index") if TRIP.search(c.words.partition(" per ")[2])]
    catches = table.having("catch") or table.having("weight") or per_trip
    if not (catch := table.one("catch", catches)):
        raise table.lacking(["catch"], 1)
    found["catch"] = catch, table.numbers(vet(table, "catch", catch))
    gear = [c for c in _matching(table, TRIP_EFFORT) if qualified("effort", c.words) == "effort"]
    if effort := table.one("effort", table.having("effort") or gear):
        vet(table, "effort", effort.recast("effort"), ask=False)
        found["effort"] = effort, table.effort(effort)
    elif "effort" not in table.request.columns:
        raise table.lacking(["effort"], 2, **{tr("Each row is one"): {"columns": {"effort": None}}})
    for column in [c for c in table.columns if not c.used and c.name not in TRIPS.keys]:
        numbers = table.peek(column) if column.is_numeric and not _holds_codes(column) else None
        lacking = is_missing if column.is_numeric else is_blank
        found[column.name] = column, _as_written(column, lacking) if numbers is None else numbers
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


def _holds_codes(column: Column) -> bool:
    """Whether numbers would lose what tells its cells apart: 007, or zone 8.10 beside 8.1."""
    written = set(map(str, column.cells))
    if any(re.fullmatch(r"0\d+|\d+E\d", cell) for cell in written):
        return True
    padded = {cell for cell in written if re.fullmatch(r"\d+[.,]\d*[1-9]0+", cell)}
    decimals = {len(re.split("[.,]", cell)[-1]) for cell in written if re.search("[.,]", cell)}
    clash = padded and len(decimals) > 1 and len(written) <= groups.MOST_CODES
    grouping = column.role in (*GROUPS, "identifier") and not unknown_words(column)
    return bool(clash or (padded and grouping))


def _as_written(column: Column, lacking: Callable[[Cell], bool]) -> list[Any]:
    """Values that differ in letter case or spacing take their first spelling."""
    first = {groups.spelling(value): value for value in groups.values_of(column)}
    spelled = {
        c: None if lacking(c) or is_fault(c) else first[groups.spelling(c)]
        for c in set(column.cells)
    }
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
