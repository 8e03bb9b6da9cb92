"""Prior ranges of BSM and CMSY: the defaults of Froese et al. (2017), and users' overrides."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import checks
from fishlab.biology.production import schaefer
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.numerics import Array

Range = tuple[float, float]

RESILIENCE: dict[str, Range] = {
    "high": (0.6, 1.5),
    "medium": (0.2, 0.8),
    "low": (0.05, 0.5),
    "very low": (0.015, 0.1),
}
# The intermediate year is sought at least three years from either end.
MIN_YEARS = 7


@dataclass(frozen=True)
class Ranges:
    """Plausible ranges of r, k, and of B/k in the first, an intermediate and the last year."""

    r: Range
    k: Range
    start: Range
    intermediate: Range
    intermediate_year: int
    end: Range


def smoothed_catch(series: pd.DataFrame) -> Array:
    """The trailing three-year mean, which drives the dynamics and the default ranges."""
    catch = series["catch"].to_numpy()
    return np.convolve(catch, np.ones(3))[: len(catch)] / np.minimum(3, 1 + np.arange(len(catch)))


def prior_ranges(
    series: pd.DataFrame,
    resilience: str | None = None,
    r: Range | None = None,
    k: Range | None = None,
    start: Range | None = None,
    intermediate: Range | None = None,
    intermediate_year: int | None = None,
    end: Range | None = None,
) -> Ranges:
    """Fill in each range that is None from the catches, and refuse contradictions."""
    years, c = series["year"].to_numpy(), smoothed_catch(series)
    overridden = any(value is not None for value in (k, start, intermediate, end))

    def depletion(name: str, given: Range | None, default: Range) -> Range:
        return default if given is None else checks.interval(name, given, above=0, at_most=1)

    r = _growth_range(resilience, r)
    start = depletion("start", start, (0.5, 0.9) if years[0] < 1960 else (0.2, 0.6))
    end = depletion("end", end, _default_end(c, series["catch"].iloc[-1]))
    default_year, default_range = _default_intermediate(c, years, start)
    if (intermediate is None) != (intermediate_year is None):
        raise InputError(
            tr(
                "Give intermediate and intermediate_year together: a range of B/k and the year "
                "it applies to. The defaults here are {default} and {year}.",
                default=default_range,
                year=default_year,
            )
        )
    intermediate = depletion("intermediate", intermediate, default_range)
    if intermediate_year is not None:
        default_year = checks.whole(
            "intermediate_year", intermediate_year, above=years[0], below=years[-1]
        )
    if k is None:
        low, high = (1, 4) if sum(end) / 2 <= 0.5 else (2, 12)
        k = (float(low * c.max() / r[1]), float(high * c.max() / r[0]))
    ranges = Ranges(r, checks.interval("k", k, above=0), start, intermediate, default_year, end)
    if overridden:
        _check_reachable(ranges, c, years)
    return ranges


def assumed_resilience(resilience: str | None, r: Range | None) -> list[str]:
    """The warning for a fit that was told nothing about productivity."""
    if resilience is not None or r is not None:
        return []
    return [
        tr(
            "Neither resilience nor r was given, so medium resilience (r from 0.2 to 0.8) was "
            "assumed. Look up the species' resilience and pass it."
        )
    ]


def _growth_range(resilience: str | None, r: Range | None) -> Range:
    name = "medium" if resilience is None else resilience
    if isinstance(name, str):
        name = name.replace("_", " ").replace("-", " ")
    default = RESILIENCE[checks.choice("resilience", name, RESILIENCE)]
    if r is None:
        return default
    low, high = checks.interval("r", r, above=0, at_most=3)
    if resilience is not None and (low >= default[1] or high <= default[0]):
        raise InputError(
            tr(
                "The priors contradict each other: resilience={resilience!r} means r in "
                "{default}, but r={given} was given. Pass only one of them.",
                resilience=resilience,
                default=default,
                given=(low, high),
            )
        )
    return low, high


def _default_end(c: Array, last_catch: float) -> Range:
    if c[-1] / c.max() > 0.8:
        return 0.4, 0.8
    share = last_catch / c.max()
    if share >= 0.5:
        return 0.2, 0.6
    return 0.01, (0.1, 0.2, 0.3, 0.4)[int(np.searchsorted([0.05, 0.15, 0.35], share, "right"))]


def _default_intermediate(c: Array, years: Array, start: Range) -> tuple[int, Range]:
    if c.min() / c.max() > 0.6:
        return int(years[0] + years[-1]) // 2, start
    trough, peak = 3 + int(c[3:-3].argmin()), 3 + int(c[3:-3].argmax())
    year = int(years[max(trough, peak) - 1])
    early = start[0] >= 0.5 and year - years[0] < years[-1] - year
    ratio = c[trough] / c[peak] if c[peak] else 1.0
    if trough > peak:
        return year, (0.2, 0.6) if early and ratio > 0.3 else (0.01, 0.4)
    rising_fast = peak > trough and (1 - ratio) / (peak - trough) > 0.04
    return year, (0.5, 0.9) if early or rising_fast else (0.2, 0.6)


def _check_reachable(ranges: Ranges, c: Array, years: Array) -> None:
    """Follow the most productive stock that the ranges allow; it must reach each of them."""
    windows = {
        ranges.intermediate_year: ("intermediate", ranges.intermediate),
        years[-1]: ("end", ranges.end),
    }
    P = ranges.start[1]
    for year, catch in zip(years[1:], c, strict=False):
        P = min(1.0, P + float(schaefer(np.array(P), ranges.r[1]))) - catch / ranges.k[1]
        if P <= 0:
            raise InputError(
                tr(
                    "The priors contradict the catches: even with the largest r ({r:g}), "
                    "k ({k:g}) and starting B/k, the stock is gone by {year}. Raise the upper "
                    "bound of k, r or start, and check that k is in the unit of the catch.",
                    r=ranges.r[1],
                    k=ranges.k[1],
                    year=year,
                )
            )
        if year in windows:
            name, (low, high) = windows[year]
            if low > P:
                raise InputError(
                    tr(
                        "The priors contradict each other: even with the largest r and k, B/k "
                        "reaches only {reached:.2f} in {year}, below {name}=({low:g}, {high:g}). "
                        "Lower that range, or raise r, k or the earlier range of B/k.",
                        reached=P,
                        year=year,
                        name=name,
                        low=low,
                        high=high,
                    )
                )
            P = min(P, high)


def catchability_range(
    series: pd.DataFrame, column: str, ranges: Ranges, q_years: tuple[int, int] | None
) -> Range:
    """The default range of q, from the ratio of index to catch in a window of recent years."""
    years = series["year"].to_numpy()
    if q_years is None:
        first, last = years[-1] - (10 if sum(ranges.r) / 2 < 0.5 else 5), years[-1]
    else:
        first, last = checks.pair("q_years", q_years, at_least=years[0], at_most=years[-1])
    window = (years >= first) & (years <= last)
    index, c = series[column][window].dropna(), smoothed_catch(series)[window]
    if index.empty or not c.any():
        raise InputError(
            tr(
                "The prior of q needs both catch and {column} in {first:.0f}–{last:.0f}, and one "
                "of them is absent. Choose other years with q_years=(first, last), or give "
                "q=(low, high).",
                column=column,
                first=first,
                last=last,
            )
        )
    ratio = float(index.mean() / c.mean()) * (0.5 if sum(ranges.end) / 2 >= 0.5 else 1)
    return 0.5 * ratio * float(np.sqrt(ranges.r[0] * ranges.r[1])), ratio * ranges.r[1]
