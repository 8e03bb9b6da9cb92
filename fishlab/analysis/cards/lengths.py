"""The cards of the methods for lengths."""

import fishlab as fl
from fishlab import charts, quantities
from fishlab.analysis.card import Card, Field, Reference
from fishlab.analysis.cards import series
from fishlab.language import tr
from fishlab.tables.sample_times import names_years

CANALES_2021 = Reference(
    "Canales et al.",
    2021,
    "Can a length-based pseudo-cohort analysis (LBPA) using multiple catch length-frequencies "
    "provide insight into population status in data-poor situations",
    "Fish. Res. 234",
)
FROESE_2018 = Reference(
    "Froese et al.",
    2018,
    "A new approach for estimating stock status from length frequency data",
    "ICES J. Mar. Sci. 75: 2004–2015",
)
HORDYK_2016 = Reference(
    "Hordyk et al.",
    2016,
    "A simple length-structured model based on life history ratios and incorporating "
    "size-dependent selectivity",
    "Can. J. Fish. Aquat. Sci. 73: 1787–1799",
)
ICES_2015 = Reference(
    "ICES",
    2015,
    "Report of the Fifth Workshop on the Development of Quantitative Assessment Methodologies "
    "based on Life-history Traits, Exploitation Characteristics and other Relevant Parameters "
    "for Data-limited Stocks",
    "WKLIFE V, ICES CM 2015/ACOM:56",
)

COMPOSITIONS = {
    charts.length_compositions: tr(
        "The lengths in each sample. A line, if there is one, is the fit."
    )
}
NOT_RANGES = ("weight", "sample_weights", "sample_size")
LINF = Field("linf", "Linf")
MK = Field("mk", "M/K")
L50 = Field("l50", tr("Maturity, L50"))
L95 = Field("l95", tr("Maturity, L95"))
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
HELPS = {
    "linf": tr(
        "The mean length of very old fish, in the unit of your table. Too high a value "
        "makes the stock look overfished."
    ),
    "mk": tr(
        "Natural mortality over the growth rate. Many fish are near 1.5; the higher it "
        "is, the fewer grow large even unfished."
    ),
    "l50": tr("The length at which half of the fish are mature."),
    "l95": tr("The length at which 95 in 100 fish are mature. It must exceed L50."),
    "k": tr("How fast fish approach Linf: the K of von Bertalanffy's curve."),
    "m": tr(
        "The rate of death from causes other than fishing, in the same unit of time as "
        "K. At 0.2 a year, 18 in 100 die."
    ),
    "pad": tr(
        "Tick it if your table ends below Linf because no larger fish was found. Empty "
        "classes are added."
    ),
    "interpolate": tr(
        "Spreads the fish evenly over each class instead of at its midpoint. It helps "
        "with wide classes."
    ),
    "steepness": tr(
        "The share of recruitment that remains when a fifth of the spawners do, from "
        "0.2 to 1. Lower means a more fragile stock."
    ),
    "t0": tr("The age at which the growth curve has zero length. It is usually a little below 0."),
    "cv": tr("How much fish of one age differ in length: 0.1 is about 10%."),
    "target": tr("The share of the unfished spawning biomass that management aims to keep."),
    "sample_size": tr(
        "How many independent fish a sample is worth. It is fewer than were measured, "
        "since fish caught together are alike."
    ),
    "domed": tr(
        "Tick it if the largest fish escape the gear, as with gillnets. Otherwise their "
        "absence is blamed on fishing."
    ),
    "seed": series.HELPS["seed"],
}
HELPS |= {"lbb_linf": HELPS["linf"], "lbb_mk": HELPS["mk"], "h": HELPS["steepness"]}


