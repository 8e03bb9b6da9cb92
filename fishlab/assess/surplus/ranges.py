"""Prior ranges of BSM and CMSY: the defaults of Froese et al. (2017), and users' overrides."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.errors import InputError
from fishlab.kernels.production import schaefer
from fishlab.language import Code, input_error, joined, tr
from fishlab.numerics import Array

Range = tuple[float, float]
Switchable = Range | str | None
"""A range, "off" for no assumption, or None for the default."""

RESILIENCE: dict[str, Range] = {
    "high": (0.6, 1.5),
    "medium": (0.2, 0.8),
    "low": (0.05, 0.5),
    "very low": (0.015, 0.1),
}
# The intermediate year is sought at least three years from either end.
MIN_YEARS = 7
ANY_DEPLETION = (0.01, 1.0)
# Catches below this share of the largest are read as a collapse.
NEARLY_CLOSED = 0.05


@dataclass(frozen=True)
class Ranges:
    """Plausible ranges of r, k, and of B/k in the first, an intermediate and the last year."""

    r: Range
    k: Range
    start: Range
    intermediate: Range
    intermediate_year: int
    end: Range

    def assumptions(self) -> dict[str, object]:
        return {f"prior {name}": value for name, value in vars(self).items()}


def is_off(given: object) -> bool:
    return isinstance(given, str) and given.strip().lower() == "off"


def ends_depleted(end: Range) -> bool:
    """Which of its two forms the default range of k takes."""
    return sum(end) / 2 <= 0.5


def smoothed_catch(series: pd.DataFrame) -> Array:
    """The trailing three-year mean, which drives the dynamics and the default ranges."""
    catch = series["catch"].to_numpy()
    return np.convolve(catch, np.ones(3))[: len(catch)] / np.minimum(3, 1 + np.arange(len(catch)))


def prior_ranges(
    series: pd.DataFrame,
    resilience: str | None = None,
    r: Range | None = None,
    k: Range | None = None,
    start: Switchable = None,
    intermediate: Switchable = None,
    intermediate_year: int | None = None,
    end: Switchable = None,
) -> Ranges:
    """Fill in each range that is None from the catches, and refuse contradictions."""
    years, c = series["year"].to_numpy(), smoothed_catch(series)
    overridden = any(value is not None for value in (k, start, intermediate, end))

    def depletion(name: str, given: Switchable, default: Range) -> Range:
        if given is None or is_off(given):
            return default if given is None else ANY_DEPLETION
        return require.interval(name, given, above=0, at_most=1)

    r = growth_range(resilience, r)
    usual_start = (0.5, 0.9) if years[0] < 1960 else (0.2, 0.6)
    first = depletion("start", start, usual_start)
    last = depletion("end", end, default_end(series))
    year, middle = _default_intermediate(c, years, usual_start if is_off(start) else first)
    if (intermediate is None) != (intermediate_year is None) and not is_off(intermediate):
        raise input_error(
            "Give intermediate and intermediate_year together: a range of B/k and the year "
            "it applies to. The defaults here are {default} and {year}.",
            default=middle,
            year=year,
        )
    middle = depletion("intermediate", intermediate, middle)
    if intermediate_year is not None:
        year = require.whole(
            "intermediate_year", intermediate_year, above=years[0], below=years[-1]
        )
    if k is None:
        low, high = (1, 12) if is_off(end) else (1, 4) if ends_depleted(last) else (2, 12)
        k = (float(low * c.max() / r[1]), float(high * c.max() / r[0]))
    ranges = Ranges(r, require.interval("k", k, above=0), first, middle, year, last)
    if overridden:
        _check_reachable(ranges, c, years)
    return ranges


def closure_warning(
    series: pd.DataFrame, ranges: Ranges, intermediate: Switchable, end: Switchable
) -> list[str]:
    """The warning for default ranges that rest on years with next to no catch."""
    years, catch = series["year"], series["catch"]
    shut = (catch < NEARLY_CLOSED * smoothed_catch(series).max()) & (catch.index > catch.argmax())
    defaults = {
        "intermediate": intermediate is None and shut[years == ranges.intermediate_year + 1].any(),
        "end": end is None and shut.iloc[-1],
    }
    if not any(defaults.values()):
        return []
    return [
        tr(
            "Catches of zero or next to it in {years} set these default ranges of B/k, as if the "
            "stock had collapsed: {names}. If the fishery was closed or abandoned, the status is "
            "too low. Give those ranges from what is known of the stock. In Python: give "
            "end=(low, high), and intermediate=(low, high) with intermediate_year, or set both to "
            "'off'.",
            years=require.listing(years[shut]),
            names=joined(Code(name) for name, used in defaults.items() if used),
        )
    ]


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


def growth_range(resilience: str | None, r: Range | None) -> Range:
    name = "medium" if resilience is None else resilience
    if isinstance(name, str):
        name = name.replace("_", " ").replace("-", " ")
    default = RESILIENCE[require.choice("resilience", name, RESILIENCE)]
    if r is None:
        return default
    low, high = require.interval("r", r, above=0, at_most=3)
    if resilience is not None and (low >= default[1] or high <= default[0]):
        raise input_error(
            "The priors contradict each other: resilience={resilience!r} means r in "
            "{default}, but r={given} was given. Pass only one of them.",
            resilience=resilience,
            default=default,
            given=(low, high),
        )
    return low, high


def default_end(series: pd.DataFrame) -> Range:
    c = smoothed_catch(series)
    if c[-1] / c.max() > 0.8:
        return 0.4, 0.8
    share = series["catch"].iloc[-1] / c.max()
    if share >= 0.5:
        return 0.2, 0.6
    step = int(np.searchsorted([NEARLY_CLOSED, 0.15, 0.35], share, "right"))
    return 0.01, (0.1, 0.2, 0.3, 0.4)[step]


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
            raise catches_too_large(ranges.r[1], ranges.k[1], year)
        if year in windows:
            name, (low, high) = windows[year]
            if low > P:
                raise input_error(
                    "The priors contradict each other: even with the largest r and k, B/k reaches "
                    "only {reached:.2f} in {year}, below {name} ({low:g} to {high:g}). Lower that "
                    "range, or raise r, k or the earlier range of B/k.",
                    reached=P,
                    year=year,
                    name=Code(name),
                    low=low,
                    high=high,
                )
            P = min(P, high)


def catches_too_large(r: float, k: float, year: int) -> InputError:
    return input_error(
        "The priors contradict the catches: even with the largest r ({r:g}), k ({k:g}) and "
        "starting B/k, the stock is gone by {year}. Raise the upper bound of k, r or {start}, and "
        "check that k is in the unit of the catch.",
        start=Code("start"),
        r=r,
        k=k,
        year=year,
    )


def unlike_units(biomass: float, catch: float, k: Range) -> InputError:
    return input_error(
        "A biomass of about {biomass:.3g} contradicts catches of about {catch:.3g} and a k from "
        "{low:.3g} to {high:.3g}. Give biomass and catch in one unit, give {k}, or head the "
        "column as an index if it is only relative.",
        biomass=biomass,
        catch=catch,
        k=Code("k=(low, high)"),
        low=k[0],
        high=k[1],
    )
