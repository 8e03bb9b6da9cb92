"""Reading a yearly series of catch and abundance."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import pandas as pd

from fishlab.assess.series import MAX_INDICES, MAX_YEARS, check_series
from fishlab.io import groups
from fishlab.io.account import shown, with_account
from fishlab.io.across import turned_table
from fishlab.io.admb import is_dat, read_production_dat
from fishlab.io.blocks import find_tables, first_table, only_sheet, only_table, report_unread
from fishlab.io.catches import catch_columns, possible_parts, sum_answer
from fishlab.io.grid import Grid, read_grids, several
from fishlab.io.numbers import is_missing
from fishlab.io.questions import NoTableError
from fishlab.io.table import Column, Request, Table, answers, in_file
from fishlab.io.times import dates_of
from fishlab.io.words import plain, roles_mentioned
from fishlab.io.yearly import INDEX_KEYS, Index, Yearly, year_columns
from fishlab.language import input_error, tr
from fishlab.require import listing

KEYS = ["year", "catch", "index", "effort", "biomass", "biomass_se", "index_se"]
KEYS += [key + ending for key in INDEX_KEYS[1:] for ending in ("", "_se")]
_ANCHORS = ("year", "season", "date", "step", "catch", "index")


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


def refuse_endless(grid: Grid) -> None:
    """Thousands of rows of years and catches need a column that says what the rows are."""
    for table in find_tables(grid, Request(), ["year"])[:1]:
        roles = {column.role for column in table.columns}
        bare = "catch" in roles and roles <= {"year", "catch", "index", "effort", "biomass"}
        dated = any(dates_of(table.having("year")[0].cells[0])) if table.having("year") else True
        if bare and not dated and len(table.lines) > 10 * MAX_YEARS:
            raise input_error(
                "{file} has thousands of rows, but the limit of a series is {limit} years. If rows "
                "are months, trips, fleets or stocks, add a column that says which.",
                file=grid.name,
                limit=MAX_YEARS,
            )


def series_from_dat(source: Any, encoding: str | None) -> pd.DataFrame:
    table = read_production_dat(source, encoding)
    series = check_series(table)
    series.attrs = table.attrs
    return series


def series_from(files: list[list[Grid]], request: Request) -> pd.DataFrame:
    """The series in one file's sheets, or in several files together."""
    request.check_keys(KEYS)
    if len(files) == 1:
        return only_sheet(files[0], lambda grid: _one_sheet(_tables(grid, request)))
    tables = [only_sheet(grids, lambda g: only_table(_tables(g, request))) for grids in files]
    return _joined(tables, _contents(tables))


def _tables(grid: Grid, request: Request) -> list[Table]:
    found = [_by_spict_fleet(table) for table in find_tables(grid, request, _ANCHORS)]
    if dated := [table for table in found if table.called("year") or year_columns(table)]:
        report_unread(dated[0], [table for table in found if table not in dated])
        return dated
    return [turned_table(grid, request) or next(iter(found), None) or first_table(grid, request)]


def _by_spict_fleet(table: Table) -> Table:
    """SPiCT's long form, where fleet 1 is the catch, 999 the effort and any other an index."""
    given = {plain(column.heading): column for column in table.columns}
    if not {"time start", "fleet", "obs"} <= given.keys():
        return table
    fleets, observed = given["fleet"].cells, given["obs"].cells
    given["fleet"].used = given["fleet"].pooled = given["obs"].used = True
    given["fleet"].role, given["time start"].role = "", "year"
    for fleet in dict.fromkeys(fleets):
        name = {"1": "obsC", "999": "obsE"}.get(str(fleet), f"obsI{fleet}")
        cells = [cell if own == fleet else "" for own, cell in zip(fleets, observed, strict=True)]
        table.columns.append(Column([name], cells, len(table.columns) + 1))
    return table


def _mentioned(table: Table) -> set[str]:
    return roles_mentioned(table.title) or roles_mentioned(table.name)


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


