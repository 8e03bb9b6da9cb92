"""BSM and CMSY against datalimited2, and against stocks whose truth is known."""

from functools import cache

import numpy as np
import pandas as pd
import pytest
from support import reference

import fishlab as fl
from fishlab.assess.surplus.ranges import prior_ranges

SETTINGS = reference("pulpo/settings").set_index("case")
POSTERIOR = reference("pulpo/peer_posterior")
IQUIQUE = fl.example("pulpo/iquique")


def peer_input(case):
    series = reference("pulpo/inputs").query("case == @case").drop(columns="case")
    return series.rename(columns={"index": "biomass"} if "biomass" in case else {})


@cache
def peer_form(case):
    return fl.bsm(peer_input(case), SETTINGS.resilience[case], catch_scale=1000, seed=1)


@pytest.mark.peer("datalimited2", "BSM")
def test_default_ranges_are_the_peers(agree):
    for row in reference("pulpo/peer_default_priors").itertuples():
        catch = np.array(row.catch.split(), dtype=float)
        series = pd.DataFrame({"year": row.first_year + np.arange(len(catch)), "catch": catch})
        ours = prior_ranges(series, row.resilience)
        found = [*ours.start, ours.intermediate_year, *ours.intermediate, *ours.end, *ours.k]
        agree("Default priors", found, row[5:], 1e-6)


@pytest.mark.parametrize("case", POSTERIOR.case.unique())
@pytest.mark.peer("datalimited2", "BSM")
def test_posterior_matches_jags(case, agree):
    fit, peer = peer_form(case), POSTERIOR.query("case == @case").set_index("param")
    states = pd.DataFrame(fit.depletion, columns=[f"P_{year}" for year in fit.series.year])
    logs = np.log(pd.concat([fit.draws, states], axis=1))[peer.index]
    assert fit.diagnostics["rhat"] < 1.01
    assert fit.diagnostics["ess"] >= 1000
    shift = (logs.mean() - peer.mean_log) / peer.sd_log
    agree("Posterior means", shift, 0 * shift, 0.2, "SD")
    agree("Posterior SDs", logs.std(), peer.sd_log, 0.12)
    if "q" in logs:
        q = reference("pulpo/peer_priors").query("case == @case and param == 'q'").iloc[0]
        assert fit.q_ranges["index"] == pytest.approx((q.lo, q.hi), rel=1e-5)


def test_a_depleted_stocks_series_match_the_peer():
    peer = reference("pulpo/peer_series").query("case == 'taltal_high' and run == 'bsm_long'")
    ours = peer_form("taltal_high").trajectory
    for mine, theirs in (("b", "b"), ("b_bmsy_lower", "bbmsy_lo"), ("f_fmsy", "ffmsy")):
        assert ours[mine].to_numpy() == pytest.approx(peer[theirs].to_numpy(), rel=0.03)


def simulated(F, tau, sigma, seed, start=0.95, r=0.5):
    """A Schaefer stock with k = 1000 and q = 0.01, from 1950 on."""
    rng, B, rows = np.random.default_rng(seed), 1000 * start, []
    for year, share in enumerate(F, 1950):
        rows.append((year, share * B, 0.01 * B * rng.lognormal(0, sigma)))
        B = (B + r * B * (1 - B / 1000) - share * B) * rng.lognormal(0, tau)
    return pd.DataFrame(rows, columns=["year", "catch", "index"])


def test_a_stock_that_lay_unfished_for_decades_converges():
    F = np.interp(np.arange(65), [0, 30, 48, 64], [0.001, 0.02, 0.35, 0.25])
    found = fl.bsm(simulated(F, 0.02, 0.2, 1), "medium", seed=1).diagnostics
    assert found["converged"]
    assert found["draws"] < 1000 * found["chains"]


def test_cpue_at_msy_is_the_posteriors_however_noisy_the_index():
    F = np.interp(np.arange(30), [0, 15, 29], [0.05, 0.4, 0.3])
    fit = fl.bsm(simulated(F, 0.02, 0.6, 1), "medium", seed=1)
    assert fit["sigma"] > 0.4
    assert fit["cpue_msy"] == pytest.approx((fit.draws.q * fit.draws.k / 2).median(), rel=0.02)
    assert fit["cpue_msy"] * fit["emsy"] == pytest.approx(fit["msy"])


