"""The first page of a report: status, trust, trend, catch options and caveats."""

import re
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import pandas as pd

from fishlab.analysis.cards import any_of
from fishlab.analysis.figures import units
from fishlab.analysis.methods import Analysis
from fishlab.analysis.rule import TriedRule
from fishlab.analysis.second_opinion import agreement
from fishlab.analysis.wording import card_namer
from fishlab.io.account import kind_of
from fishlab.io.document import render
from fishlab.language import again, for_visitors, joined, tr
from fishlab.quantities import label
from fishlab.results import readable

RECENT = 5
# The letters that fit on an A4 page beside its headings, and those that a row or a break costs.
PAGE_LETTERS, LINE_LETTERS = 4900, 110


class _Part(NamedTuple):
    text: str
    verdict: str = ""
    table: pd.DataFrame | None = None


def summary_html(analyses: Sequence[Analysis], rule: TriedRule | None = None) -> str:
    """It follows the last fit that projects catches, or else the last fit."""
    lead = max(reversed(analyses), key=lambda each: _usable(each) and bool(each.projection))
    with for_visitors(card_namer(lead.card)):
        verdict = f"{again(lead.card.name)}: {lead.finding()}"
        origin = tr("Data: {source}.", source=lead.source)
        parts = {
            tr("Status"): _Part(_paragraph(origin, _others(lead, analyses)), verdict),
            tr("How far to trust it"): _Part(_paragraph(*_trust(lead))),
            tr("Trend"): _Part(_paragraph(*_trend(lead))),
            tr("Catch options and their risks"): _options(lead),
        }
        if rule:
            parts[tr("The rule tested")] = _Part(_paragraph(rule.sentence))
        page = partial(render, "report/summary.html", parts=parts)
        caveats = _caveats(lead, PAGE_LETTERS - _length(page(lists={})))
    return page(lists={tr("Caveats"): caveats})


def _length(html: str) -> int:
    breaks = html.count("</tr>") + html.count("</p>") // 2 + html.count("</h3>")
    return len(re.sub("<.*?>", "", html)) + breaks * LINE_LETTERS


def _paragraph(*sentences: str) -> str:
    return " ".join(again(each) for each in sentences if each)


def _usable(analysis: Analysis) -> bool:
    return bool(analysis.fit.diagnostics.get("converged", True))


def _others(lead: Analysis, analyses: Sequence[Analysis]) -> str:
    found = []
    for other in (each for each in analyses if each is not lead):
        name, (value, *_), _ = other.status()
        found.append(
            f"{again(other.card.name)}, {name} {readable(value) if _usable(other) else '–'}"
        )
    return tr("Other methods fitted: {results}.", results="; ".join(found)) if found else ""


def _trust(analysis: Analysis) -> list[str]:
    record = analysis.track_record
    return [
        record.sentence()
        if record
        else tr(
            "There is no track record on real stocks for this fit, so its error may be "
            "larger than it shows."
        ),
        agreement(analysis.opinions) if analysis.opinions else "",
        f"{tr('Checklist')}: {analysis.checklist.title()}.",
    ]


def _amount(value: float, analysis: Analysis) -> str:
    return f"{readable(float(value))} {units(*analysis.inputs).get('catch', '')}".strip()


def _catches(analysis: Analysis) -> pd.Series:
    yearly = (t for t in analysis.inputs if kind_of(t) == "series" and "catch" in t)
    return next((t.set_index("year")["catch"].dropna() for t in yearly), pd.Series(dtype=float))


