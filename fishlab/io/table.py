"""Finding a table of named columns in a grid: its header, its rows, and what surrounds them."""

import datetime
import re
import unicodedata
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from typing import TypeVar

import pandas as pd

from fishlab.errors import InputError
from fishlab.io.grid import Cell, Grid
from fishlab.io.numbers import NumberReader, is_missing, readings
from fishlab.language import input_error, tr
from fishlab.require import listing

HEADER_SEARCH_ROWS = 50
SUMMARY = re.compile(r"(grand |gran )?(total(es)?|suma?|promedio|media|mean|average)\b(?! length)")
# A spreadsheet's errors, such as #REF! or #¿NOMBRE?, start like comments but stand for data.
COMMENT = re.compile(r"#(?![¡¿]?[A-ZÚ/0]+[!?]$|#+$)")

T = TypeVar("T")


class NoTableError(InputError):
    """The grid lacks the wanted columns, so another sheet may hold them."""

    def __init__(self, message: str, columns_found: int = 0) -> None:
        super().__init__(message)
        self.columns_found = columns_found


@dataclass(frozen=True)
class Column:
    """A wanted column. ``pattern`` matches the start of its heading as `plain` spells it.

    Up to ``most`` different headings may match; the second is then called ``name`` + "2".
    """

    name: str
    pattern: str
    required: bool = True
    most: int = 1


def plain(cell: Cell) -> str:
    """A heading in lower case without accents or punctuation: "Año (t)" gives "ano t"."""
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])", " ", str(cell))
    text = unicodedata.normalize("NFKD", text.replace("/", " per ")).casefold()
    return " ".join(re.findall(r"[a-z0-9]+", text.encode("ascii", "ignore").decode()))


@contextmanager
def in_file(grid: Grid) -> Iterator[None]:
    """Name the file in errors from checks that know only the table."""
    try:
        yield
    except InputError as error:
        raise input_error("{file}: {problem}", file=grid.name, problem=error.args[0]) from None


def only_table(grids: list[Grid], read: Callable[[Grid], T]) -> T:
    """Read the one sheet that holds the table."""
    found: dict[str, T | InputError] = {}
    absent = []
    for grid in grids:
        try:
            found[grid.name] = read(grid)
        except NoTableError as error:
            absent.append(error)
        except InputError as error:
            found[grid.name] = error
    if len(found) > 1:
        raise input_error(
            "More than one sheet holds such a table: {sheets}. Choose one with sheet=.",
            sheets=listing(found),
        )
    outcome = next(iter(found.values())) if found else absent[0]
    if isinstance(outcome, InputError):
        raise outcome
    return outcome


def named_table(
    grid: Grid,
    wanted: list[Column],
    named: Mapping[str, str] | None = None,
    decimal: str | None = None,
) -> pd.DataFrame:
    """The wanted columns as numbers. The first is the key, which every data row must have.

    ``attrs`` holds the ``headings`` that were matched, and ``notes`` on all that was left out.
    """
    header, positions = find_header(grid, wanted, named or {})
    headings = {name: str(grid.rows[header][j]) for name, j in positions.items()}
    rows, notes = data_rows(grid, header, list(positions.values()))
    reader = NumberReader(grid, rows, decimal)
    key = wanted[0].name
    if key == "year":
        _spell_years(grid, rows, positions[key])
    table = pd.DataFrame({name: reader.column(j, headings[name]) for name, j in positions.items()})
    if table[key].isna().any():
        raise input_error(
            "{file}, line {line}: column {column!r} is empty. Fill it in, or delete the row.",
            file=grid.name,
            line=grid.lines[rows[int(table[key].isna().argmax())]],
            column=headings[key],
        )
    notes += unused_notes(grid, header, list(positions.values()))
    table.attrs = {"source": grid.name, "headings": headings, "notes": notes}
    return table


def find_header(
    grid: Grid, wanted: list[Column], named: Mapping[str, str]
) -> tuple[int, dict[str, int]]:
    """The first row that names every required column, and those columns' positions."""
    numbered = {f"{c.name}{n}" for c in wanted for n in range(2, c.most + 1)}
    wanted = [*wanted, *(Column(name, "$^") for name in sorted(numbered & set(named)))]
    if strangers := set(named) - {column.name for column in wanted}:
        raise input_error(
            "columns has the key {found}; the keys are: {options}.",
            found=listing(sorted(strangers)),
            options=", ".join(column.name for column in wanted),
        )
    needed = [column.name for column in wanted if column.required or column.name in named]
    best: tuple[int, int, list[str]] = (-1, 0, needed)
    for i, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        matches = _matches(row, wanted, named)
        lacking = [name for name in needed if name not in matches]
        if not lacking:
            positions: dict[str, int] = {}
            for column in (column for column in wanted if column.name in matches):
                room = 1 if numbered & set(named) else column.most
                positions |= _placed(grid, i, column.name, matches[column.name], room)
            return i, positions
        best = max(best, (len(matches), -i, lacking))
    raise NoTableError(
        tr(
            "{file} has no column for {lacking}; its headings are: {found}. Rename the column, or "
            "point to it with columns={{{example!r}: 'its heading'}}.",
            file=grid.name,
            lacking=", ".join(best[2]),
            found=listing((str(c)[:40] for c in grid.rows[-best[1]] if c != ""), 12),
            example=best[2][0],
        ),
        best[0],
    )


