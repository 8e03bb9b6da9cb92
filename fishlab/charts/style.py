"""One look for every chart."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import wraps
from typing import Any, ParamSpec

import altair as alt

from fishlab.language import tr
from fishlab.language.keys import worded
from fishlab.mse.loop.result import Simulation
from fishlab.quantities import Units, with_unit

P = ParamSpec("P")
Chart = Any
Source = Any
"""A DataFrame, or an ``alt.NamedData`` whose rows a live chart will supply."""

# Okabe and Ito's palette, which colour-blind readers can tell apart.
BLUE, ORANGE, GREEN, RED = "#0072B2", "#E69F00", "#009E73", "#D55E00"
SKY, PINK, YELLOW = "#56B4E9", "#CC79A7", "#F0E442"
INK, GREY = "#222222", "#6E6E6E"
PALETTE = [RED, ORANGE, SKY, GREEN, PINK, BLUE, GREY, INK]
DASHES = [[1, 0], [7, 3], [2, 2], [9, 3, 2, 3], [1, 0], [7, 3], [2, 2], [9, 3, 2, 3]]
WIDTH, HEIGHT = 340, 220


def finish(chart: Chart, title: str | None = None) -> Chart:
    """Apply the house style to a whole figure."""
    if title:
        chart = chart.properties(title=title)
    return chart.configure(
        background="white",
        font="Liberation Sans, Arial, Helvetica, sans-serif",
        # A thin space between thousands reads the same in English and Spanish.
        locale={
            "number": {"decimal": ".", "thousands": "\u202f", "grouping": [3], "currency": ["", ""]}
        },
        axis={
            "labelFontSize": 12,
            "titleFontSize": 13,
            "titleFontWeight": "normal",
            "gridColor": "#EBEBEB",
            "labelLimit": 260,
        },
        axisQuantitative={"tickCount": 6},
        legend={
            "labelFontSize": 13,
            "titleFontSize": 13,
            "orient": "bottom",
            "labelLimit": 320,
            "symbolStrokeWidth": 2.5,
        },
        header={"labelFontSize": 13, "titleFontSize": 13, "labelLimit": 320},
        title={
            "fontSize": 14,
            "anchor": "start",
            "frame": "group",
            "subtitleFontSize": 12,
            "subtitleColor": GREY,
        },
        view={"stroke": None, "continuousWidth": WIDTH, "continuousHeight": HEIGHT},
    )


def in_words(draw: Callable[P, Chart]) -> Callable[P, Chart]:
    """For a chart whose labels are the keys of its tables, dictionaries or rules."""

    def shown(value: Any) -> Any:
        if isinstance(value, Simulation):
            return replace(value, rules=tuple(map(worded, value.rules)))
        if isinstance(value, Mapping):
            return {worded(name): shown(item) for name, item in value.items()}
        return worded(value)

    @wraps(draw)
    def labelled(*args: P.args, **kwargs: P.kwargs) -> Chart:
        return draw(*map(shown, args), **shown(kwargs))

    return labelled


def length_label(units: Units) -> str:
    return with_unit(tr("Length"), "length", units)


def time_axis(field: str = "year", title: str | None = None, ticks: int = 6) -> Chart:
    return alt.X(
        f"{field}:Q",
        title=title or tr("Year"),
        scale=alt.Scale(zero=False, nice=False),
        axis=alt.Axis(
            format="d",
            tickMinStep=1,
            tickCount=ticks,
            labelFlush=False,
            # Over two or three years Vega still ticks the halves, which would repeat a label.
            labelExpr="datum.value % 1 ? '' : datum.label",
        ),
    )


def series_colours(
    field: str, names: Sequence[str], colours: Sequence[str] = PALETTE, dashes: bool = True
) -> dict[str, Chart]:
    """Encodings that tell named series apart by colour and, for print, by dash."""
    names = list(names)
    symbol = {"symbolType": "stroke", "symbolSize": 500} if dashes else {}
    legend = (
        alt.Legend(title=None, symbolOpacity=1, columns=min(len(names), 5), **symbol)
        if len(names) > 1
        else None
    )

    def scale(values: Sequence[Any]) -> Chart:
        return alt.Scale(domain=names, range=[values[i % len(values)] for i in range(len(names))])

    encodings = {"color": alt.Color(f"{field}:N", scale=scale(colours), legend=legend)}
    if dashes:
        # Apps draw the user's own rule last, in blue, over a solid line.
        own = len(colours) == len(names) and colours[-1] == BLUE
        pattern = [*DASHES[: len(names) - 1], DASHES[0]] if own else DASHES
        encodings["strokeDash"] = alt.StrokeDash(f"{field}:N", scale=scale(pattern), legend=legend)
    return encodings


def level(value: float, channel: str = "y") -> Chart:
    """A dashed reference line."""
    line = alt.Chart(alt.InlineData([{}])).mark_rule(color=INK, strokeDash=[4, 3])
    return line.encode(**{channel: alt.datum(float(value))})
