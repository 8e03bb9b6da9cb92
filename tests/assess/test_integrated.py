from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import numerical_gradient

import fishlab as fl
from benchmarks import stocks
from fishlab import mse
from fishlab.assess.integrated import curvature
from fishlab.assess.integrated.design import Design
from fishlab.assess.integrated.search import Marginal, first_guess
from fishlab.assess.integrated.tables import align, sample_times
from fishlab.numerics.optimise import descend

QUICK = {"deviations": "penalised", "recruitment_sd": 0.5}


def simulated(**options):
    return stocks.integrated(np.random.default_rng(0), **options)


@pytest.fixture(scope="module")
def stock():
    return simulated(monthly=False)


@pytest.fixture(scope="module")
def fit(stock):
    return fl.integrated(stock[0], **stock[1])


def objective_of(stock, **changes):
    lengths, settings, _ = stock
    series = settings["series"].head(7).assign(survey=lambda s: 2 * s["index"])
    series.loc[3, "catch"] = 0
    data = align(lengths.iloc[:, 1:7], series, lengths.iloc[:, 2:5], changes.get("steps_per_year"))
    life = {name: value for name, value in settings.items() if name != "series"}
    return Design(**life | changes).objective(data.observations)


@pytest.mark.parametrize(
    "changes",
    [{}, {"steps_per_year": 4, "sample_size": 50}, {"conventions": "lime", "steps_per_year": 2}],
)
def test_expanded_lengths_and_blocks_give_the_same_derivatives(stock, changes, monkeypatch):
    objective = objective_of(stock, **changes)
    x, u = first_guess(objective, 0), objective.deviations
    probes = np.zeros((12, len(x)))
    probes[:, u] = np.random.default_rng(1).normal(0, 1e-3, probes[:, u].shape)

    def derivatives(places_per_age, block):
        monkeypatch.setattr(curvature, "PLACES_PER_AGE", places_per_age)
        vars(objective)["block"] = block
        return curvature.hessian(objective, x), *curvature.second_differences(objective, x, probes)

    for plain, quick in zip(derivatives(np.inf, 1000), derivatives(0, 9), strict=True):
        assert quick == pytest.approx(plain, rel=1e-3, abs=1e-5 * np.abs(plain).max())


@pytest.mark.parametrize(
    "changes",
    [
        {"spawning_time": 0.4, "recruit_lag": 2, "priors": {"cv": (0.09, 0.2)}},
        {"selectivity": "domed", "steps_per_year": 2, "sample_size": 50},
        {"conventions": "mestock", "steepness": 1, "priors": {"recruitment_sd": (0.5, 0.3)}},
        {"conventions": "lime", "steps_per_year": 4},
    ],
)
def test_gradient_is_the_objectives(stock, changes):
    objective, rows = objective_of(stock, **changes), np.zeros(3, dtype=int)
    start = first_guess(objective, 0)
    x = start + 0.1 * np.random.default_rng(0).normal(size=(3, len(start)))
    expected = numerical_gradient(lambda points: objective(points, rows)[0], x, 1e-5)
    assert objective(x, rows)[1] == pytest.approx(expected, rel=1e-5, abs=1e-4)
    # Points that share their schedules take a shorter way.
    x[:, objective.shaping] = x[0, objective.shaping]
    assert objective(x, rows)[1][1] == pytest.approx(objective(x[1:2], rows[:1])[1][0], abs=1e-6)


def test_gradient_is_the_marginals(fit):
    marginal = Marginal(fit.objective, fit.point)
    phi = fit.point[~marginal.u] + 0.02
    slopes, direction = marginal(phi[None], None)[1][0], np.resize([1, -1, 0.5], len(phi))
    above, below = (marginal((phi + side * 1e-3 * direction)[None], None)[0] for side in (1, -1))
    assert slopes @ direction == pytest.approx((above - below).item() / 2e-3, rel=2e-3)


def test_descend_finds_each_minimum_within_its_bounds():
    centres, scales = np.array([[1.0, 2, 3], [-1, 9, 0]]), np.array([1, 30, 900])

    def bowl(x, rows):
        gap = x - centres[rows]
        return np.cosh(gap) @ scales, np.sinh(gap) * scales

    limit = np.full(3, 5.0)
    found = descend(
        bowl, np.zeros((2, 3)), np.eye(3), -limit, limit, tolerance=1e-10, iterations=200
    )
    assert found.converged.all()
    assert found.x == pytest.approx(np.minimum(centres, 5), abs=1e-4)


