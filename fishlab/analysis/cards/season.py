"""The card of the method for one season."""

import fishlab as fl
from fishlab import charts, quantities
from fishlab.analysis.card import Card, Field
from fishlab.analysis.cards.series import ROA_URETA_2023
from fishlab.language import tr

STEPS = {"week": tr("Week"), "day": tr("Day"), "month": tr("Month")}
HELPS = {
    "pulses": tr(
        "The steps at which new animals entered the grounds, such as 32 43. If empty, "
        "they are searched for."
    ),
    "step": tr("The time that each row of your table covers."),
    "m_prior": tr(
        "Natural mortality in one step and its standard error, such as 0.04; 0.01. One "
        "season can seldom tell it alone."
    ),
    "proportional": tr(
        "Assumes that the catch rate falls in proportion to the stock. It helps when "
        "the data do not fix the abundance."
    ),
}

DEPLETION = Card(
    fl.depletion,
    tr("Depletion model"),
    tr("Estimates abundance from how catch rates fall within a season, if they fall enough."),
    "season",
    fields=(
        Field("pulses", tr("Steps with recruits"), "list", tr("search")),
        Field("step", tr("Time step"), "menu", "week", STEPS),
        Field("m_prior", tr("Prior of M"), "pair", tr("M a step; its SE")),
        Field("proportional", tr("Fix β at 1"), "tick", options={"fixed": {"beta": 1}}),
    ),
    settings=lambda given: {"pulses": "search"} | given,
    charts={
        charts.exploitation: tr(
            "The stock, the fishing mortality and the exploitation rate at each step."
        ),
        charts.depletion_fit: tr(
            "The observed and fitted catches, and three views of the residuals."
        ),
        charts.abundance_profile: tr(
            "The profile likelihood of N0. A flat curve means that the data do not fix the "
            "abundance."
        ),
    },
    helps=HELPS,
    quantities=quantities.SEASON,
    terms={
        "search": tr("search"),
        "likelihood": tr("Likelihood"),
        "exits": tr("Steps with exits"),
        "transit": tr("Each entry leaves again"),
        "fixed": tr("Fixed values"),
        "bounds": tr("Bounds"),
        "weight": tr("First mean weight, in g (mean; SD)"),
        "early_pulses": tr("Entries act a step early, as in CatDyn"),
        "apnormal": tr("adjusted profile normal"),
        "aplnormal": tr("adjusted profile lognormal"),
    },
    account=tr(
        "A generalized depletion model predicts each step's catch from the effort and "
        "the animals left, and is fitted by maximum likelihood. It assumes that animals "
        "enter only at the stated steps, and that natural mortality is constant."
    ),
    references=(ROA_URETA_2023,),
    not_ranges=("weight", "pulses", "exits", "m_prior"),
    examples={
        "yucatan/maya_2000": {"pulses": "32 43"},
        "yucatan/synthetic_season": {"pulses": "42"},
    },
)
CARDS = [DEPLETION]
