"""Reading a yearly series of catch and abundance."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fishlab.io.account import shown, with_account
from fishlab.io.layouts import groups
from fishlab.io.layouts.blocks import only_sheet, only_table, report_unread
from fishlab.io.layouts.catches import catch_columns, possible_parts, sum_answer
from fishlab.io.layouts.series_tables import (
    file_contents,
    mentioned,
    own_years,
    refuse_endless,
    series_tables,
    years_of,
)
from fishlab.io.layouts.table import Column, Request, Table, answers, in_file
from fishlab.io.layouts.yearly import INDEX_KEYS, Index, Yearly
from fishlab.io.parsing.admb import is_dat, read_production_dat
from fishlab.io.parsing.grid import Grid, read_grids, several
from fishlab.io.parsing.words import roles_mentioned
from fishlab.io.questions import NoTableError
from fishlab.language import tr
from fishlab.require import listing
from fishlab.tables.series import MAX_INDICES, check_series

KEYS = ["year", "catch", "index", "effort", "biomass", "biomass_se", "index_se"]
KEYS += [key + ending for key in INDEX_KEYS[1:] for ending in ("", "_se")]


def read_series(
    source: Any,
    *,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    select: Mapping[str, Any] | str | None = None,
    units: Mapping[str, str] | None = None,
) -> pd.DataFrame:
    """Read catches and abundance by year, in English or Spanish.

    Years may run down or across; months, trips and fleets are summed. Where a file has two
    plausible readings, the error gives the argument for each.

    Parameters
    ----------
    source : path, upload or pasted text; or a list of them, to join by year
        CSV, TSV, .xlsx, .xls or .ods; or a .dat file in the ADMB layout of Roa-Ureta (2023),
        whose change year goes to ``attrs["change_year"]``.
    columns : dict, optional
        Headings that are not recognised, such as ``{"catch": "Pulpo (t)"}``. A list of catches
        is summed, and None says that there is no such column.
    sheet : str or int, optional
        A sheet's name or position from 0; needed only if several hold a series.
    decimal : {".", ","}, optional
        Needed only when the numbers do not show it.
    encoding : str, optional
    select : dict, optional
        The rows to read, such as ``{"Stock": "uno"}``. A list of values, or "all", sums them.
    units : dict, optional
        The unit of a column whose heading does not give a known one: ``{"Biomasa": "t"}``.

    Returns
    -------
    DataFrame
        ``year`` and ``catch`` and, if present, ``index``, ``biomass`` and ``biomass_se``.
        Further indices are ``index2``, ``index3`` and so on, and ``index_se``, ``index2_se``…
        their errors on the log scale. ``attrs`` holds the ``headings`` that were used, ``notes``
        on what was converted or set aside, and ``doubts``, which a fit repeats as warnings.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.read_series("Año;Desembarques (t)\\n2011;18,2\\n2010;4,7")
       year  catch
    0  2010    4.7
    1  2011   18.2
    """
    if is_dat(source):
        return shown(series_from_dat(source, encoding))
    request = Request(columns, select, units, decimal)
    files = [read_grids(each, sheet, encoding, refuse_endless) for each in several(source)]
    return shown(series_from(files, request))


def series_from_dat(source: Any, encoding: str | None) -> pd.DataFrame:
    table = read_production_dat(source, encoding)
    series = check_series(table)
    series.attrs = table.attrs
    return series


def series_from(files: list[list[Grid]], request: Request) -> pd.DataFrame:
    """The series in one file's sheets, or in several files together."""
    request.check_keys(KEYS)
    if len(files) == 1:
        return only_sheet(files[0], lambda grid: _one_sheet(series_tables(grid, request)))
    tables = [only_sheet(grids, lambda g: only_table(series_tables(g, request))) for grids in files]
    return _joined(tables, file_contents(tables))


def _one_sheet(tables: list[Table]) -> pd.DataFrame:
    """A table of catches, and any tables of indices above or below it."""
    named = [t for t in tables if t.having("catch") or t.called("catch")]
    named += [t for t in tables if t not in named and roles_mentioned(t.title) == {"catch"}]
    main = only_table(named or tables)
    beside = [
        t for t in tables if t is not main and len(named) == 1 and t.having("index", "biomass")
    ]
    report_unread(main, [table for table in tables if table not in (*named, main, *beside)])
    main.doubts += [] if main is tables[0] else tables[0].doubts
    return _joined([main, *beside], ["main", *["other"] * len(beside)])


