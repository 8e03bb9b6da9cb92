"""Reading a table whose kind is not known beforehand."""

from contextlib import suppress
from typing import Any

import pandas as pd

from fishlab import require
from fishlab.errors import InputError, attempt
from fishlab.io.layouts.across import has_classes_down
from fishlab.io.layouts.blocks import SEARCH_ROWS
from fishlab.io.layouts.length_columns import names_a_sample
from fishlab.io.layouts.length_tables import find_sideways, find_upright
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.series_tables import refuse_endless
from fishlab.io.parsing.admb import is_dat
from fishlab.io.parsing.grid import Grid, in_sight, read_grids, several
from fishlab.io.parsing.words import role_of
from fishlab.io.questions import NoTableError
from fishlab.io.readers import lengths, records, season, series
from fishlab.language import input_error

KEYS = {"series": series.KEYS, "season": season.KEYS, "lengths": lengths.KEYS}


def read_any(source: Any, kind: str = "auto", **options: Any) -> pd.DataFrame:
    """Read a series, a season or lengths, with the arguments of that reader.

    Any block of numbers could pass for lengths, so they are detected only by their headings.
    """
    kind = require.choice("kind", kind, ["auto", *KEYS])
    if is_dat(source) and kind in ("auto", "series"):
        return series.series_from_dat(source, options.get("encoding"))
    sheet, encoding = options.get("sheet"), options.get("encoding")
    files = [read_grids(each, sheet, encoding, refuse_endless) for each in several(source)]
    request = Request(*map(options.get, ("columns", "select", "units", "decimal")))
    own = {
        name: options[name] for name in ("layout", "header", "labels", "width") if name in options
    }
    readers = {
        "season": lambda: season.season_from(files[0], request, options.get("day_first")),
        "series": lambda: series.series_from(files, request),
        "lengths": lambda: lengths.lengths_from(files[0], request, **own),
    }
    if len(files) > 1:
        if kind not in ("auto", "series"):
            raise input_error("Only a yearly series can come in several files. Give one file.")
        return readers["series"]()
    suited = [name for name in readers if request.columns.keys() <= set(KEYS[name])]
    if kind != "auto" or len(suited) < 2:
        return readers[next(iter(suited), "series") if kind == "auto" else kind]()
    if "lengths" in suited and not any(map(_names_lengths, in_sight(files[0]))):
        suited.remove("lengths")
    elif "lengths" in suited and not any(_names(grid, "catch") for grid in in_sight(files[0])):
        return readers["lengths"]()
    if "series" in suited and not any(_names(grid, "weight") for grid in files[0]):
        # With no weights, only its length tells a season from a series in months or weeks.
        with suppress(NoTableError):
            if len(found := readers["series"]()) > 2:
                return found
    complaints = []
    for name in suited:
        try:
            return readers[name]()
        except NoTableError as error:
            complaints.append(error)
    raise max(reversed(complaints), key=lambda error: error.columns_found)


def read_records(source: Any, kind: str, **options: Any) -> pd.DataFrame | None:
    """Read "fish" or "trips". With "auto", read trips only if the table is plainly a logbook."""
    if is_dat(source) or len(files := several(source)) > 1:
        return None
    grids = read_grids(files[0], options.get("sheet"), options.get("encoding"), refuse_endless)
    if kind == "auto" and not any(
        attempt(records.is_logbook, grid) is True for grid in in_sight(grids)
    ):
        return None
    wanted = records.FISH if kind == "fish" else records.TRIPS
    columns = {key: v for key, v in options.get("columns", {}).items() if key in wanted.keys}
    request = Request(columns, options.get("select"), None, options.get("decimal"))
    return records.records_from(grids, wanted, request, options.get("day_first"))


def _names(grid: Grid, role: str) -> bool:
    rows = grid.rows[: 4 * SEARCH_ROWS]
    headed = (row for row in rows if sum(cell != "" for cell in row) >= min(2, len(row)))
    return any(isinstance(cell, str) and role_of(cell) == role for row in headed for cell in row)


def _names_lengths(grid: Grid) -> bool:
    try:
        if _names(grid, "length") or find_sideways(grid, Request()):
            return True
        table = find_upright(grid, Request())
        return has_classes_down(table) and any(map(names_a_sample, table.columns[1:]))
    except InputError:
        return False
