"""The checks behind the exercises: one module for each lesson, and a function for each exercise.

Answers are computed when asked for, so they cannot drift from the methods.
"""

import math
from dataclasses import dataclass, field
from html import escape
from importlib import import_module
from typing import Any

import numpy as np

from fishlab.io.parsing.words import plain
from fishlab.language import LANGUAGES, catalogue, get_language, tr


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
            None,
            tr("First replace the dots after 'prediction =' with your guess, in quotation marks."),
        )
    right = expected(lesson, number)
    word = next((own for own in right.outcomes if plain(prediction) in _spellings(own)), None)
    if word is None:
        return Feedback(
            None, tr("Predict one of: {words}.", words=", ".join(map(spoken, right.outcomes)))
        )
    if answer is ...:
        return Feedback(None, tr("Now replace the dots after 'answer =' with your calculation."))
    if isinstance(answer, tuple) and len(answer) == 2 and all(type(x) is int for x in answer):
        return Feedback(False, tr("Python needs a decimal point: 0.5, not 0,5."))
    try:
        given = float(np.asarray(answer, dtype=float).item())
    except (TypeError, ValueError):
        wrong = tr("The answer is one number, not a {kind}.", kind=type(answer).__name__)
        return Feedback(False, f"{wrong} {right.hint}")
    if right.near(given, right.value):
        happened = next(name for name, true in right.outcomes.items() if true)
        said = (
            tr("So was your prediction.")
            if word == happened
            else tr(
                "You predicted '{word}', but it is '{happened}'. Why?",
                word=spoken(word),
                happened=spoken(happened),
            )
        )
        return Feedback(True, tr("Right: {value:.5g}. {said}", value=right.value, said=said))
    percent = {tr("That is a percentage; give it as a share."): 100 * right.value}
    slips = right.mistakes | (percent if right.value <= 1 else {})
    hints = [hint for hint, value in slips.items() if right.near(given, value)]
    return Feedback(False, tr("Not yet. {hint}", hint=[*hints, right.hint][0]))


def spoken(word: str, language: str = "") -> str:
    """A word that a learner may predict, by default in the present language."""
    return catalogue(f"{language or get_language()}/predictions").get(word, word)


def _spellings(word: str) -> set[str]:
    """A prediction is understood in either language, with or without accents."""
    return {plain(spoken(word, language)) for language in LANGUAGES}
