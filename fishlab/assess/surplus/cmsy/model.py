"""The equations of CMSY (Froese et al. 2017): one year of a trial stock, and the estimates."""

import numpy as np

from fishlab.assess.surplus.ranges import Range
from fishlab.assess.surplus.surplus_fit import lognormal_interval, reference_points
from fishlab.kernels.production import schaefer
from fishlab.numerics import Array
from fishlab.results import Z95

PROCESS_SD = 0.1
LOWEST_DEPLETION = 0.01


def next_depletion(P: Array, r: Array, harvest: Array, process: Array, reporting: Array) -> Array:
    """P + g(P)·e^ε − (c/k)·e^η, where P is B/k and ``harvest`` is c/k.

    A stock is viable if it stays above 0.01, and passes through the intermediate and final ranges.
    """
    change = schaefer(P, r)
    change *= process
    change -= harvest * reporting
    return P + change


def most_probable(r: Array, k: Array, r_range: Range) -> dict[str, Array]:
    """r is three quarters up the span of viable values; MSY is from the faster-growing half."""
    ln_r = np.log(r)
    half, low, centre, high = np.quantile(
        _occupied_bins(ln_r, r_range), [0.5, 0.5125, 0.75, 0.9875]
    )
    faster = ln_r > half
    ln_rk = np.log(r * k)[faster if faster.sum() > 1 else slice(None)]
    mean, sd = ln_rk.mean(), ln_rk.std(ddof=1)
    return reference_points(
        lognormal_interval(centre, high - centre),
        lognormal_interval(mean - centre, centre - low + sd),
        lognormal_interval(mean, Z95 * sd) / 4,
    )


def _occupied_bins(ln_r: Array, r_range: Range) -> Array:
    """Midpoints of the occupied classes of a histogram of ln r with a round class width."""
    reach = (np.exp(ln_r.max()) - r_range[0]) / (r_range[1] - r_range[0])
    classes = (12, 25, 50, 100)[int(np.searchsorted([0.3, 0.5, 0.8], reach))]
    rough = np.ptp(ln_r) / classes
    unit = 10 ** np.floor(np.log10(rough))
    width = unit * (1, 2, 5, 10)[int(np.searchsorted([1.4, 2.8, 7], rough / unit))]
    return (np.unique(np.ceil(ln_r / width)) - 0.5) * width
