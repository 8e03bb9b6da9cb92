"""Checks on length compositions, and changes of their classes."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.errors import InputError
from fishlab.language import Code, input_error, tr
from fishlab.numerics import Array

MAX_CLASSES = 500
MAX_COUNTS, MAX_SAMPLES = 50_000_000, 1_000_000


@dataclass(frozen=True)
class Compositions:
    """Counts (sample, class) in evenly spaced classes."""

    counts: Array
    midpoints: Array
    width: float
    samples: pd.Index

    @property
    def edges(self) -> Array:
        return np.append(self.midpoints - self.width / 2, self.midpoints[-1] + self.width / 2)

    def frame(self, values: Array | None = None) -> pd.DataFrame:
        values = self.counts if values is None else values
        return pd.DataFrame(values.T, pd.Index(self.midpoints, name="length"), self.samples)

    def padded(self, length: float) -> "Compositions":
        """With empty classes added until the last edge reaches ``length``."""
        counts, edges = padded(self.counts, self.edges, length)
        midpoints = np.append(self.midpoints, edges[len(self.edges) :] - self.width / 2)
        return Compositions(counts, midpoints, self.width, self.samples)

    def named(self, where: Array) -> str:
        return require.listing(self.samples[where])

    def empty_warning(self) -> list[str]:
        empty = self.counts.sum(axis=1) == 0
        if not empty.any():
            return []
        return [tr("Sample {samples} is empty, so it has no results.", samples=self.named(empty))]


def padded(counts: Array, edges: Array, length: float) -> tuple[Array, Array]:
    """Counts (…, class) and their edges, with empty classes added up to ``length``."""
    width = np.ptp(edges) / (len(edges) - 1)
    extra = max(0, int(np.ceil((length - edges[-1]) / width - 1e-9)))
    check_class_count(len(edges) - 1 + extra, width)
    wider = np.pad(counts, [*[(0, 0)] * (counts.ndim - 1), (0, extra)])
    return wider, np.append(edges, edges[-1] + width * np.arange(1, extra + 1))


def check_class_count(count: float, width: float) -> None:
    if count > MAX_CLASSES:
        raise input_error(
            "Classes {width:g} wide would number {found:,.0f}; the limit is {limit}. Use wider "
            "classes, and check for a length in the wrong unit.",
            width=width,
            found=count,
            limit=MAX_CLASSES,
        )


def check_lengths(lengths: Any, fill_gaps: bool = True) -> Compositions:
    """Sort the classes, count missing cells as zero and, if ``fill_gaps``, absent classes too."""
    if isinstance(lengths, pd.Series):
        lengths = lengths.to_frame()
    if not isinstance(lengths, pd.DataFrame) or lengths.shape[0] < 2 or not lengths.shape[1]:
        raise input_error(
            "lengths must be a DataFrame with class midpoints as its index, at least two "
            "classes, and one column for each sample. read_lengths makes one."
        )
    if "length" in lengths.columns and lengths.index.name is None:
        lengths = lengths.set_index("length")
    try:
        labels = lengths.index.to_numpy(dtype=float)
        counts = lengths.to_numpy(dtype=float, na_value=np.nan).T
    except (TypeError, ValueError) as error:
        raise input_error(
            "lengths must hold only numbers, in its index too: {problem}.", problem=str(error)
        ) from None
    if not np.isfinite(labels).all() or labels.min() <= 0:
        raise input_error(
            "The class midpoints must be positive lengths, but one is {found:g}. If the lengths "
            "are lower edges, read them as such. In Python: set the lengths as the index, or read "
            "lower edges with labels='lower'.",
            found=labels.min() if np.isfinite(labels).all() else np.nan,
        )
    counts = np.where(np.isnan(counts), 0, counts)
    invalid = (counts < 0) | np.isinf(counts)
    if invalid.any():
        sample, row = np.argwhere(invalid)[0]
        raise input_error(
            "Sample {sample} has a count of {found:g} at length {length:g}. Counts cannot be "
            "negative or infinite.",
            sample=lengths.columns[sample],
            found=counts[sample, row],
            length=labels[row],
        )
    if not counts.any():
        raise input_error("Every sample is empty: there are no fish to assess.")
    width, position = class_positions(labels, fill_gaps)
    check_size(position.max(), len(counts))
    filled = np.zeros((len(counts), position.max() + 1))
    filled[:, position] = counts
    midpoints = np.round(labels.min() + width * np.arange(filled.shape[1]), 10)
    return Compositions(filled, midpoints, width, lengths.columns)


def check_size(classes: float, samples: int, most: int = MAX_COUNTS) -> None:
    if samples > MAX_SAMPLES:
        raise input_error("There are over {limit:,} samples. Split the table.", limit=MAX_SAMPLES)
    if classes * samples > most:
        raise input_error(
            "Classes × samples exceeds the limit of {limit:,}. Split the table.", limit=most
        )


def class_positions(labels: Array, fill_gaps: bool = True) -> tuple[float, Array]:
    """The class width, and each label's place among evenly spaced classes."""
    ordered = np.sort(labels)
    spacing = np.diff(ordered)
    if not spacing.all():
        raise input_error(
            "The length class {length:g} appears twice. Keep one row for each class.",
            length=ordered[spacing.argmin()],
        )
    steps = np.round(spacing / spacing.min())
    uneven = np.abs(spacing / spacing.min() - steps) > 0.01
    # An absent class is an empty one, but a run of wider steps means that the classes widen.
    wide = steps > 1
    if (
        not fill_gaps
        or wide.mean() > 0.5
        or (len(wide) > 2 and wide[-3:].all() and np.ptp(steps[-3:]) == 0)
    ):
        uneven |= wide
    if uneven.any():
        first = int(uneven.argmax())
        raise input_error(
            "The length classes are uneven: {low:g} to {high:g} is a step of {step:g}, and "
            "others are {width:g}. Use classes of one width, with a row of zeros for any "
            "that is empty.",
            low=ordered[first],
            high=ordered[first + 1],
            step=spacing[first],
            width=spacing.min(),
        )
    width = float(f"{np.ptp(labels) / steps.sum():.12g}")
    check_class_count(steps.sum() + 1, width)
    return width, np.round((labels - ordered[0]) / width).astype(int)


