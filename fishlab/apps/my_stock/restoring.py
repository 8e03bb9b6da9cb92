"""From what a workbook held to the boxes of the page."""

from typing import Any

from fishlab.analysis.cards import CARDS
from fishlab.analysis.methods import allowed_methods
from fishlab.analysis.saved import Saved
from fishlab.analysis.wording import card_namer
from fishlab.apps.my_stock import questions
from fishlab.apps.my_stock.form import boxes_for
from fishlab.language import input_error, joined

MOST_NAMED = 12
Boxes = dict[str, Any]


def boxes_by_method(saved: Saved, unanswered: Boxes) -> tuple[dict[str, Boxes], list[str]]:
    """The boxes that repeat each fit, and the names of all that they leave out."""
    found, lost = {}, [name[:30] for name in saved.unknown]

    def boxes_of(method: str, given: dict[str, Any]) -> Boxes | None:
        card = CARDS[method]
        if method not in allowed_methods(saved.tables[card.kind]):
            lost.append(card.name)
            return None
        boxes, others = boxes_for(card, given)
        lost.extend(joined([card.name, card_namer(card)(name[:30])], " · ") for name in others)
        return boxes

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
