"""The cards of the methods for a yearly series."""

from collections.abc import Mapping

import pandas as pd

import fishlab as fl
from fishlab import charts
from fishlab.analysis.card import Card, Field, Settings
from fishlab.assess.ranges import RESILIENCE
from fishlab.assess.series import MIN_OBSERVATIONS, index_columns
from fishlab.charts.style import with_unit
from fishlab.language import tr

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
    beside="production",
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
    beside="bsm",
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
)
CARDS = [BSM, PRODUCTION, CMSY, OCOM, PELLA_TOMLINSON]
