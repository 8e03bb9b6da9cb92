"""The card of the method for one season."""

import fishlab as fl
from fishlab import charts
from fishlab.analysis import references
from fishlab.analysis.card import Card, Field
from fishlab.language import tr

STEPS = {"week": tr("Week"), "day": tr("Day"), "month": tr("Month")}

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
    charts=(charts.depletion_fit, charts.abundance_profile),
    labels=lambda units: {
        "m": tr("M per step"),
        "n0": tr("N0 (thousands)"),
        "p": tr("Entry (thousands)"),
        "k": tr("Catchability k"),
        "alpha": tr("Effort response α"),
        "beta": tr("Stock response β"),
        "n_total": tr("N0 and entries (thousands)"),
        "escapement": tr("Escapement (t)"),
        "biomass": tr("Initial biomass (t)"),
    },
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
    references=(references.ROA_URETA_2023,),
)
CARDS = [DEPLETION]
