"""The cards of the methods for a yearly series."""

from typing import Any

import pandas as pd

import fishlab as fl
from fishlab import charts, quantities
from fishlab.analysis.card import Card, Field, Reference, Settings
from fishlab.assess.surplus.ranges import RESILIENCE
from fishlab.language import tr
from fishlab.tables.series import MIN_OBSERVATIONS, index_columns

CARVALHO_2021 = Reference(
    "Carvalho et al.",
    2021,
    "A cookbook for using model diagnostics in integrated stock assessments",
    "Fish. Res. 240",
)
CUBILLOS_2020 = Reference(
    "Cubillos et al.",
    2020,
    "Desarrollo de las estrategias de manejo en la pesquería de reineta",
    "FIPA 2018-25",
    "es",
)
FROESE_2017 = Reference(
    "Froese et al.",
    2017,
    "Estimating fisheries reference points from catch and resilience",
    "Fish Fish. 18: 506–526",
)
ROA_URETA_2023 = Reference(
    "Roa-Ureta",
    2023,
    "Manual de uso de software: evaluación del stock de pulpos en Yucatán",
    language="es",
)
WINKER_2018 = Reference(
    "Winker et al.",
    2018,
    "JABBA: Just Another Bayesian Biomass Assessment",
    "Fish. Res. 204: 275–288",
)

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
PRIOR_OFF = tr(
    "Drops this assumption. If the status then changes much, it came from the "
    "assumption and not from the data."
)
CURVES = {"pella": tr("Bmsy at 0.4·k"), "schaefer": "Schaefer", "fox": "Fox"}
SEED = Field("seed", tr("Seed"), hint="1")
# The other ranges mean different things to different methods.
SHARED = ("resilience", "r", "seed")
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
    "known": tr("Known from outside the series"),
    "hyperstability": tr("Exponent of the index"),
    "creep": tr("Creep, as a share a year"),
    "jabba": tr("Conventions of JABBA"),
}
HELPS = {
    "resilience": tr(
        "How fast the species can rebuild: high for the short-lived, such as octopus, "
        "and low for those that mature late. It sets the range of r."
    ),
    "r": tr(
        "How fast a small stock grows in a year, such as 0.2 - 0.8. It replaces the resilience."
    ),
    "k_range": tr(
        "The stock's size without fishing, in the unit of the catch. If empty, it is "
        "worked out from the catches."
    ),
    "start": tr(
        "The share of the unfished stock that you believe was left in the first year: "
        "0.8 - 1 for a new fishery."
    ),
    "end": tr(
        "The share that you believe is left in the last year. It can decide the status, "
        "so try others."
    ),
    "seed": tr(
        "Any whole number. The same seed repeats the same random draws, and so the same result."
    ),
    "plain_ranges": tr("Reads your ranges as 95% intervals, instead of by BSM's own convention."),
    "curve": tr(
        "At what share of its unfished size the stock yields most: 0.4, 0.5 (Schaefer) "
        "or 0.37 (Fox)."
    ),
    "catch_sd": tr(
        "How uncertain each year's catch is: 0.1 is about 10%. At 0 the catches are taken as exact."
    ),
    "reference_year": tr(
        "The year against which today's biomass is measured, such as one when fishing was good."
    ),
    "min_depletion": tr("The least share of the unfished stock that may be left in the last year."),
    "max_depletion": tr(
        "The greatest share that may be left in the last year. With the least, it "
        "decides the status."
    ),
    "change_year": tr(
        "The year in which the stock's productivity changed, if it did. Each period "
        "gets its own r and k."
    ),
    "schaefer": tr(
        "Assumes that the stock yields most at half its unfished size, which leaves "
        "less to estimate."
    ),
    **{f"no_{name}": PRIOR_OFF for name in SWITCHES},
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
    charts={
        charts.trajectory: tr("Biomass, B/Bmsy and F/Fmsy by year, with 95% intervals."),
        charts.kobe: tr(
            "Kobe plot: the stock's path. To the left it is overfished, and at the top "
            "there is overfishing."
        ),
        charts.catch_and_msy: tr("The catches against MSY and its 95% interval."),
    },
    check_charts={
        charts.index_fit: tr("The observed and fitted abundance, and the log residuals."),
        charts.prior_posterior: tr("How far the data moved each parameter from its prior."),
    },
    helps=HELPS,
    quantities=quantities.SURPLUS,
    terms=TERMS,
    tests_rules=True,
    projects=True,
    beside="production",
    shares=SHARED,
    not_ranges=("process_precision", "observation_precision"),
    examples={"pulpo/iquique": {"resilience": "high"}},
    account=tr(
        "A Bayesian Schaefer model follows the biomass from year to year, with errors "
        "in both the stock's growth and the index. It assumes exact catches, an index "
        "proportional to biomass, and prior ranges of r, k and B/k."
    ),
    references=(FROESE_2017, CARVALHO_2021),
    trend=_status_by_year,
    plans=True,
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
    charts={
        charts.relative_biomass: tr("Biomass over that of the reference year, with its 95% band."),
        **BSM.charts,
    },
    check_charts=BSM.check_charts,
    helps=HELPS,
    quantities=quantities.SURPLUS,
    terms=TERMS,
    tests_rules=True,
    projects=True,
    beside="bsm",
    shares=SHARED,
    not_ranges=BSM.not_ranges,
    uses_index_errors=True,
    takes_known=True,
    in_prose=tr("the production model"),
    examples={"reineta/synthetic_logbook": {"resilience": "medium"}},
    account=tr(
        "A Bayesian surplus production model, of the class of JABBA, follows the "
        "biomass with errors in both the stock's growth and the indices. It assumes "
        "that each index is proportional to biomass, and puts no prior on the final "
        "status."
    ),
    references=(WINKER_2018, CARVALHO_2021),
    trend=_status_by_year,
    plans=True,
)
CMSY = Card(
    fl.cmsy,
    "CMSY",
    tr("Estimates MSY from catches alone. The status is the final B/k that you assume."),
    "series",
    fields=(*GROWTH, *RANGES, SEED),
    charts=BSM.charts,
    helps=HELPS,
    quantities=quantities.SURPLUS,
    terms=TERMS,
    account=tr(
        "Pairs of r and k are drawn for a Schaefer model, and kept if the stock "
        "survives the catches and passes through the assumed ranges of B/k. The status "
        "therefore reflects those ranges."
    ),
    references=(FROESE_2017,),
    examples={"reineta/landings": {"resilience": "medium", "r": "0.45 - 0.92"}},
    trend=_status_by_year,
    plans=True,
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
    charts={
        charts.trajectory: BSM.charts[charts.trajectory],
        charts.phase_diagram: tr("The stock's path through the zones of Chile's fisheries law."),
        charts.catch_and_msy: BSM.charts[charts.catch_and_msy],
    },
    helps=HELPS,
    quantities=quantities.SURPLUS,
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
    references=(CUBILLOS_2020,),
    trend=_status_by_year,
    plans=True,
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
    charts={
        charts.production_fit: tr(
            "Biomass and catch by year, and the curve of surplus production."
        ),
    },
    helps=HELPS,
    quantities=quantities.SURPLUS,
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
    references=(ROA_URETA_2023,),
    trend=lambda fit: fit.trajectory["b"],
)
CARDS = [BSM, PRODUCTION, CMSY, OCOM, PELLA_TOMLINSON]
