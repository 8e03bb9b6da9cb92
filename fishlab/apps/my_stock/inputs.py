"""The steps that a sampling sheet or a logbook allows, and what they hand to the form."""

import re
from collections.abc import Callable
from inspect import signature
from typing import Any

import ipywidgets as widgets
import pandas as pd

from fishlab.analysis.card import Card
from fishlab.analysis.figures import units
from fishlab.analysis.steps import TERMS, Step, life_of, offered, run_steps
from fishlab.apps.controls import Controls
from fishlab.apps.dashboard import note
from fishlab.apps.my_stock import helps
from fishlab.apps.my_stock.form import typed
from fishlab.apps.page import styled
from fishlab.assess.life import DERIVED, TRAITS, arguments, gather
from fishlab.inputs.mortality import CENTIMETRES
from fishlab.inputs.samples import sex_labels
from fishlab.inputs.standardise.trips import CORE, factor_name
from fishlab.io.words import role_of
from fishlab.language import again, tr

# The roles of the columns that are taken for factors unless the user says otherwise.
USUAL_FACTORS = ("month", "quarter", "part", "place")
BOXES = ("longevity", "temperature", "linf_range", "k_range")
MOST_OPTIONS = 30


class Inputs:
    """Calls ``on_change("estimate")`` when the user asks for the steps."""

    def __init__(self, on_change: Callable[[str], None]) -> None:
        self.table: pd.DataFrame | None = None
        self.steps: list[Step] = []
        self.factors: dict[str, Any] = {}
        self.controls = add = Controls(lambda name: on_change(name) if name == "estimate" else None)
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
        self._landings: pd.DataFrame | None = None
        add.on_language(self._name_factors)

    def _name_factors(self) -> None:
        self.hint.value = note(helps.FACTORS) if self.factors else ""
        if self.table is not None:
            for name, tick in self.factors.items():
                tick.description = str(again(factor_name(self.table, name)))

    def offer(self, table: pd.DataFrame | None, landings: pd.DataFrame | None) -> None:
        """Show the options that this table needs; or nothing, if it allows no step."""
        names = [] if table is None else offered(table)
        self.table, self._landings = table if names else None, landings
        self.panel.layout.display = None if names else "none"
        if table is None or not names:
            return
        sexes = sorted(sex_labels(table).dropna().unique()) if "sex" in table else []
        stages = sorted(table["mature"].dropna().unique()) if "maturity" in names else []
        for name, values in (("sex", sexes), ("mature_from", stages)):
            options = [(value, value) for value in values[:MOST_OPTIONS]]
            self.controls.widgets[name].options = [("–", ""), *options]
            self.controls.set(**{name: ""})
        logbook, by_modes = "standardise" in names, "elefan" in names
        self.factors = {
            name: widgets.Checkbox(role_of(name) in USUAL_FACTORS, indent=False)
            for name in (table.columns.drop(list(CORE))[:MOST_OPTIONS] if logbook else ())
        }
        self._name_factors()
        self.ticks.children = list(self.factors.values())
        self.title.layout.display = None if self.factors else "none"
        self.controls.reveal(
            sex=len(sexes) > 1 and not logbook,
            mature_from=bool(stages),
            model=logbook,
            landings=logbook and landings is not None,
            **dict.fromkeys(("longevity", "temperature"), not logbook),
            **dict.fromkeys(("linf_range", "k_range", "seasonal"), by_modes),
        )

    def estimate(self) -> list[Step]:
        """Run the steps of the present table, and give them."""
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
                "factors": [name for name, tick in self.factors.items() if tick.value],
                "model": chosen["model"],
                "landings": self._landings if chosen["landings"] else None,
            },
        }
        new = list(run_steps(self.table, settings, chosen["sex"] or ""))
        # A logbook's index and a sheet's life history may serve one fit together.
        logbook = new[0].name == "standardise"
        self.steps = [step for step in self.steps if (step.name == "standardise") != logbook] + new
        return new

    def texts(self) -> dict[str, str]:
        """What the steps put in the form's boxes."""
        traits = gather(life_of(self.steps))[0].iloc[0]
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
            settings = {n: v for n, v in settings.items() if n not in same} | {
                "life": life_of(steps)
            }
        return settings | {"steps": steps}
