"""Quantiles of many samples of unequal size."""

import numpy as np
from numpy.typing import ArrayLike

from fishlab.numerics import Array


def quantiles(values: Array, levels: ArrayLike) -> Array:
    """Replace the last axis by its quantiles, ignoring NaN. Much faster than np.nanquantile."""
    ordered = np.sort(values, axis=-1)
    last = np.maximum(np.count_nonzero(~np.isnan(ordered), axis=-1, keepdims=True) - 1, 0)
    position = last * np.asarray(levels)
    below, above = (
        np.take_along_axis(ordered, end(position).astype(int), -1) for end in (np.floor, np.ceil)
    )
    return below + (above - below) * (position % 1)
