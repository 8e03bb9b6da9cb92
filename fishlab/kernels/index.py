"""A standardised index: the catch rate that one mix of trips would have had in each year.

    rate = P(a catch) × E[rate, given a catch]
    logit P = year + Σ factors                   ln E = year + Σ factors

Each part is a GLM. Without zeros P is 1. The second part is lognormal or gamma.

Examples
--------
In a year that doubles the rates and gives even odds of a catch, trips of 10 and 30 average 20:

>>> index, *_ = delta_index(np.log(2), 0, rates=np.array([10, 30]), log_odds=np.zeros(2))
>>> round(float(index), 1)
20.0
"""

import numpy as np
from scipy.special import expit

from fishlab.numerics import Array

__all__ = ["delta_index"]


def delta_index(
    year_ln_rate: float, year_log_odds: float, rates: Array, log_odds: Array
) -> tuple[float, Array, Array]:
    """The mean of P·E over all the trips, under the two effects of one year.

    ``rates`` and ``log_odds`` (trip) are E and logit P without the year. The index comes with the
    gradients of its logarithm by each trip's ln E and by its logit P.
    """
    P = expit(year_log_odds + log_odds)
    shares = P * rates / (P @ rates)
    return np.exp(year_ln_rate) * np.mean(P * rates), shares, shares * (1 - P)
