"""Record what a release offers, for the tests that hold later commits to it.

python -m tools.release tests/released/NAME
"""

import ast
import inspect
import json
import re
import shutil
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
from fishlab.course.explorers.cases import explorers
from fishlab.course.interface import listed, public
from fishlab.course.run import lessons, run_lesson
from fishlab.course.site import build_site
from fishlab.course.working_copy import RECORD, copy_course
from fishlab.io.bundled import bundled
from tools.release_numbers import CALLS, grid_corner, numbers, run

ROOT = Path(__file__).parent.parent
SOLE = {"linf": 48.9, "mk": 1.41, "l50": 26, "l95": 27.5}
REINETA: dict[str, Any] = {"linf": 58.8, "k": 0.19, "m": 0.32, "l50": 37, "l95": 43, "cv": 0.06}
REINETA |= {"selectivity": "domed", "series": fl.example("reineta/synthetic_series")}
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
    "joined": {
        "production": ("reineta/synthetic_series", {"r": (0.3, 0.7)}),
        "integrated": ("reineta/synthetic_lengths", REINETA),
    },
    "lengths": {"lbb": ("sole/lengths", {"linf": 48.9})},
}
# A lesson that a learner's copy of the course holds.
COPIED = "notebooks/06_your_data.ipynb"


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


def keys(fit: Any) -> list[str]:
    table = fit.summary()
    labels = [*table.columns, *(table.index if table.index.name == "quantity" else ())]
    return [*map(str, labels), *fit.settings, *fit.diagnostics]


def offered(value: Any, mentioned: set[str]) -> dict[str, list[str] | None]:
    """The `members` that its docstring or a base's names, or that are ``mentioned``."""
    kinds = (value if inspect.isclass(value) else type(value)).__mro__
    text = "\n".join(inspect.getdoc(kind) or "" for kind in kinds)
    entries = re.findall(r"(?m)^(\w+(?:, \w+)*)(?: : .*|(?=\n {4}))", text)
    known = {"()", *mentioned, *_quoted(text), *re.findall(r"\w+", " ".join(entries))}
    return {name: found for name, found in members(value).items() if name in known}


def _quoted(text: str) -> set[str]:
    """The name that each piece of quoted code starts with."""
    return {name for _, name in re.findall(r"(?<!`)(`{1,2})\.?(\w+)[^`\n]*\1", text)}


def _mentioned(notebooks: list[Path]) -> set[str]:
    """What the users' manual quotes, and the attributes that it, an example or a notebook uses."""
    pages = [ROOT / "README.md", *(ROOT / "docs").rglob("*.md")]
    manual = "\n".join(p.read_text("utf-8") for p in pages if p.name != "architecture.md")
    texts = [inspect.getdoc(v) or "" for module in listed() for v in public(module).values()]
    texts += [cell.source for path in notebooks for cell in nbformat.read(path, 4).cells]
    used = re.findall(r"(\w+|[)\]])\.(?=(\w+))", "\n".join([manual, *texts]))
    functions = {name for module in listed() for name in module.__all__}
    attributes = {name for owner, name in used if owner not in ("fl", "fishlab", "charts", "mse")}
    return attributes | (_quoted(manual) - functions)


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


def _keep_files(folder: Path) -> dict[str, Any]:
    """Write what users save, and return the fits behind the downloads."""
    fits: dict[str, Any] = {}
    for name, cases in DOWNLOADS.items():
        analyses = [analyse(fl.example(d), method, **given) for method, (d, given) in cases.items()]
        (folder / f"{name}.ipynb").write_bytes(exports.notebook(analyses))
        (folder / f"{name}.xlsx").write_bytes(exports.workbook(analyses))
        fits |= {analysis.method: analysis.fit for analysis in analyses}
    with tempfile.TemporaryDirectory() as scratch:
        run_lesson("pulpo", [], Path(scratch, "run"))
        build_site(Path(scratch, "site"), ["start_here"], print)
        copy_course(Path(scratch, "course"))
        for name in ("run/run.json", "site/site.json", f"course/{RECORD}", f"course/{COPIED}"):
            shutil.copy(Path(scratch, name), folder)
    for name in explorers():
        _write(folder / f"explorer_{name}.json", grid_corner(name))
    return fits


def _write(path: Path, content: Any) -> None:
    # One line for each list.
    text = json.dumps(content, indent=1, ensure_ascii=False)
    text = re.sub(r'\n +(?=\]|("[^"]*"|[-\d.]+),?\n)', " ", text)
    path.write_text(text + "\n", encoding="utf-8")


def record(folder: Path) -> None:
    folder.mkdir(parents=True, exist_ok=True)
    fits = _keep_files(folder)
    places = bundled("notebooks"), bundled("exercises"), folder
    notebooks = [notebook for place in places for notebook in place.rglob("*.ipynb")]
    mentioned = _mentioned(notebooks)
    paths = {f"{module.__name__}:{name}" for module in listed() for name in module.__all__}
    paths.update(path for notebook in notebooks for path in _used_by(notebook))
    interface = {
        "names": {path: offered(resolve(path), mentioned) for path in sorted(paths)},
        "results": {
            method: {"members": offered(fit, mentioned), "keys": keys(fit)}
            for method, fit in fits.items()
        },
        "flags": flags(),
        "lessons": lesson_parameters(),
    }
    _write(folder / "interface.json", interface)
    _write(
        folder / "numbers.json",
        {
            call: {"numbers": numbers(call), "members": offered(run(call), mentioned)}
            for call in CALLS
        },
    )


if __name__ == "__main__":
    record(Path(sys.argv[1]))
