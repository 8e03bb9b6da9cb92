import re

import numpy as np
import pandas as pd
import pytest
from support import ROOT, reference

import fishlab as fl
from benchmarks import jabba, stocks
from fishlab import mse
from fishlab.assess.surplus.production.kalman import filtered
from fishlab.kernels.production import Surplus

QUICK = {"max_rhat": 1.03, "seed": 1}


@pytest.fixture(scope="module")
def stock():
    series, settings, truth = stocks.production(np.random.default_rng(0))
    return series, settings | QUICK, truth


@pytest.fixture(scope="module")
def fit(stock):
    return fl.production(stock[0], **stock[1])


@pytest.mark.peer("JABBA", "Production")
@pytest.mark.parametrize("case", ["synthetic_schaefer", "synthetic_fox", "synthetic_pella"])
def test_posterior_matches_jabba(case, agree):
    series = reference("production/inputs").query("case == @case").dropna(axis=1, how="all")
    theirs = jabba.stored(case)
    ours = jabba.quantiles(fl.production(series, **jabba.arguments(case), min_ess=20000, seed=1))
    for group, rows in theirs.groupby("group"):
        in_median, in_ends = jabba.ALLOWED[group]
        agree(f"{group}: medians", ours.q50[rows.index], rows.q50, in_median)
        ends = ["q025", "q975"]
        agree(f"{group}: ends", ours.loc[rows.index, ends], rows[ends], in_ends)


@pytest.mark.parametrize("shape", [0.7, 1, 1.2, 2, 3])
def test_r_is_twice_fmsy_at_every_shape(shape):
    curve, P = Surplus(shape, 0), np.linspace(0.01, 1, 100_000)
    best = curve(P, 0.6).argmax()
    assert P[best] == pytest.approx(curve.peak, abs=1e-4)
    assert curve(P, 0.6)[best] / P[best] == pytest.approx(0.3, abs=1e-4)


def test_a_simulated_stock_is_recovered(stock, fit):
    table = fit.summary()
    assert fit.diagnostics["converged"]
    for name, truth in stock[2].items():
        assert table.lower[name] < truth < table.upper[name], name


def test_an_age_structured_stocks_change_is_recovered():
    """The truth here has ages, a recruitment curve and no process error on its biomass."""
    rng, ages = np.random.default_rng(0), np.arange(1, 21)
    weight, caught = (1 - np.exp(-0.25 * ages)) ** 3, ages >= 3
    N = 1000 * np.exp(-0.25 * (ages - 1))
    unfished, rows = N @ (weight * caught), []
    for year, F in enumerate(np.interp(range(35), [0, 15, 24, 34], [0.02, 0.5, 0.5, 0.1]), 1985):
        B, Z = N @ (weight * caught), 0.25 + F * caught
        rows.append((year, N * F * caught / Z * -np.expm1(-Z) @ weight, B))
        recruits = 1000 * 2.8 * B / (0.3 * unfished + 2.5 * B) * rng.lognormal(0, 0.3)
        N = np.append(recruits, (N * np.exp(-Z))[:-1])
    truth = pd.DataFrame(rows, columns=["year", "catch", "index"]).set_index("year", drop=False)
    seen = truth.assign(index=truth["index"] * rng.lognormal(0, 0.15, 35)).reset_index(drop=True)
    fit = fl.production(seen, "medium", reference_year=2005, **QUICK)
    found, ratio = fit.relative_to(), truth["index"] / truth["index"][2005]
    assert ratio.between(found.lower, found.upper).mean() > 0.85
    assert fit["b_relative"] == found.estimate[2019]
    rise = (ratio[2019] / ratio[2014]) ** 0.2 - 1
    assert fit.trend().lower < rise < fit.trend().upper
    assert (fit.trend().p_lower < 0.5) == (rise > 0)


