"""ELEFAN, as TropFishR has it: restructured samples, and the score of a growth curve.

A curve is a row (Linf, K, t_anchor, C, ts). A cohort starts each year at t_anchor, and at time t

    L = Linf·(1 − exp(−K·(t − t0) − S(t) + S(t0))),    S(t) = C·K/(2π)·sin 2π(t − ts)

Examples
--------
A curve whose cohorts cross both modes of a sample explains all of its peaks:

>>> F = restructure(np.array([[3, 4, 30, 4, 3, 3, 20, 3, 2, 1]]), window=5)
>>> L = cohort_lengths(np.array([20, 0.7, 0, 0, 0]), times=np.array([0.5]), cohorts=2)
>>> L.ravel().round(1).tolist()
[5.9, 13.0]
>>> float(explained_peaks(F, np.arange(0, 21, 2), L) / peaks(F[0])[1].sum())
1.0
"""

import numpy as np

from fishlab.numerics import Array

__all__ = ["cohort_lengths", "explained_peaks", "peaks", "restructure"]

PARAMETERS = ("linf", "k", "t_anchor", "c", "ts")
TURN, Z_OVER_K = 2 * np.pi, 2.5


def restructure(counts: Array, window: int, damp: bool = False) -> Array:
    """Scores (…, class) that are positive where a sample rises above its moving average."""
    from scipy.ndimage import convolve1d  # Slow to import, and nothing else needs it.

    seen, box = counts > 0, np.ones(window)
    rank, back = seen.cumsum(axis=-1), seen[..., ::-1].cumsum(axis=-1)[..., ::-1]
    inside = (rank > 0) & (back > 0)

    def ratio(above: Array | int, below: Array) -> Array:
        return above / np.where(below > 0, below, np.inf)

    def total(values: Array) -> Array:
        return values.sum(axis=-1, keepdims=True)

    quotient = ratio(counts, convolve1d(counts.astype(float), box, mode="constant"))
    F = (ratio(quotient * total(inside), total(quotient)) - 1) * inside
    # A peak among empty classes is weak evidence, and so is a trough among the largest fish.
    empty = window - convolve1d(seen.astype(float), box, mode="constant")
    from_end = inside[..., ::-1].cumsum(axis=-1)[..., ::-1]
    F *= np.where(F > 0, 0.5**empty, np.clip((from_end - 1) / 2, 0, 1))
    balance = ratio(total(F * (F > 0)), -total(F * (F < 0)))
    F = np.where(F == -1, 0, np.where(F < 0, F * balance, F))
    return np.where(F > 0, F / np.sqrt(1 + ratio(2, counts)), F) if damp else F


def youngest(curves: Array, times: Array) -> Array:
    """1 − L/Linf of the youngest cohort, as (curve, time). Each older one has e^(−K) of that."""
    _, K, anchor, C, ts = curves.T[..., None]
    born = anchor % 1
    exponent = times % 1 - born
    exponent += exponent <= 0
    if C.any():
        now = np.cos(TURN * ts) * np.sin(TURN * times) - np.sin(TURN * ts) * np.cos(TURN * times)
        exponent += C / TURN * (now - np.sin(TURN * (born - ts)))
    return np.exp(-K * exponent)


def oldest_age(K: Array) -> Array:
    """The age at which a fish has 95% of Linf, rounded up."""
    return np.ceil(np.log(20) / K)


def cohort_lengths(curve: Array, times: Array, cohorts: int) -> Array:
    """The lengths (cohort, time) on one curve, the youngest first."""
    Linf, K, *_ = curve
    return Linf * (1 - youngest(curve[None], times) * np.exp(-K * np.arange(cohorts)[:, None]))


def peaks(F: Array) -> tuple[Array, Array]:
    """The peak of each of a row of scores, and each peak's highest score. Their sum is the ASP.

    A peak is a run of positive scores. They are numbered from 1, and 0 stands for none.
    """
    rising = (F > 0) & ~np.append(False, F[:-1] > 0)
    tops = np.maximum.reduceat(F, np.flatnonzero(rising)) if rising.any() else np.empty(0)
    return rising.cumsum() * (F > 0), np.append(0, tops)


def explained_peaks(F: Array, edges: Array, L: Array, flagging: bool = True) -> float:
    """ESP: the sum of the scores F (sample, class) that cohorts of lengths L (cohort, sample) meet.

    With ``flagging``, a peak that several cross counts once, at its highest score. Without it,
    each class counts once. The curve's score is Rn = 10^(ESP/ASP)/10.
    """
    F = np.pad(F, ((0, 0), (1, 1)))
    crossed = np.ravel_multi_index((np.arange(len(F)), np.digitize(L, edges)), F.shape).ravel()
    if not flagging:
        return F.take(np.unique(crossed)).sum()
    peak, tops = peaks(F.ravel())
    shared = np.bincount(peak[crossed], minlength=len(tops)) > 1
    alone = (peak[crossed] == 0) | ~shared[peak[crossed]]
    return F.take(crossed[alone]).sum() + tops[shared].sum()


def seasonal_pattern(curves: Array, edges: Array, cv: float) -> Array:
    """The mean of e^(−2πi·age) over the fish of each class, as (curve, class), from Linf and K.

    A fish of length L is of age −ln(1 − L/Linf)/K, so with one cohort a year each class swells at
    its own time of the year. The fishes' own Linf is normal, with this ``cv``.
    """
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
