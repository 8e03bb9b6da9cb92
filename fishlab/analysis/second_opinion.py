"""Two methods that can read the same data, side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishlab.assess.surplus.index_fit import TREND_YEARS
from fishlab.language import again, joined, tr
from fishlab.results import readable

# Two estimates disagree if they are this many times apart, and two chances by this difference.
FAR_APART, CHANCES_APART = 1.5, 0.25


def side_by_side(fits: Mapping[str, Any]) -> pd.DataFrame:
    """Of fits to an index, one column for each method's name."""

    def interval(estimate: float, lower: float, upper: float, *_: float) -> str:
        return f"{readable(estimate)} ({readable(lower)}–{readable(upper)})"

    year, columns = next(iter(fits.values())).reference_year(), {}
    for name, fit in fits.items():
        record, own = fit.track_record(), fit.estimates
        columns[again(name)] = {
            tr("B/Bmsy"): interval(*own.loc["b_bmsy"]),
            tr("F/Fmsy"): interval(*own.loc["f_fmsy"]),
            tr("MSY"): interval(*own.loc["msy"]),
            tr("Biomass / that of {year}", year=year): interval(*fit.relative_to(year).iloc[-1]),
            tr("B/Bmsy by the track record"): interval(*record.estimates.loc["b_bmsy"]),
            tr("Chance of being overfished, by the record"): f"{record.p_overfished:.0%}",
            tr("Real stocks put on the wrong side"): f"{record.diagnostics['wrong_side']:.0%}",
        }
    return pd.DataFrame(columns).rename_axis("quantity")


def _differences(one: Any, other: Any) -> list[str]:
    """Each number quoted of the stock on which the two fits part, with both its values."""
    year, fits = one.reference_year(), (one, other)
    records = [fit.track_record() for fit in fits]
    statuses = {
        tr("B/Bmsy"): [fit["b_bmsy"] for fit in fits],
        tr("F/Fmsy"): [fit["f_fmsy"] for fit in fits],
    }
    sizes = {tr("MSY"): [fit["msy"] for fit in fits]}
    for since in (year, int(one.trajectory.index[-1]) - TREND_YEARS):
        ratios = [fit.relative_to(since)["estimate"].iloc[-1] for fit in fits]
        sizes[tr("Biomass / that of {year}", year=since)] = ratios
    sizes[tr("B/Bmsy by the track record")] = [record["b_bmsy"] for record in records]
    apart = {
        name: (readable(float(first)), readable(float(second)))
        for name, (first, second) in (statuses | sizes).items()
        if max(first, second) > FAR_APART * min(first, second)
        or (name in statuses and (first < 1) != (second < 1))
    }
    first, second = (record.p_overfished for record in records)
    if abs(first - second) > CHANCES_APART:
        apart[tr("Chance of being overfished, by the record")] = f"{first:.0%}", f"{second:.0%}"
    return [
        tr("{name}, {first} or {second}", name=name, first=first, second=second)
        for name, (first, second) in apart.items()
    ]


def agreement(fits: Mapping[str, Any]) -> str:
    """They agree only if they do on every number that is quoted."""
    one, other = fits
    if differences := _differences(*fits.values()):
        return tr(
            "The two methods disagree ({one} first, then {other}): {differences}. They read the "
            "same data, so their assumptions make the difference.",
            one=one,
            other=other,
            differences=joined(differences, "; "),
        )
    return tr(
        "The two methods agree: B/Bmsy is {first:.2f} ({one}) and {second:.2f} ({other}). They "
        "read the same data, so this is no independent confirmation.",
        one=one,
        other=other,
        first=fits[one]["b_bmsy"],
        second=fits[other]["b_bmsy"],
    )