def test_units_change_nothing(stock):
    series = stock[0]
    one = fl.production(series, "medium", **QUICK)
    other = fl.production(
        series.assign(catch=1e3 * series.catch, index=series["index"] / 1e7), "medium", **QUICK
    )
    assert other["b_bmsy"] == pytest.approx(one["b_bmsy"], rel=0.04)
    assert other["msy"] == pytest.approx(1e3 * one["msy"], rel=0.04)


def test_the_index_decides_the_status(stock):
    falling, rising = (
        fl.production(stock[0].assign(index=np.geomspace(1, last, 30)), "medium", **QUICK)
        for last in (0.15, 1.5)
    )
    assert falling["b_bmsy"] < 1 < rising.summary().lower["b_bmsy"]


def test_a_value_with_a_large_error_is_passed_over(stock, fit):
    series, settings, _ = stock
    last = series.year == series.year.max()
    odd = series.assign(index=series["index"].mask(last, series["index"] / 8))
    believed, doubted = (
        fl.production(odd.assign(index_se=np.where(last, se, 0.05)), **settings) for se in (0.05, 2)
    )
    assert believed["b_bmsy"] < 0.7 * fit["b_bmsy"]
    assert doubted["b_bmsy"] == pytest.approx(fit["b_bmsy"], rel=0.2)


def test_two_surveys_of_absolute_biomass_fix_the_scale(stock):
    series = stock[0].assign(biomass=lambda s: (500 * s["index"]).where(s.year.isin([2000, 2015])))
    fit = fl.production(series.assign(biomass_se=series.biomass / 10), "medium", **QUICK)
    assert fit["q"] == pytest.approx(1 / 500, rel=0.2)
    assert "q_biomass" not in fit.draws
    assert "absolute biomass" in fl.track_record(fit).warnings[0]


@pytest.mark.parametrize(
    ("change", "settings", "words"),
    [
        (lambda s: s.head(5), {}, "Too few years: the series has 5"),
        (lambda s: s.assign(index=s["index"].head(4)), {}, "Too few years with an index"),
        (
            lambda s: s.assign(index=s["index"].mask(s.year == 1995, 0)),
            {},
            "zero or negative in 1995",
        ),
        (
            lambda s: s.assign(index_se=np.where(s.year == 1993, -0.1, 0.2)),
            {},
            "negative error in 1993",
        ),
        (lambda s: s.assign(index_se=20.0), {}, "error of the logarithm"),
        (lambda s: s.assign(biomass=s.catch / 1000), {}, "in one unit"),
        (None, {"catch_sd": -0.1}, "catch_sd is -0.1"),
        (None, {"process_sd": (-0.1, 0.2)}, "process_sd"),
        (None, {"resilience": "very low", "r": (0.6, 1)}, "contradict each other"),
        (None, {"k": (900, 100)}, "contradicts itself"),
        (None, {"k": (20, 90)}, "contradict the catches"),
        (None, {"start": (20, 60)}, "start"),
        (None, {"shape": 0}, "shape is 0"),
        (None, {"q": {"index7": (1, 2)}}, "choose one of: index"),
        (None, {"reference_year": 1900}, "reference_year"),
        (None, {"jabba": {"igamma": (1, 1)}}, "process_precision"),
    ],
)
def test_bad_input_is_named(stock, change, settings, words):
    with pytest.raises(fl.InputError, match=words):
        fl.production(change(stock[0]) if change else stock[0], **settings)


def test_nothing_is_dropped_in_silence(stock):
    series = stock[0].assign(index_se=lambda s: np.where(s.year == 1994, np.nan, 0.1), effort=1.0)
    said = " ".join(fl.production(series.iloc[::-1], "medium", max_draws=10, seed=1).warnings)
    assert "'index_se' is empty in 1994" in said
    assert "not fitted: effort" in said
    assert "did not converge" in said


