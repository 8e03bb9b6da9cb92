"""List the public names in the manual: python -m tools.interface"""

from importlib import import_module
from types import ModuleType
from typing import Any

from tools.record import record

STUDIES = ("pulpo", "yucatan", "sole", "reineta", "camaron")


def modules() -> list[ModuleType]:
    names = ["", ".mse", ".charts", *(f".studies.{study}" for study in STUDIES)]
    return [import_module(f"fishlab{name}") for name in names]


def kernels() -> list[ModuleType]:
    package = import_module("fishlab.kernels")
    return [getattr(package, topic) for topic in package.__all__]


def listed() -> list[ModuleType]:
    """With the lessons' helpers and the kernels, which have no example for each name."""
    return [*modules(), import_module("fishlab.notebook"), *kernels()]


def public(module: ModuleType) -> dict[str, Any]:
    """Its functions and classes."""
    return {name: value for name in module.__all__ if callable(value := getattr(module, name))}


def _summary(value: Any) -> str:
    return value.__doc__.splitlines()[0].replace("``", "`").replace("|", "\\|")


def tables() -> str:
    lines = []
    for module in listed():
        lines += [f"## `{module.__name__}`", "", _summary(module), ""]
        lines += ["| Name | What it is |", "|---|---|"]
        for name, value in public(module).items():
            lines.append(f"| `{name}` | {_summary(value)} |")
        lines.append("")
    return "\n".join(lines)


if __name__ == "__main__":
    record("interface", tables())
