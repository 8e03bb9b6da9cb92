from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from support import reference

import fishlab as fl
from fishlab import mse
from fishlab.studies import reineta
from fishlab.studies.reineta import stock

CLOSED = {"closed": lambda data: mse.Advice("catch", 0)}


@cache
def large(scenario, setup):
    return reineta.evaluate(scenario, setup, populations=2000, replicates=1, quota_series=15)


def test_table_21():
    table = reineta.compare_assessment()
    miss = (table.recomputed - table.printed).abs()
    assert [miss[name].max() < limit for name, limit in {"k": 1, "r": 0.001, "msy": 3}.items()] == [
        True
    ] * 3
    assert (miss / table.printed)["b"][[25, 50, 75]].max() < 0.02
    assert miss["depletion"][50] < 0.01


def test_the_trend_of_f_that_the_report_fits():
    series = fl.example("reineta/landings")
    series.loc[24] = 2018, 27_868
    F = fl.ocom(series, (0.45, 0.92), draws=10_000, paths="ifop", seed=1).trajectory.f
    slope, intercept = np.polyfit(np.arange(1, 26), np.log(F), 1)
    assert (intercept, slope) == (pytest.approx(-4.120, abs=0.02), pytest.approx(0.125, abs=0.002))


def test_schedules():
    ours = stock.population(np.exp(5), 0.8)
    found = np.vstack([ours.length, ours.weight, ours.maturity, ours.selectivity])
    assert (
        pytest.approx(reference("reineta/om_at_age").to_numpy()[:, 1:], abs=1e-9, rel=1e-11)
        == found.T
    )
    assert pytest.approx(143_457.4, abs=1) == ours.S0


@pytest.mark.parametrize("case", ["depleted", "moderate"])
@pytest.mark.peer("The report's annex, in R", "Reineta")
def test_a_history_against_the_annex_run_in_r(case, agree):
    peer = reference("reineta/om_history").query("case == @case")
    population = stock.population(np.exp(peer.log_r0.iloc[0]), peer.h.iloc[0])
    luck = mse.Recruitment(productivity=np.exp(peer.rec_dev.to_numpy()[1:]))
    model = stock.Model(population, past_f=peer.f_input.to_numpy(), past_recruitment=luck)
    watching = replace(reineta.monitoring(model), sample_size=None)
    run = mse.simulate(
        model, CLOSED, observation=watching, years=1, replicates=1, keep_lengths=True
    )
    names = {
        "recruits": "recruits",
        "biomass": "ssb",
        "vulnerable": "vulnerable_biomass",
        "peak_f": "f_max_at_age",
        "catch": "catch",
    }
    for ours, theirs in names.items():
        agree("Two histories", run[ours][0, 0, :-1], peer[theirs], 1e-6)
    for number, fleet in enumerate(("trawl", "longline", "gillnet"), 1):
        lengths = run.observed[f"lengths_{number}"][0, 0, :-1]
        mean = lengths @ np.arange(25.5, 61) / lengths.sum(axis=1)
        agree("Mean lengths by fleet", mean, peer[f"mean_length_{fleet}"], 1e-6)


def test_drawn_life_histories_have_table_15s_spread():
    model = reineta.operating_model(populations=3000, life_history="drawn")
    assert np.log(model.population.M).var() == pytest.approx(0.104, rel=0.08)
    run = mse.simulate(model, CLOSED, observation=reineta.monitoring(model), replicates=30, seed=1)
    assert np.isfinite(run.observed["index_2"]).all()


def test_unreported_catch_is_taken_but_not_seen():
    run = reineta.evaluate(
        "E1", catches=[8000], reported=0.8, populations=20, replicates=1
    ).simulation
    assert np.median(run["catch"][0, :, -1]) == pytest.approx(10_000)
    assert np.median(run.observed["catch"][0], axis=0)[[0, -1]] == pytest.approx([1186, 8000])


@pytest.mark.parametrize("setup", ["report", "corrected"])
@pytest.mark.parametrize("scenario", ["E1", "E2", "E3", "E4"])
@pytest.mark.peer("An independent prototype", "Reineta")
def test_scenarios_against_the_prototype(scenario, setup, agree):
    rows = reference("reineta/mse_expected").query(
        "setup == @setup and scenario == @scenario and option != 'all'"
    )
    peer, ours = (
        rows.pivot(index="option", columns="measure", values="value"),
        large(scenario, setup).summary(),
    )
    chances = "Probabilities in E1–E4", 0.05, ""
    checked = {
        "exhausted": ("share_exhausted", *chances),
        "p_full": ("p_full_2028_37", *chances),
        "p_collapse": ("p_collapse_2028_37", *chances),
    }
    if scenario == "E3":
        checked["aav"] = "median_aav", "AAV in E3", 1.5, "points"
        checked["quota_2037"] = "median_tac_2037", "Last quota in E3", 1000, "t"
        for year in (2022, 2037):
            checked[f"status_{year}"] = f"median_ratio_{year}", "B/Bmsy in E3", 0.06, ""
    for name, (theirs, label, limit, unit) in checked.items():
        # Where nearly every replicate is dropped the prototype gives no value.
        known = peer[theirs].notna().to_numpy()
        agree(label, ours[name][known], peer[theirs][known], limit, unit)


