"""A lesson's parameters: checked by name, and typed like their defaults."""

import ast
import difflib
from collections.abc import Iterable
from contextlib import suppress
from typing import Any

from fishlab.language import input_error, tr

_TRUTH = {"true": True, "yes": True, "1": True, "false": False, "no": False, "0": False}


def defaults(notebook: Any) -> dict[str, Any]:
    """The names assigned in the cell tagged "parameters", with their values where plain."""
    found: dict[str, Any] = {}
    for cell in notebook.cells:
        if "parameters" not in cell.metadata.get("tags", []):
            continue
        code = "\n".join(line for line in cell.source.splitlines() if line[:1] not in ("%", "!"))
        with suppress(SyntaxError):  # Running the notebook will report it.
            for node in ast.parse(code).body:
                if isinstance(node, ast.Assign | ast.AnnAssign) and node.value:
                    targets = node.targets if isinstance(node, ast.Assign) else [node.target]
                    names = [target.id for target in targets if isinstance(target, ast.Name)]
                    found |= dict.fromkeys(names, _literal(node.value, None))
    return found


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
    # papermill writes a tuple as a string.
    return list(value) if isinstance(value, tuple) else value


def _literal(source: str | ast.expr, otherwise: Any) -> Any:
    try:
        return ast.literal_eval(source)
    except (ValueError, SyntaxError, TypeError):
        return otherwise
