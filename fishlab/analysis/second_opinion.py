"""Two methods that can read the same data, side by side."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishlab.language import again, tr
from fishlab.results import readable

# Two estimates of B/Bmsy on one side of 1 disagree if they are this many times apart.
FAR_APART = 1.5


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


def agreement(fits: Mapping[str, Any]) -> str:
    (one, first), (other, second) = ((name, fit["b_bmsy"]) for name, fit in fits.items())
    values = {"one": one, "other": other, "first": first, "second": second}
    if (first < 1) != (second < 1) or not 1 / FAR_APART < first / second < FAR_APART:
        return tr(
            "The two methods disagree: B/Bmsy is {first:.2f} ({one}) or {second:.2f} ({other}). "
            "They read the same data, so their assumptions make the difference.",
            **values,
        )
    return tr(
        "The two methods agree: B/Bmsy is {first:.2f} ({one}) and {second:.2f} ({other}). They "
        "read the same data, so this is no independent confirmation.",
        **values,
    )
