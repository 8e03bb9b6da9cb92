"""Reading length data: frequency tables, or one measurement for each fish."""

import re
from collections.abc import Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.lengths import check_class_count, check_lengths, class_positions, rebin
from fishlab.io.grid import Cell, Grid, read_grids
from fishlab.io.numbers import NumberReader, is_missing, readings
from fishlab.io.table import (
    HEADER_SEARCH_ROWS,
    SUMMARY,
    Column,
    NoTableError,
    data_rows,
    find_header,
    in_file,
    only_table,
    plain,
    unused_notes,
)
from fishlab.language import input_error, tr
from fishlab.numerics import Array

LAYOUTS = ("auto", "wide", "long", "raw")
YEARS = range(1900, 2101)
_LENGTH = (
    "(mean |total |fork |mid )?(lengths?|len)|meanlength|tallas?|longitud|largo|size|lt|tl|fl|l"
    "|midpoints?|marcas? de clase|clases?|class|bins?"
)
_LENGTH_HEADING = re.compile(rf"(?:{_LENGTH})\b")
# "Length 2019" names a sample, not the column of classes.
_CLASS_HEADING = re.compile(rf"(?:{_LENGTH})\b(?! \d)")
_SAMPLE = "(years?|yr|anos?|anio|sample|muestra|temporada|season|month|mes|quarter|trimestre)$"
_COUNT = (
    "(counts?|n|no|numbers?|numero|frequency|freq|frecuencias?|ejemplares|individuos|cantidad)"
    r"(?! \d)"
)
_PER_FISH = r"(weight|peso|sex|sexo|date|fecha|id|maturity|madurez|species|especie)\b"
LONG = [
    Column("length", _LENGTH),
    Column("sample", _SAMPLE, required=False),
    Column("count", _COUNT, required=False),
]
_INTERVAL = re.compile(r"[\[(]?([\d.,]+)\s*(?:-|–|a|to)\s*([\d.,]+)[\])]?")


@dataclass(frozen=True)
class _Options:
    layout: str
    header: bool | None
    lower: bool
    width: float | None
    columns: Mapping[str, str]
    decimal: str | None


