import numpy as np
import pytest
from support import ROOT, reference

import fishlab as fl
from fishlab.assess.surplus.pella_tomlinson.search import Dynamics, objective

SERIES = fl.example("yucatan/synthetic_biomass")


@pytest.mark.parametrize("case", ["stable", "cyclic"])
@pytest.mark.peer("TMB", "Pella–Tomlinson")
def test_against_tmb(case, agree):
    series = fl.read_series(ROOT / "tests" / "reference" / "depletion" / f"synth_pt_{case}.csv")
    peer = reference("depletion/tmb_pt_synth").query("case == @case").set_index("quantity")
    peer.index = peer.index.str.lower().str.replace("mean_", "").str.replace("tlp", "latent")
    model = Dynamics(
        *series.iloc[:, 1:].to_numpy().T, ["k1", "k2", "p", "r1", "r2"], 11, 1000, True
    )
    start = objective(model, np.array([[10.6, 11.29, 0.693, 0.916, 1.099]]))[0][0]
    assert start == pytest.approx(peer.value["nll_at_manual_start"], abs=1e-5)

    fit = fl.pella_tomlinson(series, change_year=2011, changes=("r", "k"))
    names = fit.summary().index
    years = [f"b{year}" for year in fit.trajectory.index]
    agree("AIC", fit.aic, peer.value["aic"], 0.01, "")
    theirs = peer.loc[[*names, *years]]
    agree("Estimates", [*fit.summary().estimate, *fit.trajectory.b], theirs.value, 0.01)
    agree("Standard errors", [*fit.standard_errors, *fit.trajectory.b_se], theirs.SE, 0.05)
    assert any("chaotic" in warning for warning in fit.warnings) == (case == "cyclic")


def test_the_comparison_prefers_the_true_change():
    table = fl.pella_tomlinson_variants(SERIES, 2011).summary()
    assert list(table.parameters) == [3, 4, 4, 5, 5, 6]
    assert table.aic.idxmin() == "r k"
    assert table.objective["r k p"] <= table.objective["r k"] <= table.objective["r"]


def test_a_limit_on_b0_reaches_only_the_variant_that_has_one():
    start = 0.8 * SERIES.biomass.iloc[0]
    fits = fl.pella_tomlinson_variants(SERIES, fixed={"b0": start, "p": 2}).fits
    assert (fits["b0"]["b0"], fits["b0"]["p"]) == pytest.approx((start, 2))
    assert fits["constant"].aic == fl.pella_tomlinson(SERIES, fixed={"p": 2}).aic


def test_a_fixed_shape_is_not_counted_and_sharpens_the_rest():
    fit = fl.pella_tomlinson(SERIES, 2011, ("r", "k"), fixed={"p": 2})
    assert (fit["p"], fit.aic) == pytest.approx((2, 2 * fit.objective + 8))
    assert fit.summary().lower["r2"] < 1.2 < fit.summary().upper["r2"] < 2


def test_units_gaps_and_bounds():
    gappy = SERIES.assign(biomass=SERIES.biomass.mask(SERIES.year == 2005))
    tonnes = fl.pella_tomlinson(gappy, 2011, ("r", "k"), bounds={"r1": (0.2, 0.5)})
    kilograms = fl.pella_tomlinson(
        gappy * [1, 1000, 1000, 1000], 2011, ("r", "k"), bounds={"r1": (0.2, 0.5)}
    )
    assert kilograms["msy2"] == pytest.approx(1000 * tonnes["msy2"], rel=1e-3)
    assert "ended on a bound" in tonnes.warnings[0]
    assert tonnes["r1"] == pytest.approx(0.5)


@pytest.mark.parametrize("change", ["", "# change\n2002\n"])
def test_the_admb_layout(tmp_path, change):
    path = tmp_path / "stock.dat"
    path.write_text(
        f"# years\n2000\n2003\n{change}2001 20 30 40\n2\n2000 100 9\n2003 80 7 # last\n"
    )
    series = fl.read_series(path)
    assert list(series.catch) == [2001, 20, 30, 40]
    assert series.biomass_se.dropna().to_dict() == {0: 9, 3: 7}
    assert series.attrs["change_year"] == (2002 if change else None)
    path.write_text("2000 2003 10 20 30 40 2 2000 100")
    with pytest.raises(fl.InputError, match="should hold 6 numbers"):
        fl.read_series(path)


@pytest.mark.parametrize(
    ("series", "options", "message"),
    [
        (SERIES.drop(columns="biomass_se"), {}, "biomass_se"),
        (SERIES, {"change_year": 2030}, "change_year"),
        (SERIES, {"changes": ("r",)}, "together"),
        (SERIES[:5], {"change_year": 2003, "changes": ("r", "k")}, "more parameters"),
        (SERIES, {"bounds": {"p": (0.5, 2)}}, "above 1"),
    ],
)
def test_bad_input_names_its_cause(series, options, message):
    with pytest.raises(fl.InputError, match=message):
        fl.pella_tomlinson(series, **options)


def test_the_manuals_criteria_pass_an_interior_fit_and_fail_one_on_a_bound():
    variants = fl.pella_tomlinson_variants(SERIES, bounds={"b0": (1e3, 2e3)}, fixed={"p": 2})
    table, fit = variants.summary(), variants.fits["constant"]
    assert list(table.numerical) == [True, False]
    cvs = [fit.standard_errors[name] / fit[name] for name in "kr"]
    assert table.max_cv["constant"] == pytest.approx(max(cvs), rel=1e-4)
    # MSY is rK/4, so its CV gives away the correlation of r and K.
    cv_msy = fit.standard_errors["msy"] / fit["msy"]
    correlation = (cv_msy**2 - cvs[0] ** 2 - cvs[1] ** 2) / (2 * cvs[0] * cvs[1])
    assert table.mean_correlation["constant"] == pytest.approx(abs(correlation), abs=1e-3)


def test_latent_productivity_survives_the_loss_of_standard_errors():
    fit = fl.pella_tomlinson(SERIES, 2011, ("r", "k"), bounds={"p": (2.8, 3)})
    assert fit.standard_errors.isna().all()
    assert fit["latent1"] - fit["surplus1"] == pytest.approx(SERIES.catch[:11].mean())
