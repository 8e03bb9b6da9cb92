import numpy as np
import pandas as pd
import pytest
from support import reference

import fishlab as fl
from fishlab.assess.length.lbb import priors
from fishlab.kernels.lbb import biomass_at_msy, relative_biomass

COUNTS = reference("lbb/simulated").set_index("length_cm")
LENGTHS = COUNTS.set_axis(COUNTS.index + 1)
RUNS = [f"simulated{known}_pile{pile}" for known in ("", "_linf") for pile in (0, 1)]


@pytest.mark.peer("LBB", "Fit")
@pytest.mark.parametrize("run", RUNS)
def test_lbb_matches_its_script(run, agree):
    linf, theirs = 100 if "linf" in run else None, reference("lbb/priors").set_index("run").loc[run]
    kept = COUNTS["count"].loc[6:96]
    L = kept.index.to_numpy(float)
    names = ["Linf", "Lc", "alpha", "MK"]
    expected = [theirs[f"{name}_{part}"] for name in names for part in ("mean", "sd")]
    ours = np.ravel(list(priors(L, kept.to_numpy(), linf, None).values()))
    agree("Priors", [*ours[:8], np.exp(ours[8])], [*expected, theirs.FK_median], 1e-5)

    table = reference("lbb/estimates").query("run == @run").set_index("quantity")
    at = table["median"]
    status = (
        relative_biomass(L, *at[[*names, "FK"]]),
        biomass_at_msy(L, *at[["Linf", "alpha", "MK"]]),
    )
    agree("B/B0 and Bmsy/B0 at its medians", status, at[["BB0", "BmsyB0"]], 1e-5)

    fit = fl.lbb(LENGTHS, linf, pile_up="pile1" in run, seed=1)
    row = fit.summary().iloc[0]
    assert fit.diagnostics["converged"]
    agree("Linf, Lc and α", row[["linf", "lc", "alpha"]], at[names[:3]], 0.005)
    agree("M/K", row.mk, at.MK, 0.03)
    agree("F/K, B/B0 and B/Bmsy", row[["fk", "b_b0", "b_bmsy"]], at[["FK", "BB0", "BBmsy"]], 0.06)
    limits = dict(
        zip([*names, "FK"], [0.01, 0.01, 0.01, 0.08, 0.2 if run == RUNS[1] else 0.1], strict=True)
    )
    for name, limit in limits.items():
        ends = row[[f"{name.lower()}_lower", f"{name.lower()}_upper"]]
        agree(f"Ends of {name}", ends, table.loc[name, ["low", "high"]], limit)


def test_the_pile_up_correction_is_on_and_comes_nearer_the_truth():
    default, plain = (fl.lbb(LENGTHS, 100, seed=1, **off) for off in ({}, {"pile_up": False}))
    assert default["b_b0"].item() == pytest.approx(0.284, abs=0.06)
    assert plain["b_b0"].item() > 2 * 0.284
    assert "priors are fixed" in default.warnings[0]


def test_lbb_ignores_the_unit_and_accounts_for_every_sample():
    lengths = LENGTHS.assign(empty=0, few=np.where(LENGTHS.index == 41, 9, 0))
    cm, mm = (fl.lbb(lengths.set_axis(unit * lengths.index), seed=1) for unit in (1, 10))
    assert mm["b_bmsy"]["count"] == pytest.approx(cm["b_bmsy"]["count"], rel=1e-3)
    assert cm["b_bmsy"].isna().tolist() == [False, True, True]
    assert "empty is empty" in cm.warnings[1]
    assert "few: LBB needs at least 8" in cm.warnings[2]
    with pytest.raises(fl.InputError, match="another unit"):
        fl.lbb(LENGTHS, linf=1000)


def test_dcac_follows_its_formula():
    series = pd.DataFrame({"year": range(2000, 2020), "catch": np.linspace(50, 150, 20)})
    exact = fl.dcac(series, m=0.1, decline=0.6, decline_sd=0, m_sd=0, fmsy_m_sd=0, fmsy_m=1)
    assert exact["dcac"] == pytest.approx(2000 / (20 + 0.6 / 0.04))
    _, lower, upper = (
        fl.dcac(series, m=0.1, decline=0.6, decline_sd=0, fmsy_m=1, seed=1).summary().iloc[0]
    )
    factor = np.exp(1.96 * np.hypot(0.5, 0.2))
    assert [lower, upper] == pytest.approx(2000 / (20 + 15 * factor ** np.array([1, -1])), rel=0.02)


def test_dcac_is_sustainable_for_a_schaefer_stock_that_was_fished_down():
    B, catches = 1000.0, []
    for _ in range(40):
        catches.append(0.08 * B)
        B += 0.12 * B * (1 - B / 1000) - catches[-1]
    series = pd.DataFrame({"year": range(1980, 2020), "catch": catches})
    fit = fl.dcac(series, m=0.06, fmsy_m=1, bmsy_b0=0.5, decline=1 - B / 1000, seed=1)
    assert 0.8 * 30 < fit["dcac"] < 30 < fit["mean_catch"]


@pytest.mark.parametrize(
    ("settings", "words"),
    [
        ({"m": 0}, "m is 0"),
        ({"m": 0.2, "decline": 50}, "decline is 50"),
        ({"m": 0.02, "decline": -0.8}, "grown so much"),
    ],
)
def test_dcac_names_bad_input(settings, words):
    with pytest.raises(fl.InputError, match=words):
        fl.dcac(fl.example("reineta/landings"), **settings)
