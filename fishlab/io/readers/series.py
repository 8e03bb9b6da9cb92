"""Reading a yearly series of catch and abundance."""

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab.io.account import shown, with_account
from fishlab.io.layouts import groups
from fishlab.io.layouts.blocks import only_sheet, only_table
from fishlab.io.layouts.catches import catch_columns, possible_parts, sum_answer
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.headings import describe_unknown, unknown_words, vet
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.series_tables import (
    Sources,
    has_catch,
    in_one_sheet,
    in_separate_files,
    mentioned,
    own_years,
    refuse_endless,
    series_tables,
    years_of,
)
from fishlab.io.layouts.summaries import without_statistics
from fishlab.io.layouts.table import Table, answers, in_file
from fishlab.io.layouts.yearly import INDEX_KEYS, Index, Yearly
from fishlab.io.parsing.admb import Numbers, is_dat
from fishlab.io.parsing.grid import Cell, Grid, read_grids, several
from fishlab.io.parsing.words import CATCH_RATE
from fishlab.io.questions import Answer, NoTableError, ReadingQuestion
from fishlab.language import joined, tr
from fishlab.require import listing
from fishlab.tables.series import MAX_INDICES, check_series

KEYS = ["year", "catch", "index", "effort", "biomass", "biomass_se", "advice", "index_se"]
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
        ``year`` and ``catch`` and, if present, ``index``, ``biomass``, ``biomass_se`` and
        ``advice``, the TAC in force, which may run on for years that have no catch yet.
        Further indices are ``index2``, ``index3`` and so on, and ``index_se``, ``index2_se``…
        their errors on the log scale. ``attrs`` holds the ``headings`` that were used, ``notes``
        on what was converted or set aside, and its warnings (``doubts``), which a fit repeats.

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
    """First year, last year, maybe a change year, the catches, a count, then year, biomass, SE."""
    numbers = Numbers(source, encoding)
    first, last = numbers.take(2, tr("the first and last year"))
    years, rest = int(last - first + 1), numbers.left
    # Only the total length shows whether a change year is present: a catch can look like a year.
    with_change = 0 < years < len(rest) - 1 and len(rest) == years + 2 + 3 * rest[years + 1]
    change_year = int(numbers.take(1, "change_year")[0]) if with_change else None
    catch = numbers.take(years, tr("the catches"))
    count = numbers.take(1, tr("the biomass estimates"))[0]
    rows = numbers.take(3 * count, tr("the biomass estimates")).reshape(-1, 3)
    numbers.finish()
    estimates = pd.DataFrame(rows, columns=["year", "biomass", "biomass_se"])
    table = pd.DataFrame({"year": first + np.arange(years), "catch": catch})
    series = check_series(table.merge(estimates, how="outer"))
    series.attrs = {"source": numbers.name, "change_year": change_year, "notes": []}
    return series


def series_from(files: list[list[Grid]], request: Request) -> pd.DataFrame:
    """The series in one file's sheets, or in several files together."""
    request.check_keys(KEYS)
    if len(files) == 1:
        return only_sheet(
            files[0], lambda grid: _joined(in_one_sheet(series_tables(grid, request)))
        )
    tables = [only_sheet(grids, lambda g: only_table(series_tables(g, request))) for grids in files]
    return _joined(in_separate_files(tables))


def _joined(sources: Sources) -> pd.DataFrame:
    dated = bool(years_of(sources.home))
    sources = sources.as_named()
    home, (catches, settings) = sources.home, _selected_catches(sources, dated)
    parts: dict[Yearly, Table] = {}  # Each with the table from which it was cut.
    for table in sources.tables:
        groups.one_stock(table)
        for piece, year in own_years(table):
            parts[Yearly(piece, year, [c for c in catches if c in piece.columns])] = table
    main = next(part for part in parts if catches[0] in part.table.columns)
    values = {"catch": main.catch(catches)}
    headings = {"year": main.year.name, "catch": " + ".join(column.name for column in catches)}
    indices = _or_catch_rates(_indices(sources, parts), main, catches)
    for key, index in zip(INDEX_KEYS, indices, strict=False):
        values[key], headings[key] = index.values, index.heading
    for part in parts:
        further = part.biomass(home, catches[0]) | part.advice(home, catches[0])
        for key, (heading, by_year) in further.items():
            values[key], headings[key] = by_year, heading
    series = _checked(home, pd.DataFrame(values).sort_index())
    for key, index in zip(INDEX_KEYS, indices, strict=False):
        if index.errors is not None:
            series[f"{key}_se"] = series["year"].map(index.errors).where(series[key].notna())
            headings[f"{key}_se"] = str(index.errors.name)
    _warn_of_unexplained(home, series)
    with_account(series, sources.tables, headings).attrs["notes"] += _separate(indices)
    if home.request.settings is not None:
        stocks = [c for c in home.columns if c.role == "stock" and not groups.varies(c)]
        series.attrs |= {"settings": settings, "stock": str(stocks[0].cells[0]) if stocks else ""}
    return series


