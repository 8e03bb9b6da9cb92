"""Write each exercise notebook from its solution: python -m tools.exercises

Cells tagged "solution" are left out. In a code cell, everything from the line "# Solution" to the
check becomes a blank for the learner, and so does the prediction.
"""

import copy
import re
from pathlib import Path
from typing import Any

import nbformat

FOLDER = Path(__file__).parent.parent / "exercises"


def without_solutions(solved: Any) -> Any:
    notebook = copy.deepcopy(solved)
    notebook.cells = [c for c in notebook.cells if "solution" not in c.metadata.get("tags", [])]
    for cell in notebook.cells:
        if cell.cell_type == "code":
            cell.source = re.sub(r"(?m)^prediction = .*", "prediction = ...", cell.source)
            cell.source = re.sub(
                r"(?ms)^# Solution\n.*?^(?=check\()", "answer = ...\n", cell.source
            )
        else:
            cell.source = cell.source.replace("# Solutions:", "# Exercises:").replace(
                "](../../", "](../"
            )
    return notebook


if __name__ == "__main__":
    for path in sorted((FOLDER / "solutions").glob("*.ipynb")):
        nbformat.write(without_solutions(nbformat.read(path, as_version=4)), FOLDER / path.name)
