"""An analysis as HTML: the parts that the app shows, and the report that joins them."""

from collections.abc import Sequence
from html import escape

import pandas as pd

from fishlab.analysis import figures
from fishlab.analysis.methods import Analysis, comparison, method_name
from fishlab.charts.style import Chart, picture_bundle
from fishlab.io.any_table import kind_of
from fishlab.io.document import document
from fishlab.io.writing import flat
from fishlab.language import again, tr
from fishlab.results import readable

MOST_ROWS = 300


def kind_name(kind: str) -> str:
    return {"series": tr("Yearly series"), "lengths": tr("Lengths"), "season": tr("One season")}[
        kind
    ]


def quantity_names() -> dict[str, str]:
    return {
        "r": tr("Growth rate, r"),
        "msy": tr("MSY"),
        "bmsy": tr("Bmsy"),
        "fmsy": tr("Fmsy"),
        "q": tr("Catchability, q"),
        "emsy": tr("Effort at MSY"),
        "cpue_msy": tr("CPUE at MSY"),
        "tau": tr("Process error"),
        "sigma": tr("Observation error"),
        "b": tr("Biomass"),
        "biomass": tr("Biomass"),
        "depletion": "B/k",
        "b_bmsy": tr("B/Bmsy"),
        "f_fmsy": tr("F/Fmsy"),
        "escapement": tr("Escapement"),
        "estimate": tr("Estimate"),
        "lower": "2.5%",
        "upper": "97.5%",
    }


def _picture(chart: Chart) -> str:
    data, details = picture_bundle(chart.to_dict(validate=False))
    return (
        f'<img class="chart" alt="{tr("Chart")}" width="{details["image/png"]["width"]}" '
        f'src="data:image/png;base64,{data["image/png"]}">'
    )


def _table(table: pd.DataFrame) -> str:
    html = table.rename_axis(index=None, columns=None).to_html(
        float_format=readable, na_rep="–", border=0, max_rows=MOST_ROWS
    )
    return f'<div class="output">{html}</div>'


def data_html(data: pd.DataFrame) -> str:
    """The table as it was understood, with every digit, and all that was left out."""
    headings = data.attrs.get("headings", {})
    shown = flat(data).rename(
        columns={name: f"{text} → {name}" for name, text in headings.items() if text != name}
    )
    lines = [
        tr(
            "{file} was read as: {kind}, with {rows} rows.",
            file=data.attrs.get("source", tr("The table")),
            kind=kind_name(kind_of(data)),
            rows=len(data),
        ),
        *data.attrs.get("notes", []),
    ]
    table = shown.to_html(
        index=False,
        float_format="{:.10g}".format,
        na_rep="–",
        border=0,
        max_rows=MOST_ROWS,
        max_cols=40,
    )
    notes = "".join(f"<p>{escape(again(line))}</p>" for line in lines)
    return f'{notes}{_picture(figures.data_chart(data))}<div class="output">{table}</div>'


def result_html(analysis: Analysis) -> str:
    fit, names = analysis.fit, quantity_names()
    numbers = (
        fit.traffic_lights()._repr_html_()
        if analysis.method == "lbi"
        else _table(fit.shown().rename(index=names, columns=names))
    )
    return (
        f"<p><b>{method_name(analysis.method)}: {escape(analysis.headline())}</b> "
        f"{tr('Checklist')}: {analysis.checklist.title()}.</p>"
        + "".join(map(_picture, figures.result_charts(analysis)))
        + f"<p><b>{escape(fit.title())}</b></p>{numbers}"
        + f'<p class="fishlab-note">{tr("Amounts are in the units of your table.")}</p>'
    )


def checks_html(analysis: Analysis) -> str:
    return analysis.checklist._repr_html_() + "".join(map(_picture, figures.check_charts(analysis)))


def comparison_html(analyses: Sequence[Analysis]) -> str:
    caution = tr(
        "Methods that share data or priors are not independent witnesses. Where they disagree, "
        "their checklists say which to doubt."
    )
    return f"{_table(comparison(analyses).T.map(readable))}<p>{caution}</p>"


def report_html(analyses: Sequence[Analysis], parts: Sequence[Sequence[str]] = ()) -> str:
    """One self-contained page. ``parts`` saves drawing again each analysis's result and checks."""
    title = tr("Stock assessment")
    sections = [(tr("Summary"), comparison_html(analyses))] if len(analyses) > 1 else []
    drawn = parts or [(result_html(analysis), checks_html(analysis)) for analysis in analyses]
    for analysis, (result, checks) in zip(analyses, drawn, strict=True):
        record = analysis.record().rename_axis(None).to_html(border=0, header=False)
        body = f"{result}<h3>{tr('Checklist')}</h3>{checks}<h3>{tr('Settings')}</h3>{record}"
        sections.append((method_name(analysis.method), body))
    tables = {id(analysis.data): analysis.data for analysis in analyses}
    sections += [(tr("Data"), data_html(table)) for table in tables.values()]
    body = "".join(f"<h2>{heading}</h2>{html}" for heading, html in sections)
    return document(title, f"<h1>{title}</h1>{body}")
