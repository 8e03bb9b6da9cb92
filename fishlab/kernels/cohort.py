"""Length-cohort analysis: F at length from a steady-state catch.

Examples
--------
A cohort that meets an F of 0.4 for a year in each class gives that F back:

>>> catch = 1000 * np.exp(-0.6 * np.arange(3)) * 0.4 / 0.6 * (1 - np.exp(-0.6))
>>> F, N = back_calculate(catch, np.ones(3), M=0.2, terminal_F=0.4)
>>> F.round(3).tolist(), round(N[0])
([0.4, 0.4, 0.4], 1000)
"""

import numpy as np

from fishlab.numerics import Array
from fishlab.numerics.roots import bisect

__all__ = ["back_calculate"]


def back_calculate(catch: Array, time: Array, M: float, terminal_F: float) -> tuple[Array, Array]:
    """The F of each class and the numbers N that enter it, going down from the largest.

    Each F solves c/N′ = F·(e^(ZΔ) − 1)/Z, where N′ are the survivors and Δ is the ``time`` that a
    fish spends in the class (Cubillos et al. 2020, equations 15–17, which take Δ = 1).
    """
    F, N = np.empty((2, len(catch)))
    F[-1], Z = terminal_F, M + terminal_F
    N[-1] = catch[-1] * Z / terminal_F / -np.expm1(-Z * time[-1])
    for i in range(len(catch) - 2, -1, -1):
        F[i] = _class_f(catch[i] / N[i + 1], M, time[i])
        N[i] = N[i + 1] * np.exp((M + F[i]) * time[i])
    return F, N


def _class_f(ratio: float, M: float, time: float) -> float:
    def excess(ln_F: Array) -> Array:
        Z = M + np.exp(ln_F)
        return np.exp(ln_F) * np.expm1(np.minimum(Z * time, 500)) / Z - ratio

    return float(np.exp(bisect(excess, -50, 8))) if ratio > 0 else 0.0
