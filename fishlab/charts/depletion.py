"""Charts of a fishing season and of its depletion model."""

from collections.abc import Mapping, Sequence

import altair as alt
import numpy as np
import pandas as pd
from scipy.special import ndtri

from fishlab.assess.depletion.fitting import CHI_SQUARED_95
from fishlab.assess.depletion.many import DepletionSeasons, DepletionVariants
from fishlab.assess.depletion.result import EXPLOITATION_LIMIT, DepletionFit
from fishlab.charts.basic import coloured_lines, residual_stems
from fishlab.charts.style import (
    BLUE,
    GREEN,
    INK,
    ORANGE,
    RED,
    SKY,
    Chart,
    Source,
    finish,
    level,
    time_axis,
)
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.quantities import (
    SEASON,
    label,
    labels,
)
from fishlab.results import Z95
from fishlab.tables.season import check_season, suffixes
from fishlab.typechecks import typechecked

DEVIANCE_TOP = 10


def step_axis(step: str = "week") -> Chart:
    return time_axis("step", {"day": tr("Day"), "week": tr("Week"), "month": tr("Month")}[step], 5)


def _counts(values: pd.Series, title: str, ends: tuple[float, float] | None = None) -> Chart:
    counts, edges = np.histogram(values.dropna(), 10 if ends else 8, ends)
    rows = pd.DataFrame({"left": edges[:-1], "right": edges[1:], "count": counts})
    bars = alt.Chart(rows).mark_rect(color=SKY, stroke="white")
    y = alt.Y("count:Q", title=tr("Frequency"), axis=alt.Axis(tickMinStep=1, format="d"))
    return bars.encode(
        x=alt.X("left:Q", title=title).axis(tickCount=4), x2="right", y=y, y2=alt.datum(0)
    )


@typechecked
def season(table: pd.DataFrame, step: str = "week") -> Chart:
    """The seven views of a season's data, for each fleet. A high catch spike hints at an entry.

    Parameters
    ----------
    table : DataFrame
        As from `fishlab.read_season`.
    step : {"day", "week", "month"}

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> table = fl.example("yucatan/maya_2000")
    >>> effort, catch, spike, weight = drawn(season(table), "line")
    >>> np.allclose([effort.y, weight.y], [table["effort"], table["mean_weight"]])
    True
    >>> np.allclose(catch.y, table["catch"] / table["mean_weight"])
    True
    >>> np.allclose(spike.y, 10 * (catch.y / catch.y.max() - effort.y / effort.y.max()))
    True
    """
    data, panels = check_season(table), []
    titles = {
        "effort": label("effort"),
        "catch": tr("Catch (thousands)"),
        "spike": tr("Catch spike"),
        "weight": tr("Mean weight (g)"),
    }
    for fleet, values in enumerate(
        zip(data.effort, data.numbers, data.catch_spike(), data.weight, strict=True), 1
    ):
        rows = pd.DataFrame(dict(zip(titles, values, strict=True))).assign(step=data.steps)
        base = alt.Chart(rows)
        y = {
            name: alt.Y(f"{name}:Q", title=title).scale(zero=name != "weight")
            for name, title in titles.items()
        }
        top = [
            base.mark_circle(color=INK, size=45).encode(
                x=alt.X("effort:Q", title=titles["effort"]), y=y["catch"]
            ),
            *(_counts(rows[name], titles[name]) for name in ("catch", "effort")),
        ]
        line = base.mark_line(color=INK, point={"color": INK, "size": 18}).encode(x=step_axis(step))
        bottom = [
            line.encode(y=axis) + level(0) if name == "spike" else line.encode(y=axis)
            for name, axis in y.items()
            if rows[name].count()
        ]
        heading = tr("Fleet {fleet}", fleet=fleet) if data.fleets > 1 else ""
        panels.append(
            alt.hconcat(*(c.properties(width=240, height=150) for c in top), title=heading)
        )
        panels.append(alt.hconcat(*(c.properties(width=160, height=140) for c in bottom)))
    return finish(alt.vconcat(*panels))


def catches(source: Source, step: str = "week", suffix: str = "") -> Chart:
    base = alt.Chart(source).encode(x=step_axis(step))
    y = alt.Y(f"predicted{suffix}:Q", title=tr("Catch (thousands)"))
    points = base.mark_circle(color=INK, size=50, opacity=1).encode(y=f"observed{suffix}:Q")
    return alt.layer(
        base.mark_line(color=BLUE, strokeWidth=2.5).encode(y=y),
        points,
        title=tr("Data (points) and model"),
    )


