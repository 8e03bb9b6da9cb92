"""Plain questions about a stock, and the range that each answer suggests.

The answers are kept as texts by box: a question's name holds the code of its answer, and
``name_year``, ``name_value`` and ``name_range`` what goes with it.
"""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from fishlab.language import again, joined, tr

# An estimate from outside the series is taken to be right within this factor.
WITHIN = 2


class Answer(NamedTuple):
    """``quantity`` is that of a `Known` or, if its question has no year, a method's argument."""

    label: str
    quantity: str
    suggested: tuple[float, float] | None = None


@dataclass(frozen=True)
class Question:
    """``boxes`` has the labels of its "year", "value" and "range", as far as it has them."""

    text: str
    help: str
    answers: Mapping[str, Answer]
    boxes: Mapping[str, str]
    scale: float = 1.0


QUESTIONS = {
    "worst": Question(
        tr("In which year was the fishery at its worst, and how bad?"),
        tr("Answer from memory or records, not from the index in your table: it is already used."),
        {
            "collapsed": Answer(tr("Collapsed: fishing hardly paid"), "b_bmsy", (0.1, 0.4)),
            "poor": Answer(tr("Poor: far fewer fish than at first"), "b_bmsy", (0.25, 1)),
            "fair": Answer(tr("Fair: fewer fish, but still good fishing"), "b_bmsy", (0.6, 1.6)),
            "good": Answer(tr("Never bad: nearly as at first"), "b_bmsy", (1.2, 2.4)),
        },
        {"year": tr("Worst year"), "range": tr("B/Bmsy at its worst")},
    ),
    "fell": Question(
        tr("Why did catches fall?"),
        tr("Catches fall when the fish run out, and when the boats leave. A model cannot tell."),
        {
            "scarce": Answer(tr("The fish became scarce"), "b_bmsy", (0.15, 0.8)),
            "rebuilding": Answer(tr("Fishing was cut to let it recover"), "b_bmsy", (0.25, 1)),
            "market": Answer(tr("Prices or the fleet, not the fish"), "b_bmsy", (0.8, 2.2)),
        },
        {"year": tr("Fallen by the year"), "range": tr("B/Bmsy after the fall")},
    ),
    "earlier": Question(
        tr("Is there an earlier assessment, or a tagging study?"),
        tr(
            "It must rest on other data than your table's. Its estimate is taken to be right "
            "within a factor of two."
        ),
        {
            "b_bmsy": Answer(tr("Yes: it gave B/Bmsy"), "b_bmsy"),
            "b_k": Answer(tr("Yes: it gave B/k, or B/B0"), "b_k"),
            "f_fmsy": Answer(tr("Yes: it gave F/Fmsy"), "f_fmsy"),
            "f": Answer(tr("Yes: it gave F, per year"), "f"),
        },
        {"year": tr("Year it refers to"), "value": tr("Its estimate"), "range": tr("Its range")},
    ),
    "hides": Question(
        tr("Could the index hide a decline?"),
        tr(
            "Hyperstability: catch rates stay high while boats find the last fish. With an "
            "exponent of 0.5, the index only halves when a quarter of the stock is left."
        ),
        {
            "some": Answer(tr("Perhaps: boats move to new grounds"), "hyperstability", (0.6, 1)),
            "much": Answer(tr("Yes: they fish dense schools"), "hyperstability", (0.3, 0.8)),
        },
        {"range": tr("Exponent of the index")},
    ),
    "creeps": Question(
        tr("Have the boats become better at catching?"),
        tr("Effort creep: better gear raises the catch rate though the stock does not grow."),
        {
            "slowly": Answer(tr("Slowly: experience and small changes"), "creep", (0, 2)),
            "fast": Answer(tr("Fast: engines, GPS, sounders, new gear"), "creep", (2, 5)),
        },
        {"range": tr("Creep, % a year")},
        scale=0.01,
    ),
}
# The arguments of a method that the answers fill in.
ARGUMENTS = {"known", "hyperstability", "creep"}


def around(estimate: float, quantity: str) -> tuple[float, float]:
    """The range for an earlier estimate. A share of the unfished stock stops at the whole."""
    most = max(estimate, 1) if quantity == "b_k" else float("inf")
    return estimate / WITHIN, min(estimate * WITHIN, most)


def year_of_the_fall(series: pd.DataFrame) -> int | None:
    """The first year after the peak in which the three-year mean catch is under half of it."""
    catch = series.set_index("year")["catch"].rolling(3, center=True, min_periods=1).mean()
    after = catch.loc[catch.idxmax() :]
    return next((int(year) for year in after.index[after < catch.max() / 2]), None)


def in_words(told: Mapping[str, str]) -> dict[str, str]:
    """Each question that was answered, with its answer and its boxes."""
    found = {}
    for name, question in QUESTIONS.items():
        if name in told:
            boxes = (
                joined([label, told[f"{name}_{box}"]], ": ")
                for box, label in question.boxes.items()
                if f"{name}_{box}" in told
            )
            found[again(question.text)] = joined([question.answers[told[name]].label, *boxes], ". ")
    return found
