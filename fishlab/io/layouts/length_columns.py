"""Which column of a table holds the lengths, and which the numbers of fish."""

import re

import numpy as np

from fishlab.io.layouts.classes import is_ladder, labels_of
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.headings import unknown_words, vet
from fishlab.io.layouts.length_tables import SAMPLE_ROLES, holds_years, is_longitude
from fishlab.io.layouts.summaries import (
    is_share_or_running_sum,
    is_summary,
    total_among,
    without_statistics,
)
from fishlab.io.layouts.table import Table, answers, headed
from fishlab.io.parsing.times import dates_of, month_of, year_of
from fishlab.io.parsing.words import (
    BARE_NUMBER,
    CATCH_IN_NUMBERS,
    GROUPS,
    MIDPOINT,
    ONE_FISH,
    PARTIAL_LENGTH,
)
from fishlab.io.questions import ReadingQuestion
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.require import listing

MOST_TRAITS = 5


def length_column(table: Table) -> tuple[Column | None, Column | None]:
    """The column of lengths, and that of the upper limits if those are lower limits."""
    if "length" in table.request.columns:
        return table.one("length", []), None
    named = [
        column
        for column in table.having("length")
        # "Length 2019" names a sample.
        if not is_longitude(column, table) and not re.search(r" \d+$", column.words)
    ]
    named = [c for c in named if np.isfinite(labels_of(c)).sum() * 2 > len(c.sample)] or named
    if any(map(holds_years, named)):
        raise ask_for_length(table)
    distinct = {tuple(column.cells): column for column in reversed(named)}
    named = [column for column in named if column in distinct.values()]
    limits = [c for c in table.columns if c.role in ("", "length") and is_ladder(labels_of(c))]
    lower, upper = ([c for c in limits if c.aspect == end] for end in ("lower", "upper"))
    if len(named) > 1 or lower:
        marks = [column for column in named if MIDPOINT.match(column.words)]
        named = marks or [column for column in named if not column.numbers_rows] or named
        if lower and not marks:
            return lower[0], next(iter(upper), None)
    exact = headed("length", named)
    named = [column for column in named if not PARTIAL_LENGTH.match(column.words)] or named
    if len(exact or named) > 1:
        raise table.which("length", named, **{tr("Each is a sample"): {"layout": "raw"}})
    length = next(iter(exact or named), None)
    return length and vet(table, "length", length, ask=not is_ladder(labels_of(length))), None


def ask_for_length(table: Table) -> Exception:
    free = [c for c in table.columns if c.is_numeric and not holds_years(c)]
    unnamed = [
        c for c in free if re.fullmatch(r"([a-z]{1,3} ?\d+)?", c.words) and _could_count(table, c)
    ]
    if len(unnamed) > MOST_TRAITS and any(map(holds_years, table.columns)):
        return input_error(
            "{file} seems to have a sample in each row and a length class in each column, but no "
            "labels for the classes. Add a row of headings, with Year over the years, Month over "
            "any months, and its length over each class.",
            file=table.name,
        )
    after_years = [c.position + 1 for c in table.columns if holds_years(c)]
    months = [c for c in unnamed if c.position in after_years and labels_of(c).max() <= 12]
    free = [c for c in free if c.role in ("", "length", "total", "fleet") and not c.numbers_rows]
    free = [column for column in free if column not in months]
    question = tr(
        "{file} has no column that clearly holds lengths; its headings are: {found}.",
        file=table.name,
        found=table.headings,
    )
    return ReadingQuestion(question, answers("length", free))


def names_a_sample(column: Column) -> bool:
    """Whether a heading is a year, a date, a month, a sex or a fleet."""
    dated = any(year_of(c) or month_of(c) or any(dates_of(c)) for c in column.levels)
    return dated or column.role == "fleet" or bool(re.search(r"\b(19|20)\d\d\b", column.words))


def is_tabulated(lengths: Array) -> bool:
    """Whether rows step through classes, as a frequency table's do and a list of fish's do not."""
    steps = np.diff(lengths[~np.isnan(lengths)])
    if len(steps) < 2 or not steps.any():
        return False
    ordered = max((steps > 0).mean(), (steps < 0).mean()) > 0.75
    return bool(
        ordered and np.isclose(np.abs(steps), np.abs(steps[steps != 0]).min(), 0.01).mean() > 0.4
    )


def sample_columns(table: Table, length: Column | None) -> list[Column]:
    """The columns of counts or measurements, without totals, shares, remarks and row numbers."""
    if "count" in table.request.columns and table.called("count"):
        return table.called("count")
    free = [
        column
        for column in table.columns
        if not column.used
        and column is not length
        and (column.is_numeric or not column.sample or re.search(r"[\d#=]", str(column.sample)))
        and not _numbers_rows(column, length)
        and (
            column.role in ("", "count", "total", "catch", "sample")
            or names_a_sample(column)
            or (length is None and column.role == "length")
        )
    ]
    derived = [column for column in free if _is_derived(table, column, free)]
    shares = [column for column in derived if "cum" not in column.words]
    free = [column for column in free if column not in derived] or shares
    free = without_statistics(table, free)
    parts = [column for column in free if not is_summary(column.heading)] or free
    parts = [column for column in parts if column.role != "total"] or parts
    total = total_among(table, parts) if length and len(parts) < 50 else None
    spans = [c for c in parts if re.search(r"\d{4}\D+\d\d", c.heading)]
    return [c for c in parts if c is not total or (names_a_sample(c) and spans != [c])]


