"""Each part of a lesson as a notebook that can be started on its own.

A part is given just those statements before it that it needs: from the two opening cells, and
from cells tagged "shared". So it computes what it does within the whole lesson.
"""

import ast
import re
from copy import deepcopy
from typing import Any

from nbformat.v4 import new_code_cell, new_markdown_cell

from fishlab.course.parts import Part, heading, parts_of
from tools.cell_names import changes, imported, needs

WORDS = {
    "en": {
        "contents": "This notebook is the whole lesson. For a class, each part is also a notebook "
        "of its own:",
        "minutes": "minutes",
        "of": "From",
        "setting up": "Run the next cells first, with Shift+Enter. They set up what this part "
        "needs, and you can leave them as they are.",
        "folded": "# Set-up: run it. Click on the dots to read it",
        "next": "Next",
    },
    "es": {
        "contents": "Este cuaderno es la lección completa. Para una clase, cada parte es también "
        "un cuaderno independiente:",
        "minutes": "minutos",
        "of": "De",
        "setting up": "Ejecute primero las celdas siguientes, con Mayús+Intro. Preparan lo que "
        "esta parte necesita, y puede dejarlas como están.",
        "folded": "# Preparación: ejecútela. Haga clic en los puntos para leerla",
        "next": "Sigue",
    },
}


def tagged(cell: Any, tag: str) -> bool:
    return tag in cell.metadata.get("tags", [])


def without_contents(lesson: Any) -> Any:
    lesson = deepcopy(lesson)
    lesson.cells = [cell for cell in lesson.cells if not tagged(cell, "contents")]
    return lesson


def with_contents(lesson: Any, stem: str, language: str) -> Any:
    """With links to its parts, if it has several."""
    lesson, words = without_contents(lesson), WORDS[language]
    if len(parts := parts_of(lesson, stem)) > 1:
        lines = [
            f"- [{part.title}](parts/{part.stem}.ipynb)"
            + f" ({part.minutes} {words['minutes']})" * bool(part.minutes)
            for part in parts
        ]
        text = "\n".join([words["contents"], "", *lines])
        lesson.cells.insert(1, _markdown("contents", text, tags=["contents"]))
    return lesson


def separate(lesson: Any, stem: str, language: str) -> dict[str, Any]:
    """The notebook of each part, by its stem."""
    lesson, words = without_contents(lesson), WORDS[language]
    parts, made = parts_of(lesson, stem), {}
    for part, following in zip(parts, [*parts[1:], None], strict=True) if parts[1:] else ():
        first, *body = deepcopy(lesson.cells[part.cells.start : part.cells.stop])
        whole = f"*{words['of']} [{heading(lesson.cells[0])}]({stem}.ipynb)*"
        first.source = f"## {part.title}\n\n{whole}\n{first.source.partition(chr(10))[2]}"
        opening = [first]
        if part == parts[0]:
            opening.append(_markdown("question", f"##{lesson.cells[0].source}"))
        opening.append(_markdown("setting-up", words["setting up"]))
        if following:
            link = f"[{following.title}](parts/{following.stem}.ipynb)"
            body.append(_markdown("next", f"**{words['next']}:** {link}."))
        made[part.stem] = notebook = deepcopy(lesson)
        set_up = _needed_before(lesson, part, parts[0])
        if not stem.startswith("00"):  # The first lesson explains its own imports.
            set_up = _folded(set_up, words["folded"])
        notebook.cells = [*opening, *set_up, *body]
        for cell in notebook.cells:
            if cell.cell_type == "markdown":
                raised = re.sub(r"(?m)^#(#+ )", r"\1", cell.source)
                cell.source = re.sub(r"\]\((?=[\w.][\w./-]*[#)])", "](../", raised)
                cell.source = cell.source.replace("](../parts/", "](")
    return made


def _markdown(name: str, text: str, **metadata: Any) -> Any:
    cell = new_markdown_cell(text, metadata=metadata)
    cell.id = name
    return cell


def _folded(cells: list[Any], comment: str) -> list[Any]:
    """The parameters, then all the rest as one cell, of which JupyterLab shows the first line."""
    rest = [cell.source for cell in cells if not tagged(cell, "parameters")]
    folded = new_code_cell(comment + "\n" + "\n\n".join(rest))
    folded.id, folded.metadata.jupyter = "set-up", {"source_hidden": True}
    return [cell for cell in cells if tagged(cell, "parameters")] + [folded] * bool(rest)


def _needed_before(lesson: Any, part: Part, first: Part) -> list[Any]:
    code = {place: cell for place, cell in enumerate(lesson.cells) if cell.cell_type == "code"}
    needed = needs(ast.parse("\n".join(code[at].source for at in part.cells if at in code)).body)
    cells: list[Any] = []
    for place in sorted((at for at in code if at < part.cells.start), reverse=True):
        cell, opening, kept = deepcopy(code[place]), place < first.cells.start, []
        for statement in reversed(ast.parse(cell.source).body):
            wanted = changes(statement) & needed
            if wanted and not (opening or tagged(cell, "shared")):
                raise ValueError(
                    f"{part.stem} takes {', '.join(sorted(wanted))} from {cell.id}, which is not "
                    "tagged 'shared'."
                )
            if wanted or (opening and not changes(statement)):
                if isinstance(statement, ast.Import | ast.ImportFrom):
                    statement.names = [name for name in statement.names if imported(name) in wanted]
                kept.append(statement)
                needed = needs([statement], needed)
        cell.source = _only(cell.source, kept)
        cells[:0] = [cell] if kept else []
    return cells


def _only(source: str, kept: list[ast.stmt]) -> str:
    """These statements, with their comments, in the paragraphs that they had."""
    lines, by_start, written, end = source.splitlines(), {s.lineno: s for s in kept}, [], 0
    for statement in ast.parse(source).body:
        above, last = lines[end : statement.lineno - 1], statement.end_lineno or 0
        own = by_start.get(statement.lineno)
        if isinstance(own, ast.Import | ast.ImportFrom):
            written += [*above, ast.unparse(own)]
        elif own:
            written += lines[end:last]
        else:
            written += [line for line in above if not line]
        end = last
    return "\n".join(written).strip("\n")
