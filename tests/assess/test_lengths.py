"""LBI and LBSPR against the ICES application and the LBSPR package."""

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import reference

import fishlab as fl
from fishlab.assess.length.lbspr.fit import smooth
from fishlab.assess.length.lbspr.search import Fitter
from fishlab.assess.length.lbspr.stock import Biology
from fishlab.kernels.curves import logistic

R0 = 10_000
CASES = reference("lengths/cases").set_index("case")
SOLE = {"linf": 48.9, "mk": 1.41, "l50": 26, "l95": 27.5}
LENGTHS = fl.example("sole/lengths")


def composition(case):
    return reference(f"lengths/lf_{case}").set_index("length")


def biology(row):
    names = {"cv_linf": row.CVLinf, "fecundity_exponent": row.FecB, "m_exponent": row.Mpow}
    return {"linf": row.Linf, "mk": row.MK, "l50": row.L50, "l95": row.L95} | names


def lbi(lengths, linf=48.9):
    return fl.lbi(lengths, linf=linf, lmat=26, mk=1.41)


def lbspr(lengths, linf=48.9):
    return fl.lbspr(lengths, **SOLE | {"linf": linf})


@pytest.mark.parametrize(("key", "peer"), list(reference("lengths/lbi").groupby(["case", "width"])))
@pytest.mark.peer("ICES tools", "LBI")
def test_lbi_matches_the_peer(key, peer, agree):
    row, lengths = CASES.loc[key[0]], fl.rebin(composition(key[0]), key[1])
    ours = fl.lbi(lengths, row.Linf, row.L50, row.MK, weight=(row.wa, row.wb)).summary()
    for name in peer.columns[4:].drop(["Lmat", "Linf"]):
        if name.startswith("Lmax5"):
            scale = row.Linf if name == "Lmax5" else 1
            agree("Lmax5", ours[name.lower()] / scale, peer[name] / scale, 2e-5, "Linf")
        else:
            agree("Indicators", ours[name.lower()], peer[name], 1e-8)


def test_lights_use_rounded_ratios_and_the_users_levels():
    result = lbi(LENGTHS)
    value = round(result.summary().pmega[2012], 2)
    strict, lenient = (
        fl.lbi(LENGTHS, 48.9, 26, 1.41, references={"pmega": level})
        for level in (value, value - 0.005)
    )
    assert (strict.lights().pmega[2012], lenient.lights().pmega[2012]) == (False, True)
    assert f"✗ {value:.2f}" in repr(strict.traffic_lights())
    assert "&lt;b&gt;" in lbi(LENGTHS.rename(columns={2012: "<b>"}))._repr_html_()


def test_mean_weights_are_taken_from_their_own_year():
    weights = LENGTHS * 0 + 1.0
    weights.loc[36.5, 2013] = 1000
    found = fl.lbi(LENGTHS, 48.9, 26, weight=weights).summary().lmaxy
    assert (found[2012], found[2013]) == (LENGTHS[2012].idxmax(), 36.5)


@pytest.mark.parametrize("case", CASES.index)
@pytest.mark.peer("LBSPR", "Fit")
def test_lbspr_matches_the_peer(case, agree):
    fit = fl.lbspr(composition(case), **biology(CASES.loc[case]), at_midpoints=False)
    ours, linf = fit.summary(), CASES.Linf[case]
    peer = reference("lengths/lbspr_fit").query("case == @case").set_index(ours.index)
    assert fit.diagnostics["converged"]
    agree("SPR", ours.spr, peer.opt_SPR, 2e-4, "")
    agree("F/M", ours.fm, peer.opt_FM, 1e-3, "")
    gear = ours[["sl50", "sl95"]] / linf, peer[["opt_SL50", "opt_SL95"]] / linf
    agree("SL50 and SL95", *gear, 2e-4, "Linf")
    for name in ("SPR", "FM", "SL50", "SL95"):
        agree("Standard errors", ours[f"{name.lower()}_se"], peer[f"full_se_{name}"], 0.02)
        limit = 0.02 + 2e-4 * linf * name.startswith("SL")
        assert list(fit.smoothed()[name.lower()]) == pytest.approx(
            list(peer[f"smooth_{name}"]), abs=limit
        )
    agree("Objective", ours.nll, peer.opt_NLL, 1e-4)
    shares = reference("lengths/lbspr_fit_pred").query("case == @case").p
    agree("Fitted shares", (fit.predicted() / ours.n).T, shares, 1e-4, "")