def _is_derived(table: Table, column: Column, columns: list[Column]) -> bool:
    """Whether a column is a class limit, or the error, share or running sum of another."""
    if column.aspect in ("error", "share") or (column.aspect and is_ladder(labels_of(column))):
        return True
    before = columns[max(0, columns.index(column) - 3) : columns.index(column)]
    unnamed = column.heading.isdecimal() or not any(other.heading for other in columns)
    return not (names_a_sample(column) or unnamed) and is_share_or_running_sum(
        table, column, before
    )


def disguised_samples(table: Table, length: Column) -> list[Column]:
    """Beside lengths that each stand once, "Port A" and "Port B" head samples, not ports."""
    if len(set(length.cells)) < len(length.cells) or not is_ladder(labels_of(length)):
        return []
    described = [
        column
        for column in table.having(*SAMPLE_ROLES, *GROUPS, "trait")
        if column.is_numeric and not holds_years(column)
        if " " in column.words or (column.role == "place" and len(set(column.cells)) > 2)
    ]
    roles = [column.role for column in described]
    return [
        c for c in described if roles.count(c.role) > 1 or names_a_sample(c) or c.role in GROUPS
    ]


def _numbers_rows(column: Column, length: Column | None) -> bool:
    unnamed = not column.heading or BARE_NUMBER.match(column.words) or column.words in ONE_FISH
    before = column.position < (length.position if length else 2)
    return bool(unnamed and before and column.numbers_rows)


def count_columns(table: Table, length: Column, lengths: Array) -> list[Column]:
    """In a long table, the columns whose sum is the number of fish; none if each row is one."""
    if "count" in table.request.columns:
        return table.all_called("count")
    counts, unsure = _headed_as_counts(table, length, lengths)
    if len(best := headed("count", counts) or [c for c in counts if c.is_total] or counts) == 1:
        return best
    if counts:
        if total := total_among(table, counts):
            return [total]
        raise table.which("count", counts)
    if fleets := [column for column in table.having("fleet") if column.is_numeric]:
        return table.having("total")[:1] or fleets
    _check_one_fish_each(table, length, lengths, unsure)
    return []


def _headed_as_counts(
    table: Table, length: Column, lengths: Array
) -> tuple[list[Column], list[Column]]:
    """Those that count fish, and those that only may. A bare "N" can also number rows or fish."""
    tabulated, counts, unsure = is_tabulated(lengths), [], []
    for column in (c for c in table.having("count", "catch") if c.is_numeric):
        bare = BARE_NUMBER.match(column.words)
        if bare and column.runs_on and not (tabulated and column.position > length.position):
            unsure += [column] if tabulated and len(lengths) > 5 else []
        elif column.role == "catch" and not CATCH_IN_NUMBERS.search(column.words):
            unsure.append(column)
        elif unknown_words(column) or (
            bare and not tabulated and table.having("weight", "trait") and _is_large(table, column)
        ):
            raise _ask_for_count(table, [column])
        else:
            counts.append(column)
    return counts, unsure


def _check_one_fish_each(
    table: Table, length: Column, lengths: Array, unsure: list[Column]
) -> None:
    """Ask, or warn, if some column could be the count after all."""
    unnamed = [
        c for c in table.having("", "total") if c.is_numeric and not _numbers_rows(c, length)
    ]
    shares = [c for c in table.columns if c.aspect == "share" and c.is_numeric]
    unsure = unsure + unnamed + shares
    traits = table.having("trait", "weight") if len(lengths) > 7 else []
    if is_tabulated(lengths) and (unsure or any(column.is_numeric for column in traits)):
        raise _ask_for_count(table, unsure + traits)
    if whole := [c.name for c in unsure if _could_count(table, c) and not c.runs_on]:
        table.warnings.append(
            tr(
                "Each row was read as one fish. If one of these columns counts fish, name it as "
                "the count: {columns}.",
                columns=listing(whole),
            )
        )


def _is_large(table: Table, column: Column) -> bool:
    values = table.peek(column)
    return values is not None and bool(np.nanmedian(values) > 3)


def _could_count(table: Table, column: Column) -> bool:
    values = table.peek(column)
    return values is not None and bool(np.all((values >= 0) & (values % 1 == 0)))


def _ask_for_count(table: Table, columns: list[Column]) -> Exception:
    question = tr(
        "{file}: each row may be one fish, or one of these columns may be the count: {columns}.",
        file=table.name,
        columns=listing(column.name for column in columns),
    )
    one_each = {tr("One fish in each row"): {"columns": {"count": None}}}
    return ReadingQuestion(question, answers("count", columns) | one_each)