def _joined(tables: list[Table], contents: list[str]) -> pd.DataFrame:
    home = tables[contents.index("main" if "main" in contents else "catch")]
    request, alone = home.request, "main" in contents
    years = years_of(home)
    for key in request.columns:
        found = max(len(table.called(key)) for table in tables)
        if found < len(request.named(key)):
            raise home.lacking([key])
    for table in tables:
        for column in (c for key in request.columns for c in table.called(key)):
            column.role = column.role if column.role in ("catch", "index", "date") else "named"
    if not years or not (home.having("catch") or home.called("catch") or possible_parts(home)):
        raise _lacking(home, years)
    groups.check_selected(home, set().union(*(groups.select_rows(t, False) for t in tables)))
    if not (catches := catch_columns(home, not alone or mentioned(home) == {"catch"}, not alone)):
        raise _lacking(home, years)
    for column in catches:
        column.used = True
    parts = []
    for table, content in zip(tables, contents, strict=True):
        groups.one_stock(table)
        parts += [(Yearly(*piece), content) for piece in own_years(table)]
    main = next(part for part, _ in parts if catches[0] in part.table.columns)
    values = {"catch": main.catch(catches)}
    headings = {"year": main.year.name, "catch": " + ".join(column.name for column in catches)}
    indices = _indices(parts, main, catches)
    for key, index in zip(INDEX_KEYS, indices, strict=False):
        values[key], headings[key] = index.values, index.heading
    for part, _ in parts:
        for key, (heading, series) in part.biomass(home, catches[0]).items():
            values[key], headings[key] = series, heading
    table = _with_catch(home, pd.DataFrame(values).sort_index())
    with in_file(home.name):
        series = check_series(table.reset_index(names="year"))
    for key, index in zip(INDEX_KEYS, indices, strict=False):
        if index.errors is not None:
            series[f"{key}_se"] = series["year"].map(index.errors).where(series[key].notna())
            headings[f"{key}_se"] = str(index.errors.name)
    _doubt_unexplained(home, series)
    with_account(series, tables, headings).attrs["notes"] += _separate(indices)
    return series


def _lacking(table: Table, years: list[Column]) -> Exception:
    if years and (table.having("index") or mentioned(table) & {"index", "error"}):
        return NoTableError(
            tr(
                "{file} has no column for catch; its headings are: {found}. If it holds indices "
                "or their errors, give it together with the file of catches.",
                file=table.name,
                found=table.headings,
            ),
            answers("catch", possible_parts(table)),
        )
    if years:
        return table.lacking(["catch"], 1, **sum_answer(possible_parts(table)))
    found = bool(table.having("catch") or table.called("catch"))
    return table.lacking(["year"] if found else ["year", "catch"], found)


def _indices(parts: list[tuple[Yearly, str]], main: Yearly, catches: list[Column]) -> list[Index]:
    """Every index with its errors or, if there is none, the catch per unit of effort."""
    request, found = main.table.request, []
    errors: dict[str, pd.Series] = {}
    for part, content in parts:
        table = part.table
        columns = [column for key in INDEX_KEYS for column in table.called(key)]
        if not request.columns.keys() & set(INDEX_KEYS) or content == "error":
            # pandas and R give this heading to their row numbers.
            columns = [c for c in table.having("index") if c.position > 1 or not c.numbers_rows]
            if content in ("index", "error") and not columns:
                columns = table.having("fleet", "total", "")
                columns = sorted((c for c in columns if c.is_numeric), key=lambda c: c.position)
        elif "index" not in request.columns:
            columns = [c for c in table.having("index") if c not in columns][:1] + columns
        if content == "error":
            for index in part.indices(columns):
                errors[index.heading] = index.values.rename(f"{index.heading} SE")
        else:
            found += part.indices(columns)
    found = [index for index in found if index.values.notna().any()] or found[:1]
    if strangers := errors.keys() - {index.heading for index in found}:
        note = tr("These errors match no index's heading: {names}.", names=listing(strangers))
        main.table.doubts.append(note)
    found = [replace(index, errors=errors.get(index.heading, index.errors)) for index in found]
    if len(found) > MAX_INDICES:
        columns = [c for part, kind in parts for c in part.table.columns if kind != "error"]
        names = {index.heading for index in found}
        raise main.table.which("index", [column for column in columns if column.name in names])
    efforts = main.table.called("effort") or [c for c in main.table.having("effort") if c.sample]
    wanted = "index" not in request.columns and request.columns.get("effort", "") is not None
    if wanted and len(efforts) == 1 and not any(index.values.notna().any() for index in found):
        return main.catch_rates(catches, efforts[0])
    return found


def _separate(indices: list[Index]) -> list[str]:
    note = tr(
        "Read as separate indices: {columns}. If they are versions of one index, name that one "
        "alone as the index.",
        columns=", ".join(index.heading for index in indices),
    )
    return [note] if len(indices) > 1 else []


def _with_catch(home: Table, table: pd.DataFrame) -> pd.DataFrame:
    """Without the years before the first catch and after the last, which no method can use."""
    known = table.index[table["catch"].notna()]
    outside = table.index[(table.index < known.min()) | (table.index > known.max())]
    if len(outside):
        home.doubts.append(
            tr(
                "These years have no catch, and were left out: {years}. If nothing was caught, "
                "write 0.",
                years=listing(outside),
            )
        )
    return table.drop(outside)


def _doubt_unexplained(home: Table, series: pd.DataFrame) -> None:
    if discards := home.having("discards"):
        doubt = tr(
            "{column!r} was not added to the catch. If those fish die, name both columns as catch.",
            column=discards[0].name,
        )
        home.doubts += [] if any(c.used and c.is_total for c in home.columns) else [doubt]
    if {"index", "biomass"} & {*series.columns, *home.request.columns}:
        return
    errors = [c for c in home.columns if c.role == "index" and not c.used]
    unknown = [
        c for c in (*possible_parts(home), *home.having("effort")) if c.role in ("", "effort")
    ]
    summed = any(column.used and column.is_total for column in home.columns)
    if names := [c.name for c in (*errors, *([] if summed else unknown)) if c.sample]:
        home.doubts.append(
            tr(
                "No index was recognised, and these columns of numbers were not used: {columns}. "
                "If one is an index or an effort, name it as such.",
                columns=listing(names),
            )
        )
