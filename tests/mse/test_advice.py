"""What a rule is given, what becomes of its advice, and what it is told when it fails."""

import json
import linecache
import re

import numpy as np
import pandas as pd
import pytest
from support import ROOT

import fishlab as fl
from fishlab import mse
from fishlab.studies import pulpo, sole

STOCK = mse.BiomassModel(0.8, 100, 40, q=0.5, catch=15, last_year=2020)
FISH = mse.life_history_model(50, 0.2, 0.3, 26, recruitment_sd=0)
SMALL = {"years": 3, "replicates": 2, "seed": 1}


def failing(data, noise):
    """It fails for the second replicate, and only in its second year."""
    status = np.array([1, np.nan if data.managed_years == 1 else 1])
    return mse.Estimate(status, np.array(7.0 + data.managed_years), "catch")


def own_threshold(data):
    return mse.Advice("catch", np.where(data.estimate.status > 0.5, 7 + data.managed_years, 0))


@pytest.mark.parametrize(
    "rule",
    [
        mse.ControlRule(exponent=0),
        mse.ControlRule(limit=0.5, exponent=0),
        mse.PiecewiseRule([(0, 1)]),
        mse.Regulated(mse.ControlRule(exponent=0)),
        own_threshold,
        mse.one_replicate(own_threshold),
    ],
)
def test_a_failed_assessment_leaves_the_advice_under_any_rule_that_reads_it(rule):
    if hasattr(rule, "multiplier"):
        assert np.isnan(rule.multiplier(np.nan))
    blind = mse.one_replicate(lambda data: mse.Advice("catch", 7 + data.managed_years))
    for rules in ({"a": rule}, {"a": rule, "blind": blind}):
        run = mse.simulate(STOCK, rules, estimator=failing, **SMALL)
        assert run["advice"][0, :, 1:].tolist() == [[7, 8, 9], [7, 7, 9]]
        assert ["1 of 6 assessments failed" in text for text in run.warnings] == [True]
    assert run["advice"][1, 1, 1:].tolist() == [7, 8, 9]


def test_a_closure_stands_when_the_assessment_fails():
    def rule(data):
        return mse.Advice("f", 0.2, closed=(data.estimate.status > 0)[:, None] & [True, False])

    run = mse.simulate(STOCK, {"a": rule}, estimator=failing, **SMALL)
    assert run["f"][0, 1, 1:] == pytest.approx(0.1)


def test_an_estimator_is_used_or_refused():
    def rule(data):
        return mse.Advice("f", 0.1 if data.estimate else 0.7)

    def fished(names, *keys):
        given = dict.fromkeys(keys, mse.PerfectKnowledge())
        run = mse.simulate(STOCK, dict.fromkeys(names, rule), estimator=given, **SMALL)
        return run["f"][:, 0, -1].tolist()

    assert fished(["Mine", "other"], "mine") == [0.1, 0.7]
    assert fished(["Mine", "mine"], "mine") == [0.7, 0.1]
    assert fished([1, 2], 2) == [0.7, 0.1]
    for names, *keys in [(["Mine", "mine"], "MINE"), (["Mine"], "Mine", "mine"), (["a"], "b")]:
        with pytest.raises(fl.InputError, match="estimator"):
            fished(names, *keys)


def test_the_integrated_estimator_uses_what_it_accepts():
    life = {"Linf": 50, "K": 0.2, "M": 0.3, "L50": 26, "L95": 30, "Target": 0.5}
    manager = mse.IntegratedEstimator(life, uses=["Catch"])
    found = manager.estimate({"estimated_depletion": 0.25, "catch_at_fmsy": 1})
    assert (manager.uses, found.status) == (("catch",), 0.5)


def test_current_is_of_the_kind_asked_for():
    seen = []

    def rule(data):
        seen.append([data.current("Catch")[0], data.current("effort")[0]])
        return mse.Advice("f", data.current("f", start=0.2) / 2)

    run = mse.simulate(STOCK, {"a": rule}, **SMALL)
    assert run["f"][0, 0, 1:] == pytest.approx([0.1, 0.05, 0.025])
    assert seen == pytest.approx(np.array([run["catch"][0, 0, :3], run["effort"][0, 0, :3]]).T)

    data = mse.Data({"catch": np.array([[70.6]])}, 2025, np.array([np.nan]))
    with pytest.raises(fl.InputError, match=r"start=0\.2"):
        data.current("f")
    with pytest.raises(fl.InputError, match="effort, f, catch"):
        data.current("efort")
    estimate = mse.Estimate(np.ones(1), np.ones(1), "f", {"estimated_f": np.array([0.3])})
    assert mse.Data(data.series, 2025, data.previous, estimate).current("f") == 0.3


@pytest.mark.parametrize(
    "rule",
    [
        lambda data: mse.Advice("catch", 0, 5 * data.current("catch") / 20),
        lambda data: mse.Advice("catch", data.current("catch") * 0, 5),
    ],
)
def test_a_decimal_comma_is_suspected(rule):
    with pytest.warns(UserWarning, match="decimal comma"):
        assert mse.simulate(FISH, {"a": rule}, **SMALL)["catch"][0, 0, -1] == 0
    with pytest.raises(fl.InputError, match="decimal comma"):
        mse.simulate(STOCK, {"a": rule}, **SMALL)


def test_a_size_that_is_meant_is_not_suspected():
    rules = {
        "a": lambda d: mse.Advice("f", 0.2, 28),
        "b": lambda d: mse.Advice("f", 1, min_size=28),
    }
    assert mse.simulate(FISH, rules, **SMALL).warnings == ()


