"""Charts of the integrated model."""

import altair as alt
import pandas as pd

from fishlab.assess.integrated.result import IntegratedFit
from fishlab.charts.basic import fan, with_interval
from fishlab.charts.style import BLUE, INK, RED, Chart, finish, length_label, time_axis
from fishlab.language import tr
from fishlab.quantities import (
    AGE_STRUCTURED,
    Units,
    label,
    labels,
    with_unit,
)
from fishlab.typechecks import typechecked

# Residuals smaller than this are not drawn, which keeps a long fit's chart light.
SMALLEST_SHOWN, MOST_BUBBLES = 0.25, 2400


def _yearly(fit: IntegratedFit, name: str, title: str, reference: float) -> Chart:
    rows = with_interval(fit.trajectory, name)
    # An unknown F has a band without end, which would flatten the line.
    rows = rows.clip(upper=3 * max(rows["median"].max(), reference)).assign(reference=reference)
    return fan(rows.reset_index(), title, x=time_axis(ticks=4), quartiles=False, reference=True)


@typechecked
def integrated_status(fit: IntegratedFit) -> Chart:
    """Depletion, F and SPR by year, with 95% intervals and their targets.

    Parameters
    ----------
    fit : result of `fishlab.integrated`

    Examples
    --------
    >>> import numpy as np
    >>> from fishlab.charts.marks import drawn
    >>> from fishlab.studies import reineta
    >>> fit = reineta.synthetic_fit()
    >>> lines = drawn(integrated_status(fit), "line")  # In each panel, estimate and target.
    >>> np.allclose([line.y for line in lines[::2]], fit.trajectory[["depletion", "f", "spr"]].T)
    True
    >>> targets = fit.reference_points().iloc[0][["depletion", "f", "spr"]]
    >>> np.allclose([line.y[0] for line in lines[1::2]], targets)
    True
    """
    target = fit.reference_points().iloc[0].fillna(0)
    titles = labels(AGE_STRUCTURED)
    panels = [_yearly(fit, name, titles[name], target[name]) for name in ("depletion", "f", "spr")]
    chart = alt.hconcat(*(panel.properties(width=230, height=190) for panel in panels))
    return finish(chart, tr("Estimates, 95% intervals and targets (dashed)"))


@typechecked
def recruitment(fit: IntegratedFit) -> Chart:
    """Each year's recruits over those of an unfished stock, with 95% intervals.

    Parameters
    ----------
    fit : result of `fishlab.integrated`

    Examples
    --------
    >>> import numpy as np
    >>> from fishlab.charts.marks import drawn
    >>> from fishlab.studies import reineta
    >>> fit = reineta.synthetic_fit()
    >>> recruits, unfished = drawn(recruitment(fit), "line")
    >>> np.allclose(recruits[["x", "y"]], fit.trajectory["recruits"].reset_index()), set(unfished.y)
    (True, {1})
    """
    chart = _yearly(fit, "recruits", tr("Recruits / unfished"), 1).properties(width=560, height=190)
    return finish(chart, tr("Recruitment; the last cohorts have hardly been seen"))


@typechecked
def integrated_fit(fit: IntegratedFit, units: Units = None) -> Chart:
    """The catch, each index and the mean length, as observed and as fitted.

    Parameters
    ----------
    fit : result of `fishlab.integrated`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import numpy as np
    >>> from fishlab.charts.marks import drawn
    >>> from fishlab.studies import reineta
    >>> fit = reineta.synthetic_fit()
    >>> chart = integrated_fit(fit)
    >>> (catch, index, length), (_, fitted, _) = drawn(chart, "circle"), drawn(chart, "line")
    >>> np.allclose([index.y, fitted.y], fit.by_index["index"][["observed", "predicted"]].T)
    True
    >>> first = fit.lengths.iloc[:, 0]
    >>> np.allclose(length.y[0], np.average(first.index, weights=first))
    True
    """
    shares = fit.compositions[["observed", "predicted"]]
    means = (
        shares.mul(shares.index.get_level_values("length"), axis=0)
        .groupby(["source", "time"])
        .sum()
    )
    tables = fit.by_index | {name: means.loc[name] for name in means.index.unique("source")}
    titles = {
        "catch": label("catch", units),
        "index": with_unit(tr("Index"), "cpue", units),
        "survey": tr("Survey"),
        "lengths": with_unit(tr("Mean length"), "length", units),
        "survey_lengths": with_unit(tr("Mean length in the survey"), "length", units),
    }
    panels = []
    for name, table in tables.items():
        base = alt.Chart(table.rename_axis("year").reset_index()).encode(x=time_axis(ticks=4))
        y = alt.Y("predicted:Q", title=titles[name], scale=alt.Scale(zero="lengths" not in name))
        points = base.mark_circle(color=INK, size=30, opacity=1).encode(y="observed:Q")
        line = base.mark_line(color=BLUE, strokeWidth=2).encode(y=y)
        panels.append((line + points).properties(width=230, height=170))
    return finish(alt.concat(*panels, columns=3), tr("Data (points) and fit (line)"))


@typechecked
def length_residuals(fit: IntegratedFit, units: Units = None) -> Chart:
    """Pearson residuals by length and time. Bands of one colour show what the model misses.

    Parameters
    ----------
    fit : result of `fishlab.integrated`
    units : dict, optional
        As for `series`.

    Examples
    --------
    >>> import numpy as np
    >>> from fishlab.charts.marks import drawn
    >>> from fishlab.studies import reineta
    >>> fit = reineta.synthetic_fit()
    >>> [bubbles] = drawn(length_residuals(fit), "circle")
    >>> signed = bubbles["size"].where(bubbles.color == "More than fitted", -bubbles["size"])
    >>> residuals = fit.compositions.loc["lengths", "residual"]
    >>> np.allclose(signed, residuals[list(zip(bubbles.x, bubbles.y))])
    True
    >>> len(bubbles) == sum(residuals.abs() > 0.25)
    True
    """
    signs, panels = {True: tr("More than fitted"), False: tr("Fewer")}, []
    titles = {"lengths": tr("Residuals of the lengths"), "survey_lengths": tr("Survey")}
    for name, table in fit.compositions.groupby("source"):
        size = table["residual"].abs().nlargest(MOST_BUBBLES)
        rows = pd.DataFrame({"size": size, "sign": table["residual"].gt(0).map(signs)})
        rows = rows[rows["size"] > SMALLEST_SHOWN].droplevel("source").reset_index()
        area = min(160, 6000 / rows["time"].nunique())
        chart = alt.Chart(rows, title=titles[str(name)], width=560, height=260).mark_circle(
            opacity=0.7
        )
        panels.append(
            chart.encode(
                x=time_axis("time").scale(zero=False, nice=False, padding=10),
                y=alt.Y("length:Q", title=length_label(units)).scale(zero=False),
                color=alt.Color(
                    "sign:N",
                    title=None,
                    scale=alt.Scale(domain=[*signs.values()], range=[BLUE, RED]),
                ),
                size=alt.Size("size:Q", title=tr("SDs"))
                .scale(domain=[0, 4], range=[0, area], clamp=True)
                .legend(values=[1, 2, 4]),
            )
        )
    return finish(alt.vconcat(*panels))
