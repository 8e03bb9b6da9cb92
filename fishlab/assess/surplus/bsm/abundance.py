"""Which columns BSM fits, and the prior of each one's catchability."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.surplus.ranges import Range, Ranges, is_off, smoothed_catch, unlike_units
from fishlab.language import input_error, tr
from fishlab.language.headings import Heading
from fishlab.tables.series import (
    MIN_OBSERVATIONS,
    describes_error,
    index_columns,
    long_enough_indices,
    not_fitted,
)

# A range spans eight SDs, so this gives ln q an SD of 1.
VAGUE = np.exp(4)


def choose_abundance(series: pd.DataFrame, abundance: str | None) -> tuple[list[str], list[str]]:
    """The columns to fit, and warnings about those left out."""
    kinds = {"index": index_columns(series), "biomass": ["biomass"] * ("biomass" in series)}
    counts = {kind: int(series[c].notna().any(axis=1).sum()) for kind, c in kinds.items()}
    if abundance is not None:
        kind = require.choice("abundance", abundance, kinds)
    else:
        kind = max(counts, key=lambda c: (counts[c] >= MIN_OBSERVATIONS, counts[c] > 0))
    if counts[kind] < MIN_OBSERVATIONS:
        raise input_error(
            "Too few years with an index or biomass: column {column!r} has {found} and BSM needs "
            "at least {needed}. With catches alone, use CMSY.",
            column=Heading(kind),
            found=counts[kind],
            needed=MIN_OBSERVATIONS,
        )
    warnings: list[str] = []
    if abundance is None and all(counts.values()):
        warnings.append(
            tr(
                "The series has both index and biomass; only {column} was fitted. To fit the "
                "other, leave this one out of the table. In Python: choose with abundance='index' "
                "or abundance='biomass'.",
                column=Heading(kind),
            )
        )
    columns, short = long_enough_indices(series, kinds[kind])
    return columns, warnings + short


def unused_columns(given: pd.DataFrame, series: pd.DataFrame) -> list[str]:
    """Warnings about the columns of numbers that BSM has no place for."""
    fitted = {"year", "catch", "biomass", *index_columns(series)}
    others = [name for name in given.select_dtypes("number") if name not in fitted]
    warnings: list[str] = []
    if errors := [name for name in others if describes_error(name)]:
        warnings.append(
            tr(
                "These columns look like errors or limits, and were not used: {columns}. BSM "
                "estimates one error for each series. In Python: observation_precision sets its "
                "prior.",
                columns=require.listing(map(Heading, map(str, errors))),
            )
        )
    return warnings + not_fitted([name for name in others if name not in errors])


def catchabilities(
    series: pd.DataFrame, columns: list[str], ranges: Ranges, settings: Mapping[str, Any]
) -> tuple[dict[str, Range], dict[str, Any]]:
    """The range of q for each index, none for an absolute biomass; and what the user gave.

    The default rests on an assumption about the stock's recent state. It is applied to the most
    recent index alone, since repeating it for each would count that assumption several times.
    Where the prior is off, the range only tells the MCMC where to start.
    """
    q, q_years = settings["q"], settings["q_years"]
    if columns == ["biomass"]:
        _check_absolute(series, ranges, None if is_off(q) else q, q_years)
        return {}, {}
    if not isinstance(q, Mapping):
        q = {} if q is None else dict.fromkeys(columns if is_off(q) else columns[:1], q)
    given = {require.choice("q", column, columns): ends for column, ends in q.items()}
    known = {
        column: _vague(series[column].mean() / np.sqrt(ranges.k[0] * ranges.k[1]) * 2)
        if is_off(ends)
        else require.interval("q", ends, above=0)
        for column, ends in given.items()
    }
    if not known:
        latest = max(columns, key=lambda column: series[column].dropna().index[-1])
        ratio, (r_low, r_high) = recent_ratio(series, latest, ranges, q_years)[0], ranges.r
        healthy = 0.5 if sum(ranges.end) / 2 >= 0.5 else 1
        low, high = (0.5, 1) if is_off(settings["end"]) else (healthy, healthy)
        known[latest] = 0.5 * low * ratio * float(np.sqrt(r_low * r_high)), high * ratio * r_high
    anchor, (low, high) = next(iter(known.items()))
    logs = series[columns].apply(np.log)
    for column in set(columns) - set(known):
        shared = (logs[column] - logs[anchor]).dropna()
        ln_ratio = shared.mean() if len(shared) else logs[column].mean() - logs[anchor].mean()
        known[column] = _vague(np.sqrt(low * high) * np.exp(ln_ratio))
    return {column: known[column] for column in columns}, given


def _vague(centre: float) -> Range:
    return float(centre / VAGUE), float(centre * VAGUE)


def recent_ratio(
    series: pd.DataFrame, column: str, ranges: Ranges, q_years: tuple[int, int] | None
) -> tuple[float, float, float]:
    """Index over catch, which is q/F, in a window of recent years; and its first and last year."""
    years = series["year"].to_numpy()
    if q_years is None:
        first, last = years[-1] - (10 if sum(ranges.r) / 2 < 0.5 else 5), years[-1]
    else:
        first, last = require.pair("q_years", q_years, at_least=years[0], at_most=years[-1])
    window = (years >= first) & (years <= last)
    index, c = series[column][window].dropna(), smoothed_catch(series)[window]
    if index.empty or not c.any():
        raise input_error(
            "The prior of q needs both catch and {column} in {first:.0f}–{last:.0f}, and one of "
            "them is absent. Switch that prior off. In Python: choose other years with "
            "q_years=(first, last), give q=(low, high), or set q='off'.",
            column=Heading(column),
            first=first,
            last=last,
        )
    return float(index.mean() / c.mean()), max(first, years[0]), last


def _check_absolute(
    series: pd.DataFrame, ranges: Ranges, q: object, q_years: tuple[int, int] | None
) -> None:
    if q is not None or q_years is not None:
        raise input_error(
            "An absolute biomass has q = 1, so q and q_years do not apply. Leave them out, "
            "or name the column index."
        )
    observed = series.dropna(subset="biomass")
    typical = observed["biomass"].median()
    if typical > 10 * ranges.k[1] or typical < 0.2 * observed["catch"].median():
        raise unlike_units(typical, observed["catch"].median(), ranges.k)
