"""The codes and settings of an analysis, in words."""

import re
from collections.abc import Callable, Container, Mapping, Sequence
from numbers import Integral, Real
from typing import Any

import pandas as pd

from fishlab.analysis import steps
from fishlab.analysis.card import Card
from fishlab.analysis.figures import units
from fishlab.analysis.methods import Analysis, source_of
from fishlab.inputs.standardise.trips import factor_name
from fishlab.language import again, tr
from fishlab.language.headings import heading
from fishlab.language.keys import worded
from fishlab.quantities import INPUTS, labels
from fishlab.results import readable
from fishlab.version import __version__

ENDS = {"lower": "2.5%", "upper": "97.5%"}

Namer = Callable[[Any], str]


def namer(*names: Mapping[str, str]) -> Namer:
    """From a code to its words, in the first of these that has it."""
    known = {code: text for each in reversed(names) for code, text in each.items()}

    def name_of(code: Any) -> str:
        if code in known or type(code) is not str:
            return again(known.get(code, code))
        stem, _, end = code.rpartition("_")
        if end in ENDS:
            return f"{name_of(stem)} {ENDS[end]}" if stem else ENDS[end]
        numbered = re.fullmatch(r"(\D+)(\d+)", code)
        if numbered and numbered[1] in known:
            return f"{name_of(numbered[1])} [{numbered[2]}]"
        return heading(code)

    return name_of


def card_namer(card: Card, *first: Mapping[str, str]) -> Namer:
    """For a method's arguments and parameters, and those of the steps before it."""
    own = (field for field in card.fields if field.kind != "tick" or not field.options)
    boxes = {field.argument or field.name: field.label for field in own}
    menus = [field.options for field in card.fields if field.kind == "menu"]
    last = card.terms, labels(card.quantities), steps.TERMS, labels(INPUTS)
    return namer(*first, boxes, *menus, *last)


def method_names(analyses: Sequence[Analysis]) -> list[str]:
    """Fits by one method are told apart by their place."""
    names = [again(analysis.card.name) for analysis in analyses]
    return [
        f"{name} ({names[: place + 1].count(name)})" if names.count(name) > 1 else name
        for place, name in enumerate(names)
    ]


def step_namer() -> Namer:
    return namer(steps.TERMS, labels(INPUTS))


def relabelled(table: pd.DataFrame, *names: Mapping[str, str]) -> pd.DataFrame:
    columns = {
        "estimate": tr("Estimate"),
        "low": tr("Stated low"),
        "high": tr("Stated high"),
        "source": tr("Source"),
        "note": tr("Note"),
    }
    table = worded(table).rename(columns=namer(columns, *names))
    by_quantity = table.index.names[-1] == "quantity"
    rows = namer(*names)
    return table.rename(index=rows, level=table.index.nlevels - 1) if by_quantity else table


def meanings(analysis: Analysis) -> dict[str, str]:
    """Of the quantities in its table of estimates, by their labels."""
    known, named = analysis.card.quantities, units(*analysis.inputs)
    table = analysis.fit.summary() if analysis.card.numbers else analysis.fit.shown()
    codes = table.index.get_level_values(-1) if "estimate" in table else table.columns
    stems = (code if code in known else re.sub(r"\d+$", "", str(code)) for code in codes)
    shown = (known[code] for code in stems if code in known)
    found = {each.label(named): again(each.help) for each in shown if each.help}
    found["2.5% – 97.5%"] = tr(
        "The 95% interval: where the value probably lies, if the model's assumptions hold."
    )
    if analysis.track_record:
        found[tr("Track record")] = tr(
            "What full assessments found for real stocks on which this method gave a result "
            "like yours."
        )
    details = {
        "retrospective": (
            tr("Mohn's rho"),
            tr("How far past estimates were revised as years were added. Near 0 is good."),
        ),
        "hindcast": (
            "MASE",
            tr("Below 1, the model predicts the index better than repeating its last value."),
        ),
    }
    return found | dict(
        pair for name, pair in details.items() if name in analysis.checklist.details
    )


def settings_table(analysis: Analysis) -> pd.DataFrame:
    """What `Analysis.record` holds, for a reader."""
    name_of, given = card_namer(analysis.card), analysis.fit.settings | analysis.settings
    if "life" in given:
        sources = [step.heading() for step in analysis.steps if steps.life_of([step])]
        given["life"] = sources or True
    if facts := getattr(analysis.fit, "known", ()):
        given["known"] = [fact.label() for fact in facts]
    for key, value in analysis.fit._assumptions().items():
        if not isinstance(given.get(code := key.removeprefix("prior ")), str):
            given[code] = value
    rows = {
        tr("Version of fishlab"): __version__,
        tr("Data"): analysis.source,
        tr("Method"): again(analysis.card.name),
        tr("Seed"): tr("none needed"),
    } | _in_words(given, name_of, analysis.card.not_ranges)
    for step in analysis.steps:
        own = _in_words(step.settings, step_namer())
        if factors := step.settings.get("factors"):
            names = (again(factor_name(step.data, factor)) for factor in factors)
            own[again(steps.TERMS["factors"])] = "; ".join(names)
        if step.sex and "by_sex" in step.settings:
            own[again(steps.TERMS["sex"])] = step.sex
        rows |= {f"{step.heading()} · {name}": text for name, text in own.items()}
    if sample := analysis.sample:
        own = _in_words(sample.fit.settings, card_namer(sample.card), sample.card.not_ranges)
        rows |= {f"{again(sample.card.name)} · {name}": text for name, text in own.items()}
    return pd.Series(rows | analysis.answers).to_frame()


def _in_words(
    settings: Mapping[str, Any], name_of: Namer, not_ranges: Container[str] = ()
) -> dict[str, str]:
    texts = {code: _value(code, value, name_of, not_ranges) for code, value in settings.items()}
    return {name_of(code): text for code, text in texts.items() if text}


def _value(code: str, value: Any, name_of: Namer, not_ranges: Container[str]) -> str:
    if value is None or isinstance(value, bool):
        return {None: "", True: tr("yes"), False: tr("no")}[value]
    if isinstance(value, Real):
        whole = isinstance(value, Integral)
        return readable(value) if whole or abs(float(value)) >= 1000 else f"{value:.4g}"
    if isinstance(value, pd.DataFrame):
        return again(source_of(value))
    if isinstance(value, Mapping):
        entries = _in_words(value, name_of, not_ranges)
        return "; ".join(f"{name}: {text}" for name, text in entries.items())
    if isinstance(value, str):
        return name_of(value)
    if not pd.api.types.is_list_like(value):
        return str(value)
    parts = [_value(code, part, name_of, not_ranges) for part in value]
    is_range = len(parts) == 2 and pd.Series(value).dtype.kind in "if"
    return (" – " if is_range and code not in not_ranges else "; ").join(parts)
