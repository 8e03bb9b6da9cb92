"""An analysis as HTML: the parts that the app shows, and the report that joins them."""

import re
from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from itertools import count, pairwise
from pathlib import Path
from typing import Any, TypeVar

import pandas as pd
from markupsafe import Markup

from fishlab import charts
from fishlab.advice.bridge import Bridge
from fishlab.advice.options import CatchOptions
from fishlab.advice.result import Plan
from fishlab.analysis import figures
from fishlab.analysis.advice_parts import advice_html, bridge_html, plan_html
from fishlab.analysis.card import Reference
from fishlab.analysis.cards import CARDS
from fishlab.analysis.figures import Figure
from fishlab.analysis.methods import Analysis, comparison, source_of
from fishlab.analysis.rule import TriedRule
from fishlab.analysis.second_opinion import agreement, side_by_side
from fishlab.analysis.steps import Step
from fishlab.analysis.subjects import Subjects, subjects
from fishlab.analysis.summary import answer_html, summary_html
from fishlab.analysis.tabulation import MOST_ROWS, caption_html, paragraph, table_html
from fishlab.analysis.wording import (
    card_namer,
    meanings,
    method_names,
    namer,
    settings_table,
    step_namer,
)
from fishlab.assess.diagnostics.verdicts import Checklist
from fishlab.charts.rendering import pngs_apart, shown_width
from fishlab.charts.style import Chart
from fishlab.errors import InputError
from fishlab.inputs.standardise.trips import CORE, factor_name
from fishlab.io.account import account_html, kind_of, roles
from fishlab.io.document import render
from fishlab.io.writing import flat, for_xml
from fishlab.language import again, for_visitors, get_language, input_error, tr
from fishlab.language.headings import heading
from fishlab.language.keys import worded
from fishlab.quantities import INPUTS, Units, labels
from fishlab.results import readable, warnings_html
from fishlab.tables.season import is_weighed
from fishlab.version import __version__

FEW_ROWS = 20
# A wider table is cut into blocks that fit on paper.
BLOCK_COLUMNS, MOST_BLOCKS, METHODS_ACROSS = 12, 5, 4
SEASON_UNITS = {"catch": " (kg)", "mean_weight": " (g)"}
KNOWN = tr("What is known, and how far it moved the fit")
RULES_SOURCE = Reference(
    "Canales & Curiel",
    2025,
    "Evaluación poblacional y de estrategias de manejo del pulpo del norte de Chile",
    language="es",
)

T = TypeVar("T")
Show = Callable[[str, str], None]


def _pictures(drawn: Sequence[Chart]) -> list[str]:
    return [
        f'<img class="chart" alt="{tr("Chart")}" width="{shown_width(image)}" '
        f'src="data:image/png;base64,{image}">'
        for image in pngs_apart([chart.to_dict(validate=False) for chart in drawn])
    ]


def _figures(drawn: Sequence[Figure]) -> str:
    pictures = _pictures([figure.chart for figure in drawn])
    return "".join(
        f'<figure style="margin:14px 0">{picture}<figcaption class="fishlab-note">'
        f"{escape(again(figure.caption))}</figcaption></figure>"
        for figure, picture in zip(drawn, pictures, strict=True)
    )


def _blocks(table: pd.DataFrame) -> list[pd.DataFrame]:
    """Each repeats the first column. The last takes all that is left."""
    starts = list(range(1, max(table.shape[1], 2), BLOCK_COLUMNS))[:MOST_BLOCKS]
    return [table.iloc[:, [0, *range(*ends)]] for ends in pairwise([*starts, table.shape[1]])]


def _labels(analysis: Analysis) -> dict[str, str]:
    return labels(analysis.card.quantities, figures.units(*analysis.inputs))


def labelled(analysis: Analysis) -> pd.DataFrame:
    """A method's estimates under names and units that need no manual."""
    return _relabelled(analysis.fit.shown(), _labels(analysis))


def _relabelled(table: pd.DataFrame, *names: Mapping[str, str]) -> pd.DataFrame:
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


