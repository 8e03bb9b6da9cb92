"""From what a workbook held to the boxes of the page."""

from dataclasses import replace
from typing import Any

import pandas as pd

from fishlab.advice.result import Plan
from fishlab.analysis.cards import CARDS
from fishlab.analysis.methods import allowed_methods
from fishlab.analysis.provenance import DAMAGE
from fishlab.analysis.saved import Saved
from fishlab.analysis.wording import card_namer
from fishlab.apps.my_stock import questions
from fishlab.apps.my_stock.form import boxes_for
from fishlab.apps.my_stock.inputs import Inputs
from fishlab.apps.my_stock.method import Method
from fishlab.apps.my_stock.planning import Planning
from fishlab.apps.my_stock.record import Record, Request
from fishlab.apps.my_stock.stock import Stock
from fishlab.errors import InputError, attempt
from fishlab.io.account import kind_of
from fishlab.language import input_error, joined, tr

MOST_NAMED = 12
Boxes = dict[str, Any]


def restore(
    saved: Saved, record: Record, stock: Stock, method: Method, planning: Planning
) -> list[str]:
    """For a record that holds the workbook's tables. Returns the names of all that is left out.

    The steps from samples to inputs are run again. Nothing is fitted until the user asks.
    """
    record.saved, record.strategy, record.made = saved, None, None
    typed = {name: text for name, text in stock.texts().items() if text}
    texts = typed | saved.stock | ({"name": typed["name"]} if "name" in typed else {})
    lost = [name[:30] for name in stock.fill(texts)]
    record.latest |= saved.provenance.records
    stock.label(record.tables.values())
    lost += _repeat_steps(saved, record, method.inputs)
    method.offer()
    boxes, others = _boxes_by_method(saved, method.questions.blank, method.inputs.texts())
    lost += others
    record.saved_boxes |= boxes
    for name in boxes:
        method.controls.set(method=name)
    method.fill_saved()
    requests = {name: attempt(method.request, name) for name in boxes}
    record.last_year = {
        n: _as_saved(r, saved) for n, r in requests.items() if isinstance(r, Request)
    }
    plan = attempt(Plan.from_json, saved.plan) if saved.plan else None
    record.saved_plan = plan if isinstance(plan, Plan) else None
    lost += [joined([tr("The plan"), plan.args[0]], ": ")] if isinstance(plan, InputError) else []
    lost += planning.restore(saved.objectives, record.saved_plan)
    return lost


def _repeat_steps(saved: Saved, record: Record, inputs: Inputs) -> list[str]:
    """Returns what could not be repeated."""
    lost, choices, tables = [], saved.provenance.choices, record.tables
    # The options that stay on the page come last.
    for kind in sorted(choices, key=lambda kind: tables.get(kind) is inputs.newest()):
        try:
            inputs.repeat(tables[kind], choices[kind])
            # Rows that were typed into the series must not give way to the logbook's index.
            if not (kind == "trips" and "series" in saved.provenance.edited):
                record.add_estimation(inputs.estimate())
        except DAMAGE:
            lost.append(tr("From samples to inputs"))
    inputs.offer()
    return lost


def _as_saved(request: Request, saved: Saved) -> Request:
    """Without the rows that were typed into the workbook since."""
    if "year" not in request.data or not saved.last_year:
        return request
    return replace(request, data=request.data[request.data["year"] <= saved.last_year])


def is_later(table: pd.DataFrame, saved: Saved) -> bool:
    """Whether it has years or samples that the workbook's table of its kind lacks."""
    if (own := saved.tables.get(kind := kind_of(table))) is None:
        return False
    if kind == "series":
        return bool(
            table["year"][table["catch"].notna()].max() > own["year"][own["catch"].notna()].max()
        )
    return kind == "lengths" and not set(table.columns) <= set(own.columns)


def _boxes_by_method(
    saved: Saved, unanswered: Boxes, estimates: dict[str, str]
) -> tuple[dict[str, Boxes], list[str]]:
    """The boxes that repeat each fit, and the names of all that they leave out.

    A box that held one of the ``estimates`` gets it again, and with it that estimate's error.
    """
    found, lost = {}, [name[:30] for name in saved.unknown]

    def boxes_of(method: str, given: dict[str, Any]) -> Boxes | None:
        card = CARDS[method]
        if method not in allowed_methods(saved.tables[card.kind]):
            lost.append(card.name)
            return None
        boxes, others = boxes_for(card, given)
        lost.extend(joined([card.name, card_namer(card)(name[:30])], " · ") for name in others)
        supplied = estimates.keys() & saved.provenance.supplied.get(method, ())
        own = {field.name: field.argument or field.name for field in card.fields}
        return boxes | {box: estimates[name] for box, name in own.items() if name in supplied}

    for method, given in saved.settings.items():
        if (boxes := boxes_of(method, given)) is None:
            continue
        card = CARDS[method]
        found[method] = boxes | ({"together": card.also in given} if card.also else {})
        if card.takes_known:
            answers, others = questions.boxes_of(saved.told)
            lost += others
            for name, own in saved.sample.items():
                if (sample := boxes_of(name, own)) is not None:
                    answers = sample | answers | {"sample": name}
            unused = {"sample": ""} if "lengths" in saved.tables and answers else {}
            found[method] = unanswered | unused | answers | {"knows": bool(answers)} | found[method]
    return found, lost


def complain_of(lost: list[str]) -> None:
    if lost:
        raise input_error(
            "These settings of the workbook are invalid or have no box here, so a new fit "
            "may differ. The rest were restored. Left out: {names}.",
            names=joined(lost[:MOST_NAMED] + ["…"] * (len(lost) > MOST_NAMED), "; "),
        )
