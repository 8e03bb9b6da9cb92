"""The boxes in which users tell what they know of their stock, and the arguments that follow."""

import re
from collections.abc import Mapping
from contextlib import suppress
from typing import Any

import ipywidgets as widgets
import pandas as pd

from fishlab import require
from fishlab.analysis.cards import CARDS
from fishlab.analysis.knowledge import QUESTIONS, around, year_of_the_fall
from fishlab.apps.controls import Controls
from fishlab.apps.my_stock import helps
from fishlab.apps.my_stock.form import as_typed, typed
from fishlab.apps.page import styled
from fishlab.assess.surplus.known import Known
from fishlab.errors import InputError
from fishlab.language import input_error, joined, tr

KINDS = {"year": "number", "value": "number", "range": "pair"}


class Questions:
    """Adds its boxes to ``controls``. An answer's own boxes are shown once it is chosen."""

    def __init__(self, controls: Controls) -> None:
        self.controls, earlier = controls, set(controls.widgets)
        controls.checkbox("knows", tr("Add what I know of the stock"), False)
        for name, question in QUESTIONS.items():
            answers = {code: answer.label for code, answer in question.answers.items()}
            self._ask(name, question.text, {"": tr("No answer")} | answers)
            controls.explain(**{name: question.help})
            for box, label in question.boxes.items():
                controls.add(f"{name}_{box}", label, widgets.Text())
                controls.explain(**{f"{name}_{box}": helps.ANSWER[box]})
        methods = {name: card.name for name, card in CARDS.items() if card.gives_known}
        unused = {"": tr("Do not use them")}
        self._ask("sample", tr("Which method should read your lengths?"), methods | unused)
        controls.add("sample_year", tr("Year of the sample"), widgets.Text())
        controls.explain(**helps.KNOWS)
        self.blank = {name: controls[name] for name in controls.widgets if name not in earlier}

    def _ask(self, name: str, text: str, answers: Mapping[str, str]) -> None:
        self.controls.choice(name, text, answers, next(iter(answers)))
        styled(self.controls.widgets[name], "fishlab-question")

    def suggest(self, changed: str, series: pd.DataFrame) -> None:
        """A new answer or estimate brings its own range, which the user may then change."""
        name, boxes = changed.removesuffix("_value"), self.controls
        if name not in QUESTIONS or not (answer := QUESTIONS[name].answers.get(boxes[name])):
            return
        ends = answer.suggested
        if not ends:
            with suppress(InputError):  # It may be half typed.
                value = typed("", boxes[f"{name}_value"], "number")
                ends = around(value, answer.quantity) if value else None
        boxes.set(**{f"{name}_range": as_typed([float(f"{e:.3g}") for e in ends or ()], "pair")})
        if name == "fell" and not boxes["fell_year"]:
            boxes.set(fell_year=str(year_of_the_fall(series) or ""))

    def show(self, offered: bool, asked: bool, lengths: pd.DataFrame | None) -> None:
        shown = dict.fromkeys(self.blank, asked) | {"knows": offered}
        for name, question in QUESTIONS.items():
            shown |= {f"{name}_{b}": asked and bool(self.controls[name]) for b in question.boxes}
        shown["sample"] &= lengths is not None
        shown["sample_year"] &= bool(self.controls["sample"]) and is_undated(lengths)
        self.controls.reveal(**shown)


def is_undated(lengths: pd.DataFrame | None) -> bool:
    """Whether this is one sample, whose heading does not begin with a year."""
    names = [] if lengths is None else list(map(str, lengths.columns))
    return len(names) == 1 and not re.match(r"\d{4}", names[0])


def year_in(label: str, text: str, series: pd.DataFrame) -> int:
    if (year := typed(label, text, "number")) is None:
        raise input_error("Fill in these boxes: {names}.", names=label)
    return require.whole(label, year, at_least=series["year"].min(), at_most=series["year"].max())


def arguments(boxes: Mapping[str, Any], series: pd.DataFrame) -> dict[str, Any]:
    """What the answers give to `analyse`: the method's arguments, and themselves as ``told``."""
    found, told = dict[str, Any](), dict[str, str]()
    for name, question in QUESTIONS.items():
        if not (answer := question.answers.get(boxes[name])):
            continue
        labels = question.boxes
        given = {box: typed(labels[box], boxes[f"{name}_{box}"], KINDS[box]) for box in labels}
        if lacking := [labels[box] for box in labels if given[box] is None and box != "value"]:
            raise input_error("Fill in these boxes: {names}.", names=joined(lacking, "; "))
        low, high = require.interval(labels["range"], given["range"])
        ends = round(low * question.scale, 12), round(high * question.scale, 12)
        if "year" in labels:
            require.number(labels["range"], low, above=0)
            year = year_in(labels["year"], boxes[f"{name}_year"], series)
            found.setdefault("known", []).append(Known(answer.quantity, year, ends))
        else:
            found[answer.quantity] = ends
        told[name] = boxes[name]
        told |= {f"{name}_{b}": as_typed(v, KINDS[b]) for b, v in given.items() if v is not None}
    return found | {"told": told}


def boxes_of(told: Mapping[str, str]) -> tuple[dict[str, str], list[str]]:
    """A workbook's answers that fit a box, and the names of the others."""
    valid = {name: told[name] for name, q in QUESTIONS.items() if told.get(name) in q.answers}
    own = {f"{name}_{box}" for name in valid for box in QUESTIONS[name].boxes}
    valid |= {name: text for name, text in told.items() if name in own}
    lost = [QUESTIONS[n].text if n in QUESTIONS else n[:30] for n in told if n not in valid]
    return valid, lost
