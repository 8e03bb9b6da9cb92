"""The first page of a report: status, advice, catch options, trust, trend and caveats."""

import re
from collections.abc import Sequence
from html import escape
from typing import Any

import pandas as pd

from fishlab.analysis.advice_parts import number_html, options_html
from fishlab.analysis.cards import any_of
from fishlab.analysis.figures import units
from fishlab.analysis.methods import Analysis
from fishlab.analysis.rule import TriedRule
from fishlab.analysis.second_opinion import agreement
from fishlab.analysis.subjects import Subjects, subjects, usable
from fishlab.analysis.tabulation import paragraph
from fishlab.analysis.wording import card_namer, method_names
from fishlab.errors import InputError
from fishlab.io.account import kind_of
from fishlab.language import again, for_visitors, joined, tr
from fishlab.results import readable

RECENT = 5
# The letters that fit on an A4 page beside its headings, and those that a row or a break costs.
PAGE_LETTERS, LINE_LETTERS = 4600, 110


def summary_html(results: Any, rule: TriedRule | None = None) -> str:
    """``results`` are `Subjects`, or what a report takes."""
    about = results if isinstance(results, Subjects) else subjects(results)
    lead, plan, full = about.lead, about.plan, about.plan and about.options
    with for_visitors(card_namer(lead.card) if lead else str):
        parts = {
            tr("Status"): _status(about),
            tr("Advice"): number_html(about.advice, plan, about.units),
            tr("Catch options and their risks"): _options(about),
            tr("How far to trust it"): paragraph(*_trust(lead)) if lead else "",
            # Beside a plan and catch options it has no room, and the results have it.
            tr("Trend"): paragraph(*_trend(lead), _msy(lead)) if lead and not full else "",
            tr("The rule tested"): paragraph(rule.sentence) if rule else "",
        }
        page = "".join(f"<h3>{escape(name)}</h3>{html}" for name, html in parts.items() if html)
        others = [*(plan.warnings if plan else ()), *getattr(about.options, "warnings", ())]
        caveats = _caveats(lead, others, PAGE_LETTERS - _length(page))
    items = "".join(f"<li>{escape(text)}</li>" for text in caveats)
    return page + (items and f"<h3>{tr('Caveats')}</h3><ul>{items}</ul>")


def _length(html: str) -> int:
    breaks = html.count("</tr>") + html.count("</p>") // 2 + html.count("</h3>")
    return len(re.sub(r"\s*<.*?>", "", html)) + breaks * LINE_LETTERS


def _status(about: Subjects) -> str:
    if (lead := about.lead) is None:
        plan: Any = about.plan
        overfished = tr(
            "Over the plan's reference set, the chance that the stock was overfished in {year} is "
            "{chance:.0%}.",
            year=plan.last_year,
            chance=plan.p_overfished,
        )
        return paragraph(overfished)
    origin = tr("Data: {source}.", source=lead.source)
    return answer_html(lead) + paragraph(origin, _others(lead, about.analyses), kind="fishlab-note")


def answer_html(analysis: Analysis) -> str:
    """What the index and the track record say stands out. The model's own answer follows."""
    fit, name, record = analysis.fit, f"{again(analysis.card.name)}:", analysis.track_record
    moved = fit.notes()[:1] if getattr(fit, "known", ()) else []
    if not (record and (sentences := fit.headline())):
        return paragraph(name, analysis.headline(), kind="verdict") + paragraph(*moved)
    own = sentences.index(record.sentence()) + 1
    return (
        paragraph(*sentences[:own], kind="verdict")
        + paragraph(name, *sentences[own:], *moved)
        + paragraph(fit.most_useful())
    )


def _others(lead: Analysis, analyses: Sequence[Analysis]) -> str:
    found = []
    for method, other in zip(method_names(analyses), analyses, strict=True):
        name, (value, *_), _ = other.status()
        if other is not lead:
            found.append(f"{method}, {name} {readable(value) if usable(other) else '–'}")
    return tr("Other methods fitted: {results}.", results="; ".join(found)) if found else ""


def _trust(analysis: Analysis) -> list[str]:
    unproven = tr(
        "There is no track record on real stocks for this fit, so its error may be "
        "larger than it shows."
    )
    return [
        "" if analysis.track_record else unproven,
        agreement(analysis.opinions) if analysis.opinions else "",
        f"{tr('Checklist')}: {analysis.checklist.title()}.",
    ]


def _amount(value: float, analysis: Analysis) -> str:
    return f"{readable(float(value))} {units(*analysis.inputs).get('catch', '')}".strip()


def _catches(analysis: Analysis) -> pd.Series:
    yearly = (t for t in analysis.inputs if kind_of(t) == "series" and "catch" in t)
    return next((t.set_index("year")["catch"].dropna() for t in yearly), pd.Series(dtype=float))


def _trend(analysis: Analysis) -> list[str]:
    follow = analysis.card.trend if usable(analysis) else None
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


def _options(about: Subjects) -> str:
    lead, options = about.lead, about.options
    if isinstance(options, InputError):
        return paragraph(options.args[0])
    if options:
        return options_html(options, about.units)
    if lead is None or about.plan:
        return ""
    if not usable(lead):
        return paragraph(tr("The fit did not converge, so it supports no catch option."))
    lack = tr(
        "This fit gives no risks for future catches. For those, fit {methods} to yearly "
        "catches and an index.",
        methods=any_of(lambda card: card.projects),
    )
    return paragraph(lack)


def _msy(analysis: Analysis) -> str:
    estimates = analysis.fit.summary()
    if not (usable(analysis) and "msy" in estimates.index and "estimate" in estimates):
        return ""
    value, lower, upper = estimates.loc["msy", ["estimate", "lower", "upper"]]
    return tr(
        "MSY is {value} ({lower} to {upper}); a stock below Bmsy yields less.",
        value=_amount(value, analysis),
        lower=readable(lower),
        upper=readable(upper),
    )


def _concerns(analysis: Analysis) -> list[str]:
    """The gravest first."""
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

    return [*checks("failed"), *warnings, *checks("doubtful")]


def _caveats(lead: Analysis | None, others: list[str], room: int) -> list[str]:
    """As many as the page holds. The rest are counted."""
    texts = list(dict.fromkeys(map(again, [*(_concerns(lead) if lead else ()), *others])))
    shown = []
    for text in texts:
        if (room := room - len(text) - LINE_LETTERS // 2) < 0:
            break
        shown.append(text)
    if left := len(texts) - len(shown):
        shown.append(
            tr("Further warnings and doubtful checks, given with the results: {count}.", count=left)
        )
    return shown or (lead.checklist.notes() if lead else [])
