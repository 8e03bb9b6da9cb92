"""Checks for the lesson on designing a procedure."""

from functools import cache
from typing import Any

from fishlab import mse
from fishlab.course.answers import Answer, either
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
    def smooth(data: mse.Data) -> mse.Advice:
        return mse.Advice("catch", 0.25 * data.index[:, -3:].mean(axis=1))

    run = mse.simulate(STOCK, {"smooth": smooth, "last": _proportional(0.25)}, **LOOP)
    steady, jumpy = mse.annual_variation()(run)
    return Answer(
        steady,
        either("lower", "higher", steady < jumpy),
        tr("The mean of the last three years is data.index[:, -3:].mean(axis=1)."),
        {tr("That rule uses only the last year."): jumpy},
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
