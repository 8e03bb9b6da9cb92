"""Charts of a catch series and of the surplus production models fitted to it."""

import altair as alt
import numpy as np
import pandas as pd

from fishlab.assess.surplus.index_fit import IndexFit
from fishlab.assess.surplus.pella_tomlinson.result import PellaTomlinsonFit
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.charts.basic import coloured_lines, fan, residual_stems, with_interval
from fishlab.charts.style import BLUE, GREEN, GREY, INK, ORANGE, RED, Chart, finish, time_axis
from fishlab.kernels.production import pella_tomlinson_surplus
from fishlab.language import tr
from fishlab.quantities import (
    SURPLUS,
    Units,
    label,
    with_unit,
)
from fishlab.results import Z95
from fishlab.tables.series import index_columns
from fishlab.typechecks import typechecked


def abundance_label(column: str, units: Units) -> str:
    if column == "biomass":
        return label("biomass", units)
    if column != "index":
        name = f"{tr('Index')} {column.removeprefix('index').strip('_')}"
        return with_unit(name, column, units)
    return with_unit(tr("Index"), "cpue", units)


def _yearly(series: pd.DataFrame, column: str, title: str) -> Chart:
    points = alt.Chart(series[["year", column]]).mark_line(color=INK, point={"color": INK})
    return points.encode(
        x=time_axis(), y=alt.Y(f"{column}:Q", title=title), tooltip=["year", column]
    )


@typechecked
def series(table: pd.DataFrame, units: Units = None, title: str | None = None) -> Chart:
    """Catch and abundance by year.

    Parameters
    ----------
    table : DataFrame
        As from `fishlab.read_series`.
    units : dict, optional
        The text for axis titles, by quantity: "catch", "biomass", "cpue", "effort" or "length".
    title : str, optional

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> table = fl.example("pulpo/iquique")
    >>> catch, index = drawn(series(table, {"catch": "t", "cpue": "kg/h"}), "line")
    >>> np.allclose([catch.x, catch.y, index.y], table[["year", "catch", "index"]].T)
    True
    """
    panels = [_yearly(table, "catch", label("catch", units))]
    for column in (*index_columns(table), "biomass"):
        if column in table and table[column].notna().any():
            panels.append(_yearly(table, column, abundance_label(column, units)))
    return finish(alt.concat(*panels, columns=2), title)


@typechecked
def index_fit(fit: IndexFit, units: Units = None) -> Chart:
    """The observed and fitted abundance, and the log residuals.

    Parameters
    ----------
    fit : result of `fishlab.production` or `fishlab.bsm`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> chart = index_fit(fit)
    >>> (data, residuals), [model] = drawn(chart, "circle"), drawn(chart, "line")
    >>> np.allclose(data[["x", "y"]], fit.series[["year", "index"]])
    True
    >>> np.allclose(residuals.y, np.log(data.y / model.y))
    True
    """
    panels = []
    for column, table in fit.by_index.items():
        rows = table.reset_index()
        title = abundance_label(column, units)
        band = fan(rows, title, x=time_axis(), middle="predicted", quartiles=False)
        points = alt.Chart(rows).mark_circle(color=INK, size=45, opacity=1)
        fitted = band + points.encode(x=time_axis(), y="observed:Q")
        residuals = residual_stems(rows.dropna(), time_axis(), tr("ln(observed / fitted)"))
        panels += [
            fitted.properties(title=tr("Data (points) and fit with 95% band")),
            residuals.properties(title=tr("Residuals")),
        ]
    return finish(alt.concat(*panels, columns=2))


