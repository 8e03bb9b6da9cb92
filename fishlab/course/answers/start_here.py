"""Checks for the first lesson."""

import numpy as np

from fishlab import mse
from fishlab.course.answers import Answer, Task, either
from fishlab.language import tr

R, K = 0.6, 1000


def exercise_1() -> Answer:
    msy = R * K / 4
    return Answer(
        msy,
        either("more", "less", msy > K / 10),
        tr("MSY is the surplus r·B·(1 − B/k) when B is half of k."),
        {
            tr("That is Bmsy, the stock that gives MSY."): K / 2,
            tr("That is Fmsy, a rate."): R / 2,
            tr("You left out (1 − B/k), which is one half."): R * K / 2,
        },
    )


def exercise_2() -> Answer:
    F = 1.5 * R / 2
    B = K * (1 - F / R)
    return Answer(
        F * B,
        either("more", "less", F * B > R * K / 4),
        tr("Find F, then the biomass k·(1 − F/r), and multiply them."),
        {
            tr("That is the biomass. Multiply it by F."): B,
            tr("That catch lasts one year: the stock does not stay at Bmsy."): F * K / 2,
        },
    )


def _after(years: int, catch: float) -> float:
    B = 400.0
    for _ in range(years):
        B += R * B * (1 - B / K) - catch
    return B


def exercise_3() -> Answer:
    return Answer(
        _after(10, 150),
        either("recovers", "falls", _after(10, 150) > 400),
        tr("Ten times over, add the surplus to B and subtract the catch."),
        {
            tr("That is after nine years: range(10) gives ten."): _after(9, 150),
            tr("That is after eleven years."): _after(11, 150),
            tr("You did not subtract the catch."): _after(10, 0),
        },
    )


def exercise_4() -> Answer:
    stock = mse.BiomassModel(R, K, 500, catch=150, surplus_sd=0.6)
    run = mse.simulate(stock, {"fixed": lambda data: mse.Advice("catch", 150)}, years=30, seed=1)
    collapse = mse.probability("b_bmsy", below=0.5)
    risk = collapse(run, 30)[0]
    return Answer(
        risk,
        either("more", "less", risk > 0.05),
        tr("Take the mean of the comparison: True counts as 1."),
        {
            tr("That is over all years; take the last alone."): collapse(run)[0],
            tr("That is the chance of not collapsing."): 1 - risk,
        },
    )


def exercise_5() -> Answer:
    catches, hours = np.array([[540, 120, 90], [12, 10, 30]])
    pooled, by_boat = catches.sum() / hours.sum(), (catches / hours).mean()
    return Answer(
        pooled,
        either("higher", "lower", pooled > by_boat),
        tr("Divide the sum of the catches by the sum of the hours."),
        {
            tr("That is the mean of the boats' rates. Add up first, and then divide."): by_boat,
            tr("That is hours for each kg. Divide the other way."): 1 / pooled,
        },
        0.005,
    )


def exercise_6() -> Task:
    return Task(
        lambda B, rate, limit: rate * B * (limit <= B),
        [(800, 0.25, 200), (150, 0.25, 200), (200, 0.3, 200), (0, 0.1, 50), (42.5, 0.08, 30)],
        tr("If biomass < limit, return 0. Otherwise return rate times biomass."),
        {
            tr("Below the limit the quota is 0."): lambda B, rate, limit: rate * B,
            tr("Exactly at the limit, the fishery is open."): (
                lambda B, rate, limit: rate * B * (limit < B)
            ),
            tr("Take the share of the whole biomass, not of its excess over the limit."): (
                lambda B, rate, limit: rate * max(B - limit, 0)
            ),
        },
    )
