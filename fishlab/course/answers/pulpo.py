"""Checks for the octopus lesson."""

from functools import cache

import pandas as pd

import fishlab as fl
from fishlab import mse
from fishlab.assess.surplus.bsm.result import BSMFit
from fishlab.course.answers import Answer, either
from fishlab.language import tr
from fishlab.studies import pulpo


@cache
def _fit(resilience: str) -> BSMFit:
    return fl.bsm(fl.example("pulpo/iquique"), resilience, seed=1)


def _run(rule: mse.ControlRule, creep: float = 0.0) -> mse.Simulation:
    fit = _fit("high")
    return mse.simulate(
        mse.BiomassModel.from_fit(fit, creep=creep),
        {"rule": rule},
        estimator=mse.CpueEstimator(fit["cpue_msy"], fit["emsy"]),
        observation=mse.Observation(0.15),
        years=20,
        seed=1,
    )


def exercise_1() -> Answer:
    fit = _fit("high")
    return Answer(
        fit["emsy"] * 1000,
        either("more", "less", fit["emsy"] * 1000 > 500),
        tr("Effort is catch over CPUE: divide MSY, in kg, by the CPUE at MSY."),
        {
            tr("The catch is in tonnes and the CPUE in kg/h: multiply by 1000."): fit["emsy"],
            tr("That is MSY. Divide it by a catch rate."): fit["msy"] * 1000,
        },
        0.04,
    )


def exercise_2() -> Answer:
    r, msy = (_fit("medium")[name] / _fit("high")[name] for name in ("r", "msy"))
    return Answer(
        r,
        either("r", "msy", abs(r - 1) > abs(msy - 1)),
        tr("Fit again with resilience='medium', and divide the new r by the old."),
        {
            tr("That is upside down: medium over high."): 1 / r,
            tr("That is the ratio of the MSYs."): msy,
        },
        0.04,
    )


def exercise_3() -> Answer:
    closed = mse.probability("catch", below=1e-9)
    share = closed(_run(mse.ControlRule(limit=0.8)))[0]
    return Answer(
        share,
        either("more", "less", share > 0.01),
        tr("Pass mse.ControlRule(limit=0.8) to trial, and the result to closed."),
        {
            tr("That rule never closes. Set its limit, not its target or trigger."): 0.0,
            tr("That is the share of open years."): 1 - share,
        },
        0.05,
    )


def exercise_4() -> Answer:
    status = mse.mean("b_bmsy")
    creeping, honest = _run(mse.ControlRule(), 0.04), _run(mse.ControlRule())
    last = status(creeping, 2043)[0]
    return Answer(
        last,
        either("yes", "no", last > 0.9),
        tr("Pass creep=0.04 to trial, and take the mean of b_bmsy in the last year."),
        {
            tr("That is without the creep."): status(honest, 2043)[0],
            tr("That is over all years; take 2043."): status(creeping)[0],
        },
    )


def exercise_5() -> Answer:
    status = fl.bsm(fl.example("pulpo/iquique"), "high", q="off", seed=1)["b_bmsy"]
    return Answer(
        status,
        either("above", "below", status > 1),
        tr("Fit again with q='off', and take b_bmsy."),
        {tr("That fit still has its prior on q."): _fit("high")["b_bmsy"]},
        0.04,
    )


def exercise_6() -> Answer:
    def late(*changes: str) -> pd.Series:
        study = pulpo.evaluate(pulpo.fishery("taltal"), "report", changes=changes)
        return study.indicators("medium", 7)["bbmsy"]

    _, _, ramp, closure = late("start", "closure")
    return Answer(
        ramp,
        either("yes", "no", ramp > 0.9),
        tr("Pass changes=['start', 'closure'] to pulpo.evaluate, and read bbmsy in the third row."),
        {tr("That is with the slips."): late().iloc[2], tr("That is rule 4."): closure},
        0.05,
    )


def exercise_7() -> Answer:
    series = fl.example("pulpo/taltal")
    real, flattened = (
        fl.production(series.assign(index=series["index"] ** power), "high", seed=1)["b_relative"]
        for power in (1, 0.5)
    )
    return Answer(
        flattened,
        either("smaller", "larger", flattened > real),
        tr("Give fl.production the series with the square root of its index, and take b_relative."),
        {tr("That is with the real index."): real},
        0.05,
    )
