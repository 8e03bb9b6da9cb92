from dataclasses import replace

import numpy as np
import pytest
from support import reference

from fishlab import InputError, mse
from fishlab.course.answers import check
from fishlab.studies import sole
from fishlab.studies.sole import study

THESIS = sole.Conditions("report")


def test_schedules_and_reference_points():
    stock, ages = sole.population(), reference("lengths/om_at_age")
    for name in ("length", "weight", "M", "maturity", "selectivity"):
        assert np.ravel(getattr(stock, name)) == pytest.approx(ages[name].to_numpy(), rel=1e-6)
    points = reference("lengths/om_refpoints").set_index("name").value
    at_msy = stock.equilibrium(stock.f_msy)
    ours = [stock.R0, stock.f_msy, stock.f_crash, at_msy.catch, at_msy.spr, at_msy.spawners]
    names = ["R0", "Fmsy_apical", "Fcrash_apical", "MSY", "SPR_msy", "SSBmsy"]
    assert ours == pytest.approx(list(points[names]), rel=1e-6)


@pytest.mark.parametrize("scenario", [1, 2, 3, 4])
@pytest.mark.peer("An independent prototype", "Sole")
def test_one_replicate_under_given_recruitment(scenario, agree):
    expected = reference("lengths/om_run").query("scenario == @scenario")
    given = mse.Recruitment(productivity=np.exp(expected.rec_dev.to_numpy()[1:]))
    F, lengths = study.schedules()[scenario], []
    sampling = mse.Observation(length_key=THESIS.classes[0])
    run = mse.simulate(
        replace(study.operating_model(THESIS), recruitment=given),
        {"rule": lambda data: mse.Advice("f", F[data.year - 1])},
        observation=lambda *state: lengths.append(sampling(*state)["lengths"][0, 0]) or {},
        years=99,
        replicates=1,
    )
    for ours, theirs in {
        "f": "F_apical",
        "recruits": "recruits",
        "biomass": "SSB",
        "catch": "yield",
    }.items():
        agree("One replicate of each scenario", run[ours][0, 0], expected[theirs], 1e-6)
    for year, rows in reference("lengths/om_run_lf").query("scenario == @scenario").groupby("year"):
        agree("Its lengths", lengths[year - 1], rows.n, 1e-6)


@pytest.fixture(scope="module")
def full():
    return sole.run(THESIS, replicates=1000, seed=7)


@pytest.mark.parametrize(
    ("scenario", "name", "years", "value", "tolerance"),
    [
        (1, "lc_lmat", (51, 100), 24.5 / 26, 1e-12),
        (1, "l25_lmat", (51, 100), 26.5 / 26, 1e-12),
        (1, "lmax5_linf", (51, 100), 0.900, 0.003),
        (1, "pmega", (51, 100), 0.151, 0.003),
        (1, "spr", (51, 100), 0.373, 0.005),
        (1, "fm", (51, 100), 1.07, 0.02),
        (2, "lmax5_linf", (51, 100), 0.950, 0.003),
        (2, "pmega", (51, 100), 0.245, 0.003),
        (2, "spr", (51, 100), 0.619, 0.007),
        (2, "fm", (51, 100), 0.42, 0.02),
        (3, "lmax5_linf", (51, 100), 0.768, 0.003),
        (3, "pmega", (51, 100), 0.026, 0.003),
        (3, "spr", (51, 100), 0.134, 0.003),
        (3, "fm", (51, 100), 3.68, 0.05),
        (4, "spr", (45, 61), 0.110, 0.003),
        (4, "fm", (45, 61), 4.59, 0.08),
        (4, "l25_lmat", (45, 61), 24.5 / 26, 1e-12),
        (4, "lmax5_linf", (2, 21), 0.980, 0.005),
        (4, "lmean_lopt", (2, 21), 1.054, 0.005),
        (4, "lmean_lopt", (100, 100), 0.957, 0.005),
        (4, "pmega", (100, 100), 0.149, 0.005),
    ],
)
def test_the_studys_medians(full, scenario, name, years, value, tolerance):
    assert full.median(scenario, name, *years) == pytest.approx(value, abs=tolerance)


def test_yearly_medians_match_the_prototype(full):
    peer = reference("lengths/study_quantiles").assign(indicator=lambda t: t.indicator.str.lower())
    both = full.quantiles.merge(peer, on=["scenario", "indicator", "year"])
    limits = both.indicator.map({"spr": 0.014, "fm": 0.1, "l25_lmat": 2 / 26, "lc_lmat": 2 / 26})
    assert len(both) == 4 * 8 * 22
    assert both[(both.median_x - both.median_y).abs() > limits.fillna(0.004)].empty