LBSPR = Card(
    fl.lbspr,
    "LBSPR",
    tr("Estimates the spawning potential from each sample. It is only as good as Linf and M/K."),
    "lengths",
    fields=(LINF, MK, L50, L95, Field("pad", tr("No larger fish was caught"), "tick")),
    charts={
        charts.lbspr_estimates: tr("SL50, F/M and SPR by sample, with 95% intervals."),
        **COMPOSITIONS,
    },
    helps=HELPS,
    quantities=quantities.LENGTHS,
    terms=TERMS,
    account=tr(
        "Selectivity and F/M are fitted to each sample of lengths, and give the "
        "spawning potential ratio (SPR). It assumes a steady stock, a known life "
        "history, and a gear that catches the largest fish."
    ),
    references=(HORDYK_2016,),
    plans=True,
    gives_known=True,
    not_ranges=NOT_RANGES,
    examples={
        "sole/lengths": {"linf": "48.9", "mk": "1.41", "l50": "26", "l95": "27.5"},
        "reineta/synthetic_lengths": {"mk": "1.68"},
        "hake/synthetic_series": {"linf": "70", "mk": "1.5", "l50": "38", "l95": "46"},
    },
    trend=lambda fit: fit.summary()["spr"],
)
LBI = Card(
    fl.lbi,
    "LBI",
    tr("Screens each sample with the six indicators of ICES, against general references."),
    "lengths",
    fields=(LINF, MK, L50, Field("interpolate", tr("Spread fish within classes"), "tick")),
    numbers=lambda fit: fit.traffic_lights()._repr_html_(),
    helps=HELPS,
    quantities=quantities.INDICATORS,
    terms=TERMS | {"lmat": L50.label},
    account=tr(
        "Statistics of each sample of lengths are compared with references derived from "
        "Linf, M/K and maturity. It assumes a steady stock, and a gear that catches "
        "the largest fish."
    ),
    references=(ICES_2015,),
    not_ranges=NOT_RANGES,
    trend=lambda fit: fit.summary()["lmean_lfem"],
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
    charts=COMPOSITIONS,
    helps=HELPS,
    quantities=quantities.LENGTHS,
    terms=TERMS | {"target": tr("Target B/B0")},
    account=tr(
        "One age-structured stock is fitted to all the samples of lengths, with priors, "
        "to estimate selectivity, F and SPR. It assumes that recruitment and fishing "
        "were steady over those samples."
    ),
    references=(CANALES_2021,),
    plans=True,
    gives_known=True,
    not_ranges=NOT_RANGES,
    examples={
        "sole/lengths": {"k": "0.22", "m": "0.31"},
        "hake/synthetic_series": {"k": "0.2", "m": "0.3"},
    },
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
    charts={
        charts.integrated_status: tr(
            "B/B0, F and SPR by year, with 95% intervals and their targets."
        ),
        charts.recruitment: tr(
            "Each year's recruits over those of an unfished stock, with 95% intervals."
        ),
        charts.kobe: tr(
            "Kobe plot: the stock's path. To the left it is overfished, and at the top "
            "there is overfishing."
        ),
        charts.integrated_fit: tr("The data as observed, and as the model fits them."),
    },
    check_charts={
        charts.length_residuals: tr(
            "Residuals by length and time. Bands of one colour show what the model misses."
        ),
        **COMPOSITIONS,
    },
    helps=HELPS,
    quantities=quantities.AGE_STRUCTURED,
    terms=TERMS,
    also="series",
    account=tr(
        "One age-structured stock is fitted to the lengths and to any catches and "
        "index, with its own F and recruitment in each step. It assumes a known life "
        "history and a constant selectivity, but no steady state."
    ),
    references=(series.CARVALHO_2021,),
    plans=True,
    gives_known=True,
    not_ranges=NOT_RANGES,
    examples={
        "reineta/synthetic_lengths": {
            "linf": "58.8",
            "l50": "37",
            "l95": "42.9",
            "k": "0.19",
            "m": "0.32",
            "cv": "0.06",
            "target": "0.5",
            "domed": True,
        }
    },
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
    helps=HELPS,
    quantities=quantities.LENGTHS,
    terms=TERMS,
    account=tr(
        "A Bayesian model estimates Linf, selectivity, M/K and F/K from each sample of "
        "lengths, and from them B/B0. It assumes a steady stock, and leans on its "
        "priors."
    ),
    references=(FROESE_2018,),
    gives_known=True,
    trend=lambda fit: fit.summary()["b_bmsy"],
)
CARDS = [LBSPR, LBI, LBPA, INTEGRATED, LBB]
