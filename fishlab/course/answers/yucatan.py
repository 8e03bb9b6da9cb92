"""Checks for the Yucatán lesson."""

from functools import partial

import numpy as np

import fishlab as fl
from fishlab.assess.depletion.result import DepletionFit
from fishlab.course.answers import Answer, Task, either
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.studies import yucatan


def exercise_1() -> Answer:
    season = fl.example("yucatan/maya_2000")
    kg, grams = season["catch"], season["mean_weight"]
    millions = float((kg / grams).sum() / 1000)
    return Answer(
        millions,
        either("more", "less", millions > 1),
        tr("Divide each week's catch by its mean weight, add up, and mind the units."),
        {
            tr("kg over g gives thousands; the question asks for millions."): 1000 * millions,
            tr("That is in octopuses; divide by a million."): 1e6 * millions,
            tr("The animals grow, so use each week's own mean weight."): (
                kg.sum() / grams.mean() / 1000
            ),
        },
        0.005,
    )


def exercise_2() -> Answer:
    season = fl.example("yucatan/maya_2000")
    with_pulses, without = (fl.depletion(season, pulses).aic for pulses in ([32, 43], []))
    return Answer(
        without - with_pulses,
        either("with", "without", with_pulses < without),
        tr(
            "Fit with pulses=[32, 43] and with pulses=[], and subtract the .aic of the first from "
            "the second's."
        ),
        {
            tr("The sign is reversed: without, minus with."): with_pulses - without,
            tr("That is one AIC; only differences mean anything."): with_pulses,
        },
    )


def exercise_3() -> Answer:
    weeks = len(fl.example("yucatan/maya_2000"))
    left = float(np.exp(-0.04 * weeks))
    return Answer(
        left,
        either("more", "less", left > 0.5),
        tr("Survival is exp(−M × weeks), and len(season) counts the weeks."),
        {
            tr("That is the share that dies."): 1 - left,
            tr("Deaths compound: use np.exp, not 1 − M × weeks."): 1 - 0.04 * weeks,
        },
    )


def exercise_4() -> Answer:
    season = fl.example("yucatan/maya_2000")
    small, large = (fl.depletion(season, [32, 43], fixed={"n0": n0}) for n0 in (100_000, 1_000_000))
    delta_aic = large.aic - small.aic
    return Answer(
        large["biomass"] / small["biomass"],
        either("yes", "no", delta_aic > 2),
        tr(
            "Fit with n0 fixed at 100_000 and at 1_000_000, and divide the second 'biomass' by "
            "the first."
        ),
        {
            tr("That ratio is the wrong way up."): small["biomass"] / large["biomass"],
            tr(
                "That is the difference in AIC; look at it, but give the ratio of biomass."
            ): delta_aic,
        },
    )


def _synthetic_fit(beta: float = 1, entry: bool = True) -> DepletionFit:
    fishery = yucatan.synthetic_fishery(seed=1)
    pulses = [int(fishery.truth.pulse[2005])] if entry else []
    return fl.depletion(fishery.season(2005), pulses, fixed={"m": 0.04, "beta": beta})


def exercise_5() -> Answer:
    ratio = _synthetic_fit(beta=0.8)["biomass"] / _synthetic_fit()["biomass"]
    return Answer(
        ratio,
        either("larger", "smaller", ratio > 1),
        tr(
            "Fit with pulses=[entry] twice, and divide the 'biomass' at beta 0.8 by that at beta 1."
        ),
        {tr("That ratio is the wrong way up."): 1 / ratio},
    )


def exercise_6() -> Answer:
    right, missed = _synthetic_fit(), _synthetic_fit(entry=False)
    return Answer(
        missed.aic - right.aic,
        either("larger", "smaller", missed["biomass"] > right["biomass"]),
        tr(
            "Fit with pulses=[entry] and with pulses=[], both with m and beta fixed, and subtract "
            "the .aic of the first from the second's."
        ),
        {tr("The sign is reversed: without, minus with."): right.aic - missed.aic},
    )


def exercise_7() -> Answer:
    series = fl.example("yucatan/synthetic_biomass")
    fit = fl.pella_tomlinson(series, 2011, ("r", "k"), fixed={"p": 2})
    ratio = fit["latent2"] / fit["msy2"]
    return Answer(
        ratio,
        either("above", "below", ratio > 1),
        tr("Divide the fit's 'latent2' by its 'msy2'."),
        {
            tr("That ratio is the wrong way up."): 1 / ratio,
            tr("That is the first regime; the names of the second end in 2."): (
                fit["latent1"] / fit["msy1"]
            ),
        },
    )


def _survivors(n: float, catches: Array, m: float, rest: float = 0.5, least: float = 0) -> float:
    """``rest`` is the share of the week that remains after the catch."""
    for catch in catches:
        n = n * np.exp(-m) - catch * np.exp(-m * rest)
    return max(n, least)


def exercise_8() -> Task:
    return Task(
        _survivors,
        [
            (20_000.0, np.array([900.0, 1500, 400, 1100]), 0.04),
            (750.0, np.array([30.0, 0, 85, 12, 0, 60, 5]), 0.2),
            (5000.0, np.array([1200.0]), 0.1),
            (300.0, np.array([40.0, 25]), 0.0),
            (1000.0, np.array([600.0, 550, 20]), 0.05),
        ],
        tr("Loop over the catches. Each week, n becomes n × exp(−m) − catch × exp(−m/2)."),
        {
            tr("That takes the catch at the end of the week, not in its middle."): partial(
                _survivors, rest=0
            ),
            tr("That takes the catch at the start of the week, not in its middle."): partial(
                _survivors, rest=1
            ),
            tr("A stock cannot be negative: return max(n, 0)."): partial(_survivors, least=-np.inf),
            tr("That is one week only. Is 'return' inside the loop?"): (
                lambda n, catches, m: _survivors(n, catches[:1], m)
            ),
        },
    )


def _initial_biomass(
    n0: float, entries: Array, weeks: Array, m: float, grams: float, sign: int = 1
) -> float:
    return float((n0 + np.sum(entries * np.exp(sign * m * weeks))) * grams / 1000)


def exercise_9() -> Task:
    return Task(
        _initial_biomass,
        [
            (96_000.0, np.array([47_000.0, 10_000]), np.array([2, 13]), 0.04, 615.0),
            (8000.0, np.array([2500.0]), np.array([9]), 0.07, 450.0),
            (1200.0, np.array([300.0, 900, 50]), np.array([3, 8, 15]), 0.02, 1100.0),
            (15_000.0, np.array([]), np.array([]), 0.05, 700.0),
        ],
        tr("Add to n0 the sum of entries × exp(m × weeks), and turn those thousands into tonnes."),
        {
            tr("Thousands times grams gives kilograms; divide by 1000."): (
                lambda *given: 1000 * _initial_biomass(*given)
            ),
            tr("Going back in time, an entry grows: the exponent is positive."): (
                partial(_initial_biomass, sign=-1)
            ),
            tr("Date each entry back to the start, with np.exp(m * weeks)."): (
                partial(_initial_biomass, sign=0)
            ),
        },
    )
