"""Warnings that several estimators give."""

from collections.abc import Mapping, Sequence

from fishlab.language import Code, joined, tr
from fishlab.numerics import Array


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


def _far_from_prior(name: str, shift: float) -> str:
    return tr(
        "The estimate of {name} lies {shift:.1f} standard deviations from the centre of its "
        "prior: data and prior disagree. Check the units and the range of {name}.",
        name=name,
        shift=shift,
    )


def _repeats_prior(name: str) -> str:
    return tr(
        "The estimate of {name} repeats its prior: the data say little about it. Try another "
        "range of {name} and compare.",
        name=name,
    )


def moved_from_priors(with_priors: Mapping[str, tuple[Array, float, float]]) -> list[str]:
    """Whether the draws of ln r and ln k fight the mean and SD of their priors, or repeat them."""
    warnings = []
    for name in ("r", "k"):
        logs, mean, sd = with_priors[name]
        shift = abs(logs.mean() - mean) / sd
        if shift > 3:
            warnings.append(_far_from_prior(name, shift))
        elif shift < 0.25 and logs.std() > 0.85 * sd:
            warnings.append(_repeats_prior(name))
    return warnings