def simulation(row):
    level = {"spr": row.SPR_in} if np.isnan(row.FM_in) else {"fm": row.FM_in}
    gear = {"sl50": row.SL50, "sl95": row.SL95, "classes": (row.BinMin, row.BinMax, row.BinWidth)}
    return fl.lbspr_simulation(
        **biology(row), **gear, **level, steepness=row.Steepness, r0=R0, at_midpoints=False
    )


@pytest.mark.parametrize(
    "row", list(reference("lengths/lbspr_sim").itertuples()), ids=lambda r: r.id
)
@pytest.mark.peer("LBSPR", "Simulation")
def test_simulation_matches_the_peer(row, agree):
    ours = simulation(row)
    # In case 8 the package searches for the F/M of a target SPR, and stops early.
    limit, kind = (1e-3, " at a target SPR") if row.id == 8 else (1e-8, "")
    found = [ours["spr"], ours["recruits"], ours["ssb"] * R0]
    agree(f"SPR, recruits and spawners{kind}", found, [row.SPR, row.RelRec, row.SSB], limit)
    ypr = yield_as_the_package_has_it(ours, row)
    agree(
        f"Yield, given its slips{kind}", [ypr, ypr * ours["recruits"]], [row.YPR, row.Yield], limit
    )
    assert ours["yield"] == pytest.approx(ours["ypr"] * ours["recruits"])
    assert ours["fm"] == pytest.approx(row.FM, abs=0.01)
    shares = reference("lengths/lbspr_sim_comp").query("id == @row.id").p
    agree(f"Composition{kind}", ours.composition.fished, shares, limit, "")
    if row.id == 2:
        curves = reference("lengths/lbspr_curves")
        found = ours.curves[["spr", "recruits", "ssb"]]
        agree("Curves by F/M", found, curves[["SPR", "Rec", "SSB"]], 1e-8, "")
        levels = [row._replace(FM_in=fm) for fm in curves.FM]
        ypr = np.array([yield_as_the_package_has_it(simulation(at), at) for at in levels])
        yields = np.column_stack([ypr, ypr * ours.curves.recruits])
        theirs = curves[["YPR", "Yield"]]
        agree("Yield curves, given its slips", yields / yields.max(axis=0), theirs, 1e-8, "")


def yield_as_the_package_has_it(ours, row):
    """It counts selectivity and R0 twice, and takes F/M for F/K."""
    whole = simulation(row._replace(BinMin=row.BinMin % row.BinWidth)).composition
    catch = whole.fished * whole.index**3
    selected = logistic(catch.index.to_numpy(), row.SL50, row.SL95)
    return ours["ypr"] * R0 / row.MK * np.average(selected, weights=catch)


def test_corrected_yield_counts_each_recruit_once():
    # With everything selected and weight 1, the yield per recruit is the share that F kills.
    settings = {"sl50": 0.01, "sl95": 0.02, "weight": (1, 1e-12)}
    assert fl.lbspr_simulation(**SOLE, fm=3, **settings)["ypr"] == pytest.approx(0.75)


@pytest.mark.peer("LBSPR", "Fit")
def test_smoother_matches_the_peer(agree):
    peer = reference("lengths/lbspr_smoother")
    agree("Smoother", smooth(peer.x.to_numpy()), peer.smooth, 1e-8, "")


@pytest.mark.parametrize("at_midpoints", [True, False])
@pytest.mark.parametrize(("mk", "width", "fish"), [(0.3, 4, 30), (1, 0.5, 300), (3, 2, 10_000)])
def test_single_precision_finds_the_same_fits(mk, width, fish, at_midpoints):
    rng = np.random.default_rng(2)
    model = Fitter(Biology(100, mk, 55, 62), np.arange(0.0, 126, width), at_midpoints=at_midpoints)
    sl50, fm = rng.uniform(10, 80, 100), rng.uniform(-0.5, 5, 100).clip(0)
    shares = model.stock.composition(np.column_stack([sl50, sl50 + rng.uniform(1, 35, 100), fm]))
    shares *= rng.lognormal(0, 0.2, shares.shape)
    counts = rng.multinomial(fish, shares / shares.sum(axis=1, keepdims=True)).astype(float)
    plain = model.stock.spr(model.natural_scale(model.fit(counts).x))
    assert model.estimate(counts)["spr"] == pytest.approx(plain, abs=1e-4)


def test_lbspr_shortcuts_equal_the_plain_sums():
    model = Fitter(Biology(100, 0.8, 55, 62, m_exponent=0.2), np.arange(0.0, 126, 3))
    x = np.log(np.random.default_rng(2).uniform([0.1, 0.02, 1], [0.8, 0.4, 6], (4, 3)))
    x = x.repeat([9, 1, 6, 4], axis=0)
    shared, plain = model._predict_runs(x, np.float64), model._predict(x, np.float64)
    assert np.vstack(shared[1]) == pytest.approx(np.vstack(plain[1]), abs=1e-12)
    assert shared[0] == pytest.approx(plain[0], abs=1e-12)

    Z = np.full((len(model.survival.decay), 2), [0.5, 4])
    first, second = model.survival.survivors(Z).sum(axis=1)[:2]
    assert model.survival.first_deaths(Z[0]) == pytest.approx(first - second, rel=1e-12)


