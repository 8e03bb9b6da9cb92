"""From a file, an upload or pasted text to rows of cells, whatever saved it."""

import io
import re
import unicodedata
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from fishlab.errors import InputError
from fishlab.io.parsing.limits import MAX_COLUMNS, check_extent
from fishlab.io.parsing.text import decode, split_text
from fishlab.io.parsing.workbooks import Merged, is_workbook, read_sheets
from fishlab.language import input_error, tr

MAX_BYTES = 20_000_000
VETTED_ROWS = 5_000

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}

Cell = Any
"""Trimmed text ("" when empty), or a workbook's number or date."""


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a table, all of one width, with their line numbers in the source.

    ``widths`` counts the cells that each row was written with. ``marks`` are the decimal marks that
    the rest of a file shows, if this is a part of one. A ``hidden`` sheet was not asked for.
    """

    name: str
    rows: list[list[Cell]]
    lines: list[int]
    widths: list[int]
    delimiter: str | None = None
    sheet: str | None = None
    marks: frozenset[str] = frozenset()
    hidden: bool = False
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)

    def part(self, rows: list[int], marks: set[str]) -> "Grid":
        return replace(
            self,
            rows=[self.rows[i] for i in rows],
            lines=[self.lines[i] for i in rows],
            widths=[self.widths[i] for i in rows],
            marks=frozenset(marks),
        )


def read_grids(
    source: Any,
    sheet: str | int | None = None,
    encoding: str | None = None,
    vet: Callable[[Grid], None] | None = None,
) -> list[Grid]:
    """One grid for text, or one for each sheet of a workbook that has any content.

    ``vet`` sees the start of a long text, and may refuse it before the rest is read.
    """
    name, content = read_content(source)
    if isinstance(content, bytes) and is_workbook(content):
        grids = []
        for page in read_sheets(name, content, sheet):
            grid = _grid(f"{name} [{page.title}]", enumerate(page.rows, 1), None, page.title, None)
            grids.append(
                replace(grid, hidden=page.hidden, notes=page.notes, warnings=page.warnings)
            )
    elif sheet not in (None, 0):
        raise input_error("{file} is text, and has no sheets. Leave out sheet.", file=name)
    else:
        text = content if isinstance(content, str) else decode(name, content, encoding)
        check_extent(name, max(text.count("\n"), text.count("\r")), 1)
        delimiter, rows = split_text(name, text.lstrip("\ufeff"))
        # Splitting a line costs memory for each of its cells, so they are counted first.
        lines = (line[0] for line in re.finditer(f"(?m)^[^\\n\\r]{{{10 * MAX_COLUMNS},}}", text))
        check_extent(name, 1, max((line.count(delimiter) // 10 for line in lines), default=1))
        grids = [_grid(name, rows, delimiter, None, vet)]
    grids = [grid for grid in grids if grid.rows]
    if not grids:
        raise input_error("{file} is empty.", file=name)
    return grids


def in_sight(grids: list[Grid]) -> list[Grid]:
    """The sheets that say what kind of table a workbook holds."""
    return [grid for grid in grids if not grid.hidden] or grids


def several(source: Any) -> list[Any]:
    return list(source) if isinstance(source, tuple | list) and source else [source]


def read_content(source: Any) -> tuple[str, bytes | str]:
    if isinstance(source, tuple | list) and len(source) == 1:
        source = source[0]
    name: str = tr("The table")
    content: Any
    if isinstance(source, Mapping) and "content" in source:
        name, content = str(source.get("name", name)), source["content"]
    elif isinstance(source, bytes | bytearray | memoryview):
        content = source
    elif isinstance(source, str) and ("\n" in source or "\r" in source):
        name, content = tr("The pasted text"), source
    elif hasattr(source, "read"):
        name, content = Path(str(getattr(source, "name", name))).name, source.read(MAX_BYTES + 1)
    elif isinstance(source, str | Path):
        with open_file(source) as file:
            name, content = Path(source).name, file.read(MAX_BYTES + 1)
    else:
        raise input_error(
            "Cannot read a table from {kind}. Give a path, an upload or pasted text.",
            kind=type(source).__name__,
        )
    if len(content) > MAX_BYTES:
        raise file_too_large(name)
    return name, content if isinstance(content, str) else bytes(content)


def file_too_large(name: str) -> InputError:
    return input_error(
        "{file} is larger than the limit of {limit:g} MB. Keep only the table to assess.",
        file=name,
        limit=MAX_BYTES / 1e6,
    )


def open_file(path: str | Path) -> io.BufferedReader:
    try:
        return Path(path).expanduser().open("rb")
    except FileNotFoundError:
        sought = Path(path).expanduser().absolute()
        raise input_error(
            "Cannot open the file {file}: the folder {folder} holds no file called {name}. Put "
            "the file there, or give its full path. Check its ending too, which Windows may hide.",
            file=str(path),
            folder=str(sought.parent),
            name=sought.name,
        ) from None
    except (OSError, ValueError) as error:
        raise input_error(
            "Cannot open the file {file}: {reason}. Check its name and folder.",
            file=str(path),
            reason=getattr(error, "strerror", error),
        ) from None


def _grid(
    name: str,
    numbered: Iterable[tuple[int, list[Cell]]],
    delimiter: str | None,
    sheet: str | None,
    vet: Callable[[Grid], None] | None,
) -> Grid:
    grid, width = Grid(name, [], [], [], delimiter, sheet), 0
    for line, raw in numbered:
        row = list(map(str.strip if delimiter and "".join(raw).isascii() else _tidy, raw))
        if row.count("") == len(row):
            continue
        while row[-1] == "" and not isinstance(row[-1], Merged):
            row.pop()
        grid.rows.append(row)
        grid.lines.append(line)
        grid.widths.append(len(raw))
        width = max(width, len(row))
        check_extent(name, len(grid.rows), width)
        if vet and len(grid.rows) == VETTED_ROWS:
            vet(_squared(grid, width))
    return _squared(grid, width)


def _squared(grid: Grid, width: int) -> Grid:
    """With its rows made one width, and without empty columns."""
    for row in grid.rows:
        row += [""] * (width - len(row))
    used = [j for j in range(width) if any(row[j] != "" for row in grid.rows)]
    rows = grid.rows if len(used) == width else [[row[j] for j in used] for row in grid.rows]
    return replace(grid, rows=rows)


def _tidy(cell: Cell) -> Cell:
    if isinstance(cell, float):
        return int(cell) if cell.is_integer() else cell
    if isinstance(cell, bool):
        return str(cell)
    if not isinstance(cell, str) or isinstance(cell, Merged):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\u200b-\u200f\ufeff]", "", cell))
        cell = cell.translate(_FULL_WIDTH)
    return cell.strip()
