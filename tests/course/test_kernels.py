"""What passes between `fishlab run` and a real kernel."""

import json
import math

import nbformat
import pandas as pd
import pytest
from support import starting_with

from fishlab import InputError
from fishlab.course import run
from fishlab.course.batch import run_table


def notebook(folder, defaults, *sources):
    cells = [nbformat.v4.new_code_cell(source) for source in (defaults, *sources)]
    cells[0].metadata["tags"] = ["parameters"]
    nbformat.write(nbformat.v4.new_notebook(cells=cells), folder / "small.ipynb")
    return str(folder / "small.ipynb")


def test_values_reach_the_notebook_as_given(tmp_path):
    nested = {"r": (0.2, 0.6), 2011: [(1,), {3}], (1, 2): (None, -math.inf)}
    given = {"a": repr(nested).replace("inf", "1e999"), "b": "(1, 2)", "c": 'C:\\año\n"{x}"'}
    path = notebook(tmp_path, "a = b = None\nc = ''", "print(repr([a, b, c]))")
    run.run_lesson(path, given.items(), tmp_path / "out")
    printed = nbformat.read(tmp_path / "out" / "small.ipynb", 4).cells[-1].outputs[0].text
    assert printed.strip() == repr([nested, (1, 2), given["c"]])
    record = json.loads((tmp_path / "out" / "run.json").read_bytes())
    assert record["parameters"]["a"]["r"] == [0.2, 0.6]


@pytest.mark.parametrize("status", ["", "3"])
def test_an_exit_is_reported_as_one(tmp_path, status):
    path = notebook(tmp_path, "import sys", f"sys.exit({status})", "print('never')")
    with pytest.raises(InputError, match=rf"Cell 2 .* called sys\.exit\({status}\)"):
        run.run_lesson(path, [], tmp_path / "out")
    assert not (tmp_path / "out").exists()


def test_a_batch_goes_on_after_a_kernel_that_is_too_slow_to_start(tmp_path, monkeypatch):
    (tmp_path / "table.csv").write_text("stock,n\na,1\nb,2\n")
    asleep = starting_with(tmp_path, "import time; time.sleep(99)")
    with monkeypatch.context() as slow:
        slow.setattr(run, "START_SECONDS", 1)
        slow.setenv("PYTHONPATH", asleep["PYTHONPATH"])
        path = notebook(tmp_path, "n = 0")
        run_table(path, tmp_path / "table.csv", [], tmp_path / "out", lambda line: slow.undo())
    summary = pd.read_csv(tmp_path / "out" / "batch.csv")
    assert list(summary.status) == ["failed", "done"]
    assert summary.problem[0].startswith("The kernel did not start")
