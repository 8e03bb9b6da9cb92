"""An age-structured population."""

import numpy as np

from fishlab.numerics import Array


def survivorship(Z: Array, plus_group: bool) -> Array:
    """Numbers at age for each recruit, under constant mortality."""
    numbers = np.exp(Z - np.cumsum(Z, axis=-1))
    if plus_group:
        numbers[..., -1] /= -np.expm1(-Z[..., -1])
    return numbers


def mean_survival(Z: Array) -> Array:
    """(1 − e^(−Z))/Z: times F·N it is Baranov's catch."""
    return -np.expm1(-Z) / Z


def over_ages(numbers: Array, values: Array) -> Array:
    return np.einsum("...a,...a->...", numbers, values)
