"""Rows that sum up others. A label only raises the question, and the values answer it."""

import re

import numpy as np

from fishlab.io.layouts.column import Column
from fishlab.io.layouts.summaries import agreeing, is_summary, summary_kind
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.numbers import is_missing, marks_shown, readings
from fishlab.io.parsing.words import GROUPS, SCALE, TIMES, plain
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.require import listing

MOST_CHECKED = 12


def drop_summary_rows(table: Table, spared: tuple[str, ...] = ()) -> None:
    """Set aside totals, means and the like, but for totals in columns of the ``spared`` roles."""
    measures = [
        c for c in table.columns if c.is_numeric and c.role not in (*TIMES, *GROUPS, "identifier")
    ]
    data = np.ones(len(table.lines), bool)
    for column in table.columns:
        kinds = {
            c: kind for c in set(column.cells) if isinstance(c, str) and (kind := summary_kind(c))
        }
        if kinds and not (column.is_numeric and all(map(is_missing, kinds))):
            labels = np.array([kinds.get(cell, "") for cell in column.cells])
            _drop_labelled(table, column, labels, measures, data, column.role in spared)
    # An unlabelled sum closes a list of fish or trips; elsewhere it also lacks its year or class.
    keyless = table.columns[0].is_numeric and not re.search(r"\d", str(table.columns[0].cells[-1]))
    if data[-1] and data.sum() > 3 - keyless and measures and (keyless or not spared):
        values = _values(table, measures)[data]
        data[-1] = not (values[-1] > 0).any() or agreeing("sum", values[-1], values[:-1]) < 1
    if data.any():
        table.keep_data(data.tolist())


def _drop_labelled(
    table: Table, column: Column, kinds: Array, measures: list[Column], data: Array, spare: bool
) -> None:
    """Judge each label by most of its rows, and then the closing rows one by one."""
    values, ordinary = _values(table, measures), (kinds == "") & data
    if not ordinary.any():
        return
    others = [c for c in table.columns if c is not column and c not in measures]
    # Beside "Alta" and "Baja", one "Media" will often lie halfway by chance.
    fewest = 5 if any(re.match(SCALE, plain(cell)) for cell in set(column.sample)) else 2

    def sums_up(i: int, parts: Array) -> bool:
        scopes = _scopes(i, parts, others, below=kinds[i] == "sum")
        if kinds[i] == "sum":
            return any(agreeing("sum", values[i], values[s]) > 0.5 * (len(s) < 2) for s in scopes)
        return any(
            agreeing(kinds[i], values[i], values[s]) > 0.5 for s in scopes if len(s) >= fewest
        )

    end = np.flatnonzero(ordinary)[-1]
    for kind in dict.fromkeys(kinds[(kinds != "") & data & ~(spare & (kinds == "sum"))]):
        rows = np.flatnonzero((kinds == kind) & data)
        if _is_key(column) or np.mean([sums_up(i, ordinary) for i in rows[:MOST_CHECKED]]) > 0.5:
            data[rows] = False
        elif len(rows) <= ordinary.sum() and _stand_out(table, column, rows, ordinary, values):
            data[rows] = False
            table.warnings.append(
                tr(
                    "These lines are labelled {label!r}, and were left out, though their values "
                    "do not follow from the other rows: {lines}. Check that no row is missing.",
                    label=column.cells[rows[0]],
                    lines=listing(table.lines[i] for i in rows),
                )
            )
        else:
            for i in rows[rows > end][-MOST_CHECKED:]:
                data[i] = not sums_up(i, data & (np.arange(len(data)) < i))


def _values(table: Table, measures: list[Column]) -> Array:
    """By row and column, with NaN for whatever is no number."""
    rows = np.full((len(table.lines), len(measures)), np.nan)
    for j, column in enumerate(measures):
        found = {cell: readings(cell) for cell in set(column.cells)}
        mark = table.request.decimal or min(
            marks_shown(found) or ("," if table.grid.delimiter == ";" else ".")
        )
        value = {c: each.get(mark, max(each.values(), default=np.nan)) for c, each in found.items()}
        rows[:, j] = [value[cell] for cell in column.cells]
    return rows


def _scopes(i: int, parts: Array, labels: list[Column], *, below: bool) -> list[Array]:
    """The rows that row ``i`` may sum up: all, those of its own group, or the nearest run."""
    alike = parts.copy()
    for column in (column for column in labels if column.cells[i] != ""):
        alike &= np.array(column.cells, dtype=object) == column.cells[i]
    rows = np.flatnonzero(parts)
    runs = np.cumsum(~parts)[rows]
    beside = [*runs[rows < i][-1:], *runs[rows > i][:1]]
    nearest = [rows[runs == run] for run in beside]
    scopes = (rows, np.flatnonzero(alike), *nearest)
    return [scope for scope in scopes if len(scope) and (below or scope[-1] < i)]


def _is_key(column: Column) -> bool:
    """Whether a word has no place in it, as among years, months or classes."""
    first = column.position == 1 and column.role not in GROUPS
    numbered = column.is_numeric and (first or column.role in ("length", "identifier", *TIMES))
    return numbered or column.role in ("year", "date", "month")


def _stand_out(table: Table, column: Column, rows: Array, ordinary: Array, values: Array) -> bool:
    """Whether they cannot be data: by a label such as "Total", or as last rows with blanks."""
    closing, label = rows[0] > np.flatnonzero(ordinary)[-1], column.cells[rows[0]]
    if is_summary(label) and any(
        c.is_numeric for c in table.columns if c.position > column.position
    ):
        larger = (values[rows] > np.fmax.reduce(values[ordinary])).any(axis=1).all()
        return bool(summary_kind(label) != "sum" or larger or (closing and len(rows) == 1))
    blank = (c for c in table.columns if c.role in TIMES and all(c.cells[i] == "" for i in rows))
    return bool(closing) and any(c.cells.count("") == len(rows) for c in blank)