@pytest.mark.parametrize(
    "column",
    [
        "index_survey_cv",
        "index_SE_crucero",
        "index2_se",
        "index_log_sd",
        "index_ci95",
        "biomass_se",
    ],
)
def test_an_error_is_not_fitted_as_abundance_and_is_named(column):
    series = IQUIQUE.assign(**{column: 0.2, "index_de_buceo": IQUIQUE["index"]})
    fit = fl.bsm(series, "medium", max_draws=10, seed=1)
    assert list(fit.by_index) == ["index", "index_de_buceo"]
    assert f"look like errors or limits, and were not used: {column}." in repr(fit)


def test_units_change_nothing_by_default():
    tonnes = fl.bsm(IQUIQUE, "high", seed=2)
    kilograms = fl.bsm(IQUIQUE.assign(catch=1000 * IQUIQUE.catch), "high", seed=2)
    for name, factor in {"r": 1, "k": 1000, "msy": 1000, "b_bmsy": 1, "cpue_msy": 1}.items():
        assert kilograms[name] == pytest.approx(factor * tonnes[name], rel=0.015)
    assert any("catch penalty binds" in warning for warning in tonnes.warnings)
    # The peer's form does depend on the unit.
    assert peer_form("iquique_high_tonnes")["r"] > 1.1 * peer_form("iquique_high")["r"]
    assert not any("catch penalty" in w for w in peer_form("iquique_medium").warnings)


def test_a_simulated_stock_is_recovered():
    rng, B, rows = np.random.default_rng(5), 900.0, []
    for year, F in enumerate(np.interp(range(40), [0, 20, 26, 39], [0.02, 0.3, 0.12, 0.15]), 1980):
        rows.append((year, F * B, B * rng.lognormal(0, 0.08)))
        B += 0.4 * B * (1 - B / 1000) - F * B
    series = pd.DataFrame(rows, columns=["year", "catch", "biomass"])
    series.loc[[0, 1, 7, 39], "biomass"] = np.nan
    table = fl.bsm(series, "medium", start=(0.7, 1), end=(0.3, 0.9), seed=1).summary()
    for name, truth in {"r": 0.4, "k": 1000, "msy": 100}.items():
        assert table.lower[name] < truth < table.upper[name]
        assert table.estimate[name] == pytest.approx(truth, rel=0.15)


def test_one_seed_gives_one_answer_whatever_the_row_order():
    first = fl.bsm(IQUIQUE, "medium", seed=np.random.default_rng(3))
    again = fl.bsm(IQUIQUE[::-1], "Medium", seed=first.seed)
    pd.testing.assert_frame_equal(first.summary(), again.summary())


def test_each_prior_can_be_overridden():
    given = {"r": (0.3, 0.5), "k": (100, 600), "start": (0.5, 0.8), "end": (0.5, 0.9)}
    fit = fl.bsm(
        IQUIQUE,
        q=(0.05, 0.2),
        intermediate=(0.4, 0.9),
        intermediate_year=2015,
        process_precision=(400, 1),
        seed=1,
        **given,
    )
    assert {name: getattr(fit.ranges, name) for name in given} == given
    assert 0.3 < fit["r"] < 0.5
    assert fit["b_bmsy"] > 1
    assert fit["tau"] == pytest.approx(0.05, rel=0.03)


def test_short_chains_are_reported():
    fit = fl.bsm(IQUIQUE, "high", max_draws=20, seed=1)
    assert not fit.diagnostics["converged"]
    assert "did not converge" in repr(fit)
    assert "did not converge" in fit._repr_html_()


@pytest.mark.parametrize("method", [fl.bsm, fl.cmsy])
def test_closed_years_work(method):
    closed = IQUIQUE.assign(catch=IQUIQUE.catch.mask(IQUIQUE.year.between(2018, 2020), 0))
    fit = method(closed, "medium", seed=1)
    assert np.isfinite(fit.summary().to_numpy()).all()
    assert fit.trajectory.f_fmsy[2019] == 0


