"""What was released keeps working. `released/` holds what each release offered and wrote."""

import base64
import json
import shutil
import subprocess
import sys

import nbformat
import numpy as np
import pandas as pd
import pytest
from support import ROOT

import fishlab as fl
from fishlab.course import run, site, working_copy
from fishlab.io.bundled import bundled
from fishlab.studies import pulpo
from tools import release, release_numbers

RELEASES = sorted(path for path in (ROOT / "tests" / "released").iterdir() if path.is_dir())
# Defaults that gave wrong results.
CORRECTED = {
    "keyword_only at_midpoints=False",
    "positional_or_keyword process_sd=0.1",
    # The good direction of `probability` and `mean` now follows from the quantity.
    "keyword_only better='low'",
    "positional_or_keyword better='high'",
}


def kept(pattern):
    """A test case for each such file of each release."""
    paths = [path for folder in RELEASES for path in sorted(folder.glob(pattern))]
    return [pytest.param(path, id=f"{path.parent.name}-{path.stem}") for path in paths]


def loaded(path):
    return json.loads(path.read_text(encoding="utf-8"))


CALLS = [
    pytest.param(call, then, id=f"{path.parent.name}-{call[:40]}")
    for folder in RELEASES
    for path in folder.glob("numbers.json")
    for call, then in loaded(path).items()
]


@pytest.fixture(scope="module", params=RELEASES, ids=lambda path: path.name)
def folder(request):
    return request.param


@pytest.fixture(scope="module")
def offered(folder):
    return loaded(folder / "interface.json")


def breaks(then, now):
    """Why a call that suited the arguments ``then`` may not suit those of ``now``."""
    problems = []
    for place, old in enumerate(then):
        candidates = now[place : place + 1] if old.startswith("positional") else now
        stem, _, default = old.partition("=")
        kept = [
            new
            for new in candidates
            if new.partition("=")[0]
            in (stem, stem.replace("keyword_only", "positional_or_keyword"))
        ]
        if not kept:
            problems.append(f"lost or moved: {old}")
        elif default and kept[0].partition("=")[2] != default and old not in CORRECTED:
            problems.append(f"another default: {old}")
    known = {old.partition("=")[0].split()[1] for old in then}
    required = [new for new in now if "=" not in new and not new.startswith("var_")]
    return problems + [f"newly required: {new}" for new in required if new.split()[1] not in known]


def lost_members(then, now):
    lost = {name: ["missing"] for name in then if name not in now}
    changed = {name: breaks(old, now.get(name) or []) for name, old in then.items() if old}
    return {name: problems for name, problems in (changed | lost).items() if problems}


@pytest.mark.parametrize(
    ("later", "problem"),
    [
        (lambda a, b=1, new=0, *, c=2, d=3: None, ""),
        (lambda a, b=1, c=2: None, ""),
        (lambda a, new=0, b=1, *, c=2: None, "lost or moved"),
        (lambda a, *, b=1, c=2: None, "lost or moved"),
        (lambda a, b=1: None, "lost or moved"),
        (lambda a, b=5, *, c=2: None, "another default"),
        (lambda a, b=1, *, c=2, d: None, "newly required"),
    ],
)
def test_the_guard_tells_a_break_from_an_addition(later, problem):
    found = breaks(release.arguments(lambda a, b=1, *, c=2: None), release.arguments(later))
    assert [text.partition(":")[0] for text in found] == [problem] * bool(problem)


def test_names_and_imports_keep_their_arguments(offered):
    found = {
        path: lost_members(then, release.members(release.resolve(path)))
        for path, then in offered["names"].items()
    }
    assert {path: lost for path, lost in found.items() if lost} == {}


def test_the_command_keeps_its_flags(offered):
    now = release.flags()
    for command, then in offered["flags"].items():
        assert then.items() <= now[command].items(), command
        assert "required" not in {now[command][flag] for flag in now[command].keys() - then.keys()}


def test_each_lesson_keeps_its_parameters(offered):
    now = release.lesson_parameters()
    for lesson, then in offered["lessons"].items():
        assert {name: now[lesson].get(name, "lost") for name in then} == then, lesson


@pytest.mark.parametrize(("call", "then"), CALLS)
def test_a_call_gives_its_released_numbers(call, then):
    if call.startswith("fl.track_record(") and "version=" not in call:
        # Its default is a later record, which must still offer all that the first did.
        assert lost_members(then["members"], release.members(release_numbers.run(call))) == {}
        call = call.removesuffix(")") + ", version=1)"
    result = release_numbers.run(call)
    for reading, number in then["numbers"].items():
        now = release_numbers.read(result, reading)
        assert now == pytest.approx(number["value"], abs=number["within"]), reading
    assert lost_members(then["members"], release.members(result)) == {}


@pytest.mark.parametrize("workbook", kept("*.xlsx"))
def test_a_downloaded_notebook_runs_and_its_workbook_opens(workbook):
    names, results = {}, loaded(workbook.with_name("interface.json"))["results"]
    for cell in nbformat.read(workbook.with_suffix(".ipynb"), 4).cells:
        exec(cell.source if cell.cell_type == "code" else "", names)
    for method in release.DOWNLOADS[workbook.stem]:
        then, fit = results[method], names[f"{method}_fit"]
        assert lost_members(then["members"], release.members(fit)) == {}, method
        assert set(then["keys"]) <= set(release.keys(fit)), method

    readers = {"series": fl.read_series, "lengths": fl.read_lengths, "season": fl.read_season}
    for kind in readers.keys() & names.keys():
        table = readers[kind](workbook, sheet=f"data {kind}")
        wanted = names[kind].filter(["step", "effort", "catch", "mean_weight"])
        wanted = wanted if kind == "season" else names[kind]
        pd.testing.assert_frame_equal(
            table, wanted, check_dtype=False, check_names=False, check_column_type=False
        )


