"""What lessons use to show computed prose and tables."""

import base64
from collections.abc import Mapping
from dataclasses import dataclass
from html import escape
from typing import Any

import pandas as pd
from IPython.display import HTML, Markdown, display

from fishlab.apps.dashboard import download_link
from fishlab.io.writing import csv_download, csv_text
from fishlab.language import again
from fishlab.language.headings import headed, lesson_labels
from fishlab.results import readable

TABLE_TYPE = "text/csv"
FILE_TYPE = "application/vnd.fishlab.file+json"


def say(markdown: str) -> None:
    """Show a paragraph whose numbers were computed."""
    display(Markdown(markdown))


def quoted(text: Any) -> str:
    """A user's text as Markdown that shows it literally."""
    return "`" + " ".join(str(again(text)).replace("`", "'").split()) + "`"


def table_html(
    table: pd.DataFrame, max_rows: int | None = None, decimals: int | None = None
) -> str:
    number = readable if decimals is None else f"{{:.{decimals}f}}".format
    return headed(table).to_html(float_format=number, na_rep="–", border=0, max_rows=max_rows)


@dataclass(frozen=True)
class NamedTable:
    csv: str
    name: str
    html: str

    def _repr_mimebundle_(self, **_: Any) -> tuple[dict[str, Any], dict[str, Any]]:
        data = {TABLE_TYPE: self.csv, "text/html": self.html}
        return data | {"text/plain": f"<table {self.name}>"}, {TABLE_TYPE: {"name": self.name}}


def table(
    frame: pd.DataFrame,
    name: str,
    *,
    title: str = "",
    headings: Mapping[Any, str] | str | None = None,
    view: pd.DataFrame | str | None = None,
    rows: int = 40,
    decimals: int | None = None,
) -> None:
    """Show a table that ``fishlab run`` will also save as ``name``.csv.

    On the page, ``title`` stands above it and ``headings`` rename its rows, columns and axes.
    A lesson's name as ``headings`` takes that lesson's own. ``view`` is another layout of it for
    the page, as a DataFrame or trusted HTML.
    """
    if isinstance(headings, str):
        headings = lesson_labels(headings)
    shown = frame if view is None else view
    if headings and not isinstance(shown, str):
        renamed = {"index": dict(headings), "columns": dict(headings)}
        shown = shown.rename(**renamed).rename_axis(**renamed)
    html = shown if isinstance(shown, str) else table_html(shown, rows, decimals)
    html = f"<p><b>{escape(title)}</b></p>{html}" if title else html
    csv = csv_text(frame)
    link = download_link(f"{name}.csv", csv_download(frame), TABLE_TYPE)
    display(NamedTable(csv, name, f'{html}<p style="font-size:85%;margin:2px 0">{link}</p>'))


def numbers(values: Mapping[str, Any], decimals: int | None = None) -> None:
    """Show a few numbers, each beside its label."""
    number = readable if decimals is None else f"{{:.{decimals}f}}".format
    shown = {
        again(label): number(value) if isinstance(value, float) else again(value)
        for label, value in values.items()
    }
    display(HTML(pd.Series(shown, dtype=object).to_frame().to_html(header=False, border=0)))


def attach(name: str, content: bytes) -> None:
    """Offer a file as a link. ``fishlab run`` saves it instead."""
    link = download_link(name, content, "application/octet-stream")
    file = {"name": name, "content": base64.b64encode(content).decode()}
    display({FILE_TYPE: file, "text/html": link, "text/plain": name}, raw=True)
