"""Charts that compare rules by their performance: rankings and trade-offs."""

import textwrap
from collections.abc import Mapping
from dataclasses import replace

import altair as alt
import numpy as np
import pandas as pd

from fishlab import require
from fishlab.charts.basic import shaded_table
from fishlab.charts.style import (
    BLUE,
    GREY,
    INK,
    PALETTE,
    Chart,
    Source,
    finish,
    in_words,
    series_colours,
)
from fishlab.language import again, input_error, tr
from fishlab.mse.scoring.comparing import pareto
from fishlab.mse.scoring.measures import Measure
from fishlab.results import readable
from fishlab.typechecks import typechecked

MOST_LABELS = 12


def _check_scores(scores: pd.DataFrame | pd.Series) -> None:
    values = scores.to_numpy()
    if values.dtype.kind not in "fiu" or ((values < 0) | (values > 1 + 1e-9)).any():
        raise input_error("Scores must lie from 0 to 1. Rescale the table with mse.scores.")


@typechecked
@in_words
def radar(scores: pd.DataFrame, title: str | None = None) -> Chart:
    """One polygon for each row of scores from 0 (centre, worst) to 1 (rim, best).

    Parameters
    ----------
    scores : DataFrame
        From `fishlab.mse.scores`.
    title : str, optional

    Examples
    --------
    >>> from fishlab.charts.marks import drawn
    >>> table = pd.DataFrame({"a": [1, 0.5], "b": [0.2, 1], "c": [0.8, 0.6]}, ["one", "two"])
    >>> rings, polygons = drawn(radar(table), "line")
    >>> two = polygons[polygons.color == "two"]
    >>> np.hypot(two.x, two.y).round(2).tolist()  # From the centre to each corner, and round again.
    [0.5, 1.0, 0.6, 0.5]
    """
    _check_scores(scores)
    angles = np.linspace(0, 2 * np.pi, scores.shape[1] + 1)

    def polygons(radii: pd.DataFrame) -> pd.DataFrame:
        closed = np.column_stack([radii.to_numpy(), radii.iloc[:, 0]])
        return pd.DataFrame(
            {
                "rule": np.repeat(radii.index.astype(str), len(angles)),
                "x": (closed * np.sin(angles)).ravel(),
                "y": (closed * np.cos(angles)).ravel(),
                "order": np.tile(np.arange(len(angles)), len(radii)),
            }
        )

    rings = polygons(pd.DataFrame(np.outer([0.25, 0.5, 0.75, 1], np.ones(scores.shape[1]))))
    spokes = rings.tail(len(angles)).iloc[:-1].assign(label=scores.columns.astype(str), zero=0)
    ticks = pd.DataFrame({"x": 0, "y": [0.5, 1], "label": ["0.5", "1"]})
    place = {
        "x": alt.X("x:Q", axis=None, scale=alt.Scale(domain=[-2.16, 2.16], nice=False)),
        "y": alt.Y("y:Q", axis=None, scale=alt.Scale(domain=[-1.2, 1.2], nice=False)),
    }
    faint = {"color": "#D0D0D0", "strokeWidth": 1}
    layers = [
        alt.Chart(rings).mark_line(**faint).encode(detail="rule:N", order="order:Q", **place),
        alt.Chart(spokes).mark_rule(**faint).encode(x2="zero", y2="zero", **place),
        alt.Chart(ticks).mark_text(color=GREY, dx=-10, dy=9).encode(text="label:N", **place),
        alt.Chart(polygons(scores))
        .mark_line(strokeWidth=2.5)
        .encode(order="order:Q", **place, **series_colours("rule", scores.index.astype(str))),
    ]
    outside = spokes.assign(x=1.08 * spokes["x"], y=1.1 * spokes["y"])
    for side, align in ((-1, "right"), (0, "center"), (1, "left")):
        labels = alt.Chart(outside[np.sign(outside["x"].round(1)) == side])
        layers.append(labels.mark_text(align=align, fontSize=13).encode(text="label:N", **place))
    heading = alt.Title(title or tr("Scores"), subtitle=tr("The rim is best on every axis"))
    return finish(alt.layer(*layers, width=576, height=320), heading)


def score_bars(source: Source, names: list[str], colours: list[str] = PALETTE) -> Chart:
    """Bars of the column ``score`` by ``rule``, best first."""
    base = alt.Chart(source).encode(
        x=alt.X("score:Q", title=tr("Score (1 is best)"), scale=alt.Scale(domain=[0, 1])),
        y=alt.Y("rule:N", title=None, sort=alt.EncodingSortField("score", "max", "descending")),
    )
    colour = alt.Fill(
        "rule:N", scale=series_colours("rule", names, colours)["color"]["scale"], legend=None
    )
    values = base.mark_text(align="left", dx=4, fontSize=13, color=INK)
    return base.mark_bar().encode(fill=colour) + values.encode(
        text=alt.Text("score:Q", format=".2f")
    )


@typechecked
@in_words
def ranking(scores: pd.Series, title: str | None = None) -> Chart:
    """Rules in order of an overall score.

    Parameters
    ----------
    scores : Series
        By rule, from 0 to 1.
    title : str, optional

    Examples
    --------
    >>> from fishlab.charts.marks import drawn
    >>> drawn(ranking(pd.Series({"ramp": 0.7, "constant": 0.5})), "bar")[0][["y", "x"]]
              y    x
    0      ramp  0.7
    1  constant  0.5
    """
    _check_scores(scores)
    names = [str(name) for name in scores.index]
    chart = score_bars(pd.DataFrame({"rule": names, "score": scores.to_numpy()}), names)
    return finish(chart.properties(width=400, height=alt.Step(32)), title or tr("Overall score"))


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
    >>> from fishlab.charts.marks import drawn
    >>> table = pd.DataFrame({"catch": [10, 20], "collapse": [0.1, 0.3]}, ["low", "high"])
    >>> chart = quilt(table, {name: mse.standard_measures()[name] for name in table})
    >>> [cells], [shades] = drawn(chart, "text"), drawn(chart, "rect")
    >>> cells.assign(shade=shades.color.round(2))  # 1 is the best of its column.
       text                x     y  shade
    0    10            Catch   low    0.0
    1  0.10  P(B/Bmsy < 0.5)   low    1.0
    2    20            Catch  high    1.0
    3  0.30  P(B/Bmsy < 0.5)  high    0.0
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
    best = base.transform_filter(alt.FieldEqualPredicate(field="front", equal=True))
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
    >>> from fishlab.charts.marks import drawn
    >>> table = pd.DataFrame({"catch": [10, 20, 15], "collapse": [0.1, 0.3, 0.4]}, list("ABC"))
    >>> chart = trade_off(table, mse.standard_measures(), "collapse", "catch")
    >>> drawn(chart, "circle")[0]  # C catches less than B, at a higher risk.
      tooltip    x   y
    0       A  0.1  10
    1       B  0.3  20
    """
    rows = trade_off_rows(table, measures, x, y)
    across, up = (again(measures[name].caption) for name in (x, y))
    chart = front_and_points(rows, across, up, len(rows) <= MOST_LABELS)
    return finish(
        chart.properties(width=480, height=280), tr("Trade-off; filled points are beaten by none")
    )
