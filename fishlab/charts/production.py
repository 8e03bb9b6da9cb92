"""Charts of a Pella–Tomlinson fit."""

import altair as alt
import numpy as np
import pandas as pd

from fishlab.assess.surplus.pella_tomlinson.result import PellaTomlinsonFit
from fishlab.charts.basic import coloured_lines
from fishlab.charts.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    RED,
    Chart,
    Units,
    finish,
    time_axis,
    with_unit,
)
from fishlab.kernels.production import pella_tomlinson_surplus
from fishlab.language import tr
from fishlab.results import Z95
from fishlab.typechecks import typechecked


@typechecked
def production_fit(fit: PellaTomlinsonFit, units: Units = None) -> Chart:
    """Biomass and catch by year, and each regime's surplus curve.

    Parameters
    ----------
    fit : result of `fishlab.pella_tomlinson`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> len(production_fit(fl.pella_tomlinson(fl.example("yucatan/synthetic_biomass"))).hconcat)
    2
    """
    table, label = fit.trajectory.reset_index(), with_unit(tr("Biomass"), "biomass", units)
    names = {
        "predicted": tr("Model, as compared"),
        "b": tr("Model, start of year"),
        "catch": tr("Catch"),
    }
    long = table.rename(columns=names).melt("year", list(names.values()))
    curves = coloured_lines(
        long,
        time_axis(),
        alt.Y("value:Q", title=label),
        "variable",
        list(names.values()),
        [BLUE, ORANGE, GREEN],
        2,
    )
    margin = Z95 * table["observed_se"]
    data = alt.Chart(
        table.assign(
            lower=(table["observed"] - margin).clip(lower=0), upper=table["observed"] + margin
        )
    )
    data = data.encode(x=time_axis())
    history = alt.layer(
        data.mark_rule(color=INK).encode(y="lower:Q", y2="upper"),
        data.mark_circle(color=INK, size=40, opacity=1).encode(y="observed:Q"),
        curves,
        title=tr("Biomass estimates (points) and fit"),
        width=460,
    )

    regimes = {}
    for regime in ("1", "2") if fit.settings["change_year"] else ("1",):
        r, K, p = (fit[name if name in fit.estimates.index else name + regime] for name in "rkp")
        B = np.linspace(0, K, 41)
        regimes[tr("Regime {number}", number=regime)] = pd.DataFrame(
            {"b": B, "surplus": pella_tomlinson_surplus(B, r, K, p)}
        )
    rows = pd.concat(regimes, names=["regime", None]).reset_index(0)
    x = alt.X("b:Q", title=label, axis=alt.Axis(tickCount=3))
    y = alt.Y("surplus:Q", title=with_unit(tr("Yearly surplus"), "catch", units))
    surplus = coloured_lines(rows, x, y, "regime", list(regimes), [BLUE, RED]).properties(width=220)
    return finish(
        alt.hconcat(history, surplus).resolve_scale(color="independent", strokeDash="independent")
    )