def _trend(analysis: Analysis) -> list[str]:
    follow = analysis.card.trend if _usable(analysis) else None
    path = follow(analysis.fit).dropna() if follow else pd.Series(dtype=float)
    sentences = [tr("This fit shows no trend: it gives no series of estimates through time.")]
    if len(path) > 1:
        places = sorted({0, max(len(path) - 1 - RECENT, 0), len(path) - 1})
        values = (f"{readable(float(path.iloc[i]))} ({_time(path.index[i])})" for i in places)
        name = card_namer(analysis.card)(path.name)
        sentences = [f"{name}: {' → '.join(values)}.", *analysis.fit.findings()]
    if len(catches := _catches(analysis)) >= RECENT:
        sentences.append(
            tr(
                "The catch was {last} in {year}, and {mean} on average over the last {count} "
                "years.",
                last=_amount(catches.iloc[-1], analysis),
                year=catches.index[-1],
                mean=_amount(catches.iloc[-RECENT:].mean(), analysis),
                count=RECENT,
            )
        )
    return sentences


def _time(when: object) -> str:
    return f"{when:g}" if isinstance(when, float) else str(when)[:30]


def _options(analysis: Analysis) -> _Part:
    if not _usable(analysis):
        return _Part(tr("The fit did not converge, so it supports no catch option."))
    estimates, msy = analysis.fit.summary(), ""
    if "msy" in estimates.index and "estimate" in estimates:
        value, lower, upper = estimates.loc["msy", ["estimate", "lower", "upper"]]
        msy = tr(
            "MSY is {value} ({lower} to {upper}); a stock below Bmsy yields less.",
            value=_amount(value, analysis),
            lower=readable(lower),
            upper=readable(upper),
        )
    if analysis.projection:
        risks = _risks(analysis.projection.outcomes)
        reading = tr(
            "The table counts the futures in 100 that go wrong if one catch is kept every "
            "year. It takes the model at its word, so the real risks are less certain."
        )
    elif analysis.card.catch_at_risk:
        catches = analysis.card.catch_at_risk(analysis.fit)
        name = tr("Overfishing next year")
        risks = pd.DataFrame({name: catches.index}, index=catches.to_numpy())
        reading = tr(
            "The table counts the futures in 100 in which a catch would exceed Fmsy. They "
            "rest on the final B/k that was assumed."
        )
    else:
        lack = tr(
            "This fit gives no risks for future catches. For those, fit {methods} to yearly "
            "catches and an index.",
            methods=any_of(lambda card: card.projects),
        )
        return _Part(_paragraph(msy, lack))
    table = (100 * risks).round().astype(int)
    table.insert(0, label("catch", units(*analysis.inputs)), risks.index.map(readable))
    return _Part(_paragraph(msy, reading), table=table)


def _risks(outcomes: pd.DataFrame) -> pd.DataFrame:
    years = outcomes.index.unique("year")
    first, middle, last = (int(years[i]) for i in (0, (len(years) - 1) // 2, -1))

    def chance(name: str, year: int) -> pd.Series:
        return outcomes[name].xs(year, level="year")

    below = {
        tr("Below Bmsy in {year}", year=y): 1 - chance("above_bmsy", y) for y in (middle, last)
    }
    return pd.DataFrame(
        {tr("Overfishing in {year}", year=first): 1 - chance("below_fmsy", first)}
        | below
        | {tr("Below half of Bmsy in {year}", year=last): chance("collapsed", last)}
    )


def _caveats(analysis: Analysis, room: int) -> list[str]:
    """The gravest first, as many as the page holds. The rest are counted."""
    record = analysis.track_record
    said = {str(record.sentence())} if record else set()
    warnings = [*analysis.fit.warnings, *(record.warnings if record else ())]

    def checks(verdict: str) -> list[str]:
        found = (check for check in analysis.checklist.checks if check.verdict == verdict)
        return [
            joined([c.question, c.remedy if again(c.finding) in said else c.finding], " ")
            for c in found
            if c.finding not in warnings
        ]

    texts = [again(text) for text in (*checks("failed"), *warnings, *checks("doubtful"))]
    shown = []
    for text in texts:
        if (room := room - len(text) - LINE_LETTERS // 2) < 0:
            break
        shown.append(text)
    if left := len(texts) - len(shown):
        shown.append(
            tr("Further warnings and doubtful checks, given with the results: {count}.", count=left)
        )
    return shown or analysis.checklist.notes()
