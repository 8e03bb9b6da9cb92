"""Warnings that several estimators give, and how they treat an estimate on a bound."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from fishlab.language import Code, joined, tr
from fishlab.numerics import Array
from fishlab.tables.lengths import Compositions

# Of Linf. Beyond it few fish are ever fully selected, and F says little.
LATE_SELECTION = 0.85


def no_standard_errors() -> str:
    return tr(
        "The Hessian is not positive definite, so there are no standard errors. Simplify the model."
    )


def late_selection() -> str:
    return tr(
        "SL50 is above 85% of Linf, which is seldom real. Check Linf. If it is right, few fish are "
        "ever fully selected and F may be many times too high: judge by SPR instead."
    )


def by_sample(data: Compositions, concerns: Iterable[tuple[Array, str]]) -> list[str]:
    """Each warning that holds for any sample, with the names of those samples."""
    return [
        tr("Sample {samples}: {warning}", samples=data.named(where), warning=text)
        for where, text in concerns
        if where.any()
    ]


def at_bounds(
    x: ArrayLike, lower: ArrayLike, upper: ArrayLike, *, within: ArrayLike = 1e-6
) -> Array:
    """Which values lie on a bound, or beyond it. One that equal bounds fix does not count."""
    return np.less(lower, upper) & (
        np.minimum(np.subtract(x, lower), np.subtract(upper, x)) < within
    )


def near_ends(medians: Mapping[str, float], ranges: Mapping[str, Any]) -> list[str]:
    """For a search by draws, which never quite reach a bound: those in the outer 5% of a range.

    A wide range must say so on the log scale too.
    """

    def outer(x: float, ends: Array) -> bool:
        return bool(at_bounds(x, ends[0], ends[1], within=np.ptp(ends) / 20))

    return [
        name
        for name, ends in ranges.items()
        if ends is not None
        and outer(medians[name], ends)
        and outer(np.log(medians[name]), np.log(ends))
    ]


def on_bounds(names: Sequence[str], remedy: str | None = None) -> list[str]:
    """The warning, if any are named. The default remedy suits a fit that takes ``bounds``."""
    remedy = remedy or tr(
        "So there are no standard errors. Use a simpler model, or bring outside knowledge of them. "
        "In Python: give fixed or bounds."
    )
    text = tr(
        "These estimates ended on a bound, so the data did not set them: {names}. {remedy}",
        names=joined(map(Code, names)),
        remedy=remedy,
    )
    return [text] if names else []


def without_intervals(estimates: pd.DataFrame, names: Iterable[str]) -> pd.DataFrame:
    """The summary with no interval in those rows, since a bound would pass for precision."""
    table = estimates.copy()
    table.loc[table.index.isin(list(names)), ["lower", "upper"]] = np.nan
    return table


def unpinched(estimates: pd.DataFrame) -> pd.DataFrame:
    """The summary without its intervals of next to no width, as when all draws lie on a bound."""
    pinched = np.isclose(estimates["lower"], estimates["upper"], rtol=0.005, atol=0)
    return without_intervals(estimates, estimates.index[pinched])
