"""Slides for each part of a lesson, from its executed notebook. They need no network or script.

Diagrams, equations, questions, lists, code and results are projected. The other paragraphs are
the teacher's notes. A cell whose slide type is "skip" is left out.
"""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import groupby
from pathlib import Path
from typing import Any

from fishlab.course.links import relink
from fishlab.course.output_folder import OutputFolder
from fishlab.course.parts import parts_of
from fishlab.course.report import notebook_page, notebook_title
from fishlab.course.result_files import detach
from fishlab.course.run import execute, lesson_path, load_lesson
from fishlab.language import tr

RECORD = "slides.json"
_BLOCK = re.compile(r"(?s)```.*?```|<details.*?</details>|\S.*?(?=\n\s*\n|\Z)")
_PROJECTED = re.compile(r"!\[|\$\$|>|[-*] |\d+\. |\||```|<details|.*:\n- ")
# A shorter cell only asks for its result.
_FEWEST_LINES = 3
_MOST_LINES_UNDER_A_NOTE = 12
_WIDGET = {"text/plain": ""}
# A question needs the paragraph that sets it.
_PREDICTIONS = ("> **Predict", "> **Prediga")


@dataclass
class Slide:
    """``shown`` holds pairs of a kind ("markdown", "code" or "output") and its content."""

    heading: str
    shown: list[tuple[str, Any]] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)


def write_slides(lesson: str, folder: Path) -> list[Path]:
    """Run a lesson or any notebook, and write a file for each of its parts."""
    notebook, path = load_lesson(lesson)[1], lesson_path(lesson)
    output = OutputFolder(folder, RECORD, [path])
    output.check(f"{name}.html" for name in deck_names(notebook, path.stem).values())
    relink(notebook)
    detach(executed := execute(notebook, {}))
    files = {f"{name}.html": html.encode() for name, html in decks(executed, path.stem).items()}
    output.save(files)
    return [folder / name for name in files]


def deck_names(notebook: Any, stem: str) -> dict[str, str]:
    """By the stem of each part that is taught. A notebook that marks none is one part."""
    parts = parts_of(notebook, stem)
    return {part.stem: f"slides_{part.stem}" for part in parts if part.minutes or len(parts) == 1}


def decks(notebook: Any, stem: str) -> dict[str, str]:
    names, made = deck_names(notebook, stem), dict[str, str]()
    for part in (part for part in parts_of(notebook, stem) if part.stem in names):
        # What comes before the first part poses the question.
        cells = notebook.cells[part.cells.start if made else 0 : part.cells.stop]
        made[names[part.stem]] = notebook_page(
            "slides.html",
            title=part.title,
            lesson=notebook_title(notebook, stem),
            slides=slides(_projected(cells)),
            notes=tr("Notes"),
        )
    return made


def _projected(cells: Sequence[Any]) -> list[Any]:
    first = next((place for place, cell in enumerate(cells) if "part" in cell.metadata), 0)
    return [
        cell
        for place, cell in enumerate(cells)
        if (place == 0 or place >= first)
        and cell.metadata.get("slideshow", {}).get("slide_type") != "skip"
    ]


def slides(cells: Sequence[Any]) -> list[Slide]:
    made = [Slide("")]
    for cell in cells:
        if cell.cell_type == "markdown":
            _add_prose(made, cell.source, opening=len(made) == 1 or "part" in cell.metadata)
        elif cell.cell_type == "code":
            _add_code(made, cell)
    for slide in made:
        if not slide.shown:  # A section of prose alone.
            slide.shown, slide.notes = [("markdown", text) for text in slide.notes], []
    return [slide for slide in made if slide.shown]


def _add_prose(made: list[Slide], source: str, opening: bool) -> None:
    blocks = _BLOCK.findall(re.sub(r"(?m)^(#+ .*)\n(?=.)", r"\1\n\n", source))
    lead: list[str] = []
    for block, following in zip(blocks, [*blocks[1:], ""], strict=False):
        if block.startswith("#"):
            made.append(Slide(block.lstrip("# ")))
        elif opening:
            made[-1].shown.append(("markdown", block))
        elif _PROJECTED.match(block):
            _show(made, [("markdown", text) for text in [*lead, block]])
            lead = []
        elif following.startswith(("$$", "<details", *_PREDICTIONS)) or (
            block.endswith((":", "**")) and _PROJECTED.match(following)
        ):
            lead = [block]
        else:
            made[-1].notes.append(block)


def _add_code(made: list[Slide], cell: Any) -> None:
    code = re.sub(r"\n{3,}", "\n\n", cell.source)
    lines, before = len(code.splitlines()), made[-1].shown
    if before and str(before[-1][1]).startswith("> **Python") and lines <= _MOST_LINES_UNDER_A_NOTE:
        before.append(("code", code))
    elif lines >= _FEWEST_LINES:
        _show(made, [("code", code)])
    if any(output.get("data") == _WIDGET for output in cell.outputs):
        # An app is projected as its picture alone.
        pictures = [("output", o) for o in cell.outputs if "image/png" in o.get("data", {})]
        _show(
            made,
            [("markdown", tr("Now go to the notebook, where the sliders work.")), *pictures[:1]],
        )
        return
    for prose, outputs in groupby(cell.outputs, lambda o: "text/markdown" in o.get("data", {})):
        shown = [("output", output) for output in outputs]
        for together in [shown] if prose else [[each] for each in shown]:
            _show(made, together)


def _show(made: list[Slide], shown: list[tuple[str, Any]]) -> None:
    if made[-1].shown:
        made.append(Slide(made[-1].heading))
    made[-1].shown += shown
