"""Charts of how an estimator does inside the loop."""

import altair as alt
import numpy as np
import pandas as pd

from fishlab import require
from fishlab.charts.basic import coloured_lines, fan
from fishlab.charts.style import (
    BLUE,
    INK,
    ORANGE,
    RED,
    Chart,
    Units,
    finish,
    in_words,
    level,
    time_axis,
    with_unit,
)
from fishlab.language import tr
from fishlab.mse.estimators.emulator import EmulatorFit
from fishlab.mse.loop.result import Simulation
from fishlab.mse.scoring.measures import label
from fishlab.results import Z95
from fishlab.typechecks import typechecked


@typechecked
def emulator_validation(fit: EmulatorFit) -> Chart:
    """Trials against the emulator's line and 95% band, and against a perfect assessment.

    Parameters
    ----------
    fit : result of `fishlab.mse.fit_emulator`

    Examples
    --------
    >>> from fishlab import mse
    >>> truth = np.linspace(0.2, 2, 20)
    >>> emulator_validation(mse.fit_emulator(truth, truth**0.5)).width
    440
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
    >>> from fishlab.studies import camaron
    >>> len(story(camaron.evaluate(replicates=2).simulations["low"]).hconcat)
    3
    """
    rule = simulation.rules[0] if rule is None else require.choice("rule", rule, simulation.rules)
    replicate = require.whole(
        "replicate", replicate, at_least=0, below=simulation["catch"].shape[1]
    )
    at = (simulation.rules.index(rule), replicate)
    rows = pd.DataFrame(
        {
            name: v[at]
            for name, v in (simulation.observed | simulation.series).items()
            if v.ndim == 3
        }
    )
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
        .encode(x=x, y=alt.Y(f"{name}:Q", title=with_unit(label(name), name, units)))
        for name in ("f_fmsy", "catch")
    ]
    panels = [alt.layer(*status), others[0] + level(1), others[1]]
    title = tr("Replicate {replicate} under the rule “{rule}”", replicate=replicate, rule=rule)
    return finish(
        alt.hconcat(*(panel.properties(width=235, height=190) for panel in panels)), title
    )
