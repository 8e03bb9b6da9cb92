"""What a reader asks when a file has two plausible readings."""

from collections.abc import Mapping
from typing import Any

from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.language.headings import Heading

Answer = dict[str, Any]
"""Arguments of a reader."""


class ReadingQuestion(InputError):
    """Its message ends in the arguments to pass; an app offers the ``answers`` in a menu."""

    stocks: Any = None
    """The table and its column of stocks, if the question is which of those to read."""

    def __init__(self, question: str, answers: Mapping[str, Answer] | None = None) -> None:
        self.question, self.answers = question, dict(answers or {})
        calls = [
            ", ".join(f"{name}={value!r}" for name, value in answer.items())
            for answer in self.answers.values()
        ]
        # The last answer is often of another kind: all of them, or none.
        shown = calls if len(calls) < 5 else [*calls[:2], "…", calls[-1]]
        remedy = tr(
            "{question} Choose one with {calls}.", question=question, calls=" | ".join(shown)
        )
        super().__init__(remedy if calls else question)

    def subject(self) -> str:
        """A word or two for what is being chosen."""
        argument, value = next(iter(next(iter(self.answers.values())).items()))
        key = next(iter(value)) if isinstance(value, dict) else ""
        names = {
            "columns": tr("Column for {name}", name=Heading(key)),
            "select": {"line": tr("Table"), "season": tr("Season")}.get(key, key),
            "units": tr("Unit"),
            "sheet": tr("Sheet"),
            "decimal": tr("Decimal mark"),
        }
        return names.get(argument, tr("Reading"))


class NoTableError(ReadingQuestion):
    """The wanted columns are lacking, so another sheet or another reader may do."""

    columns_found = 0

    def extended(self, question: str, more: Mapping[str, Answer]) -> "NoTableError":
        error = NoTableError(question, self.answers | dict(more))
        error.columns_found = self.columns_found
        return error


def ask_date_order(place: str) -> ReadingQuestion:
    orders = {tr("Day first"): {"day_first": True}, tr("Month first"): {"day_first": False}}
    return ReadingQuestion(tr("{place}: the dates may be day or month first.", place=place), orders)


def answered(options: Answer, answer: Answer) -> Answer:
    """A reader's arguments with one more answer among them."""
    merged = {
        name: (options.get(name) or {}) | value
        for name, value in answer.items()
        if isinstance(value, dict)
    }
    return options | answer | merged
