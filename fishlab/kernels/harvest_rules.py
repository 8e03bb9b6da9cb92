"""Harvest control rules: from a status or an indicator to a multiplier of the advice.

Replicates come first, and years, steps or length classes last.

Examples
--------
Fishing stops at a quarter of the target biomass, and reaches its full level at the target:

>>> ramp(np.array([0.2, 0.625, 1.5]), limit=0.25, trigger=1.0)
array([0. , 0.5, 1. ])
"""

import numpy as np

from fishlab.kernels.curves import Value
from fishlab.kernels.lbi import length_at_f_equal_m
from fishlab.numerics import Array

__all__ = ["in_open_season", "index_ratio", "length_ratio", "ramp", "rfb", "towards_spr"]


def ramp(x: Array, limit: Value, trigger: Value, exponent: Value = 1, capped: bool = True) -> Array:
    """u^exponent at the status x, where u = (x − limit)/(trigger − limit); 0 below the limit.

    If ``capped``, u stops at 1, which gives the hockey stick.
    """
    u = (x - limit) / (trigger - limit)
    held = np.minimum(np.maximum(u, 0), np.where(capped, 1, np.inf))
    return held**exponent * np.heaviside(u, 1)


def index_ratio(index: Array, recent: int = 2, earlier: int = 3) -> Array:
    """The mean of the last years over that of those before (Jardim et al. 2015).

    Missing years are skipped, and if either mean has none the ratio is 1.
    """
    now, before = index[..., -recent:], index[..., -recent - earlier : -recent]
    base = average(before, -1)
    return np.nan_to_num(average(now, -1) / np.where(base > 0, base, np.nan), nan=1.0)


def length_ratio(counts: Array, midpoints: Array, lc: Value, linf: float, mk: float) -> Array:
    """The mean length from Lc up, over that expected at F = M (Jardim et al. 2015).

    ``counts`` is (…, class). Without fish the ratio is 1.
    """
    recruited = counts * (midpoints >= np.asarray(lc)[..., None])
    fish = recruited.sum(axis=-1)
    mean = recruited @ midpoints / np.where(fish > 0, fish, np.nan)
    return np.nan_to_num(mean / length_at_f_equal_m(np.asarray(lc), linf, mk), nan=1.0)


def rfb(r: Array, f: Array, b: Array, m: float) -> Array:
    """r·f·b·m, held between 0.7 and 1.2 unless the safeguard b is below 1 (Fischer et al. 2020).

    r is the `index_ratio`, f the `length_ratio`, b = min(1, index/trigger), and m a precaution.
    """
    return np.where(b < 1, r * f * b * m, np.clip(r * f * m, 0.7, 1.2))


def towards_spr(spr: Array, target: float, gain: float, max_step: float) -> Array:
    """1 + gain·(SPR/target − 1), within 1 ± max_step (after Hordyk et al. 2015)."""
    return 1 + np.clip(gain * (spr / target - 1), -max_step, max_step)


def in_open_season(fishing: Array, open_share: Array, step: int, displaced: Value) -> Array:
    """fishing·o[step]·(1 + displaced·(1 − ō)/ō), where o (…, step) is each step's open share.

    ``displaced`` is the share of the closed time's fishing that moves to the open time.
    """
    year = open_share.mean(axis=-1)
    moved = displaced * (1 - year) / np.where(year > 0, year, 1)
    return fishing * open_share[..., step] * (1 + moved)


def average(values: Array, axis: int | tuple[int, ...] = (1, 2)) -> Array:
    """The mean of what is not NaN, or NaN if all is."""
    known = ~np.isnan(values)
    count = known.sum(axis=axis)
    return values.sum(axis=axis, where=known, dtype=float) / np.where(count > 0, count, np.nan)
