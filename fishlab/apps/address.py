"""An app's settings in its address. Anyone can write a link, so nothing in it is trusted."""

import math
from collections.abc import Callable, Mapping, Sequence
from typing import Any, Protocol
from urllib.parse import parse_qsl

import ipywidgets as widgets

from fishlab.language import joined, tr

LONGEST_QUERY, LONGEST_TEXT, MOST_NAMED = 4000, 200, 8
# Joins a list into one value; addresses carry it unescaped.
SEPARATOR = "~"
# Added to links by servers and social networks.
FOREIGN = ("language", "token", "fbclid", "gclid", "utm_")
# A fit may leave a logarithmic slider this many powers of ten beyond its usual range.
LOG_MARGIN = 6


class Shared(Protocol):
    """A part of a page whose settings the address carries."""

    watchers: list[Callable[[], None]]
    """To be called whenever the settings may have changed."""

    def settings(self) -> dict[str, str]:
        """Those that differ from the start."""

    def restore(self, settings: Mapping[str, str]) -> list[str]:
        """Go back to the start, apply the valid ones of these, and return their names."""


def written(value: Any) -> str:
    if isinstance(value, bool | int | float):
        return f"{value:.12g}"
    return "" if value is None else str(value)


def parsed(widget: Any, text: str) -> Any:
    """The value that ``text`` stands for; a ValueError if the input could not hold it."""
    if isinstance(widget, widgets.Dropdown):
        values = [option[1] if isinstance(option, tuple) else option for option in widget.options]
        return values[[written(value) for value in values].index(text)]
    if isinstance(widget, widgets.Checkbox):
        return bool(["0", "1"].index(text))
    if isinstance(widget.value, str):
        if len(text) > LONGEST_TEXT or not text.isprintable():
            raise ValueError(text)
        return text
    low, high = getattr(widget, "min", -1e12), getattr(widget, "max", 1e12)
    if isinstance(widget, widgets.FloatLogSlider):
        low, high = 10 ** (low - LOG_MARGIN), 10 ** (high + LOG_MARGIN)
    number = type(widget.value)(text)
    whole = isinstance(widget, widgets.FloatSlider) and widget.step >= 1
    if not low <= number <= high or (whole and number != math.floor(number)):
        raise ValueError(text)
    return number


def follow(query: str, parts: Sequence[Shared]) -> str:
    """Give the parts the settings in ``query``. Returns a complaint about any that none took."""
    if len(query) > LONGEST_QUERY:
        return tr("This link is too long to hold an app's settings, so they were not used.")
    pairs = parse_qsl(query.removeprefix("?"), keep_blank_values=True)
    asked = {name: text for name, text in pairs if not name.startswith(FOREIGN)}
    taken = {name for part in parts if asked for name in part.restore(asked)}
    refused = [
        f"{name[:20]} = {text[:20]}"
        for name, text in pairs
        if name in asked and (name not in taken or text != asked[name])
    ]
    if not refused:
        return ""
    return tr(
        "These settings in the link are unknown, repeated or out of range, and were not used: "
        "{settings}.",
        settings=joined(refused[:MOST_NAMED] + ["…"] * (len(refused) > MOST_NAMED), "; "),
    )
