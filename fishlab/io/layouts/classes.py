"""From labels of length classes, or from measurements, to evenly spaced classes."""

import re
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishlab.errors import InputError
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Cell
from fishlab.io.parsing.numbers import readings
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.tables.lengths import check_class_count, check_lengths, class_positions, rebin

_NUMBER = r"(\d+(?:[.,]\d+)?)"
_INTERVAL = re.compile(
    rf"[\[(]?{_NUMBER}\s*(?:-|–|a|to|(?<=\d)[;,] ?(?=[\d.]+[\])]))\s*<?{_NUMBER}[\])]?(?: ?[cm]m)?"
)
_OPEN = {
    1: re.compile(rf"(?:[>≥]=?|\+) ?{_NUMBER}|{_NUMBER} ?(?:\+|[yo] m[aá]s|or more|and over)"),
    -1: re.compile(rf"[<≤]=? ?{_NUMBER}|{_NUMBER} (?:[yo] menos|or less)"),
}
_PREFIXED = re.compile(rf"[XLl][_ ]?{_NUMBER}")


@dataclass(frozen=True)
class Classes:
    """Whether lengths are the ``lower`` edges of their classes, and the ``width`` to return."""

    lower: bool
    width: float | None


def class_label(cell: Cell) -> float | None:
    """The first length in a label such as 10, "10-12", "45+" or R's "X10"."""
    patterns = (_INTERVAL, _PREFIXED, *_OPEN.values())
    found = next(filter(None, (pattern.fullmatch(str(cell)) for pattern in patterns)), None)
    number = next(filter(None, found.groups())) if found else cell
    return next(iter(readings(number).values()), None)


def labels_of(column: Column) -> Array:
    """A first look at a column's lengths, with NaN where a cell gives none."""
    return np.array([class_label(cell) for cell in column.sample], dtype=float)


def is_ladder(values: Array) -> bool:
    """Whether a column runs steadily up or down, as class labels do."""
    steps = np.diff(values[~np.isnan(values)])
    if not len(steps) or np.isnan(values).mean() > 0.2:
        return False
    usual = np.median(steps)
    return bool(usual != 0 and np.isclose(steps, usual, rtol=0.01).mean() > 0.6)


def class_lengths(
    table: Table, column: Column, classes: Classes, upper: Column | None = None
) -> tuple[Array, Classes]:
    """The lengths that label the rows. Intervals give their lower edges, and must be of one width.

    An open class, such as "45+", takes the place next to the last closed one.
    """
    table.take(column)
    cells = set(column.cells)
    spans = {cell: found for cell in cells if (found := _INTERVAL.fullmatch(str(cell)))}
    sides = {c: side for c in cells for side, form in _OPEN.items() if form.fullmatch(str(c))}

    def read(part: int) -> Array:
        closed = ("" if cell in sides else cell for cell in column.cells)
        edges = [spans[cell][part] if cell in spans else cell for cell in closed]
        return table.numbers(Column(column.levels, edges, column.position))

    lengths = read(1)
    if upper or spans:
        _check_spans(table, column, lengths, table.numbers(upper) if upper else read(2))
    steps = np.diff(known := np.unique(lengths[~np.isnan(lengths)]))
    for cell, side in sides.items():
        step, bound = steps.min() if len(steps) else np.nan, class_label(cell) or 0
        place = (known[-1] if side > 0 else known[0]) + side * step if len(known) else np.nan
        if not abs(bound - place) <= 1.5 * step:
            raise input_error(
                "{place}: the open class {value!r} does not follow from the others. Give those "
                "fish their lengths.",
                place=table.place(column, cell),
                value=cell,
            )
        lengths[[each == cell for each in column.cells]] = place
        _report_open(table, cell, side)
    return lengths, replace(classes, lower=classes.lower or bool(spans or upper))


def _check_spans(table: Table, column: Column, lower: Array, upper: Array) -> None:
    spans = upper - lower
    if np.isnan(spans).all():
        return
    odd = np.abs(spans - np.nanmedian(spans[~np.isnan(spans)][:3])) > 0.15 * np.nanmin(spans)
    if odd.any():
        raise input_error(
            "{place}: the length classes are uneven: this one runs from {low:g} to {high:g}. Use "
            "classes of one width.",
            place=table.place(column, column.cells[int(odd.argmax())]),
            low=lower[odd][0],
            high=upper[odd][0],
        )


def _report_open(table: Table, label: Cell, side: int) -> None:
    if side < 0:
        table.notes.append(tr("The open class {label} was read as the first class.", label=label))
        return
    table.warnings.append(
        tr(
            "The class {label} is a plus group, and was read as one more class. The length "
            "methods then see too few large fish, so fishing looks heavier than it is. Give "
            "those fish their real lengths.",
            label=label,
        )
    )


def frequencies(counts: pd.DataFrame, classes: Classes) -> pd.DataFrame:
    """Counts by class label, as counts by midpoint."""
    if not classes.lower:
        counts = counts[(counts.index != 0) | counts.any(axis=1)]
    elif len(counts) > 1:
        counts.index = counts.index + class_positions(counts.index.to_numpy())[0] / 2
    counts = check_lengths(counts).frame()
    return counts if classes.width is None else rebin(counts, classes.width)


def are_classes(lengths: Array) -> bool:
    try:
        return len(labels := np.unique(lengths)) > 1 and bool(class_positions(labels))
    except InputError:
        return False


def binned(fish: pd.DataFrame, samples: list[Cell], classes: Classes) -> pd.DataFrame:
    """Measurements, with columns ``length``, ``sample`` and ``count``, put in classes."""
    lengths = fish["length"].to_numpy()
    if lengths.min() <= 0:
        raise input_error(
            "A fish cannot measure {found:g}. Leave missing lengths empty. If these are counts, "
            "put the length classes down the side and a sample in each column. In Python: pass "
            "layout='wide'.",
            found=lengths.min(),
        )
    width = classes.width or _round_width(lengths)
    scaled = np.round(lengths / width, 9)
    places = np.floor(scaled) if classes.lower else np.ceil(scaled) - 1
    check_class_count(np.ptp(places) + 1, width)
    counts = fish.groupby([places, "sample"], sort=False)["count"].sum().unstack()
    every = places.min() + np.arange(max(2, np.ptp(places) + 1))
    counts = counts.reindex(index=every, columns=samples).set_axis(width * (every + 0.5))
    return check_lengths(counts.set_axis(pd.Index(samples), axis=1)).frame()


def _round_width(lengths: Array) -> float:
    """1, 2 or 5 times a power of ten, for some 20 to 50 classes, but no finer than the ruler."""
    intervals = np.diff(np.unique(lengths))
    rough = max(
        np.quantile(lengths, 0.99) / 50, intervals.min() * 0.999 if len(intervals) > 5 else 0
    )
    unit = 10.0 ** np.floor(np.log10(rough))
    return float(next(unit * step for step in (1, 2, 5, 10) if unit * step >= rough * (1 - 1e-9)))