def _column_name(data: pd.DataFrame, code: str) -> str:
    if kind_of(data) == "trips" and code not in CORE:
        return again(factor_name(data, code))
    units = SEASON_UNITS if kind_of(data) == "season" and is_weighed(data) else {}
    return heading(code) + units.get(code.removesuffix("2"), "")


@for_visitors()
def data_html(data: pd.DataFrame) -> str:
    """The table as it was understood, with every digit, and all that was left out."""
    shown, name_of = flat(data), partial(_column_name, data)
    named = roles(data, name_of)
    # The names of samples are the user's.
    codes = shown.columns[: 1 if kind_of(data) == "lengths" else None]
    shown = shown.rename(columns={code: named.get(code) or name_of(str(code)) for code in codes})
    for dated in shown.select_dtypes("datetime"):
        shown[dated] = shown[dated].dt.strftime("%Y-%m-%d")
    write = partial(
        pd.DataFrame.to_html,
        index=False,
        float_format="{:.10g}".format,
        na_rep="–",
        border=0,
        max_rows=FEW_ROWS if data.index.name == "line" else MOST_ROWS,
        max_cols=BLOCK_COLUMNS + 1,
    )
    caption = caption_html(tr("The data as they were read: {source}.", source=source_of(data)))
    table = caption + "".join(str(write(block)) for block in _blocks(shown))
    picture = _figures(figures.data_figures(data))
    return f'{account_html(data, name_of)}{picture}<div class="output">{table}</div>'


def step_html(step: Step) -> str:
    name, result = f"<h3>{step.heading()}</h3>", step.result
    with for_visitors(step_namer()):
        head = name + warnings_html(result.args[:1] if step.failed else result.warnings)
    if step.failed:
        return head
    names = labels(INPUTS, figures.units(*step.tables))
    table = table_html(_relabelled(result.summary(), names), result.title())
    notes = "".join(f"<p>{escape(note)}</p>" for note in result.notes())
    pictures = _figures(figures.step_figures(step))
    return head + pictures + table + notes


def propagated_html(analysis: Analysis) -> str:
    if (wider := analysis.propagated) is None or isinstance(wider, InputError):
        return warnings_html(wider.args[:1] if wider else ())
    table = table_html(
        _relabelled(wider.summary(), labels(analysis.card.quantities)), wider.title()
    )
    _, lower, upper = wider.summary().iloc[0]
    reach = tr(
        "Allowing for the errors of the life history, {name} could be from {lower:.2f} to "
        "{upper:.2f}.",
        name=analysis.status()[0],
        lower=lower,
        upper=upper,
    )
    return f"<p><b>{escape(reach)}</b></p>" + table + warnings_html(wider.warnings)


def headline_html(analysis: Analysis) -> str:
    """The answer, how far to believe it, and every warning."""
    fit, record = analysis.fit, analysis.track_record
    origin = tr("Data: {source}.", source=analysis.source)
    html = answer_html(analysis) + paragraph(origin, kind="fishlab-note")
    if record:
        html += "".join(f"<p>{escape(sentence)}</p>" for sentence in fit.findings())
        html += f'<p class="fishlab-note">{escape(record.basis())}</p>'
    return html + warnings_html(fit.warnings + (record.warnings if record else ()))


def known_html(analysis: Analysis) -> str:
    """Each fact from outside the series and how far it moved the fit, and any fit to lengths."""
    fit: Any = analysis.fit
    if not getattr(fit, "known", ()):
        return ""
    names = {
        "low": tr("Known: from"),
        "high": tr("Known: to"),
        "without": tr("Fitted without it"),
        "estimate": tr("Fitted with it"),
        "b_bmsy_without": tr("Last B/Bmsy without it"),
        "moved": tr("Factor by which it moved that"),
        "p_conflict": tr("p of a conflict"),
        "source": tr("Source"),
    }
    table = fit.known_table().set_axis([fact.label() for fact in fit.known]).map(worded)
    reading = tr(
        "A p below 0.05 says that the rest of the evidence contradicts a fact. The facts of one "
        "source are left out together."
    )
    html = table_html(table.rename(columns=names), KNOWN) + paragraph(reading, kind="fishlab-note")
    if sample := analysis.sample:
        html += paragraph(f"{again(sample.card.name)}:", sample.headline())
    return html


