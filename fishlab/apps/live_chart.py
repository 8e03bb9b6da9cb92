"""A chart that follows a slider: it is laid out once, and then only its data travel."""

import json
import os
import tempfile
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from hashlib import sha256
from importlib.metadata import version
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import pandas as pd
import platformdirs
import traitlets

from fishlab.charts.rendering import picture_bundle
from fishlab.charts.style import Chart
from fishlab.language import get_language
from fishlab.prepared import once

SCRIPT_VARIABLE = "FISHLAB_CHART_SCRIPT"
# The import is awaited in `render`, which has no time limit, unlike the loading of this module.
_FETCHING = """
const chart = import(new URL(%s, location.href).href);
export default { render: async (context) => (await chart).default.render(context) };
"""


def in_voila() -> bool:
    return "VOILA_REQUEST_URL" in os.environ or "VOILA_PREHEAT" in os.environ


def _sealed(code: bytes) -> bytes:
    """With its checksum in a last line, since a power cut or a full disk can leave half a file."""
    return code + b"\n// " + sha256(code).hexdigest().encode()


@cache
def javascript() -> str:
    """The widget's code with Vega inside. Bundling takes seconds, so the result is kept on disk."""
    source = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    digest = sha256((version("vl-convert-python") + source).encode()).hexdigest()[:16]
    path = platformdirs.user_cache_path("fishlab") / f"live-chart-{digest}.js"
    with suppress(OSError):
        kept = path.read_bytes()
        if kept == _sealed(code := kept.rpartition(b"\n")[0]):
            return code.decode()

    import vl_convert

    bundle = vl_convert.javascript_bundle(source)
    # A read-only home only costs time. The rename keeps other kernels from reading half a file.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            draft.write(_sealed(bundle.encode()))
        Path(draft.name).replace(path)
    return bundle


def _spec(chart: Chart) -> str:
    return json.dumps(chart.to_dict(validate=False))


class LiveChart(anywidget.AnyWidget):
    """Shows a chart built on ``alt.NamedData``.

    The app server offers Vega as a file that browsers keep. Elsewhere each instance carries it,
    so make few.
    """

    feeds: traitlets.List[str] = traitlets.List(traitlets.Unicode()).tag(sync=True)

    def __init__(self) -> None:
        served = os.environ.get(SCRIPT_VARIABLE)
        self._esm = _FETCHING % json.dumps(served) if served else javascript()
        self.spec, self.data = '{"data": {"values": []}, "mark": "point"}', "{}"
        # anywidget ignores all later messages if its script took over 2 s to load, as it can on a
        # slow laptop. So updates travel in two ordinary widgets that are never displayed.
        self._spec_feed, self._data_feed = widgets.Label(self.spec), widgets.Label("[0, {}]")
        self._layouts = 0
        super().__init__(feeds=[self._spec_feed.model_id, self._data_feed.model_id])
        self.add_class("fishlab-chart")

    def show(self, tables: Mapping[str, pd.DataFrame], chart: Chart | None = None) -> None:
        """Replace the named data and, if ``chart`` is given, the layout too. No data hide it.

        ``chart`` may be a function that builds it, which a room's kernels call once between them.
        """
        rows = (
            f"{json.dumps(name)}:{table.to_json(orient='records', double_precision=8)}"
            for name, table in tables.items()
        )
        data = "{" + ",".join(rows) + "}"
        if callable(chart):
            spec = once(lambda: _spec(chart()), chart.__qualname__, get_language(), data)
        else:
            spec = "" if chart is None else _spec(chart)
        if spec:
            self.spec = self._spec_feed.value = spec
            self._layouts += 1
        self.data = data
        # The count makes a new layout draw even when its data are the same.
        self._data_feed.value = f"[{self._layouts},{self.data}]"

    def __repr__(self) -> str:
        return "<live chart>"

    def _repr_mimebundle_(self, **kwargs: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data, metadata = super()._repr_mimebundle_(**kwargs) or ({}, {})
        if in_voila():
            return data, metadata
        spec = json.loads(self.spec)
        spec["datasets"] = spec.get("datasets", {}) | json.loads(self.data)
        picture, details = picture_bundle(spec)
        return picture | data, details | metadata
