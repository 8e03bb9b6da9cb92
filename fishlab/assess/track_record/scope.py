"""Warnings that a stock, or its priors, lie outside what the track record was learned from."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishlab.assess.surplus.ranges import RESILIENCE, Range
from fishlab.language import Code, joined, tr

SHORTEST = 10
# Years without an observation at the end, and the noisiest index that was tried.
STALE, NOISIEST = 4, 0.6


def unlike_priors(own: list[str], r: Range) -> list[str]:
    warnings: list[str] = []
    if own:
        warnings.append(
            tr(
                "This fit has assumptions of its own: {names}. The track record gives them no "
                "credit: if they rest on real knowledge of the stock, the fit deserves more trust "
                "than it says.",
                names=joined(map(Code, own)),
            )
        )
    if r[0] * r[1] > RESILIENCE["medium"][1] ** 2:
        warnings.append(
            tr(
                "The track record has very few stocks this productive. For an octopus, a squid or "
                "a shrimp, take it as a rough guide only."
            )
        )
    return warnings


def unlike_data(x: Mapping[str, float], seen: Mapping[str, Range]) -> list[str]:
    """``seen`` is the range of each predictor among the stocks of the record."""
    warnings: list[str] = []
    if x["span"] < SHORTEST:
        warnings.append(
            tr(
                "The data span {found} years, and the track record has few under {least}. Expect "
                "larger errors than it says.",
                found=x["span"],
                least=SHORTEST,
            )
        )
    names = {
        "estimate": tr("The estimated status"),
        "index": tr("The change in the index"),
        "first_catch": tr("The first catch"),
        "recent_catch": tr("The recent catch"),
        "recent_over_mean": tr("The recent catch"),
        "fall": tr("The change in the index"),
        "pressure": tr("The fall in the catch per unit of index"),
    }
    return warnings + [
        tr(
            "{name} is more extreme than in nearly every stock of the track record, which treats "
            "it as the most extreme that it knows. Check the data, and quote the record with "
            "caution.",
            name=names[name],
        )
        for name, (low, high) in seen.items()
        if not low <= x[name] <= high
    ]


def unlike_index(ln_index: pd.Series, last_year: int, absolute: bool) -> list[str]:
    warnings: list[str] = []
    if absolute:
        warnings.append(
            tr(
                "The track record has no stock with an absolute biomass. If yours is sound, the "
                "fit deserves more trust than the record says."
            )
        )
    if last_year - ln_index.index[-1] > STALE:
        warnings.append(
            tr(
                "The index ends in {year}, so only the catches speak for the years since. Bring it "
                "up to date before you rely on the track record.",
                year=ln_index.index[-1],
            )
        )
    # Second differences measure the noise without the trend.
    if (noise := np.sqrt((ln_index.diff().diff() ** 2).mean() / 6)) > NOISIEST:
        warnings.append(
            tr(
                "The index jumps from year to year, with an SD of {noise:.2f} in its logarithm: "
                "more than nearly any in the track record. Expect larger errors than it says.",
                noise=noise,
            )
        )
    return warnings
