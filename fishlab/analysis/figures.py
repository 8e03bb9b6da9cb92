"""The charts that go with each method."""

import re
from inspect import signature
from typing import Any

import pandas as pd

from fishlab import charts
from fishlab.analysis.methods import Analysis
from fishlab.charts.style import Chart
from fishlab.io.any_table import kind_of

MOST_SAMPLES = 12


def units(data: pd.DataFrame) -> dict[str, str]:
    """The units that the user's headings give in brackets."""
    named = {
        name: found[1]
        for name, heading in data.attrs.get("headings", {}).items()
        if (found := re.search(r"[(\[](.{1,16})[)\]]", heading))
    }
    if "catch" in named and "index" in named:
        named["effort"] = f"{named['catch']} ÷ {named['index']}"
    sources = {"biomass": "catch", "cpue": "index", "effort": "effort"}
    return {name: named[column] for name, column in sources.items() if column in named} | {
        name: unit for name, unit in named.items() if name.startswith(("catch", "index", "length"))
    }


def _draw(chart: Any, result: Any, data: pd.DataFrame) -> Chart:
    return (
        chart(result, units=units(data))
        if "units" in signature(chart).parameters
        else chart(result)
    )


def data_chart(data: pd.DataFrame) -> Chart:
    if kind_of(data) == "lengths":
        return _draw(charts.length_compositions, data.iloc[:, -MOST_SAMPLES:], data)
    return _draw(charts.series if kind_of(data) == "series" else charts.season, data, data)


def result_charts(analysis: Analysis) -> list[Chart]:
    drawers: dict[str, list[Any]] = {
        "bsm": [charts.trajectory, charts.kobe, charts.catch_and_msy],
        "cmsy": [charts.trajectory, charts.kobe, charts.catch_and_msy],
        "ocom": [charts.trajectory, charts.phase_diagram, charts.catch_and_msy],
        "pella_tomlinson": [charts.production_fit],
        "lbi": [],
        "lbspr": [charts.lbspr_estimates, charts.length_compositions],
        "lbpa": [charts.length_compositions],
        "depletion": [charts.depletion_fit, charts.abundance_profile],
    }
    drawn = [_draw(chart, analysis.fit, analysis.data) for chart in drawers[analysis.method]]
    return (
        [*drawn, _draw(charts.kobe_matrix, analysis.projection, analysis.data)]
        if analysis.projection
        else drawn
    )


def check_charts(analysis: Analysis) -> list[Chart]:
    details = analysis.checklist.details
    own: list[Any] = [charts.index_fit, charts.prior_posterior] if analysis.method == "bsm" else []
    names = [name for name in ("retrospective", "hindcast", "sensitivity") if name in details]
    return [
        *(_draw(chart, analysis.fit, analysis.data) for chart in own),
        *(_draw(getattr(charts, name), details[name], analysis.data) for name in names),
    ]
