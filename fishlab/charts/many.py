"""The Kobe plot of many stocks."""

import altair as alt
import numpy as np
import pandas as pd

from fishlab.advice.many import ManyStocks
from fishlab.charts.status import kobe_zones, status_plane
from fishlab.charts.style import GREY, INK, Chart, finish
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.typechecks import typechecked

# With more stocks than this, the points carry numbers and a key names them.
MOST_NAMED, LONGEST_NAME, KEY_COLUMNS = 10, 26, 3
# In pixels: the plot, and one letter.
SIZE, LETTER = np.array([620, 440]), np.array([7.2, 14])


@typechecked
def kobe_by_stock(result: ManyStocks) -> Chart:
    """Every stock's last year on one Kobe plot, where the track record puts it.

    F/Fmsy is the model's, for the same catch and MSY taken from the record's biomass.

    Parameters
    ----------
    result : result of `fishlab.assess_all`

    Examples
    --------
    >>> import fishlab as fl
    >>> from fishlab.charts.marks import drawn
    >>> result = fl.assess_all(fl.example("reineta/landings"), method=fl.ocom, r=(0.45, 0.92))
    >>> np.allclose(drawn(kobe_by_stock(result), "circle")[-1].x, result.table["record_b_bmsy"])
    True
    """
    table = result.summary().reindex(columns=["record_b_bmsy", "b_bmsy", "f_fmsy"])
    table = table.dropna(subset=["b_bmsy", "f_fmsy"])
    if table.empty:
        raise input_error("No stock has both a B/Bmsy and an F/Fmsy, so there is no Kobe plot.")
    x = table["record_b_bmsy"].fillna(table["b_bmsy"])
    rows = pd.DataFrame({"x": x, "y": table["f_fmsy"] * table["b_bmsy"] / x}).reset_index()
    zones, captions, *_ = status_plane(rows.assign(role="path"), kobe_zones()).layer
    reach = zones.data[["x2", "y2"]].max().to_numpy()
    rows[["x", "y"]] = np.minimum(rows[["x", "y"]], reach)
    half = LONGEST_NAME // 2  # Names that start alike tend to differ at their end.
    names = [n if len(n) <= LONGEST_NAME else f"{n[:half]}…{n[-half:]}" for n in x.index]
    numbered = len(rows) > MOST_NAMED
    rows["label"] = [str(n + 1) for n in rows.index] if numbered else names
    pixels = rows[["x", "y"]].to_numpy() * SIZE / reach
    rows[["x2", "y2"]] = _clear_places(pixels, rows["label"].str.len().to_numpy()) * reach / SIZE
    base = alt.Chart(rows).encode(x="x:Q", y="y:Q", tooltip="stock:N")
    labels = base.encode(x="x2:Q", y="y2:Q", text="label:N")
    layers = [
        base.mark_rule(color=GREY).encode(x2="x2", y2="y2"),
        labels.mark_text(fontSize=12, stroke="white", strokeWidth=4, strokeJoin="round"),
        labels.mark_text(fontSize=12),
        base.mark_circle(color=INK, size=45, opacity=1),
    ]
    plot = alt.layer(zones, captions, *layers, width=SIZE[0], height=SIZE[1])
    title = tr("Kobe plot of the stocks in their last year")
    if table["record_b_bmsy"].notna().any():
        plot.title = alt.Title(
            title,
            subtitle=tr(
                "B/Bmsy by the track record, and F/Fmsy to match. Both are very uncertain."
            ),
        )
    return finish(alt.vconcat(plot, *[_key(names)] * numbered), None if plot.title else title)


def _clear_places(points: Array, letters: Array) -> Array:
    """For each label in turn, the nearest centre at which it covers no point and no other label."""
    angles = np.linspace(0, 2 * np.pi, 16, endpoint=False) + np.pi / 2
    around = np.column_stack([np.cos(angles), np.sin(angles)])
    centres, halves = list(points), [np.array([4, 4])] * len(points)
    for point, count in zip(points, letters, strict=True):
        half = LETTER * [count, 1] / 2 + 1
        tried = np.concatenate([point + around * (half + gap) for gap in range(5, 200, 6)])
        covers = (
            (np.abs(tried[:, None] - centres) < half + np.array(halves)).all(axis=2).sum(axis=1)
        )
        # The zones' own labels run along the top and the bottom.
        outside = (np.abs(tried - SIZE / 2) > SIZE / 2 - half - [0, 24]).any(axis=1)
        centres.append(tried[np.argmin(covers + len(centres) * outside)])
        halves.append(half)
    return np.array(centres[len(points) :])


def _key(names: list[str]) -> Chart:
    column, row = np.divmod(np.arange(len(names)), -(-len(names) // KEY_COLUMNS))
    texts = [f"{number}  {name}" for number, name in enumerate(names, 1)]
    rows = pd.DataFrame({"left": column * SIZE[0] / KEY_COLUMNS, "row": row, "text": texts})
    key = alt.Chart(rows, width=SIZE[0], height=alt.Step(15)).mark_text(align="left", fontSize=12)
    return key.encode(x=alt.X("left:Q", scale=None), y=alt.Y("row:O", axis=None), text="text:N")
