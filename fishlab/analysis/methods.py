"""Which method suits which data, and one run of it with its checks."""

import inspect
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

import fishlab as fl
from fishlab import require
from fishlab.assess.bsm.abundance import MIN_OBSERVATIONS
from fishlab.assess.depletion.result import EXPLOITATION_LIMIT
from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.diagnostics.verdicts import Checklist
from fishlab.assess.series import index_columns
from fishlab.io.any_table import kind_of
from fishlab.language import again, input_error, tr

METHODS = {
    "series": ("bsm", "cmsy", "ocom", "pella_tomlinson"),
    "lengths": ("lbspr", "lbi", "lbpa"),
    "season": ("depletion",),
}


def method_name(method: str) -> str:
    names = {"pella_tomlinson": "Pella–Tomlinson", "depletion": tr("Depletion model")}
    return names.get(method, method.upper())


def allowed_methods(data: pd.DataFrame) -> list[str]:
    """The methods that a table can feed, the one to try first at the front."""
    methods = list(METHODS[kind_of(data)])
    if kind_of(data) != "series":
        return methods
    abundance = data.filter([*index_columns(data), "biomass"]).notna().any(axis=1)
    if abundance.sum() < MIN_OBSERVATIONS:
        methods.remove("bsm")
    if "biomass_se" not in data:
        methods.remove("pella_tomlinson")
    return methods


def arguments(method: str) -> dict[str, bool]:
    """The settings that a method takes, and whether each is required."""
    parameters = list(inspect.signature(getattr(fl, method)).parameters.values())[1:]
    return {p.name: p.default is p.empty for p in parameters}


@dataclass(frozen=True, eq=False)
class Analysis:
    """One fit with all that repeats it: ``fishlab.<method>(data, **settings)``."""

    data: pd.DataFrame
    method: str
    settings: dict[str, Any]
    fit: Any
    checklist: Checklist

    @property
    def source(self) -> str:
        return self.data.attrs.get("source", tr("The table"))

    @cached_property
    def projection(self) -> Projection | None:
        return fl.project(self.fit) if self.method == "bsm" else None

    def record(self) -> pd.DataFrame:
        """What was run, as ``item`` and ``value``."""
        entries = {"fishlab": fl.__version__, "data": again(self.source), "method": self.method}
        entries |= {"seed": tr("none needed")}
        given = {name: repr(value) for name, value in self.settings.items()}
        defaults = {name: repr(v) for name, v in self.fit.settings.items()}
        defaults = {name: text for name, text in defaults.items() if text not in ("None", "{}")}
        priors = getattr(self.fit, "ranges", None)
        used = {f"prior {name}": str(v) for name, v in (vars(priors) if priors else {}).items()}
        rows = entries | defaults | given | used
        return pd.Series(rows, name="value").rename_axis("item").to_frame()

    def status(self) -> tuple[str, list[float], float]:
        """The headline quantity, its estimate and interval, and its reference level."""
        table, nothing = self.fit.summary(), float("nan")
        if "b_bmsy" in table.index:
            return tr("B/Bmsy"), table.loc["b_bmsy"].tolist(), 1
        if self.method == "lbpa":
            return "SPR", table.loc["spr"].tolist(), self.fit.settings["target"]
        if self.method == "pella_tomlinson":
            bmsy = table["estimate"].filter(regex="^bmsy").iloc[-1]
            return tr("B/Bmsy"), [self.fit.trajectory["b"].iloc[-1] / bmsy, nothing, nothing], 1
        if self.method == "depletion":
            state = self.fit.status
            rate = nothing if state is None else state["exploitation"]
            return tr("Exploitation rate"), [rate, nothing, nothing], EXPLOITATION_LIMIT
        last = table[table["n"] > 0].iloc[-1]
        if self.method == "lbspr":
            return "SPR", last.reindex(["spr", "spr_lower", "spr_upper"]).tolist(), 0.4
        return (
            "Lmean/L(F=M)",
            [last["lmean_lfem"], nothing, nothing],
            self.fit.references["lmean_lfem"],
        )

    def period(self) -> str:
        """What the status refers to."""
        if self.method == "depletion":
            return tr("whole season")
        if kind_of(self.data) == "series":
            return str(self.fit.trajectory.index[-1])
        samples = self.fit.lengths.columns[self.fit.lengths.any()]
        pooled = self.method == "lbpa" and len(samples) > 1
        return f"{samples[0]}–{samples[-1]}" if pooled else str(samples[-1])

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
        if "f_fmsy" in self.fit.summary().index:
            sentence += " " + tr("F is {ratio:.2f} times Fmsy.", ratio=self.fit["f_fmsy"])
        return sentence


def analyse(data: pd.DataFrame, method: str = "auto", seed: int = 1, **settings: Any) -> Analysis:
    """Fit a method and check it. Settings that are None keep their defaults."""
    allowed = allowed_methods(data)
    method = require.choice("method", allowed[0] if method == "auto" else method, allowed)
    known = arguments(method)
    settings = {name: value for name, value in settings.items() if value is not None}
    if strangers := [name for name in settings if name not in known]:
        raise input_error(
            "{method} does not use: {names}.",
            method=method_name(method),
            names=", ".join(strangers),
        )
    if lacking := [name for name, required in known.items() if required and name not in settings]:
        raise input_error(
            "{method} also needs: {names}.",
            method=method_name(method),
            names=", ".join(lacking),
        )
    if "step" in known and "step" in data.attrs:
        settings.setdefault("step", data.attrs["step"])
    if "seed" in known:
        settings["seed"] = require.resolve_seed(seed)
    estimator: Callable[..., Any] = getattr(fl, method)
    fit = estimator(data, **settings)
    return Analysis(data, method, settings, fit, fl.checklist(fit))


def comparison(analyses: Iterable[Analysis]) -> pd.DataFrame:
    """Several analyses side by side, one to a row."""
    rows = {}
    for analysis in analyses:
        name, (value, lower, upper), reference = analysis.status()
        estimates = analysis.fit.summary().get("estimate", pd.Series(dtype=float))
        rows[method_name(analysis.method)] = {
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
