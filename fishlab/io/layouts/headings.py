"""Reading a heading whole: a word that is not known may make a column another thing."""

import re

from fishlab.io.layouts.column import Column
from fishlab.io.layouts.table import Table, answers
from fishlab.io.parsing.qualifiers import HARMLESS
from fishlab.io.parsing.times import month_of
from fishlab.io.parsing.units import GRAMS, INDIVIDUALS, LOCAL, MULTIPLES, PER_YEAR
from fishlab.io.parsing.words import EFFORT_UNIT, LIMIT, ROLES, TRIP_EFFORT, last_part, plain
from fishlab.io.questions import ReadingQuestion
from fishlab.language import tr
from fishlab.language.headings import Heading

_ANYWHERE = ("fleet", "part", "place", "stock", "total", "year", "season", "month", "week", "day")
_OWN = {
    "advice": f"{ROLES['catch']}|{LIMIT}|maxim[ao]|maximum|biologic\\w+|agreed|cupo|vigente",
    "index": f"{ROLES['catch']}|{ROLES['biomass']}|{ROLES['count']}|{EFFORT_UNIT}",
    "effort": f"{TRIP_EFFORT}|{EFFORT_UNIT}|{ROLES['count']}",
    "trait": "|".join([*PER_YEAR, ROLES["catch"]]),
    "count": ROLES["catch"],
}


def unknown_words(column: Column) -> list[str]:
    """The words of a heading that are not its quantity, nor a unit, fleet, place or the like."""
    known = [ROLES.get(column.role), _OWN.get(column.role), *map(ROLES.get, _ANYWHERE)]
    known += [*GRAMS, *MULTIPLES, INDIVIDUALS, LOCAL, HARMLESS]
    words = plain(last_part(column.heading))
    if column.role == "effort":  # Its unit may be anything.
        words = plain(re.sub(r"[(\[].*", "", last_part(column.heading)))
    matches = (m for text in filter(None, known) for m in re.finditer(rf"\b({text})\b", words))
    explained = {word for match in matches for word in match[0].split()}
    # Letters and numbers only tell columns apart.
    return [
        word
        for word in words.split()
        if len(word) > 2 and word.isalpha() and word not in explained and not month_of(word)
    ]


def describe_unknown(table: Table, column: Column) -> str:
    return tr(
        "{file}: the heading {column!r} has words that fishlab does not know: {words}.",
        file=table.name,
        column=column.name,
        words=", ".join(unknown_words(column)),
    )


def vet(table: Table, key: str, column: Column, *, ask: bool = True) -> Column:
    """Ask about a heading that is half known or, if no other column could serve, warn of it."""
    if key in table.request.columns or not unknown_words(column):
        return column
    rivals = [c for c in table.having("") if c is not column and c.heading and c.is_numeric]
    rivals = [c for c in rivals if key == "effort" or not c.counts_gear]
    values = {"problem": describe_unknown(table, column), "name": Heading(key)}
    if ask and rivals:
        question = tr("{problem} Which column is {name}?", **values)
        raise ReadingQuestion(question, answers(key, [column, *rivals]))
    table.warnings.append(
        tr(
            "{problem} It was read as {name}. If it is something else, correct the table; if "
            "not, name the column, and this warning will go.",
            **values,
        )
    )
    return column
