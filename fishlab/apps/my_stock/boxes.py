"""From a method's arguments back to the boxes of its form."""

import re
from collections.abc import Mapping
from inspect import signature
from typing import Any

from fishlab.analysis.card import Card, Field
from fishlab.apps.my_stock.form import COUNTS, arguments_of

LARGEST = 1e300


def boxes_for(card: Card, given: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """What to put in each box, and the arguments that these boxes would not repeat.

    The arguments may be anything that an uploaded file held.
    """
    usual = {name: p.default for name, p in signature(card.function).parameters.items()}

    def lost(boxes: dict[str, Any]) -> list[str]:
        repeated, wanted = arguments_of(card, boxes)[0], usual | dict(given)
        # Without a seed, or with a range of r, the form's own choice changes nothing.
        idle = {card.also} | {"seed", "resilience"} - given.keys()
        return [
            name
            for name in {**given, **repeated}
            if name not in idle
            and (name not in usual or _plain(wanted[name]) != _plain(_or(repeated, usual, name)))
        ]

    # The form insists on some numbers for which the method has a default.
    boxes = {f.name: _box(f, given if f.hint else usual | dict(given)) for f in card.fields}
    # A menu may stand for an argument of another name, so each of its choices is tried.
    for menu in (field for field in card.fields if field.kind == "menu"):
        trials = [boxes | {menu.name: choice} for choice in (menu.hint, *menu.options)]
        boxes = min(trials, key=lambda trial: len(lost(trial)))
    return boxes, lost(boxes)


def _or(repeated: Mapping[str, Any], usual: Mapping[str, Any], name: str) -> Any:
    return usual[name] if repeated.get(name) is None else repeated[name]


def _plain(value: Any) -> Any:
    """A file has lists for tuples, and a method may list a value that it was given alone."""
    if not isinstance(value, list | tuple):
        return value
    return value[0] if len(value) == 1 else list(value)


def _box(field: Field, given: Mapping[str, Any]) -> Any:
    if field.kind == "menu":
        return field.hint
    if field.kind == "tick":
        meaning = field.options or {field.name: True}
        return all(given.get(name) == value for name, value in meaning.items())
    value = given.get(field.argument or field.name)
    numbers: list[Any] = value if isinstance(value, list) else [value]
    valid = all(type(number) in (int, float) and abs(number) < LARGEST for number in numbers)
    if not valid or len(numbers) != COUNTS.get(field.kind, len(numbers)):
        return ""
    # With exactly three decimals, the form would ask whether they were thousands.
    texts = [re.sub(r"(\.\d{3})$", r"\g<1>0", repr(number)) for number in numbers]
    is_range = field.kind == "pair" and 0 <= numbers[0] < numbers[1]
    return (" - " if is_range else "; ").join(texts)
