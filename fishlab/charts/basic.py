"""The shapes that other charts are made of: the fan, and a set of lines."""

from collections.abc import Mapping, Sequence

import altair as alt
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

    With ``reference``, that column is drawn as a dashed line. Without a source, the fan takes
    the data of the chart that holds it.
    """
    base = alt.Chart() if source is None else alt.Chart(source)
    base = base.encode(x=x or time_axis("time"))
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
    base = alt.Chart() if source is None else alt.Chart(source)
    line = base.mark_line(strokeWidth=width, clip=True)
    return line.encode(x=x, y=y, **series_colours(field, names, colours))


def residual_stems(rows: pd.DataFrame, x: Chart, title: str) -> Chart:
    base = alt.Chart(rows).encode(x=x, y=alt.Y("residual:Q", title=title))
    stems = base.mark_rule(color=GREY).encode(y2=alt.datum(0))
    return alt.layer(level(0), stems, base.mark_circle(color=INK, size=45, opacity=1))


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
    >>> lines(pd.DataFrame({"a": [1, 2], "b": [2, 1]}), "Year", "Catch (t)").mark.type
    'line'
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
    >>> rows = pd.DataFrame({"lower": [1], "median": [2], "upper": [4]}, ["a test"])
    >>> len(intervals({"SPR": rows}).hconcat)
    1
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