@typechecked
def prior_posterior(fit: IndexFit) -> Chart:
    """How far the data moved each parameter from its prior.

    Parameters
    ----------
    fit : result of `fishlab.production` or `fishlab.bsm`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> r, *others = drawn(prior_posterior(fit), "line")
    >>> posterior = r[r.color == "Posterior"]
    >>> np.allclose(posterior.x @ posterior.y, fit.draws["r"].mean(), rtol=0.01)
    True
    """
    names = [tr("Prior"), tr("Posterior")]
    titles = {"alpha": tr("Starting B/k"), "depletion": tr("Final B/k")}
    titles |= {name: SURPLUS[name].label() for name in ("tau", "sigma_biomass")}
    panels = []
    for name, (logs, mean, sd) in fit._with_priors().items():
        low, high = np.quantile(logs, [0.001, 0.999])
        if np.isfinite(sd):
            reach = 2 if name == "depletion" else 3
            low, high = min(low, mean - reach * sd), max(high, mean + reach * sd)
        edges = np.linspace(low, high, 51)
        shares = fit._prior_shares(name, edges), np.histogram(logs, edges)[0] / len(logs)
        rows = pd.DataFrame(np.transpose(shares), np.exp((edges[1:] + edges[:-1]) / 2), names)
        rows = rows.melt(ignore_index=False).reset_index(names="x").dropna()
        title = titles.get(name, name.replace("sigma", SURPLUS["sigma"].label() + " "))
        # On a plain scale, the posterior under a vague prior would be a spike at the edge.
        scale = alt.Scale(type="log", nice=False) if sd > 0.6 else alt.Scale(zero=False, nice=False)
        x = alt.X("x:Q", title=title, scale=scale)
        x = x.axis(tickCount=3, labelOverlap="greedy", labelSeparation=8, labelFlush=False)
        y = alt.Y("value:Q", title=tr("Density"), axis=alt.Axis(labels=False, ticks=False))
        chart = coloured_lines(rows, x, y, "variable", names[::-1], [BLUE, GREY])
        panels.append(chart.properties(width=140, height=150))
    return finish(alt.concat(*panels, columns=5), tr("Prior and posterior"))


