"""OCOM against IFOP's script (2013) and datalimited2 (2018); and the smaller length methods."""

import numpy as np
import pandas as pd
import pytest
from scipy import stats
from support import reference

import fishlab as fl
from fishlab import mse
from fishlab.assess.surplus.ocom import search
from fishlab.assess.surplus.ocom.search import Bounds
from fishlab.kernels.catch_only import saturation_quantiles
from fishlab.studies.reineta import RULES, unit_step_cohort

SETTINGS = reference("reineta/ocom_settings").set_index("case")
LANDINGS = fl.example("reineta/landings")
R = (0.45, 0.92)


def peer(name, case):
    return reference(f"reineta/{name}").query("case == @case")


def series(case):
    return peer("ocom_inputs", case).rename(columns={"t": "year"})


@pytest.mark.parametrize("case", SETTINGS.index)
@pytest.mark.peer("IFOP's script", "OCOM 2013")
def test_2013_against_the_peer(case, agree):
    row, extra = SETTINGS.loc[case], 3 * (case == "reineta_plus_20y")
    fit = fl.ocom(
        series(case),
        (row.r_low, row.r_high),
        row.d_max,
        k_points=row.n_k,
        draws=10_000,
        paths="ifop",
        seed=1,
    )
    cells = peer("ocom2013_cells", case)
    assert len(fit.draws) == len(cells) + extra
    for cell in cells.itertuples():
        ours = fit.draws[np.isclose(fit.draws.k, cell.k) & np.isclose(fit.draws.depletion, cell.d)]
        agree("r in each accepted cell", ours.r.item(), cell.r, 2e-4, "")
    names = ["k", "r", "msy"]
    percentiles = fit.percentiles[names], peer("ocom2013_summary", case)[names]
    if extra:
        agree("Percentiles, where we accept three more cells", *percentiles, 5e-3)
    else:
        agree("Percentiles of k, r and MSY", *percentiles, 5e-4)
    agree("Biomass by year", fit.trajectory.b, peer("ocom2013_biomass", case).q50, 0.03)
    agree("Advice", fit.advice(RULES), peer("ocom2013_advice", case).filter(like="risk"), 0.03)


@pytest.mark.parametrize("case", SETTINGS.dropna().index)
@pytest.mark.peer("datalimited2", "OCOM 2018")
def test_2018_against_the_peer(case, agree):
    catch, grid = series(case).catch.to_numpy(float)[None], peer("ocom2018_k_given_r_s", case)
    k = search.capacity(catch, grid.r.to_numpy(), grid.s.to_numpy())[0]
    agree("k for a given r and depletion", k, grid.k.where(grid.kept), 1e-5)

    fit = fl.ocom(series(case), m=SETTINGS.m[case], saturation=SETTINGS.s_centre[case], seed=1)
    summary = peer("ocom2018_summary", case).set_index("param").filter(like="q0")
    names = ["r", "k", "msy"]
    ours = fit.draws[names].quantile([0.025, 0.25, 0.5, 0.75, 0.975]).to_numpy()
    theirs = summary.loc[names].to_numpy().T
    agree("Medians", ours[2], theirs[2], 0.04)
    agree("Quartiles", ours[[1, 3]], theirs[[1, 3]], 0.06)
    agree("Interval ends", ours[[0, 4]], theirs[[0, 4]], 0.15)
    expected = peer("ocom2018_series", case)[["b", "bbmsy", "ffmsy"]]
    agree("Biomass and status by year", fit.trajectory[["b", "b_bmsy", "f_fmsy"]], expected, 0.08)


def test_2018_on_the_peers_own_draws():
    draws = reference("reineta/ocom2018_draws_reineta")
    k = search.capacity(
        LANDINGS.catch.to_numpy(float)[None], draws.r.to_numpy(), draws.s.to_numpy()
    )[0]
    assert np.isclose(k, draws.k, rtol=1e-4, equal_nan=True).mean() >= 0.99


def test_saturation_priors():
    for centre, *expected in reference("reineta/ocom2018_saturation_prior").to_numpy():
        found = saturation_quantiles(centre, np.array([0.025, 0.25, 0.5, 0.75, 0.975]))
        assert found == pytest.approx(expected, abs=1e-4)
    for prior in ((0.6, 0.7), stats.uniform(0.6, 0.1)):
        assert fl.ocom(LANDINGS, R, saturation=prior, seed=1)["depletion"] == pytest.approx(
            0.65, abs=0.005
        )


