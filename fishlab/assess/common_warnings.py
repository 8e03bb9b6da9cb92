"""Warnings that several estimators give."""

from collections.abc import Sequence

from fishlab.language import Code, joined, tr


def no_standard_errors() -> str:
    return tr(
        "The Hessian is not positive definite, so there are no standard errors. Simplify the model."
    )


def on_bounds(names: Sequence[str]) -> str:
    return tr(
        "These parameters ended on a bound, so there are no standard errors: {names}. Use a "
        "simpler model, or bring outside knowledge of them. In Python: give fixed or bounds.",
        names=joined(map(Code, names)),
    )
