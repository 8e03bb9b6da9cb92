"""The length-based indicators of ICES (2015), and the level that each ratio should pass."""

import numpy as np

from fishlab.numerics import Array

REFERENCES = {
    "lc_lmat": 1.0,
    "l25_lmat": 1.0,
    "lmax5_linf": 0.8,
    "pmega": 0.3,
    "lmean_lopt": 0.9,
    "lmean_lfem": 1.0,
}
PERCENTILES = {"l25": 0.25, "lmed": 0.5, "l75": 0.75, "l90": 0.9, "l95": 0.95}
BLOCK = 2048


def first_capture(counts: Array) -> Array:
    """The position of Lc: the first class that holds half as many fish as the fullest."""
    return (counts >= counts.max(axis=-1, keepdims=True) / 2).argmax(axis=-1)


def length_at_f_equal_m(lc: Array, linf: float, mk: float) -> Array:
    return (linf + 2 * mk * lc) / (1 + 2 * mk)


def indicators(
    counts: Array,
    midpoints: Array,
    linf: float,
    lmat: float,
    mk: float,
    weights: Array | None = None,
) -> dict[str, Array]:
    """Every indicator for counts (sample, class); NaN for an empty sample."""
    lopt = 3 * linf / (3 + mk)
    weights = np.broadcast_to(midpoints**3 if weights is None else weights, counts.shape)
    blocks = [
        _lengths(counts[i : i + BLOCK], midpoints, weights[i : i + BLOCK], lopt)
        for i in range(0, len(counts), BLOCK)
    ]
    n = counts.sum(axis=1)
    v = {
        name: np.where(n > 0, np.concatenate([b[name] for b in blocks]), np.nan)
        for name in blocks[0]
    }
    v["lfem"] = length_at_f_equal_m(v["lc"], linf, mk)
    v["lopt"] = np.where(n > 0, lopt, np.nan)
    bases = {"lmat": lmat, "linf": linf, "lopt": lopt, "lfem": v["lfem"]}
    ratios = [name for name in REFERENCES if name != "pmega"] + [
        "lmean_lmat",
        "l95_linf",
        "lmaxy_lopt",
    ]
    return (
        v | {name: v[name.split("_")[0]] / bases[name.split("_")[1]] for name in ratios} | {"n": n}
    )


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