@typechecked
def depletion_fit(fit: DepletionFit) -> Chart:
    """The fitted catches, and three views of the residuals, for each fleet.

    Parameters
    ----------
    fit : result of `fishlab.depletion`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.depletion(fl.example("yucatan/maya_2000"))
    >>> chart = depletion_fit(fit)
    >>> data, residuals, ordered = drawn(chart, "circle")
    >>> model, _ = drawn(chart, "line")
    >>> np.allclose([data.y, model.y], fit.series[["observed", "predicted"]].T)
    True
    >>> np.allclose(residuals.y, fit.series["residual"]), list(ordered.y) == sorted(residuals.y)
    (True, True)
    """
    rows, step, panels = fit.series.reset_index(), fit.settings["step"], []
    for suffix in suffixes(len(fit.settings["likelihood"])):
        residuals = rows[["step"]].assign(residual=rows[f"residual{suffix}"]).dropna()
        ordered = np.sort(residuals["residual"])
        normal = ndtri((np.arange(len(ordered)) + 0.5) / len(ordered))
        quantiles = alt.Chart(
            pd.DataFrame(
                {
                    "normal": normal,
                    "ordered": ordered,
                    "line": ordered.mean() + ordered.std() * normal,
                }
            )
        )
        quantiles = quantiles.encode(x=alt.X("normal:Q", title=tr("Normal quantile")))
        panels += [
            catches(rows, step, suffix),
            residual_stems(residuals, step_axis(step), tr("Residual")),
            _counts(residuals["residual"], tr("Residual")),
            quantiles.mark_circle(color=INK, size=40).encode(
                y=alt.Y("ordered:Q", title=tr("Residual"))
            )
            + quantiles.mark_line(color=BLUE).encode(y="line:Q"),
        ]
    return finish(
        alt.concat(*(c.properties(width=340, height=160) for c in panels), columns=2), fit.title()
    )


def profile_rows(profiles: Mapping[str, pd.Series]) -> pd.DataFrame:
    rows = pd.concat(profiles, names=["model", "n0"]).rename("deviance").reset_index()
    return rows.assign(deviance=rows["deviance"].clip(upper=3 * DEVIANCE_TOP))


def profile_lines(source: Source, names: Sequence[str]) -> Chart:
    x = alt.X("n0:Q", title=SEASON["n0"].label(), scale=alt.Scale(type="log", nice=False))
    x = x.axis(values=[10.0**power for power in range(-3, 13)], format=",~r")
    y = alt.Y(
        "deviance:Q",
        title=tr("Loss of fit (2 Δ objective)"),
        scale=alt.Scale(domain=[0, DEVIANCE_TOP]),
    )
    curves = coloured_lines(source, x, y, "model", names, [BLUE, RED, GREEN, ORANGE])
    return alt.layer(
        curves, level(CHI_SQUARED_95), title=tr("Any N0 below the dashed line fits the data")
    )


@typechecked
def abundance_profile(fits: DepletionFit | Mapping[str, DepletionFit]) -> Chart:
    """The profile likelihood of N0 for one fit, or for several by name.

    Parameters
    ----------
    fits : result of `fishlab.depletion`, or a dict of them

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.depletion(fl.example("yucatan/maya_2000"))
    >>> [curve] = drawn(abundance_profile(fit), "line")
    >>> in_view = fit.profile[fit.profile < 10]
    >>> np.allclose(curve[curve.y < 10][["x", "y"]], in_view.reset_index())
    True
    """
    named = fits if isinstance(fits, Mapping) else {tr("Profile"): fits}
    rows = profile_rows({name: fit.profile for name, fit in named.items()})
    return finish(profile_lines(rows, list(named)).properties(width=560, height=240))


@typechecked
def exploitation(fit: DepletionFit) -> Chart:
    """Biomass, F, and the exploitation rate F/(F + M) against its limit of 0.4.

    Parameters
    ----------
    fit : result of `fishlab.depletion`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.depletion(fl.example("yucatan/maya_2000"), fixed={"n0": 1e5, "m": 0.04})
    >>> biomass, f, rate = drawn(exploitation(fit), "line")
    >>> np.allclose([biomass.y, f.y], fit.series[["biomass", "f"]].T)
    True
    >>> np.allclose(rate.y, f.y / (f.y + 0.04))
    True
    """
    if not fit.identified:
        raise InputError(fit.warnings[0])
    line = alt.Chart(fit.series.reset_index(), width=230, height=180).encode(
        x=step_axis(fit.settings["step"])
    )
    line = line.mark_line(color=BLUE, point={"color": BLUE})
    size = alt.Y("biomass:Q", title=tr("Biomass (t)"))
    size = size if "biomass" in fit.series else alt.Y("n:Q", title=tr("Animals (thousands)"))
    rate = alt.Y(
        "exploitation:Q", title=tr("F/(F + M); dashed, the limit"), scale=alt.Scale(domain=[0, 1])
    )
    return finish(
        alt.hconcat(
            line.encode(y=size),
            line.encode(y=alt.Y("f:Q", title=tr("F per step"))),
            line.encode(y=rate) + level(EXPLOITATION_LIMIT),
        )
    )


