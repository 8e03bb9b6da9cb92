"""Names, ranges and starting points of the models and estimators."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from fishlab import mse

SOLE = {"linf": 48.9, "k": 0.22, "m": 0.31, "l50": 26}


def test_both_names_of_the_error_on_the_surplus_agree():
    old = mse.BiomassModel(0.8, 100, 40, 1, 0, 0.3)
    new = mse.BiomassModel(0.8, 100, 40, surplus_sd=0.3)
    for model in (old, new):
        assert (model.surplus_sd, model.process_sd, replace(model, k=90).surplus_sd) == (0.3,) * 3
        assert replace(model, process_sd=0).surplus_sd == 0
        assert replace(model, surplus_sd=0.5).process_sd == 0.5
    rules = {"a": lambda data: mse.Advice("f", 0)}
    grown = mse.simulate(new, rules, years=1, replicates=5000, seed=1)["biomass"][0, :, 1] - 40
    assert np.log(grown).std() == pytest.approx(0.3, rel=0.05)
    with pytest.raises(fl.InputError, match="two names"):
        mse.BiomassModel(0.8, 100, 40, process_sd=0.1, surplus_sd=0.2)


def test_maturity_and_selectivity_have_their_own_names():
    assert mse.LbiEstimator(50, 26) == mse.LbiEstimator(50, l50=26) == mse.LbiEstimator(50, lmat=26)
    assert replace(mse.LbiEstimator(50, l50=26), lmat=28).l50 == 28
    stock = mse.life_history_model(**SOLE, l95=28, sl50=20, sl95=30).population
    assert stock.maturity == pytest.approx(1 / (1 + 19 ** ((26 - stock.length) / 2)))
    assert stock.selectivity[0] == pytest.approx(1 / (1 + 19 ** ((20 - stock.length) / 10)))
    old, new = (mse.life_history_model(**SOLE, **{name: 20}) for name in ("gear_l50", "sl50"))
    assert old.start_f == new.start_f


def test_a_model_starts_at_an_spr():
    model = mse.life_history_model(**SOLE, spr=0.2)
    start = model.population.equilibrium(model.start_f)
    assert (start.spr, start.spawners) == pytest.approx((0.2, 1000 * 0.35 / 2.75))
    with pytest.raises(fl.InputError, match="no stock lasts"):
        mse.life_history_model(**SOLE, spr=0.05)
    with pytest.raises(fl.InputError, match="not both"):
        mse.life_history_model(**SOLE, spr=0.2, depletion=0.4)


def test_a_model_starts_where_a_fit_to_lengths_ends():
    lengths = fl.example("sole/lengths").iloc[:, -2:]
    lbspr = fl.lbspr(lengths, 48.9, 1.41, 26, 28)
    lbpa = fl.lbpa(lengths, **SOLE, l95=28, steepness=0.8)
    for fit, found in [(lbspr, lbspr.summary().iloc[-1]), (lbpa, lbpa)]:
        model = mse.life_history_model(**SOLE, spr=fit)
        assert model.population.equilibrium(model.start_f).spr == pytest.approx(found["spr"])
        typed = {name: found[name] for name in ("spr", "sl50", "sl95")}
        assert model.start_f == mse.life_history_model(**SOLE, **typed).start_f
        assert model.start_f == mse.life_history_model(**SOLE, depletion=fit).start_f


def test_a_shift_in_the_history_is_refused_with_the_year_that_was_meant():
    with pytest.raises(fl.InputError, match=r"shift=\(2028, 0.5\)"):
        mse.BiomassModel(0.8, 100, 40, last_year=2023, shift=(5, 0.5))
    with pytest.raises(fl.InputError, match=r"shift=\(2024, 0.5\)"):
        mse.life_history_model(**SOLE, last_year=2023, shift=(2010, 0.5))


@pytest.mark.parametrize("kind", [list, np.array, lambda ends: pd.Series(ends, ["low", "high"])])
def test_any_sequence_serves_as_a_range(kind):
    def result(pair):
        past = {"past_biomass": np.linspace(90, 50, 9), "past_catch": np.linspace(10, 25, 9)}
        stock = mse.BiomassModel(0.8, 100, 45, catch=20, shift=pair([2, 0.5]), **past)
        estimators = {
            "ocom": mse.OcomEstimator(pair([0.5, 1])),
            "production": mse.ProductionEstimator(r=pair([0.5, 1]), k=pair([50, 200])),
        }
        run = mse.simulate(
            stock,
            dict.fromkeys(estimators, mse.ControlRule()),
            estimator=estimators,
            implementation=mse.Implementation(seasonal=pair([1, 1])),
            max_change=pair([0.5, 0.4]),
            years=2,
            replicates=1,
            seed=1,
        )
        status = mse.mean("b_bmsy").over(pair([2, 3]))
        constant = lambda F: lambda data: mse.Advice("f", F)  # noqa: E731
        tuned = mse.tune(stock, constant, pair([0, 0.6]), status, 0.8, replicates=2, years=3)
        return [*mse.mean("catch")(run, pair([1, 2])), tuned.value]

    assert result(kind) == result(tuple)
