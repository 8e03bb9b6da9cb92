"""Record what a release offers, for the tests that hold later commits to it.

python -m tools.release tests/released/NAME
"""

import ast
import inspect
import json
import re
import sys
import tempfile
from collections.abc import Iterator
from functools import reduce
from importlib import import_module
from pathlib import Path
from typing import Any

import nbformat
import typer

import fishlab as fl
from fishlab import cli
from fishlab.analysis import exports
from fishlab.analysis.methods import analyse
from fishlab.course import parameters
from fishlab.course.run import lessons, run_lesson
from fishlab.course.site import build_site
from fishlab.io.bundled import bundled
from tools.interface import listed

SOLE = {"linf": 48.9, "mk": 1.41, "l50": 26, "l95": 27.5}
# The downloads to keep: each method, with its example and settings.
DOWNLOADS: dict[str, dict[str, tuple[str, dict[str, Any]]]] = {
    "assessment": {
        "bsm": ("pulpo/iquique", {"resilience": "medium"}),
        "cmsy": ("pulpo/iquique", {"resilience": "high"}),
        "ocom": ("pulpo/iquique", {"r": (0.6, 1.5)}),
        "lbi": ("sole/lengths", {"linf": 48.9, "lmat": 26}),
        "lbspr": ("sole/lengths", SOLE),
        "depletion": ("yucatan/maya_2000", {"pulses": [32, 43]}),
    },
    "another": {
        "pella_tomlinson": ("yucatan/synthetic_biomass", {"fixed": {"p": 2}}),
        "lbpa": ("camaron/lengths", {"linf": 10.3, "k": 0.38, "m": 0.64, "l50": 6.6, "l95": 8.95}),
    },
}


def resolve(path: str) -> Any:
    """What ``from module import name`` and ``name.attribute`` give, for "module:name.attribute"."""
    module, _, dotted = path.partition(":")
    name, *attributes = dotted.split(".")
    holder = import_module(module)
    found = getattr(holder, name) if hasattr(holder, name) else import_module(f"{module}.{name}")
    return reduce(getattr, attributes, found)


def arguments(function: Any) -> list[str]:
    """Each argument in order, as "kind name" or "kind name=default"."""
    described = []
    for parameter in inspect.signature(function).parameters.values():
        default = parameter.default
        plain = default is None or isinstance(default, int | float | str | tuple)
        ending = "" if default is parameter.empty else f"={default!r}" if plain else "=..."
        described.append(f"{parameter.kind.name.lower()} {parameter.name}{ending}")
    return described


def members(value: Any) -> dict[str, list[str] | None]:
    """The arguments of an object and of its public methods; None for its other attributes."""
    if inspect.isfunction(value):
        return {"()": arguments(value)}
    kind = value if inspect.isclass(value) else type(value)
    if not kind.__module__.startswith("fishlab") or kind is fl.InputError:
        return {}
    found: dict[str, list[str] | None] = {"()": arguments(value)} if value is kind else {}
    for name in sorted({*dir(kind), *getattr(kind, "__dataclass_fields__", ())}):
        if not name.startswith("_"):
            member = getattr(kind, name, None)
            found[name] = arguments(member) if callable(member) else None
    return found


def result(fit: Any) -> dict[str, Any]:
    table = fit.summary()
    labels = [*table.columns, *(table.index if table.index.name == "quantity" else ())]
    return {"members": members(fit), "keys": [*labels, *fit.settings, *fit.diagnostics]}


def flags() -> dict[str, dict[str, Any]]:
    """By command: the default of each flag, and of each positional argument by its place."""
    top: Any = typer.main.get_command(cli.app)
    found: dict[str, dict[str, Any]] = {}
    for name, command in {"": top, **top.commands}.items():
        places = iter(range(len(command.params)))
        found[name] = {
            flag if flag.startswith("-") else f"#{next(places)}": (
                "required" if parameter.required else str(parameter.default)
            )
            for parameter in command.params
            for flag in (*parameter.opts, *parameter.secondary_opts)
        }
    return found


def lesson_parameters() -> dict[str, dict[str, Any]]:
    found = {name: parameters.defaults(nbformat.read(path, 4)) for name, path in lessons().items()}
    return json.loads(json.dumps(found))


def _used_by(notebook: Path) -> Iterator[str]:
    """What a notebook imports from fishlab, and what it then takes from those imports."""
    cells = [c.source for c in nbformat.read(notebook, 4).cells if c.cell_type == "code"]
    nodes, imported = list(ast.walk(ast.parse("\n".join(cells)))), {"fl": "fishlab:"}
    for node in nodes:
        if isinstance(node, ast.ImportFrom) and str(node.module).startswith("fishlab"):
            imported |= {n.asname or n.name: f"{node.module}:{n.name}." for n in node.names}
    yield from (path[:-1] for path in imported.values() if path.endswith("."))
    for node in nodes:
        if isinstance(node, ast.Attribute) and getattr(node.value, "id", None) in imported:
            yield imported[getattr(node.value, "id", "")] + node.attr


def record(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    results: dict[str, Any] = {}
    for name, cases in DOWNLOADS.items():
        analyses = [analyse(fl.example(d), method, **given) for method, (d, given) in cases.items()]
        (folder / f"{name}.ipynb").write_bytes(exports.notebook(analyses))
        (folder / f"{name}.xlsx").write_bytes(exports.workbook(analyses))
        results |= {analysis.method: result(analysis.fit) for analysis in analyses}
    with tempfile.TemporaryDirectory() as scratch:
        run_lesson("pulpo", [], Path(scratch))
        build_site(Path(scratch), ["start_here"], print)
        for name in ("run.json", "site.json"):
            (folder / name).write_bytes(Path(scratch, name).read_bytes())

    paths = {f"{module.__name__}:{name}" for module in listed() for name in module.__all__}
    for place in (bundled("notebooks"), bundled("exercises"), folder):
        paths.update(path for notebook in place.rglob("*.ipynb") for path in _used_by(notebook))
    offered = {
        "names": {path: members(resolve(path)) for path in sorted(paths)},
        "results": results,
        "flags": flags(),
        "lessons": lesson_parameters(),
    }
    # One line for each list.
    text = re.sub(r'\n +(?=\]|"[^"]*",?\n)', " ", json.dumps(offered, indent=1))
    (folder / "interface.json").write_text(text + "\n", encoding="utf-8")


if __name__ == "__main__":
    record(Path(sys.argv[1]))