@typechecked
def correlations(variants: DepletionVariants) -> Chart:
    """Histograms of the correlations between each variant's estimates; near zero is best.

    Parameters
    ----------
    variants : result of `fishlab.depletion_variants`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> table = fl.example("yucatan/maya_2000")
    >>> variants = fl.depletion_variants(table, [[]], ["normal"], fixed={"n0": 1e5, "m": 0.04})
    >>> [fit], [bars] = variants.fits.values(), drawn(correlations(variants), "rect")
    >>> pairs = fit.correlations.to_numpy()[np.tril_indices(len(fit.correlations), -1)]
    >>> bars.y.tolist() == [sum((pairs >= bar.x) & (pairs < bar.x2)) for bar in bars.itertuples()]
    True
    >>> int(bars.y.sum()) == len(pairs)
    True
    """
    panels = []
    for (likelihood, pulses), fit in variants.fits.items():
        pairs = pd.Series(fit.correlations.to_numpy()[np.triu_indices(len(fit.correlations), 1)])
        subtitle = tr("no standard errors") if pairs.isna().all() else " "
        title = alt.Title(f"{likelihood}: {pulses}", subtitle=subtitle)
        panels.append(
            _counts(pairs, tr("Correlation"), (-1, 1)).properties(
                title=title, width=160, height=100
            )
        )
    return finish(alt.concat(*panels, columns=4))


@typechecked
def season_series(
    seasons: DepletionSeasons,
    quantities: Sequence[str] = ("biomass", "m", "k", "alpha"),
    truth: pd.DataFrame | None = None,
) -> Chart:
    """Estimates across years with 95% intervals, marking imputed errors; ``truth`` is by year.

    Parameters
    ----------
    seasons : result of `fishlab.depletion_seasons`
    quantities : sequence of str
    truth : DataFrame, optional

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> many = fl.depletion_seasons({2000: fl.example("yucatan/maya_2000")}, [32])
    >>> m, n0 = drawn(season_series(many, ["m", "n0"]), "point")
    >>> m.x.tolist(), np.allclose([m.y, n0.y], many.table[["m", "n0"]].T)
    ([2000], True)
    """
    kinds = [tr("Estimated SE"), tr("Imputed SE"), tr("Not identified")]
    legend, table, panels = alt.Legend(title=None), seasons.table, []
    for name in quantities:
        spread = np.exp(np.minimum(Z95 * table[f"{name}_se"] / table[name], 1.5))
        kind = np.where(
            table["identified"], np.where(table[f"{name}_imputed"], *kinds[1::-1]), kinds[2]
        )
        rows = pd.DataFrame(
            {
                "value": table[name],
                "lower": table[name] / spread,
                "upper": table[name] * spread,
                "kind": kind,
            }
        )
        base = alt.Chart(rows.reset_index()).encode(
            x=time_axis(ticks=5).scale(zero=False, nice=False, padding=8),
            color=alt.Color(
                "kind:N", scale=alt.Scale(domain=kinds, range=[BLUE, ORANGE, INK]), legend=legend
            ),
        )
        shape = alt.Shape(
            "kind:N",
            scale=alt.Scale(domain=kinds, range=["circle", "triangle", "cross"]),
            legend=legend,
        )
        y = alt.Y("value:Q", title=labels(SEASON).get(name, name), axis=alt.Axis(format=",~r"))
        layers = [
            base.mark_rule().encode(y="lower:Q", y2="upper"),
            base.mark_point(filled=True, opacity=1, size=45).encode(y=y, shape=shape),
        ]
        if truth is not None and name in truth:
            known = alt.Chart(truth[name].rename("value").reset_index())
            layers.insert(0, known.mark_line(color=RED).encode(x="year:Q", y="value:Q"))
        panels.append(alt.layer(*layers, width=350, height=160))
    title = (
        tr("Estimates by season")
        if truth is None
        else tr("Estimates by season, and the truth (red)")
    )
    return finish(alt.concat(*panels, columns=2), title)
