"""Controls on one side, a chart and its numbers on the other."""

import base64
import logging
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field
from html import escape
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import display

from fishlab.apps.controls import Controls
from fishlab.apps.help import Opening, glossary
from fishlab.apps.live_chart import LiveChart
from fishlab.apps.page import page, styled, stylesheet
from fishlab.charts.style import Chart
from fishlab.errors import InputError
from fishlab.io.writing import csv_download
from fishlab.language import again, for_visitors, get_language, tr
from fishlab.results import readable


@dataclass(frozen=True)
class View:
    """What a dashboard shows for one setting of its controls.

    The chart is laid out again only when ``layout`` or the language changes. ``sentence``
    reads the result in plain words, and ``meanings`` explains each indicator by its label.
    """

    data: Mapping[str, pd.DataFrame]
    html: str
    downloads: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    layout: Hashable = None
    sentence: str = ""
    meanings: Mapping[str, str] = field(default_factory=dict)


class _Numbers(widgets.HTML):
    def _repr_mimebundle_(self, **kwargs: Any) -> dict[str, Any]:
        # Exports drop widgets, and fall back on this copy.
        return super()._repr_mimebundle_(**kwargs) | {"text/html": self.value, "text/plain": ""}


class Status(widgets.HTML):
    """The line that says what an app is doing, or what went wrong.

    ``name_of`` gives the label of the input behind an argument that an error names.
    """

    def __init__(self, name_of: Callable[[str], str] = str) -> None:
        super().__init__()
        self.name_of = name_of
        styled(self, "fishlab", "fishlab-status")
        self._complaint = ""

    def busy(self, message: str) -> None:
        self.value = f'<p class="fishlab-note" role="status">{escape(message)}</p>'

    def bar(self, message: str) -> Callable[[float], None]:
        """A callable to pass as ``progress``."""

        def advance(done: float) -> None:
            bar = f'<progress value="{done:.2f}"></progress> {done:.0%}'
            self.value = f'<p role="status">{escape(message)} {bar}</p>'

        advance(0)
        return advance

    @contextmanager
    def guard(self) -> Iterator[None]:
        """Jupyter hides a callback's errors, so they go on the page."""
        self._complaint = ""
        try:
            yield
        except InputError as error:
            self._complaint = error.args[0]
        except Exception as error:
            logging.getLogger("fishlab").exception("The app failed")
            self._complaint = tr(
                "This setting failed unexpectedly ({problem}). Try another.",
                problem=f"{type(error).__name__}: {error}",
            )
        self.relabel()

    def relabel(self) -> None:
        with for_visitors(self.name_of):
            message = escape(again(self._complaint))
        self.value = message and f'<p class="fishlab-error" role="alert">{message}</p>'


class Dashboard:
    """Subclasses add controls, then call `start`; they provide `view` and `chart`.

    Displayed as it is, a dashboard fits in a lesson. `page` makes it a Voila app.
    """

    title: str
    opening: Opening | None = None

    def __init__(self) -> None:
        self.controls = Controls(self.refresh)
        self.live = LiveChart()
        self.status = Status(lambda code: self.controls.labels.get(code, code))
        self.numbers = styled(_Numbers(), "fishlab", "fishlab-numbers")
        self.reading = styled(_Numbers(), "fishlab", "fishlab-reading")
        # Apart from the numbers, so that it stays open while they change.
        self.meanings = styled(_Numbers(), "fishlab", "fishlab-meanings")
        self.watchers: list[Callable[[], None]] = []
        self.links = styled(widgets.HTML(), "fishlab", "fishlab-downloads")
        self._layout: Hashable = ()

    def view(self, changed: str | None) -> View:
        """Run the model. ``changed`` names the control that was just used."""
        raise NotImplementedError

    def chart(self) -> Chart:
        raise NotImplementedError

    def start(self) -> None:
        # Unguarded, so that bad parameters stop a notebook instead of hiding in a widget.
        self._update(None)
        self.controls.remember()

    def refresh(self, changed: str | None = None) -> None:
        """Show the results of the present settings or, if they are refused, none."""
        with self.status.guard():
            try:
                self._update(changed)
            except Exception:
                self._clear()
                # A button may be refused though the settings stand. Its complaint is the one shown.
                if isinstance(self.controls.widgets.get(changed or ""), widgets.Button):
                    with suppress(InputError):
                        self._update(None)
                raise
        for watcher in self.watchers:
            watcher()

    def settings(self) -> dict[str, str]:
        """What the address carries. An app that holds more than its controls adds to it."""
        return self.controls.settings()

    def restore(self, settings: Mapping[str, str]) -> list[str]:
        taken = self.take(settings)
        self.refresh()
        return taken

    def take(self, settings: Mapping[str, str]) -> list[str]:
        """The inverse of `settings`, for untrusted texts. Returns the names of those it used."""
        return self.controls.restore(settings)

    def page(self) -> widgets.VBox:
        return page(self.title, self.panel(), self.change_language, shared=[self])

    def panel(self) -> widgets.VBox:
        side = styled(widgets.VBox([*self.controls.order, self.links]), "fishlab-controls")
        results = [self.status, self.live, self.reading, self.numbers, self.meanings]
        body = styled(widgets.VBox(results), "fishlab-body")
        main = styled(widgets.HBox([side, body]), "fishlab-main", "fishlab-dashboard")
        if not (opening := self.opening):
            return widgets.VBox([main])
        top = styled(widgets.HTML(), "fishlab-opening")
        self.controls.on_language(lambda: setattr(top, "value", opening.html()))
        return widgets.VBox([top, main])

    def change_language(self) -> None:
        self.controls.relabel()
        self.refresh()

    def _ipython_display_(self) -> None:
        inputs = styled(widgets.HBox(self.controls.order), "fishlab-controls", "fishlab-inline")
        # Separate outputs, because a box would hide the chart's picture from exports.
        top = styled(widgets.VBox([stylesheet(), inputs, self.links, self.status]), "fishlab")
        display(top, self.live, self.reading, self.numbers, self.meanings)

    def _clear(self) -> None:
        self.live.show({})
        self.reading.value = self.numbers.value = self.meanings.value = self.links.value = ""

    def _update(self, changed: str | None) -> None:
        with for_visitors(self.status.name_of):
            view = self.view(changed)
        layout = (view.layout, get_language())
        self.live.show(view.data, self.chart if layout != self._layout else None)
        self._layout = layout
        self.reading.value = view.sentence and f"<p>{escape(again(view.sentence))}</p>"
        self.numbers.value = view.html
        self.meanings.value = glossary(view.meanings)
        links = [
            download_link(f"{name}.csv", csv_download(table), "text/csv")
            for name, table in view.downloads.items()
        ]
        self.links.value = f"<b>{tr('Download')}:</b> {' '.join(links)}" if links else ""


