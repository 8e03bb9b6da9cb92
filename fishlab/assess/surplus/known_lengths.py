"""From a length-based fit to facts about B/k.

Lengths record the fishing of the last generation, and so does the biomass; this year's F may be
far from either. So the bridge is the depletion, and not F/Fmsy.
"""

from collections.abc import Iterator
from typing import cast

import numpy as np
import pandas as pd

from fishlab.assess.length.length_fit import LengthFit, Remaining
from fishlab.assess.length.life_errors import assumed_errors, life_draws, shifted
from fishlab.assess.surplus.known import Known
from fishlab.errors import InputError, attempt
from fishlab.kernels.curves import beverton_holt
from fishlab.language import input_error, tr
from fishlab.require import listing
from fishlab.results import Z95
from fishlab.tables.sample_times import sample_times

SOURCE = "lengths"
# Log SDs for what no length method sees: a wrong selectivity or steepness in all years alike, and
# the year classes of each.
SHARED_SD, YEARLY_SD = 0.25, 0.35
# The log SD grows as less of the stock is left. That of its fourth root is nearly constant.
POWER = 0.25
STEEPNESS, LEAST_SHARE, LARGEST_SD = 0.75, 0.01, 1.5
# A sample without an interval is given the log SD of this over the root of its number of fish.
SD_OF_ONE_FISH = 3.0


def from_lengths(fit: LengthFit, calendar: pd.Series) -> tuple[list[Known], list[str]]:
    """A fact for each year of the ``calendar`` that has lengths, and warnings."""
    if (remaining := fit._remaining()) is None:
        raise input_error(
            "{method} does not estimate how much of the stock is left. For known, fit these "
            "lengths by a method that gives SPR or B/B0.",
            method=fit.method.__name__,
        )
    if not fit.diagnostics["converged"]:
        raise input_error(
            "The length-based fit did not converge, so it gives no fact. Follow its warnings, or "
            "use another method."
        )
    table = _by_period(fit, remaining)
    first, last = calendar.iloc[[0, -1]]
    inside = [start >= first and end <= last for start, end in table.index]
    if not any(inside):
        raise input_error(
            "The lengths are of {period}, and the series runs from {first} to {last}. Head each "
            "sample with its year and fit only those within the series, or extend the series.",
            period=listing(fit.lengths.columns),
            first=first,
            last=last,
        )
    traits, assumed = life_draws(fit)
    shared = _life_variance(fit, traits, table["centre"]).mean() + SHARED_SD**2
    own = table["sd"] ** 2
    # One history has one level, so its years' errors go together.
    shared, own = (shared, own) if remaining.per_recruit else (shared + own, 0 * own)
    variance = shared + own + YEARLY_SD**2
    reach = POWER * Z95 * np.minimum(np.sqrt(variance), LARGEST_SD)
    rows = pd.concat([np.exp(table["centre"]), reach, (shared / variance).clip(upper=0.99)], axis=1)
    facts = [
        Known(
            "b_k", span, best * np.array([1 - half, 1 + half]) ** (1 / POWER), SOURCE, share, POWER
        )
        for span, best, half, share in rows[inside].itertuples()
    ]
    left_out = sorted({year for span in rows.index[np.logical_not(inside)] for year in span})
    return facts, list(_warnings(fit, remaining, assumed, left_out))


def _by_period(fit: LengthFit, remaining: Remaining) -> pd.DataFrame:
    """The ``centre`` of ln B/k and the fit's own ``sd``, by first and last year."""
    shares, fish = remaining.shares.dropna(subset="estimate"), fit.lengths.sum()
    pooled = shares.index[0] is None
    years = sample_times(fish.index if pooled else shares.index).years
    share = shares["estimate"].clip(LEAST_SHARE, 1.4)
    lacking = SD_OF_ONE_FISH / np.sqrt(fish.reindex(shares.index).fillna(fish.sum()))
    if remaining.per_recruit:
        # These intervals are symmetric, and may have been cut at 0 or 1.
        reach = np.maximum(shares["upper"] - share, share - shares["lower"]) / share
        # One generation of lower recruitment: the full equilibrium would be 0 under a low SPR.
        steepness = h if (h := fit.settings.get("steepness", 1)) < 1 else STEEPNESS
        share = share * beverton_holt(share, steepness)
    else:
        reach = np.log(shares["upper"] / shares["lower"]) / 2
    weight = (reach / Z95).fillna(lacking).clip(0.02, LARGEST_SD) ** -2
    spans = [[years.min()], [years.max()]] if pooled else [years, years]
    # The samples of one year count by their numbers of fish.
    size = lacking**-2
    parts = pd.DataFrame({"size": size, "sum": size * np.log(share), "squares": size**2 / weight})
    sums = parts.groupby([np.array(ends) for ends in spans]).sum()
    return pd.DataFrame({"centre": sums["sum"], "sd": sums["squares"] ** 0.5}).div(sums["size"], 0)


def _life_variance(fit: LengthFit, traits: pd.DataFrame, centre: pd.Series) -> pd.Series:
    """That of ln B/k, from refits one SD either way along each principal axis of the traits."""
    variances, axes = np.linalg.eigh(traits.cov())
    brief, total = fit._in_brief()[1], 0 * centre
    for step in (axes * np.sqrt(variances.clip(0))).T[variances > 1e-10]:
        moves = []
        for side in (-1, 1):
            refit = attempt(
                fit.refit, **brief | shifted(fit, pd.Series(side * step, traits.columns))
            )
            if not isinstance(refit, InputError):
                found = _by_period(refit, cast(Remaining, refit._remaining()))["centre"]
                moves.append((found.reindex(centre.index) - centre) ** 2)
        if not moves:
            raise input_error(
                "The lengths cannot be fitted under other plausible life histories, so the error "
                "of their status is unknown. Check growth and maturity, and their errors."
            )
        total += pd.concat(moves, axis=1).mean(axis=1).fillna(LARGEST_SD**2)
    return total


def _warnings(
    fit: LengthFit, remaining: Remaining, assumed: list[str], left_out: list[int]
) -> Iterator[str]:
    for warning in fit.warnings:
        yield tr("{file}: {problem}", file=tr("Lengths"), problem=warning)
    yield from assumed_errors(assumed)
    if left_out:
        yield tr(
            "The lengths of {years} lie outside the series, and were not used. Extend the series "
            "to use them.",
            years=listing(left_out),
        )
    if remaining.with_index:
        yield tr(
            "The length-based fit also used an index. If it is this series' own, it now counts "
            "twice: fit the lengths again without it."
        )
