"""Charts of length compositions and of what is estimated from them."""

import altair as alt
import pandas as pd

from fishlab.assess.integrated.result import IntegratedFit
from fishlab.assess.length.lbpa.fit import LBPAFit
from fishlab.assess.length.lbspr.fit import LBSPRFit
from fishlab.charts.basic import canvas, coloured_lines, fan, with_interval
from fishlab.charts.style import (
    BLUE,
    GREEN,
    GREY,
    INK,
    RED,
    SKY,
    Chart,
    Source,
    finish,
    length_label,
    level,
    time_axis,
)
from fishlab.language import tr
from fishlab.quantities import (
    LENGTHS,
    Units,
)
from fishlab.tables.lengths import check_lengths
from fishlab.typechecks import typechecked

MOST_PANELS = 24


def composition_rows(lengths: pd.DataFrame, fitted: pd.DataFrame | None = None) -> pd.DataFrame:
    data = check_lengths(lengths)
    rows = (
        data.frame()
        .rename(columns=str)
        .melt(var_name="sample", value_name="count", ignore_index=False)
    )
    rows = rows.reset_index()
    rows = rows.assign(left=rows["length"] - data.width / 2, right=rows["length"] + data.width / 2)
    return rows.assign(fitted=None if fitted is None else fitted.to_numpy().ravel("F"))


def histogram(source: Source | None, units: Units, title: str | None = None) -> Chart:
    base = canvas(source)
    x = alt.X("left:Q", title=length_label(units)).scale(zero=False, nice=False)
    y = alt.Y("count:Q", title=title or LENGTHS["n"].label(), axis=alt.Axis(tickCount=4))
    bars = base.mark_rect(color=SKY).encode(
        x=x.axis(tickCount=6, labelFlush=False), x2="right", y=y, y2=alt.datum(0)
    )
    return bars + base.mark_line(color=INK, strokeWidth=2).encode(x="length:Q", y="fitted:Q")


@typechecked
def length_compositions(
    source: pd.DataFrame | LBSPRFit | LBPAFit | IntegratedFit, units: Units = None
) -> Chart:
    """Histograms of a table of lengths; given a fit instead, with its fitted curves too.

    The last 24 samples are shown.

    Parameters
    ----------
    source : DataFrame, or result of `fishlab.lbspr`, `fishlab.lbpa` or `fishlab.integrated`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import numpy as np
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.lbspr(fl.example("sole/lengths"), 48.9, 1.41, 26, 27.5)
    >>> chart, last = length_compositions(fit, {"length": "cm"}), fit.lengths.columns[-1]
    >>> [bars], [curve] = drawn(chart, "rect"), drawn(chart, "line")
    >>> bars, curve = bars[bars.facet == str(last)], curve[curve.facet == str(last)]
    >>> np.allclose([(bars.x + bars.x2) / 2, bars.y], fit.lengths[last].reset_index().T)
    True
    >>> np.allclose(curve[["x", "y"]], fit.predicted()[last].reset_index())
    True
    """
    is_table = isinstance(source, pd.DataFrame)
    lengths = source if isinstance(source, pd.DataFrame) else source.lengths
    shown = lengths.iloc[:, -MOST_PANELS:]
    fitted = None if isinstance(source, pd.DataFrame) else source.predicted()[shown.columns]
    rows = composition_rows(shown, fitted)
    header = alt.Header(title=None, labelFontWeight="bold", labelPadding=2)
    facet = alt.Facet("sample:N", sort=[str(name) for name in shown.columns], header=header)
    size = {"width": 170, "height": 90} if shown.shape[1] > 2 else {"width": 360, "height": 200}
    # A plain list, because a DataFrame this long may pass Altair's limit on rows.
    data = alt.InlineData(rows.astype(object).where(rows.notna(), None).to_dict("records"))
    chart = histogram(None, units).properties(**size).facet(facet, data=data, columns=4, spacing=10)
    title = tr("Length compositions") if is_table else tr("Lengths (bars) and fit (line)")
    if shown.shape[1] < lengths.shape[1]:
        title = tr("{title}: the last {count} samples", title=title, count=MOST_PANELS)
    return finish(chart.resolve_scale(x="independent", y="independent"), title)


