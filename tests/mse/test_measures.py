"""Which way a measure is better, and the edges of its window and its table."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from fishlab import mse

STOCK = mse.BiomassModel(0.8, 100, 80, catch=10, last_year=2020)


@pytest.mark.parametrize(
    "measure",
    [
        mse.probability("b_bmsy", above=1),
        mse.probability("B_Bmsy", below=1),
        mse.probability("f_fmsy", above=1),
        mse.probability("f_fmsy", below=1),
        mse.probability("catch", above=10),
        mse.mean("f_fmsy"),
    ],
    ids=lambda measure: measure.caption,
)
def test_the_overfished_rule_is_never_preferred(measure):
    rules = {"light": lambda d: mse.Advice("f", 0.2), "heavy": lambda d: mse.Advice("f", 0.8)}
    run, measures = mse.simulate(STOCK, rules, years=20, replicates=2), {"x": measure}
    table = mse.performance(run, measures)
    assert mse.scores(table, measures)["x"].idxmax() == "light"
    assert mse.pareto(table, measures).tolist() == [True, False]


@pytest.mark.parametrize(
    "measure", [mse.probability("b_bmsy", above=0.5, below=1), mse.probability("effort", above=1)]
)
def test_an_unknown_direction_is_asked_for_when_it_is_needed(measure):
    run = mse.simulate(STOCK, {"a": lambda d: mse.Advice("f", 0.5)}, replicates=2)
    table = mse.performance(run, {"x": measure})
    for rank in (mse.scores, mse.pareto):
        with pytest.raises(fl.InputError, match='better="high"'):
            rank(table, {"x": measure})
    assert mse.enough_replicates(run, {"x": measure}).best.isna().all()
    assert mse.scores(table, {"x": replace(measure, better="high")}).equals(table)


def test_aav_over_one_year_is_the_change_from_the_year_before():
    rules = {"a": lambda data: mse.Advice("catch", [12, 9, 0, 0, 5][data.managed_years])}
    run = mse.simulate(STOCK, rules, years=5, replicates=1)
    found = [mse.annual_variation()(run, year)[0] for year in range(2021, 2026)]
    assert found == pytest.approx([20, 25, 100, 0, 100])
    with pytest.raises(fl.InputError, match="needs two years"):
        mse.annual_variation()(run, 2020)
    quarterly = mse.life_history_model(10, 1.5, 2.6, 6.5, recruitment_sd=0)
    rules = {"a": lambda data: mse.Advice("catch", 0.9 * data.current("catch"))}
    run = mse.simulate(quarterly, rules, years=1, replicates=1)
    assert mse.annual_variation()(run) == pytest.approx(10)


def test_scores_scale_the_others_beside_a_missing_value():
    table = pd.DataFrame({"some": [10, np.nan, 20], "none": np.nan})
    found = mse.scores(table, dict.fromkeys(table, mse.mean("catch")))
    np.testing.assert_array_equal(found.T, [[0.5, np.nan, 1], [np.nan] * 3])


def test_any_measure_takes_another_window():
    own = mse.Measure("Mine", mse.mean("catch").values, "mean", "high", window=3)
    assert (own.over(2).caption, own.over(2).window) == ("Mine, 2", (2, 2))
    assert replace(own.over(2), caption="Other").over(np.array([1, 4])).caption == "Other, 1–4"