def read_lengths(
    source: Any,
    *,
    layout: str = "auto",
    header: bool | None = None,
    labels: str = "midpoint",
    width: float | None = None,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read length frequencies or raw measurements.

    Parameters
    ----------
    source, sheet, decimal, encoding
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
        Headings for "length", "sample" and "count" in a long table.

    Returns
    -------
    DataFrame
        Class midpoints as index, one column for each sample. Missing cells and classes count
        as zero. ``attrs`` has the ``layout`` found and ``notes`` on what was left out.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.read_lengths("Talla;2020;2021\\n10;3;1\\n12;5;", labels="lower").to_dict()
    {2020: {11.0: 3.0, 13.0: 5.0}, 2021: {11.0: 1.0, 13.0: 0.0}}
    """
    options = _Options(
        require.choice("layout", layout, LAYOUTS),
        None if header is None else require.flag("header", header),
        require.choice("labels", labels, ("midpoint", "lower")) == "lower",
        None if width is None else require.number("width", width, above=0),
        columns or {},
        decimal,
    )

    def read(grid: Grid) -> pd.DataFrame:
        if options.layout == "long" or (options.layout == "auto" and _is_long(grid, options)):
            table, found, notes = _long(grid, options)
        else:
            table, found, notes = _side_by_side(_lengths_first(grid), options)
        if all(isinstance(name, int) and name in YEARS for name in table.columns.tolist()):
            table = table.sort_index(axis=1)  # The last sample is taken for the latest.
        table.attrs = {"source": grid.name, "layout": found, "notes": notes}
        if len(headings := set(_length_headings(grid))) == 1 and found != "raw":
            table.attrs["headings"] = {"length": headings.pop()}
        return table

    return only_table(read_grids(source, sheet, encoding), read)


def names_lengths(grid: Grid) -> bool:
    """Whether some heading says that the table is of lengths."""
    return bool(_length_headings(grid))


def _length_headings(grid: Grid) -> list[str]:
    cells = (cell for row in grid.rows[:HEADER_SEARCH_ROWS] for cell in row)
    return [str(cell) for cell in cells if _LENGTH_HEADING.match(plain(cell))]


def _is_long(grid: Grid, options: _Options) -> bool:
    if options.columns:
        return True
    for row in grid.rows[:HEADER_SEARCH_ROWS]:
        headings = [plain(cell) for cell in row]
        lengths = [h for h in headings if _LENGTH_HEADING.match(h)]
        if lengths and any(re.match(f"{_SAMPLE}|{_PER_FISH}", h) for h in headings):
            return True
    return False


def _long(grid: Grid, options: _Options) -> tuple[pd.DataFrame, str, list[str]]:
    header, positions = find_header(grid, LONG, options.columns)
    numeric = [j for name, j in positions.items() if name != "sample"]
    intervals = _read_intervals(grid, header, positions["length"])
    rows, notes = data_rows(grid, header, numeric)
    reader = NumberReader(grid, rows, options.decimal)
    values = {
        name: reader.column(j, str(grid.rows[header][j]))
        if name != "sample"
        else [_sample_name(grid.rows[i][j]) for i in rows]
        for name, j in positions.items()
    }
    table = pd.DataFrame({"sample": 1} | values)
    lacking = table["length"].isna() | (table["sample"] == "")
    if lacking.any():
        raise input_error(
            "{file}, line {line}: the length or the sample is empty. Fill it in, or delete "
            "the row.",
            file=grid.name,
            line=grid.lines[rows[int(lacking.argmax())]],
        )
    notes += unused_notes(grid, header, list(positions.values()))
    names = list(table["sample"].unique())
    if all(isinstance(name, int | np.integer) for name in names):
        names.sort()
    with in_file(grid):
        if "count" not in table:
            samples = {name: table["length"][table["sample"] == name].to_numpy() for name in names}
            return _binned(samples, options), "long", notes
        require.numbers("count", table["count"].fillna(0), at_least=0)
        wide = table.groupby(["length", "sample"], sort=False)["count"].sum().unstack()[names]
        return _frequencies(wide.rename_axis(columns=None), options, intervals), "long", notes


def _lengths_first(grid: Grid) -> Grid:
    """A wide table with its column of lengths moved to the left, if it stands elsewhere."""
    for row in grid.rows[:HEADER_SEARCH_ROWS]:
        named = [j for j, cell in enumerate(row) if _CLASS_HEADING.match(plain(cell))]
        if len(named) == 1 and (j := named[0]) > 0 and all(cell != "" for cell in row[:j]):
            below = [
                value for later in grid.rows for value in list(readings(later[j]).values())[:1]
            ]
            if _is_ladder(np.array(below)):
                return replace(grid, rows=[[r[j], *r[:j], *r[j + 1 :]] for r in grid.rows])
    return grid


def _is_remarks(grid: Grid, header: int, position: int) -> bool:
    """Whether a column holds words and no digit, so that it cannot be a mistyped sample."""
    cells = [str(row[position]) for row in grid.rows[header + 1 :] if not is_missing(row[position])]
    return bool(cells) and not any(re.search(r"[\d#=]", cell) for cell in cells)


def _side_by_side(grid: Grid, options: _Options) -> tuple[pd.DataFrame, str, list[str]]:
    header = _header_row(grid, options.header)
    headings = grid.rows[header] if header >= 0 else [""] * len(grid.rows[0])
    if header >= 0 and options.layout != "raw" and re.match(_SAMPLE, plain(headings[0])):
        return _side_by_side(_turned(grid, header), options)
    intervals = _read_intervals(grid, header, 0)
    used = [
        j
        for j, cell in enumerate(headings)
        if j == 0
        or not (SUMMARY.match(plain(cell)) or (cell != "" and _is_remarks(grid, header, j)))
    ]
    rows, notes = data_rows(grid, header, used)
    notes += unused_notes(grid, header, used) if header >= 0 else []
    reader = NumberReader(grid, rows, options.decimal)
    values = [np.array(reader.column(j, str(headings[j] or j + 1))) for j in used]
    if len(used) > 2 and headings[0] == "" and _LENGTH_HEADING.match(plain(headings[1])):
        used, values = used[1:], values[1:]  # Row numbers, as R and pandas write them.
    named_length = bool(_CLASS_HEADING.match(plain(headings[used[0]])))
    wide = options.layout == "wide" or (
        options.layout == "auto" and len(values) > 1 and (named_length or _is_ladder(values[0]))
    )
    names = [_sample_name(headings[j]) for j in used[wide:]]
    names = [position if name == "" else name for position, name in enumerate(names, 1)]
    with in_file(grid):
        if len(set(names)) < len(names):
            twice = next(name for name in names if names.count(name) > 1)
            raise input_error("Two samples are named {name}. Rename one.", name=twice)
        if not wide:
            return _binned(dict(zip(names, values, strict=True)), options), "raw", notes
        if np.isnan(values[0]).any():
            line = grid.lines[rows[int(np.isnan(values[0]).argmax())]]
            raise input_error("Line {line} has counts but no length.", line=line)
        table = pd.DataFrame(dict(zip(names, values[1:], strict=True)), values[0])
        return _frequencies(table, options, intervals), "wide", notes


def _header_row(grid: Grid, header: bool | None) -> int:
    """The row above the first row of data, or −1."""
    for i, row in enumerate(grid.rows[:HEADER_SEARCH_ROWS]):
        cells = [cell for cell in row if not is_missing(cell)]
        if header is not False and len(cells) > 1 and _LENGTH_HEADING.match(plain(row[0])):
            return i
        numbers = [cell for cell in cells if readings(cell) or _INTERVAL.fullmatch(str(cell))]
        # A mistyped count must not turn the first class into a heading.
        if not cells or not (len(numbers) == len(cells) or cells[0] in numbers[:1]):
            continue
        if header is not False and (_names_samples(grid, i) or (header and i == 0)):
            return i
        above = sum(cell != "" for cell in grid.rows[i - 1]) if i else 0
        title = above == 1 and len(row) > 2
        return -1 if header is False or title else i - 1
    raise NoTableError(tr("{file} has no rows of numbers to read as lengths.", file=grid.name))


def _names_samples(grid: Grid, i: int) -> bool:
    """Whether a row of numbers is really years, or 1, 2, 3."""
    row = [_sample_name(cell) for cell in grid.rows[i] if cell != ""]
    if not all(isinstance(name, int) for name in row) or len(set(row)) < len(row):
        return False
    if not all(name in YEARS for name in row):
        counting = len(row) > 2 and row == list(range(1, len(row) + 1))
        return counting or (grid.rows[i][0] == "" and i == 0 and len(row) == len(grid.rows[i]) - 1)
    below = [value for later in grid.rows[i + 1 : i + 30] for value in readings(later[0]).values()]
    if below and 1200 < np.median(below) < 1900:
        raise input_error(
            "{file}, line {line} is ambiguous: it may hold years or lengths. Say which with "
            "header=True or header=False.",
            file=grid.name,
            line=grid.lines[i],
        )
    return not below or bool(np.median(below) <= 1200)


def _turned(grid: Grid, header: int) -> Grid:
    """A table with samples down the side, turned so that they run across."""
    rows, _ = data_rows(grid, header, list(range(len(grid.rows[header]))))
    turned = [list(column) for column in zip(*(grid.rows[i] for i in [header, *rows]), strict=True)]
    turned[0][0] = "length"
    if sum(bool(readings(row[0]) or _INTERVAL.fullmatch(str(row[0]))) for row in turned) < 2:
        raise NoTableError(tr("{file} has no column of lengths.", file=grid.name))
    return Grid(
        tr("{file} (read sideways)", file=grid.name), turned, list(range(1, len(turned) + 1))
    )


def _read_intervals(grid: Grid, header: int, position: int) -> bool:
    """Replace labels such as "10-12" by their lower edge, and say whether there were any."""
    found = False
    for row in grid.rows[header + 1 :]:
        if isinstance(row[position], str) and (match := _INTERVAL.fullmatch(row[position])):
            row[position], found = match[1], True
    return found


def _sample_name(cell: Cell) -> int | str:
    """Years become integers, with or without the X that R puts before them."""
    match = re.fullmatch(r"X?(\d+)(?:[.,]0)?", str(cell))
    years = [v for v in readings(cell).values() if v.is_integer() and int(v) in YEARS]
    return int(match[1]) if match else int(years[0]) if years else str(cell)


def _is_ladder(values: Array) -> bool:
    """Whether a column runs steadily up or down, as class labels do."""
    steps = np.diff(values[~np.isnan(values)])
    if not len(steps) or np.isnan(values).mean() > 0.2:
        return False
    usual = np.median(steps)
    return bool(usual != 0 and np.isclose(steps, usual, rtol=0.01).mean() > 0.6)


def _frequencies(table: pd.DataFrame, options: _Options, intervals: bool) -> pd.DataFrame:
    if (options.lower or intervals) and len(table) > 1:
        table.index = table.index + class_positions(table.index.to_numpy())[0] / 2
    table = check_lengths(table).frame()
    return table if options.width is None else rebin(table, options.width)


def _binned(samples: Mapping[Any, Array], options: _Options) -> pd.DataFrame:
    samples = {name: values[~np.isnan(values)] for name, values in samples.items()}
    pooled = np.concatenate(list(samples.values()))
    if pooled.min() <= 0:
        raise input_error(
            "A fish cannot measure {found:g}. Leave missing lengths empty; if these are "
            "counts, pass layout='wide'.",
            found=pooled.min(),
        )
    width = options.width or _round_width(pooled)

    def position(values: Array) -> Array:
        scaled = np.round(values / width, 9)
        return np.floor(scaled) if options.lower else np.ceil(scaled) - 1

    first, last = position(pooled.min()), position(pooled.max())
    check_class_count(last - first + 1, width)
    size = max(2, int(last - first) + 1)
    counts = {
        name: np.bincount((position(values) - first).astype(int), minlength=size)
        for name, values in samples.items()
    }
    return check_lengths(pd.DataFrame(counts, width * (first + 0.5 + np.arange(size)))).frame()


def _round_width(lengths: Array) -> float:
    """1, 2 or 5 times a power of ten, for some 20 to 50 classes, but no finer than the ruler."""
    gaps = np.diff(np.unique(lengths))
    rough = max(np.quantile(lengths, 0.99) / 50, gaps.min() * 0.999 if len(gaps) > 5 else 0)
    unit = 10.0 ** np.floor(np.log10(rough))
    return float(next(unit * step for step in (1, 2, 5, 10) if unit * step >= rough * (1 - 1e-9)))
