"""Whether the change in biomass that a fit reports is the one that its index shows."""

import numpy as np
import pandas as pd

from fishlab.language import tr

# The observations averaged at each end of a period, and the least difference worth a word.
AVERAGED, LEAST_DIFFERENCE = 3, np.log(1.25)


def contradiction(relative: pd.Series, by_index: dict[str, pd.DataFrame], since: int) -> str:
    """Said when the residuals have shifted since that year by more than noise would move them."""
    ln_B = np.log(relative)
    # Each index on the scale of the biomass, so that several can be averaged.
    scaled = [
        np.log(table["observed"]) - (np.log(table["predicted"]) - ln_B).mean()
        for table in by_index.values()
    ]
    ln_index = pd.concat(scaled, axis=1).mean(axis=1).dropna()
    residuals = ln_index - ln_B[ln_index.index]
    period = residuals[residuals.index >= since]
    if not (count := min(AVERAGED, len(period) // 2)):
        return ""
    shift = period.iloc[-count:].mean() - period.iloc[:count].mean()
    # Differences of neighbours measure the noise, and are blind to a slow drift.
    standard_error = residuals.diff().std() / np.sqrt(count)
    first, last = period.index[[0, -1]]
    between_ends = np.sign(shift) * (period[last] - period[first])
    if abs(shift) < max(2 * standard_error, LEAST_DIFFERENCE) or between_ends < LEAST_DIFFERENCE:
        return ""
    return tr(
        "This trend comes from the priors, not from the data: from {first} to {last} the index "
        "changed by {index:+.0%}, and the model's biomass by {biomass:+.0%}.",
        first=first,
        last=last,
        index=np.expm1(ln_index[last] - ln_index[first]),
        biomass=np.expm1(ln_B[last] - ln_B[first]),
    )
