"""Charts of a management plan."""

from collections.abc import Sequence

import altair as alt
import pandas as pd

from fishlab.advice.result import CLOSURE, TODAY, Plan
from fishlab.charts.simulation import fan_grid
from fishlab.charts.style import BLUE, GREEN, GREY, INK, Chart, finish, level
from fishlab.language import tr
from fishlab.language.keys import worded
from fishlab.quantities import Units, label, with_unit
from fishlab.typechecks import typechecked


@typechecked
def plan(plan: Plan, units: Units = None) -> Chart:
    """Each candidate's risk, its risk in the worst case, and its catch.

    Parameters
    ----------
    plan : result of `fishlab.plan`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> made = fl.plan(fl.cmsy(fl.example("reineta/landings"), "medium", seed=1), replicates=50)
    >>> drawn(plan(made), "bar")[0].x.tolist() == made.summary()["risk"].tolist()
    True
    """
    table, accepted = pd.DataFrame(plan.summary()), plan.settings["risk"]
    roles = [tr("Chosen"), tr("Meets the risk"), tr("Too risky")]
    role = ((table["risk"] > accepted) + 1) * ~table["chosen"]
    table = table.assign(name=[*map(worded, table.index)], role=[roles[i] for i in role])
    colour = alt.Color(
        "role:N", title=None, scale=alt.Scale(domain=roles, range=[GREEN, BLUE, GREY])
    )
    rows = alt.Y("name:N", sort=table["name"].tolist(), title=None)
    base = alt.Chart(table.reset_index(drop=True), width=270, height=28 * len(table))
    below = tr(
        "P({name} < {below:.3g})",
        name=label(plan.settings["quantity"]),
        below=plan.settings["limit"],
    )
    chance = {"title": below, "axis": alt.Axis(format=".0%")}
    risk = base.mark_bar().encode(alt.X("risk:Q", **chance), rows, colour)
    worst = base.mark_point(shape="diamond", color=INK, size=70, opacity=1)
    worst = worst.encode(alt.X("worst_risk:Q", **chance), rows)
    mean = alt.X("catch:Q", title=with_unit(tr("Mean yearly catch"), "catch", plan.units(units)))
    catch = base.mark_bar().encode(mean, rows.axis(None), colour)
    key = tr("The dashed line is the risk accepted, and a diamond the risk in the worst case")
    heading = alt.Title(tr("Risk and catch of each candidate"), subtitle=key)
    return finish(alt.hconcat(risk + worst + level(accepted, "x"), catch), heading)


@typechecked
def plan_futures(plan: Plan, units: Units = None, candidates: Sequence[str] | None = None) -> Chart:
    """Status and catch over the reference set. The dashed line is the limit.

    Parameters
    ----------
    plan : result of `fishlab.plan`
    units : dict, optional
        As for `series`.
    candidates : sequence of str, optional
        By default the first of the summary, today's fishing and a closure.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> made = fl.plan(fl.cmsy(fl.example("reineta/landings"), "medium", seed=1), replicates=50)
    >>> catch = drawn(plan_futures(made, candidates=["Closure"]), "line")[-1]
    >>> float(catch.y.iloc[-1])
    0.0
    """
    names = [*map(plan._named, candidates or (plan.table.index[0], TODAY, CLOSURE))]
    table = plan.futures[plan.futures["rule"].isin(names)]
    table = table.assign(rule=table["rule"].map(worded))
    limit = {plan.settings["quantity"]: plan.settings["limit"]}
    return fan_grid(table, [*map(worded, names)], limit, plan.units(units))
