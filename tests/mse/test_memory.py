"""The limits on memory, scaled down a hundred times."""

import re
import tracemalloc

import numpy as np
import pytest

import fishlab as fl
from fishlab import mse
from fishlab.mse.loop import memory, result, runner

STOCK = mse.BiomassModel(0.8, 100, 40, catch=15, surplus_sd=0.2)
FISH = mse.life_history_model(50, 0.2, 0.3, 26)
MONTHLY = mse.life_history_model(50, 0.2, 0.3, 26, steps_per_year=12)


def shrink(monkeypatch):
    monkeypatch.setattr(runner, "FEW_CELLS", runner.FEW_CELLS / 100)
    for name in ("DOUBLE_BYTES", "RESULT_BYTES", "TOTAL_BYTES"):
        monkeypatch.setattr(memory, name, getattr(memory, name) / 100)


def run(model, rules, **options):
    rules = {str(i): mse.ControlRule(0.5 + i / rules) for i in range(rules)}
    return mse.simulate(model, rules, estimator=mse.PerfectKnowledge(), seed=1, **options)


@pytest.mark.parametrize("years", [1, 5])
def test_the_largest_run_allowed_fits(monkeypatch, years):
    shrink(monkeypatch)
    with pytest.raises(fl.InputError, match="result would take") as refusal:
        run(STOCK, 10, replicates=100_000, years=years)
    most = int(re.search(r"at most (\d+)", str(refusal.value))[1])
    tracemalloc.start()
    found = run(STOCK, 10, replicates=most, years=years)
    mse.performance(found, mse.standard_measures())
    found.quantiles("catch", "b_bmsy")
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 12e6 < peak < 18.5e6


def test_running_rules_in_turn_and_single_precision_keep_the_answer(monkeypatch):
    whole = run(STOCK, 100, replicates=100, years=15)
    shrink(monkeypatch)
    parted = run(STOCK, 100, replicates=100, years=15)
    assert parted["catch"].dtype == np.float32
    np.testing.assert_array_equal(parted["catch"], whole["catch"].astype(np.float32))
    tables = [mse.performance(found, mse.standard_measures()) for found in (parted, whole)]
    np.testing.assert_allclose(*tables, rtol=1e-5)


def test_a_chunk_that_cannot_fit_is_lowered_and_recorded(monkeypatch):
    shrink(monkeypatch)
    found = run(MONTHLY, 1, replicates=20, years=1)
    assert found.settings["chunk"] < 20
    assert np.isfinite(found["catch"]).all()


def test_the_history_and_kept_lengths_count_towards_the_limit():
    with pytest.raises(fl.InputError, match="result would take"):
        run(FISH, 5, replicates=100_000, years=1, keep_lengths=True)


def test_a_sweep_has_a_limit_on_its_total():
    grid = {"target": np.linspace(0.5, 1.5, 1000)}
    with pytest.raises(fl.InputError, match="30,000,000,000; the limit"):
        mse.sweep(
            STOCK, mse.ControlRule, grid, {"c": mse.mean("catch")}, replicates=10**5, years=300
        )


def test_replicates_are_dropped_from_a_large_result_without_a_copy(monkeypatch):
    whole = run(STOCK, 2, replicates=2000)
    dropped = whole["catch"][..., -1] < np.median(whole["catch"][..., -1])
    copied = whole.without(dropped)
    monkeypatch.setattr(result, "COPIED_BYTES", 0)
    tracemalloc.start()
    masked = whole.without(dropped)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < whole["catch"].nbytes
    np.testing.assert_equal(dict(masked.series), copied.series)
    assert np.array_equal(np.isnan(masked["catch"]).all(axis=-1), dropped)
    measures = mse.standard_measures()
    assert mse.performance(masked, measures).equals(mse.performance(copied, measures))
