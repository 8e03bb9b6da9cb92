"""An analysis as HTML: the parts that the app shows, and the report that joins them."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from html import escape
from typing import Any, TypeVar

import pandas as pd

from fishlab.analysis import figures, steps
from fishlab.analysis.cards import CARDS
from fishlab.analysis.methods import Analysis, comparison
from fishlab.analysis.second_opinion import agreement, side_by_side
from fishlab.analysis.steps import Step
from fishlab.analysis.wording import card_namer, namer, settings_table, step_namer
from fishlab.charts.rendering import pngs_apart, shown_width
from fishlab.charts.style import Chart
from fishlab.errors import InputError
from fishlab.inputs.standardise.trips import CORE, factor_name
from fishlab.io.account import account_html, kind_of, roles
from fishlab.io.document import document
from fishlab.io.writing import flat
from fishlab.language import again, for_visitors, get_language, tr
from fishlab.language.headings import heading
from fishlab.results import readable, warnings_html

MOST_ROWS, FEW_ROWS = 300, 20
SEASON_UNITS = {"catch": " (kg)", "mean_weight": " (g)"}

T = TypeVar("T")
Show = Callable[[str, str], None]


def _pictures(charts: Sequence[Chart]) -> list[str]:
    return [
        f'<img class="chart" alt="{tr("Chart")}" width="{shown_width(image)}" '
        f'src="data:image/png;base64,{image}">'
        for image in pngs_apart([chart.to_dict(validate=False) for chart in charts])
    ]


def _table(table: pd.DataFrame) -> str:
    html = table.rename_axis(index=[None] * table.index.nlevels, columns=None).to_html(
        float_format=readable, na_rep="–", border=0, max_rows=MOST_ROWS
    )
    return f'<div class="output">{html}</div>'


def labelled(analysis: Analysis) -> pd.DataFrame:
    """A method's estimates under names and units that need no manual."""
    return _relabelled(analysis.fit.shown(), analysis.card.labels(figures.units(*analysis.inputs)))


def _relabelled(table: pd.DataFrame, *labels: Mapping[str, str]) -> pd.DataFrame:
    columns = {
        "estimate": tr("Estimate"),
        "low": tr("Stated low"),
        "high": tr("Stated high"),
        "source": tr("Source"),
        "note": tr("Note"),
    }
    table = table.rename(columns=namer(columns, *labels))
    by_quantity = table.index.names[-1] == "quantity"
    rows = namer(*labels)
    return table.rename(index=rows, level=table.index.nlevels - 1) if by_quantity else table


def _column_name(data: pd.DataFrame, code: str) -> str:
    if kind_of(data) == "trips" and code not in CORE:
        return again(factor_name(data, code))
    units = SEASON_UNITS if kind_of(data) == "season" else {}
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
    table = shown.to_html(
        index=False,
        float_format="{:.10g}".format,
        na_rep="–",
        border=0,
        max_rows=FEW_ROWS if data.index.name == "line" else MOST_ROWS,
        max_cols=40,
    )
    picture = "".join(_pictures(figures.data_charts(data)))
    return f'{account_html(data, name_of)}{picture}<div class="output">{table}</div>'


def step_html(step: Step) -> str:
    name, result = f"<h3>{step.heading()}</h3>", step.result
    with for_visitors(step_namer()):
        head = name + warnings_html(result.args[:1] if step.failed else result.warnings)
    if step.failed:
        return head
    table = _table(_relabelled(result.summary(), steps.labels(figures.units(*step.tables))))
    notes = "".join(f"<p>{escape(note)}</p>" for note in result.notes())
    pictures = "".join(_pictures(figures.step_charts(step)))
    title = f"<p><b>{escape(result.title())}</b></p>"
    return head + pictures + title + table + notes


def propagated_html(analysis: Analysis) -> str:
    if (wider := analysis.propagated) is None or isinstance(wider, InputError):
        return warnings_html(wider.args[:1] if wider else ())
    table = _table(_relabelled(wider.summary(), analysis.card.labels({})))
    _, lower, upper = wider.summary().iloc[0]
    reach = tr(
        "Allowing for the errors of the life history, {name} could be from {lower:.2f} to "
        "{upper:.2f}.",
        name=analysis.status()[0],
        lower=lower,
        upper=upper,
    )
    return f"<p><b>{reach}</b></p><p>{wider.title()}</p>{table}{warnings_html(wider.warnings)}"


def headline_html(analysis: Analysis) -> str:
    """The answer, how far to believe it, and every warning."""
    fit, record = analysis.fit, analysis.track_record
    html = f"<p><b>{again(analysis.card.name)}: {escape(analysis.headline())}</b></p>"
    if record:
        html += "".join(f"<p>{escape(sentence)}</p>" for sentence in fit.findings())
        html += f'<p class="fishlab-note">{escape(record.basis())}</p>'
    return html + warnings_html(fit.warnings + (record.warnings if record else ()))