@pytest.mark.parametrize("monthly", [False, True])
def test_stocks_that_our_code_did_not_make_are_recovered(monthly):
    errors = []
    for seed in range(6):
        lengths, settings, truth = stocks.integrated(np.random.default_rng(seed), monthly=monthly)
        found = fl.integrated(lengths, **settings)
        assert found.diagnostics["converged"]
        errors.append([np.log(found[name] / true) for name, true in truth.items()])
    # One fit errs by about 0.2 to 0.3, so the mean of six by about 0.1.
    assert np.abs(np.mean(errors, axis=0)).max() < 0.25
    assert np.abs(errors).max() < 0.8


def test_units_and_class_width_change_nothing(stock, fit):
    lengths, settings, _ = stock
    in_mm = settings | {name: 10 * settings[name] for name in ("linf", "l50", "l95")}
    in_mm["series"] = settings["series"] * [1, 1e6, 1e-4]
    other = fl.integrated(lengths.set_axis(10 * lengths.index), **in_mm)
    assert other["depletion"] == pytest.approx(fit["depletion"], rel=2e-3)
    assert other["msy"] == pytest.approx(1e6 * fit["msy"], rel=2e-3)
    occupied = lengths[lengths.any(axis=1)]
    for table in (fl.rebin(lengths, 6), occupied):
        assert fl.integrated(table, **settings)["depletion"] == pytest.approx(
            fit["depletion"], rel=0.1
        )


def test_yearly_and_quarterly_data_of_one_stock_agree():
    lengths, settings, truth = simulated(years=12, steps_per_year=4)
    series = (
        settings["series"].groupby("year", as_index=False).agg({"catch": "sum", "index": "mean"})
    )
    yearly = lengths.T.groupby(level=0).sum().T
    # The stock recruits once a year, so its quarters differ far more than its years.
    quarterly = fl.integrated(lengths, **settings | QUICK | {"recruitment_sd": 1})
    mixed = fl.integrated(lengths, **settings | QUICK | {"series": series, "recruitment_sd": 1})
    by_year = fl.integrated(yearly, **settings | QUICK | {"series": series, "index_sd": 0.125})
    assert quarterly.settings["steps_per_year"] == 4
    assert list(quarterly.trajectory.index) == list(by_year.trajectory.index)
    for found in (quarterly, mixed, by_year):
        assert found.summary().lower["f"] < truth["f"] < found.summary().upper["f"]


def test_a_year_without_lengths_and_a_zero_catch_work(stock):
    lengths, settings, _ = stock
    series = settings["series"].assign(catch=lambda s: s.catch.mask(s.year == 2003, 0))
    series.loc[series.year == 2012, "catch"] = np.nan
    gappy = lengths.drop(columns=2008).assign(**{"2020": 0}).iloc[:, :-1]
    gappy[2010] = 0
    found = fl.integrated(gappy, **settings | {"series": series})
    assert found.diagnostics["converged"]
    assert found.trajectory.f[2003] < 1e-8 < 0.1 < found.trajectory.f[2012]
    assert [w[:26] for w in found.warnings] == ["There is no catch for 2012"]
    assert found.predicted().sum().tolist() == pytest.approx(gappy.sum().tolist(), rel=1e-3)


def test_without_catches_only_ratios_are_given(stock):
    found = fl.integrated(stock[0], **stock[1] | {"series": None})
    assert {"f", "spr", "depletion"} <= set(found.summary().index)
    assert not {"b", "msy", "b0"} & set(found.summary().index)


def test_an_absolute_biomass_sets_the_scale(stock):
    lengths, settings, _ = stock
    series = settings["series"].rename(columns={"index": "biomass"})
    assert fl.integrated(lengths, **settings | QUICK | {"series": series})[
        "survey_q"
    ] == pytest.approx(1, rel=0.2)


def test_f_running_to_zero_is_warned_of():
    """Twice the true M leaves no mortality to fishing in some stocks, though not in all."""
    vanished, warned = [], []
    for seed in range(4):
        lengths, settings, _ = stocks.integrated(np.random.default_rng(seed), monthly=False)
        found = fl.integrated(lengths, **settings | QUICK | {"series": None, "m": 2 * 0.42})
        vanished.append(found["f"] < 1e-4)
        warned.append("F runs to zero" in " ".join(found.warnings))
    assert warned == vanished
    assert any(warned)


