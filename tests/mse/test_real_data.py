"""A procedure on a fishery's own tables, and a set of models."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from fishlab import mse

STOCK = mse.BiomassModel(
    0.6,
    1000,
    400,
    q=0.05,
    catch=130,
    last_year=2020,
    past_biomass=np.linspace(900, 420, 11),
    past_catch=np.linspace(60, 170, 11),
    biomass_sd=0.1,
)
FISH = mse.life_history_model(50, 0.2, 0.3, l50=26, depletion=0.25, last_year=2020)
FILTER = mse.FilterEstimator([0.4, 0.7], [1200, 900], [500, 350], [0.04, 0.06], last_year=2020)
RULES = {
    "harvest rate": (STOCK, mse.HarvestRateRule(0.8), None),
    "by effort": (STOCK, mse.HarvestRateRule(0.8, kind="effort"), None),
    "trend": (STOCK, mse.IndexRatioRule(0.95), None),
    "constant": (STOCK, mse.ConstantRule(60), None),
    "filter": (STOCK, mse.ControlRule(0.8, limit=0.2), FILTER),
    "refit": (STOCK, mse.PiecewiseRule([(0, 0), (1, 0.8)]), mse.ProductionEstimator("medium")),
    "cpue": (STOCK, mse.ControlRule(), mse.CpueEstimator(25, 6)),
    "ocom": (STOCK, mse.ControlRule(), mse.OcomEstimator((0.3, 0.9))),
    "rfb": (FISH, mse.RfbRule(50, 0.2), None),
    "mean length": (FISH, mse.Regulated(mse.MeanLengthRule(50), min_size=24), None),
    "spr": (FISH, mse.SprRule(kind="catch"), mse.LbsprEstimator(50, 1.5, 26, 29.9)),
    "own": (STOCK, lambda data: mse.Advice("catch", 4 * data.index[:, -1]), None),
}


def lived(model, procedure, years=6):
    """One simulated future, and its observations as a user's tables."""
    seen = mse.Observation(0.2, sample_size=300 if model is FISH else None)
    errors = {"observation": seen, "implementation": mse.Implementation(0.1), "keep_lengths": True}
    run = mse.simulate(model, {"it": procedure}, years=years, replicates=1, seed=3, **errors)
    own = {name: values[0, 0] for name, values in run.observed.items()}
    counts, years = own.pop("lengths", None), run.times.astype(int)
    midpoints = (FISH.edges[1:] + FISH.edges[:-1]) / 2
    lengths = None if counts is None else pd.DataFrame(counts.T, midpoints, years)
    return pd.Series(run["advice"][0, 0], years), pd.DataFrame({"year": years} | own), lengths


@pytest.mark.parametrize("calendar", [{}, {"lag": 1, "interval": 2, "max_change": (0.3, 0.1)}])
@pytest.mark.parametrize("name", RULES)
def test_real_data_get_the_advice_that_the_loop_gave(name, calendar):
    model, rule, estimator = RULES[name]
    in_force = 5.0 if name in ("by effort", "cpue") else 110.0
    procedure = mse.Procedure(rule, estimator, last_advice=in_force, **calendar)
    advised, series, lengths = lived(model, procedure)
    for last in (2020, 2023, 2024):
        advice = procedure.advise(series[series["year"] <= last], lengths=lengths, since=2020)
        assert advice.year == last + 1 + procedure.lag
        assert advice.value == pytest.approx(advised[advice.year], rel=1e-6)
        assert advice.steps["value"].iloc[-1] == advice.value
    assert advice.min_size == (24 if name == "mean length" else 0)
    assert not calendar or advised[2021] == in_force


SERIES = pd.DataFrame(
    {"year": range(2016, 2021), "catch": [90, 110, 100, 120, 80], "index": [12, 10, 8, 6, 4]}
)


