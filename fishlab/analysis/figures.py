"""The charts that go with each method."""

import re
from inspect import signature
from typing import Any, NamedTuple

import pandas as pd

from fishlab import charts
from fishlab.analysis.card import Captioned
from fishlab.analysis.methods import Analysis
from fishlab.analysis.steps import Step
from fishlab.charts.style import Chart
from fishlab.errors import attempt
from fishlab.io.account import kind_of
from fishlab.language import tr
from fishlab.quantities import Units

MOST_SAMPLES = 12
TONNES = ("t", "tonnes", "toneladas")
UNIT_NAMES = {
    "catch": tr("Unit of catch"),
    "index": tr("Unit of the index"),
    "length": tr("Unit of length"),
}
# The charts that belong to no one method.
CAPTIONS: Captioned = {
    charts.series: tr("The yearly data, as they were read."),
    charts.season: tr("Catch, effort and mean weight through the season."),
    charts.length_compositions: tr(
        "The lengths in each sample. A line, if there is one, is the fit."
    ),
    charts.track_record: tr(
        "The fit's own interval of B/Bmsy, beside the one given by the method's record "
        "on real stocks."
    ),
    charts.kobe_matrix: tr(
        "By the model alone, the chance that the stock is above Bmsy with no overfishing, for "
        "each constant catch and year. The catch options allow for the model being wrong."
    ),
    charts.plan: tr("The candidates, with today's fishing and a closure beside them."),
    charts.plan_futures: tr(
        "The stock and the catch over the reference set. Lines are medians, bands hold 50% and "
        "90% of the simulations, and the dashed line is the limit."
    ),
    charts.bridge: tr("How far each change moved the results."),
    charts.retrospective: tr(
        "The status as estimated when the last years are left out, one by one."
    ),
    charts.hindcast: tr("Each prediction beside what was then observed."),
    charts.sensitivity: tr("The status under other assumptions, against its reference."),
}


class Figure(NamedTuple):
    caption: str
    chart: Chart


def label_table(table: pd.DataFrame, stock: str, stated_units: dict[str, str]) -> None:
    table.attrs |= {"stock_name": stock, "stated_units": stated_units}


def stock_name(*tables: pd.DataFrame) -> str:
    return next(filter(None, (table.attrs.get("stock_name") for table in tables)), "")


def units(*tables: pd.DataFrame) -> dict[str, str]:
    """The units that the user stated, or else that their headings give in brackets."""
    named = {
        name: found[1]
        for table in tables
        for name, heading in table.attrs.get("headings", {}).items()
        if (found := re.search(r"[(\[](.{1,16})[)\]]", heading))
    }
    for table in tables:
        named |= table.attrs.get("stated_units", {})
    if "catch" in named and "index" in named:
        named["effort"] = _effort_unit(named["catch"], named["index"])
    elif "catch" in named and "effort" in named and kind_of(tables[0]) != "season":
        named["index"] = f"{named['catch']}/{named['effort']}"
    sources = {"biomass": "catch", "cpue": "index", "effort": "effort"}
    return {name: named[column] for name, column in sources.items() if column in named} | {
        name: unit
        for name, unit in named.items()
        if name.startswith(("catch", "index", "length", "weight"))
    }


def _effort_unit(catch: str, index: str) -> str:
    """Tonnes over kg/h are thousands of hours."""
    weight, _, effort = (part.strip() for part in index.partition("/"))
    if effort and weight.lower() == catch.lower():
        return effort
    if effort and weight.lower() == "kg" and catch.lower() in TONNES:
        return f"× 1000 {effort}"
    return f"{catch} ÷ {index}"


def _draw(chart: Any, result: Any, *data: pd.DataFrame, captions: Captioned = CAPTIONS) -> Figure:
    labels = {"units": units(*data)} if "units" in signature(chart).parameters else {}
    return Figure(captions[chart], chart(result, **labels))


def _draw_all(own: Captioned, result: Any, *data: pd.DataFrame) -> list[Figure]:
    """A chart may refuse a result that has nothing for it to show."""
    drawn = (attempt(_draw, chart, result, *data, captions=own) for chart in own)
    return [figure for figure in drawn if isinstance(figure, Figure)]


def data_figures(data: pd.DataFrame) -> list[Figure]:
    """Single fish and trips have none: their steps draw them."""
    if kind_of(data) == "lengths":
        return [_draw(charts.length_compositions, data.iloc[:, -MOST_SAMPLES:], data)]
    chart = {"series": charts.series, "season": charts.season}.get(kind_of(data))
    return [_draw(chart, data, data)] if chart else []


def step_figures(step: Step) -> list[Figure]:
    return _draw_all(step.charts, step.result, *step.tables)


def result_figures(analysis: Analysis) -> list[Figure]:
    drawn = _draw_all(analysis.card.charts, analysis.fit, *analysis.inputs)
    if analysis.track_record:
        drawn.insert(0, _draw(charts.track_record, analysis.track_record))
    if analysis.projection:
        drawn.append(_draw(charts.kobe_matrix, analysis.projection, analysis.data))
    return drawn


def check_figures(analysis: Analysis) -> list[Figure]:
    details, data = analysis.checklist.details, analysis.inputs
    tests = (charts.retrospective, charts.hindcast, charts.sensitivity)
    return [
        *_draw_all(analysis.card.check_charts, analysis.fit, *data),
        *(_draw(c, details[c.__name__], *data) for c in tests if c.__name__ in details),
    ]


def advice_figures(result: Any, named: Units, *drawn: Any) -> list[Figure]:
    """These charts of a plan or a bridge."""
    return [Figure(CAPTIONS[chart], chart(result, named)) for chart in drawn]


def result_charts(analysis: Analysis) -> list[Chart]:
    """The charts of the fit, and of its track record and projection if it has them."""
    return [figure.chart for figure in result_figures(analysis)]


def check_charts(analysis: Analysis) -> list[Chart]:
    """The charts behind the checklist."""
    return [figure.chart for figure in check_figures(analysis)]
