"""From a fit to a plan, next year's number and the years after."""

import json
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from benchmarks import promise, worlds
from fishlab import mse
from fishlab.advice.candidates import own_candidates

SERIES = fl.example("pulpo/iquique")
LIFE = {"linf": (48.9, 2), "k": 0.22, "m": (0.31, 0.06), "l50": 26, "l95": 27.5}


def share(level):
    return lambda data: mse.Advice("catch", level * data.index[:, -1])


@pytest.fixture(scope="module")
def fit():
    return fl.production(SERIES, "high", seed=1)


@pytest.fixture(scope="module")
def models(fit):
    return fl.reference_set(fit, seed=1)


@pytest.fixture(scope="module")
def plan(models):
    rules = {"=mine": (share, (0, 2)), "fixed": mse.ConstantRule(40)}
    return fl.plan(models, rules=rules, replicates=200, seed=1)


def with_years(series, *rows):
    years = series["year"].max() + 1 + np.arange(len(rows))
    new = pd.DataFrame(rows, columns=["catch", "index"]).assign(year=years)
    return pd.concat([series, new], ignore_index=True)


def test_the_set_has_the_records_status_and_the_real_past(fit, models):
    record = fl.track_record(fit)
    assert models.p_overfished == pytest.approx(record.p_overfished, abs=0.01)
    run = mse.simulate(models, {"shut": mse.ConstantRule(0)}, years=1, replicates=4000, seed=1)
    levels = [0.15, 0.5, 0.75]
    status = np.quantile(run["b_bmsy"][0, :, -2], levels)
    assert status == pytest.approx(record.quantile(np.array(levels)), rel=0.12)
    assert (run["catch"][0, :, :-1] == SERIES["catch"].to_numpy()).all()
    np.testing.assert_array_equal(run.observed["index"][0, 9, :-1], SERIES["index"])


def test_every_model_goes_on_from_the_real_index(models):
    """In the robustness set too: a hyperstable index is fitted, and not laid over the past."""
    for each in (models, *models.robustness.values()):
        run = mse.simulate(each, {"shut": mse.ConstantRule(0)}, years=1, replicates=400, seed=1)
        for own in run.by_model().values():
            expected = np.median(own["cpue"][0, :, -2])
            assert expected == pytest.approx(SERIES["index"].iloc[-3:].mean(), rel=0.3)
    assert len(models.robustness) == 5
    assert models.summary()["eased"].iloc[0] != "Nothing"


def test_no_single_draw_decides_the_risk_of_a_class(models):
    for model in models.models.values():
        assert pd.Series(model.r).value_counts(normalize=True).max() < 0.2


def test_the_plain_set_is_as_confident_as_the_fit(fit):
    own = (fit.final_status()["b_bmsy"] < 1).mean()
    assert fl.reference_set(fit, record=False).p_overfished == pytest.approx(own, abs=0.01)


def test_the_chosen_candidate_catches_most_of_those_that_meet_the_risk(plan, models):
    table = plan.summary()
    assert list(table) == ["risk", "worst_risk", "catch", "aav", "next", "chosen"]
    assert list(table.index[-2:]) == ["Today's fishing", "Closure"]
    meeting = table[:-2].query("risk <= 0.1")
    assert plan.chosen == meeting["catch"].idxmax() == table["chosen"].idxmax()
    assert "=mine" in meeting.index
    assert "fixed" not in meeting.index
    assert table["worst_risk"].tolist() == plan.robustness().max().tolist()
    slight = replace(plan, table=plan.table.assign(risk=1 / 15000))
    assert set(slight.shown()["risk"]) == {"<0.001"}
    assert "800 simulations" in plan.precision()
    assert "about 1.1 percentage points" in plan.notes()[-1]
    again = mse.simulate(models, plan.procedures, years=20, replicates=2000, seed=77)
    risks = mse.probability("b_bmsy", below=0.5)(again, (2034, 2043))
    assert risks == pytest.approx(table["risk"].to_numpy(), abs=0.04)
    assert again["advice"][:, :, again.history] == pytest.approx(table[["next"] * 2000].to_numpy())
    assert [plan.advise(SERIES, name).value for name in table.index] == table["next"].tolist()


