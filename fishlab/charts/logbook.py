"""Charts of a standardised logbook."""

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtri

from fishlab.charts.basic import coloured_lines
from fishlab.charts.style import BLUE, INK, RED, Chart, finish, level, time_axis
from fishlab.inputs.standardise.fit import IndexResult
from fishlab.language import again, input_error, tr
from fishlab.quantities import (
    INPUTS,
    Units,
    with_unit,
)
from fishlab.typechecks import typechecked


@typechecked
def standardised(result: IndexResult, units: Units = None) -> Chart:
    """The nominal catch rate, and the standardised index with its 95% intervals.

    Parameters
    ----------
    result : result of `fishlab.standardise`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> result = fl.standardise(fl.example("reineta/synthetic_logbook"))
    >>> chart, table = standardised(result), result.summary()
    >>> rates = drawn(chart, "line")[0].pivot(index="x", columns="color", values="y")
    >>> np.allclose(rates[["Nominal", "Standardised"]], table[["nominal", "index"]])
    True
    >>> np.allclose(drawn(chart, "area")[0][["y", "y2"]], table[["lower", "upper"]])
    True
    """
    table = result.summary().reset_index()
    names = [INPUTS[name].label() for name in ("index", "nominal")]
    rows = table.set_index("year")[["index", "nominal"]].set_axis(names, axis=1)
    rows = rows.melt(var_name="series", value_name="rate", ignore_index=False).reset_index()
    y = alt.Y("rate:Q", title=with_unit(tr("Catch rate"), "cpue", units))
    band = alt.Chart(table).mark_area(color=BLUE, opacity=0.2)
    layers = [
        coloured_lines(rows, time_axis(), y, "series", names, [BLUE, RED, INK]),
        band.encode(x=time_axis(), y="lower:Q", y2="upper"),
    ]
    title = tr("Nominal and standardised catch rates, with 95% intervals")
    return finish(alt.layer(*layers, width=560, height=240), title)


@typechecked
def influence(result: IndexResult) -> Chart:
    """How far each year's mix of a factor's levels raised the nominal rate, or lowered it.

    Parameters
    ----------
    result : result of `fishlab.standardise`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> result = fl.standardise(fl.example("reineta/synthetic_logbook"), "vessel")
    >>> [vessels] = drawn(influence(result), "line")
    >>> np.allclose(vessels[["x", "y"]], result.influence["vessel"].reset_index())
    True
    """
    if not (names := [str(again(result.factor_names[name])) for name in result.influence]):
        raise input_error("This index has no factors, so nothing has an influence on it.")
    table = result.influence.set_axis(range(len(names)), axis=1).rename_axis("year")
    rows = table.melt(var_name="factor", value_name="influence", ignore_index=False).reset_index()
    rows["factor"] = np.array(names)[rows["factor"].astype(int)]
    title = tr("Influence") if len(names) > 1 else tr("Influence of {name}", name=names[0])
    y = alt.Y("influence:Q", title=title).scale(zero=False)
    chart = coloured_lines(rows, time_axis(), y, "factor", names) + level(1)
    title = tr("What each factor did to the nominal rate (1 is nothing)")
    return finish(chart.properties(width=560, height=220), title)


@typechecked
def logbook_residuals(result: IndexResult) -> Chart:
    """The residuals of the trips with a catch: their spread by year, and their normal quantiles.

    Parameters
    ----------
    result : result of `fishlab.standardise`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> result = fl.standardise(fl.example("reineta/synthetic_logbook"), "vessel")
    >>> medians, ordered = drawn(logbook_residuals(result), "circle")
    >>> np.allclose(medians[["x", "y"]], result.residuals.groupby("year").median().reset_index())
    True
    >>> np.allclose(ordered.y.tail(3), result.residuals.sort_values().tail(3))
    True
    """
    levels = {"lower": 0.025, "q25": 0.25, "median": 0.5, "q75": 0.75, "upper": 0.975}
    by_year = result.residuals.groupby("year").quantile([*levels.values()]).unstack()
    base = alt.Chart(by_year.set_axis(list(levels), axis=1).reset_index())
    base = base.encode(x=time_axis(ticks=4).scale(zero=False, nice=False, padding=10))
    boxes = [
        base.mark_rule(color=BLUE).encode(y=alt.Y("lower:Q", title=tr("Residual")), y2="upper"),
        base.mark_rule(color=BLUE, strokeWidth=6).encode(y="q25:Q", y2="q75"),
        base.mark_circle(color="white", size=14, opacity=1).encode(y="median:Q"),
    ]
    count = len(ordered := np.sort(result.residuals))
    # Every one of the tails, and a few of the rest.
    ranks = np.unique(np.geomspace(1, count / 2 + 1, 80).astype(int) - 1)
    ranks = np.union1d(ranks, count - 1 - ranks)
    rows = pd.DataFrame({"normal": ndtri((ranks + 0.5) / count), "residual": ordered[ranks]})
    points = alt.Chart(rows).encode(x=alt.X("normal:Q", title=tr("Normal quantile")))
    quantiles = [
        points.mark_circle(color=BLUE).encode(y=alt.Y("residual:Q", title=tr("Residual"))),
        points.mark_line(color=INK, strokeDash=[4, 3], strokeWidth=1).encode(y="normal:Q"),
    ]
    panels = (alt.layer(*layers, width=280, height=200) for layers in (boxes, quantiles))
    return finish(alt.hconcat(*panels), tr("Residuals by year (50% and 95%), and against a normal"))
