"""Checks for the reineta lesson."""

import fishlab as fl
from fishlab import mse
from fishlab.assess.surplus.ocom.result import OCOMFit
from fishlab.course.answers import Answer, either
from fishlab.language import tr
from fishlab.mse.loop.protocols import Rule
from fishlab.studies import reineta


def _fit(max_depletion: float = 0.6, factor: float = 1.0) -> OCOMFit:
    landings = fl.example("reineta/landings")
    scaled = landings.assign(catch=factor * landings["catch"])
    return fl.ocom(scaled, r=(0.45, 0.92), max_depletion=max_depletion, seed=1)


def _risk(rule: Rule, max_depletion: float = 0.6) -> float:
    run = reineta.evaluate(
        "E4",
        "feedback",
        rules={"": rule},
        max_depletion=max_depletion,
        populations=100,
        replicates=1,
    )
    return float(run.summary()["p_collapse"].iloc[0])


def exercise_1() -> Answer:
    fit = _fit()
    return Answer(
        fit["msy"],
        either("above", "below", fit["msy"] > fit.series["catch"].iloc[-5:].mean()),
        tr("Call fl.ocom with r=(0.45, 0.92), and take ['msy']."),
        {tr("That is k."): fit["k"], tr("That is Bmsy."): fit["bmsy"]},
    )


def exercise_2() -> Answer:
    fit = _fit()
    rule = mse.PiecewiseRule([(0.5, 0), (1, 1)])
    advice = fit.advice({"mine": rule, "flat": mse.ControlRule(exponent=0)}, [0.5])[0.5]
    return Answer(
        advice["mine"],
        either("above", "below", advice["mine"] > fit["msy"]),
        tr("The points are (0.5, 0) and (1, 1); read column 0.5 of fit.advice."),
        {
            tr("That is Fmsy at any biomass; the ramp is missing."): advice["flat"],
            tr("That is MSY."): fit["msy"],
        },
        0.03,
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
    )


def exercise_4() -> Answer:
    doubled, usual = _fit(factor=2)["b_bmsy"], _fit()["b_bmsy"]
    same = abs(doubled - usual) < 0.01
    return Answer(
        doubled,
        {
            "same": same,
            "worse": not same and doubled < usual,
            "better": not same and doubled > usual,
        },
        tr("Fit landings.assign(catch=2 * landings.catch)."),
        {tr("Twice the catch does not halve the status. Run the fit."): usual / 2},
    )


def exercise_5() -> Answer:
    half = mse.PiecewiseRule([(0, 0.5)])
    risk, closing = _risk(half), _risk(reineta.RULES["C"])
    return Answer(
        risk,
        either("safer", "riskier", risk < closing),
        tr("Return mse.Advice('catch', 0.5 * data.estimated().reference), and read p_collapse."),
        {tr("That is rule C's risk. Pass your own rule."): closing},
    )


def exercise_6() -> Answer:
    gloomy, usual = (_risk(reineta.RULES["C"], max_depletion=bound) for bound in (0.3, 0.6))
    return Answer(
        gloomy,
        either("yes", "no", gloomy < usual / 2),
        tr("Pass max_depletion=0.3 to reineta.evaluate, and read p_collapse."),
        {tr("That is with the usual bound of 0.6."): usual},
    )
