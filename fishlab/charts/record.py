"""Charts of how far a status can be believed, and of what an index shows better."""

import altair as alt

from fishlab.assess.surplus.index_fit import IndexFit
from fishlab.assess.track_record.result import TrackRecord
from fishlab.charts.basic import fan
from fishlab.charts.style import BLUE, GREY, Chart, finish, level, time_axis
from fishlab.language import tr
from fishlab.typechecks import typechecked


@typechecked
def track_record(record: TrackRecord) -> Chart:
    """A fit's own interval of B/Bmsy beside that of its track record.

    Parameters
    ----------
    record : result of `fishlab.track_record`

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.cmsy(fl.example("reineta/landings"), "medium", seed=1)
    >>> len(track_record(fl.track_record(fit)).layer)
    3
    """
    names = [tr("The model's own answer"), tr("By its track record")]
    rows = record.estimates.loc[["model_b_bmsy", "b_bmsy"]].assign(name=names, colour=[GREY, BLUE])
    base = alt.Chart(rows).encode(
        y=alt.Y("name:N", sort=None, title=None), color=alt.Color("colour:N", scale=None)
    )
    x = alt.X("lower:Q", title=tr("B/Bmsy")).axis(tickCount=6)
    chart = alt.layer(
        level(1, "x"),
        base.mark_rule(strokeWidth=4).encode(x=x, x2="upper"),
        base.mark_circle(size=160, opacity=1).encode(x="estimate:Q"),
    )
    title = tr("Status with 95% intervals; left of the dashed line is overfished")
    return finish(chart.properties(width=440, height=80), title)


@typechecked
def relative_biomass(fit: IndexFit, year: int | None = None) -> Chart:
    """Biomass over that of one year, with its 95% band.

    Parameters
    ----------
    fit : result of `fishlab.production` or `fishlab.bsm`
    year : int, optional
        By default, the fit's reference year.

    Examples
    --------
    >>> import fishlab as fl
    >>> relative_biomass(fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1), 2015).width
    560
    """
    year = fit.reference_year() if year is None else year
    rows = fit.relative_to(year).assign(reference=1).reset_index()
    label = tr("Biomass / that of {year}", year=year)
    chart = fan(rows, label, x=time_axis(), middle="estimate", quartiles=False, reference=True)
    return finish(chart.properties(width=560, height=200), tr("Change in biomass, with 95% band"))
