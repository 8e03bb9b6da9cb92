"""Reading one fishing season."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.errors import attempt
from fishlab.io.account import shown, with_account
from fishlab.io.layouts import groups
from fishlab.io.layouts.blocks import (
    find_tables,
    first_table,
    only_sheet,
    only_table,
    report_unread,
)
from fishlab.io.layouts.catches import possible_parts
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.headings import vet
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.steps import STEP_ROLES, season_steps
from fishlab.io.layouts.summaries import total_among
from fishlab.io.layouts.summary_rows import drop_summary_rows
from fishlab.io.layouts.table import Table, in_file
from fishlab.io.parsing.grid import Grid, read_grids
from fishlab.io.parsing.units import Unit, names_unit, unit_of
from fishlab.io.parsing.words import CATCH_NOT_WEIGHED, CAUGHT, GROUPS, MEAN_WEIGHT, roles_mentioned
from fishlab.io.questions import NoTableError
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.tables.season import FLEET_COLUMNS, check_season

KEYS = ["step", *FLEET_COLUMNS, *(f"{name}2" for name in FLEET_COLUMNS), "mean_weight_sd"]
TRIPS = re.compile(r"(trips|viajes|viagens|mareas|hauls|lances|sets|tows)$")
GRAM, KILOGRAM = Unit(1, True), Unit(1000, True)


def read_season(
    source: Any,
    *,
    columns: Mapping[str, str | None] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    select: Mapping[str, Any] | str | None = None,
    units: Mapping[str, str] | None = None,
    day_first: bool | None = None,
) -> pd.DataFrame:
    """Read a table with one row for each day, week or month of a season.

    Steps may be numbers, dates or names of months, and keep counting across New Year. A heading
    that names another unit, such as "Captura (t)" or "Catch (thousands)", is converted.

    Parameters
    ----------
    source, columns, sheet, decimal, encoding, select, units
        As for `read_series`.
    day_first : bool, optional
        Whether 01/02/2020 is in February; needed only if the dates do not show it.

    Returns
    -------
    DataFrame
        ``step``, ``effort``, ``catch`` (kg) and ``mean_weight`` (g); a second fleet's end in 2.
        A catch counted in individuals needs no weights: it stays so, and ``mean_weight`` is empty.
        ``attrs["step"]`` is "day", "week" or "month", by the heading; pass it to `depletion`.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.read_season("Semana;Esfuerzo;Captura (t);Peso medio\\n31;80;254,5;620\\n32;0;0;")
       step  effort     catch  mean_weight
    0    31    80.0  254500.0        620.0
    1    32     0.0       0.0          NaN
    """
    request = Request(columns, select, units, decimal)
    order = None if day_first is None else require.flag("day_first", day_first)
    return shown(season_from(read_grids(source, sheet, encoding), request, order))


def season_from(grids: list[Grid], request: Request, day_first: bool | None = None) -> pd.DataFrame:
    request.check_keys(KEYS)

    def read(grid: Grid) -> pd.DataFrame:
        tables = find_tables(grid, request, (*STEP_ROLES, "effort", "catch"))
        tables = tables or [first_table(grid, request)]
        whole = [table for table in tables if not _lacking(table)]
        if not whole:
            lacking = _lacking(tables[0])
            error = tables[0].lacking(lacking, 4 - len(lacking))
            raise _why_weights(tables[0], error) if lacking == ["mean_weight"] else error
        table = only_table(whole)
        report_unread(table, [other for other in tables if other not in whole])
        return _season(table, day_first)

    return only_sheet(grids, read)


def _why_weights(table: Table, error: NoTableError) -> NoTableError:
    question = tr(
        "{problem} A catch by weight needs one to become a number of animals; the same value in "
        "each row will do.",
        problem=error.question,
    )
    units = {column.name: "individuals" for column in _catches(table)}
    counted = (
        {} if any(map(names_unit, units)) else {tr("The catch is in individuals"): {"units": units}}
    )
    return error.extended(question, counted)


def _candidates(table: Table, name: str) -> list[Column]:
    if name == "step":
        return table.having(*STEP_ROLES)
    named = [column for key in table.request.columns for column in table.called(key)]
    found = [c for c in table.having(name.removeprefix("mean_")) if c not in named]
    if name == "effort":  # Elsewhere, "Trips" may only number them.
        return found or [c for c in table.having("identifier") if TRIPS.match(c.words)]
    if name == "mean_weight":
        return [column for column in found if MEAN_WEIGHT.search(column.words)] or found
    # The same catch is often given twice: by weight, and in thousands of animals.
    weighed = [c for c in found if not CATCH_NOT_WEIGHED.search(c.words)]
    counted = [c for c in table.having("count") if name == "catch" and CAUGHT.search(c.words)]
    return weighed or found or counted


def _lacking(table: Table) -> list[str]:
    lacking = [
        name
        for name in ("step", *FLEET_COLUMNS)
        if not (table.called(name) if name in table.request.columns else _candidates(table, name))
    ]
    return [name for name in lacking if name != "mean_weight" or not _needs_no_weight(table)]


def _catches(table: Table) -> list[Column]:
    return table.called("catch") + table.called("catch2") or _candidates(table, "catch")


def _needs_no_weight(table: Table) -> bool:
    """Whether every catch is a number of animals, by its unit or because the user says so."""
    unweighed = table.request.columns.get("mean_weight", "") is None
    units = [attempt(table.unit, column) for column in _catches(table)]
    counted = [not unit.weight if isinstance(unit, Unit) else unweighed for unit in units]
    return bool(counted) and all(counted) and not table.request.named("mean_weight")


def _fleet_columns(table: Table) -> dict[str, Column]:
    """Two efforts and two catches are two fleets, which may share one mean weight."""
    found = {name: _candidates(table, name) for name in FLEET_COLUMNS}
    counts = [
        len(found[name]) + len(table.called(name) + table.called(f"{name}2"))
        for name in ("effort", "catch")
    ]
    two = (counts == [2, 2] and not table.called("effort") + table.called("catch")) or bool(
        table.called("effort2") or (counts[0] > 1 and any(map(_is_second, found["effort"])))
    )
    if not two and "catch" not in table.request.columns and possible_parts(table):
        found["catch"] = _whole_catch(table, found["catch"])
    chosen: dict[str, Column] = {}
    for name, columns in found.items():
        if two:
            columns = _in_fleet_order(columns, chosen.get("effort2"))
            last = columns[-1:] if len(columns) <= 2 else columns
            if second := table.one(f"{name}2", last or table.called(name)):
                chosen[f"{name}2"] = vet(table, f"{name}2", second, ask=False)
            columns = [column for column in columns if column is not second] or columns
        if first := table.one(name, columns):
            chosen[name] = vet(table, name, first, ask=not two)
    spreads = [c for c in table.columns if c.role == "weight" and c.aspect == "error"]
    spreads = [column for column in spreads if "cv" not in column.words.split()]
    if spread := table.one("mean_weight_sd", spreads[:1]):
        chosen["mean_weight_sd"] = spread
    return {key: chosen[key] for key in KEYS if key in chosen}


def _whole_catch(table: Table, catches: list[Column]) -> list[Column]:
    """One fleet's catch must not pass for that of all."""
    parts = possible_parts(table)
    total = total_among(table, catches + parts)
    return [total] if total else catches + [c for c in parts if c.role in ("fleet", "total")]