def opinions_html(analysis: Analysis) -> str:
    """The fit beside that of another method, and whether they agree."""
    if isinstance(refusal := analysis.second_fit, InputError):
        with for_visitors(card_namer(CARDS[analysis.card.beside])):
            lack = tr("There is no second opinion. {problem}", problem=refusal.args[0])
        return f'<p class="fishlab-note">{escape(lack)}</p>'
    if not analysis.opinions:
        return ""
    terms = tr("The second fit has the same range of r, and its own defaults for the rest.")
    table = table_html(side_by_side(analysis.opinions), tr("Two methods on the same data."))
    return (
        f"<p><b>{escape(agreement(analysis.opinions))}</b></p>"
        f'{table}<p class="fishlab-note">{terms}</p>'
    )


def _checks_html(checks: Checklist) -> str:
    """As a notebook shows them, with the caption and the headings that a page needs."""
    names = "".join(f"<th>{name}</th>" for name in (tr("Result"), tr("Question"), tr("Finding")))
    start = f"{caption_html(tr('The checks of the fit.'))}<table><thead><tr>{names}</tr></thead>"
    return checks._repr_html_().replace("<table>", start, 1)


def fit_html(analysis: Analysis, show: Show = lambda result, checks: None) -> tuple[str, str]:
    """The result, and the checks. ``show`` gets both each time that there is more to see."""
    with for_visitors(card_namer(analysis.card)):
        return _fit_html(analysis, show)


def _fit_html(analysis: Analysis, show: Show) -> tuple[str, str]:
    fit, card, head = analysis.fit, analysis.card, headline_html(analysis) + known_html(analysis)
    names = _labels(analysis), card.terms
    appendices = {title: _relabelled(t, *names) for title, t in fit._appendices().items()}
    appendices.pop(again(KNOWN), None)
    numbers = (
        caption_html(fit.title())
        + (card.numbers(fit) if card.numbers else table_html(labelled(analysis)))
        + "".join(table_html(table, title) for title, table in appendices.items())
        + paragraph(*fit.notes())
        + f'<p class="fishlab-note">{tr("Where no unit is shown, it is that of your table.")}</p>'
    )
    waiting = f'<p class="fishlab-note">{tr("Checking…")}</p>'
    show(head + numbers, waiting)
    body = _figures(figures.result_figures(analysis)) + numbers
    show(head + body, waiting)
    result = head + (opinions := opinions_html(analysis)) + body
    show(result, waiting)
    for checks in analysis.checks_so_far():
        show(result, _checks_html(checks) + waiting)
    pictures = _figures(figures.check_figures(analysis))
    result = head + propagated_html(analysis) + opinions + body
    return result, _checks_html(analysis.checklist) + pictures


def _settings_html(table: pd.DataFrame, caption: str) -> str:
    names = [tr("Setting"), tr("Value"), tr("Note")][: table.shape[1] + 1]
    return table_html(table.reset_index().set_axis(names, axis=1), caption, index=False, prose=True)


def rule_html(rule: TriedRule) -> str:
    caption = tr(
        "The rules, and the stock and fishery under each. Lines are medians; bands hold "
        "50% and 90% of the futures under your rule."
    )
    return render(
        "report/rule.html",
        rule=rule,
        origin=tr("The simulated stocks are draws from this fit: {method}.", method=rule.method),
        settings=Markup(_settings_html(rule.settings, tr("The settings of the rule."))),
        caption=Markup(caption_html(tr("How each rule performs."))),
        figure=Markup(_figures([Figure(caption, rule.chart)])),
    )


def _plan_html(plan: Plan, units: Units) -> str:
    drawn = figures.advice_figures(plan, units, charts.plan, charts.plan_futures)
    return plan_html(plan, units, _figures(drawn))


def _bridge_html(bridge: Bridge, units: Units) -> str:
    drawn = figures.advice_figures(bridge, units, charts.bridge)
    return bridge_html(bridge, units, _figures(drawn))