class _OpenTab:
    """Lets the address carry which tab is open."""

    def __init__(self, tabs: widgets.Tab) -> None:
        self.tabs = tabs
        self.watchers: list[Callable[[], None]] = []
        tabs.observe(lambda _: [watcher() for watcher in self.watchers], "selected_index")

    def settings(self) -> dict[str, str]:
        return {"tab": str(self.tabs.selected_index + 1)} if self.tabs.selected_index else {}

    def restore(self, settings: Mapping[str, str]) -> list[str]:
        numbers = [str(place + 1) for place in range(len(self.tabs.children))]
        if settings.get("tab") not in numbers:
            return []  # A reset leaves the visitor where they are.
        self.tabs.selected_index = numbers.index(settings["tab"])
        return ["tab"]


def tabbed(title: str, dashboards: Mapping[str, Dashboard]) -> widgets.VBox:
    """One page with a tab for each dashboard."""
    tabs = widgets.Tab([dashboard.panel() for dashboard in dashboards.values()])

    def name_tabs() -> None:
        tabs.titles = [str(again(name)) for name in dashboards]

    def change_language() -> None:
        name_tabs()
        for dashboard in dashboards.values():
            dashboard.change_language()

    name_tabs()
    return page(title, tabs, change_language, shared=[*dashboards.values(), _OpenTab(tabs)])


def led_by(panel: int, chart: Chart) -> Chart:
    """Choose the panel that stays in view on a phone. Otherwise it is the first, number 0."""
    return chart.properties(usermeta={"main": panel})


def download_link(name: str, content: bytes, kind: str, label: str | None = None) -> str:
    address = f"data:{kind};base64,{base64.b64encode(content).decode()}"
    return f'<a download="{escape(name)}" href="{address}">{escape(label or name)}</a>'


def note(text: str) -> str:
    return f'<p class="fishlab-note">{escape(again(text))}</p>'


def numbers_table(table: pd.DataFrame, corner: str = "", bold: str | None = None) -> str:
    """A compact table, several times quicker to write than with pandas."""

    def cell(value: Any) -> str:
        if not isinstance(value, float) or not abs(value) < 10:
            return escape(readable(value))
        return f"{value:.2g}" if 0 < abs(value) < 0.005 else f"{value:.2f}"

    head = "".join(f"<th>{escape(str(name))}</th>" for name in (corner, *table.columns))
    rows = []
    for name, values in zip(table.index, table.to_numpy(dtype=object), strict=True):
        style = ' style="font-weight:700;background:#E3F0F8"' if name == bold else ""
        cells = "".join(f"<td>{cell(value)}</td>" for value in values)
        rows.append(f"<tr{style}><th>{escape(str(name))}</th>{cells}</tr>")
    # On a phone the style sheet turns a wide table on its side, and needs its size for that.
    wide = f' class="fishlab-wide" style="--columns:{table.shape[1] + 1}"' * (table.shape[1] > 4)
    return f"<table{wide}><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