@pytest.mark.parametrize(
    ("index", "lag", "words", "catch"),
    [
        ([6, 6, 6, 7, np.nan], 0, "missing in 2024, .* compares 2023 with 2020, 2021, 2022", 70),
        ([6, np.nan, 6, 3, 3], 1, "missing in 2020, .* compares 2022, 2023 with 2019, 2021", 30),
        ([6, 6, 6, np.nan, np.nan], 0, "2023, 2024, .* no trend", 60),
    ],
)
def test_a_gap_in_the_index_names_the_years_used(index, lag, words, catch):
    series = {"catch": np.array([60]), "index": np.array(index)}
    with pytest.warns(UserWarning, match=words):
        advice = mse.IndexRatioRule()(mse.Data(series, 2025, np.array(np.nan), lag=lag))
    assert advice.value == pytest.approx(catch)


def test_rfb_keeps_its_safeguard_without_the_last_index():
    series = {"index": np.array([4, 4, 4, 2, np.nan]), "lengths": np.array([[5, 5, 0]] * 5)}
    data = mse.Data(series, 2025, np.array(100.0), edges=np.array([15, 25, 35, 45]))
    with pytest.warns(UserWarning, match="missing in 2024"):
        assert mse.RfbRule(50, 0.22, trigger=4).factors(data)["b"] == 0.5


@pytest.fixture(params=["01_pulpo", "07_design_a_procedure"])
def lesson(request, monkeypatch):
    """Runs a cell that defines ``mine`` with only that lesson's imports, and simulates it."""
    cells = json.loads((ROOT / f"notebooks/{request.param}.ipynb").read_text("utf-8"))["cells"]
    lines = [line for cell in cells if cell["cell_type"] == "code" for line in cell["source"]]
    names = {"__name__": "__main__"}
    exec("".join(line for line in lines if re.match("import |from fishlab import", line)), names)

    def define(cell):
        monkeypatch.setitem(linecache.cache, "<cell>", (0, None, cell.splitlines(True), "<cell>"))
        exec(compile(cell, "<cell>", "exec"), names)
        return {"mine": names["mine"]}

    def run(cell, options=""):
        options = SMALL | eval(f"dict({options})", names)
        if request.param == "01_pulpo":
            return mse.simulate(STOCK, define(cell), **options)
        return sole.Scenario().run(define(cell), **options)

    run.define = define
    return run


def refusal(call, *arguments):
    with pytest.raises(fl.InputError) as caught:
        call(*arguments)
    return str(caught.value)


@pytest.mark.parametrize(
    ("slip", "meant"),
    [
        ("shaer", "share"),
        ("data.indx", "index"),
        ("np.maximun", "maximum"),
        ("mse.advice", "Advice"),
    ],
)
def test_a_slip_shows_its_line_and_what_was_meant(lesson, slip, meant):
    message = refusal(lesson, f"def mine(data):\n    share = 1\n    x = {slip}\n    return x\n")
    assert f"Did you mean {meant!r}?\n  Line 3, in mine:  x = {slip}" in message


@pytest.mark.parametrize("last", ['mse.Advice("catch", 5)', "return 5"])
def test_the_remedy_for_a_missing_return_works_as_worded(lesson, last):
    message = refusal(lesson, f"def mine(data):\n    {last}\n")
    assert message.endswith(f"Line 2, in mine:  {last}")
    remedy = re.search("return mse.*", message)[0]
    run = lesson(f"def mine(data):\n    {remedy}\n")
    assert run["advice"][..., -1] == pytest.approx(run["catch"][..., run.history - 1])


@pytest.mark.parametrize("reading", ["data.index[:, -1]", "data.index[:, -2:].mean(axis=1)"])
def test_the_remedies_for_if_work_as_worded(lesson, reading):
    cell = f"""def mine(data):
    if {reading} > 0:
        return mse.Advice("catch", 0.5 * data.current("catch"))
    return mse.Advice("catch", 0)
"""
    message = refusal(lesson, cell)
    assert f"Line 2, in mine:  if {reading} > 0:" in message
    wrapped = lesson(re.search(r"@\S+", message)[0] + "\n" + cell)
    chosen = lesson(f"""def mine(data):
    condition, a, b = {reading} > 0, 0.5 * data.current("catch"), 0
    return mse.Advice("catch", {re.search(r"np.where.*b.", message)[0]})
""")
    assert wrapped["catch"] == pytest.approx(chosen["catch"])


def test_the_remedies_for_what_the_data_lack_work_as_worded(lesson):
    remedy = re.search(r"estimator=.*\)", refusal(lesson, "mine = mse.ControlRule()"))[0]
    assert lesson("mine = mse.ControlRule()", remedy)["advice"][0, 0, -1] > 0
    cell = 'mine = lambda data: mse.Advice("f", {})'
    message = refusal(lesson, cell.format('data.current("f")'))
    remedy = re.search(r"data.current\(.*?\)", message)[0]
    assert lesson(cell.format(remedy))["advice"][0, 0, -1] == 0.2


def test_a_shape_for_the_pulpo_study_may_use_if_and_is_told_what_to_return(lesson):
    def study(cell):
        options = {"resiliences": ["high"], "replicates": 5}
        return pulpo.evaluate(pulpo.fishery(), "report", rules=lesson.define(cell), **options)

    message = refusal(study, "def mine(x):\n    np.minimum(x, 1)\n")
    assert message.endswith("Line 2, in mine:  np.minimum(x, 1)")
    remedy = re.search("as: (return .*)", message)[1]
    pd.testing.assert_frame_equal(
        study(f"def mine(x):\n    {remedy}\n").summary(),
        study("def mine(x):\n    return 0.8 if x >= 0 else 0\n").summary(),
    )
