"""The questions put to any fit of an index."""

from collections.abc import Iterator
from typing import Any

from fishlab.assess.diagnostics.questions import long_enough
from fishlab.assess.diagnostics.refits import hindcast, retrospective
from fishlab.assess.diagnostics.residuals import posterior_predictive, prior_overlap, runs_test
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.assess.surplus.index_fit import IndexFit
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.language.headings import Heading

# The bounds of Hurtado-Ferro et al. (2015): for long-lived stocks, and for short-lived ones.
STRICT_RHO, LENIENT_RHO = (-0.15, 0.2), (-0.22, 0.3)


def residual_checks(fit: IndexFit, details: dict[str, Any]) -> list[Check]:
    """Those that need no other fit."""
    details |= {
        test.__name__: test(fit) for test in (runs_test, posterior_predictive, prior_overlap)
    }
    return [
        long_enough(len(fit.series)),
        runs_check(details),
        _predictive(details),
        _overlap(details),
    ]


def refit_checks(fit: IndexFit, details: dict[str, Any]) -> Iterator[Check]:
    yield from retrospective_checks(fit, details)
    yield from _by_refits(
        fit, details, tr("Can it predict next year's index?"), hindcast, _hindcast
    )


def retrospective_checks(fit: StockFit, details: dict[str, Any]) -> list[Check]:
    question = tr("Does the answer hold as years are added?")
    return _by_refits(fit, details, question, retrospective, _retrospective)


def _by_refits(
    fit: StockFit, details: dict[str, Any], question: str, diagnose: Any, judge: Any
) -> list[Check]:
    try:
        result = details[diagnose.__name__] = diagnose(fit)
    except InputError as error:
        return [Check(question, "doubtful", error.args[0], tr("Collect more years."))]
    warned = [Check(question, "doubtful", warning) for warning in result.warnings]
    return [judge(question, result.summary()), *warned]


def runs_check(details: dict[str, Any]) -> Check:
    p = details["runs_test"]["p"]
    return Check(
        tr("Do the residuals scatter at random?"),
        graded(p.min() >= 0.05, p.min() < 0.01),
        tr(
            "Runs test: p = {p:.3f} ({column}); wanted 0.05 or more.",
            p=p.min(),
            column=Heading(p.idxmin()),
        ),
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
        tr(
            "Fit again with another resilience and other ranges of B/k, and report all the results."
        ),
    )


def _retrospective(question: str, table: Any) -> Check:
    rho = table.at["b_bmsy", "rho"]
    return Check(
        question,
        graded(STRICT_RHO[0] <= rho <= STRICT_RHO[1], not LENIENT_RHO[0] <= rho <= LENIENT_RHO[1]),
        tr("Mohn's rho of B/Bmsy is {rho:+.2f}; wanted from -0.15 to +0.20.", rho=rho),
        tr(
            "Earlier assessments erred in one direction, so this one may too. Check for "
            "unreported catch or a changing catchability."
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
            column=Heading(mase.index[mase.fillna(0).argmax()]),
        ),
        tr(
            "Do not lean on the projections. Prefer a rule that follows the index, and test it in "
            "an MSE."
        ),
    )
