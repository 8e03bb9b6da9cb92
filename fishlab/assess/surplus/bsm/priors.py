"""The prior distributions that BSM makes of its ranges, and a table of how they really act."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from scipy.special import gammaincinv

from fishlab.assess.surplus.bsm.abundance import catchabilities, recent_ratio
from fishlab.assess.surplus.ranges import Range, Ranges, ends_depleted, is_off, prior_ranges
from fishlab.errors import InputError
from fishlab.kernels.bsm import limits_penalty, range_penalty
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.results import Z95
from fishlab.tables.series import suffixes

RANGES = ("resilience", "r", "k", "start", "intermediate", "intermediate_year", "end")
# Every assumption about the state of the stock, switched off.
NO_STATE = dict.fromkeys(("start", "intermediate", "end", "q"), "off") | {
    "intermediate_year": None,
    "q_years": None,
}


@dataclass(frozen=True)
class Priors:
    """Mean and SD of each logarithm, and (shape, rate) of the gamma priors on 1/τ² and 1/σ².

    A prior that is flat in the logarithm has an infinite SD.
    """

    logs: dict[str, tuple[float, float]]
    process: tuple[float, float]
    observation: tuple[float, float]

    @classmethod
    def from_ranges(
        cls,
        ranges: Ranges,
        q: Mapping[str, Range],
        process: tuple[float, float],
        observation: tuple[float, float],
        plain: Collection[str] = (),
    ) -> "Priors":
        """As datalimited2 does, except that the ranges named in ``plain`` hold 95%."""

        def normal(name: str, ends: Range, sds: float, centre: float = 0) -> tuple[float, float]:
            if name in plain:
                sds, centre = Z95, 0
            centre = centre or np.sqrt(ends[0] * ends[1])
            return float(np.log(centre)), float(np.log(centre / ends[0]) / sds)

        k, start = ranges.k, ranges.start
        logs = {
            "r": normal("r", ranges.r, 2),
            "k": normal("k", k, 4, k[0] + 0.2 * (k[1] - k[0])),
            "alpha": normal("alpha", start, 4 if q else 5, sum(start) / 2),
        }
        return cls(
            logs | {name: normal(name, ends, 4) for name, ends in q.items()}, process, observation
        )


def assume(
    series: pd.DataFrame, columns: list[str], settings: Mapping[str, Any]
) -> tuple[Ranges, dict[str, Range], Priors]:
    """The ranges, those of q by column, and the priors that the settings of `bsm` stand for."""
    ranges = prior_ranges(series, **{name: settings[name] for name in RANGES})
    q_ranges, given = catchabilities(series, columns, ranges, settings)
    names = {column: f"q{ending}" for column, ending in suffixes(columns).items()}
    typed = [name for name in ("r", "k") if settings[name] is not None] + [names[c] for c in given]
    plain = set(typed if settings["plain_ranges"] else ())
    if settings["k"] is None and is_off(settings["end"]):
        plain.add("k")
    priors = Priors.from_ranges(
        ranges,
        {names[column]: ends for column, ends in q_ranges.items()},
        settings["process_precision"],
        settings["observation_precision"],
        plain,
    )
    if is_off(settings["start"]):
        # The mean and SD of ln B/k, if B/k is anywhere from 0 to 1.
        priors.logs["alpha"] = -1.0, 1.0
    for column in filter(lambda column: is_off(given.get(column)), q_ranges):
        priors.logs[names[column]] = priors.logs[names[column]][0], np.inf
    return ranges, q_ranges, priors


def range_density(ends: Range) -> tuple[Array, Array]:
    """Values of ln B/k, and the share of a range's prior that lies below each."""
    ln_P = np.linspace(np.log(0.008), np.log(1.05), 1000)
    P = np.exp(ln_P)
    weight = np.exp(-range_penalty(P, *ends) - limits_penalty(P))
    return ln_P, weight.cumsum() / weight.sum()


def prior_table(
    series: pd.DataFrame, columns: list[str], settings: Mapping[str, Any]
) -> pd.DataFrame:
    """See `BSMFit.prior_table`."""
    ranges, q_ranges, priors = assume(series, columns, settings)
    rows: dict[str, list[Any]] = {}

    def add(name: str, given: Any, ends: Any, acts: Any, note: str = "") -> None:
        source = tr("off") if is_off(given) else tr("default") if given is None else tr("given")
        numbers = [np.nan] * 4 if is_off(given) else [*(ends or [np.nan] * 2), *acts]
        rows[name] = [*numbers, source, note if given is None else ""]

    def lognormal(mean: float, sd: float) -> Array:
        return np.exp(mean + np.array([-Z95, Z95]) * sd)

    side = tr("at most") if ends_depleted(ranges.end) else tr("over")
    switch = tr("Set by the middle of the final range being {side} 0.5", side=side)
    switch = "" if is_off(settings["end"]) else switch
    by_catch = tr("Set by the shape of the catches")
    add("r", settings["r"] or settings["resilience"], ranges.r, lognormal(*priors.logs["r"]))
    add("k", settings["k"], ranges.k, lognormal(*priors.logs["k"]), switch)
    given = catchabilities(series, columns, ranges, settings)[1]
    for column, ending in suffixes(list(q_ranges)).items():
        (q, q_sd), (r, r_sd) = priors.logs[f"q{ending}"], priors.logs["r"]
        vague = column not in given and np.isclose(q_sd, 1)
        note = "" if vague else switch
        add(f"q{ending}", given.get(column), q_ranges[column], lognormal(q, q_sd), note)
        try:
            ratio, first, last = recent_ratio(series, column, ranges, settings["q_years"])
        except InputError:
            continue
        if not vague and np.isfinite(q_sd):
            note = tr("What r and q assume for {first:.0f}–{last:.0f}", first=first, last=last)
            acts = lognormal(q - np.log(ratio / 2) - r, np.hypot(q_sd, r_sd))
            rows[f"recent_f_fmsy{ending}"] = [np.nan, np.nan, *acts, tr("implied"), note]
    acts = lognormal(*priors.logs["alpha"])
    add("start", settings["start"], ranges.start, acts, tr("Set by the first year's date"))
    for name, ends in {"intermediate": ranges.intermediate, "end": ranges.end}.items():
        ln_P, below = range_density(ends)
        dated = tr("{caption}, {years}", caption=by_catch, years=ranges.intermediate_year)
        note = by_catch if name == "end" else dated
        add(name, settings[name], ends, np.exp(np.interp([0.025, 0.975], below, ln_P)), note)
    usual = {"tau": (4 if q_ranges else 2, 0.01), "sigma": (2, 0.01)}
    for name, (shape, rate) in {"tau": priors.process, "sigma": priors.observation}.items():
        acts = (gammaincinv(shape, [0.975, 0.025]) / rate) ** -0.5
        add(name, None if (shape, rate) == usual[name] else shape, None, acts)
    headings = ["low", "high", "lower", "upper", "source", "note"]
    return pd.DataFrame.from_dict(rows, orient="index", columns=headings).rename_axis("quantity")
