"""The cards of the methods for a yearly series."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

import fishlab as fl
from fishlab import charts
from fishlab.analysis import references
from fishlab.analysis.card import Card, Field, Settings
from fishlab.assess.surplus.ranges import RESILIENCE
from fishlab.charts.style import with_unit
from fishlab.language import tr
from fishlab.mse import ControlRule
from fishlab.tables.series import MIN_OBSERVATIONS, index_columns

LOW_HIGH = tr("low - high")
LEVELS = {
    "high": tr("High resilience"),
    "medium": tr("Medium resilience"),
    "low": tr("Low resilience"),
    "very low": tr("Very low resilience"),
}
GROWTH = (
    Field("resilience", tr("Resilience"), "menu", "medium", LEVELS, unless="r"),
    Field("r", tr("Range of r"), "pair", LOW_HIGH),
)
RANGES = (
    Field("k_range", tr("Range of k"), "pair", LOW_HIGH, argument="k"),
    Field("start", tr("B/k, first year"), "pair", LOW_HIGH, unless="no_start"),
    Field("end", tr("B/k, last year"), "pair", LOW_HIGH, unless="no_end"),
)
SWITCHES = {
    "start": tr("Prior off: B/k, first year"),
    "intermediate": tr("Prior off: B/k in between"),
    "end": tr("Prior off: B/k, last year"),
    "q": tr("Prior off: recent fishing, by q"),
}
CURVES = {"pella": tr("Bmsy at 0.4·k"), "schaefer": "Schaefer", "fox": "Fox"}
SEED = Field("seed", tr("Seed"), hint="1")
TERMS = {
    "start": tr("B/k, first year"),
    "intermediate": tr("B/k in between"),
    "intermediate_year": tr("Year in between"),
    "end": tr("B/k, last year"),
    "off": tr("off"),
    "recent_f_fmsy": tr("Recent F/Fmsy"),
    "q_years": tr("Years behind the prior of q"),
    "process_precision": tr("Gamma prior of the process precision (shape; rate)"),
    "observation_precision": tr("Gamma prior of the observation precision (shape; rate)"),
    "process_sd": tr("Process error"),
    "observation_sd": tr("Observation error"),
    "abundance": tr("Column fitted"),
    "index": tr("Index"),
    "biomass": tr("Biomass"),
    "catch_scale": tr("Scale of the catch penalty"),
    "depensation": tr("B/k below which the surplus falls"),
    "jabba": tr("Conventions of JABBA"),
}


def labels(units: Mapping[str, str]) -> dict[str, str]:
    amounts = {
        "k": tr("Carrying capacity, k"),
        "msy": tr("MSY"),
        "bmsy": tr("Bmsy"),
        "b": tr("Biomass"),
        "surplus": tr("Yearly surplus"),
        "latent": tr("Surplus plus catch"),
    }
    effort = f"{units.get('catch', tr('Catch'))} ÷ {units.get('cpue', tr('Index'))}"
    return {name: with_unit(text, "catch", units) for name, text in amounts.items()} | {
        "r": tr("Growth rate, r"),
        "p": tr("Shape p"),
        "fmsy": tr("Fmsy"),
        "q": tr("Catchability, q"),
        "emsy": f"{tr('Effort at MSY')} ({effort})",
        "cpue_msy": with_unit(tr("CPUE at MSY"), "cpue", units),
        "tau": tr("Process error"),
        "sigma": tr("Observation error"),
        "sigma_biomass": tr("Observation error of the biomass"),
        "shape": tr("Shape (1 is Fox, 2 Schaefer)"),
        "b_relative": tr("Biomass / that of the reference year"),
        "trend": tr("Yearly change, last five years"),
        "depletion": "B/k",
        "b_bmsy": tr("B/Bmsy"),
        "f_fmsy": tr("F/Fmsy"),
    }


def _has_abundance(data: pd.DataFrame) -> bool:
    observed = data.filter([*index_columns(data), "biomass"]).notna().any(axis=1)
    return bool(observed.sum() >= MIN_OBSERVATIONS)


def _status_by_year(fit: Any) -> pd.Series:
    return fit.trajectory["b_bmsy"]


def _resilience_as_r(given: Settings) -> Settings:
    name = given.pop("resilience", None)
    return ({"r": RESILIENCE[name]} if name else {}) | given


def _curve_as_shape(given: Settings) -> Settings:
    shape = {"schaefer": 2, "fox": 1}.get(given.pop("curve"))
    return given | {"shape": shape}


BSM = Card(
    fl.bsm,
    "BSM",
    tr("Follows catches and an index. Its default priors can decide the status: try them off."),
    "series",
    fields=(
        *GROWTH,
        *RANGES,
        SEED,
        Field("plain_ranges", tr("My ranges of r and k hold 95%"), "tick"),
        *(Field(f"no_{n}", label, "tick", options={n: "off"}) for n, label in SWITCHES.items()),
    ),
    suits=_has_abundance,
    charts=(charts.trajectory, charts.kobe, charts.catch_and_msy),
    check_charts=(charts.index_fit, charts.prior_posterior),
    labels=labels,
    terms=TERMS,
    tests_rules=True,
    projects=True,
    beside="production",
    account=tr(
        "A Bayesian Schaefer model follows the biomass from year to year, with errors "
        "in both the stock's growth and the index. It assumes exact catches, an index "
        "proportional to biomass, and prior ranges of r, k and B/k."
    ),
    references=(references.FROESE_2017, references.CARVALHO_2021),
    trend=_status_by_year,
)
PRODUCTION = Card(
    fl.production,
    tr("Production model"),
    tr("Follows catches and indices, and assumes nothing about the stock's present state."),
    "series",
    fields=(
        *GROWTH,
        *RANGES[:2],
        Field("curve", tr("Surplus curve"), "menu", "pella", CURVES),
        Field("catch_sd", tr("CV of the catch"), hint="0"),
        Field("reference_year", tr("Compare with year"), hint=tr("first index")),
        SEED,
    ),
    suits=_has_abundance,
    settings=_curve_as_shape,
    charts=(charts.relative_biomass, *BSM.charts),
    check_charts=BSM.check_charts,
    labels=labels,
    terms=TERMS,
    tests_rules=True,
    projects=True,
    beside="bsm",
    account=tr(
        "A Bayesian surplus production model, of the class of JABBA, follows the "
        "biomass with errors in both the stock's growth and the indices. It assumes "
        "that each index is proportional to biomass, and puts no prior on the final "
        "status."
    ),
    references=(references.WINKER_2018, references.CARVALHO_2021),
    trend=_status_by_year,
)
CMSY = Card(
    fl.cmsy,
    "CMSY",
    tr("Estimates MSY from catches alone. The status is the final B/k that you assume."),
    "series",
    fields=(*GROWTH, *RANGES, SEED),
    charts=BSM.charts,
    labels=labels,
    terms=TERMS,
    account=tr(
        "Pairs of r and k are drawn for a Schaefer model, and kept if the stock "
        "survives the catches and passes through the assumed ranges of B/k. The status "
        "therefore reflects those ranges."
    ),
    references=(references.FROESE_2017,),
    trend=_status_by_year,
)
OCOM = Card(
    fl.ocom,
    "OCOM",
    tr("Estimates MSY from catches alone, for a stock that was unfished in the first year."),
    "series",
    fields=(
        *GROWTH,
        Field("min_depletion", tr("Lowest final B/k"), hint="0.15"),
        Field("max_depletion", tr("Highest final B/k"), hint="0.6"),
        SEED,
    ),
    settings=_resilience_as_r,
    charts=(charts.trajectory, charts.phase_diagram, charts.catch_and_msy),
    labels=labels,
    terms={
        "method": tr("Version of the method"),
        "depletion": tr("B/k, last year"),
        "saturation": tr("B/k, last year"),
        "m": tr("Mortality, M"),
        "draws": tr("Draws"),
        "k_points": tr("Values of k tried"),
        "paths": tr("Paths of the biomass"),
        "accepted": tr("those of the accepted r and k"),
        "ifop": tr("as IFOP draws them"),
    },
    account=tr(
        "The optimised catch-only method finds the r and k of a Schaefer model that "
        "take an unfished stock, through the catches, to an assumed final B/k. The "
        "status therefore reflects that assumption."
    ),
    references=(references.CUBILLOS_2020,),
    trend=_status_by_year,
    catch_at_risk=lambda fit: fit.advice({"": ControlRule(exponent=0)}).iloc[0],
)
PELLA_TOMLINSON = Card(
    fl.pella_tomlinson,
    "Pella–Tomlinson",
    tr("Follows yearly estimates of biomass, each weighted by its standard error."),
    "series",
    fields=(
        Field("change_year", tr("Year of change"), hint=tr("none")),
        Field("schaefer", tr("Fix p at 2 (Schaefer)"), "tick", options={"fixed": {"p": 2}}),
    ),
    suits=lambda data: "biomass_se" in data,
    settings=lambda given: given | ({"changes": ("r", "k")} if given.get("change_year") else {}),
    charts=(charts.production_fit,),
    labels=labels,
    terms={
        "changes": tr("What changes"),
        "free_b0": tr("Estimate the first biomass"),
        "b0": tr("First biomass"),
        "fixed": tr("Fixed values"),
        "bounds": tr("Bounds"),
        "averaged": tr("Compare with the two-year mean"),
        "floor": tr("Least biomass allowed"),
    },
    account=tr(
        "A surplus production model is fitted by maximum likelihood to yearly estimates "
        "of biomass. It assumes that their standard errors are right, and that the "
        "stock's growth has no noise."
    ),
    references=(references.ROA_URETA_2023,),
    trend=lambda fit: fit.trajectory["b"],
)
CARDS = [BSM, PRODUCTION, CMSY, OCOM, PELLA_TOMLINSON]
