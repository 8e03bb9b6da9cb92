"""The checks behind the exercises: one module for each lesson, and a function for each exercise.

Answers are computed when asked for, so they cannot drift from the methods.
"""

import math
from collections.abc import Callable, Sequence
from copy import deepcopy
from dataclasses import dataclass, field
from decimal import Decimal
from html import escape
from importlib import import_module
from typing import Any

import numpy as np

from fishlab.io.parsing.words import plain
from fishlab.language import LANGUAGES, catalogue, get_language, tr


@dataclass(frozen=True)
class Answer:
    """The right value, what happened, and the values that common mistakes lead to.

    ``outcomes`` maps each word that the learner may predict to whether it came true, and
    ``synonyms`` maps other words to those. ``also`` holds what other right methods give.
    """

    value: float
    outcomes: dict[str, Any]
    hint: str
    mistakes: dict[str, float] = field(default_factory=dict)
    tolerance: float = 0.02
    also: Sequence[float] = ()
    synonyms: dict[str, str] = field(default_factory=dict)

    def near(self, given: float, wanted: float) -> bool:
        return math.isclose(given, wanted, rel_tol=self.tolerance, abs_tol=1e-9)

    def resembles(self, given: float, wanted: float) -> bool:
        return self.near(given, wanted) or _is_rounded(given, wanted)

    def accepts(self, given: float) -> bool:
        """A rounded figure is right, unless a known mistake could have led to it."""
        rights, wrongs = [self.value, *self.also], self.mistakes.values()
        return any(self.near(given, value) for value in rights) or (
            any(_is_rounded(given, value) for value in rights)
            and not any(self.resembles(given, value) for value in wrongs)
        )


def _is_rounded(given: float, exact: float) -> bool:
    """To the figures that were typed, and at least two: 0.4 may stand for 0.40."""
    if not (math.isfinite(given) and given):
        return False
    figures = max(2, len(Decimal(repr(given)).normalize().as_tuple().digits))
    return given == float(f"{exact:.{figures}g}")


@dataclass(frozen=True)
class Task:
    """A function to write. ``cases`` are its arguments; ``mistakes`` maps hints to wrong ones."""

    right: Callable[..., Any]
    cases: Sequence[tuple[Any, ...]]
    hint: str
    mistakes: dict[str, Callable[..., Any]] = field(default_factory=dict)
    tolerance: float = 1e-6

    def results(self, function: Callable[..., Any]) -> list[Any]:
        # Copied, since a learner's function may change its arguments.
        with np.errstate(all="ignore"):
            return [function(*deepcopy(case)) for case in self.cases]

    def agreements(self, given: list[Any], function: Callable[..., Any]) -> int:
        return sum(map(self._agree, given, self.results(function)))

    def _agree(self, given: Any, wanted: Any) -> bool:
        if isinstance(wanted, str):
            return isinstance(given, str) and plain(given) in _spellings(wanted)
        try:
            given, wanted = (np.squeeze(np.asarray(x, dtype=float)) for x in (given, wanted))
        except (TypeError, ValueError):
            return False
        return given.shape == wanted.shape and np.allclose(
            given, wanted, self.tolerance, 1e-9, equal_nan=True
        )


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


def expected(lesson: str, number: int | str) -> Any:
    return getattr(import_module(f"{__name__}.{lesson}"), f"exercise_{number}")()


def check(lesson: str, number: int | str, prediction: Any, answer: Any) -> Feedback:
    """Say whether an answer is right. A wrong prediction is no fault, but one is required."""
    if prediction is ...:
        return Feedback(
            None,
            tr("First replace the dots after 'prediction =' with your guess, in quotation marks."),
        )
    right: Answer = expected(lesson, number)
    meanings = {own: own for own in right.outcomes} | right.synonyms
    word = next((meanings[own] for own in meanings if plain(prediction) in _spellings(own)), None)
    if word is None:
        return Feedback(
            None, tr("Predict one of: {words}.", words=", ".join(map(spoken, right.outcomes)))
        )
    if answer is ...:
        return Feedback(None, tr("Now replace the dots after 'answer =' with your calculation."))
    try:
        given = _number(answer)
    except (TypeError, ValueError):
        wrong = tr("The answer is one number, not a {kind}.", kind=type(answer).__name__)
        return Feedback(False, f"{wrong} {right.hint}")
    if given is None:
        return Feedback(False, tr("Python needs a decimal point: 0.5, not 0,5."))
    if right.accepts(given):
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
    slips = dict(right.mistakes)
    if abs(right.value) <= 1:
        slips[tr("That is a percentage; give it as a share.")] = 100 * right.value
    nearest = sorted(slips, key=lambda hint: abs(slips[hint] - given))
    hints = [hint for hint in nearest if right.resembles(given, slips[hint])]
    return Feedback(False, tr("Not yet. {hint}", hint=[*hints, right.hint][0]))


def _number(answer: Any) -> float | None:
    """None for 0,5 without quotation marks, which Python has made a pair: 0,05 is an error."""
    if isinstance(answer, tuple) and len(answer) == 2 and all(type(x) is int for x in answer):
        return None
    if isinstance(answer, str):
        number, percent, _ = answer.replace(",", ".").partition("%")
        return float(f"{number.strip()}e-2" if percent else number)
    return float(np.asarray(answer, dtype=float).item())


def check_function(lesson: str, number: int, function: Callable[..., Any]) -> Feedback:
    """Say whether a function is right, on inputs that the learner does not see."""
    task: Task = expected(lesson, number)
    if not callable(function):
        return Feedback(False, tr("Give the function's name, with no brackets after it."))
    try:
        given = task.results(function)
    except Exception as error:
        problem = f"{type(error).__name__}: {error}"
        failed = tr("Your function stopped with {problem}.", problem=problem.rstrip("."))
        return Feedback(False, f"{failed} {task.hint}")
    if any(result is ... for result in given):
        return Feedback(None, tr("Replace the dots after 'return' with your calculation."))
    if any(result is None for result in given):
        return Feedback(False, tr("Your function gives nothing back. Does it end with 'return'?"))
    right, count = task.agreements(given, task.right), len(task.cases)
    if right == count:
        return Feedback(True, tr("Right, in all {count} cases.", count=count))
    hints = [
        hint for hint, wrong in task.mistakes.items() if task.agreements(given, wrong) == count
    ]
    score = tr("Not yet: right in {right} of {count} cases.", right=right, count=count)
    return Feedback(False, f"{score} {[*hints, task.hint][0]}")


def spoken(word: str, language: str = "") -> str:
    """A word that a learner may predict, by default in the present language."""
    return catalogue(f"{language or get_language()}/predictions").get(word, word)


def _spellings(word: str) -> set[str]:
    """A prediction is understood in either language, with or without accents."""
    return {plain(spoken(word, language)) for language in LANGUAGES}
