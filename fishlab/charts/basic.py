"""The shapes that other charts are made of: the fan, and a set of lines."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from fishlab.charts.style import (
    BLUE,
    INK,
    PALETTE,
    Chart,
    Source,
    finish,
    series_colours,
    time_axis,
)


def fan(
    source: Source | None,
    title: str | None,
    *,
    x: Chart | None = None,
    middle: str = "median",
    quartiles: bool = True,
    reference: bool = False,
    colour: str = BLUE,
) -> Chart:
    """A line in its band, from columns ``lower``, ``upper``, ``middle`` and maybe ``q25``, ``q75``.

    With ``reference``, that column is drawn as a dashed line. Without a source, the fan takes
    the data of the chart that holds it.
    """
    base = alt.Chart() if source is None else alt.Chart(source)
    base = base.encode(x=x or time_axis("time"))
    bands = [("lower", "upper"), ("q25", "q75")][: 1 + quartiles]
    layers = [
        base.mark_area(color=colour, opacity=0.2).encode(y=alt.Y(f"{low}:Q", title=title), y2=high)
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


def lines(table: pd.DataFrame, x: str, y: str, title: str | None = None) -> Chart:
    """Each column of a table against its index, with ``x`` and ``y`` as axis titles.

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