@typechecked
def rk_cloud(fit: StockFit, units: Units = None) -> Chart:
    """Draws of r and k on log scales, with the estimate and its 95% intervals.

    Parameters
    ----------
    fit : result of `fishlab.production`, `fishlab.bsm`, `fishlab.cmsy` or `fishlab.ocom`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.cmsy(fl.example("pulpo/iquique"), "high", seed=1)
    >>> cloud, estimate, _ = drawn(rk_cloud(fit), "circle")
    >>> set(zip(cloud.x, cloud.y)) <= set(zip(fit.draws["r"], fit.draws["k"]))
    True
    >>> np.allclose(estimate[["x", "y"]], [fit["r"], fit["k"]])
    True
    """
    draws = fit.draws[["r", "k"]].iloc[:: max(1, len(fit.draws) // 1000)]
    (r, r_low, r_high), (k, k_low, k_high) = fit.estimates.loc[["r", "k"]].to_numpy()
    scale = alt.Scale(type="log", nice=False, padding=10)
    x = alt.X("r:Q", title=tr("r (per year)"), scale=scale)
    y = alt.Y("k:Q", title=with_unit("k", "biomass", units), scale=scale)
    corners = {"r": [r_low, r], "r2": [r_high, r], "k": [k, k_low], "k2": [k, k_high]}
    cross = alt.Chart(pd.DataFrame(corners)).mark_rule(color=RED, strokeWidth=2.5)
    centre = alt.Chart(pd.DataFrame({"r": [r], "k": [k]}))
    chart = alt.layer(
        alt.Chart(draws).mark_circle(color=BLUE, size=14, opacity=0.3).encode(x=x, y=y),
        cross.encode(x=x, y=y, x2="r2", y2="k2"),
        centre.mark_circle(color=RED, size=90, opacity=1).encode(x=x, y=y),
        centre.mark_circle(color="white", size=20, opacity=1).encode(x=x, y=y),
    )
    title = tr("Draws of r and k; estimate and 95% intervals")
    return finish(chart.properties(width=440, height=300), title)


@typechecked
def catch_and_msy(fit: StockFit, units: Units = None) -> Chart:
    """The catches against MSY and its 95% interval.

    Parameters
    ----------
    fit : result of `fishlab.production`, `fishlab.bsm`, `fishlab.cmsy` or `fishlab.ocom`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.cmsy(fl.example("pulpo/iquique"), "high", seed=1)
    >>> msy, catch = drawn(catch_and_msy(fit), "line")
    >>> np.allclose(msy.y, fit["msy"])
    True
    >>> np.allclose(catch[["x", "y"]], fit.series[["year", "catch"]])
    True
    """
    title = label("catch", units)
    rows = fit.series[["year"]].assign(**fit.summary().loc["msy"])
    band = fan(rows, title, x=time_axis(), middle="estimate", quartiles=False, colour=GREEN)
    chart = band + _yearly(fit.series, "catch", title)
    return finish(chart.properties(width=560), tr("Catch against MSY (green, with 95% interval)"))


@typechecked
def trajectory(fit: StockFit, units: Units = None) -> Chart:
    """Biomass, B/Bmsy and F/Fmsy by year, with 95% intervals.

    Parameters
    ----------
    fit : result of `fishlab.production`, `fishlab.bsm`, `fishlab.cmsy` or `fishlab.ocom`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.cmsy(fl.example("pulpo/iquique"), "high", seed=1)
    >>> chart = trajectory(fit)
    >>> b, bmsy, status, _, pressure, _ = drawn(chart, "line")
    >>> np.allclose([b.y, status.y, pressure.y], fit.trajectory[["b", "b_bmsy", "f_fmsy"]].T)
    True
    >>> np.allclose(drawn(chart, "area")[0][["y", "y2"]], fit.trajectory[["b_lower", "b_upper"]])
    True
    >>> np.allclose(bmsy.y, fit["bmsy"])
    True
    """
    panels = []
    for name in ("b", "b_bmsy", "f_fmsy"):
        rows, title = with_interval(fit.trajectory, name), SURPLUS[name].label(units)
        if name == "f_fmsy":
            # As a stock nears zero its F has no limit, which would flatten the rest.
            top = 3 * max(1, rows["median"][np.isfinite(rows["median"])].max())
            if (rows["upper"] > top).any():
                title = tr("{name}, cut at {top:.2g}", name=title, top=top)
                rows = rows.clip(upper=top)
        rows = rows.assign(reference=fit["bmsy"] if name == "b" else 1).reset_index()
        chart = fan(rows, title, x=time_axis(ticks=4), quartiles=False, reference=True)
        panels.append(chart.properties(width=230, height=190))
    return finish(alt.hconcat(*panels), tr("Estimates, 95% intervals and MSY levels (dashed)"))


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
    >>> import numpy as np
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> change, _ = drawn(relative_biomass(fit, 2015), "line")
    >>> change.y[change.x == 2015].item(), np.allclose(change.y, fit.relative_to(2015)["estimate"])
    (1.0, True)
    """
    year = fit.reference_year() if year is None else year
    rows = fit.relative_to(year).assign(reference=1).reset_index()
    title = tr("Biomass / that of {year}", year=year)
    chart = fan(rows, title, x=time_axis(), middle="estimate", quartiles=False, reference=True)
    return finish(chart.properties(width=560, height=200), tr("Change in biomass, with 95% band"))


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
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.pella_tomlinson(fl.example("yucatan/synthetic_biomass"))
    >>> history, surplus = drawn(production_fit(fit), "line")
    >>> lines = history.pivot(index="x", columns="color", values="y")
    >>> shown, known = lines[["Model, start of year", "Catch"]], fit.trajectory[["b", "catch"]]
    >>> np.allclose(shown, known, equal_nan=True)
    True
    >>> np.allclose([surplus.x.max(), surplus.y.max()], [fit["k"], fit["msy"]], rtol=0.001)
    True
    """
    table, biomass = fit.trajectory.reset_index(), label("biomass", units)
    names = {
        "predicted": tr("Model, as compared"),
        "b": tr("Model, start of year"),
        "catch": label("catch"),
    }
    long = table.rename(columns=names).melt("year", list(names.values()))
    curves = coloured_lines(
        long,
        time_axis(),
        alt.Y("value:Q", title=biomass),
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
    x = alt.X("b:Q", title=biomass, axis=alt.Axis(tickCount=3))
    y = alt.Y("surplus:Q", title=SURPLUS["surplus"].label(units))
    surplus = coloured_lines(rows, x, y, "regime", list(regimes), [BLUE, RED]).properties(width=220)
    return finish(
        alt.hconcat(history, surplus).resolve_scale(color="independent", strokeDash="independent")
    )
