"""Which columns BSM fits, and the prior of each one's catchability."""

from collections.abc import Mapping

import numpy as np
import pandas as pd

from fishlab import checks
from fishlab.assess.ranges import Range, Ranges, catchability_range
from fishlab.assess.series import index_columns
from fishlab.errors import InputError
from fishlab.language import tr

MIN_OBSERVATIONS = 5
# A range spans eight SDs, so this gives ln q an SD of 1.
VAGUE = np.exp(4)


def suffixes(columns: list[str]) -> dict[str, str]:
    """What each column adds to the names q and sigma; nothing, for the first."""
    return {c: c.removeprefix("index") if i else "" for i, c in enumerate(columns)}


def choose_abundance(series: pd.DataFrame, abundance: str | None) -> tuple[list[str], list[str]]:
    """The columns to fit, and warnings about those left out."""
    kinds = {"index": index_columns(series), "biomass": ["biomass"] * ("biomass" in series)}
    counts = {kind: int(series[c].notna().any(axis=1).sum()) for kind, c in kinds.items()}
    if abundance is not None:
        kind = checks.choice("abundance", abundance, kinds)
    else:
        kind = max(counts, key=lambda c: (counts[c] >= MIN_OBSERVATIONS, counts[c] > 0))
    if counts[kind] < MIN_OBSERVATIONS:
        raise InputError(
            tr(
                "Too few years with an index or biomass: column {column!r} has {found} and BSM "
                "needs at least {needed}. With catches alone, use cmsy.",
                column=kind,
                found=counts[kind],
                needed=MIN_OBSERVATIONS,
            )
        )
    warnings: list[str] = []
    if abundance is None and all(counts.values()):
        warnings.append(
            tr(
                "The series has both index and biomass; only {column} was fitted. Choose with "
                "abundance='index' or abundance='biomass'.",
                column=kind,
            )
        )
    if short := [column for column in kinds[kind] if series[column].count() < 2]:
        warnings.append(
            tr(
                "An index needs two values to show a trend, so these were not fitted: {columns}.",
                columns=", ".join(short),
            )
        )
    return [column for column in kinds[kind] if column not in short], warnings


def catchabilities(
    series: pd.DataFrame,
    columns: list[str],
    ranges: Ranges,
    q: Range | Mapping[str, Range] | None,
    q_years: tuple[int, int] | None,
) -> dict[str, Range]:
    """The prior range of q for each index; none for an absolute biomass.

    The default rests on an assumption about the stock's recent state. It is applied to the most
    recent index alone, since repeating it for each would count that assumption several times.
    """
    if columns == ["biomass"]:
        _check_absolute(series, ranges, q, q_years)
        return {}
    given = q if isinstance(q, Mapping) else {} if q is None else {columns[0]: q}
    known = {
        checks.choice("q", column, columns): checks.interval("q", ends, above=0)
        for column, ends in given.items()
    }
    if not known:
        latest = max(columns, key=lambda column: series[column].dropna().index[-1])
        known[latest] = catchability_range(series, latest, ranges, q_years)
    anchor, (low, high) = next(iter(known.items()))
    logs = series[columns].apply(np.log)
    for column in set(columns) - set(known):
        shared = (logs[column] - logs[anchor]).dropna()
        gap = shared.mean() if len(shared) else logs[column].mean() - logs[anchor].mean()
        centre = float(np.sqrt(low * high) * np.exp(gap))
        known[column] = centre / VAGUE, centre * VAGUE
    return {column: known[column] for column in columns}


def _check_absolute(
    series: pd.DataFrame, ranges: Ranges, q: object, q_years: tuple[int, int] | None
) -> None:
    if q is not None or q_years is not None:
        raise InputError(
            tr(
                "An absolute biomass has q = 1, so q and q_years do not apply. Leave them out, "
                "or name the column index."
            )
        )
    observed = series.dropna(subset="biomass")
    typical = observed["biomass"].median()
    if typical > 10 * ranges.k[1] or typical < 0.2 * observed["catch"].median():
        raise InputError(
            tr(
                "A biomass of about {biomass:.3g} contradicts catches of about {catch:.3g} and a "
                "k from {low:.3g} to {high:.3g}. Give biomass and catch in one unit, give "
                "k=(low, high), or name the column index if it is only relative.",
                biomass=typical,
                catch=observed["catch"].median(),
                low=ranges.k[0],
                high=ranges.k[1],
            )
        )
