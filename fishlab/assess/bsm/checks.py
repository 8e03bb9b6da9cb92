"""The questions put to a BSM fit."""

from typing import Any

from fishlab.assess.diagnostics.questions import long_enough
from fishlab.assess.diagnostics.refits import hindcast, retrospective
from fishlab.assess.diagnostics.residuals import posterior_predictive, prior_overlap, runs_test
from fishlab.assess.diagnostics.sensitivity import sensitivity
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.assess.index_fit import IndexFit
from fishlab.errors import InputError
from fishlab.language import tr

# The bounds of Hurtado-Ferro et al. (2015): for long-lived stocks, and for short-lived ones.
STRICT_RHO, LENIENT_RHO = (-0.15, 0.2), (-0.22, 0.3)
# The share of draws beyond the final range at which it is in the way.
PRESSING = 0.4


def bsm_checks(fit: IndexFit, beyond: float, details: dict[str, Any]) -> list[Check]:
    """``beyond`` is the share of the draws that end outside the final range."""
    details |= {
        "runs_test": runs_test(fit),
        "posterior_predictive": posterior_predictive(fit),
        "prior_overlap": prior_overlap(fit),
        "sensitivity": sensitivity(fit),
    }
    found = [long_enough(len(fit.series)), _runs(details), _predictive(details), _overlap(details)]
    found += [_state_overlap(beyond, details), _without_state_priors(details)]
    refits: list[tuple[str, Any, Any]] = [
        (tr("Does the answer hold as years are added?"), retrospective, _retrospective),
        (tr("Can it predict next year's index?"), hindcast, _hindcast),
    ]
    for question, diagnose, judge in refits:
        try:
            result = details[diagnose.__name__] = diagnose(fit)
            found.append(judge(question, result.summary()))
            found += [Check(question, "doubtful", warning) for warning in result.warnings]
        except InputError as error:
            found.append(Check(question, "doubtful", error.args[0], tr("Collect more years.")))
    return found


def _runs(details: dict[str, Any]) -> Check:
    p = details["runs_test"]["p"]
    return Check(
        tr("Do the residuals scatter at random?"),
        graded(p.min() >= 0.05, p.min() < 0.01),
        tr("Runs test: p = {p:.3f} ({column}); wanted 0.05 or more.", p=p.min(), column=p.idxmin()),
        tr(
            "The index stays on one side of the fit for years. Look for a change in gear or area, "
            "and split the index there."
        ),
    )


def _predictive(details: dict[str, Any]) -> Check:
    table = details["posterior_predictive"]
    rarest = (0.5 - (table.filter(like="p_") - 0.5).abs()).min(axis=None)
    return Check(
        tr("Could the model have produced these data?"),
        graded(rarest >= 0.025, rarest < 0.002),
        tr(
            "{coverage:.0%} of the observations lie in their 95% predictive intervals. The most "
            "unusual feature of the data has a chance of {rarest:.3f}; wanted 0.025 or more.",
            coverage=table["coverage"].min(),
            rarest=rarest,
        ),
        tr("Look in the residuals for a mistyped value or a trend that the model misses."),
    )


def _overlap(details: dict[str, Any]) -> Check:
    table = details["prior_overlap"].loc[["r", "k"]]
    r, k = table["overlap"]
    shift = table["shift"].abs().max()
    return Check(
        tr("Did the data add to the priors, without contradicting them?"),
        graded(min(r, k) < 0.8 and shift < 3, shift > 5),
        tr(
            "The posterior shares {r:.0%} with the prior for r and {k:.0%} for k, and moved by up "
            "to {shift:.1f} SD. Wanted: one share below 80%, and a move below 3.",
            r=r,
            k=k,
            shift=shift,
        ),
        tr("Fit again with another resilience and another final B/k, and report all the results."),
    )


def _state_overlap(beyond: float, details: dict[str, Any]) -> Check:
    table = details["prior_overlap"].filter(regex="^(q|depletion)", axis=0)
    overlap, shift = table["overlap"].max(), table["shift"].abs().max()
    return Check(
        tr("Did the data add to the priors of the final B/k and q?"),
        graded(overlap < 0.7 and shift < 3 and beyond <= PRESSING, shift > 5),
        tr(
            "Their posteriors share up to {overlap:.0%} with the priors and moved by up to "
            "{shift:.1f} SD, and {beyond:.0%} of the draws end outside the final range. Wanted: "
            "below 70%, 3 and 40%.",
            overlap=overlap,
            shift=shift,
            beyond=beyond,
        ),
        tr("Give the final B/k from what is known of the stock, or switch these priors off."),
    )


def _without_state_priors(details: dict[str, Any]) -> Check:
    fitted, free = details["sensitivity"].trials["b_bmsy"].iloc[[0, -1]]
    crosses, factor = (fitted < 1) != (free < 1), max(fitted / free, free / fitted)
    return Check(
        tr("Does the status hold without the priors on B/k and q?"),
        graded(not crosses and factor < 1.5, crosses and factor > 1.5),
        tr(
            "B/Bmsy is {fitted:.2f} with them and {free:.2f} without. Wanted: the same side of 1, "
            "and within a factor of 1.5.",
            fitted=fitted,
            free=free,
        ),
        tr("The status is partly an assumption. Defend those priors, or report both results."),
    )


def _retrospective(question: str, table: Any) -> Check:
    rho = table.at["b_bmsy", "rho"]
    return Check(
        question,
        graded(STRICT_RHO[0] <= rho <= STRICT_RHO[1], not LENIENT_RHO[0] <= rho <= LENIENT_RHO[1]),
        tr("Mohn's rho of B/Bmsy is {rho:+.2f}; wanted from -0.15 to +0.20.", rho=rho),
        tr(
            "Earlier assessments erred in one direction, so this one may too. Check for "
            "unreported catch or a changing catchability, and set the final B/k yourself."
        ),
    )


def _hindcast(question: str, table: Any) -> Check:
    mase = table["mase"]
    return Check(
        question,
        graded(mase.max() < 1, mase.min() > 1.5),
        tr(
            "Its error is {mase:.2f} times that of repeating the last value (MASE, {column}); "
            "wanted below 1.",
            mase=mase.max(),
            column=mase.index[mase.fillna(0).argmax()],
        ),
        tr(
            "Do not lean on the projections. Prefer a rule that follows the index, and test it in "
            "an MSE."
        ),
    )
