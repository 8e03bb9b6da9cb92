"""The priors of LBPA."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from fishlab import require
from fishlab.kernels.lbpa import PARAMETERS
from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.tables.life import LifeHistory

# In fishlab, l50 is maturity.
NAMES = ("sl50", *PARAMETERS[1:])
# The places in θ, which holds the logarithms of the parameters.
LN_SL50, LN_SLOPE, LN_F, LN_LR, LN_A0, LN_CV = range(6)
PRIOR_SDS = (0.1, 0.5, 0.5, 0.2, 0.5, 0.5)
Priors = Mapping[str, tuple[float, float]]


class Prior(NamedTuple):
    """The normal prior of θ. An SD of zero fixes that parameter."""

    centre: Array
    sd: Array


def prior_arrays(priors: Priors, life: LifeHistory, mean_length: float) -> Prior:
    """Whatever is not given takes the LBPA package's suggestion."""
    given = {
        require.choice("priors", name, (*NAMES, "l50")): require.pair(
            f"priors[{name!r}]", pair, at_least=0
        )
        for name, pair in priors.items()
    }
    if own := require.one_spelling("sl50", given.get("sl50"), "l50", given.get("l50")):
        given["sl50"] = own
    sl50 = given.get("sl50", (0.9 * mean_length,))[0]
    usual = zip((sl50, 0.2 * sl50, life.m, 0.5 * sl50, 0, 0.1), PRIOR_SDS, strict=True)
    centre, sd = np.array(
        [given.get(name, pair) for name, pair in zip(NAMES, usual, strict=True)], dtype=float
    ).T
    if centre[LN_LR] >= life.linf:
        raise input_error(
            "The recruit length ({lr:g}) must be below Linf ({linf:g}). Check that Linf and the "
            "lengths are in one unit. In Python: lower the centre of the prior of lr.",
            lr=centre[LN_LR],
            linf=life.linf,
        )
    for name, value in zip(NAMES[:LN_A0], centre, strict=False):
        require.number(f"priors[{name!r}][0]", value, above=0)
    require.number("a0 + cv", centre[LN_A0] + centre[LN_CV], above=0)
    # A centre of 0 for a0 or cv switches that term off.
    return Prior(np.log(centre + 1e-5 * (np.arange(6) >= LN_A0)), sd)
