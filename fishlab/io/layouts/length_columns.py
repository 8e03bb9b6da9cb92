"""Which column of a table holds the lengths, and which the numbers of fish."""

import re

import numpy as np

from fishlab.io.layouts.catches import total_among
from fishlab.io.layouts.classes import is_ladder, labels_of
from fishlab.io.layouts.groups import GROUPS
from fishlab.io.layouts.length_tables import SAMPLE_ROLES, holds_years, is_longitude
from fishlab.io.layouts.table import Column, Table, answers, headed
from fishlab.io.parsing.times import dates_of, month_of, year_of
from fishlab.io.parsing.words import SUMMARY, plain
from fishlab.io.questions import ReadingQuestion
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.require import listing

_MIDPOINT = re.compile("marca|mid|punto medio")
# Fork, standard, carapace and mantle lengths give way to the total length.
_OF_A_PART = re.compile(r"(l[hfcem]|[scm]l|ldm|long h|standard|mantle|carapace)\b")
_VAGUE = re.compile("(n|no|nro|num|number|numero)$")


def length_column(table: Table) -> tuple[Column | None, Column | None]:
    """The column of lengths, and that of the upper limits if those are lower limits."""
    if "length" in table.request.columns:
        return table.one("length", []), None
    named = [
        column
        for column in table.having("length")
        # "Length 2019" names a sample.
        if not is_longitude(column, table) and not re.search(r" \d+$", plain(column.heading))
    ]
    named = [c for c in named if np.isfinite(labels_of(c)).sum() * 2 > len(c.sample)] or named
    if any(map(holds_years, named)):
        raise ask_for_length(table)
    distinct = {tuple(column.cells): column for column in reversed(named)}
    named = [column for column in named if column in distinct.values()]
    limits = [c for c in table.columns if c.role in ("", "length") and is_ladder(labels_of(c))]
    lower, upper = ([c for c in limits if c.aspect == end] for end in ("lower", "upper"))
    if len(named) > 1 or lower:
        marks = [column for column in named if _MIDPOINT.match(plain(column.heading))]
        named = marks or [column for column in named if not column.numbers_rows] or named
        if lower and not marks:
            return lower[0], next(iter(upper), None)
    exact = headed("length", named)
    named = [column for column in named if not _OF_A_PART.match(plain(column.heading))] or named
    if len(exact or named) > 1:
        raise table.which("length", named, **{tr("Each is a sample"): {"layout": "raw"}})
    return next(iter(exact or named), None), None


def ask_for_length(table: Table) -> Exception:
    free = [c for c in table.columns if c.is_numeric and not holds_years(c)]
    question = tr(
        "{file} has no column that clearly holds lengths; its headings are: {found}.",
        file=table.name,
        found=table.headings,
    )
    return ReadingQuestion(question, answers("length", free))


def names_a_sample(column: Column) -> bool:
    """Whether a heading is a year, a date, a month, a sex or a fleet."""
    dated = any(year_of(c) or month_of(c) or any(dates_of(c)) for c in column.levels)
    return (
        dated
        or column.role == "fleet"
        or bool(re.search(r"\b(19|20)\d\d\b", plain(column.heading)))
    )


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
    shares = [column for column in derived if "cum" not in plain(column.heading)]
    free = [column for column in free if column not in derived] or shares
    parts = [column for column in free if not SUMMARY.match(plain(column.heading))] or free
    parts = [column for column in parts if column.role != "total"] or parts
    total = total_among(table, parts) if length and len(parts) < 50 else None
    return [c for c in parts if c is not total or names_a_sample(c)]


def _is_derived(table: Table, column: Column, columns: list[Column]) -> bool:
    """Whether a column is a class limit, or the error, share or running sum of another."""
    if column.aspect in ("error", "share") or (column.aspect and is_ladder(labels_of(column))):
        return True
    before = columns[max(0, columns.index(column) - 3) : columns.index(column)]
    unnamed = not column.heading or column.heading.isdecimal()
    if names_a_sample(column) or unnamed or (values := table.peek(column)) is None:
        return False
    counts = [np.nan_to_num(each) for each in map(table.peek, before) if each is not None]
    forms = [each.cumsum() for each in counts]
    forms += [whole * each / each.sum() for each in counts if each.any() for whole in (1, 100)]
    return any(np.allclose(values, form, 0.01, 0.005 * form.max()) for form in forms)


def samples_in_disguise(table: Table, length: Column) -> None:
    """Beside lengths that each stand once, "Port A" and "Port B" head samples, not ports."""
    if len(set(length.cells)) == len(length.cells) and is_ladder(labels_of(length)):
        described = [
            column
            for column in table.having(*SAMPLE_ROLES, *GROUPS, "trait")
            if column.is_numeric and " " in plain(column.heading) and not holds_years(column)
        ]
        roles = [column.role for column in described]
        for column in described:
            if roles.count(column.role) > 1 or names_a_sample(column) or column.role in GROUPS:
                column.role = ""


def _numbers_rows(column: Column, length: Column | None) -> bool:
    unnamed = not column.heading or _VAGUE.match(plain(column.heading))
    before = column.position < (length.position if length else 2)
    return bool(unnamed and before and column.numbers_rows)


def count_columns(table: Table, length: Column, lengths: Array) -> list[Column]:
    """In a long table, the columns whose sum is the number of fish; none if each row is one."""
    if "count" in table.request.columns:
        if len(named := table.called("count")) < len(table.request.named("count")):
            raise table.lacking(["count"])
        return named
    tabulated, counts, unsure = is_tabulated(lengths), [], []
    for column in (c for c in table.having("count", "catch") if c.is_numeric):
        vague = _VAGUE.match(plain(column.heading))
        if vague and column.runs_on and not (tabulated and column.position > length.position):
            unsure += [column] if tabulated and len(lengths) > 5 else []
        elif column.role == "catch" and not re.search(
            r"(no?|num\w*|ind\w*)$", plain(column.heading)
        ):
            unsure.append(column)
        elif (
            vague and not tabulated and table.having("weight", "trait") and _is_large(table, column)
        ):
            raise _ask_for_count(table, [column])
        else:
            counts.append(column)
    exact = headed("count", counts)
    totals = [column for column in counts if column.is_total]
    if len(best := exact or totals or counts) > 1:
        if total := total_among(table, counts):
            return [total]
        raise table.which("count", counts)
    if parts := best or [c for c in table.having("fleet") if c.is_numeric]:
        return parts if best else table.having("total")[:1] or parts
    unsure += [
        c for c in table.having("", "total") if c.is_numeric and not _numbers_rows(c, length)
    ]
    unsure += [c for c in table.columns if c.aspect == "share" and c.is_numeric]
    traits = table.having("trait", "weight") if len(lengths) > 7 else []
    if tabulated and (unsure or [column for column in traits if column.is_numeric]):
        raise _ask_for_count(table, unsure + traits)
    if whole := [c.name for c in unsure if _could_count(table, c) and not c.runs_on]:
        table.doubts.append(
            tr(
                "Each row was read as one fish. If one of these columns counts fish, name it as "
                "the count: {columns}.",
                columns=listing(whole),
            )
        )
    return []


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
