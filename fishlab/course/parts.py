"""The parts of a lesson, each of which fits a class.

A part starts at a Markdown cell whose metadata is ``{"part": {"name": …, "minutes": …}}``. One of
no minutes, such as an appendix, is not taught.
"""

from dataclasses import dataclass
from string import ascii_lowercase
from typing import Any


@dataclass(frozen=True)
class Part:
    """``stem`` names its own notebook, and ``cells`` are its places in the whole lesson."""

    stem: str
    title: str
    minutes: int
    cells: range


def parts_of(lesson: Any, stem: str) -> list[Part]:
    """A lesson with a single part, or none marked, is its own part."""
    starts = [place for place, cell in enumerate(lesson.cells) if "part" in cell.metadata]
    if len(starts) < 2:
        minutes = sum(lesson.cells[start].metadata.part.minutes for start in starts)
        return [Part(stem, heading(lesson.cells[0]), minutes, range(len(lesson.cells)))]
    found = []
    ends = [*starts[1:], len(lesson.cells)]
    for letter, start, end in zip(ascii_lowercase, starts, ends, strict=False):
        first = lesson.cells[start]
        own = f"{stem[:2]}{letter}{stem[2:]}_{first.metadata.part.name}"
        found.append(Part(own, heading(first), first.metadata.part.minutes, range(start, end)))
    return found


def heading(cell: Any) -> str:
    return cell.source.partition("\n")[0].lstrip("# ")
