"""The Kobe plot."""

import altair as alt
import numpy as np
import pandas as pd

from fishlab.assess.surplus.ocom.result import (
    COLLAPSED,
    OVEREXPLOITED,
    UNDEREXPLOITED,
    phase_names,
)
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.charts.style import BLUE, GREEN, INK, ORANGE, RED, SKY, YELLOW, Chart, finish, in_words
from fishlab.language import tr
from fishlab.mse.loop.result import Simulation, Window
from fishlab.numerics import Array
from fishlab.quantities import (
    label,
)
from fishlab.typechecks import typechecked

Zone = tuple[float, float, float, float, str, str]
"""Left, right, bottom, top, colour and label."""

CLOUD, FARTHEST = 300, 8


def kobe_zones() -> list[Zone]:
    return [
        (0, 1, 1, np.inf, RED, tr("Overfished, overfishing")),
        (1, np.inf, 1, np.inf, ORANGE, tr("Overfishing")),
        (0, 1, 0, 1, YELLOW, tr("Overfished")),
        (1, np.inf, 0, 1, GREEN, tr("Healthy")),
    ]


def status_plane(
    rows: pd.DataFrame, zones: list[Zone], label_size: int = 12, lower_labels: float = 0
) -> Chart:
    """Points (``x`` = B/Bmsy, ``y`` = F/Fmsy) over coloured zones.

    The column ``role`` says how a row is drawn: as part of a "cloud", along a "path", or as a
    "mark" with its ``label``. Points beyond the axes sit on their edge.
    """
    cloud = rows["role"] == "cloud"

    def reach(axis: str) -> float:
        far = np.nanmax([rows[axis][~cloud].max(), rows[axis][cloud].quantile(0.98), 1.8])
        return float(min(1.1 * far, FARTHEST))

    right, top = reach("x"), reach("y")
    x = alt.X("x:Q", title=label("b_bmsy"), scale=alt.Scale(domain=[0, right], nice=False))
    y = alt.Y("y:Q", title=label("f_fmsy"), scale=alt.Scale(domain=[0, top], nice=False))
    x, y = x.axis(grid=False, tickCount=5), y.axis(grid=False, tickCount=5)
    areas = pd.DataFrame(zones, columns=["x", "x2", "y", "y2", "colour", "label"])
    areas = areas.assign(x2=areas["x2"].clip(upper=right), y2=areas["y2"].clip(upper=top))
    # Labels hug the outer edge of their zone, away from the target where points gather.
    captions = areas.assign(
        x=(areas["x"] + areas["x2"]) / 2,
        y=np.where(areas["y"] > 0, 0.965 * top, lower_labels or 0.035 * top),
    )
    points = alt.Chart(rows.assign(x=rows["x"].clip(0, right), y=rows["y"].clip(0, top)))
    points = points.encode(x=x, y=y)

    def drawn(role: str) -> Chart:
        return points.transform_filter(alt.FieldEqualPredicate(field="role", equal=role))

    return alt.layer(
        alt.Chart(areas)
        .mark_rect(opacity=0.3)
        .encode(x=x, x2="x2", y=y, y2="y2", color=alt.Color("colour:N", scale=None)),
        alt.Chart(captions)
        .mark_text(color=INK, fontSize=label_size, lineBreak=", ", opacity=0.8 if label_size else 0)
        .encode(x=x, y=y, text="label:N"),
        drawn("cloud").mark_circle(color=BLUE, size=16, opacity=0.35),
        drawn("path")
        .mark_line(color=INK, strokeWidth=1.2, point={"color": INK, "size": 22})
        .encode(order="order:Q", tooltip=["label:N"]),
        drawn("mark").mark_point(color=INK, fill="white", size=90, opacity=1),
        drawn("mark")
        .mark_text(dx=9, dy=-10, align="left", fontWeight="bold", fontSize=13)
        .encode(text="label:N"),
    )


