"""Checks for the shrimp lesson."""

import math

import fishlab as fl
from fishlab import mse
from fishlab.course.answers import Answer, either
from fishlab.language import tr
from fishlab.studies import camaron
from fishlab.studies.camaron.mestock import PRIORS, SETTINGS


def exercise_1() -> Answer:
    days = camaron.fishing_days(last_days=152, f=0.9, fmsy=0.62, biomass=1500, bmsy=1900).days
    return Answer(
        days,
        either("more", "fewer", days > 100),
        tr("Multiply last year's days by Fmsy/F, then by B/Bmsy."),
        {
            tr("That gives Fmsy. The stock is below Bmsy, so cut again."): 152 * 0.62 / 0.9,
            tr("Round down: a part of a day is not fished."): days + 1,
            tr("F/Fmsy is upside down."): 152 * 0.9 / 0.62 * 1500 / 1900,
        },
        0.012,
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
        },
        0.01,
    )


def exercise_3() -> Answer:
    risks = camaron.evaluate("industrial", replicates=500, seed=1).summary()["p_collapse"]
    low, base = (risks[name].iloc[2] - risks[name].iloc[0] for name in ("low", "base"))
    return Answer(
        low,
        either("low", "base", low > base),
        tr("In risks['low'], subtract the ramp's value from the constant rule's."),
        {tr("The sign is reversed."): -low, tr("That is the base scenario."): base},
        0.05,
    )


def _spr(m: float = 0.64, linf: float = 10.3) -> float:
    lengths, priors = fl.example("camaron/lengths"), {"lr": (6.5, 0.2)}
    return fl.lbpa(lengths, linf, 0.38, m, 6.6, 8.95, spawning_time=0.25, priors=priors)["spr"]


def exercise_4() -> Answer:
    return Answer(
        _spr(0.32),
        either("higher", "lower", _spr(0.32) > _spr()),
        tr("Fit with m=0.32, and take ['spr']."),
        {tr("That is with the true M."): _spr(), tr("That is with M doubled."): _spr(1.28)},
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
        },
    )
