"""Checks for the lesson on life history and logbooks."""

import numpy as np

import fishlab as fl
from fishlab.course.answers import Answer, Task, either
from fishlab.kernels.curves import age_at_length, logistic
from fishlab.language import tr

FISH, TRIPS = "reineta/synthetic_fish", "reineta/synthetic_logbook"


def exercise_1() -> Answer:
    age = float(age_at_length(37, 58.95, 0.277, -0.371))
    return Answer(
        age,
        either("younger", "older", age_at_length(37, 59.9, 0.18, -3.19) < age),
        tr("The age is t0 − ln(1 − L/Linf)/K."),
        {tr("Add t0."): age + 0.371, tr("t0 is negative."): age + 2 * 0.371},
    )


def exercise_2() -> Answer:
    usual, hers = (fl.maturity(fl.example(FISH), mature_from=stage) for stage in (3, 4))
    return Answer(
        hers["l50"],
        either("more", "less", abs(hers["l50"] - usual["l50"]) > 2),
        tr("Call fl.maturity with mature_from=4, and take ['l50']."),
        {tr("That counts stage 3 as mature."): usual["l50"], tr("That is L95."): hers["l95"]},
        0.005,
    )


def exercise_3() -> Answer:
    estimate, lower, upper = fl.growth(fl.example(FISH).query("age <= 4")).summary().loc["linf"]
    return Answer(
        upper - lower,
        either("over", "under", upper - lower > 10),
        tr("Fit fish[fish['age'] <= 4], and subtract the lower end of linf from its upper end."),
        {tr("That is Linf itself."): estimate, tr("That is the upper end."): upper},
    )


def exercise_4() -> Answer:
    trips = fl.example(TRIPS)
    trips["catch"] *= 1.05 ** (trips["year"] - 2004)
    table = fl.standardise(trips, ["month", "vessel"]).summary()
    change = table.iloc[-1] / table.iloc[0]
    return Answer(
        change["index"],
        either("see", "miss", change["index"] < 0.6),
        tr("Divide the index of 2019 by that of 2004, in the summary of fl.standardise."),
        {
            tr("That is the nominal rate."): change["nominal"],
            tr("That is the logbook without the gain."): change["index"] / 1.05**15,
        },
    )


def exercise_5() -> Task:
    return Task(
        lambda L, counts, l50, l95: np.average(logistic(L, l50, l95), weights=counts),
        [
            (np.array([30.0, 35, 40, 45, 50]), np.array([5, 40, 30, 10, 2]), 37, 44),
            (np.array([55.0, 65, 75]), np.array([300, 120, 0]), 66, 76),
            (np.array([20.0, 24]), np.array([0.25, 0.75]), 20, 24),
        ],
        tr("Multiply the share mature at each length by its count, add up, and divide by all."),
        {
            tr("Weight each length by its count."): (
                lambda L, counts, l50, l95: logistic(L, l50, l95).mean()
            ),
            tr("That is the number of mature fish. Divide it by all the fish."): (
                lambda L, counts, l50, l95: logistic(L, l50, l95) @ counts
            ),
            tr("That is the immature share. Look at the sign of the exponent."): (
                lambda L, counts, l50, l95: 1 - np.average(logistic(L, l50, l95), weights=counts)
            ),
        },
    )
