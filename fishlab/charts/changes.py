"""The steps from one assessment to the next."""

from textwrap import wrap

import altair as alt
import numpy as np
import pandas as pd

from fishlab.advice.bridge import Bridge
from fishlab.charts.style import BLUE, GREY, INK, Chart, finish, level
from fishlab.language import again, tr
from fishlab.language.keys import worded
from fishlab.quantities import COMMON, Units
from fishlab.results import readable
from fishlab.typechecks import typechecked


@typechecked
def bridge(result: Bridge, units: Units = None) -> Chart:
    """How far each change moves the status and MSY, from the earlier fit down to the later.

    Parameters
    ----------
    result : result of `fishlab.bridge`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> old = fl.lbspr(fl.example("sole/lengths"), linf=48.9, mk=1.41, l50=26, l95=27.5)
    >>> result = fl.bridge(old, old.refit(linf=50))
    >>> np.allclose(drawn(bridge(result), "point")[0].x, result.summary()["spr"])
    True
    """
    table, (*_, last) = worded(result.summary()), result.fits.values()
    status = last.stock_status()
    name = tr("The model's {name}", name=status.name)
    titles = {
        "record_b_bmsy": tr("B/Bmsy by the track record"),
        result.status: tr("{name} at the end of the data", name=name),
        "common_status": tr("{name} in {period}", name=name, period=result.common_period),
        "msy": COMMON["msy"].label(units),
    }
    if table["period"].nunique() == 1:
        titles[result.status] = titles.pop("common_status")
    dated = (
        table["period"]
        .map(lambda period: f" ({again(period)})")
        .mask(table["period"].duplicated(), "")
    )
    names = ["\n".join(wrap(f"{again(row)}{period}", 30)) for row, period in dated.items()]
    columns = [column for column in titles if column in table.dropna(axis=1, how="all")]
    panels: list[Chart] = []
    for column in columns:
        values = table[column].to_numpy()
        rows = pd.DataFrame({"change": names, "x": values, "text": map(readable, values)})
        rows["before"] = rows["x"].shift().fillna(rows["x"])
        step = np.sign((rows["x"] - rows["before"]).round(9))
        rows["shape"] = step.map({1: "triangle-right", -1: "triangle-left"}).fillna("circle")
        rows["colour"] = [INK, *np.where(result.noise[column], GREY, BLUE)[1:]]
        axis = alt.Axis(labels=not panels, ticks=False, labelExpr="split(datum.label, '\\n')")
        x = alt.X("x:Q", title=wrap(titles[column], 24), scale=alt.Scale(zero=False, padding=18))
        base = alt.Chart(rows).encode(
            x=x.axis(tickCount=3),
            y=alt.Y("change:N", sort=names, title=None, axis=axis),
            color=alt.Color("colour:N", scale=None),
        )
        layers = [
            *[level(status.reference, "x")] * (column != "msy"),
            base.mark_rule(strokeWidth=3).encode(x2="before"),
            base.mark_point(size=130, filled=True, opacity=1).encode(
                shape=alt.Shape("shape:N", scale=None)
            ),
            base.mark_text(dy=-14, fontSize=12, stroke="white", strokeWidth=4).encode(
                text="text:N"
            ),
            base.mark_text(dy=-14, fontSize=12).encode(text="text:N"),
        ]
        panels.append(alt.layer(*layers, width=min(320, 560 // len(columns)), height=alt.Step(44)))
    title = tr("Each arrow is the effect of one change; grey ones are within Monte Carlo noise")
    return finish(alt.hconcat(*panels, spacing=14), title)
