"""The likelihoods of `kernels.depletion`, restated with their derivatives for the optimiser.

They take ln μ (problem, step) and ln ψ (problem, 1), and return `Terms`.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy.special import digamma, gammaln, polygamma

from fishlab.numerics import Array

Terms = tuple[Array, Array, Any, Any, Any]
"""The value; its gradient and a positive curvature by each ln μ; and the same two by ln ψ."""
LN_2PI = np.log(2 * np.pi)


def _profiled(residual: Array, scale: Any, T: int) -> Terms:
    """``scale`` is how fast the residual falls with ln μ: μ itself, or 1 for logarithms."""
    squares = (residual * residual).sum(axis=1, keepdims=True) + 1e-24 * np.mean(scale) ** 2
    value, precision = (T - 2) / 2 * np.log(squares[:, 0]), (T - 2) / squares
    return value, -precision * residual * scale, precision * scale**2, 0, 0


def _gaussian(residual: Array, scale: Any, ln_psi: Array) -> Terms:
    precision, n = np.exp(-ln_psi), residual.shape[1]
    misfit = 0.5 * (precision * residual**2).sum(axis=1)
    value = misfit + n / 2 * (LN_2PI + ln_psi[:, 0])
    return value, -precision * residual * scale, precision * scale**2, n / 2 - misfit, n / 2


def apnormal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    mu = np.exp(ln_mu)
    return _profiled(C - mu, mu, T)


def aplnormal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    return _profiled(np.log(C) - ln_mu, 1.0, T)


def normal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    mu = np.exp(ln_mu)
    value, by_mu, weight, by_psi, _ = _gaussian(C - mu, mu, ln_psi)
    closed = (T - len(C)) / 2
    return value + closed * (LN_2PI + ln_psi[:, 0]), by_mu, weight, by_psi + closed, T / 2


def lognormal(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    value, *derivatives = _gaussian(np.log(C) - ln_mu, 1.0, ln_psi)
    return value + np.log(C).sum(), *derivatives  # type: ignore[return-value]


def poisson(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    mu = np.exp(ln_mu)
    return (mu - C * ln_mu + gammaln(C + 1)).sum(axis=1), mu - C, mu, 0, 0


def negbin(C: Array, ln_mu: Array, ln_psi: Array, T: int) -> Terms:
    mu, psi = np.exp(ln_mu), np.exp(ln_psi)
    spread, share = np.log1p(mu / psi), mu / (mu + psi)
    ways = gammaln(C + psi) - gammaln(psi) - gammaln(C + 1)
    logs = ways + C * (ln_mu - ln_psi) - (C + psi) * spread
    by_mu = (C + psi) * share - C
    by_psi = psi * (digamma(psi) - digamma(C + psi) + spread) - by_mu
    return -logs.sum(axis=1), by_mu, psi * share, by_psi.sum(axis=1), (share**2).sum(axis=1) / 2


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
    value, curvature = (ln_psi + z + tail).sum(axis=1), (1 + z * z * tail).sum(axis=1)
    return value, (tail - 1) * mu / psi, (1 + tail) / 2 * (mu / psi) ** 2, by_psi, curvature


@dataclass(frozen=True)
class Likelihood:
    """``guide`` is the least-squares form that finds the starts; ``psi`` maps its variance to ψ."""

    terms: Callable[[Array, Array, Array, int], Terms]
    guide: str
    needs_catch: bool = False
    psi: Callable[[Array], Array] | None = None


LIKELIHOODS = {
    "apnormal": Likelihood(apnormal, "apnormal"),
    "aplnormal": Likelihood(aplnormal, "aplnormal", needs_catch=True),
    "normal": Likelihood(normal, "apnormal", psi=np.positive),
    "lognormal": Likelihood(lognormal, "aplnormal", needs_catch=True, psi=np.positive),
    "poisson": Likelihood(poisson, "aplnormal"),
    "negbin": Likelihood(negbin, "aplnormal", psi=np.reciprocal),
    "gamma": Likelihood(gamma, "aplnormal", needs_catch=True, psi=np.positive),
    "roblognormal": Likelihood(roblognormal, "aplnormal", needs_catch=True, psi=np.sqrt),
    "gumbel": Likelihood(gumbel, "apnormal", needs_catch=True, psi=np.sqrt),
}
