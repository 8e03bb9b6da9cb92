from functools import cache

import numpy as np
import pytest
from support import reference

import fishlab as fl
from fishlab import mse
from fishlab.mse.loop.cycle import Loop
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import Noise
from fishlab.studies import camaron
from fishlab.studies.camaron import evaluation, mestock, report
from fishlab.studies.camaron.printed import printed_scores

INDUSTRIAL = camaron.Conditioning()
RISKS = ["p_overexploited", "p_overfishing", "p_collapse", "p_green"]


@cache
def large(fishery, setup):
    return camaron.evaluate(fishery, setup, replicates=2000 if fishery == "industrial" else 1000)


def test_the_reconstructed_schedule():
    stock, ages = INDUSTRIAL.population, reference("camaron/industrial_at_age")
    ours = np.column_stack(
        [stock.length, stock.weight, stock.maturity, stock.vulnerability, INDUSTRIAL.start[1]]
    )
    assert ours == pytest.approx(ages.iloc[:, 1:6].to_numpy(), rel=1e-8)
    assert 1150 < INDUSTRIAL.reference[2] < 1250
    assert camaron.Conditioning("artisanal").reference[0] == pytest.approx(1.5951, abs=1e-4)
    assert set(INDUSTRIAL.parameters().status) == {"printed", "derived", "assumed"}


class Scripted(Noise):
    def __init__(self, deviates):
        super().__init__(0, 4, deviates.replicate.nunique())
        columns = {
            "recruitment": "z_recruit",
            "implementation": "z_implement",
            "assessment": "z_estimate",
        }
        self.queues = {
            source: iter(
                deviates.pivot(index="quarter", columns="replicate", values=name).to_numpy()[
                    source != "assessment" :
                ]
            )
            for source, name in columns.items()
        }

    def normal(self, source):
        return next(self.queues[source])[None] if source in self.queues else super().normal(source)


@pytest.mark.parametrize(("number", "scenario"), list(enumerate(evaluation.SCENARIOS.values(), 1)))
@pytest.mark.peer("The report's annex, in R", "Camarón")
def test_annex_4_run_in_r(number, scenario, agree):
    loop = Loop(
        evaluation.operating_model(INDUSTRIAL, "report", *scenario, 0.87),
        camaron.standard_rules(),
        evaluation._estimator("emulator", INDUSTRIAL, "report", 0.2018),
        mse.Observation(),
        report.Compounding(0.4, INDUSTRIAL.seasons[0]),
        years=4,
    )
    run = loop.run(Scripted(reference("camaron/annex4_deviates")))
    peer = reference("camaron/annex4_trajectories").query("om == @number")
    for ours, theirs in {"biomass": "ssb", "f": "f", "catch": "catch"}.items():
        agree("Projections on fixed deviates", run[ours], peer[theirs], 1e-8)


def test_table_7():
    cells = camaron.compare_indicators(large("industrial", "report")).unstack("indicator")
    relative = (cells.difference / cells.printed).abs().max()
    assert cells.difference[RISKS].abs().max(axis=None) < 0.10
    assert (relative.b_rel < 0.15, relative.catch < 0.25) == (True, True)
    assert cells.difference.mean_length.abs().max() < 0.35
    assert (cells.recomputed.stability["low"] == 0.01).all()


def test_the_corrected_set_up_follows_the_text():
    peer = reference("camaron/industrial_prototype").query("variant == 'text' and om == 1")
    ours = large("industrial", "corrected").summary().loc["base"]
    assert ours[RISKS].to_numpy() == pytest.approx(peer[RISKS].to_numpy(), abs=0.02)
    assert list(ours.catch) == pytest.approx(list(peer.catch), rel=0.03)


