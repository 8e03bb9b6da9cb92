"""The equations of the state-space production model (Winker et al. 2018).

P is B/k at the start of the year, and c the true catch. Arrays are (year, point), for many points
at once. The last two functions are terms of minus the log posterior, less its constants.
"""

import numpy as np

from fishlab.assess.surplus.state_space import normal
from fishlab.kernels.production import REFUGE, Surplus
from fishlab.numerics import Array


def expected_next(P: Array, curve: Surplus, r: Array, k: Array, c: Array) -> Array:
    """P + g(P) − c/k, and at least a thousandth."""
    return np.maximum(P + curve(P, r) - c / k, REFUGE)


def process(
    P: Array, alpha: Array, curve: Surplus, r: Array, k: Array, c: Array, tau: Array
) -> Array:
    """ln P[1] ~ Normal(ln α, τ), and ln P[t+1] ~ Normal(ln expected, τ)."""
    expected = np.vstack([alpha, expected_next(P[:-1], curve, r, k, c[:-1])])
    return normal(np.log(P / expected), tau)


def observation(ln_index: Array, B: Array, q: Array, se: Array, sigma: Array) -> Array:
    """ln I[t] ~ Normal(ln(q·B[t]), √(SE[t]² + σ²))."""
    return normal(ln_index - np.log(q * B), np.sqrt(se**2 + sigma**2))
