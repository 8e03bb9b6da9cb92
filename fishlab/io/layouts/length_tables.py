"""Finding a table of lengths in a grid, with its classes down the side or across the top."""

import re
from dataclasses import dataclass

import numpy as np

from fishlab.io.layouts.blocks import (
    SEARCH_ROWS,
    filled,
    find_tables,
    is_value,
    only_table,
    table_under,
)
from fishlab.io.layouts.classes import class_label, is_ladder
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Cell, Grid
from fishlab.io.parsing.numbers import readings
from fishlab.io.parsing.times import month_of, year_of
from fishlab.io.parsing.words import plain, role_of
from fishlab.io.questions import NoTableError, ReadingQuestion
from fishlab.language import tr

SAMPLE_ROLES = ("year", "season", "date", "sample", "month", "quarter")


@dataclass(frozen=True)
class Sideways:
    """A table with one sample to a row, and these columns as its classes."""

    table: Table
    classes: list[Column]
    lower: bool = False


def sample_name(cell: Cell) -> int | str:
    """Years become integers, with or without the X that R puts before them."""
    match = re.fullmatch(r"X?(\d+)(?:[.,]0)?", str(cell))
    year = None if re.search(r"\d[-–/_ ]+\d", str(cell)) else year_of(cell)
    return int(match[1]) if match else year or str(cell)


def holds_years(column: Column) -> bool:
    return column.holds_years(since=1900)  # Earlier ones may be a tuna's millimetres.


def is_longitude(column: Column, table: Table) -> bool:
    """In Spanish one word means both length and longitude."""
    beside = any(other.role == "position" for other in table.columns)
    return beside and bool(re.fullmatch("long(itud)?( [ow]|( grados)?)", column.words))


def find_sideways(grid: Grid, request: Request) -> Sideways | None:
    for i, row in enumerate(grid.rows):
        if plain(row[0]) in ("cal bins", "cal mids") and any(map(is_value, row)):
            return _catch_at_length(grid, request, i)
        if i > 20 * SEARCH_ROWS:
            break
    for i, row in enumerate(grid.rows[:SEARCH_ROWS]):
        labels = {
            j: value for j, cell in enumerate(row) if (value := class_label(cell)) is not None
        }
        if len(labels) < 2 or not min(labels) or not is_ladder(np.array([*labels.values()])):
            if 0 in labels and len(labels) > 1:
                break
            continue
        if all(map(year_of, (row[j] for j in labels))):
            break
        return _classes_across(grid, request, i, list(labels))
    return None


def _classes_across(grid: Grid, request: Request, i: int, places: list[int]) -> Sideways | None:
    """A row of rising numbers is of classes only if what stands beside it names samples."""
    roles = [role_of(cell) for cell in grid.rows[i][: places[0]]]
    below = [row[0] for row in grid.rows[i + 1 : i + SEARCH_ROWS] if is_value(row[0])]
    dated = bool(below) and all(year_of(c) or class_label(c) is None or _is_month(c) for c in below)
    grouped = (
        {*roles} & {"place", "part"} and len(places) > 2 and grid.rows[i][places[0]] not in (1, "1")
    )
    named = dated or grouped or {*roles} & {*SAMPLE_ROLES}
    if any(map(is_value, grid.rows[i][: places[0]])) or not named:
        return None
    table = table_under(grid, request, i, None)
    for column in table.columns:
        column.levels = column.levels[-1:]
    first = table.columns[0]
    if dated and first.role in ("", "length"):
        table = table.recast({first: "year" if holds_years(first) else "date"})
    if any(c.is_numeric and not is_longitude(c, table) for c in table.having("length")):
        return None
    classes = [column for column in table.columns if column.position - 1 in places]
    # Stock Synthesis names its classes by their lower edges.
    return Sideways(table, classes, any(c.words in ("nsamp", "nsamps") for c in table.columns))


