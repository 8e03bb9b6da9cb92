"""The methods that need only catches: CMSY, OCOM and DCAC.

CMSY and OCOM run Schaefer stocks through the catches, and keep the pairs of r and k that end at an
assumed B/k. DCAC corrects the mean catch for an assumed decline. Years are the last axis.

Examples
--------
Ten years of 100 t took half of a stock that yields 4% of B0 a year. Most of that was a windfall:

>>> dcac(np.full(10, 100), decline=0.5, potential=0.04).round().item()
44.0
"""

import numpy as np
from scipy.special import ndtr, ndtri

from fishlab.kernels.curves import Value
from fishlab.kernels.production import schaefer, schaefer_step
from fishlab.numerics import Array

__all__ = ["cmsy_step", "dcac", "ocom_path"]


def cmsy_step(P: Array, r: Value, harvest: Value, process: Value, reporting: Value) -> Array:
    """P + g(P)·e^ε − (c/k)·e^η, where P is B/k and ``harvest`` is c/k (Froese et al. 2017).

    ``process`` is e^ε, ``reporting`` is e^η, and g(P) = r·P·(1 − P)·min(1, 4P).
    """
    change = schaefer(P, r)
    change *= process
    change -= harvest * reporting
    return P + change


def ocom_path(catch: Array, r: Array, k: Array) -> Array:
    """B[1] = k, and B[t+1] = min(k, B + r·B·(1 − B/k) − C) (Zhou et al. 2013, 2018).

    From catches (…, year) and pairs of r and k (…, draw), the biomass (…, draw, year).
    """
    B = np.empty((catch.shape[-1], *k.shape))
    B[0] = k
    for t in range(1, len(B)):
        B[t] = np.minimum(schaefer_step(B[t - 1], r, k, catch[..., t - 1, None]), k)
    return np.moveaxis(B, 0, -1)


def saturation_quantiles(centre: float, levels: Array) -> Array:
    """Zhou et al.'s (2018) prior of final B/k: a Fernández–Steel skew normal, cut to (0, 1)."""
    mean, sd, xi = (
        (centre - 0.072, 0.189, 0.763) if centre <= 0.5 else (centre + 0.179, 0.223, 0.904)
    )
    m, left = np.sqrt(2 / np.pi), 1 / (1 + xi**2)
    mu, sigma = m * (xi - 1 / xi), np.sqrt((1 - m**2) * (xi**2 + xi**-2) + 2 * m**2 - 1)
    z = mu + sigma * (np.array([0, 1]) - mean) / sd
    low, high = np.where(z < 0, 2 * left * ndtr(z * xi), 1 - 2 * (1 - left) * ndtr(-z / xi))
    p = low + (high - low) * levels
    z = np.where(
        p < left,
        ndtri(np.minimum(p / (2 * left), 1)) / xi,
        -xi * ndtri(np.minimum((1 - p) / (2 - 2 * left), 1)),
    )
    return mean + sd * (z - mu) / sigma


def dcac(catch: Array, decline: Value, potential: Value) -> Array:
    """The depletion-corrected average catch of n years, ΣC/(n + Δ/potential) (MacCall 2009).

    Δ is the ``decline`` as a share of B0, and ``potential`` = Bmsy/B0 · Fmsy/M · M the yearly
    yield as another. It is NaN where the stock is said to have grown more than it could.
    """
    years = catch.shape[-1] + decline / potential
    return catch.sum(axis=-1) / np.where(years > 0, years, np.nan)
