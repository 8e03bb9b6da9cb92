"""Charts of harvest rules and estimators, and of what a simulation says about them."""

from collections.abc import Mapping, Sequence
from itertools import chain
from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from fishlab import require
from fishlab.charts.basic import coloured_lines, fan
from fishlab.charts.style import (
    BLUE,
    INK,
    ORANGE,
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
from fishlab.kernels.harvest_rules import average
from fishlab.language import again, input_error, tr
from fishlab.mse.estimators.emulator import EmulatorFit
from fishlab.mse.loop.result import FAN, Simulation, Window
from fishlab.mse.loop.result import fan as quantiles
from fishlab.mse.scoring.measures import Measure
from fishlab.quantities import (
    Units,
    label,
)
from fishlab.results import Z95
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
def rule_shapes(
    rules: Mapping[str, Any] | pd.DataFrame, x: str | None = None, y: str | None = None
) -> Chart:
    """How hard each rule fishes at each estimated status; ``x`` and ``y`` are axis titles.

    Parameters
    ----------
    rules : dict of `fishlab.mse.ControlRule` or `fishlab.mse.PiecewiseRule`
        Or a DataFrame of your own shapes: a column for each rule, indexed by status.
    x, y : str, optional

    Examples
    --------
    >>> from fishlab import mse
    >>> from fishlab.charts.marks import drawn
    >>> rules = {"ramp": mse.ControlRule(limit=0.5), "gentle": mse.ControlRule(target=0.8)}
    >>> for shape in drawn(rule_shapes(rules), "line"):
    ...     print(np.interp([0.25, 0.75, 1.5], shape.x, shape.y).round(2))
    [0.  0.5 1. ]
    [0.2 0.6 0.8]
    >>> own = pd.DataFrame({"floor": [0.2, 0.2, 1.0]}, [0, 0.5, 1])
    >>> drawn(rule_shapes(own), "line")[0].y.tolist()
    [0.2, 0.2, 1.0]
    """
    x, y = x or label("estimated_status"), y or tr("Fishing / reference")
    if isinstance(rules, pd.DataFrame):
        wide = rules.rename_axis("status").reset_index()
        rows = wide.melt("status", var_name="rule", value_name="multiplier")
    else:
        rows = rule_rows(rules)
    top = max(1.2, rows["multiplier"].max())
    panels = [
        alt.Chart(rows[rows["rule"] == name], title=name, width=160, height=130)
        .mark_line(color=PALETTE[i % len(PALETTE)], strokeWidth=3)
        .encode(
            x=alt.X("status:Q", title=x, axis=alt.Axis(tickCount=4)),
            y=alt.Y("multiplier:Q", title=None if i % 5 else y, scale=alt.Scale(domain=[0, top])),
        )
        for i, name in enumerate(rules)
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
    >>> from fishlab import mse
    >>> from fishlab.charts.marks import drawn
    >>> stock = mse.BiomassModel(r=0.8, k=100, biomass=30, process_sd=0.2)
    >>> rules = {"low": lambda _: mse.Advice("f", 0.2), "high": lambda _: mse.Advice("f", 0.6)}
    >>> run = mse.simulate(stock, rules, years=10, replicates=20, seed=1)
    >>> chart = fans(run, ["catch", "b_bmsy"])
    >>> catch, status, _ = drawn(chart, "line")
    >>> np.allclose(catch.y[catch.facet == "high"], np.median(run["catch"][1], axis=0))
    True
    >>> band = drawn(chart, "area")[2].query("facet == 'low'")
    >>> np.allclose([band.y, band.y2], np.quantile(run["b_bmsy"][0], [0.05, 0.95], axis=0))
    True
    """
    levels = {"b_bmsy": 1.0, "f_fmsy": 1.0}
    for name, value in (references or {}).items():
        levels[require.choice("references", name, simulation.series)] = require.number(name, value)
    first = -np.inf if since is None else require.number("since", since, below=simulation.times[-1])
    table = simulation.quantiles(*quantities)
    return fan_grid(table[table["time"] >= first], simulation.rules, levels, units, title)


def fan_grid(
    table: pd.DataFrame,
    rules: Sequence[str],
    levels: Mapping[str, float],
    units: Units,
    title: str | None = None,
) -> Chart:
    """From `Simulation.quantiles`: a row for each quantity, and a column for each rule."""
    width, rows = int(np.clip(720 / len(rules), 120, 400)), []
    quantities = table["quantity"].unique()
    for i, quantity in enumerate(quantities):
        own = table[table["quantity"] == quantity].assign(reference=levels.get(quantity))
        x = time_axis("time", ticks=3)
        if i < len(quantities) - 1:
            x = x.title(None)
        panel = fan(None, label(quantity, units), x=x, reference=quantity in levels)
        header = alt.Header(title=None, labels=i == 0, labelFontWeight="bold")
        column = alt.Column("rule:N", sort=list(rules), header=header)
        rows.append(panel.properties(width=width, height=115).facet(column=column, data=own))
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
    >>> from fishlab import mse
    >>> from fishlab.charts.marks import drawn
    >>> stock = mse.BiomassModel(r=0.8, k=100, biomass=30, process_sd=0.2)
    >>> rules = {"low": lambda _: mse.Advice("f", 0.2), "high": lambda _: mse.Advice("f", 0.6)}
    >>> run = mse.simulate(stock, rules, years=10, replicates=20, seed=1)
    >>> [boxes] = drawn(box_plots(run, ["catch"], window=int(run.times[-1])), "bar")
    >>> quartiles = np.quantile(run["catch"][:, :, -1], [0.25, 0.75], axis=1)
    >>> boxes.y.tolist(), np.allclose([boxes.x, boxes.x2], quartiles)
    (['low', 'high'], True)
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
        x = alt.X("lower:Q", title=label(quantity, units)).axis(tickCount=4)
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
    >>> from fishlab.charts.marks import drawn
    >>> stock = mse.BiomassModel(r=0.8, k=100, biomass=30, process_sd=0.2)
    >>> rules = {"low": lambda _: mse.Advice("f", 0.2), "high": lambda _: mse.Advice("f", 0.6)}
    >>> run = mse.simulate(stock, rules, years=10, replicates=20, seed=1)
    >>> [risk] = drawn(probabilities(run, [mse.probability("b_bmsy", below=0.5)]), "line")
    >>> collapsed = run["b_bmsy"][1, :, run.history :] < 0.5
    >>> np.allclose(risk.y[risk.color == "high"], collapsed.mean(axis=0))
    True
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
    >>> from fishlab import mse
    >>> from fishlab.charts.marks import drawn
    >>> stock = mse.BiomassModel(r=0.8, k=100, biomass=30, process_sd=0.2)
    >>> rules = {"low": lambda _: mse.Advice("f", 0.2), "high": lambda _: mse.Advice("f", 0.6)}
    >>> run = mse.simulate(stock, rules, years=10, replicates=20, seed=1)
    >>> [profiles] = drawn(cumulative_risk(run, ["catch"]), "line")
    >>> high = profiles[profiles.color == "high"]
    >>> np.allclose(high.x, np.quantile(run["catch"][1, :, run.history :], high.y))
    True
    """
    panels = []
    for quantity in quantities:
        table = simulation.profile(quantity, window)
        rows = table.melt(var_name="rule", ignore_index=False).reset_index()
        x = alt.X("value:Q", title=label(quantity, units))
        y = alt.Y("probability:Q", title=tr("Probability of this or less"))
        chart = coloured_lines(rows, x, y, "rule", simulation.rules).encode(order="probability:Q")
        panels.append(chart.properties(width=350, height=220))
    return finish(alt.hconcat(*panels))


@typechecked
@in_words
def story(
    simulation: Simulation, rule: str | None = None, replicate: int = 0, units: Units = None
) -> Chart:
    """One replicate under one rule: the truth, what the manager believed, and what followed.

    Parameters
    ----------
    simulation : fishlab.mse.Simulation
    rule : str, optional
        By default, the first.
    replicate : int
        Counted from 0.
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> from fishlab import mse
    >>> from fishlab.charts.marks import drawn
    >>> stock = mse.BiomassModel(r=0.8, k=100, biomass=30, process_sd=0.2)
    >>> rules = {"gentle": mse.ControlRule(), "steep": mse.ControlRule(limit=0.5)}
    >>> run = mse.simulate(stock, rules, estimator=mse.PerfectKnowledge(), replicates=3, seed=1)
    >>> status, pressure, catch = drawn(story(run, "steep", replicate=2), "line")
    >>> np.allclose(status.y[status.color == "Truth"], run["b_bmsy"][1, 2])
    True
    >>> np.allclose([pressure.y, catch.y], [run["f_fmsy"][1, 2], run["catch"][1, 2]])
    True
    """
    rule = simulation.rules[0] if rule is None else require.choice("rule", rule, simulation.rules)
    replicate = require.whole(
        "replicate", replicate, at_least=0, below=simulation["catch"].shape[1]
    )
    at = (simulation.rules.index(rule), replicate)
    # One series at a time, since a large result makes each as it is asked for.
    parts = chain(simulation.observed.items(), simulation.series.items())
    rows = pd.DataFrame({name: v[at].copy() for name, v in parts if v.ndim == 3})
    rows, x = rows.assign(time=simulation.times), time_axis("time", ticks=4)
    names = {"b_bmsy": tr("Truth"), "estimated_status": tr("Status used by the rule")}
    shown = rows.rename(columns=names).reindex(columns=["time", *names.values()]).melt("time")
    status = [
        coloured_lines(
            shown,
            x,
            alt.Y("value:Q", title=label("b_bmsy")),
            "variable",
            list(names.values()),
            [BLUE, RED],
        ),
        level(1),
    ]
    if "assessed" in rows:
        status.append(
            alt.Chart(rows[["time", "assessed"]]).mark_point(color=RED).encode(x=x, y="assessed:Q")
        )
    others = [
        alt.Chart(rows[["time", name]])
        .mark_line(color=INK)
        .encode(x=x, y=alt.Y(f"{name}:Q", title=label(name, units)))
        for name in ("f_fmsy", "catch")
    ]
    panels = [alt.layer(*status), others[0] + level(1), others[1]]
    title = tr("Replicate {replicate} under the rule “{rule}”", replicate=replicate, rule=rule)
    return finish(
        alt.hconcat(*(panel.properties(width=235, height=190) for panel in panels)), title
    )


@typechecked
def emulator_validation(fit: EmulatorFit) -> Chart:
    """Trials against the emulator's line and 95% band, and against a perfect assessment.

    Parameters
    ----------
    fit : result of `fishlab.mse.fit_emulator`

    Examples
    --------
    >>> from fishlab import mse
    >>> from fishlab.charts.marks import drawn
    >>> truth = np.linspace(0.2, 2, 20)
    >>> chart = emulator_validation(mse.fit_emulator(truth, truth**0.5))
    >>> [trials] = drawn(chart, "circle")
    >>> np.allclose(trials.sort_values("x")[["x", "y"]].T, [truth, truth**0.5])
    True
    >>> emulated, perfect = drawn(chart, "line")
    >>> np.allclose(emulated.y, emulated.x**0.5), np.allclose(perfect.y, perfect.x)
    (True, True)
    """
    true = np.geomspace(fit.trials["true"].min(), fit.trials["true"].max(), 20)
    median, spread = np.exp(fit["intercept"]) * true ** fit["slope"], np.exp(Z95 * fit["sd"])
    line = pd.DataFrame(
        {"true": true, "median": median, "lower": median / spread, "upper": median * spread}
    )
    log = alt.Scale(type="log", nice=False)
    x = alt.X("true:Q", title=tr("Truth"), scale=log)
    kinds = [tr("Fitted trials"), tr("Held-out trials")]
    trials = fit.trials.assign(kind=np.where(fit.trials["held_out"], *kinds[::-1]))
    points = alt.Chart(trials.sample(min(900, len(trials)), random_state=0)).mark_circle(
        size=16, opacity=0.6
    )
    colour = alt.Color("kind:N", title=None, scale=alt.Scale(domain=kinds, range=[BLUE, ORANGE]))
    chart = alt.layer(
        points.encode(x=x, y=alt.Y("estimated:Q", title=tr("Estimate"), scale=log), color=colour),
        fan(
            line.assign(reference=true),
            tr("Estimate"),
            x=x,
            quartiles=False,
            reference=True,
            colour=RED,
            zero=False,
        ),
    )
    subtitle = tr(
        "Slope {slope:.2f}, R² {r_squared:.2f}; {coverage:.0%} of held-out trials in the band. "
        "Dashed: perfect",
        slope=fit["slope"],
        **fit.diagnostics,
    )
    return finish(
        chart.properties(width=440, height=300), alt.Title(fit.title(), subtitle=subtitle)
    )
