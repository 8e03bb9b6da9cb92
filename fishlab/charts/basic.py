"""The shapes that other charts are made of: fans, lines, stems and shaded tables."""

from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np
import pandas as pd

from fishlab.charts.style import (
    BLUE,
    GREY,
    INK,
    PALETTE,
    RED,
    Chart,
    Source,
    finish,
    in_words,
    level,
    series_colours,
    time_axis,
)
from fishlab.typechecks import typechecked


def canvas(source: Source | None) -> Chart:
    """Without a source, it takes the data of the chart that holds it."""
    return alt.Chart() if source is None else alt.Chart(source)


def with_interval(table: pd.DataFrame, name: str, middle: str = "median") -> pd.DataFrame:
    """One quantity's columns, under the names that `fan` reads."""
    columns = {name: middle, f"{name}_lower": "lower", f"{name}_upper": "upper"}
    return table.reindex(columns=list(columns)).rename(columns=columns)


def fan(
    source: Source | None,
    title: str | None,
    *,
    x: Chart | None = None,
    middle: str = "median",
    quartiles: bool = True,
    reference: bool = False,
    colour: str = BLUE,
    zero: bool = True,
) -> Chart:
    """A line in its band, from columns ``lower``, ``upper``, ``middle`` and maybe ``q25``, ``q75``.

    With ``reference``, that column is drawn as a dashed line.
    """
    base = canvas(source).encode(x=x or time_axis("time"))
    bands = [("lower", "upper"), ("q25", "q75")][: 1 + quartiles]
    scale = alt.Scale(zero=zero)
    layers = [
        base.mark_area(color=colour, opacity=0.2).encode(
            y=alt.Y(f"{low}:Q", title=title, scale=scale), y2=high
        )
        for low, high in bands
    ]
    layers.append(base.mark_line(color=colour, strokeWidth=2.5).encode(y=f"{middle}:Q"))
    if reference:
        dashed = base.mark_line(color=INK, strokeDash=[4, 3], strokeWidth=1)
        layers.append(dashed.encode(y="reference:Q"))
    return alt.layer(*layers)


def coloured_lines(
    source: Source | None,
    x: Chart,
    y: Chart,
    field: str,
    names: Sequence[str],
    colours: Sequence[str] = PALETTE,
    width: float = 2.5,
) -> Chart:
    line = canvas(source).mark_line(strokeWidth=width, clip=True)
    return line.encode(x=x, y=y, **series_colours(field, names, colours))


def residual_stems(rows: pd.DataFrame, x: Chart, title: str) -> Chart:
    base = alt.Chart(rows).encode(x=x, y=alt.Y("residual:Q", title=title))
    stems = base.mark_rule(color=GREY).encode(y2=alt.datum(0))
    return alt.layer(level(0), stems, base.mark_circle(color=INK, size=45, opacity=1))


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


@typechecked
@in_words
def lines(table: pd.DataFrame, x: str, y: str, title: str | None = None) -> Chart:
    """Each column of a table against its index, with ``x`` and ``y`` as axis titles.

    Parameters
    ----------
    table : DataFrame
    x, y : str
    title : str, optional

    Examples
    --------
    >>> from fishlab.charts.marks import drawn
    >>> table = pd.DataFrame({"North": [5, 8], "South": [3, 2]}, [2020, 2021])
    >>> drawn(lines(table, "Year", "Catch (t)"), "line")[0][["color", "x", "y"]]
       color     x  y
    0  North  2020  5
    1  North  2021  8
    2  South  2020  3
    3  South  2021  2
    """
    names = [str(name) for name in table.columns]
    wide = table.set_axis(names, axis=1).rename_axis("x")
    rows = wide.melt(var_name="series", value_name="y", ignore_index=False).reset_index()
    if table.index.dtype.kind == "i":
        across = time_axis("x", x)
    else:
        across = alt.X("x:Q", title=x, scale=alt.Scale(zero=False, nice=False))
    colours = [BLUE, *(colour for colour in PALETTE if colour != BLUE)]
    chart = coloured_lines(rows, across, alt.Y("y:Q", title=y), "series", names, colours)
    return finish(chart.properties(width=560, height=260), title)


@typechecked
@in_words
def intervals(
    tables: Mapping[str, pd.DataFrame], title: str | None = None, middle: str = "median"
) -> Chart:
    """One panel for each table: a point and interval for each row, and its ``truth`` if given.

    Parameters
    ----------
    tables : dict of DataFrame
        With the columns ``lower``, ``upper`` and a middle. Their names become axis titles.
    title : str, optional
    middle : str
        The column of the points.

    Examples
    --------
    >>> from fishlab.charts.marks import drawn
    >>> rows = pd.DataFrame({"lower": 0.1, "median": 0.2, "upper": 0.4, "truth": 0.3}, ["sole"])
    >>> chart = intervals({"SPR": rows})
    >>> drawn(chart, "rule")[0]
         x   x2     y
    0  0.1  0.4  sole
    >>> drawn(chart, "circle")[0].x.item(), drawn(chart, "tick")[0].x.item()
    (0.2, 0.3)
    """
    panels = []
    for i, (name, table) in enumerate(tables.items()):
        rows = table.assign(row=table.index.astype(str)).reset_index(drop=True)
        axis = alt.Axis(labels=i == 0, ticks=i == 0, grid=True)
        base = alt.Chart(rows).encode(y=alt.Y("row:N", sort=None, title=None, axis=axis))
        x = alt.X("lower:Q", title=name, scale=alt.Scale(zero=False, padding=8)).axis(tickCount=4)
        layers = [
            base.mark_rule(color=BLUE, strokeWidth=2.5).encode(x=x, x2="upper"),
            base.mark_circle(color=BLUE, size=80, opacity=1).encode(x=f"{middle}:Q"),
        ]
        if "truth" in table:
            layers.append(
                base.mark_tick(color=RED, thickness=3, size=20, opacity=1).encode(x="truth:Q")
            )
        panels.append(alt.layer(*layers, width=min(420, 560 // len(tables)), height=alt.Step(27)))
    return finish(alt.hconcat(*panels), title)
