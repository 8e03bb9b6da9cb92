"""A table as columns with roles, and the account of how it was read.

A column's role never changes: a layout that knows better than the heading makes another table,
with `Table.recast`. A reader then takes columns one by one, for good, and `Table.having` offers
only those that are left.
"""

import datetime
import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import compress

import numpy as np

from fishlab.errors import InputError
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.request import ALL, Request
from fishlab.io.parsing import numbers, times
from fishlab.io.parsing.grid import Cell, Grid
from fishlab.io.parsing.numbers import is_missing, readings, unmarked
from fishlab.io.parsing.units import Unit, unit_of
from fishlab.io.parsing.words import plain, qualified
from fishlab.io.questions import Answer, NoTableError, ReadingQuestion
from fishlab.language import input_error, joined, tr
from fishlab.language.headings import Heading
from fishlab.numerics import Array
from fishlab.require import listing

# The roles, besides none, of the columns that are offered in place of one that is lacking.
_COULD_SERVE = {
    "catch": ("total", "fleet", "count", "weight", "other"),
    "effort": ("total", "fleet", "count", "other", "identifier"),
    "mean_weight": ("weight",),
    "length": (),
    "year": ("identifier", "count", "other"),
    "step": ("identifier", "count", "other"),
}
MANY_FISH = 10


