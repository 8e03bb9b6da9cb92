"""Choosing a table, and the options that settle how it is read."""

from collections.abc import Callable, Iterable
from itertools import zip_longest
from pathlib import Path
from typing import Any

import anywidget
import ipywidgets as widgets
import pandas as pd
import traitlets

from fishlab.analysis.saved import Saved, read_saved
from fishlab.analysis.tabulation import paragraph
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import download_link
from fishlab.apps.my_stock import helps
from fishlab.apps.page import styled
from fishlab.errors import InputError
from fishlab.io.account import kind_name, read_as
from fishlab.io.any_table import KEYS, read_any, read_records
from fishlab.io.bundled import bundled, example
from fishlab.io.parsing.grid import MAX_BYTES, file_too_large
from fishlab.io.parsing.workbooks import sheet_names
from fishlab.io.questions import Answer, ReadingQuestion, answered
from fishlab.io.writing import workbook_bytes
from fishlab.language import Text, again, joined, tr
from fishlab.language.headings import Heading

EXAMPLES = (
    "pulpo/iquique",
    "reineta/landings",
    "sole/lengths",
    "yucatan/maya_2000",
    "yucatan/synthetic_season",
    "reineta/synthetic_lengths",
    "reineta/synthetic_fish",
    "reineta/synthetic_logbook",
    "hake/synthetic_series",
)
COMPANIONS = {
    "reineta/synthetic_lengths": "reineta/synthetic_series",
    "hake/synthetic_series": "hake/synthetic_lengths",
}
FISH_ONLY = ("age", "weight", "mature", "sex", "date")
# A file may keep a stock to each sheet, to each group of rows, or to each of these columns.
STOCK_COLUMNS = {"catch", "index", "length", "count"}
TEMPLATES = {"series": "pulpo/iquique", "lengths": "sole/lengths", "season": "yucatan/maya_2000"}
COLUMNS = {
    "series": ("year", "catch", "index", "index2", "index3", "effort"),
    "season": ("step", "effort", "catch", "mean_weight"),
    "lengths": ("length", "sample", "count"),
    "trips": ("year", "catch", "effort"),
}


def column_names() -> dict[str, str]:
    return {
        "year": tr("Year"),
        "catch": tr("Catch"),
        "index": tr("Index"),
        "index2": tr("Index {number}", number=2),
        "index3": tr("Index {number}", number=3),
        "step": tr("Week"),
        "effort": tr("Effort"),
        "mean_weight": tr("Mean weight"),
        "length": tr("Length"),
        "sample": tr("Sample"),
        "count": tr("Fish"),
    }


def template(kind: str) -> bytes:
    """A workbook with the headings of a kind of table, over rows to replace."""
    headings = column_names()
    if kind == "season":
        headings |= {
            "catch": f"{headings['catch']} (kg)",
            "mean_weight": f"{headings['mean_weight']} (g)",
        }
    table = example(TEMPLATES[kind])
    if kind == "lengths":
        table = table.iloc[:, -2:].rename_axis(tr("Length"))
    return workbook_bytes({tr("Data"): table.rename(columns=headings)})


def _with_headings(note: Text) -> str:
    codes = {
        field: joined(map(Heading, note.values[field].split(", ")))
        for field in note.values.keys() & {"column", "columns"}
    }
    return tr(note.template, **note.values | codes) if codes else note


def _rename(table: pd.DataFrame, source: str) -> None:
    """For a file that fishlab wrote, whose headings are codes."""
    about = table.attrs
    about["source"] = source
    about["headings"] = {code: Heading(own) for code, own in about["headings"].items()}
    about["notes"] = [_with_headings(note) for note in about["notes"]]


def _selects(answer: Answer) -> bool:
    """Whether it picks a part of the file that may be another stock's."""
    columns = STOCK_COLUMNS.intersection(answer.get("columns", ()))
    return bool(columns or answer.keys() & {"select", "sheet"})


