"""Charts of harvest rules and of what a simulation says about them."""

from collections.abc import Mapping, Sequence
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from fishlab import require
from fishlab.charts.basic import coloured_lines, fan
from fishlab.charts.style import (
    INK,
    PALETTE,
    Chart,
    Source,
    Units,
    finish,
    in_words,
    series_colours,
    time_axis,
    with_unit,
)
from fishlab.kernels.harvest_rules import average
from fishlab.language import again, input_error, tr
from fishlab.mse.loop.result import FAN, Simulation, Window
from fishlab.mse.loop.result import fan as quantiles
from fishlab.mse.scoring.measures import Measure, label
from fishlab.typechecks import typechecked


def rule_rows(rules: Mapping[str, Any]) -> pd.DataFrame:
    if shapeless := [
        name for name, rule in rules.items() if not callable(getattr(rule, "multiplier", None))
    ]:
        raise input_error(
            "Only a rule of the estimated status has a shape to draw, and these are not: {names}.",
            names=require.listing(shapeless),
        )
    status = np.linspace(0, 2, 81)
    return pd.DataFrame(
        {
            "rule": np.repeat(list(rules), len(status)),
            "status": np.tile(status, len(rules)),
            "multiplier": np.concatenate([rule.multiplier(status) for rule in rules.values()]),
        }
    )


def rule_lines(source: Source, names: Sequence[str], x: str, y: str, **style: Any) -> Chart:
    across = alt.X("status:Q", title=x, axis=alt.Axis(tickCount=4))
    up = alt.Y("multiplier:Q", title=y, axis=alt.Axis(tickCount=4))
    return coloured_lines(source, across, up, "rule", names, **style)


@typechecked
@in_words
def rule_shapes(rules: Mapping[str, Any], x: str | None = None, y: str | None = None) -> Chart:
    """How hard each rule fishes at each estimated status; ``x`` and ``y`` are axis titles.

    Parameters
    ----------
    rules : dict of `fishlab.mse.ControlRule` or `fishlab.mse.PiecewiseRule`
    x, y : str, optional

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> len(rule_shapes(pulpo.standard_rules()).concat)
    4
    """
    x, y = x or tr("Estimated status"), y or tr("Fishing / reference")
    top = max(1.2, rule_rows(rules)["multiplier"].max())
    panels = [
        alt.Chart(rule_rows({name: rule}), title=name, width=160, height=130)
        .mark_line(color=PALETTE[i % len(PALETTE)], strokeWidth=3)
        .encode(
            x=alt.X("status:Q", title=x, axis=alt.Axis(tickCount=4)),
            y=alt.Y("multiplier:Q", title=None if i % 5 else y, scale=alt.Scale(domain=[0, top])),
        )
        for i, (name, rule) in enumerate(rules.items())
    ]
    return finish(alt.concat(*panels, columns=5))


@typechecked
@in_words
def fans(
    simulation: Simulation,
    quantities: Sequence[str] = ("catch", "biomass", "effort", "cpue"),
    *,
    references: Mapping[str, float] | None = None,
    units: Units = None,
    title: str | None = None,
    since: int | None = None,
) -> Chart:
    """The median and the 50% and 90% bands of each quantity under each rule.

    Parameters
    ----------
    simulation : fishlab.mse.Simulation
    quantities : sequence of str
        Series of the simulation.
    references : dict, optional
        A level for any quantity, drawn dashed. Ratios to MSY levels get one at 1.
    units : dict, optional
        As for `series`.
    title : str, optional
    since : int, optional
        The first year to show.

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> run = pulpo.evaluate(pulpo.fishery(), "report").simulations["high"]
    >>> len(fans(run, ["catch", "b_bmsy"]).vconcat)
    2
    """
    levels = {"b_bmsy": 1.0, "f_fmsy": 1.0}
    for name, level in (references or {}).items():
        levels[require.choice("references", name, simulation.series)] = require.number(name, level)
    first = -np.inf if since is None else require.number("since", since, below=simulation.times[-1])
    width = int(np.clip(720 / len(simulation.rules), 120, 400))
    rows = []
    for i, quantity in enumerate(quantities):
        table = simulation.quantiles(quantity).assign(reference=levels.get(quantity))
        table = table[table["time"] >= first]
        x = time_axis("time", ticks=3)
        if i < len(quantities) - 1:
            x = x.title(None)
        name = with_unit(label(quantity), quantity, units)
        panel = fan(None, name, x=x, reference=quantity in levels)
        header = alt.Header(title=None, labels=i == 0, labelFontWeight="bold")
        column = alt.Column("rule:N", sort=list(simulation.rules), header=header)
        rows.append(panel.properties(width=width, height=115).facet(column=column, data=table))
    heading = alt.Title(
        title or tr("Projections"), subtitle=tr("Median, 50% and 90% of replicates")
    )
    return finish(alt.vconcat(*rows, spacing=8), heading)


