"""Sharing chains and pictures between the tests changes no result."""

import os
import subprocess
import sys

import numpy as np
import pytest
from shared_work import FOLDER_VARIABLE, shared

import fishlab as fl
from fishlab.charts.rendering import png

SERIES = fl.example("pulpo/iquique")
BRIEF = {"resilience": "high", "seed": 1, "chains": 4, "max_draws": 10}
SPEC = {"data": {"values": [{"x": 1}]}, "mark": "point", "encoding": {"x": {"field": "x"}}}


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.setenv(FOLDER_VARIABLE, str(tmp_path))
    return tmp_path


@pytest.mark.parametrize(
    "work",
    [
        lambda: fl.bsm(SERIES, **BRIEF).draws.to_csv(),
        lambda: fl.retrospective(fl.production(SERIES, **BRIEF), 1).summary().to_csv(),
        lambda: png(SPEC),
    ],
    ids=["chains", "refits", "picture"],
)
def test_what_is_shared_is_what_a_new_calculation_gives(work, folder, monkeypatch):
    first, kept = work(), set(folder.iterdir())
    assert kept
    assert (work(), set(folder.iterdir())) == (first, kept)
    monkeypatch.delenv(FOLDER_VARIABLE)
    assert work() == first


def test_another_process_finds_the_same_fit_and_no_other(folder):
    fl.bsm(SERIES, **BRIEF)
    (kept,) = folder.iterdir()
    written = kept.stat().st_mtime_ns
    code = f"""
import fishlab as fl
assert fl.numerics.hmc.sample.__wrapped__
fl.bsm(fl.example("pulpo/iquique"), **{BRIEF})
"""
    subprocess.run(
        [sys.executable, "-c", code], env=os.environ | {"FISHLAB_LANGUAGE": "es"}, check=True
    )
    assert [path.stat().st_mtime_ns for path in folder.iterdir()] == [written]
    fl.bsm(SERIES, **BRIEF | {"seed": 2})
    fl.bsm(SERIES, **BRIEF, catch_scale=1)
    fl.bsm(SERIES.assign(index=SERIES["index"] * (1 + 1e-12)), **BRIEF)
    assert len(list(folder.iterdir())) == 4


def test_the_generator_goes_on_as_if_it_had_been_used():
    calls = []
    draw = shared(lambda rng: calls.append(1) or rng.random())
    first, second = np.random.default_rng(1), np.random.default_rng(1)
    assert (draw(first), first.random()) == (draw(second), second.random())
    assert calls == [1]