def path_rows(x: pd.Series, y: pd.Series) -> pd.DataFrame:
    """A stock's track through the years of the index, with both ends marked."""
    track = {"x": x, "y": y, "label": x.index.astype(str), "order": range(len(x))}
    path = pd.DataFrame(track).assign(role="path")
    return pd.concat([path, path.iloc[[0, -1]].assign(role="mark")], ignore_index=True)


@typechecked
def kobe(fit: StockFit) -> Chart:
    """The track record's range of B/Bmsy, above the model's path and draws of its last year.

    Parameters
    ----------
    fit : result of `fishlab.production`, `fishlab.bsm`, `fishlab.cmsy` or `fishlab.ocom`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.cmsy(fl.example("pulpo/iquique"), "high", seed=1)
    >>> chart = kobe(fit)
    >>> [path], [cloud] = drawn(chart, "line"), drawn(chart, "circle")
    >>> np.allclose(path[["x", "y"]], fit.trajectory[["b_bmsy", "f_fmsy"]])
    True
    >>> inside = cloud[(cloud.x < cloud.x.max()) & (cloud.y < cloud.y.max())]  # Not on an edge.
    >>> draws = fit.final_status()
    >>> set(zip(inside.x, inside.y)) <= set(zip(draws["b_bmsy"], draws["f_fmsy"]))
    True
    """
    rows = path_rows(fit.trajectory["b_bmsy"], fit.trajectory["f_fmsy"])
    last = fit.final_status()
    cloud = last.iloc[:: max(1, len(last) // (2 * CLOUD))].set_axis(["x", "y"], axis=1)
    rows, year = pd.concat([rows, cloud.assign(role="cloud")]), fit.trajectory.index[-1]
    title = tr("Kobe plot; blue points are draws for {year}", year=year)
    if (record := fit.track_record()) is None:
        return finish(status_plane(rows, kobe_zones()).properties(width=440, height=340), title)
    ends = record.quantile([0.025, 0.25, 0.5, 0.75, 0.975]).clip(max=FARTHEST)
    # A row that is not drawn, but which the axis must reach.
    rows = pd.concat([rows, pd.DataFrame({"x": ends[-1:], "role": "reach"})])
    chart = status_plane(rows, kobe_zones()) + _record_range(ends, year)
    subtitle = [
        tr("Bar: where a full assessment would put B/Bmsy (median, 50% and 95%)."),
        tr("Line and blue points: the model's own path, and its draws for {year}.", year=year),
    ]
    heading = alt.Title(tr("Kobe plot: {verdict}", verdict=record.verdict()), subtitle=subtitle)
    return finish(chart.properties(width=440, height=340, title=heading))


def _record_range(ends: Array, year: int) -> Chart:
    """Five quantiles as a bar above the plane, whose ends run down through it."""
    row = pd.DataFrame([ends], columns=["lower", "low", "median", "high", "upper"])
    base, above = alt.Chart(row), alt.value(-13)
    words = tr(
        "Track record for {year}: {lower:.2f} to {upper:.2f}",
        year=year,
        lower=ends[0],
        upper=ends[-1],
    )
    return alt.layer(
        alt.Chart(pd.DataFrame({"x": ends[[0, -1]]}))
        .mark_rule(color=INK, strokeDash=[3, 4], opacity=0.6)
        .encode(x="x:Q", y=above, y2=alt.value("height")),
        base.mark_rule(color=INK, strokeWidth=3).encode(x="lower:Q", x2="upper", y=above),
        base.mark_rule(color=INK, strokeWidth=11).encode(x="low:Q", x2="high", y=above),
        base.mark_tick(color="white", thickness=3, size=11, opacity=1).encode(
            x="median:Q", y=above
        ),
        base.mark_text(text=words, align="left", fontSize=13, fontWeight="bold", dy=-16).encode(
            x=alt.value(0), y=above
        ),
    )


@typechecked
def phase_diagram(fit: StockFit) -> Chart:
    """A stock's path through the zones of Chile's fisheries law.

    Parameters
    ----------
    fit : result of `fishlab.production`, `fishlab.bsm`, `fishlab.cmsy` or `fishlab.ocom`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> fit = fl.ocom(fl.example("reineta/landings"), r=(0.45, 0.92), seed=1)
    >>> chart = phase_diagram(fit)
    >>> np.allclose(drawn(chart, "line")[0][["x", "y"]], fit.trajectory[["b_bmsy", "f_fmsy"]])
    True
    >>> drawn(chart, "rect")[0].query("y == 0").x.tolist()  # The B/Bmsy at which each phase starts.
    [0.0, 0.5, 0.9, 1.25]
    """
    edges = [0, COLLAPSED, OVEREXPLOITED, UNDEREXPLOITED, np.inf]
    lower = zip(edges, edges[1:], [RED, YELLOW, GREEN, SKY], phase_names(), strict=False)
    zones: list[Zone] = [(left, right, 0, 1, colour, name) for left, right, colour, name in lower]
    zones += [
        (0, COLLAPSED, 1, np.inf, RED, ""),
        (COLLAPSED, np.inf, 1, np.inf, ORANGE, tr("Overfishing")),
    ]
    chart = status_plane(
        path_rows(fit.trajectory["b_bmsy"], fit.trajectory["f_fmsy"]), zones, lower_labels=0.93
    )
    return finish(chart.properties(width=620, height=320), tr("Phase diagram"))


@typechecked
@in_words
def kobe_by_rule(simulation: Simulation, window: Window = None) -> Chart:
    """Where each rule leaves the stock: replicates' means over ``window``, and the median's path.

    Parameters
    ----------
    simulation : fishlab.mse.Simulation
    window : int or (first, last), optional
        The years; by default, all that are managed.

    Examples
    --------
    >>> from fishlab import mse
    >>> from fishlab.charts.marks import drawn
    >>> stock = mse.BiomassModel(r=0.8, k=100, biomass=30, process_sd=0.2)
    >>> rules = {"low": lambda _: mse.Advice("f", 0.2), "high": lambda _: mse.Advice("f", 0.6)}
    >>> run = mse.simulate(stock, rules, years=10, replicates=20, seed=1)
    >>> low, high = drawn(kobe_by_rule(run, int(run.times[-1])), "circle")
    >>> np.allclose([low.x, high.x], run["b_bmsy"][:, :, -1])
    True
    >>> np.allclose(low.y, run["f_fmsy"][0, :, -1])
    True
    """
    steps = simulation.steps(window)
    since = slice(simulation.history - 1, steps.stop)
    panels = []
    for rule, x, y in zip(
        simulation.rules, simulation["b_bmsy"], simulation["f_fmsy"], strict=True
    ):
        cloud = {"x": x[:CLOUD, steps].mean(axis=1), "y": y[:CLOUD, steps].mean(axis=1)}
        years = np.floor(simulation.times[since]).astype(int)
        medians = [
            pd.Series(np.nanmedian(v[:, since], axis=0)).groupby(years).mean() for v in (x, y)
        ]
        rows = pd.concat([path_rows(*medians), pd.DataFrame(cloud).assign(role="cloud")])
        panels.append(rows.assign(rule=rule, label=rows["label"].where(rows["role"] == "path", "")))
    everything = pd.concat(panels, ignore_index=True)
    plane = status_plane(everything, kobe_zones(), label_size=0)
    charts = []
    for rule in simulation.rules:
        layers = [*plane.layer[:2]]
        mine = alt.FieldEqualPredicate(field="rule", equal=rule)
        layers += [layer.transform_filter(mine) for layer in plane.layer[2:]]
        charts.append(alt.layer(*layers, title=rule, width=170, height=170))
    first, last = np.floor(simulation.times[steps][[0, -1]]).astype(int)
    span = str(first) if first == last else f"{first}–{last}"
    title = tr("Replicates in {years} (blue) and the path of the median", years=span)
    return finish(alt.concat(*charts, columns=4), title)