def _is_month(cell: Cell) -> bool:
    return bool(month_of(cell) or re.fullmatch(r"\d{4}-\d\d", str(cell)))


def _catch_at_length(grid: Grid, request: Request, header: int) -> Sideways:
    """openMSE's rows "CAL 2010", under the edges or the midpoints of their classes."""
    years = {
        i: int(found[1])
        for i, row in enumerate(grid.rows)
        if (found := re.fullmatch(r"cal (\d+)", plain(row[0]))) and any(map(is_value, row))
    }
    if not years:
        raise NoTableError(tr("{file} has no rows of numbers to read as lengths.", file=grid.name))
    classes = [
        Column([label], [grid.rows[i][j] for i in years], j + 1)
        for j, label in enumerate(grid.rows[header])
        if is_value(label)
    ]
    # The last edge closes the last class, and has no counts.
    classes = classes if classes[-1].sample else classes[:-1]
    year = Column(["Year"], list(years.values()), 1)
    table = Table(grid, [year, *classes], [grid.lines[i] for i in years], request)
    table.aside += [line for i, line in enumerate(grid.lines) if i != header and i not in years]
    return Sideways(table, classes, plain(grid.rows[header][0]) == "cal bins")


def find_upright(
    grid: Grid, request: Request, header: bool | None = None, raw: bool = False
) -> Table:
    """The table under a heading for lengths or, failing that, the first block of numbers."""
    if header is not False and not raw and (tables := find_tables(grid, request, ["length"])):
        return only_table(tables)
    row = _header_row(grid, header)
    labels = [class_label(each[0]) for each in grid.rows[row + 1 : row + SEARCH_ROWS]]
    ladder = is_ladder(np.array([label for label in labels if label is not None]))
    return table_under(grid, request, row, 0 if ladder and not raw else None)


def _header_row(grid: Grid, header: bool | None) -> int:
    """The row above the first row of data, or −1."""
    for i, row in enumerate(grid.rows[:SEARCH_ROWS]):
        cells = filled(row)
        # A mistyped count must not turn the first class into a heading.
        headed = i and len(filled(grid.rows[i - 1])) > 1 and any(map(is_value, cells))
        if not cells or not (is_value(cells[0]) or headed):
            continue
        if header is not False and (_names_samples(grid, i) or (header and i == 0)):
            return i
        above = grid.rows[i - 1] if i else []
        title = len(filled(above)) == 1 and len(row) > 2
        if header is False or title or not i:
            return -1
        return i - 1
    raise NoTableError(tr("{file} has no rows of numbers to read as lengths.", file=grid.name))


def _names_samples(grid: Grid, i: int) -> bool:
    """Whether a row of numbers is really years, dates, or 1, 2, 3."""
    cells = filled(grid.rows[i])
    numbers = [cell for cell in cells if readings(cell)]
    if numbers and not all(map(is_value, cells)) and all(map(year_of, numbers)):
        return True
    row = [sample_name(cell) for cell in cells]
    if not any(map(readings, cells)):
        return class_label(cells[0]) is None or bool(year_of(cells[0]))
    if not all(isinstance(name, int) for name in row) or len(set(row)) < len(row):
        return False
    if not all((year_of(name) or 0) >= 1900 for name in row):
        counting = len(row) > 2 and row == list(range(1, len(row) + 1))
        return counting or (grid.rows[i][0] == "" and i == 0 and len(row) == len(grid.rows[i]) - 1)
    below = [value for later in grid.rows[i + 1 : i + 30] for value in readings(later[0]).values()]
    if below and 1200 < np.median(below) < 1900:
        question = tr(
            "{file}, line {line} is ambiguous: it may hold years or lengths.",
            file=grid.name,
            line=grid.lines[i],
        )
        options = {tr("Years"): {"header": True}, tr("Lengths"): {"header": False}}
        raise ReadingQuestion(question, options)
    return not below or bool(np.median(below) <= 1200)