@pytest.mark.parametrize(
    ("names", "steps"),
    [
        ([(2020, 1), (2020, 3)], [1, 3]),
        (["2020-01", "2020 Q3"], [1, 3]),
        (["2020T1", "2020/4"], [1, 4]),
        ([2020.0, 2020.75], [1, 4]),
        ([2020 + 1 / 12, 2020.917], [2, 12]),
    ],
)
def test_samples_name_their_step_in_many_ways(names, steps):
    times = sample_times(pd.Index(names))
    assert (times.years.tolist(), times.steps.tolist()) == ([2020, 2020], steps)


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        (lambda t: t.rename(columns=lambda year: year + 40), {}, "share no year"),
        (lambda t: t.rename(columns={2003: "March"}), {}, "'March' names no year"),
        (lambda t: t.rename(columns={2003: 2004}), {}, "appears twice: 2004"),
        (lambda t: t / t.sum(), {}, "shares, not counts"),
        (lambda t: t.set_axis(10 * t.index), {}, "another unit"),
        (None, {"l50": 80, "l95": 85}, "l50 is 80"),
        (None, {"l95": 40}, "l95 is 40"),
        (None, {"m": -0.1}, "m is -0.1"),
        (None, {"k": 27}, "life history is impossible"),
        (None, {"m": 3.9}, "life history is impossible"),
        (None, {"steepness": 0.1}, "steepness"),
        (None, {"catch_sd": 0.001}, "catch_sd"),
        (None, {"priors": {"size": 3}}, "choose one of"),
        (None, {"series": pd.DataFrame({"year": [2005], "catch": [-1]})}, "negative in 2005"),
        (None, {"series": pd.DataFrame({"year": [2005], "effort": [1]})}, "no catch, index"),
        (None, {"series": None, "conventions": "mestock"}, "catch in every step"),
    ],
)
def test_bad_input_is_named(stock, change, settings, words):
    with pytest.raises(fl.InputError, match=words):
        fl.integrated(change(stock[0]) if change else stock[0], **stock[1] | settings)


def test_the_retrospective_hides_both_tables(stock):
    lengths, settings, _ = stock
    found = fl.retrospective(fl.integrated(lengths, **settings | QUICK), years=1)
    then = fl.integrated(
        lengths.iloc[:, :-1], **settings | QUICK | {"series": settings["series"][:-1]}
    )
    assert found.paths.b[2018, 2018] == pytest.approx(then["b"])


def test_the_checklist_passes_a_sound_fit_and_sees_a_wrong_curve(stock):
    lengths, settings, _ = stock
    question = "Does the model follow the lengths?"
    verdicts = fl.checklist(fl.integrated(lengths, **settings | QUICK)).summary().verdict
    assert verdicts[question] == "passed"
    assert "failed" not in set(verdicts)
    wrong = fl.integrated(lengths, **settings | QUICK | {"linf": 58, "cv": 0.05})
    assert next(c for c in wrong._checks({}) if c.question == question).verdict != "passed"


def test_a_fit_becomes_an_operating_model_that_repeats_it(fit):
    model = mse.AgeModel.from_fit(replace(fit, covariance=0 * fit.covariance), draws=1)
    rules = {"Fmsy": lambda data: mse.Advice("f", fit["fmsy"])}
    steady = replace(model, recruitment=mse.Recruitment())
    run = mse.simulate(steady, rules, years=80, replicates=1)
    assert run["biomass"][0, 0, : run.history] == pytest.approx(fit.trajectory.b.to_numpy())
    assert run["catch"][0, 0, : run.history] == pytest.approx(
        fit.by_index["catch"].predicted.to_numpy()
    )
    assert [run["b_bmsy"][0, 0, -1], run["catch"][0, 0, -1]] == pytest.approx([1, fit["msy"]], 1e-3)
    run = mse.simulate(mse.AgeModel.from_fit(fit, 600), rules, years=1, replicates=600, seed=1)
    ends = np.quantile(run["b_bmsy"][0, :, run.history - 1], [0.5, 0.025, 0.975])
    assert ends == pytest.approx(fit.summary().loc["b_bmsy"].to_numpy(), rel=0.25)


def test_warm_refits_in_the_loop_equal_a_cold_fit(stock, fit):
    settings = {name: v for name, v in stock[1].items() if name != "series"} | QUICK
    model = mse.AgeModel.from_fit(fit)
    run = mse.simulate(
        model,
        {"ramp": mse.ControlRule(), "shut": lambda data: mse.Advice("catch", 0)},
        estimator=mse.IntegratedEstimator(settings),
        observation=mse.Observation(0.25, sample_size=300),
        years=4,
        replicates=3,
        keep_lengths=True,
        seed=1,
    )
    years = run.times[:-1].astype(int)
    for rule in (0, 1):
        seen = {name: values[rule, 2, :-1] for name, values in run.observed.items()}
        lengths = pd.DataFrame(seen.pop("lengths").T, model.edges[1:] - 1, years)
        cold = fl.integrated(lengths, pd.DataFrame({"year": years} | seen), **settings)
        assert run["estimated_depletion"][rule, 2, -1] == pytest.approx(cold["depletion"], rel=0.02)
