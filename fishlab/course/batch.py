"""Running one lesson for each row of a table of parameters."""

import csv
import re
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import pandas as pd

from fishlab.course import parameters
from fishlab.course.output_folder import OutputFolder, free_name
from fishlab.course.run import checked_folder, load_lesson, run_lesson
from fishlab.errors import InputError
from fishlab.io.layouts.blocks import only_sheet
from fishlab.io.parsing.grid import Grid, read_grids
from fishlab.io.parsing.numbers import is_missing, typed_numbers
from fishlab.io.parsing.words import plain
from fishlab.io.questions import NoTableError
from fishlab.io.writing import csv_bytes, csv_text
from fishlab.language import tr

NAME_HEADINGS = ("stock", "name", "nombre", "recurso")
SUMMARY, RECORD = "batch.csv", "batch.json"
COLUMNS = ["stock", "folder", "status", "problem"]


class _BatchFolder(OutputFolder):
    def unchanged(self, path: Path, earlier: Mapping[str, Any]) -> bool:
        if path.name != SUMMARY or earlier:
            return super().unchanged(path, earlier)
        # Earlier releases kept no record of the summary, so it is known by its exact form.
        with suppress(OSError, ValueError, csv.Error):
            heading, *lines = path.read_bytes().decode().split("\n")
            rows = list(csv.reader(lines))[:-1]
            usual = all(len(row) == len(COLUMNS) and row[2] in ("done", "failed") for row in rows)
            return usual and heading == "\ufeff" + ",".join(COLUMNS) and not path.is_symlink()
        return False


def run_table(
    lesson: str,
    table: Path,
    shared: Sequence[tuple[str, str]],
    folder: Path,
    say: Callable[[str], None],
) -> int:
    """Run each row into a folder of its own, and return how many failed.

    A cell overrides the same parameter in ``shared``, and an empty cell leaves it.
    """
    known = parameters.defaults(load_lesson(lesson)[1])
    common = parameters.resolve(known, shared)
    rows = only_sheet(read_grids(table), lambda grid: _rows(grid, known))
    # One row's results must not replace another's input.
    inputs = [table, *parameters.files_named(known | common)]
    for _, cells in rows.values():
        with suppress(InputError):  # The row will fail in its turn.
            inputs += parameters.files_named(parameters.resolve(known, _given(cells, known, table)))
    output = _BatchFolder(folder, RECORD, inputs)
    output.check([SUMMARY])
    for place in rows:
        checked_folder(lesson, folder / place, inputs)
    outcomes = []
    for place, (name, cells) in rows.items():
        try:
            given = dict([*shared, *_given(cells, known, table)])
            run_lesson(lesson, given.items(), folder / place, inputs)
            problem = ""
        except InputError as error:
            problem = str(error)
        outcomes.append((name, place, "failed" if problem else "done", problem))
        say(
            tr("{name}: failed. {problem}", name=name, problem=problem)
            if problem
            else f"{name}: {folder / place}"
        )
    summary = pd.DataFrame(outcomes, columns=COLUMNS)
    output.save({SUMMARY: csv_bytes(csv_text(summary))})
    return int((summary["status"] == "failed").sum())


def _rows(grid: Grid, known: dict[str, Any]) -> dict[str, tuple[str, dict[str, Any]]]:
    """Each row's folder, with its name and its cells by parameter."""
    spelled = {plain(name): name for name in known}
    starts = (i for i, row in enumerate(grid.rows[:-1]) if spelled.keys() & map(plain, row))
    if (header := next(starts, None)) is None:
        raise NoTableError(
            tr(
                "{file} needs a heading for each parameter, over one row for each run. The "
                "parameters are: {options}.",
                file=grid.name,
                options=", ".join(known),
            )
        )
    headings = [spelled.get(plain(cell), str(cell)) for cell in grid.rows[header]]
    naming = next((j for j, text in enumerate(headings) if plain(text) in NAME_HEADINGS), None)
    used = [j for j, text in enumerate(headings) if j != naming or text in known]
    parameters.check_names(known, [headings[j] for j in used])
    rows: dict[str, tuple[str, dict[str, Any]]] = {}
    for line, row in zip(grid.lines[header + 1 :], grid.rows[header + 1 :], strict=True):
        name = ("" if naming is None else str(row[naming])) or f"line {line}"
        place = free_name(name, rows, line)
        rows[place] = name, {headings[j]: row[j] for j in used if not is_missing(row[j])}
    return rows


def _given(cells: dict[str, Any], known: dict[str, Any], table: Path) -> list[tuple[str, str]]:
    return [(name, _text(name, cell, known[name], table.parent)) for name, cell in cells.items()]


def _text(name: str, cell: Any, default: Any, beside: Path) -> str:
    """A cell as it would be typed after -p. A file may be named relative to the table."""
    text = str(cell)
    if isinstance(default, str):
        for names in ([text], text.split(" + ")) if len(text) < 250 and "\0" not in text else ():
            if all((beside / each).is_file() for each in names):
                return " + ".join(str(beside / each) for each in names)
        return text
    if name == "select":
        return text
    if not isinstance(cell, str) or not re.fullmatch(r"[\d\s.,;–-]+", text) or text[0] == "-":
        return text
    numbers = typed_numbers(name, text)
    return repr(numbers[0] if len(numbers) == 1 else list(numbers))
