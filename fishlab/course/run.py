"""Running a lesson from top to bottom, and saving its notebook, report and tables."""

import logging
import sys
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

import nbformat
import papermill
from nbclient.exceptions import DeadKernelError

from fishlab.course import parameters
from fishlab.course.kernel import KERNEL, own_kernel
from fishlab.course.links import embed_pictures, relink
from fishlab.course.output_folder import OutputFolder
from fishlab.course.places import lessons
from fishlab.course.result_files import RECORD, foreseen, outputs, result_files
from fishlab.errors import InputError
from fishlab.language import input_error

# An antivirus can hold up a kernel's first start for well over papermill's minute.
START_SECONDS = 180


def lesson_path(lesson: str) -> Path:
    return lessons().get(lesson.lower(), Path(lesson))


def load_lesson(lesson: str) -> tuple[str, Any]:
    """A lesson's short name and notebook, from that name or a path."""
    if not (path := lesson_path(lesson)).is_file():
        raise input_error(
            "There is no lesson or notebook {name!r}. The lessons are: {options}.",
            name=lesson,
            options=", ".join(lessons()),
        )
    try:
        notebook = nbformat.read(path, as_version=4)
    except Exception:
        raise input_error("{file} is not a Jupyter notebook.", file=lesson) from None
    embed_pictures(notebook, path.parent)
    return lesson.lower() if lesson.lower() in lessons() else path.stem, notebook


def execute(notebook: Any, values: dict[str, Any]) -> Any:
    """Run a notebook in the current folder, so that users' relative paths work."""
    logging.getLogger("papermill").setLevel(logging.CRITICAL)
    try:
        with own_kernel():
            executed = papermill.execute_notebook(
                parameters.injected(notebook, values),
                None,
                kernel_name=KERNEL,
                language="python",
                progress_bar=sys.stderr.isatty(),
                start_timeout=START_SECONDS,
                extra_arguments=["--IPKernelApp.log_level=CRITICAL"],
            )
    except papermill.PapermillExecutionError as error:
        if error.ename in ("InputError", "ReadingQuestion", "NoTableError"):
            raise InputError(error.evalue) from None
        if error.ename == "SystemExit":
            raise _exited(error.exec_count, error.evalue) from None
        raise input_error(
            "Cell {cell} of the notebook failed with {kind}: {problem}",
            cell=error.exec_count,
            kind=error.ename,
            problem=error.evalue,
        ) from None
    except DeadKernelError:
        raise input_error("The kernel died, perhaps for lack of memory.") from None
    except RuntimeError as error:
        raise input_error(
            "The kernel did not start: {problem}. Close other programs and try again, or run: "
            "fishlab doctor",
            problem=str(error),
        ) from None
    _refuse_if_unfinished(executed)
    # Saved widgets would need the internet to draw, and weigh megabytes.
    executed.metadata.pop("widgets", None)
    for output in outputs(executed):
        if output.get("data", {}).pop("application/vnd.jupyter.widget-view+json", None):
            output.data["text/plain"] = ""
    return executed


def _refuse_if_unfinished(executed: Any) -> None:
    """papermill returns as if all were well after sys.exit(0), and can after Ctrl-C."""
    code = [cell for cell in executed.cells if cell.cell_type == "code" and cell.source.strip()]
    if any(cell.metadata.papermill.get("status") == "pending" for cell in code):
        for cell in code:
            for output in cell.outputs:
                if output.get("ename") == "SystemExit":
                    raise _exited(cell.execution_count, output.evalue)
        raise KeyboardInterrupt


def _exited(cell: int, status: str) -> InputError:
    return input_error(
        "Cell {cell} of the notebook called sys.exit({status}), so the run did not finish and "
        "nothing was saved.",
        cell=cell,
        status=status,
    )


def checked_folder(lesson: str, folder: Path, inputs: Sequence[Path]) -> OutputFolder:
    """Refuse at once if a run of this lesson is known to endanger a file there."""
    name, notebook = load_lesson(lesson)
    output = OutputFolder(folder, RECORD, [lesson_path(lesson), *inputs])
    output.check([*foreseen(notebook, name), *_last_run(output, name)])
    return output


def run_lesson(
    lesson: str, given: Iterable[tuple[str, str]], folder: Path, inputs: Sequence[Path] = ()
) -> list[Path]:
    """Run a lesson and return the files written. A failure leaves ``folder`` as it was.

    ``inputs`` are files to spare, besides those that the parameters name.
    """
    name, notebook = load_lesson(lesson)
    relink(notebook)  # The other notebooks will not be beside its results.
    known = parameters.defaults(notebook)
    values = parameters.resolve(known, given)
    output = checked_folder(lesson, folder, [*inputs, *parameters.files_named(known | values)])
    files = result_files(execute(notebook, values), name)
    recorded = parameters.for_json(known | values)
    output.save(files, _last_run(output, name), lesson=name, parameters=recorded)
    return [folder / file for file in [*files, RECORD]]


def _last_run(output: OutputFolder, lesson: str) -> list[str]:
    """What this lesson last wrote here, which would pass for part of a new run."""
    record = output.earlier()
    return list(record["files"]) if record.get("lesson") == lesson else []
