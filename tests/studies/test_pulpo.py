import numpy as np
import pytest
from support import reference

import fishlab as fl
from fishlab.studies import pulpo
from fishlab.studies.pulpo.printed import COLUMN_NAMES, printed_series

TOLERANCE = {"bbmsy": 0.04, "catch": 0.6, "cpue": 1.0, "cv_catch": 0.08, "cv_effort": 0.08}


@pytest.mark.parametrize("resilience", ["high", "medium"])
def test_iquique_tables_3_and_4(resilience):
    iquique = pulpo.fishery("iquique")
    assert pulpo.compare_assessment(iquique).difference_percent[resilience].abs().max() < 3
    fit, names = iquique.fit(resilience), ["r", "k", "msy", "bmsy", "fmsy"]
    limits = iquique.printed_points.loc[resilience].loc[names, ["lo", "hi"]].to_numpy()
    assert fit.summary().loc[names, ["lower", "upper"]].to_numpy() == pytest.approx(
        limits, rel=0.05
    )
    printed = printed_series("iquique", resilience).to_numpy()
    assert fit.trajectory[["b", "b_bmsy", "f_fmsy"]].to_numpy() == pytest.approx(printed, rel=0.03)


@pytest.mark.parametrize(("resilience", "percent"), [("high", 4), ("medium", 10)])
def test_taltal_reproduces_only_from_the_implied_landings(resilience, percent):
    implied = pulpo.compare_assessment(pulpo.fishery("taltal")).loc[resilience]
    table1 = pulpo.compare_assessment(pulpo.fishery("taltal", landings="table1")).loc[resilience]
    assert implied.difference_percent[["r", "k", "msy"]].abs().max() < percent
    assert implied.recomputed["b_bmsy"] == pytest.approx(implied.printed["b_bmsy"], abs=0.08)
    assert table1.recomputed["b_bmsy"] > table1.printed["b_bmsy"] + 0.12


def test_the_bundled_implied_landings_follow_from_the_printed_tables():
    implied = pulpo.implied_catch("taltal")[["high", "medium"]].mean(axis=1).to_numpy()
    assert fl.example("pulpo/taltal_implied").catch.to_numpy() == pytest.approx(implied, rel=0.025)


@pytest.mark.parametrize("port", ["iquique", "taltal"])
def test_tables_7_and_8(port):
    study = pulpo.evaluate(pulpo.fishery(port), "report", replicates=20_000)
    cells = pulpo.compare_indicators(study).reset_index()
    assert len(cells) == 160
    cells = cells[~(cells.indicator.str.startswith("cv") & (cells.printed > 2))]
    assert cells[cells.difference.abs() > cells.indicator.map(TOLERANCE).fillna(0.07)].empty


@pytest.mark.parametrize("case", ["iquique", "taltal", "taltal_table1"])
def test_corrected_set_up_matches_the_independent_prototype(case):
    port, _, landings = case.partition("_")
    fishery = pulpo.fishery(port, landings=landings or "implied")
    ours = pulpo.evaluate(fishery, "corrected", replicates=20_000).summary()
    expected = reference("pulpo/mse_expected").query("variant == 'coherent' and port == @case")
    expected = expected[expected.metric.str.match("p_|bbmsy")]
    assert len(expected) == 96
    for row in expected.itertuples():
        rule = list(pulpo.standard_rules())[row.rule - 1]
        found = ours.loc[
            (row.om.lower(), row.horizon, rule), COLUMN_NAMES.get(row.metric, row.metric)
        ]
        assert found == pytest.approx(row.value, abs=0.04), row


def test_a_users_series_takes_both_set_ups_in_any_unit():
    series = fl.example("pulpo/iquique").eval("catch = 1000 * catch")
    own = pulpo.fishery(data=series)
    for setup in ("report", "corrected"):
        mine, port = (
            pulpo.evaluate(fishery, setup, replicates=4000).indicators("medium", 7)
            for fishery in (own, pulpo.fishery("iquique"))
        )
        assert mine.bbmsy.to_numpy() == pytest.approx(port.bbmsy.to_numpy(), abs=0.08)


def test_the_report_set_up_stays_finite_under_extreme_errors():
    errors = pulpo.Errors(0.8, 0.8, 0.8)
    study = pulpo.evaluate(pulpo.fishery("taltal"), "report", errors=errors, replicates=2000)
    assert np.isfinite(study.summary().to_numpy()).all()


def test_the_overall_ranking_is_the_reports():
    ports = [pulpo.evaluate(pulpo.fishery(port), "report") for port in ("iquique", "taltal")]
    assert sum(study.overall_score() for study in ports).is_monotonic_increasing