class Drawings:
    """Keeps the HTML of tables and fits, since their charts take seconds to draw."""

    def __init__(self) -> None:
        self._kept: list[tuple[Any, Any, Any]] = []

    def data(self, table: pd.DataFrame) -> str:
        return self._once(table, data_html)

    def step(self, step: Step) -> str:
        return self._once(step, step_html)

    def fit(self, analysis: Analysis, show: Show | None = None) -> tuple[str, str]:
        return self._once(analysis, partial(fit_html, show=show) if show else fit_html)

    def rule(self, rule: TriedRule) -> str:
        return self._once(rule, rule_html)

    def plan(self, plan: Plan, units: Units) -> str:
        return self._once(plan, partial(_plan_html, units=units), units)

    def bridge(self, bridge: Bridge, units: Units) -> str:
        return self._once(bridge, partial(_bridge_html, units=units), units)

    def keep_only(self, subjects: Sequence[Any]) -> None:
        self._kept = [kept for kept in self._kept if any(kept[0] is s for s in subjects)]

    def _once(self, subject: Any, draw: Callable[[Any], T], units: Units = None) -> T:
        wording = get_language(), units
        for known, worded_as, html in self._kept:
            if known is subject and worded_as == wording:
                return html
        self._kept.append((subject, wording, html := draw(subject)))
        return html


def comparison_html(analyses: Sequence[Analysis]) -> str:
    caution = tr(
        "Methods that share data or priors are not independent witnesses. Where they disagree, "
        "their assumptions decide, and a longer row of ticks does not say which is right."
    )
    rows = pd.concat([comparison([analysis]) for analysis in analyses])
    table = rows.set_axis(method_names(analyses)).T.map(readable)
    starts = range(0, table.shape[1], METHODS_ACROSS)
    blocks = "".join(table_html(table.iloc[:, start : start + METHODS_ACROSS]) for start in starts)
    return f"{caption_html(tr('The status by each method.'))}{blocks}<p>{caution}</p>"


def _accounts(
    about: Subjects, rule: TriedRule | None
) -> dict[str, tuple[str, tuple[Reference, ...]]]:
    """How each result was reached, and the works that describe it."""
    analyses = about.analyses
    cards = [each.card for analysis in analyses for each in (analysis, analysis.sample) if each]
    cards += [CARDS[analysis.card.beside] for analysis in analyses if analysis.opinions]
    accounts = {again(card.name): (card.account or card.help, card.references) for card in cards}
    if behind := dict.fromkeys(step.heading() for each in analyses for step in each.steps):
        text = tr(
            "These inputs were estimated from your samples or trips: {names}.",
            names="; ".join(behind),
        )
        accounts[tr("Inputs")] = text, ()
    if about.plan or isinstance(about.options, CatchOptions):
        text = tr(
            "Risks come from simulations over a reference set: operating models that are "
            "consistent with the data, weighted to allow for the error that the fit's own "
            "interval leaves out."
        )
        accounts[tr("Risks")] = text, ()
    if about.plan:
        text = tr(
            "In a management strategy evaluation, each candidate rule was tuned to the objective, "
            "confirmed on new random numbers, and tested where an assumption fails. The advice "
            "applies the same rule to the real data."
        )
        accounts[tr("Management plan")] = text, ()
    if rule:
        text = tr(
            "Each future is one draw of the fitted stock. Every year its index is observed "
            "with error, the rule sets the effort from it, and the fleet applies that "
            "effort with error. All rules meet the same futures."
        )
        accounts[tr("The rule tested")] = text, (RULES_SOURCE,)
    return {
        name: (again(text).removesuffix("."), cited) for name, (text, cited) in accounts.items()
    }


def _numbered(html: str) -> str:
    """A user's text is escaped, so it cannot pass for a caption."""
    figure, table = count(1), count(1)

    def label(tag: re.Match[str]) -> str:
        name, numbers = (tr("Figure"), figure) if "fig" in tag[0] else (tr("Table"), table)
        return f"{tag[0]}<b>{name} {next(numbers)}.</b> "

    return re.sub('<figcaption[^>]*>|<p class="caption">', label, html)