def test_the_failure_of_fm_is_the_averaging_and_spr_is_optimistic():
    table = sole.equilibrium_table()
    assert list(table.mean_fm) == pytest.approx([0.045, 0.113, 0.226, 0.705, 0.906], abs=0.001)
    assert list(table.estimated_fm) == pytest.approx([0.01, 0.41, 1.06, 3.64, 4.73], abs=0.006)
    assert list(table.true_spr) == pytest.approx([0.725, 0.501, 0.322, 0.119, 0.093], abs=0.001)
    assert list(table.padded_spr) == pytest.approx([0.820, 0.549, 0.341, 0.125, 0.098], abs=0.001)


def test_broken_assumptions_bias_or_scatter_as_theory_says():
    spr = sole.assumption_panels(sole.assumption_tests(replicates=5))["SPR"]
    bias, spread = spr["median"] - spr.truth, spr.upper - spr.lower
    assert abs(bias["Nothing broken"]) < 0.02
    assert (bias[["Linf 10% too low", "M/K 25% too high"]] > 0.05).all()
    assert (bias[["Linf 10% too high", "M/K 25% too low", "Dome-shaped gear"]] < -0.03).all()
    assert (spread.iloc[-2:] > 1.5 * spread["Nothing broken"]).all()


def test_each_change_alone_matches_the_prototype():
    truth = np.array([0.725, 0.501, 0.322, 0.119, 0.093])
    spr = (1 + sole.estimation_errors("spr") / 100).mul(truth, axis=0)
    assert list(spr.thesis) == pytest.approx([0.981, 0.622, 0.373, 0.134, 0.105], abs=0.002)
    assert list(spr.padded) == pytest.approx([0.820, 0.549, 0.341, 0.125, 0.098], abs=0.002)
    assert spr.labels["Fmsy"] == pytest.approx(0.352, abs=0.002)
    assert list(sole.estimation_errors("fm").thesis) == pytest.approx([-93, -16, 7, 19, 20], abs=1)


def test_a_users_recruitment_curve_drives_the_stock():
    def run(curve):
        return sole.run(THESIS, recruits=curve, scenarios=[3], replicates=10)

    usual, written_out = run(None), run(lambda S: 7460.476 * S / (90909.09 + S))
    assert written_out.simulation["catch"] == pytest.approx(usual.simulation["catch"], rel=1e-4)
    # With constant recruitment, the share of the biomass that is left is the SPR.
    constant = run(lambda S: sole.population().R0)
    assert constant.median(3, "biomass", 51, 100) / 1e6 == pytest.approx(0.119, rel=0.06)


@pytest.mark.parametrize("curve", [3, lambda S: -S, lambda S: None, lambda S: [1, 2, 3]])
def test_a_bad_recruitment_curve_is_refused(curve):
    with pytest.raises(InputError, match="recruits"):
        sole.run(recruits=curve, scenarios=[1], replicates=2)


def test_the_views_of_a_study():
    short = sole.run(THESIS, scenarios=[1, 4], replicates=10)
    truths = [short.bands(1, ["fm"], fully_selected=flag).truth.iloc[-1] for flag in (False, True)]
    assert truths == pytest.approx([0.0702 / 0.31, 0.3051 / 0.31], rel=1e-3)
    assert dict(short.by_scenario().loc["pmega"]) == pytest.approx(
        {"literature": 0.3, 1: 0.15}, abs=0.01
    )


def test_the_history_of_lengths_is_what_the_study_assessed():
    lengths = sole.length_history(THESIS, scenario=4, seed=3)
    assessed = sole.run(THESIS, scenarios=[4], replicates=1, seed=3).estimates["pmega"]
    large = lengths[lengths.index >= 1.1 * 3 * 48.9 / (3 + 1.41)].sum() / lengths.sum()
    assert large.to_numpy() == pytest.approx(assessed.ravel())


@pytest.mark.parametrize(
    ("word", "catch", "correct"),
    [
        ("less", 404, True),
        ("menor", "404,2", True),
        ("fewer", 392, True),
        ("fewer", 410, False),
    ],
)
def test_baranovs_catch_is_taken_in_other_words_and_by_the_usual_shortcut(word, catch, correct):
    assert check("sole", 5, word, catch).correct is correct
