"""Checks for the octopus lesson."""

from functools import cache

import fishlab as fl
from fishlab import mse
from fishlab.assess.bsm.result import BSMFit
from fishlab.course.answers import Answer, either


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
        "Effort is catch over CPUE: divide MSY, in kg, by the CPUE at MSY.",
        {
            "The catch is in tonnes and the CPUE in kg/h: multiply by 1000.": fit["emsy"],
            "That is MSY. Divide it by a catch rate.": fit["msy"] * 1000,
        },
        0.04,
    )


def exercise_2() -> Answer:
    r, msy = (_fit("medium")[name] / _fit("high")[name] for name in ("r", "msy"))
    return Answer(
        r,
        either("r", "msy", abs(r - 1) > abs(msy - 1)),
        "Fit again with resilience='medium', and divide the new r by the old.",
        {"That is upside down: medium over high.": 1 / r, "That is the ratio of the MSYs.": msy},
        0.04,
    )


def exercise_3() -> Answer:
    closed = mse.probability("catch", below=1e-9)
    share = closed(_run(mse.ControlRule(limit=0.8)))[0]
    return Answer(
        share,
        either("more", "less", share > 0.01),
        "Pass mse.ControlRule(limit=0.8) to trial, and the result to closed.",
        {
            "That rule never closes. Set its limit, not its target or trigger.": 0.0,
            "That is the share of open years.": 1 - share,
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
        "Pass creep=0.04 to trial, and take the mean of b_bmsy in the last year.",
        {
            "That is without the creep.": status(honest, 2043)[0],
            "That is over all years; take 2043.": status(creeping)[0],
        },
    )