@pytest.mark.parametrize(
    "case", reference("pulpo/peer_refpts").query("run == 'cmsy'").case.unique()
)
@pytest.mark.peer("datalimited2", "CMSY")
def test_cmsy_matches_the_peer(case, agree):
    fit = fl.cmsy(peer_input(case), SETTINGS.resilience[case], seed=1)
    peer = reference("pulpo/peer_refpts").query("case == @case and run == 'cmsy'")
    ours = fit.summary().loc[peer.param]
    agree("Estimates", ours.estimate, peer.est, 0.05)
    agree("Interval ends", ours[["lower", "upper"]], peer[["lo", "hi"]], 0.09)
    series = reference("pulpo/peer_series").query("case == @case and run == 'cmsy'")
    agree("Last B/Bmsy", fit["b_bmsy"], series.bbmsy.iloc[-1], 0.06, "")


def test_cmsy_is_free_of_units_and_admits_its_prior():
    tonnes = fl.cmsy(IQUIQUE, "medium", seed=1)
    grams = fl.cmsy(IQUIQUE.assign(catch=1e6 * IQUIQUE.catch), "medium", seed=1)
    assert grams["msy"] == pytest.approx(1e6 * tonnes["msy"], rel=0.01)
    assert any("repeats the prior" in warning for warning in tonnes.warnings)


def changed(column, value, year=2015):
    return IQUIQUE.assign(
        **{column: IQUIQUE[column].astype(object).mask(IQUIQUE.year == year, value)}
    )


@pytest.mark.parametrize("method", [fl.bsm, fl.cmsy])
@pytest.mark.parametrize(
    ("series", "settings", "message"),
    [
        (IQUIQUE[:4], {}, "Too few years"),
        (changed("catch", -1), {}, "negative in 2015"),
        (changed("catch", np.nan), {}, "missing in 2015"),
        (changed("catch", "lots"), {}, "'lots' in row 6"),
        (changed("year", 2014), {}, "repeated year: 2014"),
        (IQUIQUE.drop(5), {}, "missing year: 2015"),
        (IQUIQUE.drop(columns="catch"), {}, "column named 'catch'"),
        (IQUIQUE.assign(catch=0), {}, "zero in every year"),
        ("iquique.csv", {}, "must be a DataFrame"),
        (IQUIQUE, {"resilience": "fast"}, "high, medium, low, very low"),
        (IQUIQUE, {"r": (1.5, 0.6)}, "contradicts itself"),
        (IQUIQUE, {"resilience": "high", "r": (0.05, 0.1)}, "contradict each other"),
        (IQUIQUE, {"k": (1, 10)}, "contradict the catches"),
        (IQUIQUE, {"end": (0.5, 1.4)}, r"end\[1\] is 1.4"),
        (IQUIQUE, {"intermediate": (0.2, 0.5)}, "together"),
        (IQUIQUE, {"intermediate": (0.2, 0.5), "intermediate_year": 1999}, "intermediate_year"),
        (IQUIQUE, {"intermediate": (0.95, 1), "intermediate_year": 2011}, "reaches only"),
        (IQUIQUE, {"seed": -1}, "seed"),
    ],
)
def test_bad_input_names_its_cause(method, series, settings, message):
    with pytest.raises(fl.InputError, match=message):
        method(series, **settings)


@pytest.mark.parametrize(
    ("series", "message"),
    [
        (changed("index", 0), "'index' is zero or negative in 2015"),
        (IQUIQUE.drop(columns="index"), "use CMSY"),
        (IQUIQUE.assign(index=IQUIQUE["index"][:7]), "q_years"),
        (IQUIQUE.assign(biomass=1e6).drop(columns="index"), "one unit"),
    ],
)
def test_bad_abundance_names_its_cause(series, message):
    with pytest.raises(fl.InputError, match=message):
        fl.bsm(series, "high")
