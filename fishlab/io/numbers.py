"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5."""

import math
import re
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache

from fishlab import require
from fishlab.errors import InputError
from fishlab.io.grid import Cell, Grid
from fishlab.language import input_error, tr

_MISSING = re.compile(
    r"|#?n[./]?[ad]\.?|s[./]?[di]\.?|nan|null|none|nil|<na>|\\n|[-–—]+|\.+|…|\?"
    r"|missing|no data|sin datos?|sin informaci[oó]n",
    re.IGNORECASE,
)
_GROUP_MARKS = " '’\u00a0\u202f\u2009"


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}{_GROUP_MARKS}]\d{{3}})+"
    fraction = rf"(?:[{decimal}]\d*)?"
    ungrouped = rf"(?:\d+{fraction}|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:{grouped}{fraction}|{ungrouped})", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


@lru_cache(maxsize=65536, typed=True)
def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that can read it."""
    if not isinstance(cell, str):
        number = isinstance(cell, int | float) and not isinstance(cell, bool)
        return dict.fromkeys(".,", float(cell)) if number and math.isfinite(cell) else {}
    text = re.sub(r"^'|^=\"|\"$", "", cell).replace("−", "-")
    found = {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text)
    }
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    return {mark for cell in set(cells) if len(found := readings(cell)) == 1 for mark in found}


def ambiguous(place: str, cell: Cell, point: float, comma: float) -> InputError:
    return input_error(
        "{place}: {value!r} is ambiguous; it may be {point:g} or {comma:g}. Name the decimal "
        "mark with decimal='.' or decimal=','.",
        place=place,
        value=cell,
        point=point,
        comma=comma,
    )


@dataclass
class NumberReader:
    """Reads columns of one grid. Doubt is settled by the column, then by the table, or refused."""

    grid: Grid
    rows: list[int]
    decimal: str | None = None

    def __post_init__(self) -> None:
        if self.decimal is not None:
            self.decimal = require.choice("decimal", self.decimal, (".", ","))
        self.table_marks = marks_shown(cell for i in self.rows for cell in self.grid.rows[i])

    def column(self, position: int, heading: str) -> list[float]:
        cells = [self.grid.rows[i][position] for i in self.rows]
        mark = self.decimal or self._implied_mark(cells)
        return [
            self._value(cell, mark, i, heading) for i, cell in zip(self.rows, cells, strict=True)
        ]

    def _implied_mark(self, cells: list[Cell]) -> str | None:
        marks = marks_shown(cells) or self.table_marks
        if marks:
            return next(iter(marks)) if len(marks) == 1 else None
        if self.grid.delimiter != ",":
            return None
        # Commas between cells point to a decimal point, unless the column also reads naturally as
        # whole numbers with thousands marks: 987, 1.234.
        written = [str(cell) for cell in cells if readings(cell)]
        if any("," in cell for cell in written):
            return "." if any(re.fullmatch(r"\d{1,3}", cell) for cell in written) else None
        small = any(re.fullmatch(r"[1-9]\d\d", cell) for cell in written)
        return None if small else "."

    def _value(self, cell: Cell, mark: str | None, row: int, heading: str) -> float:
        if is_missing(cell):
            return math.nan
        found = readings(cell)
        if mark in found:
            return found[mark]
        if len(set(found.values())) == 1 and not self.decimal:
            return next(iter(found.values()))
        place = tr(
            "{file}, line {line}, column {column!r}",
            file=self.grid.name,
            line=self.grid.lines[row],
            column=heading,
        )
        if len(found) == 2:
            raise ambiguous(place, cell, found["."], found[","])
        if found:
            raise input_error(
                "{place}: {value!r} does not fit decimal={mark!r}. Correct one of them.",
                place=place,
                value=cell,
                mark=mark,
            )
        raise input_error(
            "{place}: {value!r} is not a number. Correct it, or leave the cell empty if the "
            "value is missing.",
            place=place,
            value=str(cell)[:60],
        )


def typed_numbers(name: str, text: str) -> list[float]:
    """The numbers in a box or a cell, such as "0,2 - 0,6" or "(32, 43)"; whole ones as int."""
    values = []
    for word in filter(None, re.split(r"[\s;()\[\]–]+|,\s+|(?<![eE])-(?=\s)|(?<=\d)-", text)):
        found = set(readings(word).values())
        if len(found) != 1:
            raise input_error(
                "{name}: {value!r} is not clearly a number. Write it without thousands marks "
                "and, if it has three decimals, add a zero.",
                name=name,
                value=word[:60],
            )
        values.append(found.pop())
    return [int(value) if value.is_integer() else value for value in values]
