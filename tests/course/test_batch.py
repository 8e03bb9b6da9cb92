import json
import os
import signal
import subprocess
import time

import nbformat
import pandas as pd
import pytest
from support import COMMAND, fishlab

import fishlab as fl
from fishlab.course.result_files import foreseen
from fishlab.course.run import load_lesson


def test_a_failing_row_is_reported_and_the_others_finish(tmp_path):
    (folder := tmp_path / "stocks").mkdir()
    landings = fl.example("reineta/landings")
    both = pd.concat(
        {"reineta": landings, "otra": landings.eval("catch = catch * 3")}, names=["Especie"]
    )
    both.reset_index(0).to_csv(folder / "reineta.csv", index=False)
    (folder / "table.csv").write_text(
        "Stock;Data;Method;r;Select\n=Perdido;reineta.csv;;\n"
        "../Reineta;reineta.csv;ocom;0,45 - 0,92;reineta\n",
        encoding="cp1252",
    )
    (earlier := tmp_path / "out" / "Perdido").mkdir(parents=True)
    (earlier / "notes.csv").write_text("earlier")
    done = fishlab(
        "run", "your_data", "--table", folder / "table.csv", "-p", "seed", 3, cwd=tmp_path
    )
    assert done.returncode == 1, done.stderr
    summary = pd.read_csv(tmp_path / "out" / "batch.csv")
    assert summary[["stock", "status"]].to_numpy().tolist() == [
        ["'=Perdido", "failed"],
        ["../Reineta", "done"],
    ]
    assert summary.problem[0].startswith("reineta.csv: column 'Especie' holds 2 groups")
    assert "select={'Especie': 'otra'}" in summary.problem[0]
    assert (earlier / "notes.csv").read_text() == "earlier"
    out = tmp_path / "out" / "Reineta"
    expected = fl.ocom(fl.example("reineta/landings"), r=(0.45, 0.92), seed=3)["msy"]
    assert pd.read_csv(out / "estimates.csv", index_col=0).estimate["msy"] == pytest.approx(
        expected
    )
    files = json.loads((out / "run.json").read_text(encoding="utf-8"))["files"]
    assert {"assessment.html", "assessment.xlsx", "assessment.ipynb"} <= set(files)
    assert set(foreseen(load_lesson("your_data")[1], "your_data")) <= set(files)


def test_a_misspelled_heading_stops_before_any_run(tmp_path):
    (tmp_path / "table.csv").write_text("data,resilence\na.csv,high\n")
    done = fishlab("run", "your_data", "--table", "table.csv", cwd=tmp_path)
    assert (done.returncode, "Did you mean 'resilience'" in done.stderr) == (2, True)
    assert not (tmp_path / "out").exists()


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send Ctrl-C to one process")
def test_an_interrupted_run_leaves_earlier_output(tmp_path):
    cell = nbformat.v4.new_code_cell("import time; open('started', 'w').close(); time.sleep(60)")
    nbformat.write(nbformat.v4.new_notebook(cells=[cell]), tmp_path / "slow.ipynb")
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "mine.html").write_text("earlier")
    process = subprocess.Popen(
        [*COMMAND, "run", "slow.ipynb"],
        cwd=tmp_path,
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
    )
    while not (tmp_path / "started").exists():
        assert process.poll() is None
        time.sleep(0.1)
    process.send_signal(signal.SIGINT)
    assert process.wait(50) != 0
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["earlier"]
