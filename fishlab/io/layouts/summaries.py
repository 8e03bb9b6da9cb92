"""What the labels and the values of a summary are, and the columns that sum up others."""

import re
from functools import lru_cache
from itertools import compress

import numpy as np
import pandas as pd

from fishlab.io.layouts.column import Column
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Cell
from fishlab.io.parsing.words import GROUPS, SUMMARIES, SURE_SUMMARY, TIMES, plain, role_of
from fishlab.language import tr
from fishlab.numerics import Array

LONGEST_LABEL = 5
# In fewer years, one group may equal the others by chance.
FEWEST_YEARS = 3
_STATISTICS = {"other": ("median", "min", "max", "std", "var", "count"), "share": ()}


def is_summary(label: Cell) -> bool:
    """Whether a heading, or a row's label, opens with a word that only summaries have."""
    return SURE_SUMMARY.match(plain(label)) is not None


@lru_cache(maxsize=4096)
def summary_kind(label: Cell) -> str:
    """What a label would stand for if it were a summary's: "sum", "mean", "share" or "other"."""
    if not re.search(r"[^\W\d]|[%∑]", str(label)):
        return ""
    words = plain(label)
    found = (kind for kind, text in SUMMARIES.items() if re.search(rf"\b({text})\b", words))
    return next(found, "") if len(words.split()) <= LONGEST_LABEL or is_summary(label) else ""


def agreeing(kind: str, values: Array, parts: Array) -> float:
    """The share of ``values`` that are such a summary of their column of ``parts``, as rounded."""
    half_unit = np.zeros(len(values))
    for decimals in range(6, -1, -1):
        half_unit[np.round(values, decimals) == values] = 0.5 * 10.0**-decimals
    found = [
        getattr(pd.DataFrame(parts), name)().to_numpy() for name in _STATISTICS.get(kind, [kind])
    ]
    near = [np.abs(each - values) <= half_unit + 1e-9 * np.abs(values) for each in found]
    known = np.abs(values) > 0
    return float(np.any(near, axis=0)[known].mean()) if found and known.any() else 0.0


def without_statistics(table: Table, columns: list[Column]) -> list[Column]:
    """Without the means, extremes and the like of the others, which are known by their values."""
    kinds = {column: summary_kind(column.heading) for column in columns}
    if not (doubted := [column for column in columns if kinds[column] not in ("", "sum")]):
        return columns
    parts = [each for c in columns if not kinds[c] and (each := table.peek(c)) is not None]

    def derived(column: Column) -> bool:
        if parts and is_summary(column.heading) and not column.role:
            return True
        values = table.peek(column) if len(parts) > 1 else None
        return values is not None and agreeing(kinds[column], values, np.array(parts)) > 0.8

    return [column for column in columns if not (column in doubted and derived(column))]


def drop_totals_or_parts(table: Table, column: Column, year: Column | None = None) -> bool:
    """Where a column has rows of totals, keep those or their parts, but never both.

    A total is kept rather than fleets or sexes, which may not all be listed; months are kept
    rather than their total. ``year`` is the column of years, whatever its heading. Returns
    whether there were totals.
    """
    totals = {c for c in set(column.cells) if role_of(c) == "total" or summary_kind(c) == "sum"}
    totals = totals or _sum_of_the_rest(table, column, year)
    if not totals or len(totals) == len(set(column.cells)):
        return False
    named = [year, *table.called("sample"), *table.called("length")]
    others = [
        c
        for c in table.columns
        if c.role in (*TIMES, "sample", "length", *GROUPS) or c in named or _unheaded_years(c)
    ]
    # A total of months has no day or date of its own.
    others = [
        c for c in others if c is not column and (c is year or _labels_totals(c, column, totals))
    ]
    keys = list(zip(*(c.cells for c in others), [0] * len(table.lines), strict=True))
    wanted = [(cell in totals) == (column.role in (*GROUPS, "")) for cell in column.cells]
    covered = set(compress(keys, wanted))
    table.keep(first or key not in covered for first, key in zip(wanted, keys, strict=True))
    note = tr("The totals in {column!r} were not added to their parts.", column=column.name)
    table.notes.append(note)
    return True


def _sum_of_the_rest(table: Table, column: Column, year: Column | None) -> set[Cell]:
    """The group whose catch is that of two or more others in every year, whatever its label."""
    years = [year] if year else table.having("year")
    catches = table.called("catch") or [c for c in table.columns if c.role == "catch"]
    if column.role not in (*GROUPS, "") or not (years and catches):
        return set()
    if (catch := table.peek(catches[0])) is None:
        return set()
    keys = [np.array(each.cells, dtype=object) for each in (years[0], column)]
    sums = pd.Series(catch).groupby(keys, sort=False).sum().unstack(fill_value=0)
    largest = sums.sum().idxmax()
    rest = sums.drop(columns=largest)
    several = (rest > 0).sum(axis=1) > 1
    adds_up = np.allclose(sums[largest], rest.sum(axis=1), 0.01, 1e-9)
    return {largest} if adds_up and several.sum() >= FEWEST_YEARS else set()


def _unheaded_years(column: Column) -> bool:
    return not column.role and not column.heading.isdecimal() and column.holds_years(since=1900)


def _labels_totals(other: Column, column: Column, totals: set[Cell]) -> bool:
    return any(a != "" for a, b in zip(other.cells, column.cells, strict=True) if b in totals)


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
