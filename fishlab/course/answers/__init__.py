"""The checks behind the exercises: one module for each lesson, and a function for each exercise.

Answers are computed when asked for, so they cannot drift from the methods.
"""

import math
from dataclasses import dataclass, field
from html import escape
from importlib import import_module
from typing import Any

import numpy as np


@dataclass(frozen=True)
class Answer:
    """The right value, what happened, and the values that common mistakes lead to.

    ``outcomes`` maps each word that the learner may predict to whether it came true.
    """

    value: float
    outcomes: dict[str, Any]
    hint: str
    mistakes: dict[str, float] = field(default_factory=dict)
    tolerance: float = 0.02

    def near(self, given: float, wanted: float) -> bool:
        return math.isclose(given, wanted, rel_tol=self.tolerance, abs_tol=1e-9)


def either(yes: str, no: str, happened: Any) -> dict[str, Any]:
    return {yes: happened, no: not happened}


@dataclass(frozen=True, repr=False)
class Feedback:
    correct: bool | None
    message: str

    def __repr__(self) -> str:
        return f"{ {True: '✓', False: '✗', None: '…'}[self.correct] } {self.message}"

    def _repr_html_(self) -> str:
        shade = {True: "#BFE8DA", False: "#F6CDB2", None: "#EEEEEE"}[self.correct]
        style = f"background:{shade};color:#222;padding:6px 10px;text-align:left"
        return f'<p style="{style}">{escape(repr(self))}</p>'


def expected(lesson: str, number: int) -> Answer:
    return getattr(import_module(f"{__name__}.{lesson}"), f"exercise_{number}")()


def check(lesson: str, number: int, prediction: Any, answer: Any) -> Feedback:
    """Say whether an answer is right. A wrong prediction is no fault, but one is required."""
    if prediction is ...:
        return Feedback(
            None, "First replace the dots after 'prediction =' with your guess, in quotation marks."
        )
    right = expected(lesson, number)
    word = str(prediction).strip().lower()
    if word not in right.outcomes:
        return Feedback(None, f"Predict one of: {', '.join(right.outcomes)}.")
    if answer is ...:
        return Feedback(None, "Now replace the dots after 'answer =' with your calculation.")
    if isinstance(answer, tuple) and len(answer) == 2 and all(type(x) is int for x in answer):
        return Feedback(False, "Python needs a decimal point: 0.5, not 0,5.")
    try:
        given = float(np.asarray(answer, dtype=float).item())
    except (TypeError, ValueError):
        return Feedback(
            False, f"The answer is one number, not a {type(answer).__name__}. {right.hint}"
        )
    if right.near(given, right.value):
        happened = next(name for name, true in right.outcomes.items() if true)
        said = (
            "So was your prediction."
            if word == happened
            else f"You predicted '{word}', but it is '{happened}'. Why?"
        )
        return Feedback(True, f"Right: {right.value:.5g}. {said}")
    slips = (
        {"That is a percentage; give it as a share.": 100 * right.value} if right.value <= 1 else {}
    )
    hints = [hint for hint, value in (right.mistakes | slips).items() if right.near(given, value)]
    return Feedback(False, f"Not yet. {[*hints, right.hint][0]}")
