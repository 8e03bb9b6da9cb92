"""The frame that every app shares: title, opening, language switch, address and style."""

import os
from collections.abc import Callable, Sequence
from html import escape
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

import anywidget
import ipywidgets as widgets
import traitlets

from fishlab.apps.address import Shared, follow
from fishlab.apps.help import Opening
from fishlab.language import (
    LANGUAGE_VARIABLE,
    LANGUAGES,
    again,
    get_language,
    in_language,
    set_language,
    tr,
)
from fishlab.prepared import finish_starting

WATCH_SCRIPT = Path(__file__).with_name("connection.js").read_text(encoding="utf-8")
# Matches once the kernel has answered, the address is written and every live chart is drawn.
AT_REST = "html[data-app=idle]:not(:has(.fishlab-chart:not([aria-busy=false])))"


def stylesheet() -> widgets.HTML:
    css = (Path(__file__).parent / "style.css").read_text(encoding="utf-8")
    return widgets.HTML(f"<style>{css}</style>", layout={"display": "none"})


def styled(widget: Any, *classes: str) -> Any:
    for name in classes:
        widget.add_class(name)
    return widget


def notices() -> dict[str, dict[str, str]]:
    """What a page says when it cannot reach its kernel, and so must hold in every language."""
    texts = {
        "stopped": tr(
            "This page has stopped: it was left idle, or the app was closed. Reload it to go on "
            "with the same settings."
        ),
        "lost": tr(
            "There is no connection to the app. The page will go on by itself when it returns. "
            "If it does not, check the Wi-Fi or ask whoever runs the app, then reload: your "
            "settings are kept."
        ),
        "slow": tr("The app is taking long to open. Wait a little, or reload the page."),
        "uploads": tr("After a reload, upload your files again."),
        "reload": tr("Reload"),
    }
    said = {}
    for language in LANGUAGES:
        with in_language(language):
            said[language] = {name: str(again(text)) for name, text in texts.items()}
    return said


class _Tab(anywidget.AnyWidget):
    _esm = WATCH_SCRIPT + Path(__file__).with_suffix(".js").read_text(encoding="utf-8")
    language = traitlets.Unicode().tag(sync=True)
    # Unless the server was given a language.
    follows_browser = traitlets.Bool(LANGUAGE_VARIABLE not in os.environ).tag(sync=True)
    title = traitlets.Unicode().tag(sync=True)
    query = traitlets.Unicode().tag(sync=True)
    feed = traitlets.Unicode().tag(sync=True)
    notices = traitlets.Dict().tag(sync=True)


def page(
    title: str,
    content: Any,
    on_language: Callable[[], None],
    opening: Opening | None = None,
    shared: Sequence[Shared] = (),
) -> widgets.VBox:
    """A whole page. Each visitor has a kernel of their own, so the language is theirs alone.

    The address carries the settings of the parts in ``shared``, and a button resets them.
    """
    # An ordinary widget takes the address to the browser, for the reason given in `LiveChart`.
    address = widgets.Label()
    heading, tab = widgets.HTML(), _Tab(feed=address.model_id, notices=notices())
    top, refusal = styled(widgets.HTML(), "fishlab-opening"), widgets.HTML()
    reset, complaint = styled(widgets.Button(), "fishlab-reset"), ""
    switch = widgets.ToggleButtons(
        options=[(name, code) for code, name in LANGUAGES.items()],
        value=get_language(),
        tooltips=list(LANGUAGES.values()),
        tooltip="Language / Idioma",
    )

    def write_frame() -> None:
        home = f'<a href="index.ipynb?language={get_language()}">fishlab</a>'
        heading.value = f"<h1>{home}{escape(again(title))}</h1>"
        tab.title, tab.language = f"fishlab: {again(title)}", get_language()
        top.value = opening.html() if opening else ""
        reset.description = str(tr("Reset"))
        reset.tooltip = str(tr("Go back to the first settings. To share yours, copy the address."))
        message = escape(again(complaint))
        refusal.value = message and f'<p class="fishlab-error" role="alert">{message}</p>'

    def write_address() -> None:
        settings = {name: text for part in shared for name, text in part.settings().items()}
        address.value = urlencode({"language": get_language()} | settings)

    def change(event: Any) -> None:
        if event.new in LANGUAGES and event.new != get_language():
            set_language(event.new)
            switch.value = event.new
            write_frame()
            on_language()
            write_address()

    def arrive(event: Any) -> None:
        nonlocal complaint
        complaint = follow(event.new, shared)
        write_frame()
        write_address()

    def start_again(_: Any) -> None:
        nonlocal complaint
        complaint = ""
        for part in shared:
            part.restore({})
        write_frame()
        write_address()

    write_frame()
    switch.observe(change, "value")
    tab.observe(change, "language")
    if shared:
        tab.observe(arrive, "query")
        reset.on_click(start_again)
    for part in shared:
        part.watchers.append(write_address)
    header = styled(widgets.HBox([heading, *[reset] * bool(shared), switch]), "fishlab-header")
    finish_starting()
    parts = [stylesheet(), header, refusal, *[top] * bool(opening), content, tab]
    return styled(widgets.VBox(parts), "fishlab", "fishlab-page")
