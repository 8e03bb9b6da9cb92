"""The page that joins the table, the form, the results and the downloads."""

import re
from html import escape
from typing import Any

import ipywidgets as widgets
import pandas as pd

from fishlab.analysis import exports, report
from fishlab.analysis.cards import CARDS
from fishlab.analysis.figures import stock_name
from fishlab.analysis.meanings import meanings
from fishlab.analysis.methods import Analysis, allowed_methods, analyse, source_of
from fishlab.analysis.rule import TriedRule
from fishlab.analysis.saved import Saved
from fishlab.analysis.wording import card_namer
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import Status, download_link, note
from fishlab.apps.help import glossary
from fishlab.apps.my_stock import helps
from fishlab.apps.my_stock.boxes import boxes_for
from fishlab.apps.my_stock.form import Form
from fishlab.apps.my_stock.inputs import Inputs
from fishlab.apps.my_stock.link import Link
from fishlab.apps.my_stock.source import EXAMPLES, Source
from fishlab.apps.my_stock.stock import Stock
from fishlab.apps.my_stock.strategy import StrategyApp
from fishlab.apps.page import page, styled
from fishlab.io.account import kind_of
from fishlab.language import again, input_error, joined, tr
from fishlab.language.headings import heading

PARTS = ("data", "result", "checks", "comparison", "inputs")
MOST_NAMED = 12


