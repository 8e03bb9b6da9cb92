"""A published plan's folder: two files that are the author's, and the rest made from them."""

import json
import linecache
import os
import sys
from collections.abc import Callable
from contextlib import chdir, suppress
from hashlib import sha256
from pathlib import Path
from typing import Any

import nbformat

from fishlab import require
from fishlab.advice import stored
from fishlab.apps.progress import progress_bar
from fishlab.course import saving
from fishlab.course.output_folder import OutputFolder
from fishlab.course.parameters import python_of
from fishlab.course.publishing.publication import Publication
from fishlab.course.publishing.results import Results, simulate
from fishlab.course.publishing.settings import (
    SETTINGS,
    Settings,
    commented,
    first_settings,
    read_settings,
)
from fishlab.course.publishing.sliders import families, usual_sliders
from fishlab.errors import InputError
from fishlab.language import LANGUAGES, input_error, tr
from fishlab.mse.loop.faults import explained

NOTEBOOK, RESULTS, RECORD, USUAL_FOLDER = "app.ipynb", "results.json", "published.json", "published"
PAGES = ["index.html", *(f"{language}_index.html" for language in LANGUAGES)]

Say = Callable[[str], None]


def publish_plan(source: Path, folder: Path | None, say: Say) -> Path:
    """Publish a plan or a workbook, or a folder again. Returns the first page."""
    if not source.is_dir():
        folder = folder or Path(USUAL_FOLDER)
        _publish(source, folder, say)
    elif folder and folder.resolve() != source.resolve():
        raise input_error(
            "A folder is published again where it is. Leave out -o, or copy it first."
        )
    else:
        publication = opened(folder := source, say)
        _save(publication, folder, _output(folder).earlier())
        origin, changed = _origin(folder)
        if origin.is_file() and changed:
            say(
                tr(
                    "{file} has changed, and these results are still the earlier plan's. To use "
                    "it: fishlab publish PLAN -o FOLDER",
                    file=str(origin),
                )
            )
    say(
        tr(
            "Edit {settings}, and your own rules in {notebook}. To serve it: fishlab apps {folder}",
            settings=str(folder / SETTINGS),
            notebook=NOTEBOOK,
            folder=f'"{folder}"' if " " in str(folder) else str(folder),
        )
    )
    return folder / PAGES[0]


def opened(folder: Path, say: Say) -> Publication:
    """It is simulated again if its sliders or rules have changed, which needs its plan."""
    settings, results = _stored(folder)
    if results and results.made_from == _digest(settings, _cells(folder)):
        return Publication(settings, results)
    origin, changed = _origin(folder)
    if changed:
        raise input_error(
            "The sliders, rules or raw_data of {folder} need new results, and its plan ({file}) "
            "has moved or changed. Name it again: fishlab publish PLAN -o FOLDER",
            folder=str(folder),
            file=str(origin),
        )
    return _publish(origin, folder, say)


def for_a_visitor(folder: Path) -> Publication:
    """The last results, even in the middle of an edit: a visitor's kernel never opens the plan."""
    settings, results = _stored(folder)
    if not results or (results.data is not None and not settings.raw_data):
        raise input_error("This folder has changed. Run: fishlab publish FOLDER")
    return Publication(settings, results)


def _stored(folder: Path) -> tuple[Settings, Results | None]:
    if lacking := [name for name in (SETTINGS, NOTEBOOK) if not (folder / name).is_file()]:
        raise input_error(
            "{folder} has no {file}. Make it with: fishlab publish PLAN -o FOLDER",
            folder=str(folder),
            file=lacking[0],
        )
    settings = read_settings(_read(folder / SETTINGS), folder)
    return settings, Results.from_json(_read(folder / RESULTS))


def _origin(folder: Path) -> tuple[Path, bool]:
    """The file that the folder was made from, and whether it has since moved or changed."""
    record = _output(folder).earlier()
    path = (folder / str(record.get("plan", "?"))).resolve()
    return path, not path.is_file() or _checksum(path) != record.get("plan_sha256")


def _output(folder: Path, *inputs: Path) -> OutputFolder:
    return OutputFolder(folder, RECORD, inputs)


