"""Running a lesson from top to bottom, and saving its notebook, report and tables."""

import base64
import json
import logging
import re
import sys
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from fishlab.apps.display import FILE_TYPE, TABLE_TYPE
from fishlab.course import parameters
from fishlab.course.kernel import KERNEL, own_kernel
from fishlab.course.places import lessons
from fishlab.course.report import notebook_html
from fishlab.course.saving import publish
from fishlab.errors import InputError
from fishlab.io.writing import csv_bytes
from fishlab.language import input_error
from fishlab.version import __version__

RECORD = "run.json"
RECORD_FORMAT = 1


def load_lesson(lesson: str) -> tuple[str, Any]:
    """A lesson's short name and notebook, from that name or a path."""
    path = lessons().get(lesson.lower(), Path(lesson))
    if not path.is_file():
        raise input_error(
            "There is no lesson or notebook {name!r}. The lessons are: {options}.",
            name=lesson,
            options=", ".join(lessons()),
        )
    try:
        notebook = nbformat.read(path, as_version=4)
    except Exception:
        raise input_error("{file} is not a Jupyter notebook.", file=lesson) from None
    return lesson.lower() if lesson.lower() in lessons() else path.stem, notebook


def execute(notebook: Any, values: dict[str, Any]) -> Any:
    """Run a notebook in the current folder, so that users' relative paths work."""
    logging.getLogger("papermill").setLevel(logging.ERROR)
    try:
        with own_kernel():
            executed = papermill.execute_notebook(
                notebook,
                None,
                values,
                kernel_name=KERNEL,
                language="python",
                progress_bar=sys.stderr.isatty(),
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
            )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("InputError", "ReadingQuestion", "NoTableError"):
            raise InputError(error.evalue) from None
        raise input_error(
            "Cell {cell} of the notebook failed with {kind}: {problem}",
            cell=error.exec_count,
            kind=error.ename,
            problem=error.evalue,
        ) from None
    except DeadKernelError:
        raise input_error("The kernel died, perhaps for lack of memory.") from None
    # On Ctrl-C, papermill can return a notebook that it did not finish.
    if any(
        cell.metadata.get("papermill", {}).get("status") == "pending" for cell in executed.cells
    ):
        raise KeyboardInterrupt
    # Saved widgets would need the internet to draw, and weigh megabytes.
    executed.metadata.pop("widgets", None)
    for output in outputs(executed):
        if output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None):
            output.data["text/plain"] = ""
    return executed


def outputs(notebook: Any) -> list[Any]:
    return [output for cell in notebook.cells for output in cell.get("outputs", [])]


def run_lesson(lesson: str, given: Iterable[tuple[str, str]], folder: Path) -> list[Path]:
    """Run a lesson and return the files written. A failure leaves ``folder`` as it was."""
    name, notebook = load_lesson(lesson)
    known = parameters.defaults(notebook)
    values = parameters.resolve(known, given)
    if (folder / f"{name}.ipynb").resolve() == Path(lesson).resolve():
        raise input_error(
            "The output would replace the notebook itself. Name another folder with -o."
        )
    executed = execute(notebook, values)
    files = detach(executed) | {
        f"{name}.ipynb": nbformat.writes(executed).encode(),
        f"{name}.html": notebook_html(executed, name).encode(),
    }
    for output in outputs(executed):
        if details := output.get("metadata", {}).get(TABLE_TYPE):
            stem = re.sub(r"[^\w-]", "_", details["name"])
            files[f"{stem}.csv"] = csv_bytes(output.data[TABLE_TYPE])
    record = {
        "format": RECORD_FORMAT,
        "fishlab": __version__,
        "lesson": name,
        "parameters": known | values,
        "files": list(files),
    }
    stale = _earlier_tables(folder, name) - set(files)
    files[RECORD] = json.dumps(record, indent=2, ensure_ascii=False, default=str).encode()
    publish(files, folder, [path.name for path in folder.glob("*.csv") if path.name in stale])
    return [folder / file for file in files]


def detach(notebook: Any) -> dict[str, bytes]:
    """Take the attached files out of a notebook, and leave their names."""
    files = {}
    for output in outputs(notebook):
        if file := output.get("data", {}).pop(FILE_TYPE, None):
            files[re.sub(r"[^\w.-]", "_", file["name"])] = base64.b64decode(file["content"])
            del output.data["text/html"]
    return files


def _earlier_tables(folder: Path, lesson: str) -> set[str]:
    """What an earlier run of this lesson wrote here, and would pass for part of the new one."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        record = json.loads((folder / RECORD).read_text(encoding="utf-8"))
        if record["lesson"] == lesson:
            return set(record["files"])
    return set()
