"""Surplus production: the curve, the state-space model, its projection, and Pella–Tomlinson.

P is B/k at the start of a year, c the catch and g(P) the yearly surplus as a share of k. The
state-space model is that of Winker et al. (2018)::

    ln P[1]   ~ Normal(ln α, τ)
    ln P[t+1] ~ Normal(ln(P[t] + g(P[t]) − c[t]/k), τ)
    ln I[t]   ~ Normal(ln(q·k·P[t]), √(SE[t]² + σ²))

Arguments broadcast. A function that steps through the years has them on its first axis, so that
series are (year, point) and parameters (point,), for many points at once.

Examples
--------
A Schaefer stock at Bmsy stays there under a catch of MSY = rk/4, and falls under a larger one.

>>> expected_next(np.array(0.5), Surplus(shape=2), r=0.4, k=1000, c=np.array([100, 150]))
array([0.5 , 0.45])
"""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishlab.kernels.curves import Value
from fishlab.numerics import Array

__all__ = [
    "Surplus",
    "distortion",
    "expected_next",
    "observation",
    "pella_tomlinson_msy",
    "pella_tomlinson_path",
    "process",
    "projected",
]

DEPENSATION_BELOW = 0.25
# In a projection: the most of the stock that can be caught, and the B/k that always survives.
MAX_HARVEST_RATE, REFUGE = 0.95, 0.001


def depensation(P: Array, below: float = DEPENSATION_BELOW) -> Array | float:
    """The share of its normal productivity that a stock keeps at P = B/k: min(1, P/below)."""
    return np.minimum(1, P / below) if below else 1.0


def schaefer(P: Array, r: Array | float) -> Array:
    """Yearly surplus as a share of k, g(P) = r·P·(1 − P)·min(1, 4P) (Froese et al. 2017)."""
    return r * P * (1 - P) * depensation(P)


def room(ln_P: Array, shape: Value) -> Array:
    """(1 − P^(m − 1))/(m − 1): it is 1 − P at Schaefer's shape m = 2, and −ln P at Fox's 1."""
    power = beside_fox(shape)
    return np.expm1(power * ln_P) / -power


def beside_fox(shape: Value) -> Value:
    """m − 1. Fox's curve is the limit at 0, and this close to it the two agree to six digits."""
    return shape - 1 + 1e-7 * (shape == 1)


@dataclass(frozen=True, eq=False)
class Surplus:
    """The curve g(P) = Fmsy·m·P·`room`, with Fmsy = r/2 at every shape m. The default is BSM's.

    Productivity falls away below B/k = ``depensation``, and a projection stops at ``ceiling``.
    """

    shape: Value = 2.0
    depensation: float = DEPENSATION_BELOW
    ceiling: float = 1.0

    def __call__(self, P: Array, r: Value) -> Array:
        parabola = np.ndim(self.shape) == 0 and self.shape == 2
        per_head = 1 - P if parabola else self.shape / 2 * room(np.log(P), self.shape)
        return r * P * per_head * depensation(P, self.depensation)

    @property
    def peak(self) -> Value:
        """Bmsy/k = m^(−1/(m − 1))."""
        power = beside_fox(self.shape)
        return (1 + power) ** (-1 / power)

    def pressure(self, F: Array, r: Value, P: Array) -> Array:
        """F/Fmsy. Under depensation the F that a stock can bear shrinks with its productivity."""
        return F / (r / 2 * depensation(P, self.depensation))

    def of(self, draws: Any) -> "Surplus":
        """The curve of some of the draws, where each has its own shape."""
        return replace(self, shape=np.asarray(self.shape)[draws]) if np.ndim(self.shape) else self


def expected_next(P: Array, curve: Surplus, r: Value, k: Value, c: Value) -> Array:
    """P + g(P) − c/k, and at least a thousandth."""
    return np.maximum(P + curve(P, r) - c / k, REFUGE)


def process(
    P: Array, alpha: Array, curve: Surplus, r: Array, k: Array, c: Array, tau: Array
) -> Array:
    """Minus the log density of each year's ln P, given α or the year before."""
    expected = np.vstack([alpha, expected_next(P[:-1], curve, r, k, c[:-1])])
    return normal(np.log(P / expected), tau)


