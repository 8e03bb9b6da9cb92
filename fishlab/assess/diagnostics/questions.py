"""The questions that several methods put to their results."""

from typing import Any

from fishlab.assess.assessment import Assessment
from fishlab.assess.diagnostics.sensitivity import sensitivity
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.language import tr
from fishlab.results import Fit


def long_enough(years: int) -> Check:
    return Check(
        tr("Is the series long enough?"),
        graded(years >= 15, years < 10),
        tr("It has {years} years; wanted 15 or more.", years=years),
        tr("Look for earlier landings. A short series rarely shows a stock both fall and recover."),
    )


def precise(fit: Fit, quantity: str, question: str = "") -> Check:
    _, low, high = fit.estimates.loc[quantity]
    question = question or tr("Is the size of the stock well determined?")
    remedy = tr("Fix a parameter from outside knowledge, or use a simpler model.")
    if not 0 < low <= high < float("inf"):
        return Check(question, "failed", tr("It has no finite interval."), remedy)
    finding = tr("Its interval spans a factor of {span:.1f}; wanted below 3.", span=high / low)
    return Check(question, graded(high / low < 3, high / low > 10), finding, remedy)


def robust(fit: Assessment, details: dict[str, Any], question: str, remedy: str) -> Check:
    trials = details["sensitivity"] = sensitivity(fit)
    status = trials.trials.iloc[:, 0].dropna()
    good = status >= trials.reference
    return Check(
        question,
        graded(len(status) > 1 and good.nunique() == 1, (good != good.iloc[0]).sum() > 1),
        tr(
            "{name} ranges from {low:.2f} to {high:.2f}; its reference is {reference:g}.",
            name=trials.status_name,
            low=status.min(),
            high=status.max(),
            reference=trials.reference,
        ),
        remedy,
    )