def opinions_html(analysis: Analysis) -> str:
    """The fit beside that of another method, and whether they agree."""
    if isinstance(refusal := analysis.second_fit, InputError):
        with for_visitors(card_namer(CARDS[analysis.card.beside])):
            lack = tr("There is no second opinion. {problem}", problem=refusal.args[0])
        return f'<p class="fishlab-note">{escape(lack)}</p>'
    if not analysis.opinions:
        return ""
    terms = tr("The second fit has the same range of r, and its own defaults for the rest.")
    return (
        f"<p><b>{escape(agreement(analysis.opinions))}</b></p>"
        f'{_table(side_by_side(analysis.opinions))}<p class="fishlab-note">{terms}</p>'
    )


def fit_html(analysis: Analysis, show: Show = lambda result, checks: None) -> tuple[str, str]:
    """The result, and the checks. ``show`` gets both each time that there is more to see."""
    with for_visitors(card_namer(analysis.card)):
        return _fit_html(analysis, show)


def _fit_html(analysis: Analysis, show: Show) -> tuple[str, str]:
    fit, card, head = analysis.fit, analysis.card, headline_html(analysis)
    labels = card.labels(figures.units(*analysis.inputs)), card.terms
    appendices = {title: _relabelled(t, *labels) for title, t in fit.appendices().items()}
    numbers = (
        f"<p><b>{escape(fit.title())}</b></p>"
        + (card.numbers(fit) if card.numbers else _table(labelled(analysis)))
        + "".join(f"<p><b>{escape(t)}</b></p>{_table(v)}" for t, v in appendices.items())
        + f'<p class="fishlab-note">{tr("Where no unit is shown, it is that of your table.")}</p>'
    )
    waiting = f'<p class="fishlab-note">{tr("Checking…")}</p>'
    show(head + numbers, waiting)
    body = "".join(_pictures(figures.result_charts(analysis))) + numbers
    show(head + body, waiting)
    result = head + (opinions := opinions_html(analysis)) + body
    show(result, waiting)
    for checks in analysis.checks_so_far():
        show(result, checks._repr_html_() + waiting)
    pictures = "".join(_pictures(figures.check_charts(analysis)))
    result = head + propagated_html(analysis) + opinions + body
    return result, analysis.checklist._repr_html_() + pictures


class Drawings:
    """Keeps the HTML of tables and fits, since their charts take seconds to draw."""

    def __init__(self) -> None:
        self._kept: list[tuple[Any, str, Any]] = []

    def data(self, table: pd.DataFrame) -> str:
        return self._once(table, data_html)

    def step(self, step: Step) -> str:
        return self._once(step, step_html)

    def fit(self, analysis: Analysis, show: Show | None = None) -> tuple[str, str]:
        return self._once(analysis, partial(fit_html, show=show) if show else fit_html)

    def keep_only(self, subjects: Sequence[Any]) -> None:
        self._kept = [kept for kept in self._kept if any(kept[0] is s for s in subjects)]

    def _once(self, subject: Any, draw: Callable[[Any], T]) -> T:
        for known, language, html in self._kept:
            if known is subject and language == get_language():
                return html
        self._kept.append((subject, get_language(), html := draw(subject)))
        return html


def comparison_html(analyses: Sequence[Analysis]) -> str:
    caution = tr(
        "Methods that share data or priors are not independent witnesses. Where they disagree, "
        "their assumptions decide, and a longer row of ticks does not say which is right."
    )
    return f"{_table(comparison(analyses).T.map(readable))}<p>{caution}</p>"


def report_html(analyses: Sequence[Analysis], drawings: Drawings | None = None) -> str:
    """These analyses as one self-contained page."""
    title, drawings = tr("Stock assessment"), drawings or Drawings()
    sections = [(tr("Summary"), comparison_html(analyses))] if len(analyses) > 1 else []
    for analysis in analyses:
        result, checks = drawings.fit(analysis)
        record = settings_table(analysis).to_html(border=0, header=False)
        body = f"{result}<h3>{tr('Checklist')}</h3>{checks}<h3>{tr('Settings')}</h3>{record}"
        sections.append((again(analysis.card.name), body))
    if behind := dict.fromkeys(step for analysis in analyses for step in analysis.steps):
        sections.append((tr("From samples to inputs"), "".join(map(drawings.step, behind))))
    given = [t for analysis in analyses for t in analysis.inputs]
    tables = {id(t): t for t in (*given, *(t for step in behind for t in step.tables))}
    sections += [(tr("Data"), drawings.data(table)) for table in tables.values()]
    body = "".join(f"<h2>{name}</h2>{html}" for name, html in sections)
    return document(title, f"<h1>{title}</h1>{body}")