def report_html(
    analyses: Any,
    drawings: Drawings | None = None,
    rule: TriedRule | None = None,
    *,
    title: str | None = None,
    text: str | Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    catches: Sequence[float] = (),
) -> str:
    """Fits, analyses or a plan, one or a list, as one self-contained page."""
    return _numbered(_page(subjects(analyses, units, catches), drawings, rule, title, text))


def report_docx(
    analyses: Any,
    drawings: Drawings | None = None,
    rule: TriedRule | None = None,
    *,
    title: str | None = None,
    text: str | Mapping[str, str] | None = None,
    units: Mapping[str, str] | None = None,
    catches: Sequence[float] = (),
    template: str | Path | bytes | None = None,
) -> bytes:
    """The same report as `report_html`, as the bytes of a Word file."""
    from fishlab.analysis.word.writer import Writer

    return Writer(template).write(
        _page(subjects(analyses, units, catches), drawings, rule, title, text)
    )


def _own_sections(text: str | Mapping[str, str] | None) -> dict[str, list[list[str]]]:
    """The lines of each paragraph, under each heading."""
    sections = text if isinstance(text, Mapping) else {tr("Introduction"): text or ""}
    found = {}
    for name, body in sections.items():
        if not isinstance(body, str):
            raise input_error(
                "text must be a string, or a dict of headings and strings, but holds {kind}.",
                kind=type(body).__name__,
            )
        paragraphs = re.split(r"\n\s*\n", "\n".join(body.splitlines()))
        if body.strip() or isinstance(text, Mapping):
            found[name] = [each.splitlines() for each in paragraphs if each.strip()]
    return found


def _page(
    about: Subjects,
    drawings: Drawings | None,
    rule: TriedRule | None,
    title: str | None,
    text: str | Mapping[str, str] | None,
) -> str:
    """All that a report holds, whatever its format."""
    analyses, drawings, own = about.analyses, drawings or Drawings(), _own_sections(text)
    given, units = about.tables, about.units
    behind = dict.fromkeys(step for analysis in analyses for step in analysis.steps)
    tables = [*given, *(table for step in behind for table in step.tables)]
    tables = [t for place, t in enumerate(tables) if not any(map(t.equals, tables[:place]))]
    accounts = _accounts(about, rule)
    management = {
        tr("Advice"): about.advice and advice_html(about.advice, about.plan, units),
        tr("Catch options and their risks"): warnings_html(getattr(about.options, "warnings", ())),
        tr("Management plan"): about.plan and drawings.plan(about.plan, units),
        tr("Since the last assessment"): about.bridge and drawings.bridge(about.bridge, units),
    }

    def settings(analysis: Analysis) -> Markup:
        return Markup(_settings_html(settings_table(analysis), tr("The settings of the fit.")))

    page = render(
        "report/page.html",
        title=title
        or ": ".join(filter(None, (tr("Stock assessment"), figures.stock_name(*given)))),
        headings={
            "summary": tr("Summary"),
            "methods": tr("Methods"),
            "references": tr("References"),
            "comparison": tr("The methods compared"),
            "checklist": tr("Checklist"),
            "settings": tr("Settings"),
            "rule": tr("The rule tested"),
            "steps": tr("From samples to inputs"),
            "data": tr("Data"),
        },
        own=own,
        management={name: Markup(html) for name, html in management.items() if html},
        accounts=accounts,
        made=tr(
            "Computed with fishlab {version}. The settings are listed with each result.",
            version=__version__,
        ),
        works=sorted({work for _, works in accounts.values() for work in works}),
        comparison=Markup(comparison_html(analyses) if len(analyses) > 1 else ""),
        fits=[
            (name, map(Markup, drawings.fit(a)), meanings(a), settings(a))
            for name, a in zip(method_names(analyses), analyses, strict=True)
        ],
        rule=Markup(drawings.rule(rule) if rule else ""),
        steps=[Markup(drawings.step(step)) for step in behind],
        tables=[Markup(drawings.data(table)) for table in tables],
        summary=Markup(summary_html(about, rule)),
    )
    return for_xml(page)
