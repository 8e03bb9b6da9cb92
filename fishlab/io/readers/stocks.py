"""Reading every stock of a file that holds many."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, TypeAlias

import pandas as pd

from fishlab.errors import InputError, attempt
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.groups import spelling, values_of
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Grid, read_grids
from fishlab.io.parsing.words import role_of
from fishlab.io.questions import NoTableError, ReadingQuestion
from fishlab.io.readers.series import series_from

Outcome: TypeAlias = pd.DataFrame | InputError


def read_stocks(
    source: Any,
    *,
    settings: Sequence[str] = (),
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    select: Mapping[str, Any] | str | None = None,
    units: Mapping[str, str] | None = None,
) -> dict[str, Outcome]:
    """Each stock's series, or the error that reading it gave, by the stock's name.

    Stocks are the groups of a column of stocks or species, the sheets of a workbook, or the tables
    of a sheet. ``settings`` are headings of columns with one value for each stock, which goes to
    its ``attrs["settings"]``. The rest is as for `read_series`; ``source`` may be a DataFrame.
    """
    if isinstance(source, pd.DataFrame):
        source, decimal = {"content": source.to_csv(index=any(source.index.names))}, "."
    grids = read_grids(source, sheet, encoding)
    found = dict(_stocks(grids, Request(columns, select, units, decimal, settings)))
    if (only := found.pop((), None)) is None:
        return {" · ".join(names): outcome for names, outcome in found.items()}
    if isinstance(only, InputError):
        raise only
    return {only.attrs.get("stock") or Path(grids[0].name.partition(" [")[0]).stem: only}


def _stocks(
    grids: list[Grid], request: Request, names: tuple[str, ...] = ()
) -> Iterator[tuple[tuple[str, ...], Outcome]]:
    """Where reading asks which sheet, table or stock is meant, give every answer in turn."""
    outcome = attempt(series_from, [grids], request)
    parts: dict[str, tuple[list[Grid], Request]] = {}
    if isinstance(outcome, ReadingQuestion) and outcome.stocks:
        table, column = outcome.stocks
        for name, grid in _cut(table, column).items():
            # Rows that the request has left out are still there, so the stock is named too.
            chosen = replace(request, select=request.select | {column.name: name})
            parts[name or "–"] = [grid], chosen
    elif isinstance(outcome, ReadingQuestion) and not isinstance(outcome, NoTableError):
        for label, answer in outcome.answers.items():
            if "sheet" in answer:
                parts[label] = [g for g in grids if g.sheet == answer["sheet"]], request
            elif "line" in answer.get("select", ()) and "line" not in request.select:
                chosen = replace(request, select=request.select | answer["select"])
                title = label.partition(": ")[2]
                parts[title if title and title not in parts else label] = grids, chosen
    if not parts:
        yield names, outcome
    for name, part in parts.items():
        yield from _stocks(*part, (*names, name))


def _cut(table: Table, column: Column) -> dict[str, Grid]:
    """For each stock, the grid without the others' rows, so that no row is read twice."""
    grid, places = table.grid, {line: i for i, line in enumerate(table.grid.lines)}
    data = set(table.lines)
    shared = {i for line, i in places.items() if line not in data}
    own = defaultdict(set)
    for line, cell in zip(table.lines, column.cells, strict=True):
        own[spelling(cell)].add(places[line])
    names = [name for name in values_of(column) if role_of(name) != "total"]
    return {name: grid.part(sorted(shared | own[spelling(name)]), table.marks) for name in names}