@dataclass(eq=False)
class Table:
    """The data rows under one set of headings. ``warnings`` are notes that a fit should repeat."""

    grid: Grid
    columns: list[Column]
    lines: list[int]
    request: Request
    title: str = ""
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    aside: list[int] = field(default_factory=list)
    uncounted: list[str] = field(default_factory=list)

    @property
    def name(self) -> str:
        return self.grid.name

    @property
    def headings(self) -> str:
        """Long ones lose their middle, unless that alone tells them apart."""
        names = [column.name for column in self.columns]
        short = [name if len(name) <= 50 else f"{name[:15]}…{name[-34:]}" for name in names]
        return listing(short if len(set(short)) == len(short) else names, 12)

    def tell_apart(self) -> None:
        """Columns that share a heading are named with their position too."""
        counts = Counter(column.name for column in self.columns)
        for column in self.columns:
            column.name += f" #{column.position}" if counts[column.name] > 1 else ""

    def recast(self, roles: Mapping[Column, str]) -> "Table":
        """The same table and account, with other roles for these columns."""
        columns = [c.recast(roles[c]) if c in roles else c for c in self.columns]
        return replace(self, columns=columns)

    def at(self, position: int) -> Column:
        return next(column for column in self.columns if column.position == position)

    def take(self, *columns: Column) -> None:
        """Count these columns as used. Reading a column's values takes it too."""
        for column in columns:
            column._used = True

    def having(self, *roles: str) -> list[Column]:
        """The unused columns of these roles, best role first, without their errors and shares."""
        free = [column for column in self.columns if not column.used and not column.aspect]
        return [column for role in roles for column in free if column.role == role]

    def called(self, key: str) -> list[Column]:
        """The columns that the user named for ``key``, as far as this table has them."""
        found = []
        for heading in self.request.named(key):
            exact = [column for column in self.columns if column.name == heading]
            alike = exact or [column for column in self.columns if column.is_called(heading)]
            if len(alike) > 1:
                raise self.which(key, alike)
            found += alike
        return found

    def all_called(self, key: str) -> list[Column]:
        if len(found := self.called(key)) < len(self.request.named(key)):
            raise self.lacking([key])
        return found

    def one(self, key: str, candidates: list[Column]) -> Column | None:
        """The column named for ``key``, or the only candidate, or the one with that very name."""
        if key in self.request.columns:
            candidates = self.all_called(key)
        candidates = headed(key, candidates) or candidates
        if len(candidates) > 1:
            raise self.which(key, candidates)
        return next(iter(candidates), None)

    def which(self, key: str, columns: list[Column], **more: Answer) -> InputError:
        question = tr(
            "{file} has more than one column that could be {name}: {found}.",
            file=self.name,
            name=Heading(key),
            found=listing(column.name for column in columns),
        )
        return ReadingQuestion(question, answers(key, columns) | more)

    def lacking(self, keys: list[str], found: int = 0, **more: Answer) -> NoTableError:
        question = tr(
            "{file} has no column for {lacking}; its headings are: {found}.",
            file=self.name,
            lacking=joined(map(Heading, keys)),
            found=self.headings,
        )
        free = self.having("", *_COULD_SERVE.get(keys[0], ("total", "fleet")))
        timed = [c for c in free if keys[0] == "effort" and any(map(times.hours_of, c.sample))]
        free = sorted((c for c in free if c.is_numeric or c in timed), key=lambda c: c.position)
        if keys[0] in ("year", "step"):
            free = [c for c in free if c.counts_up or (keys[0] == "year" and c.holds_years())]
        else:
            free = [c for c in free if not c.holds_years(1900) or not c.counts_up]
        if keys[0] == "effort":
            free = [column for column in free if qualified("effort", column.words) == "effort"]
        if keys[0] == "catch":  # FAO heads its catches "Value".
            free = [c for c in free if c.role != "other" or c.words in ("value", "valor")]
            free = [c for c in free if not c.counts_gear and not times.month_of(c.heading)]
        error = NoTableError(question, answers(keys[0], free) | more)
        error.columns_found = found
        return error

    def keep(self, rows: Iterable[bool]) -> None:
        kept = list(rows)
        self.lines = list(compress(self.lines, kept))
        for column in self.columns:
            column.cells = list(compress(column.cells, kept))
            for name in ("sample", "is_numeric", "runs_on"):
                vars(column).pop(name, None)

    def keep_data(self, rows: list[bool]) -> None:
        """Keep these rows, and account for the others as titles, totals or notes."""
        self.aside += [line for line, kept in zip(self.lines, rows, strict=True) if not kept]
        self.keep(rows)

    def rearranged(self, columns: list[Column], lines: list[int]) -> "Table":
        """The same table in another shape, whose rows have been selected already."""
        pooled = {key: value for key, value in self.request.select.items() if value == ALL}
        request = replace(self.request, select=pooled)
        return replace(self, columns=columns, lines=lines, request=request)

    def place(self, column: Column, cell: Cell) -> str:
        """Where ``cell`` first stands in a column."""
        return tr(
            "{file}, line {line}, column {column!r}",
            file=self.name,
            line=self.lines[column.cells.index(cell) if len(self.lines) > 1 else 0],
            column=column.name,
        )

    def numbers(self, column: Column) -> Array:
        """A column's numbers, with NaN where one is missing. Any other content is refused."""
        self.take(column)
        values, marked = self._parsed(column)
        self._note_marks(column, marked)
        self.name_faults(column)
        return values

    def counts(self, column: Column) -> Array:
        """Numbers of fish. A missing one is zero, and is named unless it may well be so."""
        values = self._parsed(column)[0]
        around = np.pad(values, 1)
        amid = np.minimum(around[:-2], around[2:]) >= MANY_FISH
        for i in np.flatnonzero(np.isnan(values)):
            if amid[i] or re.search(r"[\w?]", column.cells[i]):
                self.uncounted.append(f"{column.name}: {self.lines[i]} ({column.cells[i] or '–'})")
        column.cells = ["" if is_missing(cell) else cell for cell in column.cells]
        return np.nan_to_num(self.numbers(column))

    def effort(self, column: Column) -> Array:
        """Its numbers, among which 6:30 is six hours and a half."""
        hours = {c: found for c in set(column.cells) if (found := times.hours_of(c)) is not None}
        if hours:
            size = 60.0 if re.search(r"\bmin(ut\w+)?\b", column.words) else 1
            size /= 24 if re.search(r"\b(days?|dias?)\b", column.words) else 1
            column.cells = [hours[c] * size if c in hours else c for c in column.cells]
            self.notes.append(tr("{column!r} holds hours and minutes.", column=column.name))
        return self.numbers(column)

    def name_faults(self, column: Column) -> None:
        """No spreadsheet error passes without a word, even in a heading or an unused column."""
        faults = list(filter(numbers.is_fault, dict.fromkeys(column.cells)))
        headed = any(map(numbers.is_fault, column.levels))
        if faults or headed:
            lines = (n for n, cell in zip(self.lines, column.cells, strict=False) if cell in faults)
            text = tr(
                "{file}, column {column!r} ({lines}): {value!r} is a spreadsheet's error, and gave "
                "no value. Correct it, or empty the cell.",
                file=self.name,
                column=column.name,
                value=(faults or [column.name])[0][:60],
                lines=tr("lines {lines}", lines=listing(lines)) if faults else tr("the heading"),
            )
            (self.warnings if column.used or headed else self.notes).append(text)

    def peek(self, column: Column) -> Array | None:
        """A column's numbers as evidence, without taking it; None if it has other content."""
        try:
            return self._parsed(column)[0]
        except InputError:
            return None

    def _parsed(self, column: Column) -> tuple[Array, list[Cell]]:
        """The numbers, and the cells with footnote marks.

        An ambiguous decimal mark is settled by the column, then by the table, or refused.
        """
        mark, values, marked = self.request.decimal, {}, []
        written = {c: readings(c) or readings(unmarked(c)) for c in dict.fromkeys(column.cells)}
        if any(len(set(found.values())) > 1 for found in written.values()):
            mark = mark or self._decimal_mark(column)
        else:  # The mark that settles another column must not spoil one that is clear.
            mark = None
        strict = mark and self.request.decimal
        for cell, found in written.items():
            if mark in found or (len(set(found.values())) == 1 and not strict):
                values[cell] = found[mark] if mark in found else next(iter(found.values()))
                marked += [] if readings(cell) else [cell]
            elif is_missing(cell):
                values[cell] = math.nan
            else:
                raise numbers.unreadable(self.place(column, cell), cell, mark)
        return np.array([values[cell] for cell in column.cells], dtype=float), marked

    def _decimal_mark(self, column: Column) -> str | None:
        own = numbers.marks_shown(map(unmarked, set(column.written)))
        if not (marks := own or self.marks):
            return numbers.mark_by_separator(set(column.written), self.grid.delimiter)
        mark, *others = marks
        # One column may be typed with thousands points beside another with decimal points.
        unclear = others or (not own and numbers.seeming_thousands(column.written, mark))
        return None if unclear else mark

    @cached_property
    def marks(self) -> set[str]:
        """The decimal marks that any of its cells prove."""
        cells = (cell for column in self.columns for cell in column.written)
        return numbers.marks_shown(cells) or set(self.grid.marks)

    def _note_marks(self, column: Column, marked: list[Cell]) -> None:
        if marked:
            self.notes.append(
                tr(
                    "Footnote marks in {column!r} were ignored: {cells}.",
                    column=column.name,
                    cells=listing(marked),
                )
            )

    def years(self, column: Column) -> Array:
        """The year of each row, from years, split years or dates. Empty cells give NaN."""
        self.take(column)
        years, cells = {}, dict.fromkeys(column.cells)
        # SPiCT's times are years with a fraction.
        number = r"(\d{1,4})(?:[.,]\d*)?" if column.words[:4] == "time" else r"(\d{1,4})"
        for cell in cells:
            date = next(filter(None, times.dates_of(cell)), None) if len(str(cell)) > 5 else None
            if column.role == "date" and not date:
                date = times.dates_of(cell)[0]
            written = re.fullmatch(number, str(cell))
            year = times.year_of(cell) or (date and date.year) or (written and int(written[1]))
            if year is None and not is_missing(cell):
                raise input_error(
                    "{place}: {value!r} is not a whole year or a date. Correct it.",
                    place=self.place(column, cell),
                    value=str(cell)[:60],
                )
            years[cell] = math.nan if year is None else year
        self.refuse_years_as_dates(column)
        self._note_marks(column, [cell for cell in cells if unmarked(cell) != cell])
        if all(times.split_year(cell) or is_missing(cell) for cell in cells):
            self.notes.append(
                tr("A season such as {season} is named by its first year.", season=column.cells[0])
            )
        return np.array([years[cell] for cell in column.cells], dtype=float)

    def refuse_years_as_dates(self, column: Column) -> None:
        """A spreadsheet that took 2019 for a date saves it as a day of 1905."""
        written = (cell for cell in set(column.cells) if len(str(cell)) > 5)
        dated = {date.year: c for c in written for date in filter(None, times.dates_of(c))}
        if 1905 in dated and not {1904, 1906} & dated.keys():
            raise input_error(
                "{place}: {value!r} seems to be a year that a spreadsheet showed as a date. Format "
                "the column as numbers, and save it again.",
                place=self.place(column, dated[1905]),
                value=str(dated[1905]),
            )

    def dates(self, column: Column) -> list[list[datetime.date]]:
        """The readings that suit every cell: day first, month first, or both."""
        self.take(column)
        read = {cell: times.dates_of(cell) for cell in set(column.cells)}
        orders = [[read[cell][order] for cell in column.cells] for order in (0, 1)]
        if not (whole := [list(filter(None, dates)) for dates in orders if all(dates)]):
            cell = column.cells[max(dates.index(None) for dates in orders)]
            raise input_error(
                "{place}: {value!r} is not a date like the others. Correct it.",
                place=self.place(column, cell),
                value=str(cell)[:60],
            )
        return whole[:1] if whole[0] == whole[-1] else whole

    def filled(self, column: Column, values: Array) -> Array:
        """``values``, which must all be present."""
        if np.isnan(values).any():
            raise input_error(
                "{file}, line {line}: column {column!r} is empty. Fill it in, or delete the row.",
                file=self.name,
                line=self.lines[int(np.isnan(values).argmax())],
                column=column.name,
            )
        return values

    def unit(self, column: Column) -> Unit | None:
        given = (unit for name, unit in self.request.units.items() if column.is_called(name))
        try:
            return unit_of(f"({unit})" if (unit := next(given, None)) else column.heading)
        except ValueError as error:
            question = tr(
                "{file}, column {column!r}: the unit {unit!r} is not known. Convert the column, "
                "or say which unit it is in.",
                file=self.name,
                column=column.name,
                unit=str(error),
            )
            known = ("kg", "t", "g", "lb", "individuals")
            options = {unit: {"units": {column.name: unit}} for unit in known}
            raise ReadingQuestion(question, options) from None

    def account(self) -> tuple[list[str], list[str]]:
        """The notes and the warnings, once the reader has taken its columns."""
        for column in self.columns:
            self.name_faults(column)
        unused = [column.name for column in self.columns if not column.used]
        note = tr("Columns not used: {columns}.", columns=listing(unused, 12))
        lines = listing(sorted(set(self.aside)), 12)
        aside = tr("Lines read as titles, totals or notes: {lines}.", lines=lines)
        uncounted = tr(
            "These counts are missing, and were taken as no fish (column: line): {cells}. Give "
            "each its number, or 0.",
            cells=listing(self.uncounted, 12),
        )
        notes = [*self.grid.notes, *[aside] * bool(self.aside), *self.notes, *[note] * bool(unused)]
        return notes, [*self.grid.warnings, *self.warnings, *[uncounted] * bool(self.uncounted)]


def headed(name: str, columns: list[Column]) -> list[Column]:
    """The columns whose heading is this name and nothing more."""
    return [column for column in columns if column.words == plain(name)]


def answers(key: str, columns: list[Column]) -> dict[str, Answer]:
    return {column.name: {"columns": {key: column.name}} for column in columns}


@contextmanager
def in_file(name: str) -> Iterator[None]:
    """Name the file in errors from checks that know only the table."""
    try:
        yield
    except InputError as error:
        raise input_error("{file}: {problem}", file=name, problem=error.args[0]) from None
