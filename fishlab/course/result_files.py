"""The files that a run of a notebook gives: foreseen from its code, and taken from its outputs."""

import ast
import base64
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

import nbformat

from fishlab.apps.display import FILE_TYPE, TABLE_TYPE
from fishlab.course.output_folder import folded
from fishlab.course.parameters import python_of
from fishlab.course.report import notebook_html
from fishlab.io.writing import csv_bytes

RECORD = "run.json"
# What `tables` gives for every method.
COMMON_TABLES = ("estimates", "checklist", "settings")


def outputs(notebook: Any) -> list[Any]:
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def foreseen(notebook: Any, name: str) -> list[str]:
    """The names that the code spells out. Others are known only once it has run."""
    names = [f"{name}.ipynb", f"{name}.html"]
    if not any("fishlab" in cell.source for cell in notebook.cells):
        return names
    for call in _calls(notebook):
        function = getattr(call.func, "id", "")
        named = [keyword.value for keyword in call.keywords if keyword.arg == "name"]
        if function == "tables":
            names += map(_table_file, COMMON_TABLES)
        elif function in ("attach", "table"):
            place, file = (0, _attached_file) if function == "attach" else (1, _table_file)
            given = named or call.args[place : place + 1]
            names += [file(str(text.value)) for text in given if isinstance(text, ast.Constant)]
    return names


def result_files(executed: Any, name: str) -> dict[str, bytes]:
    """Two results whose names would be one file's are both kept: the later takes a number."""
    attached = detach(executed)
    tables = {
        details["name"]: csv_bytes(output.data[TABLE_TYPE])
        for output in outputs(executed)
        if (details := output.get("metadata", {}).get(TABLE_TYPE))
    }
    files: dict[str, bytes] = {}
    for file, content in [
        (f"{name}.ipynb", nbformat.writes(executed).encode()),
        (f"{name}.html", notebook_html(executed, name).encode()),
        *((_attached_file(given), content) for given, content in attached.items()),
        *((_table_file(given), content) for given, content in tables.items()),
    ]:
        (stem, dot, suffix), number = file.partition("."), 1
        while folded(file) in map(folded, [RECORD, *files]):
            number += 1
            file = f"{stem}_{number}{dot}{suffix}"
        files[file] = content
    return files


def detach(notebook: Any) -> dict[str, bytes]:
    """Take the attached files out of a notebook, and leave their names."""
    files = {}
    for output in outputs(notebook):
        if file := output.get("data", {}).pop(FILE_TYPE, None):
            files[file["name"]] = base64.b64decode(file["content"])
            del output.data["text/html"]
    return files


def _calls(notebook: Any) -> Iterator[ast.Call]:
    for cell in notebook.cells:
        with suppress(SyntaxError):  # Running the notebook will report it.
            nodes = ast.walk(python_of(cell)) if cell.cell_type == "code" else ()
            yield from (node for node in nodes if isinstance(node, ast.Call))


def _attached_file(name: str) -> str:
    # Windows drops a dot at the end.
    return re.sub(r"[^\w.-]|\.$|^$", "_", name)


def _table_file(name: str) -> str:
    return re.sub(r"[^\w-]", "_", name) + ".csv"
