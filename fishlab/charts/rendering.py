"""Charts as pictures, and a notebook renderer that needs no network."""

import base64
import json
import subprocess
import sys
from collections.abc import Iterator, Sequence
from typing import Any

import altair as alt

from fishlab.io.writing import for_xml

Spec = dict[str, Any]
Bundle = tuple[dict[str, Any], dict[str, Any]]

SCALE = 1.5
_OPTIONS: dict[str, Any] = {"scale": SCALE, "ppi": 72, "allowed_base_urls": []}
_DRAW_AND_EXIT = f"""
import base64, json, sys, vl_convert
for spec in json.load(sys.stdin):
    print(base64.b64encode(vl_convert.vegalite_to_png(spec, **{_OPTIONS})).decode())
"""


def png(spec: Spec) -> str:
    """The picture, in base64."""
    import vl_convert

    return base64.b64encode(vl_convert.vegalite_to_png(_drawable(spec), **_OPTIONS)).decode()


def _drawable(part: Any) -> Any:
    """A character that XML forbids would make the converter abort the whole process."""
    if isinstance(part, dict):
        return {_drawable(key): _drawable(value) for key, value in part.items()}
    if isinstance(part, list):
        return [_drawable(item) for item in part]
    return for_xml(part) if isinstance(part, str) else part


def pngs_apart(specs: Sequence[Spec]) -> list[str]:
    """Pictures drawn in a process of their own.

    The converter keeps over 100 MB for as long as its process lives, and a server has one
    process for each visitor.
    """
    if not specs:
        return []
    command = [sys.executable, "-P", "-c", _DRAW_AND_EXIT]
    try:
        done = subprocess.run(
            command,
            input=json.dumps(_drawable(list(specs))).encode(),
            capture_output=True,
            check=True,
        )
    except (OSError, subprocess.CalledProcessError):
        # Here the same fault, if it is the chart's, comes with its own message.
        return [png(spec) for spec in specs]
    return done.stdout.decode().split()


def shown_width(image: str) -> int:
    return int(int.from_bytes(base64.b64decode(image[:32])[16:20], "big") / SCALE)


def picture_bundle(spec: Spec) -> Bundle:
    """A PNG of the chart, for exports and for viewers that run no scripts."""
    image = png(spec)
    data = {"image/png": image, "text/plain": "<chart>"}
    return data, {"image/png": {"width": shown_width(image)}}


def _addresses(part: Any) -> Iterator[str]:
    """The files and URLs from which a chart loads its data."""
    if isinstance(part, list):
        for item in part:
            yield from _addresses(item)
    elif isinstance(part, dict):
        if isinstance(source := part.get("data"), dict) and "url" in source:
            yield str(source["url"])
        yield from _addresses([v for key, v in part.items() if key not in ("data", "datasets")])


def _render(spec: Spec, **options: Any) -> Any:
    # Only a user's own chart loads anything. One that needs the internet is left to Altair.
    addresses = list(_addresses(spec))
    if any("://" in address for address in addresses):
        with alt.renderers.enable("default", **options):
            return alt.renderers.get()(spec)
    # JupyterLab finds a file beside the notebook; the converter of pictures cannot.
    listed = {"text/plain": f"<chart of {', '.join(addresses)}>"}
    data, metadata = (listed, {}) if addresses else picture_bundle(spec)
    # JupyterLab and Voila bundle a Vega-Lite 5 viewer, so charts use no later feature.
    version_5 = spec | {"$schema": "https://vega.github.io/schema/vega-lite/v5.json"}
    return data | {"application/vnd.vegalite.v5+json": version_5}, metadata


def use_offline_renderer() -> None:
    """Replace Altair's default renderer, which loads its scripts from the internet."""
    alt.renderers.register("fishlab", _render)
    if alt.renderers.active == "default":
        alt.renderers.enable("fishlab")
