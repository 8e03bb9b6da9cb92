"""A panel of labelled inputs that can change language."""

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager, suppress
from html import escape
from itertools import pairwise
from typing import Any

import ipywidgets as widgets

from fishlab.apps.address import parsed, written
from fishlab.apps.help import question_mark
from fishlab.apps.page import styled
from fishlab.language import again, input_error, tr
from fishlab.studies import SETUPS, setup_name

SLIDERS = (widgets.FloatSlider, widgets.FloatLogSlider)


def _place(slider: Any, value: float) -> float:
    """How many steps from the slider's lower end ``value`` lies."""
    position = math.log10(value) if isinstance(slider, widgets.FloatLogSlider) else value
    return float(round((position - slider.min) / slider.step, 6))


def _as_shown(widget: Any, value: Any) -> Any:
    """A browser moves a slider to its nearest step, and does not always tell the kernel."""
    if not isinstance(widget, SLIDERS):
        return value
    position = min(widget.min + round(_place(widget, value)) * widget.step, widget.max)
    position = round(position, 10)
    return float(written(10**position if isinstance(widget, widgets.FloatLogSlider) else position))


def _widen(slider: Any, value: float) -> None:
    """By whole steps, so that the others stay where they were."""
    place = _place(slider, value)
    slider.max = max(slider.max, round(slider.min + math.ceil(place) * slider.step, 10))
    slider.min = min(slider.min, round(slider.min + math.floor(place) * slider.step, 10))


@contextmanager
def unanswered(slider: Any) -> Iterator[None]:
    """Change a slider without the browser sending it back, which could undo a later change."""
    before = slider.continuous_update
    slider.continuous_update = False
    try:
        yield
    finally:
        slider.continuous_update = before


