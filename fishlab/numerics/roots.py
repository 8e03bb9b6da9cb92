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


def newton(
    function: Callable[[Array, Array], tuple[Array, Array]],
    low: Array,
    high: Array,
    start: Array,
    tolerance: float,
    iterations: int = 40,
) -> tuple[Array, Array]:
    """Newton's method inside brackets, for increasing functions; gives x and whether it is a root.

    ``function(x, rows)`` returns the value, which may be infinite, and the slope. A step that would
    leave its bracket becomes a bisection. Without a root, x is the bracket's lower end.
    """
    rows, x = np.arange(len(start)), start
    roots, found = np.empty_like(low), np.zeros(len(start), dtype=bool)
    with np.errstate(all="ignore"):
        for _ in range(iterations):
            value, slope = function(x, rows)
            below, close = value < 0, np.abs(value) < tolerance
            low, high = np.where(below, x, low), np.where(below, high, x)
            stepped = x - value / slope
            inside = (stepped >= low) & (stepped <= high)
            # Positions select several times faster than a mask.
            done, left = close.nonzero()[0], (~close).nonzero()[0]
            roots[rows[done]] = np.where(inside[done], stepped[done], x[done])
            found[rows[done]] = True
            x = np.where(inside, stepped, (low + high) / 2)
            rows, x, low, high = (a[left] for a in (rows, x, low, high))
            if not rows.size:
                break
    roots[rows] = low
    return roots, found
