"""Charts of the checks on an assessment."""

import math

import altair as alt

from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.diagnostics.refits import Hindcast, Retrospective
from fishlab.assess.diagnostics.sensitivity import Sensitivity
from fishlab.charts.basic import coloured_lines
from fishlab.charts.schaefer import abundance_label
from fishlab.charts.scores import shaded_table
from fishlab.charts.style import (
    BLUE,
    INK,
    PALETTE,
    Chart,
    Units,
    finish,
    level,
    time_axis,
    with_unit,
)
from fishlab.language import again, tr
from fishlab.language.keys import worded
from fishlab.mse.scoring.measures import label
from fishlab.typechecks import typechecked


@typechecked
def retrospective(result: Retrospective) -> Chart:
    """Status by year from each shortened series, with Mohn's rho.

    Parameters
    ----------
    result : result of `fishlab.retrospective`

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> len(retrospective(fl.retrospective(fit, years=1)).hconcat)
    2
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
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> len(hindcast(fl.hindcast(fit, years=1)).concat)
    1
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
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> len(kobe_matrix(fl.project(fit)).layer)
    2
    """
    table = result.summary(chance).rename(index="{:.10g}".format)
    titles = {
        "green": result.title(),
        "above_bmsy": tr("The chance that B > Bmsy"),
        "below_fmsy": tr("The chance that F < Fmsy"),
        "collapsed": tr("The chance that B < Bmsy/2"),
    }
    good = 1 - table if chance == "collapsed" else table
    rows = with_unit(tr("Catch"), "catch", units)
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
    >>> fit = fl.lbi(fl.example("sole/lengths"), linf=48.9, lmat=26)
    >>> len(sensitivity(fl.sensitivity(fit)).layer)
    2
    """
    rows = result.trials.iloc[:, 0].rename("status").rename(index=worded).reset_index()
    bars = alt.Chart(rows).mark_bar(color=BLUE, size=16)
    x, y = (
        alt.X("status:Q", title=again(result.status_name)),
        alt.Y("assumption:N", sort=None, title=None),
    )
    chart = alt.layer(bars.encode(x=x, y=y), level(result.reference, "x"), height=alt.Step(26))
    return finish(chart, tr("Status under other assumptions (dashed: the reference)"))
