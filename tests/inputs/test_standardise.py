import numpy as np
import pandas as pd
import pytest
from scipy import sparse
from support import reference

import fishlab as fl
from benchmarks import calibration
from fishlab.inputs.standardise.glm import Information

TRIPS, FACTORS = fl.example("reineta/synthetic_logbook"), ["month", "vessel"]
THEIRS = reference("inputs/glm")


@pytest.mark.peer("R's glm", "Standardised index")
@pytest.mark.parametrize("model", ["lognormal", "gamma", "delta-lognormal", "delta-gamma"])
def test_the_index_matches_glm(model, agree):
    found = fl.standardise(
        TRIPS if "delta" in model else TRIPS.query("catch > 0"), FACTORS, model=model
    )
    agree("Index", found.series["index"], THEIRS[model], 1e-5)
    if "delta" not in model:
        agree("Standard errors", found.series.index_se, THEIRS[f"{model}_se"], 1e-5)
    if model == "lognormal":
        agree("Influence", found.influence.vessel, THEIRS.vessel_influence, 1e-5)


def test_intervals_hold_a_simulated_truth():
    trials = calibration.trials("standardise", 60)
    assert 0.9 <= trials.truth.between(trials.lower, trials.upper).mean() <= 0.99


def test_better_boats_hide_a_decline_that_the_production_model_then_sees():
    found = fl.standardise(TRIPS, FACTORS)
    table = found.summary()
    assert table.nominal.iloc[-1] > table.nominal.iloc[0]
    assert found.warnings == ()
    assert found.series.catch.sum() == TRIPS.catch.sum()
    fit = fl.production(found.series, resilience="medium", seed=1).summary()
    assert fit.lower["b_relative"] < 0.45 < fit.upper["b_relative"] < 0.7


def test_absorbing_a_factor_solves_as_the_whole_matrix_does():
    rng = np.random.default_rng(1)
    X = np.hstack([np.eye(n)[rng.integers(n, size=200)] for n in (3, 20, 4)])
    matrix, right = X.T * rng.random(200) @ X + 0.01 * np.eye(27), rng.normal(size=(27, 2))
    found = Information(sparse.csr_array(matrix), np.isin(np.arange(27), range(3, 23)))
    assert found.solve(right) == pytest.approx(np.linalg.solve(matrix, right))
    assert found.inverse_diagonal() == pytest.approx(np.diag(np.linalg.inv(matrix)))


def test_too_many_levels_in_all_are_refused():
    rows = np.arange(6000)
    factors = {name: (rows + shift) // 2 % 2500 for shift, name in enumerate("abc")}
    trips = pd.DataFrame(factors).assign(year=2000 + rows % 3, catch=1.0 + rows % 7, effort=1)
    with pytest.raises(fl.InputError, match=r"a \(2500\), b.*may have 3200"):
        fl.standardise(trips, list(factors))


def test_units_and_order_change_nothing():
    other = TRIPS.assign(catch=TRIPS.catch / 1e6, effort=60 * TRIPS.effort).iloc[::-1]
    for model in ("auto", "delta-gamma"):
        first, second = (fl.standardise(t, FACTORS, model=model).series for t in (TRIPS, other))
        assert (6e7 * second["index"]).tolist() == pytest.approx(first["index"].tolist(), rel=1e-5)
        assert second.index_se.tolist() == pytest.approx(first.index_se.tolist(), rel=1e-4)


def test_every_odd_row_and_year_is_accounted_for():
    trips = TRIPS.astype({"catch": float}).query("year != 2012")
    trips.loc[trips.year == 2006, "catch"] = 0
    trips.loc[trips.year == 2008, "effort"] = 0
    trips.loc[(trips.year == 2010) & (trips.catch == 0), "catch"] = 50
    trips.loc[trips.vessel == "B03", "catch"] = 0
    trips.loc[0, "catch"], trips.loc[1, "vessel"] = np.nan, None
    found = fl.standardise(trips, FACTORS)
    said, series = " ".join(found.warnings), found.series.set_index("year")
    for words in (
        "have no catch recorded, and are left out of the catch and the index: 1 (rows 0).",
        "zero or no effort, and count in the catch but not in the index: 192 ",
        "no index for 2008: no trip has both",
        "no index for 2006: every trip with an effort caught nothing",
        "no vessel, which form a level of their own: 1.",
        "no catch for 2012",
    ):
        assert words in said
    assert found.diagnostics["converged"]
    assert series.catch.sum() == trips.catch.sum()
    assert list(series.index[series["index"].isna()]) == [2006, 2008, 2012]
    assert series.index_se.max() < 0.1
    landings = pd.DataFrame({"year": range(2000, 2020), "catch": 9.0})
    assert fl.standardise(trips, landings=landings).series.catch.tolist() == [9] * 20


@pytest.mark.parametrize(("strays", "words"), [(0, "wholly confounded"), (30, "it takes 9")])
def test_a_factor_that_is_confounded_with_year_is_warned_of(strays, words):
    gear = (TRIPS.year > 2011) ^ (TRIPS.index < strays)
    found = fl.standardise(TRIPS.assign(gear=gear), ["month", "gear"])
    assert [words in warning for warning in found.warnings] == [True]
    assert ("gear" in found.influence) == bool(strays)


def test_a_measurement_is_cut_into_classes():
    depth = np.random.default_rng(0).uniform(10, 90, len(TRIPS))
    found = fl.standardise(TRIPS.assign(depth=depth, catch=TRIPS.catch * depth), "depth")
    assert np.corrcoef(found.effects.effect, range(8))[0, 1] > 0.97


@pytest.mark.parametrize(
    ("trips", "settings", "words"),
    [
        (TRIPS, {"model": "gamma"}, "model='delta-gamma'"),
        (TRIPS, {"factors": ["boat"]}, "choose one of: month, vessel"),
        (TRIPS.assign(trip=TRIPS.index), {"factors": ["trip"]}, "too many"),
        (TRIPS.assign(effort=-TRIPS.effort), {}, "effort must be at least 0"),
        (TRIPS.assign(effort=0), {}, "at least two years"),
        (TRIPS.assign(year=TRIPS.year.mask(TRIPS.index == 7)), {}, "row 7"),
        (TRIPS.query("catch > 0").groupby("year").head(1), {}, "too few"),
    ],
)
def test_bad_input_is_named(trips, settings, words):
    with pytest.raises(fl.InputError, match=words):
        fl.standardise(trips, **settings)
