"""Checks for the shrimp lesson."""

import math
from functools import cache, partial
from typing import Any

import numpy as np

import fishlab as fl
from fishlab import mse
from fishlab.course.answers import Answer, Task, either
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.studies import camaron
from fishlab.studies.camaron.mestock import PRIORS, SETTINGS

# The exercises leave it out, but a learner may copy it from the lesson.
LESSONS_WEIGHT = (0.0133, 2.92)


def exercise_1() -> Answer:
    advice = camaron.fishing_days(last_days=152, f=0.9, fmsy=0.62, biomass=1500, bmsy=1900)
    days = advice.days
    return Answer(
        days,
        either("more", "fewer", days > 100),
        tr("Multiply last year's days by Fmsy/F, then by B/Bmsy."),
        {
            tr("That gives Fmsy. The stock is below Bmsy, so cut again."): 152 * 0.62 / 0.9,
            tr("Round down: a part of a day is not fished."): advice.unrounded,
            tr("That cuts for the biomass only. Scale by Fmsy/F too."): 152 * 1500 / 1900,
            tr("F/Fmsy is upside down."): 152 * 0.9 / 0.62 * 1500 / 1900,
        },
        1e-9,
    )


def exercise_2() -> Answer:
    def ratio(biomass: float) -> float:
        return math.exp(0.2048) * biomass**0.955 / biomass

    return Answer(
        ratio(400),
        either("more", "less", ratio(400) < ratio(1900)),
        tr("Compute exp(0.2048) × 400**0.955, and divide by 400."),
        {
            tr("That is the estimate; divide it by the truth."): 400 * ratio(400),
            tr("That is at 1900 t."): ratio(1900),
            tr("The line is in tonnes, not in B/Bmsy."): ratio(400 / 1900),
            tr("That is the truth over the estimate."): 1 / ratio(400),
        },
        0.002,
    )


def exercise_3() -> Answer:
    risks = camaron.evaluate("industrial", replicates=500, seed=1).summary()["p_collapse"]
    low, base = (risks[name].iloc[2] - risks[name].iloc[0] for name in ("low", "base"))
    _, linear, constant, _ = risks["low"]
    return Answer(
        low,
        either("low", "base", low > base),
        tr("In risks['low'], subtract the ramp's value from the constant rule's."),
        {
            tr("The sign is reversed."): -low,
            tr("That is the base scenario."): base,
            tr("Subtract the ramp, in row 0, not the linear rule. Do not round first."): (
                constant - linear
            ),
        },
        0.005,
    )


@cache
def _spr(m: float = 0.64, linf: float = 10.3, **options: Any) -> float:
    lengths, priors = fl.example("camaron/lengths"), {"lr": (6.5, 0.2)}
    fit = fl.lbpa(lengths, linf, 0.38, m, 6.6, 8.95, spawning_time=0.25, priors=priors, **options)
    return fit["spr"]


def exercise_4() -> Answer:
    return Answer(
        _spr(0.32),
        either("higher", "lower", _spr(0.32) > _spr()),
        tr("Fit with m=0.32, and take ['spr']."),
        {tr("That is with the true M."): _spr(), tr("That is with M doubled."): _spr(1.28)},
        0.005,
        also=[_spr(0.32, weight=LESSONS_WEIGHT)],
    )


def exercise_5() -> Answer:
    rules = {
        "steep": mse.ControlRule(exponent=2),
        "ramp": mse.ControlRule(),
        "uncapped": mse.ControlRule(exponent=2, capped=False),
    }
    low = camaron.evaluate("industrial", rules=rules, replicates=500, seed=1).summary().loc["low"]
    risk, catch = low["p_collapse"], low["catch"]
    return Answer(
        risk["steep"],
        either("larger", "smaller", catch["steep"] > catch["ramp"]),
        tr("Define a function of x that returns np.minimum(1, x) ** 2, and give it to low_risk."),
        {
            tr("That is the plain ramp; square it."): risk["ramp"],
            tr("That rule exceeds Fmsy above the target; cap x at 1."): risk["uncapped"],
        },
        0.002,
    )


def exercise_6() -> Answer:
    return Answer(
        _spr(linf=9.5),
        either("higher", "lower", _spr(linf=9.5) > _spr()),
        tr("Fit with m=0.64 and linf=9.5, and take ['spr']."),
        {
            tr("That is with the true Linf."): _spr(),
            tr("That still has M halved."): _spr(0.32, 9.5),
        },
        0.005,
        also=[_spr(linf=9.5, weight=LESSONS_WEIGHT)],
    )


def exercise_7() -> Answer:
    lengths, series, truth = camaron.synthetic_history()
    priors = {name: prior for name, prior in PRIORS.items() if name != "cv"}
    halved, true = (
        fl.integrated(lengths, series, **SETTINGS | {"m": m}, ages=8, priors=priors)["b"]
        for m in (1.28, 2.56)
    )
    return Answer(
        halved / truth[2024],
        either("larger", "smaller", halved > truth[2024]),
        tr("Divide assess(1.28)['b'] by true_biomass[2024]."),
        {
            tr("That is with the true M."): true / truth[2024],
            tr("That is the estimate; divide it by the truth."): halved,
            tr("That is the truth over the estimate."): truth[2024] / halved,
        },
        0.005,
    )


def exercise_8() -> Task:
    def mean(N: Array, length: Array, S: Array, F: float, M: float) -> float:
        Z = M + F * S
        return float(np.average(length, weights=N * F * S / Z * (1 - np.exp(-Z))))

    def of_deaths(N: Array, length: Array, S: Array, F: float, M: float) -> float:
        return float(np.average(length, weights=N * (1 - np.exp(-M - F * S))))

    ages = [([900, 200, 40], [6.5, 7.7, 8.5], [0.3, 0.9, 1]), ([5, 9], [210, 340], [1, 0.2])]
    return Task(
        mean,
        [(*map(np.array, one), F, M) for one in ages for F, M in ((0.62, 0.64), (3, 0.2))],
        tr("Find the numbers caught at each age, and use them to weight the lengths."),
        {
            tr("That is the mean length in the sea, not in the catch."): (
                lambda N, length, *_: np.average(length, weights=N)
            ),
            tr("Selectivity is not enough: shrimp die during the quarter. Use Baranov."): (
                lambda N, length, S, *_: np.average(length, weights=N * S)
            ),
            tr("That counts every death. Only the share F·S/Z is caught."): of_deaths,
        },
    )


def exercise_9() -> Task:
    def days(last: int, f_ratio: float, status: float, available: int, limit: float = 0.5) -> int:
        ramp = last / f_ratio * min(1, status)
        return math.floor(min(max(ramp, 0.75 * last * (status >= limit)), available))

    def uncapped(last: int, f_ratio: float, status: float, _: int) -> int:
        return days(last, f_ratio, status, 9999)

    states = [(1.1, 0.97), (0.83, 1.4), (1.77, 0.9), (1.3, 0.5), (1.3, 0.45), (0.3, 1.2), (1.1, 0)]
    return Task(
        days,
        [(151, *state, 305) for state in states] + [(290, 1.7, 0.8, 200), (97, 0.9, 0.93, 365)],
        tr("Take the four steps in order. Check a status above 1, and one of exactly 0.5."),
        {
            tr("From a status of 0.5 up, cut a quarter at most."): partial(days, limit=math.inf),
            tr("Below a status of 0.5 the whole cut applies."): partial(days, limit=0),
            tr("The days cannot exceed those available."): uncapped,
        },
    )
