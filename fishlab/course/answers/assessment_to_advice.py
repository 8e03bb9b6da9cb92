"""Checks for the lesson on plans and advice."""

import numpy as np

import fishlab as fl
from fishlab import mse
from fishlab.course.answers import Answer, Task, either
from fishlab.language import tr

CORVINA = "corvina/synthetic_series"
RULE = mse.HarvestRateRule(multiplier=1.2, rate=12, trigger=100)


def exercise_1() -> Answer:
    data = fl.example(CORVINA).assign(index=70)
    capped, free = (
        mse.Procedure(RULE, max_change=cap, last_advice=1000).advise(data).value
        for cap in (0.2, None)
    )
    return Answer(
        capped,
        either("yes", "no", capped != free),
        tr("Apply the lesson's formula, and keep the result within 20% of 1000."),
        {tr("Now apply the cap."): free, tr("The index is below the trigger."): free / 0.7},
    )


def exercise_2() -> Answer:
    stock = mse.BiomassModel(r=0.4, k=10_000, biomass=3500, q=0.02, process_sd=0.2)
    caps = {str(cap): mse.Procedure(RULE, max_change=cap, last_advice=1100) for cap in (0.2, 0.05)}
    run = mse.simulate(stock, caps, years=20, replicates=2000, seed=1)
    usual, steady = mse.probability("b_bmsy", below=0.5)(run)
    return Answer(
        steady,
        either("riskier", "safer", steady > usual),
        tr("Simulate the procedure with max_change=0.05, and read its risk in mse.performance."),
        {tr("That is the risk with a cap of 20%."): usual},
        0.05,
    )


def exercise_3() -> Answer:
    series = fl.example(CORVINA)
    gain = 1.03 ** (series["year"] - 2014).clip(lower=0)
    true, false = (
        mse.Procedure(RULE).advise(series.assign(index=series["index"] * by)).value
        for by in (1, gain)
    )
    return Answer(
        false / true,
        either("more", "less", false / true > gain.iloc[-1]),
        tr("Divide the values that mse.Procedure(rule).advise gives for the two tables."),
        {tr("That is the error of the index, not of the TAC."): gain.iloc[-1]},
    )


def exercise_4() -> Answer:
    series = fl.example(CORVINA)
    old = fl.ocom(series, r=(0.2, 0.6), seed=1)
    new = old.refit(series.assign(catch=1.3 * series["catch"]))
    status = round(new["b_bmsy"] / old["b_bmsy"], 2)
    return Answer(
        new["msy"] / old["msy"],
        {"same": status == 1, "lower": status < 1, "higher": status > 1},
        tr("In the summary of the bridge, divide the last msy by the first."),
        {tr("That is the new MSY itself."): new["msy"]},
    )


def exercise_5() -> Task:
    def tac(*given: float) -> float:
        index, old, m, u, trigger, cap = given
        return np.clip(m * u * index * min(1, index / trigger), (1 - cap) * old, (1 + cap) * old)

    return Task(
        tac,
        [
            (120, 1100, 0.8, 12, 100, 0.2),
            (90, 800, 0.8, 12, 100, 0.2),
            (40, 800, 0.8, 12, 100, 0.1),
            (2.5, 30, 1.1, 20, 1.5, 0.35),
            (0, 500, 1, 10, 50, 0.15),
        ],
        tr("Find what the rule wants, and keep it between (1 − cap) and (1 + cap) times the TAC."),
        {
            tr("Now apply the cap."): lambda *given: tac(*given[:5], np.inf),
            tr("Use the argument cap, which is not always 0.2."): lambda *x: tac(*x[:5], 0.2),
            tr("Below the trigger, multiply by index / trigger too."): lambda *x: tac(
                *x[:4], 1e-9, x[5]
            ),
        },
    )
