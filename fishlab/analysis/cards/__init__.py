"""Each method's card, by name. For each kind of table, the one to try first stands first.

Every module or folder here lists its own ``CARDS``. A folder may keep its Spanish in ``es/``.
"""

from collections.abc import Callable
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules
from typing import Any

from fishlab.analysis.card import Card
from fishlab.language import add_catalogues, joined, tr

FIRST = ("series", "lengths", "season")
CARDS: dict[str, Card] = {}


def discover() -> None:
    for name in dict.fromkeys([*FIRST, *(found.name for found in iter_modules(__path__))]):
        module = import_module(f"{__name__}.{name}")
        CARDS.update({card.function.__name__: card for card in module.CARDS})
        for folder in getattr(module, "__path__", ()):
            add_catalogues(Path(folder))


def any_of(able: Callable[[Card], bool]) -> str:
    """The methods that are ``able``, as a sentence names them."""
    *others, last = (card.in_prose or card.name for card in CARDS.values() if able(card))
    return tr("{others} or {last}", others=joined(others), last=last) if others else last


def example_boxes(example: str) -> dict[str, Any]:
    """What the cards put in the form for a bundled table."""
    suited = (card.examples.get(example, {}) for card in CARDS.values())
    return {name: value for boxes in suited for name, value in boxes.items()}


discover()
