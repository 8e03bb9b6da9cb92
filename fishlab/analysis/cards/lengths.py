"""The cards of the methods for lengths."""

import fishlab as fl
from fishlab import charts
from fishlab.analysis import references
from fishlab.analysis.card import Card, Field
from fishlab.analysis.cards import series
from fishlab.assess.integrated.tables import names_years
from fishlab.charts.style import Units, with_unit
from fishlab.language import tr

LINF, MK = Field("linf", "Linf"), Field("mk", "M/K")
L50, L95 = Field("l50", tr("Maturity, L50")), Field("l95", tr("Maturity, L95"))
RATES = Field("k", tr("Growth, K")), Field("m", tr("Mortality, M"))
TERMS = {
    "life": tr("Life history estimated"),
    "weight": tr("Weight at length (a; b)"),
    "cv_linf": tr("CV of Linf"),
    "fecundity_exponent": tr("Exponent of fecundity at length"),
    "m_exponent": tr("Exponent of M at length"),
    "penalty": tr("Penalise an SL50 near Linf"),
    "at_midpoints": tr("Selectivity at the midpoints"),
    "references": tr("Reference points"),
    "spawning_time": tr("Time of spawning (share of a step)"),
    "priors": tr("Priors"),
    "sample_weights": tr("Weights of the samples"),
    "sample_size": tr("Effective sample"),
    "target": tr("Target SPR"),
    "ages": tr("Number of ages"),
    "pile_up": tr("Allow for the pile-up near Linf"),
    "cut": tr("Smallest length used"),
    "series": tr("Yearly series"),
    "catch_sd": tr("CV of the catch"),
    "index_sd": tr("CV of the index"),
    "survey_sd": tr("CV of the survey"),
    "survey_lengths": tr("Lengths of the survey"),
    "survey_time": tr("Time of the survey (share of a step)"),
    "likelihood": tr("Likelihood"),
    "selectivity": tr("Selectivity"),
    "logistic": tr("logistic"),
    "domed": tr("domed"),
    "deviations": tr("Deviations of recruitment"),
    "penalised": tr("penalised"),
    "steps_per_year": tr("Steps in a year"),
    "conventions": tr("Conventions"),
    "recruit_lag": tr("Steps from spawning to recruitment"),
    "sd_intercept": tr("SD of length, constant part"),
}


def labels(units: Units) -> dict[str, str]:
    lengths = {
        "sl50": "SL50",
        "sl95": "SL95",
        "l50": "SL50",
        "slope": "SL95 − SL50",
        "linf": "Linf",
        "lc": "Lc",
        "lr": tr("Length of recruits"),
        "a0": tr("SD of length, constant part"),
    }
    return {name: with_unit(text, "length", units) for name, text in lengths.items()} | {
        "spr": "SPR",
        "fm": "F/M",
        "f": "F",
        "cv": tr("CV of length"),
        "f_target": tr("Target F"),
        "f_ratio": tr("F / target F"),
        "mk": "M/K",
        "lmean_lfem": "Lmean/L(F=M)",
        "lmean_lopt": "Lmean/Lopt",
        "pmega": "Pmega",
        "n": tr("Fish"),
        "alpha": tr("Slope of selectivity"),
        "fk": "F/K",
        "b_b0": "B/B0",
        "depletion": "B/B0",
        "b_bmsy": tr("B/Bmsy"),
    }


def _integrated_labels(units: Units) -> dict[str, str]:
    lengths = {
        "first_length": tr("Length of the first age"),
        "peak": tr("Length best selected"),
        "left": tr("Width of the dome below it"),
        "right": tr("Width of the dome above it"),
    }
    amounts = {"b": tr("Spawning biomass"), "b0": tr("Unfished spawning biomass")}
    amounts["catch"] = tr("Catch")
    return (
        series.labels(units or {})
        | labels(units)
        | {name: with_unit(text, "length", units) for name, text in lengths.items()}
        | {name: with_unit(text, "catch", units) for name, text in amounts.items()}
        | {
            "f": tr("F (per year)"),
            "r0": tr("Unfished recruitment"),
            "recruitment_sd": tr("SD of recruitment"),
            "survey_q": tr("Catchability of the survey"),
            "sorting": tr("Selection by length within an age"),
            "smear": tr("Growth while being fished"),
            "theta": tr("Weight of the samples, θ"),
        }
    )