def test_no_candidate_is_chosen_quietly(models):
    strict = fl.plan(
        models, risk=0.001, limit=1.2, max_change=0.02, replicates=50, years=10, seed=1
    )
    assert strict.chosen is None
    assert not strict.summary()["chosen"].any()
    assert "No candidate meets the risk" in repr(strict)
    with pytest.raises(fl.InputError, match="No candidate meets the risk"):
        strict.advise(SERIES)
    assert "does not meet" in strict.advise(SERIES, "Harvest rate").warnings[-1]


def test_an_effort_plan_follows_its_calendar_with_any_executor(models):
    options = {"kind": "effort", "lag": 1, "interval": 2, "replicates": 50, "years": 10, "seed": 2}
    done = []
    alone = fl.plan(models, progress=done.append, **options)
    assert done == sorted(done)
    assert done[-1] == 1
    with ThreadPoolExecutor(2) as pool:
        assert fl.plan(models, executor=pool, **options).to_json() == alone.to_json()
    today = alone.advise(SERIES, "Today's fishing")
    last = SERIES.iloc[-1]
    assert (today.year, today.kind, today.value) == (2025, "effort", last["catch"] / last["index"])
    first, second = (alone.advise(s, "Harvest rate") for s in (SERIES, with_years(SERIES, (9, 9))))
    assert (second.year, second.value) == (2026, first.value)
    with_quotas = alone.advise(SERIES.assign(advice=30.0), "Harvest rate")
    assert with_quotas.value == first.value
    assert "looks like catch limits" in with_quotas.warnings[0]


@pytest.mark.parametrize("name", ["Harvest rate", "Model-based", "Index trend"])
def test_a_saved_plan_repeats_a_simulated_future_year_by_year(plan, models, name, tmp_path):
    plan.save(tmp_path / "plan.json")
    opened = fl.read_plan(tmp_path / "plan.json")
    run = mse.simulate(models, {name: plan.procedures[name]}, years=6, replicates=20, seed=5)
    seen = {column: values[0, 12] for column, values in run.observed.items()}
    series = pd.DataFrame({"year": run.times.astype(int)} | seen)
    for cut in (-1, -4, -6):
        assert opened.advise(series[:cut], name).value == pytest.approx(run["advice"][0, 12, cut])


def test_a_file_holds_data_and_no_code(plan, tmp_path):
    plan.save(path := tmp_path / "plan.json")
    assert json.loads(path.read_text(encoding="utf-8"))["format"] == 2
    opened = fl.read_plan(path)
    assert repr(opened) == repr(plan)
    assert opened.to_json() == plan.to_json()
    with pytest.raises(fl.InputError, match="holds no code"):
        opened.advise(SERIES, "=mine")
    longer = with_years(SERIES, (17, 20), (18, 21), (19, 24))
    given = fl.read_plan(path, rules={"=mine": (share, (0, 2))})
    assert given.advise(longer, "=mine").value == plan.advise(longer, "=mine").value
    with pytest.raises(fl.InputError, match="not the one that was tested"):
        fl.read_plan(path, rules={"=mine": share(0.01)})
    fl.set_language("es")
    assert "Tasa de explotación" in repr(opened)
    assert "Nothing" not in str(fl.language.again(opened.models["eased"].iloc[-1]))
    assert opened.advise(SERIES, "Cierre").sentence().startswith("La recomendación para 2024")


def test_an_own_estimator_is_given_again_with_its_tuned_value(models):
    def estimator(data, noise):
        return mse.Estimate(data.index[..., -1] / 18, np.array(20.0), "catch")

    rules = {"own": (lambda m: mse.Procedure(mse.ControlRule(m), estimator), (0.2, 1.5))}
    made = fl.plan(models, rules=rules, last_advice=0, replicates=50, years=10, seed=1)
    assert "Index trend" not in made.procedures
    with pytest.raises(fl.InputError, match="'own': my_rule"):
        fl.Plan.from_json(made.to_json()).advise(SERIES, "own")
    advice = fl.Plan.from_json(made.to_json(), rules).advise(SERIES, "own")
    assert advice.value == pytest.approx(made.tuned["own"] * 20 * 17.8 / 18)
    with pytest.raises(fl.InputError, match="share the plan's"):
        own_candidates({"x": mse.Procedure(share(1), interval=3)})["x"].procedure(
            made.procedures["own"], 1
        )


