"""The layout that MSE apps share: one rule's fans beside other rules' medians."""

from collections.abc import Mapping, Sequence

import altair as alt
import pandas as pd

from fishlab.apps.dashboard import led_by, numbers_table
from fishlab.charts.basic import coloured_lines, fan
from fishlab.charts.scores import score_bars
from fishlab.charts.simulation import rule_lines
from fishlab.charts.style import BLUE, PALETTE, Chart, finish, time_axis
from fishlab.language import tr
from fishlab.mse.scoring.measures import Measure, captioned
from fishlab.quantities import Units, label

PANEL = {"width": 280, "height": 135}


def fan_data(table: pd.DataFrame, references: Mapping[str, float]) -> dict[str, pd.DataFrame]:
    """Split `Simulation.quantiles` into one named table for each quantity."""
    return {
        str(quantity): rows.drop(columns="quantity").assign(reference=references.get(str(quantity)))
        for quantity, rows in table.groupby("quantity", sort=False)
    }


def measures_table(table: pd.DataFrame, measures: Mapping[str, Measure], bold: str) -> str:
    chances = {name: 2 for name, measure in measures.items() if measure.statistic == "probability"}
    return numbers_table(captioned(table.round(chances), measures), bold=bold)


def _colours(names: Sequence[str]) -> list[str]:
    return [*PALETTE[: len(names) - 1], BLUE]


def _last(names: Sequence[str]) -> Chart:
    return alt.FieldEqualPredicate(field="rule", equal=names[-1])


def fan_panels(names: Sequence[str], quantities: Sequence[str], units: Units) -> list[Chart]:
    panels = []
    for quantity in quantities:
        source, x = alt.NamedData(quantity), time_axis("time", ticks=4).title(None)
        band = fan(source, None, x=x, reference=True).transform_filter(_last(names))
        medians = coloured_lines(source, x, alt.Y("median:Q"), "rule", names, _colours(names), 1.8)
        title = label(quantity, units)
        panels.append(alt.layer(band, medians, title=title, **PANEL))
    return panels


def rule_and_fans(
    names: Sequence[str],
    quantities: Sequence[str],
    axes: tuple[str, str],
    units: Units,
    ranked: bool = False,
) -> Chart:
    """Reads the named data "rules" and one table for each quantity. The last rule gets the fan.

    With ``ranked``, the named data "ranking" fill one more panel.
    """
    colours, mine = _colours(names), _last(names)
    shapes = rule_lines(alt.NamedData("rules"), names, *axes, colours=colours, width=2)
    bold = alt.Chart(alt.NamedData("rules")).mark_line(color=BLUE, strokeWidth=4)
    own = bold.transform_filter(mine).encode(x="status:Q", y="multiplier:Q")
    panels = [alt.layer(own, shapes, title=tr("The rules"), **PANEL)]
    panels += fan_panels(names, quantities, units)
    if ranked:
        bars = score_bars(alt.NamedData("ranking"), list(names), colours)
        panels.append(
            bars.properties(
                title=tr("Ranking under your weights"), width=190, height=PANEL["height"]
            )
        )
    figure = alt.concat(*panels, columns=3, spacing=10, align="none" if ranked else "all")
    return finish(led_by(len(panels) - 1 if ranked else 1, figure))
