"""Checks for the octopus lesson."""

from functools import cache, partial

import pandas as pd

import fishlab as fl
from fishlab import mse
from fishlab.assess.surplus.bsm.result import BSMFit
from fishlab.course.answers import Answer, Task, either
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
    last_cpue = fit.series["index"].iloc[-1]
    return Answer(
        fit["emsy"] * 1000,
        either("more", "less", fit["emsy"] * 1000 > 500),
        tr("Effort is catch over CPUE: divide MSY, in kg, by the CPUE at MSY."),
        {
            tr("The catch is in tonnes and the CPUE in kg/h: multiply by 1000."): fit["emsy"],
            tr("That is MSY. Divide it by a catch rate."): fit["msy"] * 1000,
            tr("Use the CPUE at MSY, not last year's."): fit["msy"] * 1000 / last_cpue,
        },
        0.01,
    )


def exercise_2() -> Answer:
    new, old = _fit("medium"), _fit("high")
    r, msy = (new[name] / old[name] for name in ("r", "msy"))
    return Answer(
        r,
        either("r", "msy", abs(r - 1) > abs(msy - 1)),
        tr("Fit again with resilience='medium', and divide the new r by the old."),
        {
            tr("That is upside down: medium over high."): 1 / r,
            tr("That is the ratio of the MSYs."): msy,
            tr("That is the new r. Divide it by the old."): new["r"],
            tr("That is the difference, not the ratio."): old["r"] - new["r"],
        },
        0.005,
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
    fit = fl.bsm(fl.example("pulpo/iquique"), "high", q="off", seed=1)
    status = fit["b_bmsy"]
    return Answer(
        status,
        either("above", "below", status > 1),
        tr("Fit again with q='off', and take b_bmsy."),
        {
            tr("That fit still has its prior on q."): _fit("high")["b_bmsy"],
            tr("That is F/Fmsy. Take b_bmsy."): fit["f_fmsy"],
        },
        0.01,
    )


def exercise_6() -> Answer:
    def late(*changes: str) -> pd.Series:
        study = pulpo.evaluate(pulpo.fishery("taltal"), "report", changes=changes)
        return study.indicators("medium", 7)["bbmsy"]

    _, linear, ramp, closure = late("start", "closure")
    return Answer(
        ramp,
        either("yes", "no", ramp > 0.9),
        tr("Pass changes=['start', 'closure'] to pulpo.evaluate, and read bbmsy in the third row."),
        {
            tr("That is with the slips."): late().iloc[2],
            tr("That is rule 2."): linear,
            tr("That is rule 4."): closure,
        },
        0.03,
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
        {
            tr("That is with the real index."): real,
            tr("Take the square root of the index and fit again, not of the result."): real**0.5,
            tr("Give three decimals: a common mistake rounds to that too."): round(real**0.5, 1),
        },
        0.002,
    )


def exercise_8() -> Task:
    def points(r: float, k: float, q: float, kg: float = 1000) -> tuple[float, float, float]:
        return r * k / 4, q * k / 2, kg * r / 2 / q

    return Task(
        points,
        [(0.9, 84, 0.5), (0.3, 5200, 0.004), (1.4, 12, 2.5)],
        tr("Return MSY, q times Bmsy, and then MSY in kg over that CPUE."),
        {
            tr("The catch is in tonnes and the CPUE in kg/h: multiply by 1000."): partial(
                points, kg=1
            ),
            tr("The CPUE at MSY is q times Bmsy, which is half of k."): (
                lambda r, k, q: points(r, k, 2 * q)
            ),
        },
    )


def exercise_9() -> Task:
    def hours(cpue: float, cpue_msy: float, hours_msy: float, least: float) -> float:
        return max(least, min(1, 2 * cpue / cpue_msy - 1) * hours_msy)

    cases = [(cpue, 22, 500, least) for cpue in (0, 8, 11, 12, 17, 22, 40) for least in (0, 90)]
    return Task(
        hours,
        [*cases, (0.3, 0.4, 12_000, 150)],
        tr("With x = cpue / cpue_msy, multiply hours_msy by 2x - 1. Then apply both bounds."),
        {
            tr("Above the CPUE at MSY, the hours must stop rising."): (
                lambda cpue, at_msy, most, least: max(least, (2 * cpue / at_msy - 1) * most)
            ),
            tr("The hours must never be fewer than least."): (
                lambda cpue, at_msy, most, _: hours(cpue, at_msy, most, 0)
            ),
            tr("That is rule 3. Rule 4 falls twice as fast."): (
                lambda cpue, at_msy, most, least: max(least, min(1, cpue / at_msy) * most)
            ),
        },
    )
