"""Checks for the lesson on one's own data."""

from collections.abc import Callable
from functools import cache
from typing import Any

import numpy as np

import fishlab as fl
from fishlab.assess.surplus.bsm.result import BSMFit
from fishlab.course.answers import Answer, Task, either
from fishlab.io.any_table import read_any
from fishlab.language import tr


@cache
def _fit() -> BSMFit:
    return fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)


def exercise_1() -> Answer:
    text = "Año;Desembarque (t)\n2021;1.250\n2022;2.100\n2023;1.875\n"
    total, misread = (read_any(text, decimal=mark)["catch"].sum() for mark in ",.")
    try:
        asks = read_any(text) is None
    except fl.InputError:
        asks = True
    return Answer(
        total,
        either("asks", "guesses", asks),
        tr("Pass decimal=',' and add up the catch column."),
        {tr("That took the point for a decimal mark. Here it separates thousands."): misread},
        1e-6,
    )


def exercise_2() -> Answer:
    then, now = np.array([[1.3, 1.1, 0.9], [1.0, 0.9, 0.8]])
    rho = float((then / now - 1).mean())
    return Answer(
        rho,
        either("optimistic", "pessimistic", rho > 0),
        tr("Take the mean of (then − now) / now."),
        {
            tr("Divide by today's estimate, not by the old one."): float((1 - now / then).mean()),
            tr("The sign is reversed."): -rho,
            tr("Divide each difference by today's estimate."): float((then - now).mean()),
        },
        0.005,
        synonyms={"hopeful": "optimistic", "gloomy": "pessimistic"},
    )


def exercise_3() -> Answer:
    projection = fl.project(_fit(), [16])
    green = projection.summary().loc[16]
    return Answer(
        green[2030],
        either("yes", "no", green[2030] > 0.9),
        tr("Call fl.project(fit, [16]).summary(), and take row 16 of column 2030."),
        {
            tr("That is the first year."): green[2024],
            tr("That is the chance of failing."): 1 - green[2030],
        },
        0.03,
    )


def exercise_4() -> Answer:
    series = fl.example("pulpo/iquique")
    series.loc[series["year"] == 2015, "index"] *= 10
    mistyped = fl.bsm(series, "medium", seed=1)
    return Answer(
        mistyped["sigma"],
        either("yes", "no", fl.posterior_predictive(mistyped)["p_extreme"].item() < 0.025),
        tr("Fit the spoiled table, and take ['sigma']."),
        {
            tr("That is the fit to the clean table."): _fit()["sigma"],
            tr("That is the process error."): mistyped["tau"],
        },
        0.05,
    )


def exercise_5() -> Answer:
    series = fl.example("pulpo/iquique")
    turned = fl.bsm(series.assign(index=series["index"].to_numpy()[::-1]), "medium", seed=1)
    return Answer(
        turned["b_bmsy"],
        either("same", "opposite", (turned["b_bmsy"] < 1) == (_fit()["b_bmsy"] < 1)),
        tr("Fit backwards with medium resilience, and take ['b_bmsy']."),
        {tr("That is F/Fmsy."): turned["f_fmsy"]},
        0.04,
    )


def exercise_6() -> Answer:
    quick: dict[str, Any] = {"min_ess": 200, "max_rhat": 1.05, "seed": 1}
    alone = fl.production(fl.example("hake/synthetic_series"), "medium", **quick)
    tagged = alone.refit(known=[fl.Known("f_fmsy", 2020, (1.2, 3.5))])
    return Answer(
        tagged["b_bmsy"],
        either("same", "opposite", (tagged["b_bmsy"] < 1) == (alone["b_bmsy"] < 1)),
        tr("Pass known=[fl.Known('f_fmsy', 2020, (1.2, 3.5))], and take ['b_bmsy']."),
        {
            tr("That is the fit without the fact."): alone["b_bmsy"],
            tr("That is F/Fmsy."): tagged["f_fmsy"],
        },
        0.12,  # three Monte Carlo errors of the difference between two such short chains
    )


def exercise_7() -> Task:
    def score(error: Callable[..., Any]) -> Callable[..., float]:
        return lambda seen, model, naive: error(seen, model).mean() / error(seen, naive).mean()

    right = score(lambda a, b: abs(np.log(a / b)))
    years = [
        [[12, 9, 15, 11], [11, 10.5, 12, 12], [14, 12, 9, 15]],
        [[0.8, 0.7, 0.75], [1.1, 0.5, 0.9], [0.9, 0.8, 0.7]],
        [[2400, 3100], [2400, 3000], [1500, 2400]],
    ]
    return Task(
        right,
        [tuple(np.array(case, dtype=float)) for case in years],
        tr("Find the mean absolute error of the logarithms for each forecast, and then divide."),
        {
            tr("Take logarithms first."): score(lambda a, b: abs(a - b)),
            tr("Drop the signs before the mean, or the errors cancel."): score(
                lambda a, b: np.log(a / b)
            ),
            tr("The model's error goes on top."): lambda *series: 1 / right(*series),
        },
    )
