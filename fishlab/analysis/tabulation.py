"""Paragraphs and tables as the app and the report show them."""

from html import escape

import pandas as pd

from fishlab.language import again, tr
from fishlab.results import readable

MOST_ROWS = 300


def paragraph(*sentences: str, kind: str = "") -> str:
    """``kind`` is its class."""
    text = escape(" ".join(again(each) for each in sentences if each))
    return text and (f'<p class="{kind}">{text}</p>' if kind else f"<p>{text}</p>")


def caption_html(caption: str) -> str:
    """It stands above a table, and a report numbers it."""
    return f'<p class="caption"><b>{escape(again(caption))}</b></p>' if caption else ""


def table_html(
    table: pd.DataFrame, caption: str = "", *, index: bool = True, prose: bool = False
) -> str:
    """Cells are set to the right, as numbers, unless they hold ``prose``."""
    html = table.rename_axis(index=[None] * table.index.nlevels, columns=None).to_html(
        index=index, float_format=readable, na_rep="–", border=0, max_rows=MOST_ROWS
    )
    return caption_html(caption) + (html if prose else f'<div class="output">{html}</div>')


def settings_html(table: pd.DataFrame, caption: str) -> str:
    names = [tr("Setting"), tr("Value"), tr("Note")][: table.shape[1] + 1]
    return table_html(table.reset_index().set_axis(names, axis=1), caption, index=False, prose=True)
