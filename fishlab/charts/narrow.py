"""A chart laid out again for a phone, with its letters at their usual size."""

from textwrap import wrap
from typing import Any

from fishlab.charts.rendering import Spec

# The width of a panel, and of one whose rows are named; the letters in a line of a title.
WIDTH, BESIDE_NAMES, LETTERS = 280, 190, 42
_WRAPPED = r"split(trim(replace(datum.label, regexp('(.{1,22})( |$)', 'g'), '$1\n')), '\n')"


def narrowed(spec: Spec) -> Spec:
    """One panel under another, with titles and names on several lines and legends in a column."""
    found: Spec = _stacked(spec)
    config = found.get("config", {})
    changes = {
        "view": {"continuousWidth": WIDTH},
        "legend": {"direction": "vertical", "orient": "bottom"},
        "axisYDiscrete": {"labelExpr": _WRAPPED, "labelBaseline": "middle"},
    }
    return found | {"config": config | {k: config.get(k, {}) | v for k, v in changes.items()}}


def _stacked(part: Any, role: str = "") -> Any:
    if role in ("data", "datasets", "config", "transform"):
        return part
    if role in ("title", "subtitle") and isinstance(part, str) and len(part) > LETTERS:
        return wrap(part, LETTERS)
    if isinstance(part, list):
        return [_stacked(each) for each in part]
    if not isinstance(part, dict):
        return part
    found = {name: _stacked(v, role if name == "text" else name) for name, v in part.items()}
    if "hconcat" in found:
        found["vconcat"] = found.pop("hconcat")
    if found.get("facet", {}).keys() == {"column"}:
        header = {"title": None, "labelFontWeight": "bold"}
        found |= {"facet": found["facet"]["column"] | {"header": header}, "columns": 1}
    if role == "y" and found.get("type") == "nominal":  # Side by side, panels share their names.
        found["axis"] = (found.get("axis") or {}) | {"labels": True}
    if "columns" in found:
        found["columns"] = 1
    if role != "mark" and isinstance(found.get("width"), int | float):
        found["width"] = BESIDE_NAMES if _names_its_rows(found) else WIDTH
    return found


def _names_its_rows(panel: Spec) -> bool:
    layers = panel.get("layer", [])
    own = panel.get("encoding", {}).get("y", {}).get("type") == "nominal"
    return own or any(map(_names_its_rows, layers))
