"""Surplus production."""

import numpy as np

from fishlab.numerics import Array

DEPENSATION_BELOW = 0.25


def depensation(P: Array) -> Array:
    """The share of its normal productivity that a stock keeps at P = B/k: min(1, 4P)."""
    return np.minimum(1, P / DEPENSATION_BELOW)


def schaefer(P: Array, r: Array | float) -> Array:
    """Yearly surplus as a share of k, g(P) = r·P·(1 − P)·min(1, 4P) (Froese et al. 2017)."""
    return r * P * (1 - P) * depensation(P)