def test_table_9_rules_1_to_3():
    gaps = (
        camaron.compare_indicators(large("artisanal", "report"))
        .difference.abs()
        .unstack("indicator")
    )
    steady = gaps.query("rule in ['1 ramp', '3 constant']").max()
    assert (
        steady[[*RISKS, "b_rel", "catch_rel", "effort_rel"]] < [0.12] * 4 + [0.20, 0.12, 0.10]
    ).all()
    linear = gaps.xs("2 linear", level="rule").max()
    assert (linear[[*RISKS, "effort_rel"]] < [0.13, 0.25, 0.13, 0.13, 0.20]).all()


@pytest.mark.parametrize("fishery", ["industrial", "artisanal"])
def test_tables_8_and_10(fishery):
    table = printed_scores(fishery)
    assert list(table.recomputed) == pytest.approx(list(table.printed), abs=0.01)


def test_lbpa_in_the_loop_matches_the_r_package():
    counts = reference("camaron/lbpa_loop_counts").to_numpy(float)[:, 1:]
    estimator = evaluation._estimator("lbpa", camaron.Conditioning("artisanal"), "report", 0)
    lengths = np.repeat(counts[None, :, None], 4, axis=2)
    found = estimator(Data({"lengths": lengths}, 0, np.zeros(1)), None)
    # Ours is rounded to 0.01, as in the annex.
    assert 0.4 * found.status[0] == pytest.approx(
        reference("camaron/lbpa_loop_peer").SPR.to_numpy(), abs=0.005 + 0.0011
    )


def test_lbpa_is_blind_to_productivity_and_its_emulator_says_so():
    runs = large("artisanal", "report").simulations
    believed, true = (
        [run[name][0, :, -1].mean() for run in runs.values()]
        for name in ("estimated_status", "b_bmsy")
    )
    assert np.ptp(believed) < 0.1 < 0.8 < np.ptp(true)
    assert "hardly follows" in mse.fit_emulator(runs["base"]).warnings[0]


def test_an_emulator_is_recovered_from_its_own_trials():
    known = mse.Emulator(0.62, intercept=-0.1, slope=0.8, sd=0.25)
    fit = mse.fit_emulator(camaron.evaluate(estimator=known, replicates=1500).simulations["base"])
    assert list(fit.summary().estimate) == pytest.approx([-0.1, 0.8, 0.25], abs=0.02)
    assert fit.diagnostics["coverage"] == pytest.approx(0.95, abs=0.02)


def test_a_users_conditioning():
    draws = [[0.2, 1, 1, 1, 1], [0.9, 1, 1, 1, 1]]
    own = camaron.Conditioning(
        numbers=[900, 200, 40, 7, 1], selectivity=draws, seasonal_f=[0, 1, 1, 2]
    )
    run = camaron.evaluate(own, replicates=2, implementation_sd=0).simulations["base"]
    assert list(run["recruits"][0, :, 0]) == [900, 900]
    assert run["catch"][0, 0, 0] < run["catch"][0, 1, 0]
    assert list(run["f_fmsy"][2, 0, 4:8]) == pytest.approx([0, 1, 1, 2])
    assert own.parameters().status["selectivity"] == "yours"
    with pytest.raises(fl.InputError, match="numbers needs 5 values"):
        camaron.Conditioning(numbers=[1, 2], selectivity=draws)


def test_fishing_days():
    assert camaron.fishing_days(152, 0.75, 0.62, 1850, 1900).days == 122
    assert camaron.fishing_days(152, 0.75, 0.62, 1850, 1900, rounding="report").days == 121
    assert camaron.fishing_days(152, 0.75, 0.62, 3000, 1900).days == 125
    capped = camaron.fishing_days(152, 0.01, 0.62, 1850, 1900, available=305)
    assert (capped.days, len(capped.warnings)) == (305, 1)
    with pytest.raises(fl.InputError, match="f is 0"):
        camaron.fishing_days(152, 0, 0.62, 1850, 1900)


