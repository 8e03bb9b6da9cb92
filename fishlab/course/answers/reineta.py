"""Checks for the reineta lesson."""

from functools import cache, partial

import numpy as np
import pandas as pd

import fishlab as fl
from fishlab import mse
from fishlab.assess.surplus.ocom.result import OCOMFit
from fishlab.course.answers import Answer, Task, either
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.studies import reineta


def _fit(max_depletion: float = 0.6, doubled_from: int = 2018, paths: str = "accepted") -> OCOMFit:
    landings = fl.example("reineta/landings")
    landings.loc[landings["year"] >= doubled_from, "catch"] *= 2
    return fl.ocom(landings, r=(0.45, 0.92), max_depletion=max_depletion, paths=paths, seed=1)


@cache
def _tested(name: str, max_depletion: float) -> pd.Series:
    rules = {name: (reineta.RULES | {"half": mse.PiecewiseRule([(0, 0.5)])})[name]}
    run = reineta.evaluate(
        "E4", "feedback", rules=rules, max_depletion=max_depletion, populations=100, replicates=1
    )
    return run.summary().loc[name]


def exercise_1() -> Answer:
    fit = _fit()
    return Answer(
        fit["msy"],
        either("above", "below", fit["msy"] > fit.series["catch"].iloc[-5:].mean()),
        tr("Call fl.ocom with r=(0.45, 0.92), and take ['msy']."),
        {
            tr("That is k."): fit["k"],
            tr("That is Bmsy."): fit["bmsy"],
            tr("That multiplies the medians. Each stock has its own MSY: take ['msy']."): (
                fit["r"] * fit["k"] / 4
            ),
            tr("That is the mean of the stocks; OCOM reports their median."): (
                fit.draws["msy"].mean()
            ),
        },
        0.001,
    )


def exercise_2() -> Answer:
    fit = _fit()
    rules = {"mine": mse.PiecewiseRule([(0.5, 0), (1, 1)])}
    advice = fit.advice(rules | reineta.RULES, [0.5])[0.5]
    return Answer(
        advice["mine"],
        either("above", "below", advice["mine"] > fit["msy"]),
        tr("The points are (0.5, 0) and (1, 1); read column 0.5 of fit.advice."),
        {
            tr("That is Fmsy at any biomass; the ramp is missing."): advice["A"],
            tr("That is rule C, which reaches Fmsy at 0.9. Yours reaches it at 1."): advice["C"],
            tr("That is MSY."): fit["msy"],
        },
        0.002,
        also=[_fit(paths="ifop").advice(rules, [0.5]).iloc[0, 0]],
    )


def exercise_3() -> Answer:
    optimistic, usual = _fit(0.9), _fit()
    return Answer(
        optimistic["b_bmsy"],
        either("yes", "no", optimistic["b_bmsy"] > usual["b_bmsy"] + 0.1),
        tr("Pass max_depletion=0.9, and take ['b_bmsy']."),
        {
            tr("That is with the usual bound of 0.6."): usual["b_bmsy"],
            tr("That is B/k; B/Bmsy is twice that."): optimistic["depletion"],
        },
        0.005,
        also=[_fit(0.9, paths="ifop")["b_bmsy"]],
    )


def exercise_4() -> Answer:
    """Doubling changes nothing here, so only the second step can tell that it was done."""
    doubled, usual = _fit(doubled_from=1994), _fit()["b_bmsy"]
    change = round(doubled["b_bmsy"] - usual, 2)
    return Answer(
        doubled["b_bmsy"],
        {"same": change == 0, "worse": change < 0, "better": change > 0},
        tr("Fit landings.assign(catch=2 * landings.catch)."),
        {
            tr("That is B/k, or half of the old status. Run the fit, and take ['b_bmsy']."): (
                doubled["depletion"]
            ),
            tr("That is F/Fmsy. Take ['b_bmsy']."): doubled["f_fmsy"],
        },
        0.003,
        also=[_fit(doubled_from=1994, paths="ifop")["b_bmsy"]],
    )