def restored(record, place):
    """A folder as a release left it."""
    shutil.copy(record, place)
    then = json.loads(record.read_text(encoding="utf-8"))
    for name in [*then["files"], "mine.csv"]:
        (place / name).write_text("earlier")
    return then


def test_a_new_run_replaces_a_released_one_and_keeps_its_format(folder, tmp_path, monkeypatch):
    then = restored(folder / "run.json", tmp_path)
    monkeypatch.setattr(run, "execute", lambda notebook, values: nbformat.v4.new_notebook())
    given = [(name, str(value)) for name, value in then["parameters"].items()]
    run.run_lesson(then["lesson"], given, tmp_path)
    now = json.loads((tmp_path / "run.json").read_text(encoding="utf-8"))
    assert {path.name for path in tmp_path.iterdir()} == {*now["files"], "run.json", "mine.csv"}
    assert (now["format"], now["lesson"]) == (1, then["lesson"])
    assert then.keys() <= now.keys()
    assert then["parameters"].items() <= now["parameters"].items()


def test_a_released_site_is_rebuilt_under_the_same_addresses(folder, tmp_path, monkeypatch):
    then = restored(folder / "site.json", tmp_path)
    monkeypatch.setattr(site, "execute", lambda notebook, values: notebook)
    monkeypatch.setattr(site, "outcomes", lambda explorer: {})
    monkeypatch.setattr(site, "_manual", lambda *_: {})
    monkeypatch.setattr(site, "decks", lambda *_: {})
    for writer in ("notebook_html", "explorer_html"):
        monkeypatch.setattr(site, writer, lambda *page: "later")
    site.build_site(tmp_path, None, lambda line: None)
    now = json.loads((tmp_path / "site.json").read_text(encoding="utf-8"))
    assert now["format"] == 1
    assert then.keys() <= now.keys()
    assert "earlier" not in {(tmp_path / name).read_text("utf-8") for name in then["files"]}
    assert (tmp_path / "mine.csv").read_text() == "earlier"


@pytest.mark.parametrize("record", kept(working_copy.RECORD))
@pytest.mark.parametrize("edited", [False, True])
def test_a_released_copy_of_the_course_is_refreshed_unless_it_was_edited(record, edited, tmp_path):
    lesson = tmp_path / release.COPIED
    then = (record.parent / lesson.name).read_bytes()
    assert working_copy.fingerprint(lesson.name, then) == loaded(record)["files"][release.COPIED]
    mine = then.replace(b"import fishlab", b"import math, fishlab") if edited else then
    lesson.parent.mkdir()
    lesson.write_bytes(mine)
    shutil.copy(record, tmp_path)
    working_copy.copy_course(tmp_path)
    newest = (bundled("notebooks") / lesson.name).read_bytes()
    assert len({newest, then, mine}) == 2 + edited
    held = {path.read_bytes() for path in lesson.parent.glob(f"{lesson.stem}*")}
    assert (lesson.read_bytes(), held) == ((mine, {mine, newest}) if edited else (newest, {newest}))


def own_rule(grid):
    """The table's row and each panel's quantiles, for the one rule of a grid's corner."""
    (row,), (scenario,) = grid["rows"].values(), grid["scenarios"].values()
    found = {"table": [float(cell) for cell in scenario["table"][row].split("|")]}
    for panel in scenario["panels"]:
        levels = np.frombuffer(base64.b64decode(panel["packed"]), "<u2").reshape(row + 1, -1)[row]
        found[panel["title"]] = np.where(levels == 0xFFFF, 0, levels / 0xFFFE * panel["top"])
    return found


@pytest.mark.parametrize("path", kept("explorer_*.json"))
def test_an_explorer_keeps_its_format_and_its_numbers(path, monkeypatch):
    """The octopus's grid was stored from one processor's chains, so it has their error too."""
    then, explorer, runs = loaded(path), path.stem.removeprefix("explorer_"), []
    fishery = pulpo.fishery
    for seed in range(1, 7 if explorer == "pulpo" else 2):
        monkeypatch.setattr(
            pulpo, "fishery", lambda *a, s=seed, **k: fishery(*a, **k | {"seed": s})
        )
        runs.append(own_rule(now := release_numbers.grid_corner(explorer)))
    assert (now["format"], now["controls"]) == (then["format"], then["controls"])
    assert then.keys() <= now.keys()
    for name, values in own_rule(then).items():
        found = np.array([run[name] for run in runs])
        allowed = 0.05 * np.maximum(1, np.abs(values)) + 2 * found.std(axis=0)
        assert (np.abs(found.mean(axis=0) - values) <= allowed).all(), name


def test_old_module_paths_still_give_the_public_names():
    code = """
import importlib, fishlab
from fishlab.compatibility import MOVED
from fishlab import checks
from fishlab.assess.bsm import BSMFit, bsm
from fishlab.assess.checking.refits import retrospective
from fishlab.mse.information import Advice, Data
from fishlab.mse.loop import Estimator, Rule
assert (bsm, retrospective, Advice) == (fishlab.bsm, fishlab.retrospective, fishlab.mse.Advice)
assert checks.whole("n", 2.0) == 2
for old, homes in MOVED.items():
    assert not hasattr(importlib.import_module("fishlab." + old), "absent")
    [importlib.import_module("fishlab." + home) for home in homes.split()]
"""
    subprocess.run([sys.executable, "-c", code], check=True)