LBSPR = Card(
    fl.lbspr,
    "LBSPR",
    tr("Estimates the spawning potential from each sample. It is only as good as Linf and M/K."),
    "lengths",
    fields=(LINF, MK, L50, L95, Field("pad", tr("No larger fish was caught"), "tick")),
    charts=(charts.lbspr_estimates, charts.length_compositions),
    labels=labels,
    terms=TERMS,
    account=tr(
        "Selectivity and F/M are fitted to each sample of lengths, and give the "
        "spawning potential ratio (SPR). It assumes a steady stock, a known life "
        "history, and a gear that catches the largest fish."
    ),
    references=(references.HORDYK_2016,),
    trend=lambda fit: fit.summary()["spr"],
)
LBI = Card(
    fl.lbi,
    "LBI",
    tr("Screens each sample with the six indicators of ICES, against general references."),
    "lengths",
    fields=(
        LINF,
        MK,
        L50,
        Field("interpolate", tr("Spread fish within classes"), "tick"),
    ),
    numbers=lambda fit: fit.traffic_lights()._repr_html_(),
    terms=TERMS | {"lmat": L50.label},
    account=tr(
        "Statistics of each sample of lengths are compared with references derived from "
        "Linf, M/K and maturity. It assumes a steady stock, and a gear that catches "
        "the largest fish."
    ),
    references=(references.ICES_2015,),
    trend=lambda fit: fit.summary()["lmean_lfem"].rename("Lmean/L(F=M)"),
)
LBPA = Card(
    fl.lbpa,
    "LBPA",
    tr("Fits one steady stock to all the samples together. K and M share one unit of time."),
    "lengths",
    fields=(
        LINF,
        *RATES,
        L50,
        L95,
        Field("steepness", tr("Steepness"), hint="1"),
    ),
    charts=(charts.length_compositions,),
    labels=labels,
    terms=TERMS,
    account=tr(
        "One age-structured stock is fitted to all the samples of lengths, with priors, "
        "to estimate selectivity, F and SPR. It assumes that recruitment and fishing "
        "were steady over those samples."
    ),
    references=(references.CANALES_2021,),
)
INTEGRATED = Card(
    fl.integrated,
    tr("Integrated model"),
    tr("Follows the stock by age through the years of lengths, and of a series. Rates are yearly."),
    "lengths",
    fields=(
        LINF,
        *RATES,
        Field("t0", "t0", hint="0"),
        L50,
        L95,
        Field("cv", tr("CV of length"), hint="0.1"),
        Field("h", tr("Steepness"), hint="0.8", argument="steepness"),
        Field("target", tr("Target B/B0"), hint="0.4"),
        Field("sample_size", tr("Effective sample"), hint=tr("estimated")),
        Field("domed", tr("Domed selectivity"), "tick", options={"selectivity": "domed"}),
    ),
    suits=lambda data: names_years(data.columns),
    charts=(charts.integrated_status, charts.recruitment, charts.kobe, charts.integrated_fit),
    check_charts=(charts.length_residuals, charts.length_compositions),
    labels=_integrated_labels,
    terms=TERMS,
    also="series",
    account=tr(
        "One age-structured stock is fitted to the lengths and to any catches and "
        "index, with its own F and recruitment in each step. It assumes a known life "
        "history and a constant selectivity, but no steady state."
    ),
    references=(references.CARVALHO_2021,),
    trend=lambda fit: fit.trajectory["depletion"],
)
LBB = Card(
    fl.lbb,
    "LBB",
    tr("Estimates B/B0 from each sample with no life history. Its fixed priors take their place."),
    "lengths",
    fields=(
        Field("lbb_linf", "Linf", hint=tr("estimated"), argument="linf"),
        Field("lbb_mk", "M/K", hint="1.5", argument="mk"),
        series.SEED,
    ),
    labels=labels,
    terms=TERMS,
    account=tr(
        "A Bayesian model estimates Linf, selectivity, M/K and F/K from each sample of "
        "lengths, and from them B/B0. It assumes a steady stock, and leans on its "
        "priors."
    ),
    references=(references.FROESE_2018,),
    trend=lambda fit: fit.summary()["b_bmsy"],
)
CARDS = [LBSPR, LBI, LBPA, INTEGRATED, LBB]
