"""Convergence of Markov chains, after Vehtari et al. (2021, Bayesian Analysis 16: 667–718)."""

import numpy as np
from scipy import fft, special

from fishlab.numerics import Array

# Ranking takes several copies, so only this many values are ranked at a time.
BLOCK_VALUES = 100_000


def convergence(draws: Array) -> tuple[Array, Array]:
    """Rank-normalised split R-hat and bulk effective sample size of each parameter.

    ``draws`` is (chain, draw, parameter). R-hat is the worse of its bulk and folded forms.
    """
    even = draws[:, draws.shape[1] % 2 :]
    count = even[..., 0].size
    scores = special.ndtri((np.arange(count) + 0.625) / (count + 0.25)).astype(np.float32)
    size = max(1, BLOCK_VALUES // count)
    blocks = [_diagnose(even[..., i : i + size], scores) for i in range(0, draws.shape[2], size)]
    rhat, ess = np.concatenate(blocks, axis=1)
    return rhat, ess


def _diagnose(draws: Array, scores: Array) -> tuple[Array, Array]:
    chains, length, parameters = draws.shape
    half, count = length // 2, chains * length
    pooled = np.ascontiguousarray(draws.reshape(-1, parameters).T)
    order = np.argsort(pooled, axis=1)
    median = np.take_along_axis(pooled, order[:, count // 2, None], axis=1)
    bulk, folded = np.empty((2, parameters, count), dtype=np.float32)
    np.put_along_axis(bulk, order, scores, axis=1)
    np.put_along_axis(folded, np.argsort(np.abs(pooled - median), axis=1), scores, axis=1)
    bulk, folded = (z.reshape(parameters, 2 * chains, half) for z in (bulk, folded))

    within, total = _variances(bulk)
    folded_within, folded_total = _variances(folded)
    rhat = np.sqrt(np.maximum(total / within, folded_total / folded_within))
    ess = _effective_size(bulk, within, total)
    # Sorting gives tied values distinct ranks, so a parameter that never moved would look fine.
    stuck = np.ptp(pooled, axis=1) == 0
    return np.where(stuck, np.inf, rhat), np.where(stuck, 1.0, ess)


def _variances(z: Array) -> tuple[Array, Array]:
    length = z.shape[-1]
    within = z.var(axis=-1, ddof=1).mean(axis=-1, dtype=float)
    return within, within * (length - 1) / length + z.mean(axis=-1).var(axis=-1, ddof=1)


def _effective_size(z: Array, within: Array, total: Array) -> Array:
    """Geyer's initial monotone sequence over the chains' mean autocovariance."""
    parameters, chains, length = z.shape
    size = fft.next_fast_len(2 * length, real=True)
    spectrum = fft.rfft(z - z.mean(axis=-1, keepdims=True), size)
    power = (spectrum.real**2 + spectrum.imag**2).mean(axis=1)
    covariance = fft.irfft(power, size)[:, : length - length % 2] / length
    correlation = 1 - (within[:, None] - covariance) / total[:, None]
    correlation[:, 0] = 1
    pairs = correlation.reshape(parameters, -1, 2).sum(axis=-1)
    time = 2 * np.minimum.accumulate(np.maximum(pairs, 0), axis=1).sum(axis=1) - 1
    return chains * length / np.maximum(time, 1 / np.log10(chains * length))
