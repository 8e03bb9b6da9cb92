"""Depletion models against CatDyn, an independent prototype and known truth."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from support import ROOT, numerical_gradient, reference

import fishlab as fl
from fishlab.assess.depletion.derivatives import LIKELIHOODS
from fishlab.assess.depletion.objective import Model
from fishlab.kernels.depletion import timings
from fishlab.tables.season import check_season

FIXED = reference("depletion/catdyn_fixed_objective").fillna({"peer_bug": ""}).set_index("case")
MAYA = fl.example("yucatan/maya_2000")


def season(name):
    return fl.read_season(ROOT / "tests" / "reference" / "depletion" / f"{name}.csv")


def at_fixed_vector(case):
    row = FIXED.loc[case]
    steps, likelihoods = [int(d) for d in row.dates.split()[1:-1]], row.likelihood.split()
    options, shape = {"pulses": steps, "early_pulses": row.p != "1 1"}, ["k", "alpha", "beta"]
    names = [f"p{j + 1}" for j in range(len(steps))] + shape
    if row.p.startswith("-"):
        options = {"pulses": steps[::2], "exits": steps[1::2], "transit": not row.partial}
        names = [
            f"{x}{j + 1}" for j in range(len(steps) // 2) for x in "pq"[: 1 + row.partial]
        ] + shape
    elif row.p == "1 1":
        names = ["p1", *shape, "p2", "k2", "alpha2", "beta2"]
    names += [
        f"psi{end}"
        for end, name in zip(("", "2"), likelihoods, strict=False)
        if LIKELIHOODS[name].psi
    ]
    fixed = dict(zip(["m", "n0", *names], map(float, row.par.split()), strict=True))
    return fl.depletion(season(row.data), likelihood=likelihoods, fixed=fixed, **options)


@pytest.mark.parametrize("case", FIXED.index[~FIXED.peer_bug.str.contains("exit|gamma")])
@pytest.mark.peer("CatDyn", "Depletion")
def test_objective_and_series_at_fixed_vectors(case, agree):
    fit, row = at_fixed_vector(case), FIXED.loc[case]
    expected = float(row.peer_bug.split()[-1]) if row.peer_bug else row.objective
    agree("Objective at fixed vectors, its bugs apart", fit.objective, expected, 1e-8, "")
    peer = (
        reference("depletion/catdyn_fixed_series").query("case == @case").dropna(axis=1, how="all")
    )
    columns = {"pred_catch": "predicted", "pred_catch2": "predicted2"}
    if "exit" not in case:
        columns |= {"N": "n", "biomass_t": "biomass", "F_obs": "f", "F_pred": "f_predicted"}
    for theirs in peer.columns.intersection(columns):
        if theirs.startswith("F"):
            agree("F by step", fit.series[columns[theirs]], peer[theirs], 1e-4, "")
        else:
            agree("Catch and abundance by step", fit.series[columns[theirs]], peer[theirs], 1e-9)


def test_the_peers_gamma_and_second_exit_are_mended():
    from scipy import stats

    series = (fit := at_fixed_vector("maya_2P_gamma")).series
    expected = -stats.gamma.logpdf(series.observed, 20, scale=series.predicted / 20).sum()
    assert fit.objective == pytest.approx(expected)
    small, large = (at_fixed_vector(f"exit_two_Q2_{size}").series.n for size in (1000, 3000))
    assert (small - large)[[40, 41, 42]].tolist() == pytest.approx([0, 2000, 2000 * np.exp(-0.03)])


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
@pytest.mark.parametrize("limits", [{}, {"k": (1e-9, 1), "p1": (1, 1e9)}])
def test_gradient(likelihood, limits):
    data = check_season(season("synth_two_fleets"))
    model = Model(data, (likelihood, "apnormal"), 1, 1, limits=limits, m_prior=(0.04, 0.01))
    psi = (
        [{"normal": 9000, "gumbel": 300}.get(likelihood, 0.3)]
        if LIKELIHOODS[likelihood].psi
        else []
    )
    # The second stock is small enough to meet the guard and to run out.
    theta = np.log(
        [[0.03, n0, 9000, 3000, 2e-4, 1.1, 0.9, 3e-3, 0.9, 0.8, *psi] for n0 in (4e4, 9e3)]
    )
    x, timing = model.x(theta), timings(np.array([[8.0]]), np.array([[15.0]]))
    assert model.overdraft(theta, model.log_abundance(theta, timing)[0]).any(axis=1).tolist() == [
        False,
        True,
    ]
    expected = numerical_gradient(lambda p: model.objective(p, timing)[0], x)
    assert model.objective(x, timing)[1] == pytest.approx(expected, rel=1e-5, abs=1e-3)


def test_hoenig_and_catch_spike():
    for row in reference("depletion/catdyn_hoenig").itertuples():
        assert fl.hoenig(row.max_age, row.step) == pytest.approx((row.M, row.SE), abs=1e-8)
    printed, data = reference("depletion/manual_fig07_maya2000"), check_season(MAYA)
    assert data.numbers[0] == pytest.approx(printed.catch_thou.to_numpy(), rel=1e-6)
    assert data.catch_spike()[0] == pytest.approx(printed.catch_spike.to_numpy(), abs=1e-6)


@pytest.mark.parametrize(
    "row", list(reference("depletion/numpy_maya2000_optima").fillna("").itertuples())
)
def test_converged_aic(row):
    pulses = [int(week) for week in row.pulse_weeks.split()]
    fit = fl.depletion(MAYA, pulses, row.likelihood, early_pulses=True)
    assert fit.aic < row.AIC + 0.01
    assert row.likelihood == "apnormal" or fit.aic > row.AIC - 0.01
    full = fl.depletion(
        MAYA, pulses, row.likelihood.replace("apl", "log").removeprefix("ap"), early_pulses=True
    )
    assert full.aic < row.AIC_full_likelihood + 0.01


@pytest.mark.peer("CatDyn", "Depletion")
def test_an_informative_season_matches_catdyns_objective_minimised(agree):
    peer, fit = (
        reference("depletion/catdyn_objective_minimised").iloc[0],
        fl.depletion(season("synth_informative"), [32]),
    )
    estimates = fit.summary().estimate[:6]
    agree("Minimum of its objective", fit.objective, peer.objective, 1e-4, "")
    agree("Estimates there", estimates, peer.estimates.split(), 0.01)
    # From a 40-digit Hessian of the step-by-step recursion. The peer's CVs are up to 10% lower: on
    # this ridge they move by 5% with its leftover gradient of 0.004, and more with its step size.
    exact = [3.222, 0.2356, 0.2285, 0.5981, 0.01835, 0.05061]
    assert list(fit.standard_errors[:6] / estimates) == pytest.approx(exact, rel=0.005)
    assert fit.warnings == ()
    assert fit.status.over_limit
    for end in fit.summary().loc["n0", ["lower", "upper"]]:
        held = fl.depletion(fit.season, [32], fixed={"n0": end})
        assert 2 * (held.objective - fit.objective) == pytest.approx(3.84, abs=0.05)


def test_a_fit_at_the_edge_of_the_guard_converges():
    fit = fl.depletion(fl.example("yucatan/maya_2000"), [32], "apnormal")
    assert (fit.diagnostics["converged"], fit.diagnostics["guarded"]) == (True, True)


def test_an_open_interval_withholds_the_status():
    fit = fl.depletion(MAYA, [32, 43], early_pulses=True)
    # Figure 7 of the manual has 408.66531 thousand caught in the first week.
    assert list(fit.summary().loc["n0", ["lower", "upper"]]) == pytest.approx([408.66531, np.inf])
    assert "any N0 from 573 to 11" in fit.warnings[0]
    assert "abundance is not identified" in fit.warnings[0]
    assert fit.status is None
    assert "exploitation" not in fit.series
    peer = reference("depletion/numpy_maya2000_profile")[1:]
    ours = np.interp(np.log(peer.N0), np.log(fit.profile.index), fit.profile + fit.aic)
    assert ours == pytest.approx(peer.AIC_M_free.to_numpy(), abs=0.15)
    known = fl.depletion(MAYA, [32, 43], early_pulses=True, fixed={"m": fl.hoenig(2)[0], "beta": 1})
    assert 10_000 < known.summary().lower["n0"] < 20_000
    assert "conditional" in known.warnings[-1]


def test_the_exploitation_rate_has_an_interval_that_covers_the_truth():
    fit = fl.depletion(fl.example("yucatan/synthetic_season"), [42])
    truth = pd.read_csv(ROOT / "data/yucatan/synthetic_season_truth.csv")["exploitation"].mean()
    rate, lower, upper = fit.shown().loc["exploitation"]
    assert 0.4 < lower < truth < upper < 0.8
    assert fit.headline()[0] == "There was overfishing."
    assert f"{rate:.2f} (95% interval {lower:.2f} to {upper:.2f})" in fit.headline()[1]
    for ends, words in {(0.3, 0.7): "is likely", (np.nan, np.nan): "cannot settle"}.items():
        assert words in " ".join(replace(fit, exploitation_interval=ends).headline())


def test_the_search_on_the_real_season():
    fit = fl.depletion(MAYA, "search")
    peer = reference("depletion/numpy_maya2000_timing_search").query("likelihood == 'aplnormal'")
    assert fit.pulses == ()
    assert (fit.search.aic[1:].to_numpy() < peer.AIC.to_numpy() + 0.01).all()


def simulated(steps=30, m=0.04, changes=((9, 8000), (20, 6000)), noise=0.02, seed=1):
    rng, N, caught, rows = np.random.default_rng(seed), 20_000.0, 0.0, []
    for step, E in enumerate(rng.uniform(100, 400, steps) * 30 / steps, 1):
        N = N * np.exp(-m) - caught * np.exp(-m / 2) + dict(changes).get(step, 0)
        caught = 4e-4 * E * N * np.exp(-m / 2) * rng.lognormal(0, noise)
        rows.append((step, E, 500 * caught, 500))
    return pd.DataFrame(rows, columns=["step", "effort", "catch", "mean_weight"])


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_every_likelihood_recovers_a_simulated_season(likelihood):
    fit = fl.depletion(simulated(), [9, 20], likelihood, fixed={"m": 0.04})
    assert [fit["n0"], fit["p1"], fit["p2"]] == pytest.approx([20_000, 8000, 6000], rel=0.07)
    assert fit.diagnostics["converged"]


@pytest.mark.parametrize(("step", "steps", "m"), [("day", 90, 0.006), ("month", 12, 0.18)])
def test_other_steps(step, steps, m):
    fit = fl.depletion(simulated(steps, m, [(6, 8000)]), [6], step=step, m_prior=fl.hoenig(2, step))
    assert fit["n0"] == pytest.approx(20_000, rel=0.15)


def test_entries_and_an_exit_are_found():
    assert fl.depletion(simulated(), "search", max_pulses=3).pulses == (9, 20)
    leaving = simulated(changes=[(6, 9000), (14, -3000)])
    assert fl.depletion(leaving, [6], exits=[14], fixed={"m": 0.04})["q1"] == pytest.approx(
        3000, rel=0.15
    )


def test_two_fleets_as_two_tables_or_one():
    both = season("synth_two_fleets")
    pair = [both.iloc[:, :4], both.iloc[:, [0, 4, 5, 6]].set_axis(both.columns[:4], axis=1)]
    known = {"fixed": {"m": 0.03, "beta": 1}}
    fit = fl.depletion(both, [27, 36], **known)
    assert fl.depletion(pair, [27, 36], **known).aic == pytest.approx(fit.aic)
    assert fit.summary().lower["n0"] < 40_000 < fit.summary().upper["n0"]


@pytest.mark.parametrize("likelihood", LIKELIHOODS)
def test_closed_weeks_and_zero_catches(likelihood):
    data = season("synth_zeros")
    fit = fl.depletion(data, [30], likelihood, profile=False)
    assert np.isfinite(fit.aic)
    assert (fit.series.predicted.to_numpy()[data.effort == 0] == 0).all()


def test_bounds_hold_and_units_change_nothing():
    data = simulated()
    bounded = fl.depletion(data, [9, 20], bounds={"p1": (100, 5000), "k": (1e-5, 1e-2)})
    assert bounded["p1"] == pytest.approx(5000)
    assert "p1" in bounded.diagnostics["at_bounds"]
    plain, scaled = (
        fl.depletion(d, [9, 20])
        for d in (data, data.assign(catch=1000 * data.catch, effort=24 * data.effort))
    )
    assert list(scaled.summary().loc["n0"]) == pytest.approx(
        list(1000 * plain.summary().loc["n0"]), rel=0.01
    )


def test_variants_compare_aic_only_within_a_likelihood():
    table = fl.depletion_variants(
        simulated(), [[], [9, 20]], longevity=2, m_prior=fl.hoenig(2)
    ).summary()
    right = table.xs("9 20", level="pulses")
    assert (right.delta_aic == 0).all()
    assert right[["numerical", "statistical", "biological"]].all(axis=None)
    assert (table.xs("–", level="pulses").delta_aic > 10).all()


def test_missing_errors_are_imputed_and_unidentified_seasons_kept_out():
    seasons = {2001 + i: simulated(seed=i) for i in range(5)} | {2000: MAYA}
    pulses = dict.fromkeys(seasons, (9, 20)) | {2000: [32]}
    many = fl.depletion_seasons(seasons, pulses, bounds={"m": (0.02, 0.1)}, seed=1)
    table = many.summary()
    assert table.biomass_imputed[2000]
    assert table.biomass_se[2000] in set(table.biomass_se[~table.biomass_imputed])
    assert many.series().biomass.isna().tolist() == [True] + [False] * 5
    assert "not identified" in many.warnings[0]


@pytest.mark.parametrize(
    ("data", "options", "message"),
    [
        (
            MAYA.assign(effort=MAYA.effort.mask(MAYA.step == 35, 0)),
            {},
            "step 35: there is catch without effort",
        ),
        (MAYA.assign(mean_weight=MAYA.mean_weight[:1]), {}, "mean weight is missing"),
        (MAYA.assign(catch=-1), {}, "catch is negative"),
        (MAYA.drop(4), {}, "missing step before 36"),
        (MAYA, {"pulses": [60]}, "step 60, outside the season"),
        (MAYA, {"pulses": [33, 33]}, "twice"),
        (MAYA[:6], {"pulses": [32, 34]}, "more parameters than the data"),
        (MAYA, {"pulses": [40], "exits": [35]}, "later than it"),
        (MAYA, {"likelihood": "cauchy"}, "choose one of: apnormal"),
        (MAYA, {"fixed": {"gamma": 1}}, "choose one of: m, n0"),
    ],
)
def test_bad_input_names_its_cause(data, options, message):
    with pytest.raises(fl.InputError, match=message):
        fl.depletion(data, **options)


def test_variants_fitted_in_one_batch_equal_those_fitted_alone():
    data = season("synth_informative")
    options = {"m_prior": (0.03, 0.01), "bounds": {"beta": (0.5, 1.5)}}
    likelihoods = ["lognormal", "apnormal", "roblognormal", "gamma"]
    together = fl.depletion_variants(data, [[], [30, 38], [30]], likelihoods, **options)
    assert len(together.fits) == 12
    for (likelihood, _), fit in together.fits.items():
        alone = fl.depletion(data, fit.pulses, likelihood, profile=False, **options)
        assert fit.aic == pytest.approx(alone.aic, abs=1e-6)
        pd.testing.assert_frame_equal(fit.summary(), alone.summary(), rtol=1e-3)


def test_variants_name_an_unknown_option():
    with pytest.raises(fl.InputError, match=r"'m_priors'; choose one of: .*m_prior"):
        fl.depletion_variants(fl.example("yucatan/maya_2000"), [[]], m_priors=(0.1, 0.1))


def test_the_whole_stock_is_never_below_n0():
    table = fl.depletion(season("synth_informative"), [32]).summary()
    assert (table.loc["n_total"] >= table.loc["n0"]).all()


def test_a_search_warns_of_entries_that_barely_pass():
    clear = fl.depletion(season("synth_informative"), "search", max_pulses=1)
    assert clear.pulses == (32,)
    assert not any("Clear ones" in warning for warning in clear.warnings)
    gain = 8 + clear.search["score"][0] - clear.search["score"][1]
    barely = fl.depletion(clear.season, "search", max_pulses=1, pulse_penalty=gain - 1)
    assert any("search: 1. Clear ones: 0." in warning for warning in barely.warnings)


@pytest.mark.parametrize("transit", [False, True])
def test_the_last_abundance_and_its_gradient(transit):
    data = check_season(season("synth_informative"))
    model = Model(data, ("aplnormal",), 2, 0 if transit else 2, limits={"p2": (1, 1e6)})
    timing = timings(np.array([[5.0, 12]]), np.array([[20.0, 30]]), transit)
    x = np.array([[-3.0, 10, -1, 8, *[-2, -3][: model.exits], 0, 0, 0]])
    N, gradient = model.last_abundance(x, timing)

    def last(points):
        return model.abundance(model.theta(points), timing)[0][:, -1]

    assert last(x) == pytest.approx(N)
    assert gradient == pytest.approx(numerical_gradient(last, x)[:, : gradient.shape[1]], abs=1e-4)
