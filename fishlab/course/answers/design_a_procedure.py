"""Checks for the lesson on designing a procedure."""

import math
from collections.abc import Callable
from functools import cache
from typing import Any

from fishlab import mse
from fishlab.course.answers import Answer, Task, either
from fishlab.kernels.harvest_rules import rfb
from fishlab.language import tr
from fishlab.mse.loop.protocols import Rule

STOCK = mse.BiomassModel(r=0.6, k=1000, biomass=400, catch=140, surplus_sd=0.4)
RISK = mse.probability("b_bmsy", below=0.5)
LOOP: dict[str, Any] = {"observation": mse.Observation(0.3), "years": 25, "seed": 1}


def _proportional(share: float) -> Rule:
    return lambda data: mse.Advice("catch", share * data.index[:, -1])


@cache
def _tuned() -> float:
    return mse.tune(STOCK, _proportional, (0.1, 0.5), RISK, 0.1, **LOOP).value


def exercise_1() -> Answer:
    change = (0.9 + 0.7) / 2 / ((1.4 + 1.3 + 1.2) / 3) * 0.95 * 0.9
    return Answer(
        500 * max(change, 0.7),
        either("yes", "no", change < 0.7),
        tr("Find r·f·b·m. While b is 1, it may not go below 0.7."),
        {
            tr("The index is above its trigger, so the limit of −30% applies."): 500 * change,
            tr("The limit is −30%; 20% is for rises."): 400,
        },
        0.005,
    )


def exercise_2() -> Answer:
    def on(signal: Callable[[Any], Any]) -> Rule:
        return lambda data: mse.Advice("catch", 0.25 * signal(data.index))

    # The series starts with one survey, so the right ways to average three differ at first.
    rules = {
        "mean": on(lambda index: index[:, -3:].mean(axis=1)),
        "sum": on(lambda index: index[:, -3:].sum(axis=1) / 3),
        "wait": on(lambda index: index[:, -3 if index.shape[1] > 2 else -1 :].mean(axis=1)),
        "last": _proportional(0.25),
        "two": on(lambda index: index[:, -2:].mean(axis=1)),
        "mixed": on(lambda index: index[:, -3:].mean()),
    }
    steady, summed, waited, jumpy, two, mixed = mse.annual_variation()(
        mse.simulate(STOCK, rules, **LOOP)
    )
    return Answer(
        steady,
        either("lower", "higher", steady < jumpy),
        tr("The mean of the last three years is data.index[:, -3:].mean(axis=1)."),
        {
            tr("That rule uses only the last year."): jumpy,
            tr("That rule uses two years."): two,
            tr("Without axis=1, the mean mixes all the replicates."): mixed,
        },
        0.005,
        also=(summed, waited, steady / 100),  # the last is "14%", which is read as a share
    )


def exercise_3() -> Answer:
    return Answer(
        _tuned(),
        either("above", "below", _tuned() > 0.3),
        tr("Call mse.tune(stock, proportional, (0.1, 0.5), risk, 0.1, **loop), and take .value."),
        {
            tr("That is the risk, not the share."): 0.1,
            tr("That is Fmsy, which ignores the errors."): 0.3,
        },
    )


def exercise_4() -> Answer:
    late, prompt = (
        RISK(mse.simulate(STOCK, {"tuned": _proportional(0.25)}, lag=lag, **LOOP))[0]
        for lag in (3, 0)
    )
    return Answer(
        late,
        either("yes", "no", late > 2 * prompt),
        tr("Add lag=3 to mse.simulate, and pass the run to risk."),
        {tr("That is without the lag."): prompt},
        0.03,
    )


def exercise_5() -> Task:
    return Task(
        lambda last, r, f, b, m: last * rfb(r, f, b, m),
        [
            (500, 1.1, 0.95, 1, 0.9),
            (80, 0.6, 0.9, 1, 0.95),
            (1200, 1.5, 1.1, 1, 0.9),
            (300, 0.7, 0.9, 0.6, 0.9),
            (45.5, 1.8, 1.05, 0.9, 0.95),
        ],
        tr("Multiply the four factors. If b is 1, keep the product between 0.7 and 1.2."),
        {
            tr("While b is 1, the change is limited."): lambda *factors: math.prod(factors),
            tr("When b is below 1, neither limit applies."): (
                lambda last, *factors: last * min(max(math.prod(factors), 0.7), 1.2)
            ),
            tr("That is the change. Multiply it by the last advice."): lambda _, *x: rfb(*x),
        },
    )
