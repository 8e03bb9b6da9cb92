"""Which method suits which data, and one run of it with its checks."""

import inspect
from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

import fishlab as fl
from fishlab import require
from fishlab.analysis.card import Card
from fishlab.analysis.cards import CARDS
from fishlab.assess.assessment import Assessment
from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.diagnostics.verdicts import Checklist
from fishlab.io.account import kind_of
from fishlab.language import again, input_error, tr


def allowed_methods(data: pd.DataFrame) -> list[str]:
    """The methods that a table can feed, the one to try first at the front."""
    return [name for name, card in CARDS.items() if card.kind == kind_of(data) and card.suits(data)]


@dataclass(frozen=True, eq=False)
class Analysis:
    """One fit with all that repeats it: ``fishlab.<method>(data, **settings)``."""

    data: pd.DataFrame
    method: str
    settings: dict[str, Any]
    fit: Assessment
    checklist: Checklist

    @property
    def card(self) -> Card:
        return CARDS[self.method]

    @property
    def source(self) -> str:
        return self.data.attrs.get("source", tr("The table"))

    @cached_property
    def projection(self) -> Projection | None:
        return self.fit.project()

    def record(self) -> pd.DataFrame:
        """What was run, as ``item`` and ``value``."""
        entries = {"fishlab": fl.__version__, "data": again(self.source), "method": self.method}
        entries |= {"seed": tr("none needed")}
        given = {name: repr(value) for name, value in self.settings.items()}
        defaults = {name: repr(v) for name, v in self.fit.settings.items()}
        defaults = {name: text for name, text in defaults.items() if text not in ("None", "{}")}
        used = {name: str(value) for name, value in self.fit.assumptions().items()}
        rows = entries | defaults | given | used
        return pd.Series(rows, name="value").rename_axis("item").to_frame()

    def status(self) -> tuple[str, list[float], float]:
        """The headline quantity, its estimate and interval, and its reference level."""
        found = self.fit.stock_status()
        return found.name, [float(value) for value in found[-3:]], found.reference

    def period(self) -> str:
        """What the status refers to."""
        return self.fit.stock_status().period

    def headline(self) -> str:
        """The status in a sentence."""
        name, (value, lower, upper), reference = self.status()
        if pd.isna(value) or not self.fit.diagnostics.get("converged", True):
            return tr("This fit gives no status. The checklist says why.")
        side = tr("at or above") if value >= reference else tr("below")
        sentence = tr(
            "{name} ({period}) is {value:.2f}, {side} its reference of {reference:g}.",
            period=self.period(),
            name=name,
            value=value,
            side=side,
            reference=reference,
        )
        if lower < reference < upper:
            sentence += " " + tr(
                "Its 95% interval, {lower:.2f} to {upper:.2f}, reaches both sides.",
                lower=lower,
                upper=upper,
            )
        if (ratio := self.fit.outcome().get("f_fmsy")) is not None:
            sentence += " " + tr("F is {ratio:.2f} times Fmsy.", ratio=ratio)
        return sentence


def analyse(data: pd.DataFrame, method: str = "auto", seed: int = 1, **settings: Any) -> Analysis:
    """Fit a method and check it. Settings that are None keep their defaults."""
    allowed = allowed_methods(data)
    method = require.choice("method", allowed[0] if method == "auto" else method, allowed)
    card = CARDS[method]
    parameters = list(inspect.signature(card.function).parameters.values())[1:]
    known = {p.name: p.default is p.empty for p in parameters}
    settings = {name: value for name, value in settings.items() if value is not None}
    if strangers := [name for name in settings if name not in known]:
        raise input_error(
            "{method} does not use: {names}.", method=card.name, names=", ".join(strangers)
        )
    if lacking := [name for name, required in known.items() if required and name not in settings]:
        raise input_error(
            "{method} also needs: {names}.", method=card.name, names=", ".join(lacking)
        )
    if "step" in known and "step" in data.attrs:
        settings.setdefault("step", data.attrs["step"])
    if "seed" in known:
        settings["seed"] = require.resolve_seed(seed)
    fit = card.function(data, **settings)
    return Analysis(data, method, settings, fit, fl.checklist(fit))


def comparison(analyses: Iterable[Analysis]) -> pd.DataFrame:
    """Several analyses side by side, one to a row."""
    rows = {}
    for analysis in analyses:
        name, (value, lower, upper), reference = analysis.status()
        estimates = analysis.fit.summary().get("estimate", pd.Series(dtype=float))
        rows[again(analysis.card.name)] = {
            tr("Data"): again(analysis.source),
            tr("Period"): analysis.period(),
            tr("Status"): name,
            tr("Estimate"): value,
            "2.5%": lower,
            "97.5%": upper,
            tr("Reference"): float(reference),
            tr("F/Fmsy"): estimates.get("f_fmsy", float("nan")),
            tr("MSY"): estimates.get("msy", float("nan")),
            tr("Checklist"): analysis.checklist.title(),
        }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("method")
