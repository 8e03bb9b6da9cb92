"""The numbers that a chart draws, read back from its Vega-Lite specification."""

from collections.abc import Iterator

import pandas as pd

from fishlab.charts.rendering import Spec
from fishlab.charts.style import Chart


def drawn(chart: Chart, mark: str) -> list[pd.DataFrame]:
    """A table for each layer that draws with this mark, in the order of the panels.

    It has a row for each datum, and a column for each channel: ``x``, ``y``, ``y2``, ``color``…

    Examples
    --------
    >>> import altair as alt
    >>> table = pd.DataFrame({"year": [2020, 2021, 2022], "catch": [5, 8, 6], "port": list("ABA")})
    >>> bars = alt.Chart(table).mark_bar().encode(x="year", y="catch", y2=alt.datum(0))
    >>> drawn(bars.transform_filter(alt.FieldEqualPredicate(field="port", equal="A")), "bar")[0]
          x  y  y2
    0  2020  5   0
    1  2022  6   0
    """
    spec = chart.to_dict(validate=False)

    def layers(view: Spec, rows: pd.DataFrame, channels: Spec) -> Iterator[pd.DataFrame]:
        if "data" in view:
            rows = pd.DataFrame(spec["datasets"][view["data"]["name"]])
        for test in (step["filter"] for step in view.get("transform", []) if "filter" in step):
            rows = rows[rows[test["field"]] == test["equal"]].reset_index(drop=True)
        if facet := view.get("facet"):
            channels = channels | {"facet": facet.get("column", facet)}
        channels = channels | view.get("encoding", {})
        if view.get("mark", {}).get("type") == mark:
            fields = {name: rows[c["field"]] for name, c in channels.items() if "field" in c}
            constants = {name: c["datum"] for name, c in channels.items() if "datum" in c}
            yield pd.DataFrame(fields | constants, rows.index)
        for kind in ("layer", "concat", "hconcat", "vconcat"):
            for part in view.get(kind, []):
                yield from layers(part, rows, channels)
        if "spec" in view:
            yield from layers(view["spec"], rows, channels)

    return list(layers(spec, pd.DataFrame(), {}))
