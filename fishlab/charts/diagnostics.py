"""Charts of the checks on an assessment."""

import math

import altair as alt

from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.diagnostics.refits import Hindcast, Retrospective
from fishlab.assess.diagnostics.sensitivity import Sensitivity
from fishlab.assess.track_record.result import TrackRecord
from fishlab.charts.basic import coloured_lines, shaded_table
from fishlab.charts.style import BLUE, GREY, INK, PALETTE, Chart, finish, level, time_axis
from fishlab.charts.surplus import abundance_label
from fishlab.language import again, tr
from fishlab.language.keys import worded
from fishlab.quantities import (
    Units,
    label,
)
from fishlab.typechecks import typechecked


@typechecked
def retrospective(result: Retrospective) -> Chart:
    """Status by year from each shortened series, with Mohn's rho.

    Parameters
    ----------
    result : result of `fishlab.retrospective`

    Examples
    --------
    >>> import numpy as np
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> result = fl.retrospective(fit, years=1)
    >>> status, pressure = drawn(retrospective(result), "line")
    >>> np.allclose([status.y, pressure.y], result.paths[["b_bmsy", "f_fmsy"]].T)
    True
    >>> status.groupby("color").x.max().to_dict()  # Each line ends with its data.
    {'2022': 2022, '2023': 2023}
    """
    rows = result.paths.reset_index().astype({"last_year": str})
    names, panels = sorted(rows["last_year"].unique(), reverse=True), []
    for quantity in ("b_bmsy", "f_fmsy"):
        y = alt.Y(f"{quantity}:Q", title=label(quantity))
        lines = coloured_lines(rows, time_axis(), y, "last_year", names, [INK, *PALETTE], 2)
        rho = result.summary().at[quantity, "rho"]
        # A closed fishery's F has no relative error.
        title = "" if math.isnan(rho) else tr("Mohn's rho {rho:+.2f}", rho=rho)
        panels.append(alt.layer(level(1), lines, title=title))
    return finish(alt.hconcat(*panels), tr("The assessment with data up to each year"))


@typechecked
def hindcast(result: Hindcast, units: Units = None) -> Chart:
    """Each prediction beside what was then observed.

    Parameters
    ----------
    result : result of `fishlab.hindcast`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import numpy as np
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> result = fl.hindcast(fit, years=1)
    >>> [values] = drawn(hindcast(result), "line")
    >>> values = values.set_index("color").y
    >>> np.allclose(values[["Last value", "Observed"]], fit.series["index"].tail(2))
    True
    >>> np.allclose(values["Predicted"], result.forecasts["predicted"])
    True
    """
    names, panels = [tr("Observed"), tr("Predicted"), tr("Last value")], []
    for column, table in result.forecasts.groupby("series"):
        wide = table.droplevel("series").set_axis(names, axis=1)
        rows = wide.melt(ignore_index=False).reset_index()
        y = alt.Y("value:Q", title=abundance_label(str(column), units), scale=alt.Scale(zero=False))
        lines = coloured_lines(rows, time_axis(), y, "variable", names, [INK, BLUE, PALETTE[1]])
        points = alt.Chart(rows[rows["variable"] == names[0]]).mark_circle(color=INK, size=60)
        title = f"MASE {result.summary().at[column, 'mase']:.2f}"
        panels.append(alt.layer(lines, points.encode(x=time_axis(), y=y), title=title, height=170))
    return finish(alt.concat(*panels, columns=2), tr("Predictions one year ahead"))


@typechecked
def kobe_matrix(result: Projection, chance: str = "green", units: Units = None) -> Chart:
    """The Kobe II table, shaded.

    Parameters
    ----------
    result : result of `fishlab.project`
    chance : {"green", "above_bmsy", "below_fmsy", "collapsed"}
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import numpy as np
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> result = fl.project(fl.cmsy(fl.example("pulpo/iquique"), "high", seed=1), [0, 600], years=3)
    >>> [cells] = drawn(kobe_matrix(result, "above_bmsy"), "text")
    >>> chances = cells.pivot(index="y", columns="x", values="text").astype(float)
    >>> list(chances.index), np.allclose(chances, result.summary("above_bmsy"), atol=0.005)
    (['0', '600'], True)
    """
    table = result.summary(chance).rename(index="{:.10g}".format)
    titles = {
        "green": result.title(),
        "above_bmsy": tr("The chance that B > Bmsy"),
        "below_fmsy": tr("The chance that F < Fmsy"),
        "collapsed": tr("The chance that B < Bmsy/2"),
    }
    good = 1 - table if chance == "collapsed" else table
    rows = label("catch", units)
    return finish(
        shaded_table(table.map("{:.2f}".format), good, rows, 52), titles.get(chance, chance)
    )


@typechecked
def sensitivity(result: Sensitivity) -> Chart:
    """The status under each assumption, against its reference.

    Parameters
    ----------
    result : result of `fishlab.sensitivity`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.lbi(fl.example("sole/lengths"), linf=48.9, lmat=26)
    >>> result = fl.sensitivity(fit)
    >>> [bars] = drawn(sensitivity(result), "bar")
    >>> dict(zip(bars.y, bars.x)) == result.trials.iloc[:, 0].to_dict()
    True
    """
    rows = result.trials.iloc[:, 0].rename("status").rename(index=worded).reset_index()
    bars = alt.Chart(rows).mark_bar(color=BLUE, size=16)
    x, y = (
        alt.X("status:Q", title=again(result.status_name)),
        alt.Y("assumption:N", sort=None, title=None),
    )
    chart = alt.layer(bars.encode(x=x, y=y), level(result.reference, "x"), height=alt.Step(26))
    return finish(chart, tr("Status under other assumptions (dashed: the reference)"))


@typechecked
def track_record(record: TrackRecord) -> Chart:
    """A fit's own interval of B/Bmsy beside that of its track record.

    Parameters
    ----------
    record : result of `fishlab.track_record`

    Examples
    --------
    >>> import numpy as np
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.cmsy(fl.example("reineta/landings"), "medium", seed=1)
    >>> record = fl.track_record(fit)
    >>> _, spans = drawn(track_record(record), "rule")
    >>> spans.y.tolist()
    ["The model's own answer", 'By its track record']
    >>> ends = [result.estimates.loc["b_bmsy", ["lower", "upper"]] for result in (fit, record)]
    >>> np.allclose(spans[["x", "x2"]], ends)
    True
    """
    names = [tr("The model's own answer"), tr("By its track record")]
    rows = record.estimates.loc[["model_b_bmsy", "b_bmsy"]].assign(name=names, colour=[GREY, BLUE])
    base = alt.Chart(rows).encode(
        y=alt.Y("name:N", sort=None, title=None), color=alt.Color("colour:N", scale=None)
    )
    x = alt.X("lower:Q", title=label("b_bmsy")).axis(tickCount=6)
    chart = alt.layer(
        level(1, "x"),
        base.mark_rule(strokeWidth=4).encode(x=x, x2="upper"),
        base.mark_circle(size=160, opacity=1).encode(x="estimate:Q"),
    )
    title = tr("Status with 95% intervals; left of the dashed line is overfished")
    return finish(chart.properties(width=440, height=80), title)