def _selected_catches(sources: Sources, dated: bool) -> tuple[list[Column], dict[str, Cell]]:
    """Select the rows of every table, and then take the columns of catch, which those decide."""
    home, separate = sources.home, sources.separate_files
    if not dated or not (has_catch(home) or possible_parts(home)):
        raise _lacking(home, dated)
    selected = [groups.select_rows(table, strict=False) for table in sources.tables]
    groups.check_selected(home, set().union(*selected))
    groups.one_stock(home)
    settings = groups.settings_of(home)
    catches = catch_columns(home, said=separate or mentioned(home) == {"catch"}, summed=separate)
    if not catches:
        raise _lacking(home, dated)
    for column in (column for column in catches if column.role == "catch"):
        vet(home, "catch", column, ask=len(catches) == 1)
    home.take(*catches)
    return catches, settings


def _lacking(table: Table, dated: bool) -> Exception:
    if dated and (table.having("index") or mentioned(table) & {"index", "error"}):
        return NoTableError(
            tr(
                "{file} has no column for catch; its headings are: {found}. If it holds indices "
                "or their errors, give it together with the file of catches.",
                file=table.name,
                found=table.headings,
            ),
            answers("catch", possible_parts(table)),
        )
    if dated:
        return table.lacking(["catch"], 1, **sum_answer(table, possible_parts(table)))
    found = has_catch(table)
    return table.lacking(["year"] if found else ["year", "catch"], found)


def _index_columns(table: Table, *, all_indices: bool) -> list[Column]:
    """Those headed as indices or, in a table known to be ``all_indices``, any with numbers."""
    # pandas and R give this heading to their row numbers.
    columns = [c for c in table.having("index") if c.position > 1 or not c.numbers_rows]
    if columns or not all_indices:
        columns = without_statistics(table, columns)
        return columns if all_indices else _understood(table, columns)
    return [column for column in possible_parts(table) if column.role != "discards"]


def _understood(table: Table, indices: list[Column]) -> list[Column]:
    """An index may be of anything, so its heading must be known whole. A CPUE is always of fish."""
    # "index_north" is how fishlab itself names a further index.
    strange = [c for c in indices if unknown_words(c) and not re.fullmatch(r"index_\w+", c.heading)]
    unclear = [c for c in strange if c.sample and not re.search(CATCH_RATE, c.words)]
    for column in strange:
        if max(map(len, unknown_words(column))) > 3 and not unclear:  # Shorter ones are codes.
            vet(table, "index", column, ask=False)
    if not unclear or len(indices) > MAX_INDICES:
        return indices

    def answer(kept: list[Column]) -> Answer:
        named = {key: column.name for key, column in zip(INDEX_KEYS, kept, strict=False)}
        effort = {"effort": efforts[0].name} if (efforts := table.having("effort")) else {}
        return {"columns": named or {"index": None} | effort}

    clear = [column for column in indices if column not in unclear]
    options = {tr("It is an index"): answer(indices), tr("It is not an index"): answer(clear)}
    for column in unclear if len(unclear) > 1 else ():
        options[tr("Only {column}", column=column.name)] = answer([*clear, column])
    question = tr(
        "{problem} Is it an index of the stock's abundance?",
        problem=joined((describe_unknown(table, column) for column in unclear), " "),
    )
    raise ReadingQuestion(question, options)