def _matches(
    row: list[Cell], wanted: list[Column], named: Mapping[str, str]
) -> dict[str, list[int]]:
    """A heading goes to the column named for it, or else to the last whose pattern fits."""
    matches: dict[str, list[int]] = {}
    for j, cell in enumerate(row):
        heading = plain(cell)
        owners = [name for name, given in named.items() if plain(given) == heading] or [
            c.name for c in wanted if re.match(rf"(?:{c.pattern})\b", heading)
        ]
        if owners and (owners[-1] not in named or plain(named[owners[-1]]) == heading):
            matches.setdefault(owners[-1], []).append(j)
    return {column.name: matches[column.name] for column in wanted if column.name in matches}


def _placed(grid: Grid, header: int, name: str, positions: list[int], room: int) -> dict[str, int]:
    if len({plain(grid.rows[header][j]) for j in positions}) == len(positions) <= room:
        return {f"{name}{n + 1 if n else ''}": j for n, j in enumerate(positions)}
    exact = [j for j in positions if plain(grid.rows[header][j]) == plain(name)]
    if len(exact or positions) > 1:
        raise input_error(
            "{file} has more than one column that could be {name}: {found}. Choose with "
            "columns={{{name!r}: 'its heading'}}, after giving them different headings if "
            "they share one.",
            file=grid.name,
            name=name,
            found=listing(grid.rows[header][j] for j in positions),
        )
    return {name: (exact or positions)[0]}


def data_rows(grid: Grid, header: int, positions: list[int]) -> tuple[list[int], list[str]]:
    """The rows of data under a header, and notes on the lines left out.

    A line is left out only if it has no number in any wanted column, or is a labelled total.
    """
    rows: list[int] = []
    skipped = list(range(max(header, 0)))
    for i in range(header + 1, len(grid.rows)):
        row = grid.rows[i]
        has_key = _is_value(row[positions[0]])
        repeated = header >= 0 and row == grid.rows[header]
        total = not has_key and any(SUMMARY.match(plain(cell)) for cell in row[:3])
        comment = bool(COMMENT.match(str(row[0]))) and not is_missing(row[0])
        if repeated or total or comment or not any(_is_value(row[j]) for j in positions):
            # Data that is merely mistyped must reach the number reader, which will name it.
            mistyped = sum(bool(re.match(r"\d", str(row[j]))) for j in positions) > 1
            (rows if mistyped and not (repeated or total or comment) else skipped).append(i)
        else:
            rows.append(i)
    if not rows:
        raise NoTableError(
            tr("{file} has a header but no rows of data.", file=grid.name), len(positions)
        )
    if header >= 0:
        _check_width(grid, header, rows)
    return rows, skipped_notes(grid, skipped)


def unused_notes(grid: Grid, header: int, used: list[int]) -> list[str]:
    unused = [cell for j, cell in enumerate(grid.rows[header]) if j not in used and cell != ""]
    return [tr("Columns not used: {columns}.", columns=listing(unused, 12))] if unused else []


def skipped_notes(grid: Grid, skipped: list[int]) -> list[str]:
    if not skipped:
        return []
    lines = listing((grid.lines[i] for i in skipped), 12)
    return [tr("Lines read as titles, totals or notes: {lines}.", lines=lines)]


def _is_value(cell: Cell) -> bool:
    return isinstance(cell, datetime.date) or bool(readings(cell))


def _check_width(grid: Grid, header: int, rows: list[int]) -> None:
    """Numbers beyond the last heading mean that decimal commas have split the cells."""
    last = max(j for j, cell in enumerate(grid.rows[header]) if cell != "")
    for i in rows:
        if grid.delimiter and any(readings(cell) for cell in grid.rows[i][last + 1 :]):
            raise input_error(
                "{file}, line {line}: the row has more values than the header has columns. "
                "If numbers hold commas or spaces, save the file with semicolons or as .xlsx.",
                file=grid.name,
                line=grid.lines[i],
            )


def _spell_years(grid: Grid, rows: list[int], position: int) -> None:
    """Undo what spreadsheets do to a year: make it a date, or give it a thousands mark."""
    for i in rows:
        cell = grid.rows[i][position]
        if isinstance(cell, datetime.date):
            grid.rows[i][position] = cell.year
        elif isinstance(cell, str) and re.fullmatch(r"[12][.,]\d{3}", cell):
            grid.rows[i][position] = int(cell[0] + cell[2:])
