"""Which columns of a table make up its catch."""

import re

import numpy as np

from fishlab.io.layouts.column import Column
from fishlab.io.layouts.headings import unknown_words
from fishlab.io.layouts.summaries import total_among, without_statistics
from fishlab.io.layouts.table import Table, headed
from fishlab.io.parsing.numbers import readings
from fishlab.io.parsing.times import month_of
from fishlab.io.parsing.units import names_unit, without_unit
from fishlab.io.parsing.words import HARVEST, PART_OF_CATCH, ROLES, role_of
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.require import listing


def catch_columns(table: Table, *, said: bool, summed: bool) -> list[Column]:
    """The total, or else the columns to sum; none if the table holds no catch.

    ``said`` is whether a title or the file's name speaks of catches, and ``summed`` whether the
    columns of such a file are fleets whatever their names.
    """
    if "catch" in table.request.columns:
        return table.called("catch")
    catches = table.having("catch") or [
        c for c in table.columns if c.role == "catch" and c.aspect in ("lower", "upper")
    ]
    catches = [c for c in catches if c.is_numeric or any(map(readings, c.sample))] or catches
    catches, parts = without_statistics(table, catches), possible_parts(table)
    if not catches and len(harvests := [c for c in parts if _is_harvest(c)]) == 1 and not said:
        return harvests
    if not catches and any(column.is_called("measure") for column in table.columns):
        return [column for column in parts if column.is_called("value")]  # FAO's long tables.
    if not catches and not (said and parts):
        return []
    fleets = [column for column in parts if column.role]
    for addends in (catches + parts, catches + fleets, catches):
        if (total := total_among(table, addends)) and (total.is_total or total in catches):
            return [total]
    candidates = _rivals(catches, parts) if catches else parts
    if len(candidates) == 1:
        return candidates
    if not any(c.is_total for c in candidates) and (summed or all(map(_is_fleet, candidates))):
        return candidates
    raise table.which("catch", candidates, **sum_answer(table, candidates))


def _rivals(catches: list[Column], parts: list[Column]) -> list[Column]:
    """The columns between which the headings cannot decide."""
    totals = [column for column in catches if column.is_total]
    bare = [column for column in catches if not _qualifier(column)]
    exact = headed("catch", bare)
    if len(totals) == 1:
        return totals
    if len(exact or bare) == 1 and (exact or len(catches) == 1):
        return [*(exact or bare), *(column for column in parts if column.role == "total")]
    # "Catch of octopus" is not a part of the catch, as "Catch north" may be.
    partial = (
        len(catches) > 1 or _is_fleet(catches[0]) or PART_OF_CATCH.search(_qualifier(catches[0]))
    )
    return catches + [c for c in parts if c.role in ("fleet", "total") or (partial and not c.role)]


def possible_parts(table: Table) -> list[Column]:
    """Columns of numbers that may be fleets, or their total."""
    free = table.having("fleet", "total", "discards", "")
    free = [c for c in free if c.is_numeric and (c.heading or not c.runs_on)]
    return without_statistics(table, sorted(free, key=lambda column: column.position))


def _is_harvest(column: Column) -> bool:
    return re.fullmatch(HARVEST, " ".join(unknown_words(column))) is not None


def sum_answer(table: Table, columns: list[Column]) -> dict[str, dict[str, object]]:
    total = total_among(table, columns)
    names = [column.name for column in columns if not column.is_total and column is not total]
    return {tr("Their sum"): {"columns": {"catch": names}}} if len(names) > 1 else {}


def _qualifier(column: Column) -> str:
    """What a heading adds to the word for catch, such as a fleet."""
    words = " ".join(without_unit(str(level)) for level in column.levels)
    return " ".join(re.sub(rf"\b({ROLES['catch']}|anual|annual|total)\b", "", words).split())


def _is_fleet(column: Column) -> bool:
    names = [_qualifier(column), column.words.removeprefix("catch ")]
    return any(role_of(n) == "fleet" or month_of(n) or re.fullmatch("[qt][1-4]", n) for n in names)


def summed_catch(table: Table, columns: list[Column]) -> Array:
    """Their sum, in the unit of the first."""
    if len(columns) == 1:
        return table.numbers(columns[0])
    values = np.array([in_unit_of(table, column, table, columns[0]) for column in columns])
    names = listing((column.name for column in columns), 12)
    table.notes.append(tr("The catch is the sum of: {columns}.", columns=names))
    return np.where(np.isnan(values).all(axis=0), np.nan, np.nansum(values, axis=0))


def in_unit_of(table: Table, column: Column, other: Table, model: Column) -> Array:
    """A column's numbers in the unit of ``model``, if both headings name one."""
    values = table.numbers(column)
    brackets = [re.findall(r"[(\[].*?[)\]]", each.heading.lower()) for each in (column, model)]
    if column is model or (brackets[0] == brackets[1] and any(brackets)):
        return values
    if not (names_unit(column.heading) or names_unit(model.heading) or table.request.units):
        return values
    own = table.unit(column)
    wanted = other.unit(model) if own else None
    if not own or not wanted or own == wanted:
        return values
    if own.weight != wanted.weight:
        raise input_error(
            "{file}: of {first!r} and {second!r}, one is a weight and the other a number. Give "
            "them one unit.",
            file=table.name,
            first=model.name,
            second=column.name,
        )
    table.notes.append(
        tr(
            "Column {column!r} was converted to the unit of {other!r}.",
            column=column.name,
            other=model.name,
        )
    )
    return values * own.size / wanted.size
