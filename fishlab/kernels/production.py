"""Surplus production."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from fishlab.kernels.curves import Value
from fishlab.numerics import Array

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
    power = _beside_fox(shape)
    return np.expm1(power * ln_P) / -power


def _beside_fox(shape: Value) -> Value:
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
        spare = 1 - P if parabola else self.shape / 2 * room(np.log(P), self.shape)
        return r * P * spare * depensation(P, self.depensation)

    @property
    def peak(self) -> Value:
        """Bmsy/k = m^(−1/(m − 1))."""
        power = _beside_fox(self.shape)
        return (1 + power) ** (-1 / power)

    def pressure(self, F: Array, r: Value, P: Array) -> Array:
        """F/Fmsy. Under depensation the F that a stock can bear shrinks with its productivity."""
        return F / (r / 2 * depensation(P, self.depensation))

    def of(self, draws: Any) -> "Surplus":
        """The curve of some of the draws, where each has its own shape."""
        return replace(self, shape=np.asarray(self.shape)[draws]) if np.ndim(self.shape) else self


def schaefer_step(B: Array, r: Value, k: Value, catch: Value) -> Array:
    """Next year's biomass without depensation: max(0, B + r·B·(1 − B/k) − catch)."""
    return np.maximum(B * (1 + r * (1 - B / k)) - catch, 0)


def pella_tomlinson_surplus(B: Value, r: Value, K: Value, p: Value) -> Array:
    """r·B·(1 − (B/K)^(p − 1)); p = 2 is Schaefer's parabola."""
    return np.asarray(r * B * (1 - (B / K) ** (p - 1)))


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
