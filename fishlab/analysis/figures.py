"""The charts that go with each method."""

import re
from inspect import signature
from typing import Any

import pandas as pd

from fishlab import charts
from fishlab.analysis.methods import Analysis
from fishlab.charts.style import Chart
from fishlab.io.account import kind_of

MOST_SAMPLES = 12


def units(*tables: pd.DataFrame) -> dict[str, str]:
    """The units that the user's headings give in brackets."""
    named = {
        name: found[1]
        for table in tables
        for name, heading in table.attrs.get("headings", {}).items()
        if (found := re.search(r"[(\[](.{1,16})[)\]]", heading))
    }
    if "catch" in named and "index" in named:
        named["effort"] = f"{named['catch']} ÷ {named['index']}"
    sources = {"biomass": "catch", "cpue": "index", "effort": "effort"}
    return {name: named[column] for name, column in sources.items() if column in named} | {
        name: unit for name, unit in named.items() if name.startswith(("catch", "index", "length"))
    }


def _draw(chart: Any, result: Any, *data: pd.DataFrame) -> Chart:
    return (
        chart(result, units=units(*data))
        if "units" in signature(chart).parameters
        else chart(result)
    )


def data_chart(data: pd.DataFrame) -> Chart:
    if kind_of(data) == "lengths":
        return _draw(charts.length_compositions, data.iloc[:, -MOST_SAMPLES:], data)
    return _draw(charts.series if kind_of(data) == "series" else charts.season, data, data)


def result_charts(analysis: Analysis) -> list[Chart]:
    """The charts of the fit, and of its track record and projection if it has them."""
    drawn = [_draw(chart, analysis.fit, *analysis.inputs) for chart in analysis.card.charts]
    if analysis.track_record:
        drawn.insert(0, charts.track_record(analysis.track_record))
    if analysis.projection:
        drawn.append(_draw(charts.kobe_matrix, analysis.projection, analysis.data))
    return drawn


def check_charts(analysis: Analysis) -> list[Chart]:
    """The charts behind the checklist."""
    details, data = analysis.checklist.details, analysis.inputs
    tests = (charts.retrospective, charts.hindcast, charts.sensitivity)
    return [
        *(_draw(chart, analysis.fit, *data) for chart in analysis.card.check_charts),
        *(_draw(c, details[c.__name__], *data) for c in tests if c.__name__ in details),
    ]
