"""The page that joins the table, the form, the results and the downloads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets
import pandas as pd

from fishlab.analysis.card import Card
from fishlab.analysis.cards import CARDS, example_boxes
from fishlab.analysis.methods import Analysis, source_of
from fishlab.analysis.wording import card_namer
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import Status, note
from fishlab.apps.my_stock import helps, saved_rule
from fishlab.apps.my_stock.inputs import Inputs
from fishlab.apps.my_stock.link import Link
from fishlab.apps.my_stock.method import Method
from fishlab.apps.my_stock.planning import Planning
from fishlab.apps.my_stock.record import Record
from fishlab.apps.my_stock.restoring import complain_of, is_later, restore
from fishlab.apps.my_stock.results import Results
from fishlab.apps.my_stock.source import Source
from fishlab.apps.my_stock.stock import Stock, WhichStock
from fishlab.apps.my_stock.strategy import StrategyApp
from fishlab.apps.page import page, styled
from fishlab.errors import attempt
from fishlab.language import again, joined, tr
from fishlab.language.headings import heading


class MyStockApp:
    """*Assess my stock*: one visitor's table and fits, none of which is written to disk.

    An action changes the `Record` or a box; `_write` then derives the whole page from them.
    """

    def __init__(self) -> None:
        self.record = Record()
        # The boxes as they stood when a table arrived that is not yet in the record.
        self._set_aside: dict[str, Any] | None = None
        # Whether that table awaits an answer, and whether it was said to be more data.
        self._asking = self._adding = False

        self.status = Status(heading)
        self.source = Source(self._changed)
        self.which = WhichStock(self._changed)
        self.stock = Stock(self._changed)
        self.inputs = Inputs(self._changed, lambda: self.record)
        self.method = Method(self._changed, lambda: self.record, self.inputs)
        self.controls, self.form = self.method.controls, self.method.form
        self.partner = self.method.partner
        self.results = results = Results()
        self.parts, self.tabs, self.links = results.parts, results.tabs, results.links
        self.meanings, self._drawings = results.meanings, results.drawings
        self.planning = Planning(self._changed, lambda: self.record, self.status)
        side = [*self.source.widgets(), *self.stock.controls.order, self.inputs.panel]
        # The links stand at the foot of whichever tab is open.
        self._feet = [widgets.Box(), widgets.Box()]
        assessment = _columns(
            [*side, *self.controls.order, self._feet[0]],
            [self.status, self.source.questions, self.meanings, self.tabs],
        )
        advice = _columns(
            [*self.planning.controls.order, self._feet[1]], [self.status, self.planning.text]
        )
        self.stage = widgets.VBox()  # For a rule that an older workbook holds.
        self._tabs = [widgets.VBox([self.which.panel, assessment]), advice, self.stage]
        self.steps = widgets.Tab(self._tabs[:2])
        self.steps.observe(lambda _: self._changed("tab"), "selected_index")
        self.link = Link(self.source, [self.controls, self.stock.controls], self._changed)
        self.source.upload.observe(self._draw_for_a_phone, "narrow")
        self._blank = self._boxes()
        self._write()

    def page(self) -> widgets.VBox:
        return page(
            tr("Assess my stock"), self.steps, self._change_language, helps.OPENING, [self.link]
        )

    @property
    def shown(self) -> Record:
        """Nothing of the last stock is shown beside a table that may be another's."""
        return self.record if self._set_aside is None else Record()

    @property
    def held(self) -> dict[str, pd.DataFrame]:
        return self.shown.held

    @property
    def data(self) -> pd.DataFrame | None:
        return next(iter(self.held.values()), None)

    @property
    def analyses(self) -> dict[str, Analysis]:
        """The fits that the data and settings on the page would repeat."""
        return {
            method: analysis
            for method, (request, analysis) in self.shown.fits.items()
            if request == attempt(self.method.request, method)
        }

    @property
    def strategy(self) -> StrategyApp | None:
        return self.record.strategy

    def _changed(self, name: str) -> None:
        works: dict[str, Callable[[], None]] = {
            "file": partial(self._arrive, ask=True),
            "selection": partial(self._arrive, ask=not self._adding),
            "reading": partial(self._arrive, ask=False),
            "same": self._same_stock,
            "another": self._another_stock,
            "cancel": self._cancel,
            "link": self._follow_link,
            "estimate": self._estimate,
            "fit": self._fit,
            "plan": lambda: self.planning.make(self.analyses),
            "objectives": lambda: None,
            "stock": self.stock.check,
        }
        self.method.react(name)
        if name in works:
            with self.status.guard():
                try:
                    works[name]()
                finally:
                    self._write()
        else:
            self._write()
            self.status.relabel()
        for watcher in self.link.watchers:
            watcher()

    def _panels(self) -> list[Controls]:
        return [self.stock.controls, self.controls]

    def _boxes(self) -> dict[str, Any]:
        boxes = self.stock.controls.values() | self.controls.values()
        return {name: value for name, value in boxes.items() if name != "method"}

    def _fill(self, boxes: dict[str, Any]) -> None:
        for panel in self._panels():
            panel.set(**{name: value for name, value in boxes.items() if name in panel.widgets})

    def _arrive(self, ask: bool) -> None:
        self.results.open("data")
        if self.record.tables:
            self._set_aside = self._set_aside or self._boxes()
            self._asking |= ask
        if not self._asking:
            self._read()

    def _same_stock(self) -> None:
        if self._asking:
            self._asking, self._adding = False, True
            self._read()

    def _another_stock(self) -> None:
        if self._asking and (before := self._set_aside):
            # What was typed since the table arrived was meant for it.
            typed = {name: value for name, value in self._boxes().items() if value != before[name]}
            self._start_clean()
            self._fill(typed)
            self._read()

    def _cancel(self) -> None:
        if self._set_aside:
            self._fill(self._set_aside)
            self.source.go_back()
            self._set_aside, self._asking, self._adding = None, False, False

    def _follow_link(self) -> None:
        self._start_clean()
        if self.source.given is not None:
            self._read()

    def _start_clean(self) -> None:
        self.record = Record()
        self._set_aside, self._asking, self._adding = None, False, False
        self._fill(self._blank)
        self.inputs.clear()
        self.planning.restore({}, None)
        self.results.open("data")
        self.results.forget_drawings()
        self.method.offer(afresh=True)

    def _read(self) -> None:
        """The record changes only once the whole file has been read."""
        self.status.busy(tr("Working…"))  # The last file's error must not stand beside this one.
        self.links.value = ""
        saved = self.source.saved()
        new, held = self.source.tables(), self.record.tables.values()
        tables = list(saved.tables.values()) if saved else new
        example, first = self.source.main["example"], not held
        if first and (saved or example):
            self._fill(self._blank)
        elif first:  # A reloaded page keeps its boxes, but these may be of another stock.
            self._fill(self.method.questions.blank)
        estimates = self.inputs.texts()
        self.record.take(tables, read_again=not self._adding)
        self._set_aside, self._adding = None, False
        self.source.keep()
        self.form.withdraw(estimates, self.inputs.texts())
        self.inputs.offer()
        self.method.offer(afresh=first)
        suited = example_boxes(example)
        self.controls.set(**{n: v for n, v in suited.items() if first or self.controls[n] == ""})
        if "lengths" in self.record.latest:
            self.controls.set(sample_year="")
        if "season" in self.record.latest:
            self.controls.set(step=self.record.latest["season"].attrs.get("step", "week"))
        if not first:
            self.stock.yield_to_headings(tables)
        if saved:
            lost = restore(saved, self.record, self.stock, self.method, self.planning)
            # This year's data may have come with last year's workbook, or before it.
            if later := new or [table for table in held if is_later(table, saved)]:
                self.record.take(later, read_again=False)
                self.stock.yield_to_headings(later)
                self.inputs.offer()
                self.method.offer()
            notes = next(iter(self.record.tables.values())).attrs["notes"]
            notes += [helps.RESTORED] * (again(helps.RESTORED) not in map(again, notes))
            self.results.forget_drawings()
            complain_of(lost)

    def _estimate(self) -> None:
        if self._set_aside:  # A click that was on its way when the table arrived.
            return
        self.status.busy(tr("Working…"))
        before = self.inputs.texts()
        self.record.add_estimation(new := self.inputs.estimate())
        self.form.withdraw(before, texts := self.inputs.texts())
        if not new.of_logbook:
            self.controls.set(**{n: text for n, text in texts.items() if n in self.form.fields})
        self.method.offer()
        able = [name for name in self.method.allowed() if CARDS[name].uses_index_errors]
        if new.series is not None and able:
            self.controls.set(method=able[0])
        self._write()
        self.results.open("inputs")

    def _fitting(self, card: Card) -> None:
        self.status.name_of = card_namer(card)
        self.status.busy(tr("Fitting…"))

    def _fit(self) -> None:
        if self._set_aside or not (method := self.controls["method"]):
            return
        self.stock.check()
        request = self.method.request(method)
        analysis = request.run(self._fitting)
        self.status.busy(tr("Checking…"))
        self.links.value = ""
        self.results.open("result")
        self._drawings.fit(analysis, self.results.show_fit)
        self.record.add_fit(request, analysis)  # Only a fit that could be drawn.
        if boxes := self.record.saved_boxes.get(method):
            boxes |= {name: self.controls[name] for name in boxes}
        self.planning.choose(analysis)
        complain_of(saved_rule.start(self.record, analysis))

    def _draw_for_a_phone(self, _: Any) -> None:
        self._drawings.narrow = True
        self._changed("screen")

    def _change_language(self) -> None:
        # Charts and downloads take seconds to make again. Those of the old language go at once.
        self.status.busy(tr("Changing the language…"))
        self.links.value = self.links.value and note(tr("Working…"))
        self.source.relabel()
        others = self.inputs.controls, self.which.controls, self.planning.controls
        for controls in (*self._panels(), *others):
            controls.relabel()
        self.method.offer()
        try:
            if self.strategy:
                self.strategy.change_language()
            self._write()
        finally:
            self.status.relabel()

    def _write(self) -> None:
        record = self.shown
        self._write_tabs()
        self._write_question()
        self._write_form()
        self._write_receipt()
        fitted = [table for _, each in record.fits.values() for table in each.inputs]
        if self.stock.label([*record.held.values(), *record.tables.values(), *fitted]):
            self.results.forget_drawings()
            if self.strategy:
                self.strategy.refresh()
        current = list((by_method := self.analyses).values())
        rule = saved_rule.write(self.stage, record, current)
        management = self.planning.write(record, by_method, self._drawings)
        if self.steps.selected_index == 2:
            # The report takes too long to follow a slider, so it waits until its tab is opened.
            self.links.value = self.links.value and note(tr("Working…"))
        elif problem := self.stock.problem():
            self.links.value = note(problem) if record.fits else ""
        else:
            # Before the result, which must never show beside links that lack it.
            left_out = [helps.RULE_LEFT_OUT] * bool(record.strategy and current and not rule)
            left_out += [helps.PLAN_LEFT_OUT] * bool(
                record.made and current and not management.plan
            )
            if self.steps.selected_index == 0:
                left_out += management.problems
            self.results.show_downloads(record, current, management, rule, left_out)
        empty = helps.UNANSWERED if self._asking else helps.WELCOME
        self.results.show_tables(record, self.inputs.outdated(), again(empty))
        self.results.show_fits(record, current, self.controls["method"])
        own = self.record
        fits = [analysis for _, analysis in own.fits.values()]
        plans = [own.saved_plan, *(own.made or ()), *management.results()]
        self._drawings.keep_only(
            [rule, *own.held.values(), *own.tables.values(), *own.steps, *fits, *plans]
        )

    def _write_tabs(self) -> None:
        titles = [tr("Assessment"), tr("Plan and advice"), tr("The workbook's rule")]
        self.steps.children = self._tabs[: 3 if self.strategy else 2]
        self.steps.titles = [str(title) for title in titles[: len(self.steps.children)]]
        for place, foot in enumerate(self._feet):
            foot.children = [self.links] if place == self.steps.selected_index else []

    def _write_question(self) -> None:
        if self._set_aside is None:
            return self.which.hide()
        files = joined(dict.fromkeys(map(source_of, self.record.tables.values())), " + ")
        show = self.which.ask if self._asking else self.which.offer_way_back
        show(self.source.name(), self._set_aside["stock_name"].strip() or files)

    def _write_receipt(self) -> None:
        own = self.record
        at_stake = own.fits or own.earlier or (own.tables and not self.source.example)
        self.source.acknowledge(self.shown.latest.values(), bool(at_stake))

    def _write_form(self) -> None:
        self.method.write(self.held)
        self.stock.ask_for(self.held.values())
        self.inputs.controls.widgets["estimate"].disabled = not self.held


def _columns(side: list[Any], body: list[Any]) -> widgets.HBox:
    parts = (
        styled(widgets.VBox(side), "fishlab-controls"),
        styled(widgets.VBox(body), "fishlab-body"),
    )
    return styled(widgets.HBox(parts), "fishlab-main", "fishlab-columns")