@pytest.mark.parametrize(
    ("rule", "by_hand"),
    [
        (mse.HarvestRateRule(0.8), [4, 8, 0.5, 100 / 8, 0.8, 20]),
        (mse.IndexRatioRule(0.9), [80, 5, 10, 0.9, 36]),
    ],
)
def test_the_steps_are_those_of_a_hand_calculation(rule, by_hand):
    advice = mse.Procedure(rule, max_change=0.25).advise(SERIES)
    assert advice.steps["value"].tolist() == pytest.approx([*by_hand, 80, 60, 100, 60])
    assert advice.sentence({"catch": "t"}) == "The advice for 2021 is a catch of 60.0 t."


def test_the_cap_starts_from_the_advice_that_was_in_force():
    procedure = mse.Procedure(mse.ConstantRule(10), max_change=0.2)
    assert procedure.advise(SERIES).value == pytest.approx(0.8 * 80)
    assert replace(procedure, last_advice=200).advise(SERIES).value == pytest.approx(160)
    assert procedure.advise(SERIES, since=2018).value == pytest.approx(100 * 0.8**3)
    quotas = SERIES.assign(advice=[np.nan, np.nan, np.nan, 95, 150])
    assert procedure.advise(quotas, since=2018).value == pytest.approx(120)
    ahead = pd.concat([quotas, pd.DataFrame({"year": [2021], "advice": [50]})])
    late = replace(procedure, lag=1).advise(ahead)
    assert (late.year, late.value) == (2022, pytest.approx(40))


def test_what_real_data_cannot_feed_is_refused():
    with pytest.raises(fl.InputError, match="reads the simulated truth"):
        mse.Procedure(mse.ControlRule(), mse.PerfectKnowledge()).advise(SERIES)
    with pytest.raises(fl.InputError, match="no 'index'"):
        mse.Procedure(mse.HarvestRateRule()).advise(SERIES[["year", "catch"]])
    with pytest.raises(fl.InputError, match="last_advice"):
        mse.Procedure(mse.ConstantRule(3, "effort"), max_change=0.1).advise(
            SERIES[["year", "catch"]]
        )
    with pytest.raises(fl.InputError, match="negative in 2020"):
        mse.Procedure(mse.ConstantRule(3)).advise(SERIES.assign(advice=[1, 1, 1, 1, -1]))


def test_gaps_in_real_data_are_named():
    lengths = pd.DataFrame({2017: [5, 20, 9]}, [25.0, 30, 35])
    advice = mse.Procedure(mse.MeanLengthRule(50)).advise(SERIES, lengths=lengths)
    assert "no lengths for 2020" in advice.warnings[0]
    assert advice.shown()["value"]["c"] == "–"
    old = SERIES.assign(index=[12, 10, np.nan, np.nan, np.nan])
    assert "last 3 years" in mse.Procedure(mse.HarvestRateRule()).advise(old).warnings[0]
    closed = mse.Procedure(mse.IndexRatioRule()).advise(SERIES.assign(advice=0))
    assert "does not reopen" in closed.warnings[0]
    with pytest.raises(fl.InputError, match="last_advice"):
        mse.Procedure(mse.SprRule(), RULES["spr"][2]).advise(lengths)


def test_a_rule_may_read_any_column_and_a_set_shows_years_before_its_history():
    warm = mse.Procedure(lambda data: mse.Advice("catch", data.sst[:, -1]))
    assert warm.advise(SERIES.assign(sst=[1, 2, 3, 4, 5])[::-1]).value == 5
    brief = mse.ModelSet({"it": mse.BiomassModel(0.8, 200, 100, last_year=2020)}, data=SERIES)
    run = mse.simulate(brief, {"trend": mse.IndexRatioRule(0.9)}, years=1, replicates=1)
    assert (run.times.tolist(), run["advice"][0, 0, -1]) == ([2020, 2021], pytest.approx(36))


def test_a_procedure_keeps_its_own_calendar_beside_plain_rules():
    rule = mse.ConstantRule(0)
    rules = {"plain": rule, "slow": mse.Procedure(rule, max_change=0.5, interval=2)}
    advice = mse.simulate(STOCK, rules, max_change=0.1, years=3, replicates=1)["advice"][:, 0, -3:]
    assert advice == pytest.approx(130 * np.array([[0.9, 0.81, 0.729], [0.5, 0.5, 0.25]]))