def random_catches(count):
    catch = np.random.default_rng(3).lognormal(0, 0.25, (count, 35)).cumprod(axis=1)
    catch[0], catch[1, :4], catch[2] = 1, 0, 0
    return catch


@pytest.mark.parametrize("r", [(0.05, 0.3), (0.6, 1.5), (2.2, 3)])
@pytest.mark.parametrize("depletion", [(0.05, 0.3), (0.2, 0.7), (0.49, 0.99)])
def test_skipping_large_k_and_sharing_paths_change_nothing(r, depletion, monkeypatch):
    catch, bounds = random_catches(12), Bounds(r, depletion, 80)
    quick = search.cells(catch, bounds)
    monkeypatch.setattr(search, "depletable", lambda bounds: bounds.k_points)
    monkeypatch.setattr(search, "runs", lambda at, r: (np.arange(len(r)),) * 2)
    np.testing.assert_array_equal(quick, search.cells(catch, bounds))


def test_rules_with_the_same_catches_get_their_own_fit():
    catch = random_catches(6)[[[3, 4, 0], [3, 5, 0]]]
    estimator, rng = mse.OcomEstimator((0.2, 0.6)), np.random.default_rng(1)
    [(_, paths)] = estimator.paths(catch, rng)
    plain = search.cells(catch.reshape(6, -1), Bounds((0.2, 0.6), (0.15, 0.6)))
    np.testing.assert_array_equal([paths.k, paths.r], plain[:2])


def test_a_batch_equals_single_fits_and_units_do_not_matter():
    batch = {
        "t": LANDINGS,
        "kg": LANDINGS.assign(catch=1000 * LANDINGS.catch),
        "short": LANDINGS[:-3],
    }
    fits = fl.ocom(batch, R, seed=1)
    for name, table in batch.items():
        pd.testing.assert_frame_equal(fits[name].summary(), fl.ocom(table, R, seed=1).summary())
    assert fits["kg"]["r"] == pytest.approx(fits["t"]["r"], rel=1e-6)
    assert fits["kg"]["msy"] == pytest.approx(1000 * fits["t"]["msy"], rel=1e-6)


@pytest.mark.parametrize("options", [{"r": R}, {"m": 0.3, "saturation": 0.45}])
def test_years_of_zero_catch(options):
    closed = LANDINGS.assign(catch=LANDINGS.catch.mask(LANDINGS.year.isin([1994, 2003, 2017]), 0))
    fit = fl.ocom(closed, seed=1, **options)
    assert np.isfinite(fit.summary().to_numpy()).all()
    assert fit["f_fmsy"] == 0
    assert "follows the assumed bounds" in fit.warnings[0]


def test_status_and_advice_follow_each_accepted_pair():
    fit = fl.ocom(LANDINGS, R)
    k, r = fit.draws.k.to_numpy(), fit.draws.r.to_numpy()
    B = [k]
    for catch in LANDINGS.catch:
        B.append(B[-1] + r * B[-1] * (1 - B[-1] / k) - catch)
    assert fit["b_bmsy"] == pytest.approx(np.median(2 * B[-2] / k))
    assert fit["f_fmsy"] == pytest.approx(np.median(LANDINGS.catch.iloc[-1] / B[-2] / (r / 2)))
    following = np.maximum(B[-1], 0)
    quotas = np.minimum(2 * following / k / 0.9, 1) * r / 2 * following
    assert fit.advice(RULES).loc["E", 0.3] == pytest.approx(np.quantile(quotas, 0.3))
    assert fit.projection([0])["median"].iloc[0] == pytest.approx(np.median(2 * following / k))
    stock = mse.BiomassModel(
        1,
        1e6,
        1e6,
        catch=LANDINGS.catch.iloc[-1],
        past_biomass=[1e6] * 23,
        past_catch=LANDINGS.catch[:-1],
    )
    run = mse.simulate(stock, RULES, estimator=mse.OcomEstimator(R), years=1, replicates=1)
    assert run["advice"][0, 0, -1] == pytest.approx(fit.advice(RULES).loc["A", 0.5])


