"""The parts of a lesson, each of which fits a class.

A part starts at a Markdown cell whose metadata is ``{"part": {"name": …, "minutes": …}}``. One of
no minutes, such as an appendix, is not taught.
"""

import re
from dataclasses import dataclass
from itertools import cycle
from string import ascii_lowercase
from typing import Any

from fishlab.course.report import notebook_title
from fishlab.language import input_error


@dataclass(frozen=True)
class Part:
    """``stem`` names its own notebook, and ``cells`` are its places in the whole lesson."""

    name: str
    stem: str
    title: str
    minutes: int
    cells: range


def parts_of(lesson: Any, stem: str) -> list[Part]:
    """A lesson with a single part, or none marked, is its own part."""
    starts = [place for place, cell in enumerate(lesson.cells) if "part" in cell.metadata]
    for start in starts:
        _check(lesson.cells[start])
    if len(starts) < 2:
        mark: Any = lesson.cells[starts[0]].metadata.part if starts else {"name": "", "minutes": 0}
        title = notebook_title(lesson, stem)
        return [Part(mark["name"], stem, title, mark["minutes"], range(len(lesson.cells)))]
    found = []
    ends = [*starts[1:], len(lesson.cells)]
    for letter, start, end in zip(cycle(ascii_lowercase), starts, ends, strict=False):
        mark, title = lesson.cells[start].metadata.part, heading(lesson.cells[start])
        own = re.sub(r"^\d*", rf"\g<0>{letter}", stem) if stem[0].isdecimal() else stem
        found.append(Part(mark.name, f"{own}_{mark.name}", title, mark.minutes, range(start, end)))
    stems = [part.stem for part in found]
    if twice := [part for part in found if stems.count(part.stem) > 1]:
        raise input_error(
            "“{first}” and “{second}” start parts with the same name, {name}. A copied cell keeps "
            "its metadata: change “part” there, or delete it.",
            first=twice[0].title,
            second=next(part.title for part in twice[1:] if part.stem == twice[0].stem),
            name=twice[0].name,
        )
    return found


def _check(cell: Any) -> None:
    match cell.metadata.part:
        case {"name": str(name), "minutes": int()} if re.fullmatch(r"[\w-]+", name):
            return
    raise input_error(
        "The part that starts at “{title}” needs a name of one word and whole minutes, such as: "
        "{example}",
        title=heading(cell),
        example='"part": {"name": "assessment", "minutes": 60}',
    )


def heading(cell: Any) -> str:
    return cell.source.partition("\n")[0].lstrip("# ")