def test_the_operating_model_continues_the_fit(stock):
    fit = fl.production(stock[0], **stock[1], shape=(0.8, 2), catch_sd=0.1)
    catch = fit["msy"]
    rules = {"quota": lambda data: mse.Advice("catch", catch)}
    run = mse.simulate(mse.BiomassModel.from_fit(fit), rules, years=10, replicates=4000, seed=1)
    now, last = run["b_bmsy"][0, :, run.history - 1], run["b_bmsy"][0, :, -1]
    assert np.median(now) == pytest.approx(fit["b_bmsy"], rel=0.03)
    projected = fl.project(fit, [catch]).outcomes.iloc[-1]
    assert np.median(last) == pytest.approx(projected["median"], rel=0.06)
    assert (last > 1).mean() == pytest.approx(projected["above_bmsy"], abs=0.03)


def test_the_filter_is_exact_for_an_unfished_fox_stock():
    """Without catches, and with ln(1 + x) ≈ x, ln B/k is an autoregression."""
    r, alpha, tau, sigma, years = 0.02, 0.9, 0.1, 0.2, 12
    y = np.random.default_rng(0).normal(size=years) / 4
    y[4] = np.nan
    spread = np.tril((1 - r / 2) ** np.subtract.outer(*[np.arange(years)] * 2))
    seen = np.isfinite(y)
    covariance = (tau**2 * spread @ spread.T + sigma**2 * np.eye(years) + 25)[seen][:, seen]
    error = (y - y[0] - np.log(alpha) * (spread[:, 0] - 1))[seen]
    exact = -0.5 * (error @ np.linalg.solve(covariance, error) + np.linalg.slogdet(covariance)[1])
    logs = np.log([r, 100, alpha, tau, sigma])[:, None, None]
    assert filtered(np.zeros((1, years)), y[None], 1, logs)[0].item() == pytest.approx(
        exact, abs=0.01
    )


def test_the_estimator_agrees_with_the_sampler_whatever_its_batch(stock, fit):
    series, settings, _ = stock
    estimator = mse.ProductionEstimator(**{k: v for k, v in settings.items() if k not in QUICK})
    catch, index = series.catch.to_numpy(), series["index"].to_numpy()
    alone = estimator.estimate(catch[None], index[None])
    assert alone.details["estimated_b_bmsy"].item() == pytest.approx(fit["b_bmsy"], rel=0.08)
    assert alone.details["estimated_msy"].item() == pytest.approx(fit["msy"], rel=0.08)
    following = fl.project(fit, [0], years=1).outcomes["median"].item()
    assert alone.status.item() == pytest.approx(following, rel=0.08)
    many = estimator.estimate(np.tile(catch, (30, 1)), index * np.geomspace(1e-6, 1e6, 30)[:, None])
    assert many.status == pytest.approx(np.full(30, alone.status.item()), rel=0.02)


def test_refits_in_the_loop_follow_the_truth_and_risk_lowers_the_catch(fit):
    def run(risk):
        return mse.simulate(
            mse.BiomassModel.from_fit(fit),
            {"ramp": mse.ControlRule(), "shut": lambda data: mse.Advice("catch", 0)},
            estimator=mse.ProductionEstimator("medium", risk=risk),
            observation=mse.Observation(0.1),
            years=6,
            replicates=24,
            seed=1,
        )

    bold, careful = run(0.5), run(0.1)
    # A decision rests on the year before it.
    estimated, true = np.log(bold["estimated_b_bmsy"][..., -1]), np.log(bold["b_bmsy"][..., -2])
    assert np.corrcoef(estimated.ravel(), true.ravel())[0, 1] > 0.7
    first = bold.history
    assert (careful["catch"][0, :, first] < bold["catch"][0, :, first]).all()


def test_the_manual_converts_priors_as_jabba_did():
    page, names = (ROOT / "docs/reference/from_r.md").read_text("utf-8"), {"np": np}
    exec("".join(re.findall(r"(?m)^def .*\n(?:    .*\n)+", page)), names)
    converted = names["jabba_priors"](1.188, (0.42, 0.37), (2e5, 1), psi_prior=(1, 0.25))
    recorded = jabba.arguments("swordfish_pella")
    for name in ("shape", "r", "k", "start"):
        assert converted[name] == pytest.approx(recorded[name], rel=1e-4), name
