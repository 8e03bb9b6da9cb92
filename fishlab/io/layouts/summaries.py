"""Rows and columns that sum up others, and so are not data: by their labels or their values."""

from itertools import compress

import numpy as np

from fishlab.io.layouts.column import Column
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Cell
from fishlab.io.parsing.words import GROUPS, SUMMARY, plain, role_of
from fishlab.language import tr


def is_summary(label: Cell) -> bool:
    """Whether a heading, or a row's label, opens with a word such as "Total" or "Mean"."""
    return SUMMARY.match(plain(label)) is not None


def drop_summary_records(table: Table) -> None:
    """A row of sums or means would pass for one more fish or trip."""
    labels = table.columns[0].cells
    summing = {cell for cell in set(labels) if SUMMARY.fullmatch(plain(cell))}
    table.keep_data([cell not in summing for cell in labels])


def drop_totals_or_parts(table: Table, column: Column, year: Column | None = None) -> bool:
    """Where a column has rows of totals, keep those or their parts, but never both.

    A total is kept rather than fleets or sexes, which may not all be listed; months are kept
    rather than their total. ``year`` is the column of years, whatever its heading. Returns
    whether there were totals.
    """
    totals = {c for c in set(column.cells) if role_of(c) == "total" or is_summary(c)}
    if not totals or len(totals) == len(set(column.cells)):
        return False
    roles = ("year", "season", "month", "date", "length", *GROUPS)
    others = [c for c in table.columns if (c.role in roles or c is year) and c is not column]
    keys = list(zip(*(c.cells for c in others), [0] * len(table.lines), strict=True))
    wanted = [
        role_of(cell) == "total" if column.role in (*GROUPS, "") else cell not in totals
        for cell in column.cells
    ]
    covered = set(compress(keys, wanted))
    rows = zip(wanted, keys, column.cells, strict=True)
    table.keep(
        first or (key not in covered and (cell not in totals or role_of(cell) == "total"))
        for first, key, cell in rows
    )
    note = tr("The totals in {column!r} were not added to their parts.", column=column.name)
    table.notes.append(note)
    return True


def total_among(table: Table, columns: list[Column]) -> Column | None:
    """The column whose values are the sum of two or more others, to within their rounding."""
    if len(columns) < 3:
        return None
    values = [table.peek(column) for column in columns]
    if any(each is None for each in values):
        return None
    filled = np.nan_to_num(np.array(values, dtype=float))
    largest = int(filled.sum(axis=1).argmax())
    total, rest = filled[largest], filled.sum(axis=0) - filled[largest]
    return columns[largest] if total.any() and np.allclose(total, rest, 0.01, 1e-9) else None


def is_share_or_running_sum(table: Table, column: Column, others: list[Column]) -> bool:
    """Whether a column's values are so derived from one of the others."""
    if (values := table.peek(column)) is None:
        return False
    counts = [np.nan_to_num(each) for each in map(table.peek, others) if each is not None]
    forms = [each.cumsum() for each in counts]
    forms += [whole * each / each.sum() for each in counts if each.any() for whole in (1, 100)]
    return any(np.allclose(values, form, 0.01, 0.005 * form.max()) for form in forms)
