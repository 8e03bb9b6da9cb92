"""Monte Carlo error, sweeps, tuning and executors."""

import multiprocessing
import os
import subprocess
import sys
import threading
from concurrent.futures import Future, ProcessPoolExecutor, ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

import fishlab as fl
from fishlab import mse
from fishlab.mse.scoring import tuning
from fishlab.studies import sole

STOCK = mse.BiomassModel(0.8, 100, 40, catch=15, process_sd=0.5)
LOOP = {"estimator": mse.CpueEstimator(50, 0.4), "observation": mse.Observation(0.3), "years": 15}
MEASURES = mse.standard_measures() | {"cv": mse.variation("catch").over((5, 15))}


def test_errors_match_the_scatter_between_seeds():
    rules = {"hard": mse.ControlRule(target=1.4, exponent=0.3)}
    runs = [mse.simulate(STOCK, rules, replicates=100, seed=seed, **LOOP) for seed in range(150)]
    scatter = np.std([mse.performance(run, MEASURES).iloc[0] for run in runs], axis=0)
    claimed = np.sqrt(
        np.mean([mse.monte_carlo_error(run, MEASURES).iloc[0] ** 2 for run in runs], axis=0)
    )
    assert claimed == pytest.approx(scatter, rel=0.2)  # 150 seeds give an SD to about 6%


def test_a_measure_knows_its_threshold_window_and_replicates():
    measure = mse.probability("b_bmsy", below=0.9).over(3).over((2, 4))
    assert (measure.caption, measure.threshold) == ("P(B/Bmsy < 0.9), 2–4", (None, 0.9))
    run = mse.simulate(STOCK, {"ramp": mse.ControlRule()}, seed=1, **LOOP)
    assert np.array_equal(measure.by_replicate(run), (run["b_bmsy"][..., 2:5] < 0.9).mean(axis=-1))


def test_the_replicates_said_to_be_needed_are_about_enough():
    rules = {"hard": mse.ControlRule(target=1.4, exponent=0.3), "soft": mse.ControlRule()}
    measure = {"risk": MEASURES["collapse"]}

    def check(replicates):
        run = mse.simulate(STOCK, rules, replicates=replicates, seed=1, **LOOP)
        return mse.enough_replicates(run, measure, tolerance=0.005).loc["risk"]

    few = check(200)
    assert (few.enough, few.best, few.clear) == (False, "soft", True)
    assert check(few.needed).error == pytest.approx(0.005, rel=0.15)


def test_a_sweep_equals_its_settings_run_alone(monkeypatch):
    monkeypatch.setattr(tuning, "BLOCK", 250)
    grid = {"target": [0.5, 1.2], "exponent": [0, 0.5, 1], "capped": [True, False]}
    table = mse.sweep(STOCK, mse.ControlRule, grid, MEASURES, replicates=50, seed=1, **LOOP)
    for setting, row in table.iterrows():
        rule = mse.ControlRule(**dict(zip(grid, setting, strict=True)))
        run = mse.simulate(
            STOCK, {"one": lambda data, rule=rule: rule(data)}, replicates=50, seed=1, **LOOP
        )
        assert row[list(MEASURES)].tolist() == pytest.approx(
            mse.performance(run, MEASURES).iloc[0].tolist()
        )


@pytest.mark.parametrize(("name", "target"), [("collapse", 0.1), ("green", 0.8)])
def test_tuning_meets_the_target_from_the_safe_side(name, target):
    measure = MEASURES[name]
    found = mse.tune(STOCK, mse.ControlRule, (0.2, 2.5), measure, target, seed=1, **LOOP)
    achieved = measure(mse.simulate(STOCK, {"tuned": found.rule}, seed=1, **LOOP))[0]
    assert 0 <= (achieved - target) * (1 if measure.better == "high" else -1) < 0.003
    with pytest.raises(fl.InputError, match="never crosses"):
        mse.tune(STOCK, mse.ControlRule, (0.1, 0.2), measure, target, seed=1, **LOOP)


