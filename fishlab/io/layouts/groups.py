"""Columns that divide a table's rows: stocks are chosen, and fleets or sexes summed."""

from collections.abc import Iterable
from itertools import groupby
from typing import Any

from fishlab.io.layouts.column import Column
from fishlab.io.layouts.request import ALL
from fishlab.io.layouts.summaries import drop_totals_or_parts
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Cell
from fishlab.io.parsing.numbers import is_blank, is_missing
from fishlab.io.parsing.words import GROUPS, TIMES, plain, role_of
from fishlab.io.parsing.workbooks import Merged
from fishlab.io.questions import ReadingQuestion
from fishlab.language import input_error, tr
from fishlab.require import listing

MOST_ANSWERS = 3000
MOST_CODES = 24


def values_of(column: Column) -> list[str]:
    """The groups of a column. Those that differ in letter case or spacing are one."""
    first: dict[str, str] = {}
    for cell in dict.fromkeys(column.cells):
        first.setdefault(spelling(cell), str(cell))
    return list(first.values())


def _named(values: list[str], most: int) -> str:
    return listing((value[:60] or "–" for value in values), most)


def spelling(cell: Cell) -> str:
    return " ".join(str(cell).casefold().split()).rstrip(".")


def fill_down(table: Table, column: Column, *, guess: bool = True) -> None:
    """Undo merged cells: a group named only on its first row also holds the rows below.

    Without ``guess``, only cells that the workbook says are merged are filled.
    """
    if len(named := [cell for cell in column.cells if cell != ""]) == len(column.cells):
        return
    once = all(len(list(run)) == 1 for cell, run in groupby(column.cells) if cell != "")
    sparse = guess and column.cells[0] != "" and 2 * len(named) <= len(column.cells) and once
    above: Cell = ""
    cells = [
        above := (above if isinstance(cell, Merged) or (sparse and cell == "") else cell)
        for cell in column.cells
    ]
    if cells != column.cells:
        column.cells = cells
        note = tr("An empty cell of {column!r} was read as the one above it.", column=column.name)
        table.notes.append(note)


def select_rows(table: Table, *, strict: bool = True) -> set[Any]:
    """Keep the rows that ``select`` asks for, and return the keys of it that were used."""
    for column in table.columns:
        # A merged amount belongs to its rows together, and must not be counted in each.
        if column.role in (*GROUPS, *TIMES, "identifier", "sample") or not column.is_numeric:
            fill_down(table, column, guess=column in table.having(*GROUPS))
    used = set()
    for key, wanted in table.request.select.items():
        names = [spelling(v) for v in (wanted if isinstance(wanted, list | tuple) else [wanted])]
        found = [column for column in table.columns if column.is_called(key)]
        found = found or table.having(role_of(key) or "none")[: role_of(key) != "part"]
        if key == "":  # A value alone: any column may hold it.
            found = [c for c in table.columns if names[0] in map(spelling, set(c.cells))]
        if found:
            _keep(table, found[0], names)
            used.add(key)
    if strict:
        check_selected(table, used)
    return used


def check_selected(table: Table, used: set[Any]) -> None:
    if strangers := set(table.request.select) - used - {"line"}:
        raise input_error(
            "select names {found}, which {file} lacks. Its headings are: {headings}.",
            found=listing(repr(key or table.request.select[key]) for key in strangers),
            file=table.name,
            headings=table.headings,
        )


def _keep(table: Table, column: Column, names: list[str]) -> None:
    values = {spelling(value): value for value in values_of(column)}
    if names == [ALL] and ALL not in values:
        pool(table, column)
        return
    loose = {plain(value): spelled for spelled, value in values.items()}
    chosen = [name if name in values else loose.get(plain(name) or "?") for name in names]
    if None in chosen or not chosen:
        raise choice(table, column, summable=column.role != "stock")
    before, kept = len(table.lines), {c for c in set(column.cells) if spelling(c) in chosen}
    table.keep(cell in kept for cell in column.cells)
    column.pooled = len(chosen) > 1
    # Choosing a year or a month leaves its column to be read as time.
    if column.role not in ("year", "season", "date", "month", "week", "step"):
        table.take(column)
    table.notes.append(
        tr(
            "{column} = {values}. Rows read: {kept} of {rows}.",
            column=column.name,
            values=listing(values_of(column)),
            kept=len(table.lines),
            rows=before,
        )
    )


def choice(table: Table, column: Column, summable: bool) -> ReadingQuestion:
    values = values_of(column)
    question = tr(
        "{file}: column {column!r} holds {count} groups: {values}.",
        file=table.name,
        column=column.name,
        count=len(values),
        values=_named(values, 12),
    )
    options = {value or "–": {"select": {column.name: value}} for value in values[:MOST_ANSWERS]}
    together = {tr("All together"): {"select": {column.name: ALL}}} if summable else {}
    return ReadingQuestion(question, options | together)


def pool(table: Table, column: Column, year: Column | None = None) -> None:
    """Let a column's groups be summed."""
    table.take(column)
    column.pooled = varies(column)
    if not drop_totals_or_parts(table, column, year) and column.pooled:
        values = _named(values_of(column), 4)
        table.notes.append(tr("Summed over {column}: {values}.", column=column.name, values=values))


def one_stock(table: Table) -> None:
    """Several stocks or species are never pooled unasked."""
    pooled = any(column.pooled for column in table.columns if column.role == "stock")
    for column in [] if pooled else table.having("stock"):
        values = values_of(column)
        if column.is_numeric and len(values) > max(20, len(table.lines) / 10):
            continue  # Codes would repeat: this is an amount, such as the species' catch.
        if len(values) > 1:
            question = choice(table, column, summable=False)
            question.stocks = table, column
            raise question
        table.take(column)
        if not is_blank(values[0]):
            table.notes.append(f"{column.name} = {values[0]}.")


def settings_of(table: Table) -> dict[str, Cell]:
    """The one value that a stock has in each of the request's columns of settings."""
    found: dict[str, Cell] = {}
    for name in table.request.settings or ():
        for column in (c for c in table.columns if c.is_called(name)):
            table.take(column)
            values = {spelling(cell): cell for cell in column.cells if not is_missing(cell)}
            if len(values) > 1:
                raise input_error(
                    "{file}: column {column!r} holds several values for one stock: {values}. "
                    "Keep one.",
                    file=table.name,
                    column=column.name,
                    values=listing(values.values()),
                )
            found |= dict(zip([name], values.values(), strict=False))
    return found


def wordy(table: Table) -> list[Column]:
    """Unexplained columns of words with more than one value: they may be groups."""
    return [c for c in table.having("") if c.has_text and not c.is_numeric and varies(c)]


def is_measure(column: Column) -> bool:
    """Whether its numbers are amounts. Those that stand for groups are whole, and few."""
    values = set(column.sample)
    return len(values) > MOST_CODES or not all(str(cell).isdecimal() for cell in values)


def varies(column: Column) -> bool:
    return len(values_of(column)) > 1


def repeats(columns: Iterable[Iterable[Any]]) -> bool:
    """Whether any two rows agree in all these columns."""
    seen: set[Any] = set()
    for key in zip(*columns, strict=True):
        if key in seen:
            return True
        seen.add(key)
    return False
