"""No command replaces or deletes a file that it did not write, or that has changed since."""

import base64
import json
import os
import shutil
import time
from pathlib import Path

import nbformat
import pytest
from support import ROOT

from fishlab import InputError
from fishlab.apps.display import FILE_TYPE
from fishlab.course import run, site
from fishlab.course.batch import run_table
from fishlab.course.run import run_lesson

SUMMARY = "\ufeffstock,folder,status,problem\na,a,done,\n"


@pytest.fixture(autouse=True)
def runs(tmp_path, monkeypatch):
    """The runs made, in an empty folder. Each attaches what its parameter `gives` names."""
    made = []

    def execute(notebook, values):
        made.append(values)
        if values.get("data") == "broken":
            raise InputError("broken")
        content = base64.b64encode(str(len(made)).encode()).decode()
        files = [
            {FILE_TYPE: {"name": name, "content": content}, "text/html": ""}
            for name in values.get("gives", "a.csv").split()
        ]
        shown = [nbformat.v4.new_output("display_data", data) for data in files]
        return nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(outputs=shown)])

    monkeypatch.setattr(run, "execute", execute)
    monkeypatch.setattr(site, "execute", lambda notebook, values: made.append(values) or notebook)
    monkeypatch.setattr(site, "notebook_html", lambda *page: "page")
    monkeypatch.chdir(tmp_path)
    cell = nbformat.v4.new_code_cell("data = ''\ngives = ''", metadata={"tags": ["parameters"]})
    for name in ("one", "two"):
        nbformat.write(nbformat.v4.new_notebook(cells=[cell]), f"{name}.ipynb")
    Path("out").mkdir()
    return made


def one(lesson="one.ipynb", **given):
    return run_lesson(lesson, given.items(), Path("out"))


def batch(rows="stock,data\na,x\nb,y\n", table="table.csv"):
    Path(table).write_text(rows)
    return run_table("one.ipynb", Path(table), [], Path("out"), print)


def contents():
    return {path: path.read_bytes() for path in Path("out").rglob("*") if path.is_file()}


def refused(work, message):
    before = contents()
    with pytest.raises(InputError, match=message):
        work()
    assert contents() == before


@pytest.mark.parametrize(
    "name", ["settings.csv", "Settings.CSV", "assessment.xlsx", "your_data.html", "run.json"]
)
def test_a_file_of_the_users_stops_the_run_before_it_starts(runs, name):
    Path("out", name).write_text('{"files": []}')
    refused(lambda: one("your_data"), f"{name}, which fishlab has no record of writing")
    assert runs == []


def test_a_name_known_only_after_the_run_is_spared_too():
    Path("out/año.txt").write_text("mine")
    refused(lambda: one(gives="a.csv AÑO.txt"), "año.txt")


def test_a_result_that_was_edited_or_is_now_an_input_is_spared(runs):
    one()
    refused(lambda: one(data="other.csv + out/../out/a.csv"), "a.csv is an input")
    refused(lambda: one("out/one.ipynb"), "one.ipynb is an input")
    Path("out/a.csv").write_text("edited")
    refused(one, "a.csv has changed since")
    assert len(runs) == 1
    Path("out/a.csv").rename("out/edited.csv")
    one()
    assert Path("out/a.csv").read_text() == "2"


def test_lessons_share_a_folder_and_each_clears_only_its_own_outdated_files():
    one(gives="a.csv old.xlsx")
    one(gives="A.csv b.csv")
    refused(lambda: one(data="broken"), "broken")
    one("two.ipynb", gives="c.csv")
    one(gives="b.csv")
    names = {path.name for path in contents() if path.stem not in ("one", "two")}
    assert (names, Path("out/b.csv").read_text()) == ({"A.csv", "b.csv", "c.csv", "run.json"}, "5")


def test_results_whose_names_clash_are_all_kept():
    names = [path.name for path in one(gives="run.json one.html a.csv A.csv")]
    assert names[2:] == ["run_2.json", "one_2.html", "a.csv", "A_2.csv", "run.json"]


def test_a_record_cannot_have_a_file_outside_its_folder_deleted():
    Path("mine.csv").write_text("mine")
    record = {"format": 1, "fishlab": "0.1.0", "lesson": "one", "files": ["../mine.csv"]}
    Path("out/run.json").write_text(json.dumps(record))
    one()
    assert Path("mine.csv").exists()


def test_a_released_folder_is_replaced_unless_a_file_is_newer_than_its_record():
    record = json.loads((ROOT / "tests/released/1e4833e/run.json").read_bytes())
    for name in record["files"]:
        Path("out", name).write_text("earlier")
    shutil.copy(ROOT / "tests/released/1e4833e/run.json", "out")
    os.utime("out/series.csv", (time.time() + 60,) * 2)
    refused(lambda: one("pulpo"), "series.csv has changed")
    Path("out/series.csv").unlink()
    one("pulpo")
    assert b"earlier" not in contents().values()


def test_a_batch_spares_its_table_and_every_rows_files_before_any_row_runs(runs):
    with pytest.raises(InputError, match=r"batch\.csv is an input"):
        batch(table="out/batch.csv")
    refused(batch, "batch.csv, which fishlab has no record")
    Path("out/batch.csv").unlink()
    assert batch("stock,data\na,x\nb,broken\n") == 1
    assert batch() == 0
    refused(lambda: batch("stock,data\na,x\nc,out/a/a.csv\n"), "a.csv is an input")
    Path("out/b/one.html").write_text("edited")
    refused(batch, "one.html has changed")
    Path("out/batch.csv").write_text(SUMMARY, "utf-8")
    refused(batch, "batch.csv has changed")
    assert len(runs) == 4


def test_a_released_batchs_summary_is_known_by_its_form():
    Path("out/batch.csv").write_bytes(SUMMARY.replace("done", "checked").encode())
    refused(batch, "batch.csv")
    Path("out/batch.csv").write_bytes(f'{SUMMARY}b,b,failed,"two\nlines"\n'.encode())
    assert batch() == 0


def test_a_site_spares_other_pages_and_edited_ones(runs, monkeypatch):
    manual = {"manual/how-to/old.html": b"", "manual/index.html": b""}
    monkeypatch.setattr(site, "_manual", lambda *_: dict(manual))
    monkeypatch.setattr(site, "decks", lambda *_: {})

    def build():
        site.build_site(Path("out"), ["start_here"], print)

    Path("out/es_glossary.html").write_text("mine")
    refused(build, "es_glossary.html, which")
    assert runs == []
    Path("out/es_glossary.html").unlink()
    build()
    Path("out/manual/mine.html").write_text("mine")
    del manual["manual/how-to/old.html"]
    build()
    assert {path.name for path in Path("out/manual").rglob("*.html")} == {"index.html", "mine.html"}
    Path("out/manual/index.html").write_text("edited")
    refused(build, "index.html has changed")
    Path("out/manual/index.html").unlink()
    Path("out/index.html").write_text("edited")
    refused(build, "index.html has changed")
