"""The frame that every app shares: title, language switch and style."""

import os
from collections.abc import Callable
from html import escape
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import traitlets

from fishlab.language import LANGUAGE_VARIABLE, LANGUAGES, again, get_language, set_language, tr

IDLE_VARIABLE = "FISHLAB_IDLE_SECONDS"


def stylesheet() -> widgets.HTML:
    css = (Path(__file__).parent / "style.css").read_text(encoding="utf-8")
    return widgets.HTML(f"<style>{css}</style>", layout={"display": "none"})


def styled(widget: Any, *classes: str) -> Any:
    for name in classes:
        widget.add_class(name)
    return widget


class _Tab(anywidget.AnyWidget):
    _esm = Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    language = traitlets.Unicode().tag(sync=True)
    # Unless the server was given a language.
    follows_browser = traitlets.Bool(LANGUAGE_VARIABLE not in os.environ).tag(sync=True)
    title = traitlets.Unicode().tag(sync=True)
    expired = traitlets.Unicode().tag(sync=True)
    idle_seconds = traitlets.Int(int(os.environ.get(IDLE_VARIABLE, 0))).tag(sync=True)


def page(title: str, content: Any, on_language: Callable[[], None]) -> widgets.VBox:
    """A whole page. Each visitor has a kernel of their own, so the language is theirs alone."""
    heading, tab = widgets.HTML(), _Tab()
    switch = widgets.ToggleButtons(
        options=[(name, code) for code, name in LANGUAGES.items()], value=get_language()
    )

    def write_title() -> None:
        home = f'<a href="index.ipynb?language={get_language()}">fishlab</a>'
        heading.value = f"<h1>{home}{escape(again(title))}</h1>"
        tab.title, tab.language = f"fishlab: {again(title)}", get_language()
        tab.expired = str(tr("This page was left idle and has stopped. Reload it to go on."))

    def change(event: Any) -> None:
        if event.new in LANGUAGES and event.new != get_language():
            set_language(event.new)
            switch.value = event.new
            write_title()
            on_language()

    write_title()
    switch.observe(change, "value")
    tab.observe(change, "language")
    header = styled(widgets.HBox([heading, switch]), "fishlab-header")
    return styled(widgets.VBox([stylesheet(), header, content, tab]), "fishlab")
