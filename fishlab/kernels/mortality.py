"""Empirical estimators of natural mortality, each a regression over many stocks.

`ESTIMATORS` has them by their authors' names. Each gives M per year from the facts that its
arguments name, in cm, g, °C and years.

Examples
--------
>>> round(ESTIMATORS["then_longevity"](longevity=6), 2), ESTIMATORS["jensen"](k=0.5)
(0.95, 0.75)
"""

from collections.abc import Callable

import numpy as np

from fishlab.kernels.curves import Value, gislason_mortality
from fishlab.numerics import Array

__all__ = ["ESTIMATORS", "hoenig"]

ESTIMATORS: dict[str, Callable[..., Array]] = {
    "then_longevity": lambda longevity: 4.899 * longevity**-0.916,
    "hamel_cope": lambda longevity: 5.4 / longevity,
    "hoenig": lambda longevity: 4.22 * longevity**-0.982,
    "hoenig_fish": lambda longevity: np.exp(1.46) * longevity**-1.01,
    "alverson_carney": lambda k, longevity: 3 * k / np.expm1(0.38 * k * longevity),
    "then_growth": lambda linf, k: 4.118 * k**0.73 * linf**-0.33,
    "jensen": lambda k: 1.5 * k,
    "pauly": lambda linf, k, temperature: (
        10**-0.0066 * linf**-0.279 * k**0.6543 * temperature**0.4634
    ),
    "pauly_weight": lambda winf, k, temperature: (
        10**-0.2107 * winf**-0.0824 * k**0.6757 * temperature**0.4627
    ),
    "rikhter_efanov": lambda age_at_maturity: 1.521 * age_at_maturity**-0.72 - 0.155,
    "roff": lambda k, age_at_maturity: 3 * k / np.expm1(k * age_at_maturity),
    "gunderson_dygert": lambda gsi: 0.03 + 1.68 * gsi,
    "lorenzen": lambda weight: 3 * weight**-0.288,
    "gislason": lambda length, linf, k: gislason_mortality(length, linf, k),
}


def hoenig(longevity: Value) -> tuple[Array, Array]:
    """M = e^(1.44 − 0.982·ln A) per year from the greatest age A (Hoenig 1983), and its CV.

    The CV is CatDyn's. The entry in `ESTIMATORS` rounds e^1.44 to 4.22.
    """
    ln_age = np.log(longevity)
    return np.exp(1.44 - 0.982 * ln_age), np.hypot(0.123, 0.0439 * ln_age)