def _named_indices(table: Table) -> list[Column]:
    """If only further indices were named, the first is still found by its heading."""
    named = [column for key in INDEX_KEYS for column in table.called(key)]
    if "index" in table.request.columns:
        return named
    return [column for column in table.having("index") if column not in named][:1] + named


def _indices(sources: Sources, parts: dict[Yearly, Table]) -> list[Index]:
    """Every index, with its errors."""
    home, found = sources.home, []
    errors: dict[str, pd.Series] = {}
    for part, source in parts.items():
        if source in sources.errors:
            for index in part.indices(_index_columns(part.table, all_indices=True)):
                errors[index.heading] = index.values.rename(f"{index.heading} SE")
        elif home.request.columns.keys() & set(INDEX_KEYS):
            found += part.indices(_named_indices(part.table))
        else:
            own_file = sources.separate_files and source is not home
            found += part.indices(_index_columns(part.table, all_indices=own_file))
    found = [index for index in found if index.values.notna().any()] or found[:1]
    if strangers := errors.keys() - {index.heading for index in found}:
        note = tr("These errors match no index's heading: {names}.", names=listing(strangers))
        home.warnings.append(note)
    found = [replace(index, errors=errors.get(index.heading, index.errors)) for index in found]
    if len(found) > MAX_INDICES:
        columns = [c for p in parts if parts[p] not in sources.errors for c in p.table.columns]
        names = {index.heading for index in found}
        for part in parts:
            if part.fleet and part.catch_repeats:
                raise groups.choice(part.table, part.fleet, summable=False)
        raise home.which("index", [column for column in columns if column.name in names])
    return found


def _or_catch_rates(found: list[Index], main: Yearly, catches: list[Column]) -> list[Index]:
    """The indices or, if none has a value, the catch per unit of effort."""
    request = main.table.request
    efforts = main.table.called("effort") or [c for c in main.table.having("effort") if c.sample]
    wanted = request.named("effort") or not {"index", "effort"} & request.columns.keys()
    if wanted and len(efforts) == 1 and not any(index.values.notna().any() for index in found):
        return main.catch_rates(catches, vet(main.table, "effort", efforts[0], ask=False))
    return found


def _separate(indices: list[Index]) -> list[str]:
    note = tr(
        "Read as separate indices: {columns}. If they are versions of one index, name that one "
        "alone as the index.",
        columns=", ".join(index.heading for index in indices),
    )
    return [note] if len(indices) > 1 else []


def _checked(home: Table, table: pd.DataFrame) -> pd.DataFrame:
    """Without the years before the first catch and after the last, which no method can use."""
    known = table.index[table["catch"].notna()]
    outside = table.index[(table.index < known.min()) | (table.index > known.max())]
    advice = table.pop("advice").dropna() if "advice" in table else None
    later = [] if advice is None else advice.index[advice.index > known.max()]
    if lost := [year for year in outside if year not in later or table.loc[year].notna().any()]:
        home.warnings.append(
            tr(
                "These years have no catch, and were left out: {years}. If nothing was caught, "
                "write 0.",
                years=listing(lost),
            )
        )
    with in_file(home.name):
        series = check_series(table.drop(outside).reset_index(names="year"))
    if advice is None:
        return series
    return series.merge(advice.loc[known.min() :].rename_axis("year").reset_index(), how="outer")


def _warn_of_unexplained(home: Table, series: pd.DataFrame) -> None:
    if discards := home.having("discards"):
        warning = tr(
            "{column!r} was not added to the catch. If those fish die, name both columns as catch.",
            column=discards[0].name,
        )
        home.warnings += [] if any(c.used and c.is_total for c in home.columns) else [warning]
    if {"index", "biomass"} & {*series.columns, *home.request.columns}:
        return
    errors = [c for c in home.columns if c.role == "index" and not c.used]
    unknown = [
        c for c in (*possible_parts(home), *home.having("effort")) if c.role in ("", "effort")
    ]
    summed = any(column.used and column.is_total for column in home.columns)
    if names := [c.name for c in (*errors, *([] if summed else unknown)) if c.sample]:
        home.warnings.append(
            tr(
                "No index was recognised, and these columns of numbers were not used: {columns}. "
                "If one is an index or an effort, name it as such.",
                columns=listing(names),
            )
        )
