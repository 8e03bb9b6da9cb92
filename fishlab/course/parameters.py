"""A lesson's parameters: checked by name, and typed like their defaults."""

import ast
import copy
import difflib
import math
import os
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat

from fishlab.language import input_error, tr

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}
_INJECTED = "injected-parameters"


def defaults(notebook: Any) -> dict[str, Any]:
    """The names assigned in the cell tagged "parameters", with their values where plain."""
    return {name: value for cell in notebook.cells for name, value in _assigned(cell).items()}


def _assigned(cell: Any) -> dict[str, Any]:
    found: dict[str, Any] = {}
    with suppress(SyntaxError):  # Running the notebook will report it.
        for node in python_of(cell).body if "parameters" in cell.metadata.get("tags", []) else ():
            if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
                targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                names = [target.id for target in targets if isinstance(target, ast.Name)]
                found |= dict.fromkeys(names, _literal(node.value, None))
    return found


def python_of(cell: Any) -> ast.Module:
    """A cell's code, less IPython's own commands."""
    lines = cell.source.splitlines()
    return ast.parse("\n".join(line for line in lines if line[:1] not in ("%", "!")))


def injected(notebook: Any, values: dict[str, Any]) -> Any:
    """A copy in which a cell that sets ``values`` follows the cell of their defaults.

    papermill would write tuples, sets and the keys of a dict as strings.
    """
    notebook = nbformat.v4.upgrade(copy.deepcopy(notebook))
    cells, notebook.cells = notebook.cells, []
    for cell in cells:
        if not (values and _INJECTED in cell.metadata.get("tags", [])):
            notebook.cells.append(cell)
        if lines := [f"{n} = {_source(values[n])}" for n in _assigned(cell) if n in values]:
            source = "\n".join(["# Parameters", *lines, ""])
            notebook.cells.append(nbformat.v4.new_code_cell(source, metadata={"tags": [_INJECTED]}))
    if values:
        notebook.metadata.setdefault("papermill", {})
        notebook.metadata.papermill["parameters"] = for_json(values)
    return notebook


def _source(value: Any) -> str:
    # A repr has the bare name inf for an infinity.
    tree = ast.parse(repr(value))
    for node in ast.walk(tree):
        if isinstance(node, ast.Name) and node.id in ("inf", "nan"):
            node.id = f"float({node.id!r})"
    return ast.unparse(tree)


def for_json(value: Any) -> Any:
    """What JSON cannot hold becomes text."""
    if isinstance(value, dict):
        return {str(key): for_json(item) for key, item in value.items()}
    if isinstance(value, list | tuple):
        return [for_json(item) for item in value]
    finite = isinstance(value, float) and math.isfinite(value)
    return value if finite or isinstance(value, str | int | None) else str(value)


def files_named(value: Any) -> list[Path]:
    """The files that a value names: alone, joined by " + ", or inside a list or a dict."""
    if isinstance(value, dict | list | tuple | set):
        items = value.values() if isinstance(value, dict) else value
        return [file for item in items for file in files_named(item)]
    names = [value, *value.split(" + ")] if isinstance(value, str) else []
    # Path.is_file raises for a text that is too long to be a name.
    paths = map(os.path.expanduser, names)
    return [Path(path) for path in paths if os.path.isfile(path)]  # noqa: PTH113


def resolve(known: dict[str, Any], given: Iterable[tuple[str, str]]) -> dict[str, Any]:
    pairs = list(given)
    check_names(known, [name for name, _ in pairs])
    return {name: _typed(name, text, known[name]) for name, text in pairs}


def check_names(known: dict[str, Any], names: list[str]) -> None:
    """papermill only warns of an unknown name, and would run the lesson on its defaults."""
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, n=1)
            raise input_error(
                "Unknown parameter {name!r}. {hint}The parameters are: {options}.",
                name=name,
                hint=tr("Did you mean {name!r}? ", name=close[0]) if close else "",
                options=", ".join(known) or "–",
            )
        if names.count(name) > 1:
            raise input_error("The parameter {name!r} is given twice.", name=name)


def _typed(name: str, text: str, default: Any) -> Any:
    if isinstance(default, str):
        return text
    if isinstance(default, bool):
        if text.lower() not in _TRUTH:
            raise input_error(
                "{name} is {value!r}; it must be True or False.", name=name, value=text
            )
        return _TRUTH[text.lower()]
    value = _literal(text.strip(), text)
    if isinstance(default, int | float) and type(value) not in (int, float):
        raise input_error("{name} is {value!r}; it must be a number.", name=name, value=text)
    bare = isinstance(value, tuple) and not text.lstrip().startswith("(")
    return list(value) if bare else value


def _literal(source: str | ast.expr, otherwise: Any) -> Any:
    try:
        return ast.literal_eval(source)
    except (ValueError, SyntaxError, TypeError):
        return otherwise