def _publish(path: Path, folder: Path, say: Say) -> Publication:
    # Only the author needs the whole of Assess my stock in memory.
    from fishlab.course.publishing.sources import read_source

    _output(folder, path).check([RESULTS, *PAGES])
    new = {} if os.path.lexists(folder / NOTEBOOK) else {NOTEBOOK: _first_notebook()}
    cells, settings = _cells(folder, new.get(NOTEBOOK)), Settings()
    if edited := os.path.lexists(folder / SETTINGS):
        settings = read_settings(_read(folder / SETTINGS), folder)
    rules = {} if new else _own_rules(cells, folder)
    source = read_source(path, settings.plan)
    plan = source.plan
    if not edited:
        own = source.name(), source.units(), usual_sliders(plan), source.objectives
        new[SETTINGS] = first_settings(*own)
        settings = read_settings(new[SETTINGS], folder)
    elif _output(folder).earlier().get("plan_sha256") not in (None, _checksum(path)):
        kept = tr(
            "{folder} held another plan. Check that the title, units and prices in its settings "
            "suit this one.",
            folder=str(folder),
        )
        say(kept)
    if source.objectives:
        say(f"{plan.objective()} {plan.sentence(source.units())}")
    elif settings.plan:
        say(tr("This plan has its own objectives, so [plan] in the settings is not used."))
    offered = families(plan, settings.sliders, rules)
    if plan.chosen and plan.chosen not in offered:
        say(tr("The plan chose “{name}”, which [sliders] does not list.", name=plan.chosen))
    work = _digest(settings, cells), say, progress_bar(tr("Simulating"))
    publication = Publication(
        settings, simulate(plan, source.data, offered, settings.raw_data, *work)
    )
    place = path.name
    with suppress(ValueError):  # Another drive. An absolute path would name the author's account.
        place = Path(os.path.relpath(path.resolve(), folder.resolve())).as_posix()
    saving.publish(new, folder)
    _save(publication, folder, {"plan": place, "plan_sha256": _checksum(path)})
    if path.resolve().is_relative_to(folder.resolve()) and not settings.raw_data:
        say(tr("{file} holds your data. Take it out before you share the folder.", file=str(path)))
    return publication


def _save(publication: Publication, folder: Path, record: dict[str, Any]) -> None:
    from fishlab.course.publishing.pages import pages

    files = {RESULTS: publication.results.to_json()} | pages(publication, PAGES[0])
    origin = {name: record.get(name, "") for name in ("plan", "plan_sha256")}
    _output(folder).save(files, PAGES, **origin)


def _read(path: Path) -> bytes:
    try:
        return path.read_bytes() if os.path.lexists(path) else b""
    except OSError as error:
        raise InputError(f"{path}: {error.strerror}") from None


def _checksum(path: Path) -> str:
    return sha256(stored.read(path)).hexdigest()


def _digest(settings: Settings, cells: dict[int, Any]) -> str:
    behind = settings.sliders, settings.raw_data, settings.plan, [c.source for c in cells.values()]
    return sha256(json.dumps(behind, default=str).encode()).hexdigest()


def _first_notebook() -> bytes:
    """It is the same for every plan: no text of the author's is ever written into code."""
    about = tr(
        "Your own rules. Each is a rule, or a function that makes one with the values of each of "
        "its sliders. Its docstring is shown to visitors. To try the example, remove its # signs. "
        "Save, then run the last cell or: fishlab publish FOLDER"
    )
    example = [
        "def stepped(level, threshold):",
        '    """' + tr("The catch is halved when the index is below a threshold.") + '"""',
        "    def rule(data):",
        "        low = data.index[:, -1] < threshold",
        '        return mse.Advice("catch", np.where(low, level / 2, level))',
        "    return rule",
        "",
        f'sliders = {{"{tr("Catch")}": [400, 500, 600], "{tr("Threshold")}": [40, 60, 80]}}',
        f'rules["{tr("Two steps")}"] = (stepped, sliders)',
    ]
    lines = [
        "import numpy as np",
        "",
        "from fishlab import mse",
        "",
        commented(about),
        "rules = {}",
        "",
    ]
    sources = [
        "\n".join(lines + [f"# {line}".rstrip() for line in example]),
        "from fishlab.notebook import PublishedApp\n\nPublishedApp().page()",
    ]
    cells = [nbformat.v4.new_code_cell(text, id=f"cell-{i}") for i, text in enumerate(sources)]
    kernel = {"name": "python3", "display_name": "Python 3", "language": "python"}
    return nbformat.writes(
        nbformat.v4.new_notebook(cells=cells, metadata={"kernelspec": kernel})
    ).encode()


def _cells(folder: Path, content: bytes | None = None) -> dict[int, Any]:
    """By number, the code that comes before the app."""
    try:
        cells = nbformat.reads((content or _read(folder / NOTEBOOK)).decode("utf-8-sig"), 4).cells
    except Exception:
        raise input_error(
            "{file} is not a Jupyter notebook.", file=str(folder / NOTEBOOK)
        ) from None
    code = {number: cell for number, cell in enumerate(cells, 1) if cell.cell_type == "code"}
    for number, cell in code.items():
        if "PublishedApp(" in cell.source:
            return {before: own for before, own in code.items() if before < number}
    raise input_error(
        "{file} has no cell that calls PublishedApp(). Put that back, rename the file to get a "
        "new one, or name another folder.",
        file=str(folder / NOTEBOOK),
    )


def _own_rules(cells: dict[int, Any], folder: Path) -> dict[str, Any]:
    """Run those cells as a kernel in that folder would."""
    names: dict[str, Any] = {"__name__": "__main__"}
    sys.path.insert(0, here := str(folder.resolve()))
    try:
        for number, cell in cells.items():
            place = f"{NOTEBOOK} [{number}]"
            linecache.cache[place] = 0, None, cell.source.splitlines(), place
            try:
                with chdir(here):
                    exec(compile(python_of(cell), place, "exec"), names)
            except Exception as error:
                raise InputError(f"{folder / place}: {explained(error, None)}") from None
    finally:
        sys.path.remove(here)
    return {str(name): rule for name, rule in require.mapping("rules", names.get("rules")).items()}
