"""The length-based indicators of ICES (2015), and the reference point of each ratio.

Every fish is taken to be at the midpoint of its class.

Examples
--------
This catch has a mean length above that expected at F = M, so it passes that reference point:

>>> counts, midpoints = np.array([[5, 30, 40, 20, 5]]), np.array([20, 25, 30, 35, 40])
>>> found = indicators(counts, midpoints, linf=42, lmat=24, mk=1.5)
>>> [round(found[name].item(), 2) for name in ("lc", "lmean", "lfem", "lmean_lfem")]
[25.0, 30.0, 29.25, 1.03]
"""

import numpy as np

from fishlab.numerics import Array

__all__ = ["REFERENCES", "indicators", "length_at_f_equal_m"]

REFERENCES = {
    "lc_lmat": 1.0,
    "l25_lmat": 1.0,
    "lmax5_linf": 0.8,
    "pmega": 0.3,
    "lmean_lopt": 0.9,
    "lmean_lfem": 1.0,
}
PERCENTILES = {"l25": 0.25, "lmed": 0.5, "l75": 0.75, "l90": 0.9, "l95": 0.95}
OTHER_RATIOS = ("lmean_lmat", "l95_linf", "lmaxy_lopt")
BLOCK = 2048


def first_capture(counts: Array) -> Array:
    """The position of Lc: the first class that holds half as many fish as the fullest."""
    return (counts >= counts.max(axis=-1, keepdims=True) / 2).argmax(axis=-1)


def length_at_f_equal_m(lc: Array, linf: float, mk: float) -> Array:
    """L(F=M) = (Linf + 2·(M/K)·Lc)/(1 + 2·M/K): the mean length above Lc if F equals M."""
    return (linf + 2 * mk * lc) / (1 + 2 * mk)


def indicators(
    counts: Array,
    midpoints: Array,
    linf: float,
    lmat: float,
    mk: float,
    weights: Array | None = None,
) -> dict[str, Array]:
    """Every indicator (sample) for counts (sample, class); NaN for an empty sample.

    Lopt = 3·Linf/(3 + M/K). Lmean is the mean length from Lc up, and Lmax5 that of the largest 5%.
    Pmega is the share at or above 1.1·Lopt, and Lmaxy the class with the most catch in weight, by
    the ``weights`` of one fish. A name such as ``lc_lmat`` is a ratio.
    """
    lopt = 3 * linf / (3 + mk)
    weights = np.broadcast_to(midpoints**3 if weights is None else weights, counts.shape)
    blocks = [
        _lengths(counts[i : i + BLOCK], midpoints, weights[i : i + BLOCK], lopt)
        for i in range(0, len(counts), BLOCK)
    ]
    n = counts.sum(axis=1)
    found = {
        name: np.where(n > 0, np.concatenate([block[name] for block in blocks]), np.nan)
        for name in blocks[0]
    }
    found["lfem"] = length_at_f_equal_m(found["lc"], linf, mk)
    found["lopt"] = np.where(n > 0, lopt, np.nan)
    lengths = found | {"lmat": lmat, "linf": linf}
    ratios = [name.split("_") for name in (*REFERENCES, *OTHER_RATIOS) if name != "pmega"]
    return found | {f"{a}_{b}": found[a] / lengths[b] for a, b in ratios} | {"n": n}


def _lengths(counts: Array, midpoints: Array, weights: Array, lopt: float) -> dict[str, Array]:
    cumulative = counts.cumsum(axis=1)
    total = np.maximum(cumulative[:, -1:], 1e-300)
    first = first_capture(counts)
    found = {"lc": midpoints[first]}
    for name, level in PERCENTILES.items():
        # The margin keeps a share that equals the level from missing it by rounding.
        found[name] = midpoints[(cumulative >= (level - 1e-12) * total).argmax(axis=1)]
    recruited = counts * (np.arange(len(midpoints)) >= first[:, None])
    largest = np.minimum(np.maximum(cumulative - 0.95 * total, 0), counts)
    return found | {
        "lmean": recruited @ midpoints / np.maximum(recruited.sum(axis=1), 1e-300),
        "lmax5": largest @ midpoints / (0.05 * total[:, 0]),
        "lmaxy": midpoints[(counts * weights).argmax(axis=1)],
        "pmega": counts @ (midpoints >= 1.1 * lopt * (1 - 1e-12)) / total[:, 0],
    }
