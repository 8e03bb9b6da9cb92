from dataclasses import replace
from itertools import permutations

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from fishlab.assess.diagnostics.residuals import few_runs

_PRIORS = {"r": (0.25, 1.0), "k": (500, 3000), "start": (0.7, 0.99), "end": (0.2, 0.8), "seed": 1}
_PRIORS |= {"intermediate": (0.1, 0.9), "intermediate_year": 2002}


@pytest.fixture(scope="module")
def stock():
    """r = 0.5 and k = 1000, fished down and rebuilt, with two indices in different years."""
    rng = np.random.default_rng(0)
    catch = np.interp(np.arange(30), [0, 8, 14, 19, 29], [40, 160, 150, 65, 105])
    B = [880.0]
    for removed in pd.Series(catch).rolling(3, min_periods=1).mean()[:-1]:
        B.append(B[-1] + 0.5 * B[-1] * (1 - B[-1] / 1000) - removed)
    table = pd.DataFrame({"year": np.arange(1990, 2020), "catch": catch, "truth": B})
    table["index"] = (0.002 * table.truth * rng.lognormal(0, 0.05, 30)).where(table.year < 2010)
    table["index2"] = (3 * table.truth * rng.lognormal(0, 0.15, 30)).where(table.year > 2000)
    return table


@pytest.fixture(scope="module")
def fit(stock):
    return fl.bsm(stock, q={"index": (2e-4, 2e-2)}, **_PRIORS)


def test_each_index_has_its_own_catchability_and_error(stock, fit):
    table = fit.summary()
    for name, truth in {
        "r": 0.5,
        "k": 1000,
        "q2": 3,
        "sigma2": 0.15,
        "b": stock.truth.iloc[-1],
    }.items():
        assert table.lower[name] < truth < table.upper[name], name
    in_shared_years = np.exp(np.log(stock.index2 / stock["index"]).mean())
    assert fit["q2"] / fit["q"] == pytest.approx(in_shared_years, rel=0.1)
    assert fit["sigma"] < 0.6 * fit["sigma2"]


def test_the_unit_of_an_index_changes_nothing(stock):
    one, other = (fl.bsm(stock.assign(index=unit * stock["index"]), **_PRIORS) for unit in (1, 1e6))
    assert other["b_bmsy"] == pytest.approx(one["b_bmsy"], rel=0.02)


def test_a_sound_fit_passes_its_checks(fit):
    found = fl.checklist(fit)
    assert "failed" not in set(found.summary().verdict)
    assert abs(found.details["retrospective"].summary().rho["b_bmsy"]) < 0.1
    assert found.details["hindcast"].summary().mase["index2"] < 1


def test_rho_and_mase_follow_their_definitions(stock, fit):
    peeled = fl.retrospective(fit, years=1)
    rho = peeled.paths.b[2018, 2018] / fit.trajectory.b[2018] - 1
    assert peeled.summary().rho["b"] == pytest.approx(rho)
    found = fl.hindcast(fit, years=1)
    predicted, (before, last) = found.forecasts.predicted.item(), stock.index2.iloc[-2:]
    expected = abs(np.log(last / predicted) / np.log(last / before))
    assert found.summary().mase.item() == pytest.approx(expected)
    spoiled = replace(fit, series=fit.series.replace({"index2": {last: 100 * last}}))
    assert fl.hindcast(spoiled, years=1).forecasts.predicted.item() == predicted


@pytest.mark.parametrize("method", [fl.bsm, fl.production])
def test_a_batch_of_refits_agrees_with_each_fitted_alone(stock, method):
    fit = method(stock.drop(columns="truth"), "medium", max_rhat=1.03, seed=1)
    known = fit.series.set_index("year").loc[:2008, ["index", "index2"]]
    requests = {
        "short": fit._as_of(2007),
        "one index": fit._as_of(2001),
        "hidden": fit._with_indices(known),
        "slow": (None, {"resilience": "low", "start": (0.3, 0.5)}),
        "impossible": (None, {"k": (5, 20)}),
    }
    batch = fit._refits(requests)
    assert isinstance(batch.pop("impossible"), fl.InputError)
    for name, brief in batch.items():
        alone = fit.refit(requests[name][0], **requests[name][1], max_rhat=1.02)
        for quantity in ("b", "b_bmsy"):
            _, lower, upper = alone.summary().loc[quantity]
            # An effective sample of 60 gives a median a standard error of 0.16 SD.
            error = 0.16 * np.log(upper / lower) / 3.92
            assert abs(np.log(brief[quantity] / alone[quantity])) < 3 * error, (name, quantity)


def test_the_runs_test_is_exact():
    orders = np.array(list(set(permutations([True] * 3 + [False] * 5))))
    runs, p = np.array([few_runs(order) for order in orders]).T
    assert p == pytest.approx([(runs <= found).mean() for found in runs])


def test_a_drifting_index_and_an_outlier_are_caught(stock):
    both = stock.assign(index=0.002 * stock.truth, index2=stock.truth * np.linspace(0.6, 1.6, 30))
    assert fl.runs_test(fl.bsm(both, **_PRIORS)).p["index2"] < 0.001
    mistyped = stock.assign(index=stock["index"].mask(stock.year == 1995, 10 * stock["index"]))
    assert fl.posterior_predictive(fl.bsm(mistyped, **_PRIORS)).p_extreme["index"] < 0.025


def test_overlap_of_two_normals(fit):
    mean, sd = fit.priors.logs["r"]
    shifted = np.random.default_rng(0).lognormal(mean + sd, sd, len(fit.draws))
    found = fl.prior_overlap(replace(fit, draws=fit.draws.assign(r=shifted)))
    assert found.overlap["r"] == pytest.approx(0.617, abs=0.02)  # 2Φ(−1/2)


def test_projections_settle_where_surplus_equals_catch(fit):
    certain = replace(fit, draws=fit.draws.assign(r=0.5, k=1000.0, tau=1e-9))
    found = fl.project(certain, [0, 100, 130], years=100)
    assert found.summary("median")[2119].tolist() == pytest.approx(
        [2, 1 + 0.2**0.5, 0.002], abs=1e-3
    )
    assert found.summary()[2119].tolist() == [1, 1, 0]
    assert (np.diff(fl.project(fit).summary(), axis=0) <= 0).all()


def test_sensitivity_refits_under_each_assumption():
    lengths = fl.example("sole/lengths")
    table = fl.sensitivity(fl.lbspr(lengths, 48.9, 1.41, 26, 27.5)).summary()
    direct = fl.lbspr(lengths, 48.9, 1.41 * 1.25, 26, 27.5).summary().spr.iloc[-1]
    assert table.spr["M/K +25%"] == pytest.approx(direct)
    landings = fl.example("reineta/landings")
    for fit in (fl.ocom(landings, r=(0.45, 0.92), seed=1), fl.cmsy(landings, "medium", seed=1)):
        status = fl.sensitivity(fit).summary().b_bmsy.iloc[1:]
        assert status.is_monotonic_increasing
        assert status.iloc[0] < 1 < status.iloc[-1]


def test_a_short_series_is_checked_as_far_as_it_can_be():
    found = fl.checklist(fl.bsm(fl.example("pulpo/iquique").head(7), "medium", seed=1)).summary()
    assert found.verdict["Is the series long enough?"] == "failed"
    assert "too short" in found.finding["Does the answer hold as years are added?"]


@pytest.mark.parametrize("check", [fl.retrospective, fl.project, fl.sensitivity, fl.checklist])
def test_the_wrong_kind_of_result_is_named(check):
    with pytest.raises(fl.InputError, match="not str"):
        check("a fit")