def test_a_plan_of_format_1_still_advises():
    opened = fl.read_plan(Path(__file__).with_name("plan_1.json"))
    assert opened.advise(opened.data).value == opened.summary()["next"].iloc[0]


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda text: text[:500], "not a plan"),
        (lambda text: "[1, 2]", "not a plan"),
        (lambda text: text.replace('"format": 2', '"format": 3'), "format 3"),
        (lambda text: text.replace('"part": "ConstantRule"', '"part": "simulate"'), "edited"),
        (lambda text: text.replace('"interval": 1', '"interval": 2'), "edited"),
    ],
)
def test_a_spoiled_file_is_refused(plan, spoil, message):
    with pytest.raises(fl.InputError, match=message):
        fl.Plan.from_json(spoil(plan.to_json()))


def test_exceptional_circumstances_say_what_happened_and_what_to_do(plan):
    quota = (first := plan.advise(SERIES)).value
    assert first.exceptional == ()
    assert first.expected["catch"][0] < quota < first.expected["catch"][1]

    def said(*rows):
        return " ".join(plan.advise(with_years(SERIES, *rows)).exceptional)

    assert said((quota, 18)) == ""
    assert "the index was 3.00, outside" in said((quota, 3))
    assert "treat this advice as a ceiling" in said((quota, 3))
    assert "whether the gear" in said((quota, 90))
    assert "200% of the advice" in said((2 * quota, 18))
    assert "could not find the fish" in said((0.1 * quota, 18))
    assert "The index ends in 2023" in said((quota, np.nan))
    assert "tested up to 2043" in said(*[(quota, 18)] * 20)
    raised = with_years(SERIES, (2 * quota, 18)).assign(advice=[np.nan] * len(SERIES) + [2 * quota])
    assert plan.advise(raised).exceptional == ()
    assert plan.advise(raised).value >= 0.8 * 2 * quota
    alarms = plan.diagnostics[plan.chosen]
    assert alarms["false_alarms"] <= 0.1 < alarms["power"]


@pytest.mark.parametrize(
    ("data", "message"),
    [
        (SERIES.assign(catch=1000 * SERIES["catch"]), "another unit"),
        (SERIES.assign(index=SERIES["index"] / 24), "in the same unit"),
        (fl.example("pulpo/taltal"), "another stock"),
        (SERIES[:-2], "These data cover 2010–2021"),
        (SERIES[-2:], "These data cover 2022–2023"),
        (SERIES.assign(advice=22_000), "another unit"),
        (SERIES[["year", "catch"]], "which these data lack"),
        (fl.example("sole/lengths"), "same kind"),
        ("series.csv", "DataFrame"),
    ],
)
def test_other_data_are_refused(plan, data, message):
    with pytest.raises(fl.InputError, match=message):
        plan.advise(data)


def test_a_plan_starts_from_the_quota_in_its_series(plan):
    quotas = SERIES.assign(advice=30.0)
    models = fl.reference_set(fl.production(quotas, "high", seed=1), seed=1)
    assert (models.in_force("catch", lag=0), models.in_force("effort", lag=0)) == (30, 21.8 / 17.8)
    assert "these data say 30" in plan.advise(quotas).warnings[0]


def test_an_index_standardised_again_is_put_back_on_its_scale(plan):
    longer = with_years(SERIES, (17, 20), (15, 21), (14, 22))
    rescaled = plan.advise(longer.assign(index=1.2 * longer["index"])[::-1], "Harvest rate")
    assert rescaled.value == pytest.approx(plan.advise(longer, "Harvest rate").value)
    assert "back on the plan's scale" in " ".join(rescaled.warnings)


@pytest.mark.parametrize(
    "wrong", [{"risk": 10}, {"max_change": 20}, {"kind": "f"}, {"limit": 0}, {"rules": {"a": 3}}]
)
def test_a_wrong_objective_is_named(fit, wrong):
    with pytest.raises(fl.InputError, match=next(iter(wrong))):
        fl.plan(fit, **wrong)