@typechecked
def lbspr_estimates(fit: LBSPRFit, units: Units = None) -> Chart:
    """SL50, F/M and SPR by sample, with 95% intervals and the smoothed series.

    Parameters
    ----------
    fit : result of `fishlab.lbspr`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import numpy as np
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.lbspr(fl.example("sole/lengths"), 48.9, 1.41, 26, 27.5)
    >>> chart = lbspr_estimates(fit)
    >>> sl50, fm, spr = drawn(chart, "circle")
    >>> np.allclose([sl50.y, fm.y, spr.y], fit.estimates[["sl50", "fm", "spr"]].T)
    True
    >>> interval = drawn(chart, "rule")[-1]
    >>> np.allclose(interval[["y", "y2"]], fit.estimates[["spr_lower", "spr_upper"]])
    True
    """
    marks = {"sl50": fit.settings["l50"], "fm": 1, "spr": 0.4}
    table, smooth, panels = fit.estimates, fit.smoothed(), []
    for name, mark in marks.items():
        rows = with_interval(table, name, "value").assign(smooth=smooth[name])
        numbered = table.index.dtype.kind == "i" and len(table) > 1
        x = time_axis("sample", ticks=4) if numbered else alt.X("sample:N", title=None, sort=None)
        if numbered:
            x = x.scale(zero=False, nice=False, padding=8)
        base = alt.Chart(rows.reset_index()).encode(x=x)
        y = alt.Y("value:Q", title=LENGTHS[name].label(units)).scale(zero=name != "sl50")
        layers = [
            level(mark),
            base.mark_line(color=GREY, opacity=float(len(table) > 2)).encode(y="smooth:Q"),
            base.mark_rule(color=BLUE).encode(y="lower:Q", y2="upper"),
            base.mark_circle(color=BLUE, size=50, opacity=1).encode(y=y),
        ]
        panels.append(alt.layer(*layers, width=230, height=190))
    subtitle = tr("Grey: smoothed. Dashed: length at maturity, F = M and SPR = 0.4")
    return finish(alt.hconcat(*panels), alt.Title(fit.title(), subtitle=subtitle))


@typechecked
def indicator_bands(rows: pd.DataFrame, title: str | None = None) -> Chart:
    """Each indicator's median and 5–95% band by year, against its truth and two references.

    Parameters
    ----------
    rows : DataFrame
        With the columns indicator, year, lower, median, upper, truth, literature and stock.
    title : str, optional

    Examples
    --------
    >>> from fishlab.charts.marks import drawn
    >>> rows = pd.DataFrame({"indicator": "SPR", "year": [1, 2], "median": 0.3, "truth": 0.25})
    >>> chart = indicator_bands(rows.assign(lower=0.2, upper=0.5, literature=0.4, stock=0.35))
    >>> drawn(chart, "area")[0]
       x    y   y2
    0  1  0.2  0.5
    1  2  0.2  0.5
    >>> drawn(chart, "line")[-1].groupby("color").y.last().to_dict()
    {'Estimate (median, 5–95%)': 0.3, "Literature's reference": 0.4, 'This stock at Fmsy': 0.35,
     'True value': 0.25}
    """
    names = {
        "median": tr("Estimate (median, 5–95%)"),
        "truth": tr("True value"),
        "literature": tr("Literature's reference"),
        "stock": tr("This stock at Fmsy"),
    }
    few = rows["indicator"].nunique() <= 2
    panels = []
    for name, table in rows.groupby("indicator", sort=False):
        x, y = time_axis(ticks=4), alt.Y("value:Q", title=None, scale=alt.Scale(zero=few))
        long = table.rename(columns=names).melt("year", list(names.values()))
        curves = coloured_lines(
            long, x, y, "variable", list(names.values()), [BLUE, INK, RED, GREEN], 2
        )
        band = fan(
            table[["year", "lower", "median", "upper"]], None, x=x, quartiles=False, zero=few
        )
        size = {"width": 350, "height": 220} if few else {"width": 170, "height": 140}
        panels.append(alt.layer(band, curves, title=name, **size))
    return finish(alt.concat(*panels, columns=4), title)
