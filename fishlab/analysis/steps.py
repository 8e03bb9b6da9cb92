"""The steps from a sampling sheet or a logbook to the inputs of a method."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

import fishlab as fl
from fishlab import charts
from fishlab.analysis.card import Captioned
from fishlab.errors import InputError, attempt
from fishlab.inputs.elefan.dates import in_years
from fishlab.inputs.samples import BySex
from fishlab.io.account import kind_of
from fishlab.language import tr
from fishlab.tables.life import LifeFit

FEWEST_DATES = 3
CHARTS: dict[str, Captioned] = {
    "growth": {charts.growth: tr("Length at age, and the growth curve with its 95% band.")},
    "elefan": {
        charts.elefan: tr("The restructured samples, under the cohorts of the best growth curve."),
        charts.elefan_ridge: tr("How well each pair of Linf and K follows the samples."),
    },
    "maturity": {charts.maturity: tr("The share of mature fish by length, and its curve.")},
    "length_weight": {charts.length_weight: tr("Weight by length, and its curve.")},
    "natural_mortality": {
        charts.natural_mortality: tr("The estimators of M side by side, with their median.")
    },
    "standardise": {
        charts.standardised: tr(
            "The nominal catch rate, and the standardised index with its 95% intervals."
        ),
        charts.influence: tr(
            "How far each factor raised or lowered the nominal catch rate of each year."
        ),
        charts.logbook_residuals: tr(
            "The residuals of the trips with a catch, by year and against normal quantiles."
        ),
    },
}
# The labels of their settings, and of the values that are codes.
TERMS = {
    "sex": tr("Sex to use"),
    "by_sex": tr("Split by sex"),
    "mature_from": tr("First mature stage"),
    "longevity": tr("Longevity (years)"),
    "temperature": tr("Temperature (°C)"),
    "length_unit": tr("Unit of length"),
    "linf": tr("Range of Linf"),
    "k": tr("Range of K"),
    "seasonal": tr("Seasonal growth"),
    "seed": tr("Seed"),
    "model": tr("Errors"),
    "auto": "Lognormal",
    "delta-gamma": "Gamma",
    "factors": tr("Allow for"),
    "landings": tr("Take the catches from my series"),
}


@dataclass(frozen=True, eq=False)
class Step:
    """``fishlab.<name>(data, **settings)``, or why it was refused. ``sex`` is the part passed on.

    The data of natural mortality is the step that gave growth, or None.
    """

    name: str
    data: Any
    settings: dict[str, Any]
    result: Any
    sex: str = ""

    @property
    def used(self) -> Any:
        return self.result[self.sex] if isinstance(self.result, BySex) else self.result

    @property
    def failed(self) -> bool:
        return isinstance(self.result, InputError)

    @property
    def series(self) -> pd.DataFrame | None:
        return getattr(self.result, "series", None)

    @property
    def tables(self) -> list[pd.DataFrame]:
        """The user's tables that it was given."""
        return [t for t in (self.data, *self.settings.values()) if isinstance(t, pd.DataFrame)]

    @property
    def expression(self) -> str:
        """What stands for `used` in a notebook."""
        return f"{self.name}[{self.sex!r}]" if isinstance(self.result, BySex) else self.name

    @property
    def charts(self) -> Captioned:
        idle = self.name == "standardise" and self.result.influence.empty
        return {c: t for c, t in CHARTS[self.name].items() if not (idle and c is charts.influence)}

    def heading(self) -> str:
        names = [tr("Growth from ages"), "ELEFAN", tr("Maturity"), tr("Weight at length")]
        names += [tr("Natural mortality"), tr("Standardised index")]
        return dict(zip(CHARTS, names, strict=True))[self.name]


def offered(table: pd.DataFrame) -> list[str]:
    """The steps that a table allows."""
    if (kind := kind_of(table)) == "trips":
        return ["standardise"]
    columns = set(table.columns[table.notna().any()]) if kind == "fish" else set()
    if kind == "lengths":
        dates = (
            0 if isinstance(attempt(in_years, table.columns, True), InputError) else table.shape[1]
        )
    else:
        dates = table["date"].dt.to_period("M").nunique() if "date" in columns else 0
    growth = ["growth"] if "age" in columns else ["elefan"] * (dates >= FEWEST_DATES)
    others = {"maturity": "mature", "length_weight": "weight"}
    found = growth + [name for name, column in others.items() if column in columns]
    return [*found, "natural_mortality"] if found else []


def run_steps(table: pd.DataFrame, settings: dict[str, dict[str, Any]], sex: str) -> Iterator[Step]:
    """Each step that the table allows, with its settings. One that fails does not stop the rest."""
    grown = None
    for name in offered(table):
        given = {key: value for key, value in settings.get(name, {}).items() if value is not None}
        data, source = (
            (table, table) if name != "natural_mortality" else (grown, grown and grown.used)
        )
        if sex and name in ("growth", "maturity", "length_weight"):
            given["by_sex"] = True
        result = attempt(getattr(fl, name), source, **given)
        if isinstance(result, BySex) and sex not in result.fits:
            result = InputError(next(w for w in result.warnings if w.startswith(f"{sex}:")))
        step = Step(name, data, given, result, sex)
        grown = step if name in ("growth", "elefan") and not step.failed else grown
        yield step


def life_of(steps: Sequence[Step]) -> list[LifeFit]:
    return [step.used for step in steps if isinstance(step.used, LifeFit)]
