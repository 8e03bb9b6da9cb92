from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishlab as fl
from fishlab import mse
from fishlab.studies import sole

SOLE = sole.population()
AGES = np.arange(1, 15)
FLEETS = replace(SOLE, selectivity=[AGES >= 2, np.exp(-((AGES - 6) ** 2) / 8)], shares=[0.3, 0.7])


def constant(kind, value):
    return {"rule": lambda data: mse.Advice(kind, value)}


@pytest.mark.parametrize("population", [SOLE, FLEETS, replace(SOLE, plus_group=False)])
@pytest.mark.parametrize("steps", [1, 4])
def test_the_dynamics_settle_at_the_analytic_msy(population, steps):
    model = mse.AgeModel(population, steps_per_year=steps)
    run = mse.simulate(model, constant("f", population.f_msy), years=200 // steps, replicates=1)
    catches = population.equilibrium(np.linspace(0, 1, 20001)).catch
    assert run["b_bmsy"][0, 0, -1] == pytest.approx(1, rel=1e-6)
    assert run["catch"][0, 0, -1] == pytest.approx(catches.max(), rel=1e-6)


@given(st.floats(0, 2.9), st.floats(0, 2.9))
def test_each_fleets_f_is_recovered_from_its_catch(first, second):
    F, numbers = np.array([first, second]), FLEETS.equilibrium(0.1).numbers
    by_fleet = F[:, None] * FLEETS.selectivity
    Z = FLEETS.M + by_fleet.sum(axis=0)
    catch = by_fleet / Z * (1 - np.exp(-Z)) @ (numbers * FLEETS.weight)
    assert FLEETS.f_for_catch(numbers, catch, 3) == pytest.approx(F, abs=1e-6)


def test_an_impossible_catch_meets_the_cap():
    run = mse.simulate(mse.AgeModel(FLEETS), constant("catch", 1e9), years=5, replicates=1)
    assert run["f"][0, 0, 1:] == pytest.approx(6)
    assert (run["catch"] < 1e7).all()


def test_a_history_of_catches_is_taken_exactly():
    past = np.array([[1e3, 0], [2e4, 3e4], [0, 5e4]])
    model = mse.AgeModel(FLEETS, mse.Recruitment(0.5), past_catch=past, last_year=2020)
    run = mse.simulate(model, constant("catch", 4e4), years=2, replicates=3, seed=1)
    assert list(run.times) == [2018, 2019, 2020, 2021, 2022]
    assert run["catch"][0] == pytest.approx(np.tile([1e3, 5e4, 5e4, 4e4, 4e4], (3, 1)))


def test_recruitment_has_its_mean_spread_and_memory():
    model = mse.AgeModel(replace(SOLE, steepness=1), mse.Recruitment(0.5, 0.6))
    recruits = mse.simulate(model, constant("f", 0), years=40, replicates=2000, seed=1)["recruits"]
    relative = recruits[0, :, 1:] / SOLE.R0
    logs = np.log(relative)
    assert relative.mean() == pytest.approx(1, abs=0.015)
    assert logs.std() == pytest.approx(0.5, rel=0.02)
    assert np.corrcoef(logs[:, 1:].ravel(), logs[:, :-1].ravel())[0, 1] == pytest.approx(
        0.6, abs=0.02
    )


def test_replicates_take_the_draws_in_turn():
    model = mse.AgeModel(replace(SOLE, R0=[1, 2, 3]))
    run = mse.simulate(model, constant("f", 0), years=1, replicates=1002)
    assert run["recruits"][0, -5:, 1] == pytest.approx([2, 3, 1, 2, 3])


def test_a_rules_length_samples_do_not_depend_on_the_other_rules():
    seen = {}

    def watching(name, F):
        return lambda data: seen.update({name: data.lengths.copy()}) or mse.Advice("f", F)

    sampling = mse.Observation(length_key=sole.Conditions().classes[0], sample_size=70)
    for rules in ({"a": watching("a", 1), "b": watching("b", 0.2)}, {"c": watching("c", 0.2)}):
        mse.simulate(mse.AgeModel(SOLE, start_f=0.1), rules, observation=sampling, seed=1)
    assert (seen["b"].sum(axis=-1) == 70).all()
    assert np.array_equal(seen["b"], seen["c"])


@pytest.mark.parametrize(
    ("call", "message"),
    [
        (lambda: replace(SOLE, weight=[1, 2]), "one value for each age"),
        (lambda: replace(SOLE, steepness=0.1), "steepness"),
        (lambda: mse.AgeModel(FLEETS, past_catch=[1, 2, 3]), "each of the 2 fleets"),
        (lambda: mse.simulate(mse.AgeModel(SOLE, start_f=5), constant("f", 0)), "starts empty"),
    ],
)
def test_bad_input_names_its_cause(call, message):
    with pytest.raises(fl.InputError, match=message):
        call()