def test_catch_options_put_the_honest_risk_first(fit, models):
    table = fl.catch_options(fit, [33.3], models=models).summary()
    assert table.index[table["current"]].tolist() == [SERIES["catch"].iloc[-1]]
    assert table["risk"].is_monotonic_increasing
    own = fl.project(fit, [33.3]).summary("collapsed").iloc[0, -1]
    assert table.at[33.3, "risk"] > 2 * table.at[33.3, "model_risk"] == 2 * own


def test_a_plan_protects_a_stock_that_its_fit_misjudges():
    """The fit takes this stock for a healthy one, and a plan that believes it does harm."""
    world = next(w for w in worlds.with_ages() if w.name == "hake, overfished")
    fit = fl.production(world.data, world.resilience, min_ess=200, seed=1)
    sets = (fl.reference_set(fit, record=record, seed=1) for record in (True, False))
    table = promise.tried(world, *(fl.plan(models, replicates=50, seed=1) for models in sets))
    assert table.at["Plan", "risk"] < table.at["Plain", "risk"] / 2
    assert table.at["Plan", "catch"] > table.at["Plain", "catch"]


def test_catches_alone_get_a_constant_catch():
    landings = fl.example("reineta/landings")
    plan = fl.plan(fl.ocom(landings, (0.2, 0.8)), max_change=None, replicates=100, seed=1)
    assert list(plan.summary().index) == ["Constant catch", "Today's fishing", "Closure"]
    assert 0 < plan.advise(landings).value < landings["catch"].max()


def test_lengths_alone_get_an_effort_or_a_size_rule():
    lengths = fl.example("sole/lengths")
    fit = fl.lbspr(lengths.iloc[:, :-1], life=LIFE, pad=True)
    models = fl.reference_set(fit, seed=1)
    spr, alone = models.summary()["spr"], fit.stock_status()
    assert spr.min() < alone.lower < alone.upper < spr.max()
    made = fl.plan(models, replicates=50, years=10, max_change=0.3, seed=1)
    plan = fl.Plan.from_json(made.to_json())
    assert {"Mean length", "Constant effort", "Size limit"} < set(plan.summary().index)
    assert plan.summary().at["Today's fishing", "catch"] == pytest.approx(1, abs=0.1)
    advice = plan.advise(lengths, "Mean length")
    assert (advice.year, advice.kind, advice.exceptional) == (2024, "effort", ())
    assert "times today's" in advice.sentence()
    assert plan.advise(lengths, "Size limit").min_size > LIFE["l50"]
    shrunk = lengths.copy()
    shrunk[lengths.columns[-1]] = lengths.iloc[:, -1].shift(-7, fill_value=0)
    smaller = plan.advise(shrunk, "Mean length")
    assert "the mean length was" in smaller.exceptional[0]
    assert smaller.value < advice.value
    with pytest.raises(fl.InputError, match="another unit"):
        plan.advise(lengths.set_axis(10 * lengths.index), "Mean length")
    with pytest.raises(fl.InputError, match="classes 1 wide"):
        plan.advise(fl.rebin(lengths, 2), "Mean length")
    with pytest.raises(fl.InputError, match="gives no SPR"):
        fl.plan(fl.lbi(lengths, 48.9, 26))


def test_an_integrated_fit_spans_its_life_history_on_the_real_index():
    lengths, series = (fl.example(f"reineta/synthetic_{name}") for name in ("lengths", "series"))
    life = {"linf": 58.8, "k": 0.19, "m": 0.32, "l50": 37, "l95": 43, "cv": 0.06}
    fit = fl.integrated(lengths, series, **life, selectivity="domed")
    models = fl.reference_set(fit, seed=1)
    status = models.summary()["b_bmsy"]
    assert status.min() < 0.8 * fit["b_bmsy"] < 1.2 * fit["b_bmsy"] < status.max()
    rule = replace(mse.Procedure(mse.HarvestRateRule()), max_change=0.5)
    run = mse.simulate(models, {"rate": rule}, years=1, replicates=80, seed=1)
    assert run["advice"][0, :, -1] == pytest.approx(rule.advise(series).value)
    assert np.median(run["cpue"][0, :, -2]) == pytest.approx(series["index"].iloc[-1], rel=0.4)