@typechecked
@in_words
def box_plots(
    simulation: Simulation,
    quantities: Sequence[str] = ("catch", "cpue", "f_fmsy", "b_bmsy"),
    window: Window = None,
    *,
    units: Units = None,
) -> Chart:
    """The spread of each quantity over replicates and the years of ``window``.

    Parameters
    ----------
    simulation : fishlab.mse.Simulation
    quantities : sequence of str
        Series of the simulation.
    window : int or (first, last), optional
        The years; by default, all that are managed.
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> run = pulpo.evaluate(pulpo.fishery(), "report").simulations["high"]
    >>> len(box_plots(run, window=(2029, 2033)).hconcat)
    4
    """
    names, steps = list(simulation.rules), simulation.steps(window)
    colour = series_colours("rule", names, dashes=False)["color"].legend(None)
    panels = []
    for i, quantity in enumerate(quantities):
        values = quantiles(simulation[quantity][..., steps].reshape(len(names), -1))
        axis = alt.Axis(labels=i == 0, ticks=i == 0)
        base = alt.Chart(pd.DataFrame(values, columns=list(FAN)).assign(rule=names)).encode(
            y=alt.Y("rule:N", sort=names, title=None, axis=axis)
        )
        x = alt.X("lower:Q", title=with_unit(label(quantity), quantity, units)).axis(tickCount=4)
        panels.append(
            alt.layer(
                base.mark_rule().encode(x=x, x2="upper"),
                base.mark_bar(size=18).encode(x="q25:Q", x2="q75", color=colour),
                base.mark_tick(color=INK, size=22, thickness=2, opacity=1).encode(x="median:Q"),
            ).properties(width=165, height=alt.Step(32))
        )
    first, last = np.floor(simulation.times[steps][[0, -1]]).astype(int)
    title = tr("{first}–{last}: median, 50% (box) and 90% (line)", first=first, last=last)
    return finish(alt.hconcat(*panels), title)


@typechecked
@in_words
def probabilities(simulation: Simulation, measures: Sequence[Measure]) -> Chart:
    """The probability of each event, step by step, under each rule.

    Parameters
    ----------
    simulation : fishlab.mse.Simulation
    measures : sequence of fishlab.mse.Measure

    Examples
    --------
    >>> from fishlab import mse
    >>> from fishlab.studies import pulpo
    >>> run = pulpo.evaluate(pulpo.fishery(), "report").simulations["high"]
    >>> len(probabilities(run, [mse.probability("b_bmsy", below=0.5)]).concat)
    1
    """
    steps, panels = simulation.steps(), []
    for measure in measures:
        shares = average(measure.values(simulation, steps), axis=1)
        wide = pd.DataFrame(shares.T, simulation.times[steps], list(simulation.rules))
        rows = wide.melt(var_name="rule", ignore_index=False).reset_index(names="time")
        y = alt.Y("value:Q", title=tr("Probability"), scale=alt.Scale(domain=[0, 1], padding=2))
        chart = coloured_lines(rows, time_axis("time", ticks=4), y, "rule", simulation.rules)
        panels.append(chart.properties(title=again(measure.caption), width=230, height=150))
    return finish(alt.concat(*panels, columns=3))


@typechecked
@in_words
def cumulative_risk(
    simulation: Simulation,
    quantities: Sequence[str] = ("advice", "b_bmsy"),
    window: Window = None,
    *,
    units: Units = None,
) -> Chart:
    """The risk profile: the probability of being at or below each value, under each rule.

    Parameters
    ----------
    simulation : fishlab.mse.Simulation
    quantities : sequence of str
        Series of the simulation.
    window : int or (first, last), optional
        The years; by default, all that are managed.
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> from fishlab.studies import pulpo
    >>> run = pulpo.evaluate(pulpo.fishery(), "report").simulations["high"]
    >>> len(cumulative_risk(run, ["catch"]).hconcat)
    1
    """
    panels = []
    for quantity in quantities:
        table = simulation.profile(quantity, window)
        rows = table.melt(var_name="rule", ignore_index=False).reset_index()
        x = alt.X("value:Q", title=with_unit(label(quantity), quantity, units))
        y = alt.Y("probability:Q", title=tr("Probability of this or less"))
        chart = coloured_lines(rows, x, y, "rule", simulation.rules).encode(order="probability:Q")
        panels.append(chart.properties(width=350, height=220))
    return finish(alt.hconcat(*panels))
