"""List the public names in the manual: python -m tools.interface"""

from importlib import import_module
from types import ModuleType
from typing import Any

from tools.record import record

STUDIES = ("pulpo", "yucatan", "sole", "reineta", "camaron")


def modules() -> list[ModuleType]:
    names = ["", ".mse", ".charts", *(f".studies.{study}" for study in STUDIES)]
    return [import_module(f"fishlab{name}") for name in names]


def listed() -> list[ModuleType]:
    """With the lessons' own helpers, whose examples are the lessons."""
    return [*modules(), import_module("fishlab.notebook")]


def public(module: ModuleType) -> dict[str, Any]:
    """Its functions and classes."""
    return {name: value for name in module.__all__ if callable(value := getattr(module, name))}


def tables() -> str:
    lines = []
    for module in listed():
        lines += [f"## `{module.__name__}`", "", "| Name | What it is |", "|---|---|"]
        for name, value in public(module).items():
            summary = value.__doc__.splitlines()[0].replace("``", "`").replace("|", "\\|")
            lines.append(f"| `{name}` | {summary} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    record("interface", tables())
