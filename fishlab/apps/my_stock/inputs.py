"""The steps that a sampling sheet or a logbook allows, and what they hand to the form."""

import re
from collections.abc import Callable, Container, Mapping
from inspect import signature
from typing import Any

import ipywidgets as widgets
import pandas as pd

from fishlab.analysis.card import Card
from fishlab.analysis.figures import units
from fishlab.analysis.steps import TERMS, Step, life_of, offered, run_steps
from fishlab.apps.address import parsed, written
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import note
from fishlab.apps.my_stock import helps
from fishlab.apps.my_stock.form import as_typed, typed
from fishlab.apps.my_stock.record import Estimation, Record
from fishlab.apps.page import styled
from fishlab.inputs.mortality import CENTIMETRES
from fishlab.inputs.samples import sex_labels
from fishlab.inputs.standardise.trips import CORE, factor_name
from fishlab.io.parsing.words import role_of
from fishlab.language import again, input_error, tr
from fishlab.tables.life import DERIVED, TRAITS, arguments, gather

# The roles of the columns that are taken for factors unless the user says otherwise.
USUAL_FACTORS = ("month", "quarter", "part", "place")
BOXES = ("longevity", "temperature", "linf_range", "k_range")
TICKS = ("seasonal", "landings")
MOST_OPTIONS = 30