def observation(ln_index: Array, B: Array, q: Value, se: Value, sigma: Value) -> Array:
    """Minus the log likelihood of each ln I ~ Normal(ln(q·B), √(SE² + σ²))."""
    return normal(ln_index - np.log(q * B), np.sqrt(se**2 + sigma**2))


def distortion(b_bmsy: Array, hyperstability: Value, creep: Value, years_ago: Array) -> Array:
    """What multiplies q in an index that follows B^hyperstability, and gains ``creep`` a year.

    It is 1 at Bmsy in the last year, as in the closed loop.
    """
    return b_bmsy ** (hyperstability - 1) * (1 + creep) ** -years_ago


def normal(error: Array, sd: Value) -> Array:
    """Minus the log density, less its constant."""
    return 0.5 * (error / sd) ** 2 + np.log(sd)


def error_prior(sd: Array, shape: Value, rate: Value) -> Array:
    """1/SD² ~ Gamma(shape, rate), as minus the log density of ln SD."""
    return 2 * shape * np.log(sd) + rate / sd**2


def outside(x: Array, low: Value, high: Value) -> Array:
    """How far x lies beyond a range: negative below it, and 0 inside."""
    return x - np.minimum(np.maximum(x, low), high)


def projected(
    P: Array, curve: Surplus, r: Value, harvest: Value, on_surplus: Value = 1, on_biomass: Value = 1
) -> Array:
    """A year of a projection: (P − c/k + g(P)·e^ε)·e^η, where ``harvest`` is c/k.

    The process errors are ``on_surplus`` = e^ε and ``on_biomass`` = e^η. At most 95% of the stock
    is caught, and it stays between a thousandth of k and the curve's ceiling.
    """
    left = P - np.minimum(harvest, MAX_HARVEST_RATE * P)
    return np.clip((left + curve(P, r) * on_surplus) * on_biomass, REFUGE, curve.ceiling)


def schaefer_step(B: Array, r: Value, k: Value, catch: Value) -> Array:
    """Next year's biomass without depensation: max(0, B + r·B·(1 − B/k) − catch)."""
    return np.maximum(B * (1 + r * (1 - B / k)) - catch, 0)


def pella_tomlinson_surplus(B: Value, r: Value, K: Value, p: Value) -> Array:
    """r·B·(1 − (B/K)^(p − 1)); p = 2 is Schaefer's parabola."""
    return np.asarray(r * B * (1 - (B / K) ** (p - 1)))


def pella_tomlinson_path(
    B0: Array, catch: Array, r: Array, K: Array, p: Array, floor: float
) -> Array:
    """B[t+1] = B + r·B·(1 − (B/K)^(p − 1)) − C (Roa-Ureta 2023, equation 6), to one past the data.

    Each year has its own r, K and p, which allows a change of regime. A stock that dies out is
    revived at the ``floor``.
    """
    B = [B0]
    for t in range(len(catch)):
        following = B[t] + pella_tomlinson_surplus(B[t], r[t], K[t], p[t]) - catch[t]
        B.append(np.where(following > 0, following, floor))
    return np.array(B)


def pella_tomlinson_msy(r: Value, K: Value, p: Value) -> tuple[Value, Value]:
    """MSY = rK(p − 1)·p^(−p/(p − 1)), and Bmsy = K·p^(1/(1 − p))."""
    bmsy = K * p ** (1 / (1 - p))
    return r * bmsy * (p - 1) / p, bmsy


def unfished_behaviour(r: float, p: float) -> str:
    """What an unfished stock does in the long run: "stable", "cycles", "chaos" or "crash".

    Past r(p − 1) = 2 it overshoots K by more each year. Chaos is a positive Lyapunov exponent.
    """
    if r * (p - 1) <= 2:
        return "stable"
    P, stretching = 0.6, 0.0
    for year in range(1500):
        stretching += (year >= 500) * np.log(abs(1 + r - r * p * P ** (p - 1)) + 1e-300)
        P += r * P * (1 - P ** (p - 1))
        if P <= 0:
            return "crash"
    return "chaos" if stretching > 5 else "cycles"
