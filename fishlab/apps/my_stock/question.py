"""The question that a new table raises: is it this stock's, or another's?"""

from collections.abc import Callable
from html import escape
from pathlib import Path

import ipywidgets as widgets

from fishlab.apps.controls import Controls
from fishlab.apps.page import styled
from fishlab.language import tr


class WhichStock:
    """Calls ``on_answer`` with "same", "another" or "cancel"."""

    def __init__(self, on_answer: Callable[[str], None]) -> None:
        self.controls = add = Controls(on_answer)
        add.button("same", tr("More data for this stock"))
        add.button("another", tr("Another stock"))
        add.button("cancel", tr("Cancel"))
        add.widgets["cancel"].button_style = ""
        self.text = widgets.HTML()
        css = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
        sheet = widgets.HTML(f"<style>{css}</style>", layout={"display": "none"})
        self.panel = styled(widgets.Box([self.text, *add.order, sheet]), "fishlab-which")

    def ask(self, new: str, stock: str) -> None:
        question = tr(
            "{new}: is this more data for “{stock}”, or another stock?", new=new, stock=stock
        )
        effects = tr(
            "More data keeps the name and settings, and replaces any table of the same kind. "
            "Another stock starts clean: to download the present results first, cancel."
        )
        self._show(f"<b>{escape(question)}</b><br>{escape(effects)}", choice=True)

    def offer_way_back(self, new: str, stock: str) -> None:
        text = tr(
            "{new} has not been read yet. Cancel to go back to “{stock}” as it was.",
            new=new,
            stock=stock,
        )
        self._show(escape(text), choice=False)

    def hide(self) -> None:
        self.panel.layout.display, self.text.value = "none", ""

    def _show(self, html: str, choice: bool) -> None:
        self.controls.reveal(same=choice, another=choice)
        self.panel.layout.display, self.text.value = None, f'<p role="status">{html}</p>'
