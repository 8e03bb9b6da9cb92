"""Roots of many increasing functions at once."""

from collections.abc import Callable

import numpy as np
from numpy.typing import ArrayLike

from fishlab.numerics import Array


def bisect(
    function: Callable[[Array], Array], low: ArrayLike, high: ArrayLike, halvings: int = 48
) -> Array:
    """Where an increasing function crosses zero, or the nearer end if it never does."""
    low, high = np.asarray(low, dtype=float), np.asarray(high, dtype=float)
    for _ in range(halvings):
        middle = (low + high) / 2
        below = function(middle) < 0
        low, high = np.where(below, middle, low), np.where(below, high, middle)
    return (low + high) / 2
