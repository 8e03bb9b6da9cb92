"""Runs of equal neighbours, so that a batch does the work of each run once."""

import numpy as np

from fishlab.numerics import Array


def runs(*keys: Array) -> tuple[Array, Array]:
    """Where each run of equal keys starts, and the run that each position is in."""
    new = np.ones(len(keys[0]), dtype=bool)
    np.any([key[1:] != key[:-1] for key in keys], axis=0, out=new[1:])
    return np.flatnonzero(new), new.cumsum() - 1
