"""Charts that set rules' performances against each other."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace

import altair as alt
import pandas as pd

from fishlab import require
from fishlab.charts.scores import shaded_table
from fishlab.charts.style import BLUE, GREY, Chart, Source, finish, in_words
from fishlab.language import again, tr
from fishlab.mse.scoring.comparing import pareto
from fishlab.mse.scoring.measures import Measure
from fishlab.results import readable
from fishlab.typechecks import typechecked

MOST_LABELS = 12


def _row_names(table: pd.DataFrame) -> list[str]:
    return [", ".join(map(str, n)) if isinstance(n, tuple) else str(again(n)) for n in table.index]


@typechecked
@in_words
def quilt(table: pd.DataFrame, measures: Mapping[str, Measure], title: str | None = None) -> Chart:
    """A performance table, shaded within each column from worst (orange) to best (blue).

    Parameters
    ----------
    table : DataFrame
        From `fishlab.mse.performance` or `fishlab.mse.sweep`.
    measures : dict of fishlab.mse.Measure
    title : str, optional

    Examples
    --------
    >>> from fishlab import mse
    >>> len(quilt(pd.DataFrame({"c": [1.0, 2.0]}, ["a", "b"]), {"c": mse.mean("catch")}).layer)
    2
    """
    texts: dict[str, pd.Series] = {}
    ranks = {}
    for name, measure in measures.items():
        values = table[require.choice("measure", name, table.columns)]
        heading = "\n".join(textwrap.wrap(again(measure.caption), 17))
        heading += " " * sum(known.rstrip() == heading for known in texts)
        texts[heading] = values.map(
            "{:.2f}".format if measure.statistic == "probability" else readable
        )
        # Columns of one measure share a scale, and a trifling difference gets little colour.
        alike = table[
            [
                n
                for n, other in measures.items()
                if replace(other, caption=measure.caption) == measure
            ]
        ]
        low, high = alike.min(axis=None), alike.max(axis=None)
        spread = (
            max(high - low, 0.1 * (1 if measure.statistic == "probability" else abs(high))) or 1
        )
        sign = 1 if measure.better == "high" else -1
        ranks[heading] = 0.5 + sign * (values - (low + high) / 2) / spread
    cells = pd.DataFrame(texts).set_axis(_row_names(table))
    return finish(shaded_table(cells, pd.DataFrame(ranks), None, 122), title)


def trade_off_rows(
    table: pd.DataFrame, measures: Mapping[str, Measure], x: str, y: str
) -> pd.DataFrame:
    front = pareto(
        table, {name: measures[require.choice("measure", name, measures)] for name in (x, y)}
    )
    rows = {"rule": _row_names(table), "x": table[x], "y": table[y], "front": front}
    return pd.DataFrame(rows).reset_index(drop=True)


def front_and_points(source: Source, x: str, y: str, labelled: bool = True) -> Chart:
    scale = alt.Scale(zero=False, padding=16)
    base = alt.Chart(source).encode(
        x=alt.X("x:Q", title=x, scale=scale), y=alt.Y("y:Q", title=y, scale=scale)
    )
    best = base.transform_filter("datum.front")
    layers = [
        best.mark_line(color=BLUE, strokeWidth=1.5),
        base.mark_point(color=GREY, size=45).encode(tooltip="rule:N"),
        best.mark_circle(color=BLUE, size=95, opacity=1).encode(tooltip="rule:N"),
    ]
    if labelled:
        # Rules with the same result are named one under another.
        names = base.transform_window(line="row_number()", groupby=["x", "y"])
        below = alt.ExprRef("13 * datum.line - 4")
        layers.append(
            names.mark_text(align="left", dx=7, dy=below, fontSize=12, limit=130).encode(
                text="rule:N"
            )
        )
    return alt.layer(*layers)


@typechecked
@in_words
def trade_off(table: pd.DataFrame, measures: Mapping[str, Measure], x: str, y: str) -> Chart:
    """Two measures for each rule or setting. A line joins the Pareto front.

    Parameters
    ----------
    table : DataFrame
        From `fishlab.mse.performance` or `fishlab.mse.sweep`.
    measures : dict of fishlab.mse.Measure
    x, y : str
        Two of the measures.

    Examples
    --------
    >>> from fishlab import mse
    >>> table = pd.DataFrame({"catch": [10, 20], "collapse": [0.1, 0.3]})
    >>> trade_off(table, mse.standard_measures(), "collapse", "catch").width
    480
    """
    rows = trade_off_rows(table, measures, x, y)
    across, up = (again(measures[name].caption) for name in (x, y))
    chart = front_and_points(rows, across, up, len(rows) <= MOST_LABELS)
    return finish(
        chart.properties(width=480, height=280), tr("Trade-off; filled points are beaten by none")
    )
