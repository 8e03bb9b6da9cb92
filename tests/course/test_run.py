import json
import re
import sys

import nbformat
import pandas as pd
import pytest
from playwright.sync_api import expect
from support import fishlab, server

import fishlab as fl
from fishlab.course import parameters
from fishlab.course.lab import copy_course
from fishlab.course.report import markdown_html


@pytest.fixture(scope="module")
def decoy(tmp_path_factory):
    """An environment in which another, broken, python3 kernel would win."""
    root = tmp_path_factory.mktemp("jupyter")
    (root / "kernels" / "python3").mkdir(parents=True)
    spec = {"argv": [sys.executable, "-c", "exit(1)"], "display_name": "x", "language": "python"}
    (root / "kernels" / "python3" / "kernel.json").write_text(json.dumps(spec))
    return {"JUPYTER_PATH": str(root)}


@pytest.fixture(scope="module")
def taltal(tmp_path_factory, decoy):
    folder = tmp_path_factory.mktemp("run")
    arguments = ["-p", "port", "taltal", "-p", "replicates", "1000", "-o", "out"]
    done = fishlab("run", "pulpo", *arguments, cwd=folder, env=decoy)
    assert done.returncode == 0, done.stderr
    return folder / "out"


def test_a_run_writes_its_notebook_tables_and_record(taltal):
    record = json.loads((taltal / "run.json").read_text(encoding="utf-8"))
    assert (record["format"], record["parameters"]["replicates"]) == (1, 1000)
    assert {path.name for path in taltal.iterdir()} == {*record["files"], "run.json"}
    assert pd.read_csv(taltal / "series.csv").catch.iloc[-1] == 1.36
    assert pd.read_csv(taltal / "indicators.csv").shape == (16, 13)
    mine, library = (pd.read_csv(taltal / f"{name}_rule.csv") for name in ("my", "own"))
    pd.testing.assert_frame_equal(mine, library)
    nbformat.validate(nbformat.read(taltal / "pulpo.ipynb", 4))


@pytest.mark.browser
def test_the_report_draws_offline(taltal, visit):
    page = visit((taltal / "pulpo.html").as_uri())
    expect(page.locator("main")).to_contain_text("with 1000 replicates")
    assert page.locator("img.chart").count() >= 23
    assert page.locator(".equation img").count() >= 7
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


def test_a_users_file_is_analysed_and_its_name_stays_text(tmp_path):
    series = (
        fl.example("pulpo/taltal")
        .rename(columns={"index": "biomass"})
        .eval("biomass = biomass * 3")
    )
    name = "año [x](y) $1$ & `z`.csv"
    series.assign(**{"<img src=x>": 1}).to_csv(tmp_path / name, sep=";", decimal=",", index=False)
    done = fishlab("run", "pulpo", "-p", "data", name, "--language", "es", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    assert list(pd.read_csv(tmp_path / "out" / "series.csv").catch) == list(series.catch)
    report = (tmp_path / "out" / "pulpo.html").read_text(encoding="utf-8")
    assert "<code>año [x](y) $1$ &amp; 'z'.csv</code>" in report
    assert "<img src=x>" not in report
    assert "Columnas no usadas: &lt;img src=x&gt;." in report


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["pulpo", "-p", "replicats", "5"], "Did you mean 'replicates'?"),
        (["pulpo", "-p", "replicates", "many"], "it must be a number"),
        (["pulpo", "-p", "replicates", "-5"], "replicates is -5"),
        (["pulpo", "-p", "port", "arica"], "choose one of: iquique, taltal"),
        (["pulpo", "-p", "port"], "needs a value"),
        (["octopus"], "The lessons are"),
    ],
)
def test_a_bad_request_stops_cleanly_and_spares_earlier_output(tmp_path, arguments, message):
    (tmp_path / "out").mkdir()
    (tmp_path / "out" / "mine.html").write_text("earlier")
    done = fishlab("run", *arguments, cwd=tmp_path)
    assert done.returncode == 2
    assert message in done.stderr
    assert "Traceback" not in done.stderr
    assert [path.read_text() for path in (tmp_path / "out").iterdir()] == ["earlier"]


def test_values_take_the_type_of_their_default():
    known = {"file": "", "n": 1, "on": False, "sd": None, "r": None}
    given = [("file", "2024"), ("n", "1e3"), ("on", "true"), ("sd", "0.2"), ("r", "0.2, 0.8")]
    expected = {"file": "2024", "n": 1000, "on": True, "sd": 0.2, "r": [0.2, 0.8]}
    assert parameters.resolve(known, given) == expected


def test_equations_become_pictures():
    assert markdown_html("Let $x_1$ be\n\n$$x_1 = 2$$\n\nand `$y$`").count("<img") == 2


def test_a_learners_file_is_never_overwritten(tmp_path):
    lesson = tmp_path / "notebooks" / "01_pulpo.ipynb"
    assert lesson in copy_course(tmp_path)
    lesson.write_text("mine")
    (tmp_path / "data" / "pulpo" / "taltal.csv").unlink()
    assert copy_course(tmp_path) == [tmp_path / "data" / "pulpo" / "taltal.csv"]
    assert lesson.read_text() == "mine"


@pytest.mark.browser
def test_a_part_runs_alone_and_draws_in_jupyterlab(tmp_path, visit, decoy):
    private = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR")}
    settings = tmp_path / "JUPYTER_CONFIG_DIR/lab/user-settings/@jupyterlab/notebook-extension"
    settings.mkdir(parents=True)
    # Draw every cell, not just those in view.
    (settings / "tracker.jupyterlab-settings").write_text('{"windowingMode": "none"}')
    with server("lab", cwd=tmp_path, env=decoy | private) as address:
        root, token = address.split("/lab")[0], address.partition("?")[2]
        page = visit(f"{root}/lab/tree/notebooks/parts/01d_pulpo_advice.ipynb?{token}")
        page.get_by_role("button", name="Python 3 (fishlab)").first.wait_for()
        page.wait_for_selector(".jp-Notebook-ExecutionIndicator[data-status=idle]")
        page.get_by_role("menuitem", name="Run", exact=True).click()
        page.get_by_text("Run All Cells", exact=True).click()
        # `expect` describes the whole page at each miss, which costs as much as the lesson.
        page.locator(".fishlab-chart svg", has_text=re.compile("Your rule")).wait_for(
            state="attached", timeout=180_000
        )
        page.locator(".vega-embed canvas, .vega-embed svg.marks").first.wait_for(state="attached")
        assert page.locator('img[src*="diagrams/"]').first.evaluate("image => image.naturalWidth")
        assert (
            page.locator('[data-mime-type="application/vnd.jupyter.stderr"]').all_inner_texts()
            == []
        )
        numbers = page.locator(".fishlab-numbers")
        before = numbers.inner_text()
        page.locator(".control-target .noUi-handle").press("ArrowRight")
        expect(numbers).not_to_have_text(before, use_inner_text=True)
        page.close()