@given(st.floats(0.35, 0.65), st.floats(0.05, 0.2), st.floats(0.3, 4), st.floats(0.8, 2.5))
def test_a_simulated_composition_is_recovered(sl50, width, fm, mk):
    life = {"linf": 100, "mk": mk, "l50": 55, "l95": 62}
    gear = {"sl50": 100 * sl50, "sl95": 100 * (sl50 + width), "classes": (0, 124, 2)}
    truth = fl.lbspr_simulation(**life, **gear, fm=fm)
    found = fl.lbspr(truth.composition[["fished"]], **life, intervals=False).summary().iloc[0]
    assert found.spr == pytest.approx(truth["spr"], abs=0.02)


def test_millimetres_and_centimetres_agree():
    in_mm = fl.lbspr(LENGTHS.set_axis(10 * LENGTHS.index), linf=489, mk=1.41, l50=260, l95=275)
    assert list(in_mm.summary().spr) == pytest.approx(list(lbspr(LENGTHS).summary().spr), abs=1e-6)
    ratios = fl.lbi(LENGTHS.set_axis(10 * LENGTHS.index), 489, 260, 1.41).summary().filter(like="_")
    pd.testing.assert_frame_equal(ratios, lbi(LENGTHS).summary().filter(like="_"))


@pytest.mark.parametrize(("method", "column"), [(lbi, "lmean"), (lbspr, "spr")])
def test_one_sample_skipped_years_and_an_empty_year(method, column):
    whole = method(LENGTHS).summary()[column]
    assert method(LENGTHS[[2015]]).summary()[column][2015] == pytest.approx(whole[2015])
    patchy = LENGTHS[[2012, 2017, 2023]].astype(float)
    patchy[2017] = np.nan
    result = method(patchy)
    expected = [whole[2012], np.nan, whole[2023]]
    assert list(result.summary()[column]) == pytest.approx(expected, nan_ok=True)
    assert "Sample 2017 is empty" in result._repr_html_()
    assert ("F/M, lower" in repr(result)) == (method is lbspr)


def test_short_classes_warn_and_padding_mends_them():
    short = composition("sole_eq")
    assert "pad=True" in lbspr(short).warnings[0]
    padded = fl.lbspr(short, **SOLE, pad=True)
    assert list(padded.summary().spr) == pytest.approx(
        list(lbspr(composition("sole_eq_padded")).summary().spr)
    )
    assert not any("classes stop" in warning for warning in padded.warnings)
    assert "were padded" in lbspr(LENGTHS.loc[:45]).warnings[0]


def test_quality_flags():
    assert any("F/M is above 5" in w for w in lbspr(LENGTHS, linf=65).warnings)
    assert any("bound of zero" in w for w in lbspr(LENGTHS, linf=40).warnings)
    late = fl.lbspr_simulation(**SOLE, sl50=45, sl95=48, fm=1, classes=(0, 60, 1)).composition
    assert any("SL50 is above 85%" in w for w in lbspr(late).warnings)


@pytest.mark.parametrize("method", [lbi, lbspr])
@pytest.mark.parametrize(
    ("lengths", "linf", "message"),
    [
        (LENGTHS, 489, "another unit"),
        (LENGTHS.set_axis(10 * LENGTHS.index), 48.9, "another unit"),
        (LENGTHS.set_axis(2 * LENGTHS.index), 48.9, "far beyond Linf"),
        (LENGTHS - 1, 48.9, "count of -1"),
        (LENGTHS * 0, 48.9, "Every sample is empty"),
        (LENGTHS.rename({30.5: 30.9}), 48.9, "uneven"),
        (LENGTHS.rename({30.5: 29.5}), 48.9, "29.5 appears twice"),
        (LENGTHS.reset_index(drop=True), 48.9, "midpoints must be positive"),
        ([1, 2], 48.9, "must be a DataFrame"),
    ],
)
def test_bad_input_names_its_cause(method, lengths, linf, message):
    with pytest.raises(fl.InputError, match=message):
        method(lengths, linf)


def test_a_stray_giant_is_pointed_out():
    lengths = LENGTHS.copy()
    lengths.loc[120.5] = 1
    assert "far beyond Linf" in lbi(lengths).warnings[0]
