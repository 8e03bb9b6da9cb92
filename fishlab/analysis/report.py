"""The report that joins the parts, as one page or a Word file."""

import re
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path
from typing import Any

from markupsafe import Markup

from fishlab.advice.options import CatchOptions
from fishlab.analysis import figures
from fishlab.analysis.advice_parts import advice_html
from fishlab.analysis.card import Reference
from fishlab.analysis.cards import CARDS
from fishlab.analysis.data_parts import data_html
from fishlab.analysis.drawings import Drawings
from fishlab.analysis.fit_parts import comparison_html, opinions_html
from fishlab.analysis.methods import Analysis
from fishlab.analysis.rule import TriedRule
from fishlab.analysis.subjects import Subjects, subjects
from fishlab.analysis.summary import summary_html
from fishlab.analysis.tabulation import settings_html
from fishlab.analysis.wording import meanings, method_names, settings_table
from fishlab.io.document import render
from fishlab.io.writing import for_xml
from fishlab.language import again, input_error, tr
from fishlab.results import warnings_html
from fishlab.version import __version__

__all__ = ["Drawings", "data_html", "opinions_html", "report_docx", "report_html"]

RULES_SOURCE = Reference(
    "Canales & Curiel",
    2025,
    "Evaluación poblacional y de estrategias de manejo del pulpo del norte de Chile",
    language="es",
)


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
        return Markup(settings_html(settings_table(analysis), tr("The settings of the fit.")))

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
