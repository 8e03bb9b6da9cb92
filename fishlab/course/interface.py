"""The public names, and the pages of the manual's reference that their docstrings fill."""

import re
from importlib import import_module
from inspect import isclass, signature
from types import ModuleType
from typing import Any

from fishlab.results import Result

STUDIES = ("pulpo", "yucatan", "sole", "reineta", "camaron")
_OUTSIDE_THE_STUDIES = re.compile(r"fishlab\.(?!studies)")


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


def results() -> list[type]:
    """The classes of the results that have no public name of their own."""
    named = [value for module in modules()[:2] for value in public(module).values()]
    found = {signature(f).return_annotation for f in named if not isclass(f)} | _final(Result)
    own = {k for k in found if isclass(k) and _OUTSIDE_THE_STUDIES.match(k.__module__)} - set(named)
    return sorted((k for k in own if k.__name__[0] != "_"), key=lambda kind: kind.__name__)


def _final(kind: type) -> set[type]:
    children: list[type] = kind.__subclasses__()
    return {last for child in children for last in _final(child)} or {kind}


def pages() -> dict[str, str]:
    """In reStructuredText, by name."""
    first, *others = listed()
    made = {"fishlab": _page("fishlab", [first])}
    made["results"] = _titled("Results", "=") + "".join(
        f".. currentmodule:: {kind.__module__}\n{_entry(kind.__name__, kind, inherited=True)}"
        for kind in results()
    )
    for name in ("mse", "charts", "notebook", "studies", "kernels"):
        own = [module for module in others if module.__name__.split(".")[1] == name]
        made[name] = _page(f"fishlab.{name}", own)
    return made


def _page(title: str, shown: list[ModuleType]) -> str:
    text = _titled(title, "=")
    for module in shown:
        text += _titled(module.__name__, "-") * (len(shown) > 1)
        text += f".. automodule:: {module.__name__}\n\n"
        text += "".join(_entry(*named) for named in sorted(public(module).items()))
    return text


def _titled(title: str, line: str) -> str:
    return f"{title}\n{line * len(title)}\n\n"


def _entry(name: str, value: Any, inherited: bool = False) -> str:
    if not isclass(value):
        return f".. autofunction:: {name}\n\n"
    # Nobody builds a result by hand, so its signature is left out.
    options = "()\n   :inherited-members: tuple, dict\n" if inherited else "\n"
    return f".. autoclass:: {name}{options}   :members:\n\n"
