"""Reading length data: frequency tables, or one measurement for each fish."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.io.account import shown, with_account
from fishlab.io.layouts import groups
from fishlab.io.layouts.blocks import only_sheet
from fishlab.io.layouts.classes import (
    Classes,
    are_classes,
    binned,
    class_lengths,
    frequencies,
    is_ladder,
    labels_of,
)
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.length_columns import (
    ask_for_length,
    count_columns,
    disguised_samples,
    is_tabulated,
    length_column,
    names_a_sample,
    sample_columns,
)
from fishlab.io.layouts.length_tables import (
    SAMPLE_ROLES,
    Sideways,
    find_sideways,
    find_upright,
    holds_years,
    sample_name,
)
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.summary_rows import drop_summary_rows
from fishlab.io.layouts.table import Table, in_file
from fishlab.io.parsing.grid import Cell, Grid, read_grids
from fishlab.io.parsing.numbers import is_blank, is_fault, is_missing
from fishlab.io.parsing.times import dates_of, year_of
from fishlab.io.parsing.words import GROUPS
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.require import listing

LAYOUTS = ("auto", "wide", "long", "raw")
KEYS = ["length", "sample", "count"]
_OF_ONE_FISH = ("weight", "trait", "stock", "part", "place", "position", "identifier")


def read_lengths(
    source: Any,
    *,
    layout: str = "auto",
    header: bool | None = None,
    labels: str = "midpoint",
    width: float | None = None,
    columns: Mapping[str, str | Sequence[str] | None] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
    select: Mapping[str, Any] | str | None = None,
) -> pd.DataFrame:
    """Read length frequencies or raw measurements.

    Parameters
    ----------
    source, sheet, decimal, encoding, select
        As for `read_series`.
    layout : {"auto", "wide", "long", "raw"}
        Wide: lengths, then one column of counts for each sample; or that table on its side.
        Long: columns of length and maybe sample and count; without a count, each row is one fish.
        Raw: one column of measurements for each sample, of any lengths.
    header : bool, optional
        Whether a wide or raw table has headings; needed only if they look like data.
    labels : {"midpoint", "lower"}
        What a length stands for. "lower" also suits fish measured to the unit below. Otherwise
        raw measurements go in classes closed on the right, as in the LBSPR package.
    width : float, optional
        The class width to return. Raw data get a round one by default.
    columns : dict, optional
        Headings for "length", "sample" and "count"; ``{"count": None}`` says that each row is one
        fish. Without "sample", the samples of a long table are its years.

    Returns
    -------
    DataFrame
        Class midpoints as index, one column for each sample. Missing cells and classes count
        as zero. ``attrs`` has the ``layout`` found, and the account as for `read_series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.read_lengths("Talla;2020;2021\\n10;3;1\\n12;5;", labels="lower").to_dict()
    {2020: {11.0: 3.0, 13.0: 5.0}, 2021: {11.0: 1.0, 13.0: 0.0}}
    """
    grids, request = read_grids(source, sheet, encoding), Request(columns, select, None, decimal)
    return shown(lengths_from(grids, request, layout, header, labels, width))


def lengths_from(
    grids: list[Grid],
    request: Request,
    layout: str = "auto",
    header: bool | None = None,
    labels: str = "midpoint",
    width: float | None = None,
) -> pd.DataFrame:
    request.check_keys(KEYS)
    layout = require.choice("layout", layout, LAYOUTS)
    header = None if header is None else require.flag("header", header)
    classes = Classes(
        require.choice("labels", labels, ("midpoint", "lower")) == "lower",
        None if width is None else require.number("width", width, above=0),
    )

    def read(grid: Grid) -> pd.DataFrame:
        turnable = (
            layout in ("auto", "wide") and header is not False and not request.named("length")
        )
        sideways = find_sideways(grid, request) if turnable else None
        table = (
            sideways.table if sideways else find_upright(grid, request, header, raw=layout == "raw")
        )
        drop_summary_rows(table, GROUPS)
        for column in table.having(*SAMPLE_ROLES):
            groups.fill_down(table, column)
        groups.select_rows(table)
        groups.one_stock(table)
        counts = _sideways(sideways, classes) if sideways else _upright(table, layout, classes)
        if all(isinstance(name, int) and year_of(name) for name in counts.columns.tolist()):
            counts = counts.sort_index(axis=1)  # The last sample is taken for the latest.
        if len(empty := counts.columns[counts.sum() == 0]):
            note = tr("Samples with no fish, empty or all zeros: {names}.", names=listing(empty))
            counts.attrs["notes"].append(note)
        return counts

    return only_sheet(grids, read)


def _upright(table: Table, layout: str, classes: Classes) -> pd.DataFrame:
    length, upper = (None, None) if layout == "raw" else length_column(table)
    if length:
        table = table.recast(dict.fromkeys(disguised_samples(table, length), ""))
        length = table.at(length.position)
    described = table.having(*SAMPLE_ROLES, *_OF_ONE_FISH)
    if length is None and layout != "raw":
        first = next(iter(sample_columns(table, None)), table.columns[0])
        stepped = is_ladder(labels_of(first)) and len(table.columns) > 1 and not holds_years(first)
        if layout == "wide" or (stepped and layout == "auto" and not described):
            length = first
        elif described or layout == "long" or any(map(holds_years, table.columns[:-1])):
            raise ask_for_length(table)
    if length is None:
        return _raw(table, sample_columns(table, None), classes, certain=layout == "raw")
    classes = replace(classes, lower=classes.lower or length.aspect == "lower")
    samples = [column for column in sample_columns(table, length) if column is not upper]
    if layout == "auto":
        seen = labels_of(length)
        listed = is_ladder(seen) or is_ladder(np.sort(seen)) or (np.diff(seen) > 0).all()
        alone = not table.having(*SAMPLE_ROLES) and not table.request.named("sample")
        if alone and any(map(names_a_sample, samples)):
            layout = "wide"
        elif described or table.request.columns.keys() - {"length"} or (samples and not listed):
            layout = "long"
        elif not samples:
            return _raw(table, [length], classes, certain=True)
    if layout == "long":
        return _long(table, length, upper, classes)
    return _wide(table, length, upper, samples, classes)


def _names(table: Table, columns: list[Column]) -> list[Cell]:
    """The row of headings that tells the samples apart or, if none does, all rows joined."""
    levels = zip(*(column.levels for column in columns), strict=False)
    distinct = [level for level in levels if len(set(level)) == len(columns) > 1]
    distinct.sort(key=lambda level: not all(any(dates_of(cell)) for cell in level))
    headings = distinct[0] if distinct else [column.heading for column in columns]
    names = [sample_name(heading) for heading in headings]
    names = [position if name == "" else name for position, name in enumerate(names, 1)]
    if twice := [name for name in names if names.count(name) > 1]:
        with in_file(table.name):
            raise input_error("Two samples are named {name}. Rename one.", name=twice[0])
    return names


def _raw(table: Table, columns: list[Column], classes: Classes, *, certain: bool) -> pd.DataFrame:
    drop_summary_rows(table)
    values = [table.numbers(column) for column in columns]
    typical = [np.nanmedian(each) for each in values if np.isfinite(each).any()]
    if not typical or (not certain and max(typical) > 4 * min(typical) > 0):
        raise ask_for_length(table)
    names = _names(table, columns)
    samples = [name for name, each in zip(names, values, strict=True) for _ in each]
    fish = pd.DataFrame({"length": np.concatenate(values), "sample": samples, "count": 1})
    with in_file(table.name):
        return with_account(binned(fish.dropna(), names, classes), [table], {}, layout="raw")


def _wide(
    table: Table, length: Column, upper: Column | None, columns: list[Column], classes: Classes
) -> pd.DataFrame:
    if not columns:
        raise input_error(
            "{file} has no columns of counts beside its lengths. If each row is one fish, leave "
            "the layout to be detected.",
            file=table.name,
        )
    pooled = _pool_groups(table)
    lengths, classes = class_lengths(table, length, classes, upper)
    years = [next(filter(None, map(year_of, column.levels)), None) for column in columns]
    if all(years) and any(len(column.levels) > 1 for column in columns):
        counts = _by_year(table, columns, years)
    else:
        counts = pd.DataFrame(
            dict(zip(_names(table, columns), map(table.counts, columns), strict=True))
        )
    with in_file(table.name):
        if np.isnan(lengths).any():
            line = table.lines[int(np.isnan(lengths).argmax())]
            raise input_error("Line {line} has counts but no length.", line=line)
        counts = counts.groupby(lengths).sum() if pooled else counts.set_axis(lengths)
        counts = frequencies(counts, classes)
    headings = {"length": length.name} if length.heading else {}
    return with_account(counts, [table], headings, layout="wide")


def _by_year(table: Table, columns: list[Column], years: list[int | None]) -> pd.DataFrame:
    """Under two levels of headings, each year's sexes, fleets or months are summed."""
    counts = {}
    totals = [c for c in table.columns if c.is_total and c not in columns and not c.aspect]
    totalled = {year_of(level): column for column in totals for level in column.levels}
    for year in dict.fromkeys(years):
        own = [column for column, its in zip(columns, years, strict=True) if its == year]
        own = [totalled[year]] if set(years) <= totalled.keys() else own
        counts[year] = sum(map(table.counts, own))
        if len(own) > 1:
            names = listing(column.name for column in own)
            table.notes.append(tr("Summed over {column}: {values}.", column=year, values=names))
    return pd.DataFrame(counts)


def _pool_groups(table: Table) -> bool:
    """Sum over sexes, fleets and places, and say whether any column divides the rows."""
    for column in table.having("part", "place"):
        groups.pool(table, column)
    return any(column.pooled for column in table.columns)


def _samples(table: Table) -> tuple[list[Cell], dict[str, str]]:
    """Each row's sample: the column named for it, or else its year."""
    roles = (table.having(role) for role in SAMPLE_ROLES)
    found = next((columns for role in roles if (columns := [c for c in role if c.has_text])), [])
    years = [column for column in table.having("length", "") if holds_years(column)]
    named = "sample" in table.request.columns
    column = table.one("sample", years[:1] or found if not table.having("year") else found)
    if column is None:
        return [1] * len(table.lines), {}
    table.take(column)
    table.refuse_years_as_dates(column)
    if column.role == "date" and not named:
        table.notes.append(tr("The samples are the years of {column!r}.", column=column.name))
        names: list[Cell] = ["" if np.isnan(y) else int(y) for y in table.years(column).tolist()]
    else:
        lacking = is_missing if column.is_numeric else is_blank
        spelled = {
            c: "" if lacking(c) or is_fault(c) else sample_name(c) for c in set(column.cells)
        }
        names = [spelled[cell] for cell in column.cells]
    return names, {"sample": column.name}


def _in_order(table: Table, samples: list[Cell], lacking: Array) -> list[Cell]:
    lacking = lacking | np.array([name == "" for name in samples])
    if lacking.any():
        raise input_error(
            "{file}, line {line}: the length or the sample is empty. Fill it in, or delete "
            "the row.",
            file=table.name,
            line=table.lines[int(lacking.argmax())],
        )
    names = list(dict.fromkeys(samples))
    return sorted(names) if all(isinstance(name, int) for name in names) else names


def _sideways(found: Sideways, classes: Classes) -> pd.DataFrame:
    table = found.table
    _pool_groups(table)
    samples, headings = _samples(table)
    names = _in_order(table, samples, np.zeros(len(samples), bool))
    labels = [column.levels[0] for column in found.classes]
    labels = [str(cell).lstrip("XLl_ ") if isinstance(cell, str) else cell for cell in labels]
    side = replace(table, lines=[table.lines[0] - 1] * len(labels))
    lengths, classes = class_lengths(side, Column([tr("Length")], labels, 0), classes)
    counts = pd.DataFrame(np.transpose([table.counts(column) for column in found.classes]))
    table.notes.append(tr("The classes run across, and were put down the side."))
    if found.lower:
        table.notes.append(tr("In this layout the lengths are the lower edges of their classes."))
    with in_file(table.name):
        require.numbers("count", counts.to_numpy().ravel(), at_least=0)
        counts = counts.groupby(pd.Series(samples), sort=False).sum().loc[names].T
        counts = counts.groupby(lengths).sum().set_axis(pd.Index(names), axis=1)
        counts = frequencies(counts, replace(classes, lower=classes.lower or found.lower))
    return with_account(counts, [table], headings, layout="wide")


def _long(table: Table, length: Column, upper: Column | None, classes: Classes) -> pd.DataFrame:
    named = [column for column in table.called("sample") if column not in (length, upper)]
    table = table.recast(dict.fromkeys(named, "sample"))
    table.take(length)
    counted = count_columns(table, length, labels_of(length))
    table.take(*counted)
    if not counted:
        drop_summary_rows(table)
    _pool_groups(table)
    cells = zip(*(column.cells for column in (length, *counted)), strict=True)
    measured = [not all(map(is_missing, row)) for row in cells]
    if not any(measured):
        raise ask_for_length(table)
    if unmeasured := [line for line, has in zip(table.lines, measured, strict=True) if not has]:
        table.notes.append(tr("Lines without a length: {lines}.", lines=listing(unmeasured, 12)))
        table.keep(measured)
    if counted:
        lengths, classes = class_lengths(table, length, classes, upper)
        count = np.sum([table.counts(column) for column in counted], axis=0)
    else:
        lengths, count = table.numbers(length), np.ones(len(table.lines))
        table.notes.append(tr("Each row was read as one fish."))
    samples, headings = _samples(table)
    names = _in_order(table, samples, np.isnan(lengths))
    _warn_of_mixtures(table, lengths)
    fish = pd.DataFrame(
        {"length": lengths, "sample": pd.Series(samples, dtype=object), "count": count}
    )
    headings = {"length": length.name} | headings
    headings |= {"count": " + ".join(column.name for column in counted)} if counted else {}
    with in_file(table.name):
        require.numbers("count", count, at_least=0)
        if counted and (are_classes(lengths) or (is_tabulated(lengths) and not classes.width)):
            wide = fish.groupby(["length", "sample"], sort=False)["count"].sum().unstack()[names]
            counts = frequencies(wide.set_axis(pd.Index(names), axis=1), classes)
        else:
            counts = binned(fish, names, classes)
    return with_account(counts, [table], headings, layout="long")


def _warn_of_mixtures(table: Table, lengths: Array) -> None:
    """A column of words that explains most of the spread in length may well name species."""
    for column in groups.wordy(table):
        kinds = pd.Series(column.cells).astype(str)
        within = lengths - pd.Series(lengths).groupby(kinds).transform("mean").to_numpy()
        if kinds.nunique() <= len(kinds) / 2 and within.var() < 0.5 * lengths.var():
            table.warnings.append(
                tr(
                    "The groups in {column!r} differ much in length, and were pooled: {values}. "
                    "If they are species or stocks, select one.",
                    column=column.name,
                    values=listing(groups.values_of(column)),
                )
            )