def _is_second(column: Column) -> bool:
    return bool(re.search(r"2( [a-z]+)?$", column.words))


def _in_fleet_order(columns: list[Column], effort2: Column | None) -> list[Column]:
    """The second fleet's is the one that ends in 2, or shares most words with its effort."""
    words = set(effort2.words.split()) if effort2 else set()
    return sorted(columns, key=lambda c: (_is_second(c), len(words & {*c.words.split()})))


def _season(table: Table, day_first: bool | None) -> pd.DataFrame:
    drop_summary_rows(table, GROUPS)
    chosen = _fleet_columns(table)
    table.take(*chosen.values())
    selected = groups.select_rows(table, strict=False)
    groups.one_stock(table)
    step, steps, length = season_steps(table, selected, day_first)
    values = {"step": steps}
    weighed = any(column.sample for name, column in chosen.items() if name.startswith("mean_w"))
    for name, column in sorted(chosen.items(), key=lambda item: item[0].startswith("catch")):
        if name.startswith("effort"):
            values[name] = table.effort(column)
        elif name.startswith("catch"):
            weights = values.setdefault(name.replace("catch", "mean_weight"), np.nan * steps)
            unit = _unit_in_title(table)
            values[name] = (
                _converted(table, column, KILOGRAM, weights, unit)
                if weighed
                else _in_individuals(table, column, unit)
            )
        else:
            usual = table.unit(chosen["mean_weight"]) if name.endswith("_sd") else None
            values[name] = _converted(table, column, GRAM, None, usual)
    if weighed and not table.unit(chosen["mean_weight"]) and not (values["mean_weight"] >= 3).any():
        table.warnings.append(
            tr(
                "{column!r} names no unit and was read as grams, which makes very small animals. "
                "If it is in kg, add (kg) to its heading.",
                column=chosen["mean_weight"].name,
            )
        )
    with in_file(table.name):
        season = check_season(pd.DataFrame(values)).table
    headings = {name: column.name for name, column in ({"step": step} | chosen).items()}
    return with_account(season, [table], headings, step=length)


def _in_individuals(table: Table, column: Column, usual: Unit | None) -> Array:
    unit = table.unit(column) or usual or Unit(1, False)
    if unit.weight:
        raise input_error(
            "{file}: {column!r} is a weight, and the mean weights that would turn it into animals "
            "are empty. Fill them in; one value for all steps will do.",
            file=table.name,
            column=column.name,
        )
    table.notes.append(tr("With no mean weight, {column!r} counts animals.", column=column.name))
    return table.numbers(column) * unit.size


def _unit_in_title(table: Table) -> Unit | None:
    """As in "Landings, in tonnes". A title has other words too, so only a plain unit counts."""
    found = re.search(r"(?i)\b(?:en|in) ([a-z ]+)\W*$|\(([^)]*)\)", table.title)
    unit = found and "catch" in roles_mentioned(table.title) and (found[1] or found[2])
    with suppress(ValueError):
        return unit_of(unit) if unit and names_unit(unit) else None
    return None


def _converted(
    table: Table, column: Column, wanted: Unit, grams_each: Array | None, usual: Unit | None = None
) -> Array:
    """A column in the ``wanted`` unit. Animals are weighed by ``grams_each``."""
    values, unit = table.numbers(column), table.unit(column) or usual or wanted
    if unit == wanted:
        return values
    if not unit.weight and grams_each is None:
        raise input_error(
            "{file}, column {column!r}: a mean weight needs a unit of weight, such as (g).",
            file=table.name,
            column=column.name,
        )
    name = "g" if wanted == GRAM else "kg"
    table.notes.append(
        tr("Column {column!r} was converted to {unit}.", column=column.name, unit=name)
    )
    values = values * (unit.size / wanted.size)
    if grams_each is None or unit.weight:
        return values
    return np.where(values == 0, 0, values * grams_each)