def check_scale(data: Compositions, linf: float, largest: float) -> list[str]:
    """Refuse an Linf that cannot belong to these fish; warn of an implausible right tail."""
    pooled = data.counts.sum(axis=0)
    typical, top = data.midpoints[np.searchsorted(pooled.cumsum() / pooled.sum(), [0.5, 0.99])]
    if typical > 3 * linf or top < linf / 4:
        raise input_error(
            "Linf is {linf:g} but the typical fish measures {typical:g}. Linf seems to be in "
            "another unit than the data: give all lengths in one unit, cm or mm.",
            linf=linf,
            typical=typical,
        )
    share = pooled[data.edges[:-1] >= largest].sum() / pooled.sum()
    longest = data.midpoints[pooled > 0][-1]
    if share < 0.01 and longest < max(1.5 * linf, largest + data.width):
        return plus_group_warning(data)
    message = tr(
        "{share:.1%} of the fish are far beyond Linf = {linf:g}, up to {longest:g}. Linf may be "
        "too low, or some lengths mistyped or in another unit.",
        share=share,
        linf=linf,
        longest=longest,
    )
    if share > 0.25:
        raise InputError(message)
    return [message, *plus_group_warning(data)]


def plus_group_warning(data: Compositions) -> list[str]:
    """Fish thin out towards the largest size, so a last class that swells holds larger ones too."""
    last = int(np.flatnonzero(data.counts.any(axis=0))[-1])
    if last < 3:
        return []
    counts = data.counts[:, last - 1 : last + 1]
    counts = np.vstack([counts, counts.sum(axis=0)])
    (before, final), fish = counts.T, np.append(data.counts.sum(axis=1), data.counts.sum())
    # Shares and raised numbers do not tell how many were measured.
    counted = np.all(counts % 1 == 0, axis=1) & (fish != 100)
    noise = np.where(counted, np.sqrt(before + final), 0.01 * fish)
    swollen = (final > before + 3 * noise) & (final > 0.01 * fish)
    # Nor does a sample end at the height of a class that holds a tenth of it.
    swollen |= (final > 0.8 * before) & (final > 0.1 * fish) & (final > 5 * noise)
    if not swollen.any():
        return []
    return [
        tr(
            "The last class, {length:g}, holds up to {share:.0%} of a sample and looks like a plus "
            "group. Larger fish counted there make fishing look heavier than it is, so do not use "
            "this result. Give those fish their real lengths.",
            length=data.midpoints[last],
            share=(final[swollen] / fish[swollen]).max(),
        )
    ]


def subdivided(data: Compositions, parts: int) -> Compositions:
    """Each class split along a smooth curve through the cumulative counts."""
    from scipy.interpolate import PchipInterpolator

    edges = np.linspace(data.edges[0], data.edges[-1], parts * len(data.midpoints) + 1)
    cumulative = np.pad(data.counts.cumsum(axis=1), ((0, 0), (1, 0)))
    counts = np.diff(PchipInterpolator(data.edges, cumulative, axis=1)(edges)).clip(0)
    return Compositions(counts, (edges[1:] + edges[:-1]) / 2, data.width / parts, data.samples)


def check_maturity(name: str, length: Any, linf: float) -> float:
    length = require.number(name, length, above=0)
    if not 0.1 * linf < length < linf:
        raise input_error(
            "{name} is {length:g} and Linf is {linf:g}. Fish mature at a good fraction of "
            "Linf, and below it: check both values, and that they share one unit.",
            name=Code(name),
            length=length,
            linf=linf,
        )
    return length


def rebin(lengths: pd.DataFrame, width: float) -> pd.DataFrame:
    """Merge length classes into wider ones.

    The new edges are multiples of ``width`` wherever that splits no old class.

    Parameters
    ----------
    lengths : DataFrame
    width : float
        A whole multiple of the present width.

    Examples
    --------
    >>> import pandas as pd
    >>> rebin(pd.DataFrame({2020: [1, 2, 3]}, index=[9.5, 10.5, 11.5]), 2)[2020].to_dict()
    {9.0: 1.0, 11.0: 5.0}
    """
    data = check_lengths(lengths)
    ratio = require.number("width", width, above=0) / data.width
    if abs(ratio - round(ratio)) > 1e-6 or round(ratio) < 1:
        raise input_error(
            "width is {width:g}, but classes {present:g} wide can only be merged into whole "
            "multiples of that.",
            width=width,
            present=data.width,
        )
    merged, start = round(ratio), data.edges[0] / data.width
    lead = round(start) % merged if abs(start - round(start)) < 1e-6 else 0
    counts = np.pad(data.counts, ((0, 0), (lead, -(lead + len(data.midpoints)) % merged)))
    counts = counts.reshape(len(counts), -1, merged).sum(axis=2)
    midpoints = data.edges[0] - lead * data.width + width * (np.arange(counts.shape[1]) + 0.5)
    wider = Compositions(counts, midpoints.round(10), width, data.samples).frame()
    wider.attrs = lengths.attrs
    return wider
