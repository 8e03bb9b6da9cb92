"""The boxes that the methods' cards ask for: from them to a method's arguments, and back."""

import re
from collections.abc import Mapping
from inspect import signature
from typing import Any

import ipywidgets as widgets

from fishlab.analysis.card import Card, Field
from fishlab.analysis.cards import CARDS
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import note
from fishlab.apps.page import styled
from fishlab.io.parsing.numbers import typed_numbers
from fishlab.language import again, input_error, joined, tr

COUNTS = {"number": 1, "pair": 2}
LARGEST = 1e300


class Form:
    def __init__(self, controls: Controls) -> None:
        self.controls = controls
        self.help = styled(widgets.HTML(), "fishlab-help")
        controls.order.append(self.help)
        self.fields = {field.name: field for card in CARDS.values() for field in card.fields}
        # Menus first, ticks last, and the seed after the other boxes.
        for field in sorted(
            self.fields.values(),
            key=lambda f: (f.kind != "menu", f.kind == "tick", f.name == "seed"),
        ):
            self._add(field)
        helps = {f.name: card.helps[f.name] for card in CARDS.values() for f in card.fields}
        controls.explain(**helps)

    def _add(self, field: Field) -> None:
        if field.kind == "menu":
            self.controls.choice(field.name, field.label, field.options, field.hint)
        elif field.kind == "tick":
            self.controls.checkbox(field.name, field.label, False)
        else:
            box, hint = widgets.Text(), field.hint or tr("required")
            self.controls.add(field.name, field.label, box)
            self.controls.on_language(lambda: setattr(box, "placeholder", str(again(hint))))

    def _boxes(self) -> dict[str, Any]:
        return {name: self.controls[name] for name in self.fields}

    def place_of(self, card: Card) -> int:
        """That of its first box, in the panel's order."""
        box, rows = self.controls.widgets[card.fields[0].name], self.controls.order
        return next(i for i, row in enumerate(rows) if box in getattr(row, "children", ()))

    def show(self, method: str, beside: str = "") -> None:
        """The boxes of a method, and of another that is fitted for it."""
        cards = [CARDS[name] for name in (method, beside) if name]
        wanted = [field.name for card in cards for field in _wanted(card, self._boxes())]
        self.help.value = note(cards[0].help) if cards else ""
        self.controls.reveal(**{name: name in wanted for name in self.fields})

    def fill(self, **texts: str | bool) -> None:
        """Empty the boxes and ticks, but for these."""
        kinds = {name: field.kind for name, field in self.fields.items() if field.kind != "menu"}
        empty = {name: False if kind == "tick" else "" for name, kind in kinds.items()}
        self.controls.set(**empty | texts)

    def withdraw(self, before: Mapping[str, str], now: Mapping[str, str]) -> None:
        """Empty the boxes that still hold an estimate which no step gives any more."""
        gone = before.items() - now.items()
        self.controls.set(**{n: "" for n, text in self._boxes().items() if (n, text) in gone})

    def settings(self, method: str, boxes: Mapping[str, Any] | None = None) -> dict[str, Any]:
        """The keyword arguments of `analyse`, from these boxes or else those on the page."""
        found, lacking = arguments_of(CARDS[method], boxes or self._boxes())
        if lacking:
            raise input_error("Fill in these boxes: {names}.", names=joined(lacking, "; "))
        return found


def _wanted(card: Card, boxes: Mapping[str, Any]) -> list[Field]:
    filled = {f.name for f in card.fields if str(boxes[f.name] or "").strip()}
    return [field for field in card.fields if field.unless not in filled]


def arguments_of(card: Card, boxes: Mapping[str, Any]) -> tuple[dict[str, Any], list[str]]:
    """What these boxes stand for, and the labels of the required ones that are empty."""
    found, lacking = dict[str, Any](), []
    for field in _wanted(card, boxes):
        value = boxes[field.name]
        if field.kind == "tick":
            found |= (field.options or {field.name: True}) if value else {}
        elif field.kind == "menu" or (value := typed(field.label, value, field.kind)) is not None:
            found[field.argument or field.name] = value
        elif not field.hint:
            lacking.append(field.label)
    return card.settings(found), lacking


def typed(label: str, text: str, kind: str) -> Any:
    """The number, pair or list in a box, or None if it is empty."""
    numbers = typed_numbers(label, text)
    if not numbers or kind == "list":
        return numbers or None
    if len(numbers) != COUNTS[kind]:
        raise input_error(
            "{name} takes {wanted} number(s), not {found}.",
            name=label,
            wanted=COUNTS[kind],
            found=len(numbers),
        )
    return tuple(numbers) if kind == "pair" else numbers[0]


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
    return as_typed(numbers, field.kind)


def as_typed(value: Any, kind: str) -> str:
    """The inverse of `typed`."""
    numbers = value if isinstance(value, list | tuple) else [value]
    # With exactly three decimals, the form would ask whether they were thousands.
    texts = [
        re.sub(r"(\.\d{3})$", r"\g<1>0", repr(number).removesuffix(".0")) for number in numbers
    ]
    is_range = kind == "pair" and len(numbers) == 2 and 0 <= numbers[0] < numbers[1]
    return (" - " if is_range else "; ").join(texts)
