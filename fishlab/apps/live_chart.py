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
import pandas as pd
import platformdirs
import traitlets

from fishlab.charts.style import Chart, picture_bundle


def in_voila() -> bool:
    return "VOILA_REQUEST_URL" in os.environ or "VOILA_PREHEAT" in os.environ


@cache
def javascript() -> str:
    """The widget's code with Vega inside. Bundling takes seconds, so the result is kept on disk."""
    source = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    digest = sha256((version("vl-convert-python") + source).encode()).hexdigest()[:16]
    path = platformdirs.user_cache_path("fishlab") / f"live-chart-{digest}.js"
    with suppress(OSError):
        return path.read_text(encoding="utf-8")

    import vl_convert

    bundle = vl_convert.javascript_bundle(source)
    # A read-only home only costs time. The rename keeps other kernels from reading half a file.
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        with tempfile.NamedTemporaryFile(dir=path.parent, delete=False) as draft:
            draft.write(bundle.encode())
        Path(draft.name).replace(path)
    return bundle


class LiveChart(anywidget.AnyWidget):
    """Shows a chart built on ``alt.NamedData``. Each instance carries Vega, so make few."""

    spec = traitlets.Unicode('{"data": {"values": []}, "mark": "point"}').tag(sync=True)
    data = traitlets.Unicode("{}").tag(sync=True)

    def __init__(self) -> None:
        self._esm = javascript()
        super().__init__()

    def show(self, tables: Mapping[str, pd.DataFrame], chart: Chart | None = None) -> None:
        """Replace the named data and, if ``chart`` is given, the layout too."""
        rows = (
            f"{json.dumps(name)}:{table.to_json(orient='records', double_precision=8)}"
            for name, table in tables.items()
        )
        with self.hold_sync():
            if chart is not None:
                self.spec = json.dumps(chart.to_dict(validate=False))
            self.data = "{" + ",".join(rows) + "}"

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