class Controls:
    """Builds inputs one after another. ``controls["name"]`` is an input's present value."""

    def __init__(self, on_change: Callable[[str], None]) -> None:
        self.widgets: dict[str, Any] = {}
        self.order: list[Any] = []
        self.labels: dict[str, str] = {}
        self.helps: dict[str, str] = {}
        self._marks: dict[str, widgets.HTML] = {}
        self._start: dict[str, Any] = {}
        self._on_change = on_change
        self._relabellers: list[Callable[[], None]] = []
        self._quiet = False

    def __getitem__(self, name: str) -> Any:
        return _as_shown(self.widgets[name], self.widgets[name].value)

    def values(self) -> dict[str, Any]:
        return {name: self[name] for name, each in self.widgets.items() if each.has_trait("value")}

    def heading(self, text: str) -> Any:
        heading = styled(widgets.HTML(), "fishlab-heading")
        self.on_language(lambda: setattr(heading, "value", escape(again(text))))
        self.order.append(heading)
        return heading

    def slider(
        self, name: str, label: str, value: float, low: float, high: float, step: float
    ) -> None:
        """Range and step adapt to ``value``, which the browser would otherwise change."""
        while abs(value / step - round(value / step)) > 1e-6 and step > 1e-4:
            step = 10.0 ** math.ceil(math.log10(step) - 1)
        decimals = len(f"{step:f}".rstrip("0").partition(".")[2])
        slider = widgets.FloatSlider(
            value=value,
            min=min(low, value),
            max=max(high, value),
            step=step,
            readout_format=f".{decimals}f",
        )
        self.add(name, label, slider)

    def log_slider(self, name: str, label: str, value: float, low: float, high: float) -> None:
        ends = {"min": math.log10(low), "max": math.log10(high)}
        slider = widgets.FloatLogSlider(
            value=value, step=0.01, readout_format=".0f" if low >= 1 else ".2g", **ends
        )
        slider.value = _as_shown(slider, slider.value)
        self.add(name, label, slider)

    def choice(self, name: str, label: str, options: Mapping[Any, str], value: Any) -> None:
        menu = widgets.Dropdown(options=[(text, key) for key, text in options.items()], value=value)

        def rename() -> None:
            chosen = menu.value
            menu.options = [(str(again(text)), key) for key, text in options.items()]
            menu.value = chosen

        self.on_language(rename)
        self.add(name, label, menu)

    def setup(self, value: str = "corrected") -> None:
        self.choice("setup", tr("Set-up"), {name: setup_name(name) for name in SETUPS}, value)
        self.explain(
            setup=tr(
                "“Report” repeats the source's calculations as they were published. “Corrected” "
                "changes the steps that the lesson questions."
            )
        )

    def checkbox(self, name: str, label: str, value: bool) -> None:
        self.add(name, label, widgets.Checkbox(value=value, indent=False))

    def button(self, name: str, label: str) -> None:
        button = widgets.Button(button_style="primary")
        button.on_click(lambda _: self._on_change(name))
        self.add(name, label, button)

    def add(self, name: str, label: str, widget: Any) -> None:
        self.widgets[name] = styled(widget, f"control-{name}")
        self.labels[name] = label
        self.order.append(widget)
        self.on_language(lambda: self._write(name))
        if widget.has_trait("value"):
            widget.observe(lambda change: self._changed(name, change.old), "value")

    def _changed(self, name: str, old: Any) -> None:
        widget = self.widgets[name]
        only_rounded = isinstance(widget, SLIDERS) and _as_shown(widget, old) == self[name]
        if not (self._quiet or only_rounded):
            self._on_change(name)

    def require_rising(self, *names: str) -> None:
        """Refuse, by their labels, unless each of these inputs is below the next."""
        for lower, upper in pairwise(names):
            if self[lower] >= self[upper]:
                raise input_error(
                    "“{lower}” ({low:g}) must be below “{upper}” ({high:g}). Lower the first, or "
                    "raise the second.",
                    lower=self.labels[lower],
                    low=self[lower],
                    upper=self.labels[upper],
                    high=self[upper],
                )

    def explain(self, **helps: str) -> None:
        """Put a “?” beside each of these inputs. Call it before `order` is laid out."""
        for name, text in helps.items():
            widget, self.helps[name] = self.widgets[name], text
            if name not in self._marks:
                # Every widget slows the first paint, so the marks share their layout and style.
                first = next(iter(self._marks.values()), None)
                looks = {"layout": first.layout, "style": first.style} if first else {}
                mark = self._marks[name] = styled(widgets.HTML(**looks), "fishlab-mark")
                # With the input's own layout, the row hides when the input does.
                row = styled(widgets.Box([widget, mark], layout=widget.layout), "fishlab-row")
                self.order[self.order.index(widget)] = row
            self._write(name)

    def _write(self, name: str) -> None:
        widget, label = self.widgets[name], self.labels[name]
        widget.description = str(again(label))
        widget.tooltip = str(again(self.helps.get(name, label)))
        if name in self._marks:
            self._marks[name].value = question_mark(label, self.helps[name])

    def remember(self, *leave_out: str) -> None:
        """Take the present values as the start, from which `settings` and `restore` count."""
        self._start = {name: v for name, v in self.values().items() if name not in leave_out}

    def settings(self) -> dict[str, str]:
        now = {name: written(self[name]) for name in self._start}
        return {name: text for name, text in now.items() if text != written(self._start[name])}

    def restore(self, settings: Mapping[str, str]) -> list[str]:
        """Quietly go back to the start but for the valid ones of these, and return their names."""
        values = {}
        for name in self._start.keys() & settings.keys():
            with suppress(ValueError):
                values[name] = parsed(self.widgets[name], settings[name])
        self.set(**self._start | values)
        return list(values)

    def set(self, **values: Any) -> None:
        """Move inputs without reacting to each, widening a slider if need be."""
        with self.quiet():
            for name, value in values.items():
                widget = self.widgets[name]
                if not isinstance(widget, SLIDERS):
                    widget.value = value
                elif value != widget.value:
                    with unanswered(widget):
                        _widen(widget, value)
                        widget.value = _as_shown(widget, value)

    def reveal(self, **visible: bool) -> None:
        for name, shown in visible.items():
            self.widgets[name].layout.display = None if shown else "none"

    def on_language(self, relabel: Callable[[], None]) -> None:
        self._relabellers.append(relabel)
        with self.quiet():
            relabel()

    def relabel(self) -> None:
        with self.quiet():
            for relabel in self._relabellers:
                relabel()

    @contextmanager
    def quiet(self) -> Iterator[None]:
        before, self._quiet = self._quiet, True
        try:
            yield
        finally:
            self._quiet = before
