"""The cards of the methods for lengths."""

from dataclasses import replace

import fishlab as fl
from fishlab import charts
from fishlab.analysis.card import Card, Field
from fishlab.charts.style import Units, with_unit
from fishlab.language import tr

LINF, MK = Field("linf", "Linf"), Field("mk", "M/K")
L50, L95 = Field("l50", tr("Maturity, L50")), Field("l95", tr("Maturity, L95"))


def labels(units: Units) -> dict[str, str]:
    lengths = {
        "sl50": "SL50",
        "sl95": "SL95",
        "l50": "SL50",
        "slope": "SL95 − SL50",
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
    }


LBSPR = Card(
    fl.lbspr,
    "LBSPR",
    tr("Estimates the spawning potential from each sample. It is only as good as Linf and M/K."),
    "lengths",
    fields=(LINF, MK, L50, L95, Field("pad", tr("No larger fish was caught (pad)"), "tick")),
    charts=(charts.lbspr_estimates, charts.length_compositions),
    labels=labels,
)
LBI = Card(
    fl.lbi,
    "LBI",
    tr("Screens each sample with the six indicators of ICES, against general references."),
    "lengths",
    fields=(
        LINF,
        MK,
        replace(L50, argument="lmat"),
        Field("interpolate", tr("Spread fish within classes (interpolate)"), "tick"),
    ),
    numbers=lambda fit: fit.traffic_lights()._repr_html_(),
)
LBPA = Card(
    fl.lbpa,
    "LBPA",
    tr("Fits one steady stock to all the samples together. K and M share one unit of time."),
    "lengths",
    fields=(
        LINF,
        Field("k", tr("Growth, K")),
        Field("m", tr("Mortality, M")),
        L50,
        L95,
        Field("steepness", tr("Steepness"), hint="1"),
    ),
    charts=(charts.length_compositions,),
    labels=labels,
)
CARDS = [LBSPR, LBI, LBPA]