def test_the_printed_tables_give_the_winners_that_the_report_names():
    industrial, artisanal = (
        camaron.count_best(camaron.printed_indicators(name)) for name in ("industrial", "artisanal")
    )
    # Sections 4.2.1 and 4.2.2, on Figures 23 and 31.
    assert industrial["1 ramp"].equals(industrial.max(axis=1))
    assert list(artisanal.idxmax(axis=1)) == ["1 ramp", "1 ramp", "3 constant"]
    assert camaron.printed_indicators().loc[("base", "2 linear"), "catch"] == 1257
    with pytest.raises(fl.InputError, match="summary of an evaluation"):
        camaron.count_best(industrial)


def test_table_8s_other_heading_does_not_hold_the_conservation_score():
    table = camaron.printed_scores("industrial")
    assert (table.recomputed - table.other).abs().max() > 0.15


def test_the_audit_finds_the_order_of_risks_kept_and_that_of_catches_not():
    studies = [large(name, "report") for name in ("industrial", "artisanal")]
    gaps, reversals = camaron.audit(*studies)
    assert list(reversals.loc["industrial", "P(collapse)"]) == [0, 0, 0]
    assert (reversals.loc[("industrial", "Catch (t)"), ["base", "low"]] > 0).all()
    # The middle two of Table 7's twelve catches are 1164 and 1183.
    assert gaps.loc[("industrial", "Catch (t)"), "typical value"] == 1173.5
    assert gaps.loc[("artisanal", "F/Fmsy"), "largest gap"] < 0.2


def test_compounding_can_be_switched_alone():
    def second_year(**options):
        study = camaron.evaluate(replicates=1, implementation_sd=0, **options)
        return list(study.simulations["base"]["f_fmsy"][2, 0, 4:8])

    assert second_year(compounding=True) == pytest.approx([0.6, 0.6, 0.72, 0.864])
    assert second_year(setup="report", compounding=False) == pytest.approx([0.6, 1, 1.2, 1.2])


def test_the_weight_exponent_does_not_explain_table_9s_rule_4():
    rules = {"steep": mse.ControlRule(exponent=2.92, capped=False)}
    study = camaron.evaluate("artisanal", "report", rules=rules, scenarios={"base": (1, 1)})
    assert study.summary().effort_rel.item() < 1.5


def test_only_what_the_report_prints_is_called_printed():
    assert INDUSTRIAL.parameters().status["starting F"] == "derived"
    assert camaron.Conditioning("artisanal").parameters().status["implementation SD"] == "assumed"


def test_the_table_by_age_is_the_reference_schedule():
    ages = reference("camaron/industrial_at_age").iloc[:, 1:6]
    assert INDUSTRIAL.at_age().to_numpy() == pytest.approx(ages.to_numpy(), rel=1e-8)


def test_a_perfect_assessment_believes_the_truth():
    beliefs = camaron.evaluate(estimator=mse.Emulator(0.62, window=4), replicates=5).beliefs()
    assert list(beliefs["estimated"]) == pytest.approx(list(beliefs["true"]))


def test_the_synthetic_history_ends_at_the_printed_status_and_mestock_recovers_it():
    lengths, series, truth = camaron.synthetic_history()
    assert truth[2024] == pytest.approx(0.9 * 1900, rel=0.01)
    fit = fl.integrated(lengths, series, **mestock.SETTINGS, priors=mestock.PRIORS, ages=8)
    assert np.log(fit.trajectory["b"] / truth).abs().median() < 0.05


def test_mestock_s_low_target_comes_from_taking_r0_as_a_geometric_mean():
    lengths, series, _ = camaron.synthetic_history()
    fit = fl.integrated(lengths, series, **mestock.SETTINGS, ages=8, priors=mestock.PRIORS)
    recruits = mestock._past(INDUSTRIAL)["recruits"][0, 0, 3 : mestock.PAST_QUARTERS]
    assert fit["r0"] == pytest.approx(np.exp(np.log(recruits).mean()), rel=0.01)
    assert fit["bmsy"] == pytest.approx(1900 * np.exp(-(0.87**2) / 2), rel=0.02)
