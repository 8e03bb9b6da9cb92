"""The page that joins the table, the form, the results and the downloads."""

from collections.abc import Callable
from functools import partial
from typing import Any

import ipywidgets as widgets
import pandas as pd

from fishlab.analysis.card import Card
from fishlab.analysis.cards import CARDS, any_of, example_boxes
from fishlab.analysis.methods import Analysis, source_of
from fishlab.analysis.saved import Saved
from fishlab.analysis.wording import card_namer
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import Status, note
from fishlab.apps.my_stock import helps
from fishlab.apps.my_stock.inputs import Inputs
from fishlab.apps.my_stock.link import Link
from fishlab.apps.my_stock.method import Method
from fishlab.apps.my_stock.record import Record
from fishlab.apps.my_stock.restoring import boxes_by_method, complain_of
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
        self.results = results = Results()
        self.parts, self.tabs, self.links = results.parts, results.tabs, results.links
        self.meanings, self._drawings = results.meanings, results.drawings
        side = widgets.VBox(
            [
                *self.source.widgets(),
                *self.stock.controls.order,
                self.inputs.panel,
                *self.controls.order,
                self.links,
            ]
        )
        body = styled(
            widgets.VBox([self.status, self.source.questions, self.meanings, self.tabs]),
            "fishlab-body",
        )
        self._no_rule = styled(widgets.HTML(), "fishlab-body")
        self.stage = widgets.VBox([self._no_rule])
        assessment = styled(widgets.HBox([styled(side, "fishlab-controls"), body]), "fishlab-main")
        self.steps = widgets.Tab([widgets.VBox([self.which.panel, assessment]), self.stage])
        self.steps.observe(lambda _: self._changed("tab"), "selected_index")
        self.link = Link(self.source, [self.controls, self.stock.controls], self._changed)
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
        self.results.open("data")
        self.results.forget_drawings()
        self.method.offer(afresh=True)

    def _read(self) -> None:
        """The record changes only once the whole file has been read."""
        self.status.busy(tr("Working…"))  # The last file's error must not stand beside this one.
        self.links.value = ""
        saved = self.source.saved()
        tables = list(saved.tables.values()) if saved else self.source.tables()
        example, first = self.source.main["example"], not self.record.tables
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
        if "season" in self.record.latest:
            self.controls.set(step=self.record.latest["season"].attrs.get("step", "week"))
        if not first:
            self.stock.yield_to_headings(tables)
        if saved:
            self._restore(saved)

    def _restore(self, saved: Saved) -> None:
        """Nothing is fitted until the user asks."""
        record, typed = self.record, {n: text for n, text in self.stock.texts().items() if text}
        record.saved, record.saved_rule = saved, saved.rule
        stock = typed | saved.stock | ({"name": typed["name"]} if "name" in typed else {})
        boxes, lost = boxes_by_method(saved, self.method.questions.blank)
        lost += [name[:30] for name in self.stock.fill(stock)]
        record.saved_boxes |= boxes
        for method in boxes:
            self.controls.set(method=method)
        self.method.fill_saved()
        next(iter(saved.tables.values())).attrs["notes"].append(
            tr(
                "The workbook's data and settings are restored. Choose a method to see its "
                "settings, and press “Fit and check”."
            )
        )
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
        if (strategy := self._strategy()) and (sliders := self.record.saved_rule):
            self.record.saved_rule, self.record.rule_seen = {}, True
            taken, labels = strategy.restore(sliders), strategy.controls.labels
            complain_of([labels.get(n, n[:30]) for n in sliders if n not in taken])

    def _strategy(self) -> StrategyApp | None:
        """The rule's tab, brought to the last fit that can supply its stock."""
        record = self.record
        if not (fits := [each for each in self.analyses.values() if each.card.tests_rules]):
            return None
        if not record.strategy:
            record.strategy = StrategyApp(fits[-1])
            self.stage.children = [self._no_rule, record.strategy.panel()]
        elif record.strategy.analysis is not fits[-1]:
            record.strategy.use(fits[-1])
        return record.strategy

    def _change_language(self) -> None:
        self.source.relabel()
        for controls in (*self._panels(), self.inputs.controls, self.which.controls):
            controls.relabel()
        self.status.relabel()
        self.method.offer()
        if self.strategy:
            self.strategy.change_language()
        self._write()

    def _write(self) -> None:
        record = self.shown
        self.steps.titles = [str(tr("Assessment")), str(tr("Test a rule (MSE)"))]
        self._write_question()
        self._write_form()
        fitted = [table for _, each in record.fits.values() for table in each.inputs]
        if self.stock.label([*record.held.values(), *record.tables.values(), *fitted]):
            self.results.forget_drawings()
            if self.strategy:
                self.strategy.refresh()
        current, strategy = list(self.analyses.values()), self._strategy()
        self._write_stage(strategy)
        # A rule counts as tested once its tab has been opened.
        record.rule_seen |= bool(strategy) and self.steps.selected_index == 1
        tested = strategy if record.rule_seen else None
        rule = tested.tried() if tested else None
        if self.steps.selected_index == 1:
            # The report takes too long to follow a slider, so it waits until its tab is opened.
            self.links.value = self.links.value and note(tr("Working…"))
        elif problem := self.stock.problem():
            self.links.value = note(problem) if record.fits else ""
        else:
            # Before the result, which must never show beside links that lack it.
            refused = helps.RULE_LEFT_OUT if tested and not rule else ""
            self.results.show_downloads(record, current, rule, refused)
        empty = helps.UNANSWERED if self._asking else helps.WELCOME
        self.results.show_tables(record, self.inputs.outdated(), again(empty))
        self.results.show_fits(record, current, self.controls["method"])
        own = self.record
        fits = [analysis for _, analysis in own.fits.values()]
        self._drawings.keep_only(
            [rule, *own.held.values(), *own.tables.values(), *own.steps, *fits]
        )

    def _write_question(self) -> None:
        if self._set_aside is None:
            return self.which.hide()
        files = joined(dict.fromkeys(map(source_of, self.record.tables.values())), " + ")
        show = self.which.ask if self._asking else self.which.offer_way_back
        show(self.source.name(), self._set_aside["stock_name"].strip() or files)

    def _write_form(self) -> None:
        self.method.write(self.held)
        self.stock.ask_for(self.held.values())
        self.inputs.controls.widgets["estimate"].disabled = not self.held

    def _write_stage(self, strategy: StrategyApp | None) -> None:
        methods = any_of(lambda card: card.tests_rules)
        text = tr("Fit {methods} first: it supplies the stock.", methods=methods)
        if any(analysis.card.tests_rules for _, analysis in self.shown.fits.values()):
            text = tr("The fit that supplies the stock is out of date. Fit it again.")
        self._no_rule.value = "" if strategy else note(text)
        self._no_rule.layout.display = "none" if strategy else None
        if not self.strategy:
            self.stage.children = [self._no_rule]
        for panel in self.stage.children[1:]:
            panel.layout.display = None if strategy else "none"