def exercise_4b() -> Answer:
    lately, usual = _fit(doubled_from=2009)["msy"], _fit()["msy"]
    return Answer(
        lately,
        either("higher", "lower", lately > usual),
        tr("Double the catches from 2009 on, fit again, and take ['msy']."),
        {
            tr("That is with the landings as they were. Fit the changed copy."): usual,
            tr("That is with every year doubled. Leave those before 2009."): 2 * usual,
        },
        0.0005,
    )


def _risk(found: pd.Series, outcomes: dict[str, bool], hint: str, unchanged: str) -> Answer:
    mistakes = {
        unchanged: _tested("C", 0.6)["p_collapse"],
        tr("That is the share exhausted. Read p_collapse."): found["exhausted"],
        tr("That is p_full. Read p_collapse."): found["p_full"],
    }
    # A probability is usually quoted to two decimals, even when that leaves one figure.
    risk = found["p_collapse"]
    return Answer(risk, outcomes, hint, mistakes, 0.002, also=[round(risk, 2)])


def exercise_5() -> Answer:
    half, closing = _tested("half", 0.6), _tested("C", 0.6)
    return _risk(
        half,
        either("safer", "riskier", half["p_collapse"] < closing["p_collapse"]),
        tr("Return mse.Advice('catch', 0.5 * data.estimated().reference), and read p_collapse."),
        tr("That is rule C's risk. Pass your own rule."),
    )


def exercise_6() -> Answer:
    told, usual = _tested("C", 0.3), _tested("C", 0.6)
    return _risk(
        told,
        either("yes", "no", told["p_collapse"] < usual["p_collapse"] / 2),
        tr("Pass max_depletion=0.3 to reineta.evaluate, and read p_collapse."),
        tr("That is with the usual bound of 0.6."),
    )


def _next_tac(
    B: float, k: float, r: float, last: float, *, change: float = 0.15, closes: bool = True
) -> float:
    wanted = float(reineta.RULES["D"].multiplier(np.array(2 * B / k))) * r / 2 * B
    if closes and not wanted:
        return 0
    return min(max(wanted, (1 - change) * last), (1 + change) * last)


def exercise_7() -> Task:
    # On the ramp, above it, held from above and from below, on the closure and under it.
    stocks = [(40e3, 8e3), (70e3, 20e3), (70e3, 9e3), (20e3, 9e3), (16e3, 5e3), (9e3, 5e3)]
    return Task(
        _next_tac,
        [*((B, 128e3, 0.6, last) for B, last in stocks), (3.1, 8.0, 0.25, 0.3)],
        tr("Status is B/(k/2), and the rule asks for g × r/2 × B, with g at most 1."),
        {
            tr("The limit of 15% on the change is missing."): partial(_next_tac, change=np.inf),
            tr("A closure overrides the limit on the change."): partial(_next_tac, closes=False),
            tr("Bmsy is half of k."): lambda B, k, r, last: _next_tac(B, 2 * k, r, last),
            tr("Fmsy is half of r."): lambda B, k, r, last: _next_tac(B, k, 2 * r, last),
        },
    )


def _collapses_seen(true: Array, estimated: Array) -> float:
    return float(np.mean(estimated[true < 0.5] < 0.5))


def exercise_8() -> Task:
    true = np.array([0.2, 0.4, 0.45, 0.5, 0.9, 1.2, 0.1])
    estimates = [0.3, 0.5, 0.8, 0.3, 0.4, 0.2, 0.49], [0.9] * 6 + [0.4], [0.1] * 7
    return Task(
        _collapses_seen,
        [(true, np.array(estimated)) for estimated in estimates],
        tr("Among the stocks whose true status is under 0.5, count those estimated under 0.5."),
        {
            tr("Divide by the collapsed stocks, not by all of them."): lambda true, estimated: (
                np.mean((true < 0.5) & (estimated < 0.5))
            ),
            tr("That is the share of the alarms that are true."): lambda true, estimated: (
                _collapses_seen(estimated, true)
            ),
            tr("A status of exactly 0.5 is not collapsed."): lambda true, estimated: np.mean(
                estimated[true <= 0.5] <= 0.5
            ),
            tr("That is a percentage; give it as a share."): lambda true, estimated: (
                100 * _collapses_seen(true, estimated)
            ),
        },
    )