@pytest.mark.parametrize(("scenario", "risk"), [("E3", 0.70), ("E4", 0.76)])
def test_feedback_is_far_riskier(scenario, risk):
    done = []
    rules = {"D": reineta.RULES["D"]}
    study = reineta.evaluate(
        scenario, "feedback", rules=rules, populations=800, replicates=1, progress=done.append
    )
    assert study.summary().p_collapse["D"] == pytest.approx(risk, abs=0.05)
    assert done[-1] == 1
    assert "exhaust the stock" in study.warnings[0]


def test_feedback_really_refits_each_replicates_catches():
    run = reineta.evaluate("E4", "feedback", populations=3, replicates=1).simulation
    for replicate in range(3):
        catch = run["catch"][2, replicate, :30]
        series = (
            fl.example("reineta/landings").reindex(range(30)).assign(year=range(30), catch=catch)
        )
        alone = fl.ocom(series, (0.45, 0.92))
        assert run["estimated_fmsy"][2, replicate, 30] == pytest.approx(alone["fmsy"])


def test_tables_24_and_25_are_near_and_23_is_not():
    table = reineta.compare_errors(large("E3", "report"))
    miss = (table.recomputed - table.printed).abs()
    assert (miss[24].mean() < 5, miss[25].max() < 8, miss[23].min() > 15) == (True, True, True)


@pytest.mark.parametrize(
    ("history", "truth", "biomass", "f"),
    [("depleted", 0.15, (214, 30), (-66, 5)), ("moderate", 0.49, (-39, 5), (65, 10))],
)
def test_section_4_5_2(history, truth, biomass, f):
    errors, depletion = reineta.historical_errors(history, 2000)
    assert errors.re_biomass[2017] == pytest.approx(biomass[0], abs=biomass[1])
    assert errors.re_f[2017] == pytest.approx(f[0], abs=f[1])
    assert list(depletion.median()) == pytest.approx([truth, 0.445], abs=0.03)


def test_mean_lengths_have_the_extremes_that_the_reports_text_quotes():
    every = reineta.mean_lengths(min_fish=1)
    for column, low, high in [
        (0, (2000, 41.0), (2015, 49.5)),
        (1, (2001, 40.2), (2015, 48.6)),
        (3, (2010, 37.2), (2012, 43.1)),
    ]:
        means = every.iloc[:, column]
        assert ((means.idxmin(), means.min()), (means.idxmax(), means.max())) == (low, high)
    assert np.isnan(reineta.mean_lengths().iloc[:, 0][2015])  # 19 fish


def test_the_short_projection_follows_table_21_by_hand():
    ahead = reineta.project_rules(reineta.assessment(), reineta.RULES)
    k, r = 134_352, 0.644
    for name, share in {"A": lambda x: 1, "C": lambda x: min(1, 2.5 * (x - 0.5))}.items():
        B, catch = 59_911, 25_295
        for year in (2018, 2019, 2020):
            B += r * B * (1 - B / k) - catch
            catch = share(2 * B / k) * r / 2 * B
            found = ahead.loc[(name, year), ["b_bmsy", "catch"]]
            assert list(found) == pytest.approx([2 * B / k, catch], rel=0.02)
    # The report has the stock fully exploited only after 2018.
    assert ahead.p_full[:, 2018].max() < 0.1 < 0.5 < ahead.p_full[:, 2020].min()


def test_the_short_projection_refuses_a_rule_that_sets_no_catch():
    with pytest.raises(fl.InputError, match="catch"):
        reineta.project_rules(reineta.assessment(), {"f": lambda data: mse.Advice("f", 0.1)})


def test_each_change_alone_against_the_prototype():
    def risk(change):
        run = reineta.evaluate("E3", "report", change=change, populations=1000, replicates=1)
        return run, run.summary().p_collapse.mean()

    assert risk("counting")[1] == pytest.approx(0.28, abs=0.05)
    # With every replicate kept, proper ageing brings the status of 2022 down to about a half.
    everything = risk("ageing")[0].everything
    assert np.median(everything["b_bmsy"][..., everything.steps(2022)]) == pytest.approx(
        0.52, abs=0.06
    )


def test_the_set_ups_differ_by_their_named_changes():
    small = {"populations": 20, "replicates": 1}
    table = reineta.compare_setups(reineta.RULES["A"], **small)
    for setup in ("report", "corrected", "feedback"):
        alone = reineta.evaluate("E4", setup, rules={"A": reineta.RULES["A"]}, **small).summary()
        assert table.loc[setup, ("E4", "p_collapse")] == alone.p_collapse["A"]
    assert table["E4", "exhausted"]["counting"] == table["E4", "exhausted"]["report"]
    assert not table.duplicated().any()
    with pytest.raises(fl.InputError, match="report"):
        reineta.evaluate("E3", "feedback", change="ageing")


def test_both_histories_err_as_the_report_finds():
    errors, states = reineta.compare_histories(200)
    assert errors.re_biomass["depleted", 2017] > 100
    assert errors.re_biomass["moderate", 2017] == pytest.approx(-45, abs=10)
    assert list(states.true) == pytest.approx([0.2, 0.45], abs=0.08)


def test_remembered_fits_change_no_quota(monkeypatch):
    def quotas(names, seed=1):
        rules = {name: reineta.RULES[name] for name in names}
        run = reineta.evaluate(rules=rules, populations=2, replicates=1, quota_series=2, seed=seed)
        return run.simulation["advice"]

    quotas("A", seed=2), quotas("A")
    partly, wholly = quotas("CA"), quotas("CA")
    monkeypatch.setattr(reineta.procedures.BlindOcom, "estimate", mse.OcomEstimator.estimate)
    np.testing.assert_array_equal([partly, wholly], [quotas("CA")] * 2)
