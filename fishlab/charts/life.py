"""Charts of a life history: growth, maturity, weight, mortality and ELEFAN."""

from typing import Any

import altair as alt
import numpy as np
import pandas as pd

from fishlab.charts.basic import intervals
from fishlab.charts.style import (
    BLUE,
    GREEN,
    INK,
    PINK,
    RED,
    Chart,
    finish,
    length_label,
    series_colours,
)
from fishlab.inputs.elefan.fit import ElefanFit
from fishlab.inputs.growth import GrowthFit
from fishlab.inputs.length_weight import LengthWeightFit
from fishlab.inputs.maturity import MaturityFit
from fishlab.inputs.mortality import MortalityFit
from fishlab.inputs.samples import BySex, CurveFit
from fishlab.kernels.elefan import cohort_lengths, oldest_age
from fishlab.language import tr
from fishlab.quantities import (
    INPUTS,
    Units,
    labels,
    with_unit,
)
from fishlab.typechecks import typechecked

MOST_POINTS, MOST_CELLS, GROUPS = 1500, 4500, 25


def _curves(source: Any, titles: tuple[str, str], title: str, pooled: bool = False) -> Chart:
    """The fish and their curve in its band. ``pooled`` shows the means of groups of fish."""
    fits: dict[str, CurveFit] = source.fits if isinstance(source, BySex) else {"": source}
    points, curves = {}, {}
    for sex, fit in fits.items():
        fish = fit.fish.set_axis(["x", "y"], axis=1)
        curves[sex] = fit.predict(np.linspace(fish["x"].min(), fish["x"].max(), 60))
        points[sex] = (
            fish.groupby(pd.cut(fish["x"], GROUPS), observed=True).mean()
            if pooled
            else fish.iloc[:: -(-len(fish) * len(fits) // MOST_POINTS)]
        ).reset_index(drop=True)
    x = alt.X("x:Q", title=titles[0]).scale(zero=False, nice=False, padding=8)
    colours = series_colours("sex", list(fits), [BLUE, RED, GREEN, PINK], dashes=False)
    fish, curve = (
        alt.Chart(pd.concat(rows, names=["sex", index]).reset_index()).encode(x=x, **colours)
        for rows, index in ((points, "row"), (curves, "x"))
    )
    size, opacity = (50, 0.9) if pooled else (16, 0.3)
    layers = [
        fish.mark_circle(size=size, opacity=opacity).encode(y=alt.Y("y:Q", title=titles[1])),
        curve.mark_area(opacity=0.25).encode(y="lower:Q", y2="upper"),
        curve.mark_line(strokeWidth=2).encode(y="estimate:Q"),
    ]
    return finish(alt.layer(*layers, width=480, height=250), title)


@typechecked
def growth(fit: GrowthFit | BySex, units: Units = None) -> Chart:
    """Length at age, and the growth curve with its 95% band.

    Parameters
    ----------
    fit : result of `fishlab.growth`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.growth(fl.example("reineta/synthetic_fish"), by_sex=True)
    >>> [curves] = drawn(growth(fit), "line")
    >>> for sex, curve in curves.groupby("color"):
    ...     linf, k, t0 = (fit.fits[sex][name] for name in ("linf", "k", "t0"))
    ...     print(sex, np.allclose(curve.y, linf * (1 - np.exp(-k * (curve.x - t0)))))
    F True
    M True
    """
    titles = tr("Age (years)"), length_label(units)
    return _curves(fit, titles, tr("Growth, with its 95% band"))


@typechecked
def maturity(fit: MaturityFit | BySex, units: Units = None) -> Chart:
    """The share of mature fish by length, and its curve with a 95% band.

    Parameters
    ----------
    fit : result of `fishlab.maturity`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.maturity(fl.example("reineta/synthetic_fish"), mature_from=3)
    >>> [curve] = drawn(maturity(fit), "line")
    >>> np.interp([fit["l50"], fit["l95"]], curve.x, curve.y).round(2)
    array([0.5 , 0.95])
    """
    titles = length_label(units), tr("Share mature")
    return _curves(fit, titles, tr("Maturity, with its 95% band"), pooled=True)


@typechecked
def length_weight(fit: LengthWeightFit | BySex, units: Units = None) -> Chart:
    """Weight by length, and its curve.

    Parameters
    ----------
    fit : result of `fishlab.length_weight`
    units : dict, optional
        Of "length" and "weight".

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.length_weight(fl.example("reineta/synthetic_fish"))
    >>> chart = length_weight(fit)
    >>> [fish], [curve] = drawn(chart, "circle"), drawn(chart, "line")
    >>> np.allclose(fish[["x", "y"]], fit.fish)
    True
    >>> np.allclose(curve.y, fit["a"] * curve.x ** fit["b"])
    True
    """
    titles = length_label(units), with_unit(tr("Weight"), "weight", units)
    return _curves(fit, titles, tr("Weight at length"))


@typechecked
def natural_mortality(fit: MortalityFit) -> Chart:
    """The estimators of M side by side, with their median.

    Parameters
    ----------
    fit : result of `fishlab.natural_mortality`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.natural_mortality(k=0.2, longevity=15)
    >>> [points] = drawn(natural_mortality(fit), "circle")
    >>> m = points.set_index("y").x
    >>> np.allclose(m[["Hamel–Cope (longevity)", "M, their median"]], [5.4 / 15, fit["m"]])
    True
    """
    rows = fit.summary().drop("mk", errors="ignore").rename(labels(INPUTS))
    return intervals({"M": rows}, fit.title(), "estimate")


@typechecked
def elefan(fit: ElefanFit, units: Units = None) -> Chart:
    """The restructured samples through time, under the cohorts of the best curve.

    Parameters
    ----------
    fit : result of `fishlab.elefan`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.elefan(fl.example("camaron/synthetic_months"), bootstraps=0, seed=1)
    >>> chart = elefan(fit)
    >>> [cells], [cohorts] = drawn(chart, "rect"), drawn(chart, "line")
    >>> first = fit.restructured.iloc[:, 0]
    >>> np.allclose(cells[cells.x == cells.x.min()].sort_values("y").color, first[first != 0])
    True
    >>> cohort = cohorts[cohorts.detail == cohorts.detail[0]]
    >>> years = pd.to_timedelta(cohort.x - cohort.x.min(), "ms") / pd.Timedelta(days=365.25)
    >>> to_grow = fit["linf"] - cohort.y  # It shrinks at the rate K.
    >>> np.allclose(to_grow, to_grow.iloc[0] * np.exp(-fit["k"] * years))
    True
    """
    edges, times, (_, K, anchor, *_) = fit.scorer.edges, fit.scorer.times, fit.best
    spacing = np.diff(np.unique(times))
    half = 0.42 * (min(np.median(spacing), 0.25) if spacing.size else 0.1)
    sample, place = np.nonzero(F := fit.scorer.F[0])
    cells = pd.DataFrame({"time": times[sample] - half, "until": times[sample] + half})
    cells = cells.assign(length=edges[place], top=edges[place + 1], score=F[sample, place])
    cells = cells.loc[cells["score"].abs().nlargest(MOST_CELLS).index]
    t = np.linspace(times.min() - 2 * half, times.max() + 2 * half, 150)
    ages = np.arange(min(fit.scorer.max_age or int(oldest_age(K)), 25))[:, None]
    L = cohort_lengths(fit.best, t, len(ages))
    cohorts = {"time": t + 0 * ages, "length": L, "cohort": np.ceil(t - anchor % 1) - ages}
    # Vega counts time in milliseconds from 1970.
    for table, names in ((cells, ["time", "until"]), (cohorts, ["time"])):
        for name in names:
            table[name] = (table[name] - 1970) * 365.25 * 864e5
    x = alt.X("time:T", title=tr("Date")).scale(type="utc").axis(format="%Y-%m", tickCount=7)
    y = alt.Y("length:Q", title=length_label(units))
    y = y.scale(domain=[edges[0], edges[-1]], nice=False)
    reach = float(cells["score"].abs().quantile(0.95))
    colour = alt.Color("score:Q", title=tr("Trough to peak")).scale(
        domain=[-reach, 0, reach], range=[RED, "white", BLUE], clamp=True, interpolate="rgb"
    )
    samples = alt.Chart(cells).mark_rect().encode(x=x, x2="until", y=y, y2="top", color=colour)
    lines = alt.Chart(pd.DataFrame({name: v.ravel() for name, v in cohorts.items()}))
    curves = lines.mark_line(color=INK, strokeWidth=1.5, clip=True).encode(x, y, detail="cohort:N")
    title = tr("Restructured samples and the best curve (Rn {rn:.2f})", rn=fit["rn"])
    return finish(alt.layer(samples, curves, width=620, height=280), title)


@typechecked
def elefan_ridge(fit: ElefanFit, units: Units = None) -> Chart:
    """Rn over Linf and K, with the best curve and those of the bootstrap.

    Parameters
    ----------
    fit : result of `fishlab.elefan`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.elefan(fl.example("camaron/synthetic_months"), bootstraps=20, seed=1)
    >>> chart = elefan_ridge(fit)
    >>> resamples, best = drawn(chart, "point")
    >>> np.allclose(best[["x", "y"]], [fit["linf"], fit["k"]])
    True
    >>> np.allclose(resamples[["x", "y"]], fit.bootstraps[["linf", "k"]])
    True
    >>> [cells] = drawn(chart, "rect")
    >>> np.allclose(cells.pivot(index="x", columns="y", values="color"), fit.surface())
    True
    """
    surface = fit.surface()
    step, ratio = np.diff(surface.index)[0] / 2, np.sqrt(surface.columns[1] / surface.columns[0])
    rows = surface.stack(future_stack=True).rename("rn").reset_index()
    cells = rows.assign(linf=rows.linf - step, right=rows.linf + step, k=rows.k / ratio)
    x = alt.X("linf:Q", title=INPUTS["linf"].label(units)).scale(zero=False, nice=False)
    y = alt.Y("k:Q", title=INPUTS["k"].label()).scale(type="log", nice=False).axis(format="~g")
    kinds = [tr("by timing"), tr("by Rn")]
    colour = alt.Color("rn:Q", title=INPUTS["rn"].label(), scale=alt.Scale(scheme="blues"))
    layers = [
        alt.Chart(cells.assign(top=rows.k * ratio))
        .mark_rect(xOffset=-0.5, yOffset=0.5)  # Overlapping cells leave no seams.
        .encode(x, y, x2="right", y2="top", color=colour),
        alt.Chart(fit.bootstraps.assign(by=np.where(fit.bootstraps["rn"].isna(), *kinds)))
        .mark_point(size=24, fill=INK, stroke="white", strokeWidth=0.5, opacity=0.9)
        .encode(x, y, shape=alt.Shape("by:N", title=tr("Resamples"), sort=kinds[::-1])),
        alt.Chart(fit.draws.head(1))
        .mark_point(shape="diamond", size=150, fill=RED, stroke="white", opacity=1)
        .encode(x, y),
    ]
    title = tr("The ridge of Linf and K, and the best curve (diamond)")
    return finish(alt.layer(*layers, width=480, height=300), title)
