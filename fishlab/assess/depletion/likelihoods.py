"""The nine likelihoods of CatDyn, as functions of ln μ (problem, step) and ln ψ (problem, 1).

Each returns its objective, the slope and a positive curvature with respect to each ln μ, and the
slope and curvature with respect to ln ψ. The arguments hold only the steps that it uses.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import digamma, gammaln, polygamma

from fishlab.numerics import Array

Terms = tuple[Array, Array, Any, Any, Any]
LN_2PI = np.log(2 * np.pi)


def _on_natural_scale(C: Array, ln_mu: Array) -> tuple[Array, Any]:
    mu = np.exp(ln_mu)
    return C - mu, mu


def _on_log_scale(C: Array, ln_mu: Array) -> tuple[Array, Any]:
    return np.log(C) - ln_mu, 1.0


def _profiled(residual: Array, scale: Any, T: int) -> Terms:
    # The floor keeps a perfect fit finite.
    squares = (residual * residual).sum(axis=1, keepdims=True) + 1e-24 * np.mean(scale) ** 2
    precision = (T - 2) / squares
    return (
        (T - 2) / 2 * np.log(squares[:, 0]),
        -precision * residual * scale,
        precision * scale**2,
        0,
        0,
    )


def _gaussian(residual: Array, scale: Any, ln_psi: Array) -> Terms:
    precision, n = np.exp(-ln_psi), residual.shape[1]
    misfit = 0.5 * (precision * residual**2).sum(axis=1)
    value = misfit + n / 2 * (LN_2PI + ln_psi[:, 0])
    return value, -precision * residual * scale, precision * scale**2, n / 2 - misfit, n / 2


def apnormal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    return _profiled(*_on_natural_scale(C, ln_mu), T)


def aplnormal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    return _profiled(*_on_log_scale(C, ln_mu), T)


def normal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    value, slope, weight, by_psi, _ = _gaussian(*_on_natural_scale(C, ln_mu), ln_psi)
    closed = (T - len(C)) / 2  # Closed steps fit exactly, and CatDyn counts them.
    return value + closed * (LN_2PI + ln_psi[:, 0]), slope, weight, by_psi + closed, T / 2


def lognormal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    value, *derivatives = _gaussian(*_on_log_scale(C, ln_mu), ln_psi)
    return value + np.log(C).sum(), *derivatives  # type: ignore[return-value]


def poisson(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    mu = np.exp(ln_mu)
    return (mu - C * ln_mu + gammaln(C + 1)).sum(axis=1), mu - C, mu, 0, 0


def negbin(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    mu, psi = np.exp(ln_mu), np.exp(ln_psi)
    spread, share = np.log1p(mu / psi), mu / (mu + psi)
    logs = (
        gammaln(C + psi) - gammaln(psi) - gammaln(C + 1) + C * (ln_mu - ln_psi) - (C + psi) * spread
    )
    slope = (C + psi) * share - C
    by_psi = psi * (digamma(psi) - digamma(C + psi) + spread) - slope
    return -logs.sum(axis=1), slope, psi * share, by_psi.sum(axis=1), (share**2).sum(axis=1) / 2


def gamma(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    shape, ratio = np.exp(-ln_psi), C * np.exp(-ln_mu)
    ln_scaled = np.log(C) - ln_mu - ln_psi
    logs = shape * (ln_scaled - ratio) - np.log(C) - gammaln(shape)
    by_psi = shape * (ln_scaled + 1 - ratio - digamma(shape))
    information = len(C) * (shape**2 * polygamma(1, shape) - shape)[:, 0]
    return -logs.sum(axis=1), shape * (1 - ratio), shape, by_psi.sum(axis=1), information


def roblognormal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    psi, residual = np.exp(ln_psi), np.log(C) - ln_mu
    z = residual / psi + psi / 2
    core = np.exp(-0.5 * z * z)
    trust = core / (core + 0.01)
    by_psi = (1 + trust * z * (psi - z)).sum(axis=1)
    value = (ln_psi - np.log(core + 0.01)).sum(axis=1)
    return value, -trust * z / psi, trust / psi**2, by_psi, 2 * len(C)


def gumbel(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    psi, mu = np.exp(ln_psi), np.exp(ln_mu)
    z = (C - mu) / psi
    tail = np.exp(-z)
    by_psi = (1 - z + z * tail).sum(axis=1)
    curvature = (1 + z * z * tail).sum(axis=1)
    return (
        (ln_psi + z + tail).sum(axis=1),
        (tail - 1) * mu / psi,
        (1 + tail) / 2 * (mu / psi) ** 2,
        by_psi,
        curvature,
    )


@dataclass(frozen=True)
class Likelihood:
    """``guide`` is the least-squares form that finds the starts; ``psi`` maps its variance to ψ."""

    terms: Callable[[Array, Array, Array, int], Terms]
    needs_catch: bool
    guide: str
    psi: Callable[[Array], Array] | None = None


LIKELIHOODS = {
    "apnormal": Likelihood(apnormal, False, "apnormal"),
    "aplnormal": Likelihood(aplnormal, True, "aplnormal"),
    "normal": Likelihood(normal, False, "apnormal", np.positive),
    "lognormal": Likelihood(lognormal, True, "aplnormal", np.positive),
    "poisson": Likelihood(poisson, False, "aplnormal"),
    "negbin": Likelihood(negbin, False, "aplnormal", np.reciprocal),
    "gamma": Likelihood(gamma, True, "aplnormal", np.positive),
    "roblognormal": Likelihood(roblognormal, True, "aplnormal", np.sqrt),
    "gumbel": Likelihood(gumbel, True, "apnormal", np.sqrt),
}
