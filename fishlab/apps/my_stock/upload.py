"""A button that sends one file to the kernel."""

from collections.abc import Callable
from pathlib import Path

import anywidget
import traitlets

from fishlab.io.grid import MAX_BYTES


class Upload(anywidget.AnyWidget):
    """Calls ``receive`` with the file's name and content, which is None if it is too large."""

    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    description = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int(MAX_BYTES).tag(sync=True)

    def __init__(self, receive: Callable[[str, bytes | None], None]) -> None:
        super().__init__()
        self.on_msg(
            lambda _, message, buffers: receive(
                str(message["name"]), bytes(buffers[0]) if buffers else None
            )
        )