def _contents(tables: list[Table]) -> list[str]:
    """Whether each file holds "catch", "index" or "error". JABBA's headings name only fleets."""
    found: list[str] = []
    for table in tables:
        said = roles_mentioned(table.name) or roles_mentioned(table.title)
        twin = any(
            kind == "index" and _headings(earlier) == _headings(table)
            for earlier, kind in zip(tables, found, strict=False)
        )
        if table.having("catch") or table.called("catch") or said == {"catch"}:
            found.append("catch")
        elif "error" in said or "index" in said:
            found.append("error" if "error" in said else "index")
        elif table.having("index", "biomass") and not twin:
            found.append("index")
        else:
            found.append("error" if twin else "index" if found else "catch")
            names = {"catch": tr("Catch"), "index": tr("Index"), "error": tr("Standard error")}
            table.doubts.append(
                tr(
                    "Only its place in the list says what {file} holds: {what}. Put catch, cpue "
                    "or se in its name.",
                    file=table.name,
                    what=names[found[-1]],
                )
            )
    if found.count("catch") != 1:
        raise input_error(
            "Of the files to join, exactly one must hold catches, and {count} do: {files}.",
            count=found.count("catch"),
            files=listing(table.name for table in tables),
        )
    return found


def _headings(table: Table) -> list[str]:
    return [plain(column.heading) for column in table.columns]


def _joined(tables: list[Table], contents: list[str]) -> pd.DataFrame:
    home = tables[contents.index("main" if "main" in contents else "catch")]
    request, alone = home.request, "main" in contents
    years = _years_of(home)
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
    if not (catches := catch_columns(home, not alone or _mentioned(home) == {"catch"}, not alone)):
        raise _lacking(home, years)
    for column in catches:
        column.used = True
    parts = []
    for table, content in zip(tables, contents, strict=True):
        groups.one_stock(table)
        parts += [(Yearly(*piece), content) for piece in _own_years(table)]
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


def _years_of(table: Table) -> list[Column]:
    return table.called("year") or year_columns(table)


def _lacking(table: Table, years: list[Column]) -> Exception:
    if years and (table.having("index") or _mentioned(table) & {"index", "error"}):
        return NoTableError(
            tr(
                "{file} has no column for catch; its headings are: {found}. If it holds indices "
                "or their errors, give it together with the file of catches.",
                file=table.name,
                found=listing((column.name for column in table.columns), 12),
            ),
            answers("catch", possible_parts(table)),
        )
    if years:
        return table.lacking(["catch"], 1, **sum_answer(possible_parts(table)))
    found = bool(table.having("catch") or table.called("catch"))
    return table.lacking(["year"] if found else ["year", "catch"], found)


def _own_years(table: Table) -> list[tuple[Table, Column]]:
    """A table, or its pieces if a catch and an index each have a column of years, as in SPiCT."""
    years = sorted({*table.called("year"), *table.having("year")}, key=lambda c: c.position)
    others = [column for column in table.columns if column not in years]
    owned: dict[Column, list[Column]] = {}
    first = years[0].position if years else 0
    leads = any(c.role in ("catch", "index") and c.position < first for c in others)
    for column in others if len(years) > 1 else []:
        ending = re.sub("obs ?", "time", plain(column.heading))
        paired = [year for year in years if plain(year.heading).replace(" ", "") == ending]
        side = [year for year in years if (year.position > column.position) == leads] or years
        nearest = min(side, key=lambda year: abs(year.position - column.position))
        owned.setdefault(next(iter(paired), nearest), []).append(column)
    quantities = ("catch", "index", "biomass", "named")
    if sum(any(c.role in quantities for c in own) for own in owned.values()) < 2:
        candidates = _years_of(table)
        exact = [column for column in candidates if plain(column.heading) == "year"]
        if len(exact or candidates) > 1:
            raise table.which("year", candidates)
        if not candidates:
            raise table.lacking(["year"])
        return [(table, (exact or candidates)[0])]
    pieces = []
    for year, own in owned.items():
        piece = replace(table, columns=[year, *own])
        piece.keep(
            not all(map(is_missing, row)) for row in zip(*(c.cells for c in own), strict=True)
        )
        pieces.append((piece, year))
    return pieces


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