@pytest.mark.parametrize("truth", [0.2, 0.35, 0.55])
def test_a_long_history_of_heavy_fishing_ends_where_it_is_assumed_to(truth):
    B, catches = 1000.0, []
    for F in np.interp(
        np.arange(60), [0, 15, 25, 59], [0.01, 0.3, 0.5 * (1 - truth), 0.5 * (1 - truth)]
    ):
        catches.append(F * B)
        B += 0.5 * B * (1 - B / 1000) - F * B
    series = pd.DataFrame({"year": np.arange(1950, 2010), "catch": catches})
    informed = fl.ocom(series, (0.2, 0.8), truth + 0.051, min_depletion=truth - 0.05)
    assert informed["b_bmsy"] == pytest.approx(2 * B / 1000, abs=0.11)
    lower, upper = fl.ocom(series, (0.2, 0.8)).summary().loc["b_bmsy", ["lower", "upper"]]
    assert 0.29 < lower <= upper < 1.22


def test_phase_and_projection():
    fit = fl.ocom(LANDINGS, R, paths="ifop", seed=1)
    assert fit.phase == "Overexploited, with overfishing"
    ahead = fit.projection([0, 30_000], years=2)["median"]
    assert ahead[0, 2018] == ahead[30_000, 2018]
    assert ahead[0, 2019] - ahead[30_000, 2019] == pytest.approx(30_000 / fit["bmsy"])


@pytest.mark.parametrize(
    ("table", "options", "message"),
    [
        (
            LANDINGS.assign(catch=1000.0 * (LANDINGS.year < 1997)),
            {"r": R},
            "Raise max_depletion",
        ),
        (
            LANDINGS,
            {"r": (0.01, 0.02), "min_depletion": 0.95, "max_depletion": 0.99},
            "Lower min_depletion",
        ),
        (LANDINGS, {"r": R, "max_depletion": 0.1}, "Raise the first"),
        (LANDINGS, {"r": (0.9, 0.4)}, "contradicts itself"),
        (LANDINGS, {}, "Give r="),
        (LANDINGS, {"r": R, "saturation": 0.4, "paths": "ifop"}, "belong to the 2013"),
        (LANDINGS[:3], {"r": R}, "Too few years"),
    ],
)
def test_bad_input_names_its_cause(table, options, message):
    with pytest.raises(fl.InputError, match=message):
        fl.ocom(table, **options)


def test_length_cohort_analysis():
    example = reference("reineta/length_cohort_example")
    lengths = example[["catch_numbers"]].set_axis(example.length_low + 0.5)
    fit = fl.length_cohort(lengths, 58.8, 0.19, 0.32, example.f_true.iloc[-1])
    assert list(fit.classes.f) == pytest.approx(list(example.f_true), rel=1e-6)
    assert fit["mode"] == pytest.approx(43.3, abs=0.05)
    printed = unit_step_cohort(lengths, 0.32, 0.1)
    assert list(printed.classes.f) == pytest.approx(
        list(example.f_unit_step_terminal_0_1), rel=1e-6
    )
    flat_topped = fl.length_cohort(fl.example("sole/lengths").loc[:47], 48.9, 0.22, 0.31, 0.4)
    assert len(fit.warnings) == 1
    assert "no dome" in flat_topped.warnings[1]
    with pytest.raises(fl.InputError, match="at or above Linf"):
        fl.length_cohort(lengths, 50, 0.19, 0.32, 0.1)


def test_raised_lengths_weigh_as_much_as_the_landings():
    rows = [("a", 1, 30, 1, 3), ("a", 2, 10, 2, 5), ("b", 3, 7, 2, 1)]
    samples = pd.DataFrame(rows, columns=["fleet", "vessel", "catch", "length", "count"])
    landings = pd.DataFrame({"fleet": ["a", "b"], "landings": [80, 16]})
    raised = fl.raise_lengths(samples, landings, (1, 3), by=["fleet"])
    assert raised.to_dict("list") == {"a": [60, 2.5], "b": [0, 2]}
    with pytest.raises(fl.InputError, match="not both: b"):
        fl.raise_lengths(samples[:2], landings, (1, 3), by=["fleet"])


def test_steepness():
    assert [fl.steepness(lm, 1) for lm in (0.61, 0.543)] == pytest.approx([0.689, 0.734], abs=5e-4)