def test_a_set_weighs_its_models_and_names_the_worst():
    stocks = {"poor": mse.BiomassModel(0.3, 100, 50), "rich": mse.BiomassModel(0.8, 100, 50)}
    both, options = mse.ModelSet(stocks, {"poor": 1, "rich": 4}), {"years": 30, "replicates": 10}
    low = mse.probability("b_bmsy", below=0.5).over(30)
    run = mse.simulate(both, {"15": mse.ConstantRule(15)}, chunk=3, **options)
    assert mse.performance(run, {"low": low}, by_model=True)["low"].to_dict() == {
        ("poor", "15"): 1,
        ("rich", "15"): 0,
    }
    table = mse.sweep(both, mse.ConstantRule, {"value": [5, 15, 25]}, {"low": low}, **options)
    assert table[["low", "low_worst"]].to_numpy().tolist() == [[0, 0], [0.2, 1], [1, 1]]
    # At equilibrium B/Bmsy = 2·(1 − F/r), so its weighted mean is linear in F.
    status, constant = mse.mean("b_bmsy").over(100), lambda F: mse.ConstantRule(F, "f")
    tuned = mse.tune(both, constant, (0, 0.29), status, 1.4, years=100, replicates=10)
    assert tuned.value == pytest.approx(0.3 / (0.2 / 0.3 + 0.8 / 0.8), rel=0.02)


def test_a_set_may_mix_kinds_of_model_and_lengths_of_history():
    mixed = mse.ModelSet({"ages": FISH, "biomass": STOCK})
    run = mse.simulate(mixed, {"shut": mse.ConstantRule(0)}, years=2, replicates=4, seed=1)
    assert run.times.tolist() == list(range(2009, 2023))
    assert run.by_model()["biomass"]["catch"][0, 0, -3:].tolist() == [130, 0, 0]


def test_the_rules_see_the_real_past_and_each_model_its_own_errors():
    real = SERIES.assign(index=[12, 10, np.nan, 6, 4])
    own = {"observation": {"it": mse.Observation(0.3)}, "data": real}
    rules = {"rate": mse.HarvestRateRule(rate=10, trigger=1)}
    run = mse.simulate(mse.ModelSet({"it": STOCK}, **own), rules, years=1, replicates=2000, seed=1)
    np.testing.assert_array_equal(run.observed["index"][0, 7, -6:-1], real["index"])
    assert (run["advice"][..., -1] == 40).all()
    assert np.log(run.observed["index"] / run["cpue"])[..., -1].std() == pytest.approx(
        0.3, abs=0.02
    )


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"models": {"a": STOCK, "b": mse.BiomassModel(0.8, 100, 50)}}, "same last_year"),
        ({"models": {"a": STOCK}, "weights": {"b": 1}}, "one entry for each"),
        ({"models": {"a": STOCK}, "weights": {"a": -1}}, "weights"),
        ({"models": {"a": STOCK}, "data": SERIES[:-1]}, "The data end in 2019"),
        ({"models": {"a": "hake"}}, "operating model"),
    ],
)
def test_a_set_that_makes_no_sense_is_refused(arguments, message):
    with pytest.raises(fl.InputError, match=message):
        mse.ModelSet(**arguments)


def test_hyperstability_and_bad_years_act_on_the_stock():
    quiet = mse.BiomassModel(0.8, 100, 12.5, q=0.01, hyperstability=0.5)
    run = mse.simulate(quiet, {"10": mse.ConstantRule(10, "effort")}, years=1, replicates=1)
    assert run["f"][..., -1] == pytest.approx(0.1 / np.sqrt(run["b_bmsy"][..., -1]))
    stormy = mse.BiomassModel(0.8, 100, 100, bad_years=(0.2, 0.7))
    B = mse.simulate(stormy, {"shut": mse.ConstantRule(0)}, years=1, replicates=4000, seed=1)[
        "biomass"
    ]
    assert set(B[0, :, -1].round(6)) == {70, 100}
    assert (B[0, :, -1] < 99).mean() == pytest.approx(0.2, abs=0.02)
