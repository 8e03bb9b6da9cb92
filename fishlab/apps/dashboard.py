"""Controls on one side, a chart and its numbers on the other."""

import base64
import logging
from collections.abc import Callable, Hashable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from html import escape
from typing import Any

import ipywidgets as widgets
import pandas as pd
from IPython.display import display

from fishlab.apps.controls import Controls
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

    The chart is laid out again only when ``layout`` or the language changes.
    """

    data: Mapping[str, pd.DataFrame]
    html: str
    downloads: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    layout: Hashable = None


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

    def __init__(self) -> None:
        self.controls = Controls(self.refresh)
        self.live = LiveChart()
        self.status = Status(lambda code: self.controls.labels.get(code, code))
        self.numbers = styled(_Numbers(), "fishlab", "fishlab-numbers")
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

    def refresh(self, changed: str | None = None) -> None:
        with self.status.guard():
            self._update(changed)

    def page(self) -> widgets.VBox:
        return page(self.title, self.panel(), self.change_language)

    def panel(self) -> widgets.HBox:
        side = styled(widgets.VBox([*self.controls.order, self.links]), "fishlab-controls")
        body = styled(widgets.VBox([self.status, self.live, self.numbers]), "fishlab-body")
        return styled(widgets.HBox([side, body]), "fishlab-main")

    def change_language(self) -> None:
        self.controls.relabel()
        self.refresh()

    def _ipython_display_(self) -> None:
        inputs = styled(widgets.HBox(self.controls.order), "fishlab-controls", "fishlab-inline")
        # Separate outputs, because a box would hide the chart's picture from exports.
        top = styled(widgets.VBox([stylesheet(), inputs, self.links, self.status]), "fishlab")
        display(top, self.live, self.numbers)

    def _update(self, changed: str | None) -> None:
        with for_visitors(self.status.name_of):
            view = self.view(changed)
        layout = (view.layout, get_language())
        self.live.show(view.data, self.chart() if layout != self._layout else None)
        self._layout = layout
        self.numbers.value = view.html
        links = [
            download_link(f"{name}.csv", csv_download(table), "text/csv")
            for name, table in view.downloads.items()
        ]
        self.links.value = f"<b>{tr('Download')}:</b> {' '.join(links)}" if links else ""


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
    return page(title, tabs, change_language)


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
    return f"<table><thead><tr>{head}</tr></thead><tbody>{''.join(rows)}</tbody></table>"
