"""Runs of equal neighbours, so that a batch does the work of each run once."""

from functools import reduce

import numpy as np

from fishlab.numerics import Array


def runs(*keys: Array) -> tuple[Array, Array]:
    """Where each run of equal keys starts, and the run that each position is in."""
    new = np.ones(len(keys[0]), dtype=bool)
    new[1:] = reduce(np.logical_or, (key[1:] != key[:-1] for key in keys))
    return new.nonzero()[0], new.cumsum() - 1