def test_a_looser_tuning_takes_fewer_trials_and_stays_safe():
    goal = (STOCK, mse.ControlRule, (0.2, 2.5), MEASURES["collapse"], 0.1)
    close, loose = (mse.tune(*goal, within=w, replicates=100, seed=1, **LOOP) for w in (0.001, 0.5))
    assert len(loose.trials) < len(close.trials)
    assert 0.05 <= loose.trials.loc[loose.value, "achieved"] <= 0.1
    assert loose.summary().loc["new luck", "achieved"] == loose.confirmation[0]
    assert "On new random numbers" in repr(loose)
    assert "luck" not in repr(loose) + loose._repr_html_()


def sole_run(executor, rule=None):
    scenario = replace(sole.Scenario(), lag=1)
    rules = {"rfb": scenario.rfb(), "other": rule or mse.SprRule()}
    return scenario.run(rules, years=4, replicates=25, chunk=10, seed=1, executor=executor)


def assert_identical(one, other):
    for name, values in one.series.items():
        assert np.array_equal(values, other[name], equal_nan=True), name


def test_threads_and_processes_change_nothing():
    with ThreadPoolExecutor(3) as threads:
        assert_identical(sole_run(None), sole_run(threads))
    with ProcessPoolExecutor(2, multiprocessing.get_context("spawn")) as processes:
        assert_identical(sole_run(None), sole_run(processes))
        own = mse.one_replicate(lambda data: mse.Advice("catch", data.catch[-1]))
        assert_identical(sole_run(None, own), sole_run(processes, own))
        lock = threading.Lock()
        with pytest.raises(fl.InputError, match=r"cannot be sent to another process"):
            sole_run(processes, lambda data: lock)
        with pytest.raises(fl.InputError, match="A worker of the pool stopped"):
            sole_run(processes, lambda data: os._exit(1))


def test_a_rule_from_a_notebook_runs_in_a_spawned_pool():
    """Like a notebook, this main module has no file from which a worker could import the rule."""
    code = """
import multiprocessing
from concurrent.futures import ProcessPoolExecutor
import numpy as np
from fishlab import mse
SHARE = 0.3
def scaled(catch):
    return np.minimum(SHARE * catch + 5, 20)
class Mine:
    def __call__(self, data):
        return mse.Advice("catch", scaled(data.catch[..., -1]))
rules = {"class": Mine(), "function": mse.one_replicate(lambda data: mse.Advice("f", SHARE))}
def run(pool):
    stock = mse.BiomassModel(0.8, 100, 30, process_sd=0.2)
    return mse.simulate(stock, rules, replicates=6, chunk=3, seed=1, executor=pool)["catch"]
with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
    np.testing.assert_array_equal(run(pool), run(None))
"""
    subprocess.run([sys.executable, "-c", code], check=True)


def test_a_dask_cluster_changes_nothing():
    from distributed import Client, LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": "127.0.0.1:0", "threads_per_worker": 1}
    with LocalCluster(n_workers=2, processes=True, **local) as cluster, Client(cluster) as client:
        assert_identical(sole_run(None), sole_run(client.get_executor()))
        own = mse.one_replicate(lambda data: mse.Advice("catch", data.catch[-1]))
        assert_identical(sole_run(None, own), sole_run(client, own))
        with pytest.raises(fl.InputError, match="'other' failed"):
            sole_run(client, lambda data: 1 / 0)
        fl.set_language("es")
        with pytest.raises(fl.InputError, match="la regla 'other'"):
            sole_run(client, lambda data: 1 / 0)


def test_workers_that_dask_gave_up_on_are_explained():
    from distributed import KilledWorker

    class Cluster:
        def submit(self, *call):
            future = Future()
            future.set_exception(KilledWorker("run", None, 3))
            return future

    with pytest.raises(fl.InputError, match=r"workers stopped.*chunk=100"):
        sole_run(Cluster())