class Inputs:
    """Calls ``on_change`` with the name of the control that was used; ``record`` is the stock's."""

    def __init__(self, on_change: Callable[[str], None], record: Callable[[], Record]) -> None:
        self.on_change, self.record = on_change, record
        self.table: pd.DataFrame | None = None
        self.factors: dict[str, Any] = {}
        self.controls = add = Controls(on_change)
        add.heading(tr("From samples to inputs"))
        add.add("sex", TERMS["sex"], widgets.Dropdown())
        add.add("mature_from", TERMS["mature_from"], widgets.Dropdown())
        self.boxes = {name: TERMS[name.removesuffix("_range")] for name in BOXES}
        for name, label in self.boxes.items():
            add.add(name, label, widgets.Text())
        add.checkbox("seasonal", TERMS["seasonal"], False)
        add.choice("model", TERMS["model"], {m: TERMS[m] for m in ("auto", "delta-gamma")}, "auto")
        self.title = add.heading(TERMS["factors"])
        self.hint, self.ticks = styled(widgets.HTML(), "fishlab-help"), widgets.VBox()
        add.order += [self.hint, self.ticks]
        add.checkbox("landings", TERMS["landings"], True)
        add.button("estimate", tr("Estimate the inputs"))
        add.explain(**helps.INPUTS)
        self.panel = styled(widgets.VBox(add.order, layout={"display": "none"}), "fishlab-inputs")
        add.on_language(self._name_factors)

    @property
    def steps(self) -> list[Step]:
        return self.record().steps

    def clear(self) -> None:
        self.controls.set(**dict.fromkeys(BOXES, ""), seasonal=False, model="auto", landings=True)
        self.offer()

    def _choices(self) -> dict[str, Any]:
        """The values of the options on show."""
        shown = {
            name: widget.value
            for name, widget in self.controls.widgets.items()
            if widget.has_trait("value") and widget.layout.display != "none"
        }
        return shown | {"factors": [name for name, tick in self.factors.items() if tick.value]}

    def outdated(self) -> list[Estimation]:
        """Those whose options have been changed since."""
        estimations = self.record().estimations
        return [e for e in estimations if e.table is self.table and e.choices != self._choices()]

    def _name_factors(self) -> None:
        self.hint.value = note(helps.FACTORS) if self.factors else ""
        if self.table is not None:
            for name, tick in self.factors.items():
                tick.description = str(again(factor_name(self.table, name)))

    def newest(self) -> pd.DataFrame | None:
        """Of the tables that allow any step."""
        tables = self.record().tables
        # A sampling sheet says more than the lengths that were counted from it.
        sheet = [tables["fish"]] if "fish" in self.record().latest else []
        return next((each for each in (*sheet, *tables.values()) if offered(each)), None)

    def offer(self, table: pd.DataFrame | None = None) -> None:
        """Show the options of this table or else the newest, or nothing."""
        tables, table = self.record().tables, self.newest() if table is None else table
        self.panel.layout.display = "none" if table is None else None
        self.controls.reveal(landings=table is tables.get("trips") and "series" in tables)
        if table is not self.table:
            self.table = table
            if table is not None:
                self._show_options(table)

    def _show_options(self, table: pd.DataFrame) -> None:
        names = offered(table)
        sexes = sorted(sex_labels(table).dropna().unique()) if "sex" in table else []
        stages = sorted(table["mature"].dropna().unique()) if "maturity" in names else []
        for name, values in (("sex", sexes), ("mature_from", stages)):
            options = [(value, value) for value in values[:MOST_OPTIONS]]
            with self.controls.quiet():
                self.controls.widgets[name].options = [("–", ""), *options]
            self.controls.set(**{name: ""})
        logbook, by_modes = "standardise" in names, "elefan" in names
        self._show_factors(table, [name for name in table if role_of(str(name)) in USUAL_FACTORS])
        self.controls.reveal(
            sex=len(sexes) > 1 and not logbook,
            mature_from=bool(stages),
            model=logbook,
            **dict.fromkeys(("longevity", "temperature"), not logbook),
            **dict.fromkeys(("linf_range", "k_range", "seasonal"), by_modes),
        )

    def _show_factors(self, table: pd.DataFrame, ticked: Container[Any]) -> None:
        logbook = "standardise" in offered(table)
        self.factors = {
            name: widgets.Checkbox(name in ticked, indent=False)
            for name in (table.columns.drop(list(CORE))[:MOST_OPTIONS] if logbook else ())
        }
        for tick in self.factors.values():
            tick.observe(lambda _: self.on_change("factors"), "value")
        self._name_factors()
        self.ticks.children = list(self.factors.values())
        self.title.layout.display = None if self.factors else "none"

    def estimate(self) -> Estimation:
        """Run the steps of the table on offer."""
        assert self.table is not None
        chosen, unit = self.controls, units(self.table).get("length", "cm").lower()
        facts = {
            name: typed(label, chosen[name], "pair" if name.endswith("range") else "number")
            for name, label in self.boxes.items()
        }
        settings: dict[str, dict[str, Any]] = {
            "elefan": {
                "linf": facts.pop("linf_range"),
                "k": facts.pop("k_range"),
                "seasonal": chosen["seasonal"],
                "seed": 1,
            },
            "maturity": {"mature_from": chosen["mature_from"] or None},
            "natural_mortality": facts | {"length_unit": unit if unit in CENTIMETRES else "cm"},
            "standardise": {
                "factors": self._choices()["factors"],
                "model": chosen["model"],
                "landings": self.record().tables.get("series") if chosen["landings"] else None,
            },
        }
        steps = list(run_steps(self.table, settings, chosen["sex"] or ""))
        return Estimation(self.table, self._choices(), steps)

    def repeat(self, table: pd.DataFrame, given: Mapping[str, Any]) -> None:
        """Set the options to the settings of a workbook's steps; a ValueError if none could."""
        self.offer(table)
        texts = {
            name: as_typed(given[key], "pair")
            if (key := name.removesuffix("_range")) in given
            else ""
            for name in BOXES
        }
        texts |= {name: str(given.get(name, "")) for name in ("sex", "mature_from")}
        texts |= {name: written(bool(given.get(name))) for name in TICKS}
        texts["model"] = str(given.get("model", "auto"))
        self.controls.set(**{n: parsed(self.controls.widgets[n], t) for n, t in texts.items()})
        self._show_factors(table, given.get("factors", ()))

    def life(self) -> list[Any]:
        """The steps' life history, or else the one that a workbook came with."""
        saved = self.record().saved.provenance.life
        return life_of(self.steps) or [saved] * bool(saved)

    def texts(self) -> dict[str, str]:
        """What the steps put in the form's boxes."""
        traits = gather(self.life())[0].iloc[0]
        found = arguments(traits, [*TRAITS, *DERIVED])
        # With exactly three decimals, the form would ask whether they were thousands.
        texts = {name: f"{value:.4g}" for name, value in found.items() if isinstance(value, float)}
        return {name: re.sub(r"([1-9]\d*\.\d{3})$", r"\g<1>0", t) for name, t in texts.items()}

    def handed_on(self, card: Card, data: pd.DataFrame, settings: dict[str, Any]) -> dict[str, Any]:
        """The form's settings, with the steps behind them.

        A box that still holds a step's estimate gives way to the step itself, and so to its error.
        """
        tables, texts = [data, *settings.values()], self.texts()
        steps = [s for s in self.steps if s.series is not None and id(s.series) in map(id, tables)]
        same = [name for name, text in texts.items() if settings.get(name) == float(text)]
        if same and "life" in signature(card.function).parameters:
            steps += [step for step in self.steps if life_of([step])]
            settings = {n: v for n, v in settings.items() if n not in same} | {"life": self.life()}
        if any(step in each.steps for each in self.outdated() for step in steps):
            raise input_error(
                "The options under “From samples to inputs” have changed. Press “Estimate the "
                "inputs” first."
            )
        return settings | {"steps": steps}
