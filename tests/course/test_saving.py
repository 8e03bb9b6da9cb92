"""Outputs are replaced whole, and a learner's copy is refreshed without loss."""

import json
from pathlib import Path

import nbformat
import pytest
from support import ROOT

from fishlab import InputError
from fishlab.course import working_copy
from fishlab.course.batch import run_table
from fishlab.course.saving import publish
from fishlab.course.working_copy import RECORD, copy_course

EARLIER = {"a.csv": b"old", "b.csv": b"old", "stale.csv": b"old", "z.csv": b"old"}
LATER = {"a.csv": b"new", "added.csv": b"new", "b.csv": b"new"}


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.iterdir()}


def hold(monkeypatch, name):
    """As Windows does while Excel has the file open."""
    for method in ("replace", "unlink", "open"):

        def guarded(path, *others, real=getattr(Path, method), **options):  # noqa: B008
            if name in [Path(each).name for each in (path, *others[:1])]:
                raise PermissionError(13, "Permission denied")
            return real(path, *others, **options)

        monkeypatch.setattr(Path, method, guarded)


@pytest.mark.parametrize("held", ["a.csv", "b.csv", "z.csv"])
def test_a_file_open_in_excel_is_named_and_nothing_changes(tmp_path, monkeypatch, held):
    publish(EARLIER, tmp_path)
    with monkeypatch.context() as excel:
        hold(excel, held)
        with pytest.raises(InputError, match=f"{held}: Permission denied. If it is open in Excel"):
            publish(LATER, tmp_path, ["stale.csv", "z.csv"])
    assert contents(tmp_path) == EARLIER
    publish(LATER, tmp_path, ["stale.csv", "z.csv"])
    assert contents(tmp_path) == LATER


def test_a_ctrl_c_or_a_folder_in_the_way_changes_nothing(tmp_path, monkeypatch):
    publish(EARLIER, tmp_path)
    replace = Path.replace

    def interrupted(path, target):
        replace(path, target)
        if target.name == "b.csv" and target.read_bytes() == b"new":
            raise KeyboardInterrupt

    with monkeypatch.context() as keyboard, pytest.raises(KeyboardInterrupt):
        keyboard.setattr(Path, "replace", interrupted)
        publish(LATER, tmp_path)
    (tmp_path / "added.csv").mkdir()
    with pytest.raises(InputError, match=r"added\.csv"):
        publish(LATER, tmp_path)
    (tmp_path / "added.csv").rmdir()
    assert contents(tmp_path) == EARLIER


def test_a_batch_whose_summary_is_open_stops_before_any_run(tmp_path, monkeypatch):
    (tmp_path / "table.csv").write_text("stock,seed\na,1\n")
    hold(monkeypatch, "batch.csv")
    with pytest.raises(InputError, match=r"batch\.csv.*Excel"):
        run_table("your_data", tmp_path / "table.csv", [], tmp_path / "out", print)
    assert not (tmp_path / "out").exists()


def test_outputs_are_not_written_in_a_private_folder(tmp_path, monkeypatch):
    """On Windows they would keep its permissions after they were moved."""
    (usual := tmp_path / "usual").mkdir()
    modes, replace = [], Path.replace
    monkeypatch.setattr(
        Path,
        "replace",
        lambda path, to: modes.append(path.parent.stat().st_mode) or replace(path, to),
    )
    publish(LATER, tmp_path / "out")
    assert set(modes) == {usual.stat().st_mode}


def lesson(*sources, run=False):
    shown = [nbformat.v4.new_output("stream", text="result")] * run
    cells = [nbformat.v4.new_code_cell(source, outputs=shown) for source in sources]
    return nbformat.writes(nbformat.v4.new_notebook(cells=cells)).encode()


@pytest.fixture
def course(monkeypatch):
    files = {
        f"notebooks/{name}.ipynb": lesson("x = 1") for name in ("kept", "ran", "edited", "same")
    }
    files["data/a.csv"] = b"year\n2000\n"
    monkeypatch.setattr(working_copy, "_course", lambda: files.items())
    return files


def test_an_upgrade_refreshes_what_was_not_changed_and_tells_of_the_rest(course, tmp_path):
    copy_course(tmp_path)
    mine = {"ran": lesson("x = 1", "", run=True), "edited": lesson("x = 9"), "same": b"not JSON"}
    for name, content in mine.items():
        (tmp_path / "notebooks" / f"{name}.ipynb").write_bytes(content)
    (tmp_path / "notebooks" / "edited (newer).ipynb").write_bytes(b"mine too")
    (tmp_path / "data" / "a.csv").write_bytes(b"year\r\n2000\r\n")
    new, said = lesson("x = 2"), []
    course |= {f"notebooks/{name}.ipynb": new for name in ("kept", "ran", "edited")}
    course["data/a.csv"] = b"year\n2001\n"
    for _ in range(2):
        assert copy_course(tmp_path, said.append) == []
    assert contents(tmp_path / "notebooks") == {
        "kept.ipynb": new,
        "ran.ipynb": new,
        "ran (earlier).ipynb": mine["ran"],
        "edited.ipynb": mine["edited"],
        "edited (newer).ipynb": b"mine too",
        "edited (newer 2).ipynb": new,
        "same.ipynb": mine["same"],
    }
    assert contents(tmp_path / "data") == {"a.csv": b"year\n2001\n"}
    assert (len(said), said[0][-2:]) == (3, "3.")
    assert "You changed notebooks/edited.ipynb" in said[2]
    assert json.loads((tmp_path / RECORD).read_bytes())["format"] == 1


def test_a_notebook_made_into_slides_is_kept_beside_its_new_version(course, tmp_path):
    copy_course(tmp_path)
    slides = nbformat.read(path := tmp_path / "notebooks" / "kept.ipynb", 4)
    slides.cells[0].metadata["slideshow"] = {"slide_type": "slide"}
    nbformat.write(slides, path)
    course["notebooks/kept.ipynb"] = lesson("x = 2")
    copy_course(tmp_path)
    assert nbformat.read(path.with_stem("kept (earlier)"), 4) == slides


@pytest.mark.parametrize("record", [None, b"{", b'{"files": 3}'])
def test_a_copy_made_by_a_release_with_no_record_is_refreshed(tmp_path, record):
    (tmp_path / "notebooks").mkdir()
    if record:
        (tmp_path / RECORD).write_bytes(record)
    released = Path(__file__).with_name("glossary-1e4833e.json")
    for name in ("glossary.ipynb", "01_pulpo.ipynb"):
        (tmp_path / "notebooks" / name).write_bytes(released.read_bytes())
    copy_course(tmp_path)
    for name, source in {
        "glossary.ipynb": ROOT / "notebooks" / "glossary.ipynb",
        "01_pulpo.ipynb": released,
        "01_pulpo (newer).ipynb": ROOT / "notebooks" / "01_pulpo.ipynb",
    }.items():
        assert (tmp_path / "notebooks" / name).read_bytes() == source.read_bytes()