class Upload(anywidget.AnyWidget):
    """Calls ``receive`` with each file's name and content, which is None if they are too large.

    The browser also sets ``narrow`` if it is as narrow as a phone, and asks before it drops a page
    that says it would lose work.
    """

    _esm = Path(__file__).with_name("upload.js").read_text(encoding="utf-8")
    description = traitlets.Unicode().tag(sync=True)
    feed = traitlets.Unicode().tag(sync=True)
    limit = traitlets.Int(MAX_BYTES).tag(sync=True)
    narrow = traitlets.Bool().tag(sync=True)

    def __init__(self, receive: Callable[[list[dict[str, Any]]], None]) -> None:
        # An ordinary widget takes the label to the browser, for the reason given in `LiveChart`.
        self._label = widgets.Label()
        super().__init__(feed=self._label.model_id)
        traitlets.dlink((self, "description"), (self._label, "value"))

        def unpack(_: Any, message: dict[str, Any], buffers: list[memoryview]) -> None:
            files = zip_longest(map(str, message["names"]), map(bytes, buffers))
            receive([{"name": name, "content": content} for name, content in files])

        self.on_msg(unpack)


class Source:
    """Calls ``on_change`` when there is something new to read, and says what.

    That is a "file"; a "selection" from the same file, which may be of another stock; a corrected
    "reading" of it; or the example of a "link".
    """

    def __init__(self, on_change: Callable[[str], None]) -> None:
        self.on_change = on_change
        self.given: Any = None
        self.unread: Any = None
        # The last table as a sampling sheet, if each of its rows is one fish.
        self.fish: pd.DataFrame | None = None
        self.answers: list[tuple[Any, str]] = []
        self._filling = False
        self.questions = styled(widgets.VBox(), "fishlab-questions")
        self.main = main = Controls(self._chosen)
        self.options = options = Controls(self._option_changed)

        main.heading(tr("1. Your data"))
        self.upload = Upload(self._uploaded)
        self.receipt = styled(widgets.HTML(), "fishlab-receipt")
        main.add("upload", tr("Upload CSV files or a workbook"), self.upload)
        main.order.append(self.receipt)
        self.examples = {
            "": "–",
            "pulpo/iquique": tr("Octopus: catch and CPUE"),
            "reineta/landings": tr("Reineta: catch alone"),
            "sole/lengths": tr("Sole: synthetic lengths"),
            "yucatan/maya_2000": tr("Octopus: one season"),
            "yucatan/synthetic_season": tr("Octopus: synthetic season that gives abundance"),
            "reineta/synthetic_lengths": tr("Reineta: synthetic lengths and series"),
            "reineta/synthetic_fish": tr("Reineta: synthetic sampling sheet"),
            "reineta/synthetic_logbook": tr("Reineta: synthetic logbook"),
            "hake/synthetic_series": tr("Hake: synthetic series and lengths"),
        }
        main.choice("example", tr("Or an example"), self.examples, "")
        main.add("pasted", tr("Or paste cells"), widgets.Textarea(rows=1, continuous_update=False))
        self.templates = styled(widgets.HTML(), "fishlab-downloads")

        kinds = {"auto": tr("Detect")} | {kind: kind_name(kind) for kind in (*KEYS, "trips")}
        options.choice("kind", tr("Kind of table"), kinds, "auto")
        options.add("sheet", tr("Sheet"), widgets.Dropdown())
        marks = {"": tr("Detect"), ".": "1,234.5", ",": "1.234,5"}
        options.choice("decimal", tr("Decimal mark"), marks, "")
        ends = {"midpoint": tr("Midpoints"), "lower": tr("Lower edges")}
        options.choice("labels", tr("Lengths are"), ends, "midpoint")
        for name, label in column_names().items():
            box = widgets.Text(continuous_update=False)
            options.add(f"column_{name}", tr("Heading: {name}", name=label), box)
        self._show_columns()
        # A checkbox, because an accordion cannot be opened from the keyboard.
        main.checkbox("unfold", tr("It is read wrongly"), False)
        main.explain(**helps.SOURCE)
        options.explain(**dict.fromkeys(options.widgets, helps.COLUMN) | helps.READING)
        self.folded = widgets.VBox(options.order, layout={"display": "none"})
        main.on_language(self._write)
        self.keep()

    def keep(self) -> None:
        """Remember the present table and its options, for `go_back`."""
        self.example: str = self.main["example"]
        options = {name: self.options[name] for name in self.options.widgets}
        sheets = self.options.widgets["sheet"].options
        self._kept = self.given, self.main["pasted"], sheets, options, list(self.answers)

    def go_back(self) -> None:
        self.given, pasted, sheets, options, answers = self._kept
        self.main.set(example=self.example, pasted=pasted)
        with self.options.quiet():
            self.options.widgets["sheet"].options = sheets
        self.options.set(**options)
        self.answers = list(answers)
        self._show_columns()
        self._show_questions()

    def name(self) -> str:
        """The present file, and what was chosen from it."""
        if example := self.main["example"]:
            return self.examples[example]
        if not isinstance(self.given, list):
            return tr("The pasted text")
        picked = [label for q, label in self.answers if label and _selects(q.answers[label])]
        files = " + ".join(file["name"] for file in self.given)
        return joined(filter(None, (files, self.options["sheet"], *picked)), " · ")

    def widgets(self) -> list[Any]:
        return [*self.main.order[:-1], self.templates, self.main.order[-1], self.folded]

    def acknowledge(self, tables: Iterable[pd.DataFrame], at_stake: bool) -> None:
        """Under the button: what was read, and whether a reload would lose any work."""
        lines = []
        for table in tables:
            count = len(table.attrs.get("doubts", ()))
            warned = tr("Warnings: {count}; see “Data”.", count=count) if count else ""
            lines.append(paragraph("✓", read_as(table), warned))
        lines += [paragraph(helps.UNSAVED, kind="fishlab-unsaved")] * at_stake
        self.receipt.value = "".join(lines)

    def relabel(self) -> None:
        self.main.relabel()
        self.options.relabel()
        self._show_questions()

    def tables(self) -> list[pd.DataFrame]:
        """The table; the same as a sampling sheet, if it is one; and an example's other table."""
        found = [self.read(), self.fish] if self.unread else []
        if name := COMPANIONS.get(self.main["example"]):
            found.append(self._marked(read_any(bundled("data") / f"{name}.csv")))
        return [table for table in found if table is not None]

    def _marked(self, table: pd.DataFrame) -> pd.DataFrame:
        """An example's file has codes for its name and headings, unlike a visitor's."""
        if chosen := self.main["example"]:
            _rename(table, tr("The example “{name}”", name=self.examples[chosen]))
        return table

    def choose(self, example: str) -> None:
        """Load an example or, with none, put the present table away."""
        self.main.set(example=example, pasted="")
        self.example = example
        self._use(bundled("data") / f"{example}.csv" if example else None, [], "link")

    def saved(self) -> Saved | None:
        """What an uploaded workbook of fishlab's holds, unless one of its sheets was chosen.

        It leaves all else that was given as ``unread``, for `tables`.
        """
        self.unread = self.given
        for file in self.given if isinstance(self.given, list) else ():
            if file["content"] and not self.options["sheet"] and (found := read_saved(file)):
                for table in found.tables.values():
                    _rename(table, file["name"])
                self.unread = [other for other in self.given if other is not file]
                return found
        return None

    def read(self) -> pd.DataFrame:
        """A question of the reader's becomes a menu, and the table waits for its answer."""
        options, self.fish = self.options, None
        for file in self.given if isinstance(self.given, list) else ():
            if file["content"] is None:
                raise file_too_large(file["name"])
        names = COLUMNS.get(options["kind"], COLUMNS["series"])
        arguments: Answer = {
            "sheet": options["sheet"],
            "decimal": options["decimal"] or None,
            "labels": options["labels"],
            "columns": {n: options[f"column_{n}"] for n in names if options[f"column_{n}"].strip()},
        }
        for question, label in self.answers:
            arguments = answered(arguments, question.answers[label])
        try:
            return self._marked(self._read(options["kind"], arguments))
        except ReadingQuestion as question:
            self.answers += [(question, "")] if question.answers else []
            raise InputError(question.question) from None
        finally:
            self._show_questions()

    def _read(self, kind: str, arguments: Answer) -> pd.DataFrame:
        trips = read_records(self.unread, kind, **arguments) if kind in ("auto", "trips") else None
        if trips is not None:
            return trips
        columns = {key: v for key, v in arguments["columns"].items() if key not in FISH_ONLY}
        data = read_any(self.unread, kind, **arguments | {"columns": columns})
        if data.attrs.get("layout") == "long" and "count" not in data.attrs["headings"]:
            try:
                fish = read_records(self.unread, "fish", **arguments)
                self.fish = None if fish is None else self._marked(fish)
            except InputError as error:  # Its lengths can be used all the same.
                self.answers += [(error, "")] if getattr(error, "answers", None) else []
                problem = getattr(error, "question", error.args[0])
                data.attrs["notes"].append(
                    tr("Only its lengths could be read. {problem}", problem=problem)
                )
        return data

    def _show_questions(self) -> None:
        """Answered ones stay, so that another stock can be chosen."""
        # A menu that was replaced at each answer would lose the focus, and a quick next choice.
        menus, count = list(self.questions.children), len(self.answers)
        menus += [self._menu(place) for place in range(len(menus), count)]
        self._filling = True
        for menu, (question, label) in zip(menus, self.answers, strict=False):
            answers = [(str(again(text)), str(text)) for text in question.answers]
            with menu.hold_sync():
                menu.options = [(str(tr("Choose…")), "")] * (not label) + answers
                menu.value, menu.description = label, str(question.subject())
        self._filling = False
        self.questions.children = menus[:count]
        for menu in menus[count:]:
            menu.close()

    def _menu(self, place: int) -> Any:
        def chosen(change: dict[str, Any]) -> None:
            if not self._filling:
                question, label = self.answers[place][0], change["new"]
                self.answers[place:] = [(question, label)]
                self.on_change("selection" if _selects(question.answers[label]) else "reading")

        menu = widgets.Dropdown()
        menu.observe(chosen, "value")
        return menu

    def _write(self) -> None:
        links = [
            download_link(
                f"{name}.xlsx", template(kind), "application/octet-stream", kind_name(kind)
            )
            for kind, name in zip(
                TEMPLATES, (tr("series"), tr("lengths"), tr("season")), strict=True
            )
        ]
        self.templates.value = f"{tr('Templates')}: {' '.join(links)}"

    def _show_columns(self) -> None:
        wanted = COLUMNS.get(self.options["kind"], COLUMNS["series"])
        boxes = (name for names in COLUMNS.values() for name in names)
        self.options.reveal(**{f"column_{name}": name in wanted for name in boxes})

    def _uploaded(self, files: list[dict[str, Any]]) -> None:
        self.main.set(example="", pasted="")
        self._use(files, sheet_names(files[0]["content"] or b"") if len(files) == 1 else [])

    def _chosen(self, name: str) -> None:
        self.folded.layout.display = None if self.main["unfold"] else "none"
        if name == "unfold" or not (value := self.main[name]):
            return
        self.main.set(**{"pasted" if name == "example" else "example": ""})
        self._use(bundled("data") / f"{value}.csv" if name == "example" else value + "\n", [])

    def _use(self, given: Any, sheets: list[str], event: str = "file") -> None:
        """Options that suited the last table could make this one be misread, so they are reset."""
        self.given = given
        with self.options.quiet():
            self.options.widgets["sheet"].options = [("–", None), *((s, s) for s in sheets)]
        empty = {name: "" for name in self.options.widgets if name.startswith("column_")}
        self.options.set(kind="auto", sheet=None, decimal="", labels="midpoint", **empty)
        self._reread(event)

    def _option_changed(self, name: str) -> None:
        if self.given is None:
            return self._show_columns()
        selects = name == "sheet" or name.removeprefix("column_") in STOCK_COLUMNS
        self._reread("selection" if selects else "reading")

    def _reread(self, event: str) -> None:
        self.answers = []
        self._show_columns()
        self._show_questions()
        self.on_change(event)