class MyStockApp:
    """*Assess my stock*: one visitor's table and fits, none of which is written to disk."""

    def __init__(self) -> None:
        self.data: pd.DataFrame | None = None
        # The last table of each kind, since a method may fit two together.
        self.held: dict[str, pd.DataFrame] = {}
        self.analyses: dict[str, Analysis] = {}
        self.strategy: StrategyApp | None = None
        self._latest: Analysis | None = None
        self._example_settings = False
        self._drawings = report.Drawings()
        # From a restored workbook: each method's boxes, and the rule's sliders.
        self._saved_boxes: dict[str, dict[str, Any]] = {}
        self._saved_rule: dict[str, str] = {}
        self._restored: list[pd.DataFrame] = []
        self._rule_seen = False

        self.status = Status(heading)
        self.source = Source(self._changed)
        self.stock = Stock(self._changed)
        self.inputs = Inputs(self._changed)
        self.controls = Controls(self._changed)
        self.controls.heading(tr("2. Method and assumptions"))
        self.controls.add("method", tr("Method"), widgets.Dropdown())
        self.form = Form(self.controls)
        self.controls.checkbox("together", tr("Fit the series too"), True)
        self.partner = styled(widgets.HTML(), "fishlab-help")
        self.controls.order.append(self.partner)
        self.controls.button("fit", tr("Fit and check"))
        self.controls.explain(**helps.FIT)
        self.meanings = styled(widgets.HTML(), "fishlab-meanings")
        self.links = styled(widgets.HTML(), "fishlab-downloads", "fishlab-results")
        self.parts = {name: styled(widgets.HTML(), f"part-{name}") for name in PARTS}
        self.tabs = styled(widgets.Tab(), "fishlab-parts")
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
        self.stage = widgets.VBox()
        assessment = widgets.HBox([styled(side, "fishlab-controls"), body])
        self.steps = widgets.Tab([styled(assessment, "fishlab-main"), self.stage])
        self.steps.observe(lambda _: self._follow_rule(), "selected_index")
        self.link = Link(self.source, [self.controls, self.stock.controls], self._changed)
        self._offer_methods()
        self._write()

    def page(self) -> widgets.VBox:
        return page(
            tr("Assess my stock"), self.steps, self._change_language, helps.OPENING, [self.link]
        )

    def _changed(self, name: str) -> None:
        works = {"source": self._read, "estimate": self._estimate, "fit": self._fit}
        if work := (works | {"stock": self._rename, "clear": self._clear}).get(name):
            with self.status.guard():
                work()
        elif name == "method":
            self._fill_saved()
        self._show_form()
        for watcher in self.link.watchers:
            watcher()

    def _tables(self) -> list[pd.DataFrame]:
        """Every table that the page or a download may show."""
        analyses = self.analyses.values()
        steps = [*self.inputs.steps, *(step for each in analyses for step in each.steps)]
        tables = [*self.held.values(), self.source.fish, *(t for s in steps for t in s.tables)]
        return [t for t in (*tables, *(t for a in analyses for t in a.inputs)) if t is not None]

    def _rename(self) -> None:
        def stated() -> list[Any]:
            return [table.attrs.get("stated_units") for table in self._tables()]

        before = stated()
        self.stock.label(self._tables())
        if stated() != before:
            self.status.busy(tr("Working…"))
            self.links.value = ""
            self._drawings.keep_only([])
            if self.strategy:
                self.strategy.refresh()
        self._write()

    def _clear(self) -> None:
        self.data = self._latest = self.strategy = None
        self.held, self.analyses, self.inputs.steps = {}, {}, []
        self._saved_boxes, self._saved_rule, self._restored = {}, {}, []
        self._rule_seen = self._example_settings = False
        self.inputs.offer(None, None)
        self._offer_methods()
        self._write()

    def _restore(self, saved: Saved) -> None:
        """The workbook replaces all that the page held. Nothing is fitted until the user asks."""
        self._clear()
        self.form.fill()
        self.held, self._restored = dict(saved.tables), list(saved.tables.values())
        self._saved_rule = saved.rule
        lost = [name[:30] for name in (*saved.unknown, *self.stock.fill(saved.stock))]
        for method, given in saved.settings.items():
            card = CARDS[method]
            if method not in allowed_methods(self.held[card.kind]):
                lost.append(card.name)
                continue
            boxes, others = boxes_for(card, given)
            self._saved_boxes[method] = boxes | (
                {"together": card.also in given} if card.also else {}
            )
            lost += [joined([card.name, card_namer(card)(name[:30])], " · ") for name in others]
        last = next(reversed(self._saved_boxes), None)
        self.data = self.held[CARDS[last].kind] if last else self._restored[0]
        self.stock.label(self._restored)
        self._offer_methods()
        if last:
            self.controls.set(method=last)
            self._fill_saved()
        self.data.attrs["notes"].append(
            tr(
                "The workbook's data and settings are restored. Choose a method to see its "
                "settings, and press “Fit and check”."
            )
        )
        self._complain_of(lost)

    def _complain_of(self, lost: list[str]) -> None:
        if lost:
            raise input_error(
                "These settings of the workbook are invalid or have no box here, so a new fit "
                "may differ. The rest were restored. Left out: {names}.",
                names=joined(lost[:MOST_NAMED] + ["…"] * (len(lost) > MOST_NAMED), "; "),
            )

    def _fill_saved(self) -> None:
        self.controls.set(**self._saved_boxes.get(self.controls["method"], {}))

    def _read(self) -> None:
        self.status.busy(tr("Working…"))  # The last file's error must not stand beside this one.
        # A table that fails to load must not leave the last one looking like it.
        self.data = self._latest = None
        self._restored = []
        self.inputs.offer(None, None)
        try:
            if saved := self.source.saved():
                return self._restore(saved)
            self._saved_boxes, self._saved_rule, self._restored = {}, {}, []
            self.data = data = self.source.read()
            example = self.source.main["example"]
            if example or self._example_settings:
                # An example is another stock, and must not be joined to the last table.
                self.held, self.inputs.steps = self.source.companions(), []
                self.stock.fill({})
            self._hold(data)
            own = self.held.get("series")
            landings = None if any(own is step.series for step in self.inputs.steps) else own
            self.inputs.offer(data if self.source.fish is None else self.source.fish, landings)
            if example:
                self.form.fill(**EXAMPLES[example])
            elif self._example_settings:
                self.form.fill(resilience="medium")
            self._example_settings = bool(example)
            self.controls.set(step=data.attrs.get("step", "week"))
            self.stock.label(self._tables())
        finally:
            self.tabs.selected_index = 0
            self._offer_methods()
            self._write()

    def _hold(self, table: pd.DataFrame) -> None:
        """It replaces the last table of its kind, and the fits to that."""
        self.held[kind := kind_of(table)] = table
        self.analyses = {
            name: analysis
            for name, analysis in self.analyses.items()
            if kind not in map(kind_of, analysis.inputs)
        }

    def _estimate(self) -> None:
        self.status.busy(tr("Working…"))
        for step in self.inputs.estimate():
            if step.series is not None:
                self.data = step.series
                self._hold(step.series)
        self.stock.label(self._tables())
        self.controls.set(**{n: t for n, t in self.inputs.texts().items() if n in self.form.fields})
        self._offer_methods()
        if self.data is not None and "index_se" in self.data:
            self.controls.widgets["method"].value = "production"  # BSM cannot use the errors.
        self._write()
        self.tabs.selected_index = PARTS.index("inputs")

    def _fit(self) -> None:
        card, settings = CARDS[method := self.controls["method"]], self.form.settings(method)
        self.status.name_of = card_namer(card)
        if card.also in self.held and self.controls["together"]:
            settings[card.also] = self.held[card.also]
        self.status.busy(tr("Fitting…"))
        data = self.held[card.kind]
        analysis = analyse(data, method, **self.inputs.handed_on(card, data, settings))
        self.status.busy(tr("Checking…"))
        self.links.value, self.tabs.selected_index = "", 1
        try:
            self._drawings.fit(analysis, self._show)
            self._keep(analysis)  # Only a fit that could be drawn.
        finally:
            self._write()

    def _show(self, result: str, checks: str) -> None:
        self.parts["result"].value, self.parts["checks"].value = result, checks

    def _keep(self, analysis: Analysis) -> None:
        if analysis.method in self._saved_boxes:
            boxes = self._saved_boxes[analysis.method]
            boxes |= {name: self.controls[name] for name in boxes}
        self.analyses.pop(analysis.method, None)
        self.analyses[analysis.method] = self._latest = analysis
        if analysis.card.tests_rules and self.strategy:
            self.strategy.use(analysis)
        elif analysis.card.tests_rules:
            self.strategy = StrategyApp(analysis)
        if self.strategy and (sliders := self._saved_rule):
            self._saved_rule, self._rule_seen = {}, True
            taken = self.strategy.take(sliders)
            self.strategy.refresh()
            labels = self.strategy.controls.labels
            self._complain_of([labels.get(n, n[:30]) for n in sliders if n not in taken])

    def _rule(self) -> TriedRule | None:
        """A rule counts as tested once its tab has been opened."""
        if self.strategy and self._rule_seen and self.strategy.analysis in self.analyses.values():
            return self.strategy.tried()
        return None

    def _follow_rule(self) -> None:
        """The report takes too long to follow a slider, so it waits until its tab is opened."""
        if self.steps.selected_index == 1:
            self._rule_seen = self.strategy is not None
            self.links.value = self.links.value and note(tr("Working…"))
        elif self.analyses:
            with self.status.guard():
                self.links.value = self._downloads(list(self.analyses.values()))

    def _offer_methods(self) -> None:
        menu, chosen = self.controls.widgets["method"], self.controls["method"]
        methods = self._methods()
        # A table that allows a better method than the last one did should start with it.
        same = methods == [name for _, name in menu.options]
        with self.controls.quiet():
            menu.options = [(str(again(CARDS[name].name)), name) for name in methods]
            menu.value = chosen if same else next(iter(methods), None)
        self.controls.widgets["fit"].disabled = not methods
        self._show_form()

    def _methods(self) -> list[str]:
        """Those for the present table, then those that could fit it with one that is held."""
        if self.data is None:
            return []
        joint = [name for table in self.held.values() for name in allowed_methods(table)]
        own = allowed_methods(self.data)
        own += [name for name in joint if CARDS[name].also == kind_of(self.data)]
        return list(dict.fromkeys(own + joint if self._restored else own))

    def _show_form(self) -> None:
        self.form.show(method := self.controls["method"])
        card, text = CARDS.get(method or ""), ""
        if card and card.also in self.held:
            lengths, series = (source_of(self.held[kind]) for kind in (card.kind, card.also))
            text = tr("Lengths: {lengths}. Series: {series}.", lengths=lengths, series=series)
        elif card and card.also:
            text = tr("Upload a series of catches as well, and both are fitted together.")
        self.partner.value = text and note(text)
        self.controls.reveal(together=bool(card and card.also in self.held))

    def _change_language(self) -> None:
        self.source.relabel()
        self.controls.relabel()
        self.stock.controls.relabel()
        self.inputs.controls.relabel()
        self.status.relabel()
        self._offer_methods()
        if self.strategy:
            self.strategy.change_language()
        self._write()

    def _write(self) -> None:
        self.steps.titles = [str(tr("Assessment")), str(tr("Test a rule (MSE)"))]
        titles = tr("Data"), tr("Result"), tr("Checklist"), tr("Compare"), tr("Inputs")
        steps = self.inputs.steps
        self.tabs.children = list(self.parts.values())[: None if steps else -1]
        self.tabs.titles = [str(title) for title in titles[: len(self.tabs.children)]]
        welcome = tr(
            "Upload a yearly series of catches, a table of lengths, the weeks of one season, a "
            "sampling sheet or a logbook. It appears here as it was understood: compare it with "
            "your file before you fit."
        )
        others = [table for table in self._restored if table is not self.data]
        shown = [t for t in (self.data, self.source.fish, *others) if t is not None]
        self.stock.ask_for(self.held.values())
        self.parts["data"].value = (
            "".join(map(self._drawings.data, shown)) or f"<p>{escape(welcome)}</p>"
        )
        self.parts["inputs"].value = "".join(map(self._drawings.step, steps))
        analyses, waiting = list(self.analyses.values()), note(tr("Fit a method first."))
        self._drawings.keep_only(
            [
                self._rule(),
                *shown,
                *steps,
                *analyses,
                *(t for a in analyses for t in (*a.inputs, *a.steps)),
            ]
        )
        # First, so that a finished result never shows beside links that lack it.
        self.links.value = self._downloads(analyses) if analyses else ""
        fitted = analyses and analyses[-1] is self._latest
        self._show(*self._drawings.fit(analyses[-1]) if fitted else (waiting, waiting))
        self.meanings.value = glossary(meanings(analyses[-1])) if fitted else ""
        self.parts["comparison"].value = report.comparison_html(analyses) if analyses else waiting
        first = tr("Fit BSM or the production model first: it supplies the stock.")
        self.stage.children = [
            self.strategy.panel()
            if self.strategy and any(each.card.tests_rules for each in analyses)
            else styled(widgets.HTML(note(first)), "fishlab-body")
        ]

    def _downloads(self, analyses: list[Analysis]) -> str:
        rule = self._rule()
        words = re.findall(r"[^\W_]+", stock_name(*analyses[-1].inputs))
        stem = "-".join([tr("assessment"), *words])
        book = exports.workbook(analyses, rule) if rule else exports.workbook(analyses)
        files = [
            ("html", report.report_html(analyses, self._drawings, rule).encode(), tr("Report")),
            ("xlsx", book, tr("Workbook")),
            ("ipynb", exports.notebook(analyses), tr("Notebook")),
        ]
        links = [
            download_link(f"{stem}.{ending}", content, "application/octet-stream", label)
            for ending, content, label in files
        ]
        return f'<p class="fishlab-heading">3. {tr("Download")}</p>{" ".join(links)}'
