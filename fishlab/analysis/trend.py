"""Whether the change in biomass that a fit reports is the one that its index shows."""

import numpy as np
import pandas as pd

from fishlab.assess.assessment import Assessment
from fishlab.assess.index_fit import TREND_YEARS, IndexFit
from fishlab.language import tr

# The observations averaged at each end of a period, and the least difference worth a word.
AVERAGED, LEAST_DIFFERENCE = 3, np.log(1.25)


def findings(fit: Assessment) -> list[str]:
    """The fit's own, unless they credit the data with a trend that the index contradicts."""
    if not isinstance(fit, IndexFit):
        return fit.findings()
    for since in (fit.reference_year(), fit.trajectory.index[-1] - TREND_YEARS):
        if contrast := _contradiction(fit, since):
            (ratio, low, high, _), trend = fit.relative_to().iloc[-1], fit.trend()
            claim = tr(
                "By the model, biomass is {ratio:.2f} times that of {year} ({low:.2f} to "
                "{high:.2f}), and over the last {years} years it changed by {trend:+.0%} a year.",
                ratio=ratio,
                year=fit.reference_year(),
                low=low,
                high=high,
                years=TREND_YEARS,
                trend=trend["estimate"],
            )
            return [claim, contrast]
    return fit.findings()


def _contradiction(fit: IndexFit, since: int) -> str:
    """Said when the residuals have shifted since that year by more than noise would move them."""
    ln_B = np.log(fit.relative_to(since)["estimate"])
    # Each index on the scale of the biomass, so that several can be averaged.
    scaled = [
        np.log(table["observed"]) - (np.log(table["predicted"]) - ln_B).mean()
        for table in fit.by_index.values()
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
