"""Which stock the tables belong to: its name and units, and whether a new table is its own."""

from collections.abc import Callable, Iterable, Mapping
from html import escape
from pathlib import Path

import ipywidgets as widgets
import pandas as pd

from fishlab.analysis.figures import UNIT_NAMES, label_table, units
from fishlab.apps.controls import Controls
from fishlab.apps.my_stock import helps
from fishlab.apps.page import styled
from fishlab.errors import InputError
from fishlab.io.account import kind_of
from fishlab.language import tr

LONGEST = {"name": 80} | dict.fromkeys(UNIT_NAMES, 16)
# A season's amounts are always converted to kilograms.
UNITS_OF = {"series": ("catch", "index"), "lengths": ("length",), "fish": ("length",)}


class Stock:
    def __init__(self, on_change: Callable[[str], None]) -> None:
        self.controls = add = Controls(lambda name: on_change("stock"))
        labels = {"name": tr("Stock's name")} | UNIT_NAMES
        hints = {"catch": "t, kg…", "index": "kg/h…", "length": "cm, mm…"}
        for name, label in labels.items():
            box = widgets.Text(placeholder=hints.get(name, ""), continuous_update=False)
            add.add(f"stock_{name}", label, box)
        add.explain(**helps.STOCK)

    def fill(self, texts: Mapping[str, str]) -> list[str]:
        """Empty the boxes but for these, and return the names of those that do not fit one."""
        valid = {name: text for name, text in texts.items() if _fits(name, text)}
        self.controls.set(**{f"stock_{name}": valid.get(name, "") for name in LONGEST})
        return [name for name in texts if name not in valid]

    def ask_for(self, tables: Iterable[pd.DataFrame]) -> None:
        kinds = [kind_of(table) for table in tables] or UNITS_OF
        wanted = {name for kind in kinds for name in UNITS_OF.get(kind, ())}
        self.controls.reveal(**{f"stock_{name}": name in wanted for name in UNIT_NAMES})

    def texts(self) -> dict[str, str]:
        return {name: " ".join(self.controls[f"stock_{name}"].split()) for name in LONGEST}

    def problem(self) -> str:
        """Why the boxes cannot label anything, if they cannot."""
        for name, text in self.texts().items():
            if not _fits(name, text):
                return tr(
                    "“{name}” takes at most {count} characters, all of them visible.",
                    name=self.controls.labels[f"stock_{name}"],
                    count=LONGEST[name],
                )
        return ""

    def check(self) -> None:
        if problem := self.problem():
            raise InputError(problem)

    def label(self, tables: Iterable[pd.DataFrame]) -> bool:
        """Returns whether the units of a table changed, so that it must be drawn again."""
        texts = {name: text for name, text in self.texts().items() if text and _fits(name, text)}
        changed = False
        for table in tables:
            stated = {n: texts[n] for n in UNITS_OF.get(kind_of(table), ()) if n in texts}
            changed |= table.attrs.get("stated_units", stated) != stated
            label_table(table, texts.get("name", ""), stated)
        return changed

    def yield_to_headings(self, tables: Iterable[pd.DataFrame]) -> None:
        """A unit typed for an earlier table must not relabel one that states another."""
        for table in tables:
            for name in UNITS_OF.get(kind_of(table), ()):
                typed, own = self.texts()[name], units(table).get(name, "")
                if typed and own and typed.casefold() != own.casefold():
                    self.controls.set(**{f"stock_{name}": ""})
                    table.attrs["notes"].append(
                        tr(
                            "This table is in {own}, so “{box}” no longer says {typed}. No number "
                            "was converted: check the settings that have this unit.",
                            own=own,
                            box=self.controls.labels[f"stock_{name}"],
                            typed=typed,
                        )
                    )


def _fits(name: str, text: str) -> bool:
    return len(text) <= LONGEST.get(name, -1) and text.isprintable()


class WhichStock:
    """Asks whose a new table is, and calls ``on_answer`` with "same", "another" or "cancel"."""

    def __init__(self, on_answer: Callable[[str], None]) -> None:
        self.controls = add = Controls(on_answer)
        add.button("same", tr("More data for this stock"))
        add.button("another", tr("Another stock"))
        add.button("cancel", tr("Cancel"))
        add.widgets["cancel"].button_style = ""
        self.text = widgets.HTML()
        css = Path(__file__).with_name("style.css").read_text(encoding="utf-8")
        sheet = widgets.HTML(f"<style>{css}</style>", layout={"display": "none"})
        self.panel = styled(widgets.Box([self.text, *add.order, sheet]), "fishlab-which")

    def ask(self, new: str, stock: str) -> None:
        question = tr(
            "{new}: is this more data for “{stock}”, or another stock?", new=new, stock=stock
        )
        effects = tr(
            "More data keeps the name and settings, and replaces any table of the same kind. "
            "Another stock starts clean: to download the present results first, cancel."
        )
        self._show(f"<b>{escape(question)}</b><br>{escape(effects)}", choice=True)

    def offer_way_back(self, new: str, stock: str) -> None:
        text = tr(
            "{new} has not been read yet. Cancel to go back to “{stock}” as it was.",
            new=new,
            stock=stock,
        )
        self._show(escape(text), choice=False)

    def hide(self) -> None:
        self.panel.layout.display, self.text.value = "none", ""

    def _show(self, html: str, choice: bool) -> None:
        self.controls.reveal(same=choice, another=choice)
        self.panel.layout.display, self.text.value = None, f'<p role="status">{html}</p>'
