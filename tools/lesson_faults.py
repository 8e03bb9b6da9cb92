"""The measures of each part of a lesson, and where it departs from the shape of the course."""

import ast
import re
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from fishlab.course.parts import Part, parts_of
from tools.parts import without_contents

MOST_MINUTES, MOST_WORDS, MOST_LINES, MOST_PRESENTATION = 90, 1300, 130, 0.2
SHOWING = {"say", "table", "numbers", "display", "print", "attach", "HTML", "Markdown"}
ARRANGING = {"DataFrame", "concat", "unstack", "stack", "rename", "rename_axis", "set_index"}
ARRANGING |= {"reset_index", "to_frame", "droplevel", "swaplevel", "pivot", "melt", "replace"}
NOT_THE_FIELDS = re.compile(r"(?i)(?<![a-z])(?:luck|lucky|doubts?|gaps?|hopeful)(?![a-z])|docs/")
CALQUES = re.compile(r"(?i)\b(?:suerte|sintoniz\w*|esperanzad\w*|artisanal)\b")
# Beyond what the first lesson teaches: the pattern of each in code, and in the note on it.
IDIOMS = {
    "lambda": (r"\bLambda\(", r"lambda"),
    "a comprehension": (r"\bcomprehension\(", r"[\[{(].* for .* in "),
    "an f-string": (r"\bJoinedStr\(", r"\bf\""),
    "x if c else y": (r"\bIfExp\(", r" if .* else "),
    "**options": (r"\bkeyword\(value=|kwarg=", r"\*\*[a-z]"),
    "*values": (r"\bStarred\(|vararg=", r"(?<![\w*)])\*[a-z]"),
    "|": (r"\bBitOr\(", r"\|"),
    "&": (r"\bBitAnd\(", r"&"),
    "@": (r"\bMatMult\(", r"@"),
    "indexing on two axes": (r"slice=Tuple\(elts=\[[^\]]*Slice\(", r"\[.*(?::,|, :)"),
    "groupby": (r"attr='groupby'", r"groupby"),
    "zip": (r"id='zip'", r"zip"),
    "enumerate": (r"id='enumerate'", r"enumerate"),
    "while": (r"\bWhile\(", r"while"),
    "try": (r"\bTry\(", r"try"),
    "a class": (r"\bClassDef\(", r"class"),
}


@dataclass(frozen=True)
class Measures:
    words: int
    lines: int
    presentation: int


def measures(cells: Sequence[Any]) -> Measures:
    """Words of prose, lines of code, and those of them that show, label or arrange a result."""
    prose = " ".join(cell.source for cell in cells if cell.cell_type == "markdown")
    words = re.findall(r"\S*\w\S*", re.sub(r"(?s)\$\$.*?\$\$", "", prose))
    lines = shown = 0
    for source in (cell.source for cell in cells if cell.cell_type == "code"):
        lines += len(re.findall(r"(?m)^\s*[^#\s]", source))
        shown += sum(map(_presenting_lines, ast.parse(source).body))
    return Measures(len(words), lines, shown)


def _presenting_lines(statement: ast.stmt) -> int:
    length = (statement.end_lineno or 0) - statement.lineno + 1
    if inner := [*getattr(statement, "body", []), *getattr(statement, "orelse", [])]:
        counts = [*map(_presenting_lines, inner)]
        return length if all(counts) else sum(counts)
    return length if any(map(_presents, ast.walk(statement))) else 0


def _presents(node: ast.AST) -> bool:
    match node:
        case ast.Call(ast.Name(name)):
            return name in SHOWING
        case ast.Call(ast.Attribute(ast.Name("charts" | "notebook"))) | ast.JoinedStr():
            return True
        case ast.Call(ast.Attribute(_, name)):
            return name in ARRANGING
        case ast.Assign(value=ast.Constant(str(text))):
            return " " in text
        case ast.Dict(_, values):
            labels = [v.value for v in values if isinstance(v, ast.Constant)]
            return any(isinstance(text, str) and text[:1].isupper() for text in labels)
    return False


def taught_cells(lesson: Any, part: Part) -> list[Any]:
    """Less the opening cells of a lesson of one part."""
    cells = lesson.cells[part.cells.start : part.cells.stop]
    return cells[next((n for n, cell in enumerate(cells) if "part" in cell.metadata), 0) :]


def faults(lesson: Any, stem: str) -> Iterator[str]:
    lesson = without_contents(lesson)
    taught = [part for part in parts_of(lesson, stem) if part.minutes]
    if not taught:
        yield f"{stem} has no part."
        return
    for part in taught:
        cells = taught_cells(lesson, part)
        found = [*_shape(part, cells), *_unexplained(cells, first=stem.startswith("00"))]
        yield from (f"{part.stem} {fault}" for fault in found)
    whole = measures([cell for part in taught for cell in taught_cells(lesson, part)])
    if whole.presentation > MOST_PRESENTATION * whole.lines:
        yield f"{stem}: {whole.presentation} of its {whole.lines} lines are presentation."


def _shape(part: Part, cells: Sequence[Any]) -> Iterator[str]:
    size, prose = measures(cells), [c.source for c in cells if c.cell_type == "markdown"]
    if part.minutes > MOST_MINUTES or size.words > MOST_WORDS or size.lines > MOST_LINES:
        yield f"is too long: {part.minutes} minutes, {size.words} words, {size.lines} lines."
    if "**You will be able to:**" not in prose[0] or f"{part.minutes} minutes" not in prose[0]:
        yield "does not open with its goals and its minutes."
    if not any(re.search(r"(?m)^#+ Recap", text) for text in prose[-2:]):
        yield "does not close with a recap."
    apps = any(re.search(r"\w+App\(", cell.source) for cell in cells if cell.cell_type == "code")
    if apps and not any("model not found" in text for text in prose):
        yield "does not say what to do when its app is reopened."


def _unexplained(cells: Sequence[Any], first: bool) -> Iterator[str]:
    notes, idioms = "", dict(IDIOMS)
    for cell in cells:
        if cell.cell_type == "markdown":
            said = cell.source if first else cell.source.partition("> **Python.**")[2]
            notes += "\n" + "\n".join(re.findall(r"(?s)```.*?```|`.*?`", said))
            continue
        tree = ast.dump(ast.parse(cell.source))
        for name, (in_code, in_note) in list(idioms.items()):
            if re.search(in_code, tree) and not re.search(in_note, notes):
                yield f"uses {name} in {cell.id} before a note explains it."
                del idioms[name]


def wrong_words(notebook: Any, language: str) -> list[str]:
    """In English, names in the code count too, but not the quoted keys of released tables."""
    pattern = NOT_THE_FIELDS if language == "en" else CALQUES
    texts = (re.sub(r'"[a-z_]+"', "", cell.source) for cell in notebook.cells)
    return sorted({word for text in texts for word in pattern.findall(text)})
