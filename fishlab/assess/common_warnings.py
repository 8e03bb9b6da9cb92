"""Warnings that several estimators give."""

from collections.abc import Sequence

from fishlab.language import tr


def no_standard_errors() -> str:
    return tr(
        "The Hessian is not positive definite, so there are no standard errors. Simplify the model."
    )


def on_bounds(names: Sequence[str]) -> str:
    return tr(
        "These parameters ended on a bound, so there are no standard errors: {names}. "
        "Fix them at values known from elsewhere, or change the bounds.",
        names=", ".join(names),
    )


def far_from_prior(name: str, shift: float) -> str:
    return tr(
        "The estimate of {name} lies {shift:.1f} standard deviations from the centre of its "
        "prior: data and prior disagree. Check the units and the range of {name}.",
        name=name,
        shift=shift,
    )


def repeats_prior(name: str) -> str:
    return tr(
        "The estimate of {name} repeats its prior: the data say little about it. Try another "
        "range of {name} and compare.",
        name=name,
    )
