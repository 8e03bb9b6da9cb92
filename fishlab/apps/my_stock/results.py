"""The tabs and the downloads, drawn from a stock's record."""

import re
from collections.abc import Sequence
from html import escape
from typing import Any

import ipywidgets as widgets

from fishlab.analysis import exports, report
from fishlab.analysis.drawings import Drawings
from fishlab.analysis.figures import stock_name
from fishlab.analysis.fit_parts import comparison_html
from fishlab.analysis.management import Management
from fishlab.analysis.methods import Analysis
from fishlab.analysis.rule import TriedRule
from fishlab.analysis.wording import meanings
from fishlab.apps.dashboard import download_link, note
from fishlab.apps.help import glossary
from fishlab.apps.my_stock.record import Estimation, Record
from fishlab.apps.page import styled
from fishlab.language import again, get_language, joined, tr

PARTS = ("data", "result", "checks", "comparison", "inputs")


def notice(text: str) -> str:
    return f'<p class="fishlab-outdated" role="status">{escape(again(text))}</p>'


def outdated(html: str, button: str) -> str:
    text = tr("Out of date: the settings have changed since. Press “{button}”.", button=button)
    return f'{notice(text)}<div class="fishlab-faded">{html}</div>'


class Results:
    """``current`` are always the record's fits that the settings on the page would repeat."""

    def __init__(self) -> None:
        self.drawings = Drawings()
        self.meanings = styled(widgets.HTML(), "fishlab-meanings")
        self.links = styled(widgets.HTML(), "fishlab-downloads", "fishlab-results")
        self.parts = {name: styled(widgets.HTML(), f"part-{name}") for name in PARTS}
        self.tabs = styled(widgets.Tab(), "fishlab-parts")
        self._files: tuple[Any, str] = (None, "")

    def forget_drawings(self) -> None:
        self.drawings.keep_only([])
        self._files, self.links.value = (None, ""), ""

    def open(self, part: str) -> None:
        self.tabs.selected_index = PARTS.index(part)

    def show_fit(self, result: str, checks: str) -> None:
        self.parts["result"].value, self.parts["checks"].value = result, checks

    def show_tables(self, record: Record, changed: Sequence[Estimation], empty: str) -> None:
        def marked(html: str, stale: bool) -> str:
            return outdated(html, tr("Estimate the inputs")) if stale else html

        titles = tr("Data"), tr("Result"), tr("Checklist"), tr("Compare"), tr("Inputs")
        self.tabs.children = list(self.parts.values())[: None if record.estimations else -1]
        self.tabs.titles = [str(title) for title in titles[: len(self.tabs.children)]]
        tables = {id(table): table for table in (*record.held.values(), *record.tables.values())}
        drawn = (
            marked(self.drawings.data(table), any(table is each.series for each in changed))
            for table in tables.values()
        )
        self.parts["data"].value = "".join(drawn) or f"<p>{escape(empty)}</p>"
        self.parts["inputs"].value = "".join(
            marked("".join(map(self.drawings.step, each.steps)), each in changed)
            for each in record.estimations
        )

    def show_fits(self, record: Record, current: Sequence[Analysis], method: str | None) -> None:
        """The chosen method's result, and the comparison."""
        waiting = note(tr("Fit a method first."))
        _, chosen = record.fits.get(method or "", (None, None))
        result, checks = self.drawings.fit(chosen) if chosen else (waiting, waiting)
        if chosen and chosen not in current:
            result, checks = (outdated(html, tr("Fit and check")) for html in (result, checks))
        self.show_fit(result, checks)
        self.meanings.value = glossary(meanings(chosen)) if chosen else ""
        compared = comparison_html(current) if current else ""
        self.parts["comparison"].value = _left_out(record, current) + compared or waiting

    def show_downloads(
        self,
        record: Record,
        current: Sequence[Analysis],
        management: Management,
        rule: TriedRule | None,
        problems: Sequence[str],
    ) -> None:
        """Nothing that is out of date can be downloaded. ``problems`` stand beside the links."""
        if not record.fits:
            self.links.value = ""
            return
        # They take seconds to write, and every key that is typed comes here.
        key = list(current), management, rule, get_language(), stock_name(*record.tables.values())
        if current and key != self._files[0]:
            self.links.value = note(tr("Working…"))
            self._files = key, self._links(current, management, rule)
        self.links.value = (
            f'<p class="fishlab-heading">3. {tr("Download")}</p>'
            + (self._files[1] if current else "")
            + _left_out(record, current)
            + "".join(map(notice, problems))
        )

    def _links(
        self, analyses: Sequence[Analysis], management: Management, rule: TriedRule | None
    ) -> str:
        words = re.findall(r"[^\W_]+", stock_name(*analyses[-1].inputs))
        stem = "-".join([tr("assessment"), *words])
        if management.plan:  # The report leads with the last fit, and a workbook opens at it.
            analyses = sorted(analyses, key=lambda each: each is management.analysis)
        about = [*analyses, *management.results()], self.drawings, rule
        files = [
            ("html", report.report_html(*about).encode(), tr("Report")),
            ("docx", report.report_docx(*about), "Word"),
            ("xlsx", exports.workbook(analyses, rule, management), tr("Workbook")),
            ("ipynb", exports.notebook(analyses, management), tr("Notebook")),
        ]
        return " ".join(
            download_link(f"{stem}.{ending}", content, "application/octet-stream", label)
            for ending, content, label in files
        )


def _left_out(record: Record, current: Sequence[Analysis]) -> str:
    names = [each.card.name for _, each in record.fits.values() if each not in current]
    text = tr("Out of date, and left out until fitted again: {names}.", names=joined(names))
    return notice(text) if names else ""
