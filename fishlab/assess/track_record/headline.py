"""The sentences that open a result, around that of its track record."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab.assess.surplus.known import Known
from fishlab.assess.track_record.evidence import Evidence, learned
from fishlab.assess.track_record.regression import FEW
from fishlab.assess.track_record.result import TrackRecord
from fishlab.language import tr
from fishlab.results import Z95

# The share of real stocks with too high an MSY that earns a method the remark.
MOSTLY = 0.75
# The factors within which new data are taken to fix their quantity.
BY_LENGTHS, BY_OTHERS = 3, 2
# A new index is judged after this many years, and a past status is at least this old.
NEW_INDEX, PAST = 10, 5


def index_shows(observed: pd.Series, column: str) -> str:
    """Means of a few observations, with no model. A lone index needs no ``column``."""
    count = max(1, min(FEW, len(observed) // 2))
    means, years = observed.rolling(count).mean().to_numpy(), observed.index

    def period(end: Any) -> str:
        return "–".join(dict.fromkeys(str(years[at]) for at in (end - count + 1, end)))

    peak, last = np.nanargmax(means), len(means) - 1
    said = {
        "index": tr("The column {column}", column=column) if column else tr("The index"),
        "now": period(last),
        "first": period(count - 1),
        "peak": period(peak),
        "of_first": means[last] / means[count - 1],
        "of_peak": means[last] / means[peak],
    }
    if not last:
        return tr("{index} has one value, of {now}, so it shows no trend.", **said)
    if peak == last:
        return tr(
            "{index} is at its highest in {now}: {of_first:.0%} of its level in {first}.", **said
        )
    if peak == count - 1:
        return tr(
            "{index} in {now} is {of_peak:.0%} of its first and highest level, in {peak}.", **said
        )
    return tr(
        "{index} in {now} is {of_peak:.0%} of its highest level, in {peak}, and {of_first:.0%} of "
        "its first, in {first}.",
        **said,
    )


def own_answer(fit: Any) -> list[str]:
    """The model's status, and how its MSY fared on real stocks if that was mostly too high."""
    if not fit.diagnostics.get("converged", True):
        return [tr("The model did not converge: do not use its own estimates.")]
    _, year, _, status, lower, upper = fit.stock_status()
    sentences = [
        tr(
            "The model's own B/Bmsy in {year} is {status:.2f} ({lower:.2f} to {upper:.2f}), which "
            "holds only if its assumptions do.",
            year=year,
            status=status,
            lower=lower,
            upper=upper,
        )
    ]
    scores = learned()["scores"][fit.method.__name__]
    if scores["msy_above"] >= MOSTLY * scores["msy_stocks"]:
        sentences.append(
            tr(
                "Its MSY is probably too high: with its defaults the method exceeded the "
                "full assessment's in {msy_above} of {msy_stocks} real stocks, typically by a "
                "factor of {msy_ratio:.1f}.",
                **scores,
            )
        )
    return sentences


def _could_be_had(now: Evidence) -> dict[str, Evidence]:
    """The evidence with each new piece of data. Only its precision is used, not its value."""
    first, years, seen = now.first_year, np.arange(len(now.catch)), now.observed
    last = first + len(years) - 1

    def fact(quantity: str, year: int, factor: float) -> Evidence:
        return replace(now, facts=(*now.facts, Known(quantity, year, (0.5 / factor, 0.5 * factor))))

    def index(added: Any) -> Evidence:
        return replace(now, ln_index=np.where(added | np.isin(years, seen), now.level, np.nan))

    def lacks(quantity: str, since: int, until: int = last) -> bool:
        known = (f.span for f in now.facts if f.quantity == quantity)
        return not any(start <= until and since <= end for start, end in known)

    # People remember when fishing was worst or, failing an index, when catches were largest.
    past = seen[seen < len(years) - PAST]
    year = first + int(past[now.level[past].argmin()] if past.size else now.catch[:-PAST].argmax())
    options = {}
    if lacks("b_k", last - PAST):
        options[tr("a sample of lengths from the latest catches")] = fact("b_k", last, BY_LENGTHS)
    if lacks("b_bmsy", year, year):
        name = tr("the status in {year}, from an old assessment or from experience", year=year)
        options[name] = fact("b_bmsy", year, BY_OTHERS)
    if lacks("f", last - PAST) and now.catch[-1]:
        name = tr("the latest F, from tagging or a survey of absolute biomass")
        options[name] = fact("f", last, BY_OTHERS)
    if not seen.size:
        name = tr("an index of the last {count} years", count=NEW_INDEX)
        return options | {name: index(years >= len(years) - NEW_INDEX)}
    if seen[0]:
        options[tr("an index that reaches back to {year}", year=first)] = index(years < seen[0])
    if seen[-1] < years[-1]:
        options[tr("an index that reaches {year}", year=last)] = index(years > seen[-1])
    return options


def most_useful(now: Evidence, record: TrackRecord) -> str:
    """Of the data that could be had, that which adds most to the precision of ln B/Bmsy."""
    median, lower, upper = record.estimates.loc["b_bmsy"]

    def precision(evidence: Evidence) -> float:
        before = np.cbrt(median) / (3 * evidence.cube_root(learned())[1])
        return float(before**2 + evidence.likelihood(learned())[1])

    gains = {name: precision(each) - precision(now) for name, each in _could_be_had(now).items()}
    best = max(gains, key=gains.__getitem__, default="")
    sd = np.log(upper / lower) / (2 * Z95)
    narrower = np.exp(2 * Z95 / np.sqrt(sd**-2 + max(gains.get(best, 0), 0)))
    if round(narrower) == round(upper / lower):
        return tr("No single piece of data would narrow the status much more.")
    return tr(
        "The single piece of data that would narrow the status most is {data}. The interval, whose "
        "ends are now a factor of {span:.0f} apart, would shrink to a factor of about {after:.0f}.",
        data=best,
        span=upper / lower,
        after=narrower,
    )
