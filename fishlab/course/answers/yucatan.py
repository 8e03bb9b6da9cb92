"""Checks for the Yucatán lesson."""

import numpy as np

import fishlab as fl
from fishlab.course.answers import Answer, either


def exercise_1() -> Answer:
    season = fl.example("yucatan/maya_2000")
    kg, grams = season["catch"], season["mean_weight"]
    millions = float((kg / grams).sum() / 1000)
    return Answer(
        millions,
        either("more", "less", millions > 1),
        "Divide each week's catch by its mean weight, add up, and mind the units.",
        {
            "kg over g gives thousands; the question asks for millions.": 1000 * millions,
            "That is in octopuses; divide by a million.": 1e6 * millions,
        },
        0.005,
    )


def exercise_2() -> Answer:
    season = fl.example("yucatan/maya_2000")
    with_pulses, without = (fl.depletion(season, pulses).aic for pulses in ([32, 43], []))
    return Answer(
        without - with_pulses,
        either("with", "without", with_pulses < without),
        "Fit with pulses=[32, 43] and with pulses=[], and subtract the .aic of the first from the "
        "second's.",
        {
            "The sign is reversed: without, minus with.": with_pulses - without,
            "That is one AIC; only differences mean anything.": with_pulses,
        },
    )


def exercise_3() -> Answer:
    weeks = len(fl.example("yucatan/maya_2000"))
    left = float(np.exp(-0.04 * weeks))
    return Answer(
        left,
        either("more", "less", left > 0.5),
        "Survival is exp(−M × weeks), and len(season) counts the weeks.",
        {
            "That is the share that dies.": 1 - left,
            "Deaths compound: use np.exp, not 1 − M × weeks.": 1 - 0.04 * weeks,
        },
    )


def exercise_4() -> Answer:
    season = fl.example("yucatan/maya_2000")
    small, large = (fl.depletion(season, [32, 43], fixed={"n0": n0}) for n0 in (100_000, 1_000_000))
    gap = large.aic - small.aic
    return Answer(
        large["biomass"] / small["biomass"],
        either("yes", "no", gap > 2),
        "Fit with fixed={'n0': 100_000} and with 1_000_000, and divide the second 'biomass' by "
        "the first.",
        {
            "That is upside down.": small["biomass"] / large["biomass"],
            "That is the difference in AIC; look at it, but give the ratio of biomass.": gap,
        },
    )
