"""A fit with its checks, and several fits compared, as HTML."""

from collections.abc import Callable, Sequence
from html import escape
from typing import Any

import pandas as pd

from fishlab.analysis import figures
from fishlab.analysis.cards import CARDS
from fishlab.analysis.methods import Analysis, comparison
from fishlab.analysis.pictures import figures_html
from fishlab.analysis.second_opinion import agreement, side_by_side
from fishlab.analysis.summary import answer_html
from fishlab.analysis.tabulation import caption_html, paragraph, table_html
from fishlab.analysis.wording import card_namer, method_names, relabelled
from fishlab.assess.diagnostics.verdicts import Checklist
from fishlab.errors import InputError
from fishlab.language import again, for_visitors, tr
from fishlab.language.keys import worded
from fishlab.quantities import labels
from fishlab.results import readable, warnings_html

METHODS_ACROSS = 4
KNOWN = tr("What is known, and how far it moved the fit")

Show = Callable[[str, str], None]


def _labels(analysis: Analysis) -> dict[str, str]:
    return labels(analysis.card.quantities, figures.units(*analysis.inputs))


def labelled(analysis: Analysis) -> pd.DataFrame:
    """A method's estimates under names and units that need no manual."""
    return relabelled(analysis.fit.shown(), _labels(analysis))


def propagated_html(analysis: Analysis) -> str:
    if (wider := analysis.propagated) is None or isinstance(wider, InputError):
        return warnings_html(wider.args[:1] if wider else ())
    table = table_html(relabelled(wider.summary(), labels(analysis.card.quantities)), wider.title())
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
    appendices = {title: relabelled(t, *names) for title, t in fit._appendices().items()}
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
    body = figures_html(figures.result_figures(analysis)) + numbers
    show(head + body, waiting)
    result = head + (opinions := opinions_html(analysis)) + body
    show(result, waiting)
    for checks in analysis.checks_so_far():
        show(result, _checks_html(checks) + waiting)
    pictures = figures_html(figures.check_figures(analysis))
    result = head + propagated_html(analysis) + opinions + body
    return result, _checks_html(analysis.checklist) + pictures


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
