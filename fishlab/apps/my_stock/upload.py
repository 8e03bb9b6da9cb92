"""A button that sends files to the kernel."""

from collections.abc import Callable
from itertools import zip_longest
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from fishlab.io.parsing.grid import MAX_BYTES


class Upload(anywidget.AnyWidget):
    """Calls ``receive`` with each file's name and content, which is None if they are too large."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    description = traitlets.Unicode().tag(sync=True)
    feed = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int(MAX_BYTES).tag(sync=True)

    def __init__(self, receive: Callable[[list[dict[str, Any]]], None]) -> None:
        # An ordinary widget takes the label to the browser, for the reason given in `LiveChart`.
        self._label = widgets.Label()
        super().__init__(feed=self._label.model_id)
        traitlets.dlink((self, "description"), (self._label, "value"))

        def unpack(_: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
            files = zip_longest(map(str, message["names"]), map(bytes, buffers))
            receive([{"name": name, "content": content} for name, content in files])

        self.on_msg(unpack)
