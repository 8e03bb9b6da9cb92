"""Charts that rank rules by their scores."""

import altair as alt
import numpy as np
import pandas as pd

from fishlab.charts.style import GREY, INK, PALETTE, Chart, Source, finish, in_words, series_colours
from fishlab.language import input_error, tr
from fishlab.typechecks import typechecked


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
    >>> table = pd.DataFrame({"a": [1, 0.5], "b": [0.2, 1], "c": [1, 1]}, ["one", "two"])
    >>> radar(table).width
    576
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
    >>> ranking(pd.Series({"ramp": 0.7, "constant": 0.5})).title
    'Overall score'
    """
    _check_scores(scores)
    names = [str(name) for name in scores.index]
    chart = score_bars(pd.DataFrame({"rule": names, "score": scores.to_numpy()}), names)
    return finish(chart.properties(width=400, height=alt.Step(32)), title or tr("Overall score"))


def shaded_table(texts: pd.DataFrame, scores: pd.DataFrame, rows: str | None, width: int) -> Chart:
    """Cells of text, from orange (score 0) to blue (score 1). Headings break at newlines."""
    cells = pd.DataFrame(
        {
            "row": np.repeat(texts.index.astype(str), texts.shape[1]),
            "column": np.tile(texts.columns.astype(str), len(texts)),
            "text": texts.to_numpy().ravel(),
            "score": scores.to_numpy().ravel(),
        }
    )
    top = alt.Axis(
        orient="top", labelAngle=0, ticks=False, domain=False, labelExpr="split(datum.label, '\\n')"
    )
    if lines := max(str(name).count("\n") for name in texts.columns):
        top.labelPadding = 4 + 14 * lines
    base = alt.Chart(cells).encode(
        x=alt.X("column:N", sort=None, title=None, axis=top),
        y=alt.Y("row:N", sort=None, title=rows, axis=alt.Axis(ticks=False, domain=False)),
    )
    scale = alt.Scale(
        domain=[0, 0.5, 1], range=["#F3B183", "#FFFFFF", "#62AEDD"], interpolate="rgb"
    )
    shade = base.mark_rect(stroke="white").encode(
        color=alt.Color("score:Q", scale=scale, legend=None)
    )
    text = base.mark_text(fontSize=13, color="#222222").encode(text="text:N")
    return alt.layer(shade, text, width=alt.Step(width), height=alt.Step(27))
