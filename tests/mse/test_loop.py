import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishlab as fl
from fishlab import mse

STOCK = mse.BiomassModel(r=0.8, k=100, biomass=30, q=0.5, catch=10, process_sd=0.2, last_year=2020)
NOISY = {
    "estimator": mse.CpueEstimator(cpue_msy=25, effort_msy=0.8),
    "observation": mse.Observation(0.2),
    "implementation": mse.Implementation(0.1),
}


def test_the_four_shapes():
    x = np.array([0, 0.25, 0.75, 1, 1.5])
    assert list(mse.ControlRule(exponent=0).multiplier(x)) == [1, 1, 1, 1, 1]
    assert list(mse.ControlRule(capped=False).multiplier(x)) == list(x)
    assert list(mse.ControlRule().multiplier(x)) == [0, 0.25, 0.75, 1, 1]
    assert list(mse.ControlRule(limit=0.5).multiplier(x)) == [0, 0, 0.5, 1, 1]
    assert list(mse.ControlRule(0.8, limit=0.5, exponent=0).multiplier(x)) == [0, 0, 0.8, 0.8, 0.8]


def test_two_years_by_hand():
    model = mse.BiomassModel(r=0.8, k=100, biomass=30, q=0.5, catch=10)
    run = mse.simulate(model, {"ramp": mse.ControlRule()}, estimator=NOISY["estimator"], years=2)
    first = 30 + 0.8 * 30 * 0.7 - 10
    catch = 0.4 * (30 / 50) * first  # The rule reads last year's biomass.
    assert run["catch"][0, 0, :2] == pytest.approx([10, catch])
    assert run["biomass"][0, 0, 2] == pytest.approx(first + 0.8 * first * (1 - first / 100) - catch)


def test_effort_f_and_catch_advice_share_a_run():
    rules = {
        "effort": lambda data: mse.Advice("effort", 0.8),
        "f": lambda data: mse.Advice("f", 0.4),
        "catch": lambda data: mse.Advice("catch", 15),
    }
    run = mse.simulate(mse.BiomassModel(0.8, 100, 60, q=0.5), rules, years=80, replicates=2)
    assert run["biomass"][:, 0, -1] == pytest.approx([50, 50, 75])


def test_rules_meet_the_same_luck_unless_told_otherwise():
    rules = {"a": mse.ControlRule(), "b": mse.ControlRule()}
    a, b = mse.simulate(STOCK, rules, seed=1, **NOISY)["catch"]
    alone = mse.simulate(STOCK, {"b": rules["b"]}, seed=1, **NOISY)["catch"][0]
    assert np.array_equal(a, b)
    assert np.array_equal(a, alone)
    a, b = mse.simulate(STOCK, rules, seed=1, common_random_numbers=False, **NOISY)["catch"]
    assert not np.array_equal(a, b)


def test_each_error_has_its_stated_size():
    run = mse.simulate(STOCK, {"a": mse.ControlRule(exponent=0)}, replicates=2500, seed=1, **NOISY)
    assert np.log(run.observed["index"] / run["cpue"]).std() == pytest.approx(0.2, rel=0.02)
    assert np.log(run["effort"] / run["advice"])[..., 1:].std() == pytest.approx(0.1, rel=0.02)
    assert np.log(run["biomass"][0, :, 1] - 20).std() == pytest.approx(0.2, rel=0.05)
    assert len(np.unique(run["biomass"][0, :, 1])) == 2500  # Chunks do not repeat each other.


def test_a_rule_sees_only_the_past_and_cannot_alter_it():
    seen = []

    def rule(data):
        seen.append((data.year, data.catch.shape, set(data.series)))
        with pytest.raises(ValueError, match="read-only"):
            data.index[:] = 1
        return mse.Advice("f", 0.1)

    mse.simulate(STOCK, {"spy": rule}, years=2, replicates=3)
    assert seen == [
        (2021, (3, 1), {"catch", "index", "advice"}),
        (2022, (3, 2), {"catch", "index", "advice"}),
    ]


@given(st.floats(0.05, 2.5), st.floats(0, 1.5), st.floats(0, 500), st.integers(0, 99))
def test_nothing_is_negative_and_catch_never_exceeds_the_stock(r, sd, quota, seed):
    rules = {
        "quota": lambda data: mse.Advice("catch", quota),
        "hard": mse.ControlRule(9, capped=False),
    }
    model = mse.BiomassModel(r, 100, 80, process_sd=sd)
    run = mse.simulate(model, rules, replicates=20, seed=seed, **NOISY)
    assert all((values[..., 1:] >= 0).all() for values in run.series.values())
    assert (run["catch"] < run["biomass"]).all()


def test_measures_against_numpy():
    run = mse.simulate(STOCK, {"a": mse.ControlRule()}, seed=1, **NOISY)
    measures = {"low": mse.probability("b_bmsy", below=1), "cv": mse.variation("catch")}
    table = mse.performance(run, measures, (2025, 2026)).loc["a"]
    catch = run["catch"][0, :, 5:7]
    assert table["low"] == (run["biomass"][0, :, 5:7] < 50).mean()
    assert table["cv"] == pytest.approx(catch.std() / catch.mean())
    assert run.quantiles("catch").lower[5] == pytest.approx(np.quantile(catch[:, 0], 0.05))
    with pytest.raises(fl.InputError, match="outside the simulation"):
        mse.performance(run, measures, 2050)


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: mse.ControlRule(limit=1), "below the trigger"),
        (lambda: mse.Observation(-1), "index_sd"),
        (lambda: mse.BiomassModel([1, 2], [1, 2, 3], 1), "same length"),
        (lambda: mse.BiomassModel(np.nan, 1, 1), "r is nan"),
        (lambda: mse.simulate(STOCK, {}), "at least one"),
        (lambda: mse.simulate(STOCK, {"a": mse.ControlRule()}), "Pass an estimator"),
        (lambda: mse.simulate(STOCK, {"a": mse.ControlRule()}, replicates=0), "replicates"),
        (lambda: mse.simulate(STOCK, {"a": lambda d: 3}), "'a' failed. It returned 3"),
        (lambda: mse.simulate(STOCK, {"a": lambda d: mse.Advice("f", -1)}), "2021, replicate 0"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(fl.InputError, match=message):
        call()


def test_a_failed_assessment_leaves_the_last_advice_standing():
    def estimator(data, noise):
        status = np.array([np.nan, 1.0 if data.year == 2021 else np.nan])
        return mse.Estimate(status, np.array(7.0), "catch")

    run = mse.simulate(STOCK, {"a": mse.ControlRule()}, estimator=estimator, years=2, replicates=2)
    assert run["advice"][0, :, 1:].tolist() == [[10, 10], [7, 7]]


def test_aav_and_dropped_replicates():
    rules = {"a": lambda data: mse.Advice("catch", np.array([10, 4 + 2 * (data.year % 2)]))}
    run = mse.simulate(mse.BiomassModel(0.8, 100, 80), rules, years=4, replicates=2)
    assert mse.annual_variation()(run) == pytest.approx((0 + 30) / 2)
    assert mse.annual_variation(limit=15)(run) == 0.5
    assert mse.annual_variation(limit=15)(run.without(np.array([[True, False]]))) == 0
