"""Growth from the season in which each length is commonest: a second witness beside Rn.

Rn leans towards slow curves, whose many cohorts pick up chance peaks, and its resamples share that
lean. A fish of length L is of age −ln(1 − L/Linf)/K, so with one cohort a year each class swells
at its own time of the year. This matches that pattern, whatever the cohorts' anchor.
"""

import numpy as np

from fishlab.numerics import Array

# What the samples cannot tell is varied from one resample to the next: the CV of the fishes' Linf.
CVS, Z_OVER_K = (0.02, 0.05, 0.09), 2.5
GRID = 30, 80


def by_timing(
    counts: Array, times: Array, edges: Array, linf: tuple[float, float], k: tuple[float, float]
) -> Array:
    """The best Linf and K of each set of ``counts`` (resample, sample, class)."""
    fish = counts.sum(axis=2, keepdims=True)
    usual = fish * counts.sum(axis=1, keepdims=True) / fish.sum(axis=1, keepdims=True)
    swell = np.exp(2j * np.pi * times) @ (counts - usual)
    shares = counts.sum(axis=(0, 1)) / counts.sum()
    grid = np.meshgrid(np.linspace(*linf, GRID[0]), np.geomspace(*k, GRID[1]))
    curves, best = np.reshape(grid, (2, -1)).T, np.empty((len(counts), 2))
    for first, cv in enumerate(CVS):
        # Samples give shares, so a swell common to all the classes cannot be seen.
        pattern = (whole := _pattern(curves, edges, cv)) - (whole @ shares)[:, None]
        size = np.sqrt(np.abs(pattern) ** 2 @ shares) + 1e-9
        match = np.abs(swell[first :: len(CVS)] @ pattern.T) / size
        best[first :: len(CVS)] = curves[match.argmax(axis=1)]
    return best


def _pattern(curves: Array, edges: Array, cv: float) -> Array:
    """The mean of e^(−2πi·age) over the fish of each class, as (curve, class)."""
    L, width, K = (edges[1:] + edges[:-1]) / 2, edges[1] - edges[0], curves[:, 1:]
    total, weights = 0j, 1e-300
    for z in np.linspace(-3, 3, 19):
        own = curves[:, :1] * (1 + cv * z)
        left = np.maximum(1 - L / own, 1e-12)
        weight = np.exp(-z * z / 2) * left ** (Z_OVER_K - 1) / own * (own > L)
        # A class that takes long to grow through holds fish of many ages.
        total += weight * np.exp(2j * np.pi * np.log(left) / K) * np.sinc(width / (K * own * left))
        weights += weight
    return np.asarray(total / weights)
