"""Filling missing values with others that were really seen."""

import numpy as np

from fishlab.numerics import Array


def predictive_mean_match(x: Array, y: Array, rng: np.random.Generator, donors: int = 5) -> Array:
    """Replace each NaN of y by the y of a case for which a log–log regression predicts the like.

    They stay missing where x is not positive, or when fewer than three cases are complete.
    """
    complete, filled = (x > 0) & (y > 0), y.astype(float)
    if complete.sum() < 3:
        return filled
    ln_x, ln_y = np.log(x[complete]), np.log(y[complete])
    slope = np.cov(ln_x, ln_y)[0, 1] / max(ln_x.var(ddof=1), 1e-300)
    missing = np.isnan(filled) & (x > 0)
    distance = np.abs(slope * (np.log(x[missing])[:, None] - ln_x))
    rank = rng.integers(min(donors, len(ln_x)), size=len(distance))
    filled[missing] = y[complete][np.argsort(distance, axis=1)[np.arange(len(rank)), rank]]
    return filled
