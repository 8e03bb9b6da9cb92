"""The choice of a method with its boxes, and what they ask to be fitted."""

from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import Any

import ipywidgets as widgets
import pandas as pd

from fishlab.analysis.cards import CARDS, any_of
from fishlab.analysis.methods import allowed_methods, source_of
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import note
from fishlab.apps.my_stock import helps, questions
from fishlab.apps.my_stock.form import Form
from fishlab.apps.my_stock.inputs import Inputs
from fishlab.apps.my_stock.record import Record, Request
from fishlab.apps.page import styled
from fishlab.language import again, tr

Tables = Mapping[str, pd.DataFrame]


class Method:
    """Calls ``on_change`` with the name of the control that was used; ``record`` is the stock's."""

    def __init__(
        self, on_change: Callable[[str], None], record: Callable[[], Record], inputs: Inputs
    ) -> None:
        self.record, self.inputs = record, inputs
        self.controls = add = Controls(on_change)
        add.heading(tr("2. Method and assumptions"))
        add.add("method", tr("Method"), widgets.Dropdown())
        self.form = Form(add)
        end = len(add.order)
        self.questions = questions.Questions(add)
        self.hint = styled(widgets.HTML(), "fishlab-help")
        # The questions lead up to the lengths, whose boxes then follow them.
        asked, add.order[end:] = [*add.order[end:], self.hint], []
        place = self.form.place_of(next(card for card in CARDS.values() if card.gives_known))
        add.order[place:place] = asked
        add.checkbox("together", tr("Fit the series too"), True)
        self.partner = styled(widgets.HTML(), "fishlab-help")
        add.order.append(self.partner)
        add.checkbox("old_record", tr("Keep the workbook's track record"), True)
        add.button("fit", tr("Fit and check"))
        add.explain(**helps.FIT)

    def allowed(self) -> list[str]:
        """Those for the newest table come first."""
        return [name for table in self.record().held.values() for name in allowed_methods(table)]

    def _listener(self) -> str | None:
        """The first that can take what the user knows."""
        return next((name for name in self.allowed() if CARDS[name].takes_known), None)

    def offer(self, afresh: bool = False) -> None:
        menu, chosen = self.controls.widgets["method"], self.controls["method"]
        methods = self.allowed()
        # A table that allows a better method than the last one did should start with it.
        same = methods == [name for _, name in menu.options] and not afresh
        first = (self.controls["knows"] and self._listener()) or next(iter(methods), None)
        with self.controls.quiet(), menu.hold_sync():
            menu.options = [(str(again(CARDS[name].name)), name) for name in methods]
            menu.value = chosen if same else first
        if menu.value != chosen:
            self.fill_saved()

    def fill_saved(self) -> None:
        self.controls.set(**self.record().saved_boxes.get(self.controls["method"], {}))

    def react(self, changed: str) -> None:
        """Fill in the boxes that follow from the one that was used."""
        if changed == "knows" and self.controls["knows"] and (method := self._listener()):
            if method != self.controls["method"]:
                self.controls.set(method=method)
                self.fill_saved()
                self.controls.set(knows=True)
        elif changed == "method":
            self.fill_saved()
        elif "series" in (held := self.record().held):
            self.questions.suggest(changed, held["series"])

    def request(self, method: str) -> Request:
        """What “Fit and check” would run, were this method chosen."""
        card, held, boxes = CARDS[method], self.record().held, self.controls.values()
        if method != self.controls["method"]:
            boxes |= self.record().saved_boxes.get(method, {})
        found = self._plain(method, boxes, held, boxes["together"])
        if card.takes_known and boxes["knows"]:
            found.settings.update(questions.arguments(boxes, found.data))
            if boxes["sample"] and "lengths" in held:
                found = replace(found, sample=self._sample(boxes, held))
        if boxes["old_record"] and self._has_old_record(method, boxes, held):
            found.settings["record_version"] = self.record().saved.record_version
        return found

    def _plain(self, method: str, boxes: dict[str, Any], held: Tables, together: bool) -> Request:
        card, settings = CARDS[method], self.form.settings(method, boxes)
        if card.also in held and together:
            settings[card.also] = held[card.also]
        data = held[card.kind]
        return Request(method, data, self.inputs.handed_on(card, data, settings))

    def _sample(self, boxes: dict[str, Any], held: Tables) -> Request:
        """The lengths are fitted alone, or the series would count twice."""
        found = self._plain(boxes["sample"], boxes, held, together=False)
        if questions.is_undated(found.data):
            label = self.controls.labels["sample_year"]
            return replace(
                found, year=questions.year_in(label, boxes["sample_year"], held["series"])
            )
        return found

    def _has_old_record(self, method: str, boxes: Mapping[str, Any], held: Tables) -> bool:
        """It belongs to the workbook's own series, and knows nothing of the user's answers."""
        saved, card = self.record().saved, CARDS[method]
        same = card.kind == "series" and saved.tables.get("series") is held["series"]
        return same and saved.record_version == 1 and not (card.takes_known and boxes["knows"])

    def write(self, held: Tables) -> None:
        """``held`` is empty while a table may be another stock's."""
        boxes = self.controls.values()
        card = CARDS.get(method := boxes["method"] or "")
        offered = bool(held and self._listener())
        asked = offered and boxes["knows"] and CARDS[method].takes_known
        self.questions.show(offered, asked, held.get("lengths"))
        self.form.show(method, boxes["sample"] if asked and "lengths" in held else "")
        hint = partner = ""
        if asked and "lengths" not in held:
            hint = tr("Do you have lengths? Upload them too, as more data for this stock.")
        elif offered and boxes["knows"] and not asked:
            able = any_of(lambda card: card.takes_known)
            hint = tr("This method cannot use what you know. Choose {methods}.", methods=able)
        if card and card.also in held:
            lengths, series = (source_of(held[kind]) for kind in (card.kind, card.also))
            partner = tr("Lengths: {lengths}. Series: {series}.", lengths=lengths, series=series)
        elif card and card.also:
            partner = tr("Upload a series of catches as well, and both are fitted together.")
        self.hint.value, self.partner.value = (text and note(text) for text in (hint, partner))
        self.controls.reveal(
            together=bool(card and card.also in held),
            old_record=bool(card and held and self._has_old_record(method, boxes, held)),
        )
        self.controls.widgets["fit"].disabled = not (card and held)
