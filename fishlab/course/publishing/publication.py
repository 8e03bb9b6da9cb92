"""What stakeholders read, the same in the app and in the pages."""

from collections.abc import Mapping
from dataclasses import dataclass
from math import isnan
from typing import Any

import ipywidgets as widgets
import pandas as pd

from fishlab.advice.descriptions import described
from fishlab.apps.controls import Controls
from fishlab.apps.reading import catch_change, panel_meanings
from fishlab.course.publishing.results import Results
from fishlab.course.publishing.settings import Settings
from fishlab.course.publishing.sliders import OWN, WORDS
from fishlab.language import again, joined, tr
from fishlab.language.keys import worded
from fishlab.mse.loop.recommendation import Recommendation, amount
from fishlab.quantities import SIMULATION, label
from fishlab.results import readable

Row = Mapping[str, float]


@dataclass(frozen=True)
class Publication:
    """Its texts are in the present language."""

    settings: Settings
    results: Results

    @property
    def title(self) -> str:
        return self.settings.title or tr("Management plan")

    @property
    def quantities(self) -> tuple[str, str]:
        return self.results.settings["quantity"], "catch"

    def units(self) -> dict[str, str]:
        own = {name: again(unit) for name, unit in self.settings.units.items()}
        return own | dict.fromkeys(self.results.relative, tr("times today's"))

    def names(self) -> list[str]:
        rivals = [tr("Today's fishing"), tr("The plan")][: len(self.results.rivals)]
        return [*rivals, tr("Your rule")]

    def sliders(self, rule: str) -> dict[str, str]:
        """From the name of each of a rule's controls to that of its slider."""
        number = list(self.results.offers).index(rule) + 1
        own = self.results.offers[rule].sliders
        return {f"slider{number}_{place}": name for place, name in enumerate(own, 1)}

    def add_controls(self, controls: Controls) -> None:
        offers, chosen = self.results.offers, list(self.results.rivals)[1:]
        first = next(name for name in (*chosen, *offers) if name in offers)
        controls.choice("rule", tr("Kind of rule"), {name: worded(name) for name in offers}, first)
        controls.explain(rule=tr("How each year's number is worked out."))
        for rule, offer in offers.items():
            for control, name in self.sliders(rule).items():
                caption, text = WORDS.get(name) or (name.removeprefix(OWN), WORDS["level"][1])
                slider = widgets.SelectionSlider(
                    options=offer.sliders[name], value=offer.start[name]
                )
                controls.add(control, caption, slider)
                controls.explain(**{control: text})

    def years(self) -> tuple[str, str]:
        """Those of the projection, and of its second half."""
        start, count = (self.results.settings[name] for name in ("last_year", "years"))
        return f"{start + 1}–{start + count}", f"{start + count - count // 2 + 1}–{start + count}"

    def measures(self) -> dict[str, tuple[str, str]]:
        """The caption and the meaning of each measure on show."""
        plan, units, (years, late) = self.results.settings, self.units(), self.years()
        status = {"quantity": label(plan["quantity"]), "years": late}
        year = {"year": self.results.year}
        ahead = {"catch": tr("Catch for {year}", **year), "effort": tr("Effort for {year}", **year)}
        every = {
            "next": (
                ahead[plan["kind"]],
                plan["kind"],
                tr("What the rule advises from the real data."),
            ),
            "risk": (
                tr("Risk"),
                "",
                tr(
                    "The chance that {quantity} is below {limit:g}, in an average year of {years}.",
                    limit=plan["limit"],
                    **status,
                ),
            ),
            "catch": (tr("Mean catch"), "catch", tr("Per year, over {years}.", years=years)),
            "effort": (tr("Mean effort"), "effort", tr("Per year, over {years}.", years=years)),
            "stability": (
                tr("Yearly change in catch"),
                "",
                tr("The average annual variation (AAV). Lower is steadier."),
            ),
            "status": (
                tr("Mean {quantity}", quantity=status["quantity"]),
                "",
                tr("Over {years}.", years=late),
            ),
            "income": (
                tr("Mean income"),
                "money",
                tr(
                    "Per year, over {years}: {price:.10g} times the catch, less {cost:.10g} times "
                    "the effort. Prices stay the same, and the fleet fishes even at a loss.",
                    years=years,
                    price=self.settings.price or 0,
                    cost=self.settings.cost or 0,
                ),
            ),
        }
        return {
            name: (f"{caption} ({units[unit]})" if unit in units else caption, meaning)
            for name in self.settings.measures
            for caption, unit, meaning in [every[name]]
        }

    def cells(self, row: Row) -> list[str]:
        price, cost = self.settings.price or 0, self.settings.cost
        income = price * row["catch"] - (cost * row["effort"] if cost else 0)
        numbers = {**row, "income": float(f"{income:.3g}")}
        shares = {"risk": self._percent(row["risk"]), "stability": f"{row['stability']:.0f}%"}
        return [shares.get(name) or readable(numbers[name]) for name in self.settings.measures]

    def _percent(self, risk: float) -> str:
        """With a decimal where rounding would hide that it misses the objective."""
        most = self.results.settings["risk"]
        return f"{risk:.1%}" if round(risk, 2) <= most < risk or 0 < risk < 0.005 else f"{risk:.0%}"

    def rivals(self) -> list[Row]:
        return [offer.table.iloc[0] for offer in self.results.rivals.values()]

    def headline(self, row: Row) -> str:
        if "next" not in self.settings.measures or isnan(row["next"]):
            return ""
        rest: Any = {name: row[name] for name in ("min_size", "open") if not isnan(row[name])}
        year, kind = self.results.year, self.results.settings["kind"]
        advice = Recommendation(
            year=year, kind=kind, value=row["next"], steps=pd.DataFrame(), **rest
        )
        said = advice.sentence(self.units())
        return tr("With your rule, {advice}", advice=said[0].lower() + said[1:])

    def sentence(self, rule: str, place: int) -> str:
        offer = self.results.offers[rule]
        row, today, plan = offer.table.iloc[place], self.rivals()[0], self.results.settings
        own = offer.description or tr("The rule is “{name}”.", name=worded(rule))
        parts = [described(offer.procedures[place], self.units(), own)]
        if "risk" in self.settings.measures:
            said = {"risk": self._percent(row["risk"]), "most": plan["risk"]}
            parts.append(
                tr("Its risk is {risk}, within the {most:.0%} that the plan accepts.", **said)
                if row["risk"] <= plan["risk"]
                else tr("Its risk is {risk}, above the {most:.0%} that the plan accepts.", **said)
            )
        if "catch" in self.settings.measures:
            change = catch_change(row["catch"], today["catch"])
            parts.append(tr("Against today's fishing, over the years it {change}.", change=change))
        return joined(filter(None, parts), " ")

    def notes(self) -> list[str]:
        plan, (_, *chosen) = self.results.settings, self.results.rivals
        legend = tr(
            "{replicates} futures, over the states of the stock that the data allow. Lines are "
            "medians; bands hold 50% and 90% of your rule's outcomes. The risk is that of being "
            "under the dashed black line in {years}.",
            replicates=plan["replicates"],
            years=self.years()[1],
        )
        if plan["kind"] not in self.results.relative:
            level = amount(self.rivals()[0]["next"], plan["kind"], self.units())
            legend = joined([legend, tr("Today's fishing goes on at {level}.", level=level)], " ")
        choice = tr("None of the rules that the plan tested meets its risk.")
        if chosen:
            choice = tr(
                "The plan is “{name}” at its starting settings. In its worst case ({case}) the "
                "risk is {risk:.0%}.",
                name=worded(chosen[0]),
                case=worded(plan["worst_case"]),
                risk=plan["worst_risk"],
            )
        return [*map(again, self.results.notes), legend, choice]

    def meanings(self) -> dict[str, str]:
        status = self.quantities[0]
        charts = panel_meanings([]) | {label(status): again(SIMULATION[status].help)}
        return charts | dict(self.measures().values())


def no_rule() -> str:
    return tr("These settings contradict each other. Move a slider.")
