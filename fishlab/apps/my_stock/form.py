"""The inputs that the methods' cards ask for."""

from collections.abc import Mapping
from typing import Any

import ipywidgets as widgets

from fishlab.analysis.card import Card, Field
from fishlab.analysis.cards import CARDS
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import note
from fishlab.apps.my_stock import helps
from fishlab.apps.page import styled
from fishlab.io.parsing.numbers import typed_numbers
from fishlab.language import again, input_error, joined, tr

COUNTS = {"number": 1, "pair": 2}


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
        controls.explain(
            **{name: text for name, text in helps.FIELDS.items() if name in self.fields}
        )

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

    def show(self, method: str | None) -> None:
        card = CARDS.get(method or "")
        wanted = [field.name for field in _wanted(card, self._boxes())] if card else []
        self.help.value = note(card.help) if card else ""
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
