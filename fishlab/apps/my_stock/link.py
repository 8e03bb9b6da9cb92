"""What the page's address carries: the example, the method and the boxes, but no upload."""

from collections.abc import Callable, Mapping
from contextlib import suppress
from typing import Any

from fishlab.analysis.cards import example_boxes
from fishlab.apps.address import parsed, written
from fishlab.apps.controls import Controls
from fishlab.apps.my_stock.source import EXAMPLES, Source


class Link:
    """Calls ``on_change("stock")`` once it has moved the boxes of these ``panels``."""

    def __init__(
        self, source: Source, panels: list[Controls], on_change: Callable[[str], None]
    ) -> None:
        self.source, self.on_change = source, on_change
        self.watchers: list[Callable[[], None]] = []
        self.panels = {name: panel for panel in panels for name in panel.values()}
        self.blank = {name: panel[name] for name, panel in self.panels.items()}

    def _start(self) -> dict[str, Any]:
        """An example brings its own settings, and a table its first method."""
        methods = (name for _, name in self.panels["method"].widgets["method"].options)
        example = example_boxes(self.source.example)
        return self.blank | example | {"method": next(methods, None)}

    def settings(self) -> dict[str, str]:
        now = {name: panel[name] for name, panel in self.panels.items()}
        moved = {name: now[name] for name, value in self._start().items() if now[name] != value}
        example = self.source.example
        return ({"example": example} if example else {}) | {n: written(v) for n, v in moved.items()}

    def restore(self, settings: Mapping[str, str]) -> list[str]:
        example = settings["example"] if settings.get("example") in EXAMPLES else ""
        self.on_change("cancel")
        if example != self.source.example:
            self.source.choose(example)
        values = {}
        for name in self.panels.keys() & settings.keys():
            with suppress(ValueError):
                values[name] = parsed(self.panels[name].widgets[name], settings[name])
        for name, value in (self._start() | values).items():
            self.panels[name].set(**{name: value})
        self.on_change("stock")
        return [*values, *["example"] * bool(example)]
