import nbformat
import numpy as np
import pytest
from support import ROOT, reference

import fishlab as fl
from fishlab import mse
from fishlab.studies import pulpo
from fishlab.studies.pulpo.printed import COLUMN_NAMES, printed_series
from fishlab.studies.pulpo.report import CHANGES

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
    gaps = pulpo.largest_differences(study)
    assert gaps["catch"] == cells.query("indicator == 'catch'").difference.abs().max()
    assert gaps["cv_catch"] < TOLERANCE["cv_catch"]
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


@pytest.mark.parametrize("own_series", [False, True])
def test_the_named_changes_are_all_that_parts_the_set_ups(own_series):
    fishery = pulpo.fishery("taltal", data=fl.example("pulpo/taltal") if own_series else None)
    changed = pulpo.evaluate(fishery, "report", changes=CHANGES).summary()
    assert changed.to_numpy() == pytest.approx(pulpo.evaluate(fishery).summary().to_numpy())
    assert np.isfinite(pulpo.compare_setups(fishery, replicates=200).to_numpy()).all()


def test_an_unknown_change_is_refused():
    with pytest.raises(fl.InputError, match="catchability"):
        pulpo.evaluate(pulpo.fishery(), "report", changes=["q"])


def test_with_its_own_start_the_slow_stock_follows_the_annex():
    """The annex's loop for rule 1, without errors, from Tables 3 and 4."""
    iquique = pulpo.fishery("iquique")
    study = pulpo.evaluate(iquique, "report", changes=["start"], errors=pulpo.Errors(0, 0, 0))
    B, catch = 68.77, 21.8
    for _ in range(2):
        B += 0.55 * B * (1 - B / 158) - catch
        catch = 0.525 * B
    assert study.indicators("medium", 2).bbmsy.iloc[0] == pytest.approx(B / 41.9, abs=0.03)


def test_each_change_alone_touches_only_what_it_names():
    table = pulpo.compare_setups(pulpo.fishery("iquique"))
    biomass, status = table["biomass"], table["b_bmsy"]
    assert status.loc["report"].to_numpy() == pytest.approx([0.19, 0.56, 0.58, 0.92], abs=0.04)
    assert biomass.loc["yardstick"].equals(biomass.loc["report"])
    assert status.loc["yardstick"].max() < 0.6
    assert biomass.loc["closure"][:3].to_numpy() == pytest.approx(biomass.loc["report"][:3])
    assert biomass.loc["closure"].iloc[3] < biomass.loc["report"].iloc[3]
    assert status.loc["slips"].max() < 0.9 < status.loc["catchability"].min()


def test_the_last_five_years_follow_the_annexs_formulas():
    study = pulpo.evaluate(pulpo.fishery("iquique"), "report")
    B, F, C = (
        np.concatenate([run[name][..., -5:].reshape(4, -1) for run in study.simulations.values()])
        for name in ("biomass", "f", "catch")
    )
    green, steady = ((B > 41.9) & (F < 0.525)).mean(axis=1), 1 - F.std(axis=1) / F.mean(axis=1)
    expected = [green, C.mean(axis=1) / C.mean(axis=1).max(), steady / steady.max()]
    assert study.last_five_years().to_numpy() == pytest.approx(np.transpose(expected))


def test_a_plain_function_is_a_rule():
    rules = {"function": lambda x: np.clip(2 * x - 1, 0, 1), "built in": mse.ControlRule(limit=0.5)}
    table = pulpo.evaluate(pulpo.fishery(), rules=rules).indicators("medium", 7)
    assert table.loc["function"].to_numpy() == pytest.approx(table.loc["built in"].to_numpy())
    with pytest.raises(fl.InputError, match="half"):
        pulpo.evaluate(pulpo.fishery(), rules={"half": 0.5})


def test_the_synthetic_dives_return_table_1():
    trips = pulpo.synthetic_trips(seed=7).eval("rate = kg / hours")
    dives, table1 = trips.query("gear == 'diving'").groupby("year"), fl.example("pulpo/iquique")
    assert dives.kg.sum().to_numpy() / 1000 == pytest.approx(table1["catch"].to_numpy())
    assert dives.rate.mean().to_numpy() == pytest.approx(table1["index"].to_numpy())
    assert trips.query("year == 2023").rate.mean() < 0.85 * table1["index"].iloc[-1]


def edited(part, old, new, until):
    """The names that a part of the lesson has made, up to a cell, after a learner's edit."""
    cells = nbformat.read(ROOT / "notebooks" / "parts" / f"{part}.ipynb", 4).cells
    names = {}
    for code in (cell.source for cell in cells if cell.cell_type == "code"):
        exec(code.replace(old, new), names)
        if until in names:
            return names


def test_the_lessons_results_follow_the_edits_that_it_invites(monkeypatch):
    monkeypatch.setattr(fl, "bsm", lambda *_, **__: {"msy": 0.0})  # its curve is its own
    model = edited("01a_pulpo_model", "(1 - P)", "(1 - P**2)", until="our_msy")
    assert [model["msy"], model["true_msy"]] == pytest.approx([200 / 27**0.5] * 2, rel=1e-4)
    assert model["our_msy"] == pytest.approx(model["true_msy"], rel=0.1)

    rules = edited("01c_pulpo_rules", "limit, 0, m)", "limit, 0, 0.8 * m)", until="theirs")
    assert rules["shapes"]["4 closure"].max() == 0.8
    assert rules["closure"].mean() > rules["theirs"] + 5
