"""Surplus production."""

import numpy as np

from fishlab.biology.curves import Value
from fishlab.numerics import Array

DEPENSATION_BELOW = 0.25
# In a projection: the most of the stock that can be caught, and the B/k that always survives.
MAX_HARVEST_RATE, REFUGE = 0.95, 0.001


def depensation(P: Array) -> Array:
    """The share of its normal productivity that a stock keeps at P = B/k: min(1, 4P)."""
    return np.minimum(1, P / DEPENSATION_BELOW)


def schaefer(P: Array, r: Array | float) -> Array:
    """Yearly surplus as a share of k, g(P) = r·P·(1 − P)·min(1, 4P) (Froese et al. 2017)."""
    return r * P * (1 - P) * depensation(P)


def f_over_fmsy(F: Array, fmsy: Value, P: Array) -> Array:
    """Below B/k = 0.25 the F that a stock can bear shrinks as its productivity does."""
    return F / (fmsy * depensation(P))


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
