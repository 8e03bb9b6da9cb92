from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from benchmarks import real_stocks, stocks
from fishlab.analysis import exports, report
from fishlab.analysis.methods import analyse
from fishlab.assess.track_record import regression
from fishlab.notebook import MyStockApp
from tools import track_record as learning

QUICK = {"max_rhat": 1.05, "min_ess": 400, "seed": 1}


@pytest.fixture(scope="module")
def series():
    return stocks.production(np.random.default_rng(0))[0]


def invented_fits(rng, count):
    """Fits whose references follow a known regression, which differs for short series."""
    fits = pd.DataFrame(rng.normal(size=(count, 4)) / 2, columns=learning.PREDICTORS)
    fits["span"] = rng.choice([12, 30], count)
    slope, sd = np.where(fits.span == 30, [[0.3], [0.1]], [[0.1], [0.2]])
    root = 1 + slope * fits["index"] - 0.05 * fits.first_catch + rng.normal(0, sd)
    others = {"stock": range(count), "form": "whole", "lower": 0, "upper": 9, "p_overfished": 0.5}
    return fits.assign(reference=root**3, **others)


def test_learning_recovers_a_known_regression_and_its_coverage():
    fits = invented_fits(np.random.default_rng(0), 4000)
    found = learning.regressions(fits)
    assert list(found["long"]["slopes"].values()) == pytest.approx([0, 0.3, -0.05, 0], abs=0.015)
    assert [found[span]["sd"] for span in ("long", "short")] == pytest.approx([0.1, 0.2], rel=0.05)
    tested = learning.cross_validated(fits)
    assert learning.scores(tested)["coverage"] == pytest.approx(0.95, abs=0.011)
    likely = tested[tested.record_p_overfished.between(0.6, 0.9)]
    assert (likely.reference < 1).mean() == pytest.approx(
        likely.record_p_overfished.mean(), abs=0.04
    )


def test_a_stock_takes_no_part_in_its_own_cross_validation():
    fits = invented_fits(np.random.default_rng(1), 100)
    fits["stock"] //= 2
    changed = fits.assign(reference=fits.reference.mask(fits.stock == 7, 50))
    before, after = (learning.cross_validated(each).record_estimate for each in (fits, changed))
    moved = (before != after).groupby(fits.stock).any()
    assert moved.any()
    assert not moved[7]


def test_the_spoiled_forms_are_what_they_say():
    truth = np.geomspace(2, 0.2, 400)
    stock = pd.DataFrame({"catch": 1.0, "index": truth, "ref_b_bmsy": truth})
    forms = real_stocks.forms(stock, np.random.default_rng(0))
    assert list(forms) == list(real_stocks.FORMS)
    assert forms["hyperstable"]["index"].to_numpy() == pytest.approx(truth**0.5)
    assert np.log(forms["noisy"]["index"] / truth).std() == pytest.approx(0.35, rel=0.1)
    assert forms["gappy"]["index"].count() == 200
    assert 10 <= len(forms["short"]) == forms["recent"]["index"].count() <= 15


def test_the_record_is_the_stated_regression(series):
    fit = fl.production(series, "medium", **QUICK)
    own, logs = regression.learned()["methods"]["production"]["long"], np.log(series["index"])
    x = [
        np.log(fit["b_bmsy"]),
        logs.tail(3).mean() - logs.mean(),
        *np.log([series.catch.head(3).mean(), series.catch.tail(3).mean()] / series.catch.max()),
    ]
    root = own["intercept"] + np.dot(list(own["slopes"].values()), x)
    record = fl.track_record(fit)
    expected = (root + 1.96 * own["sd"] * np.array([0, -1, 1])) ** 3
    assert record.summary().loc["b_bmsy"].to_numpy() == pytest.approx(expected, rel=0.01)
    assert (record.p_overfished > 0.5) == (record["b_bmsy"] < 1)
    assert record.warnings == ()
    assert "186 data-rich stocks" in repr(record)


def test_the_verdict_follows_the_index(series):
    records = [
        fl.track_record(fl.bsm(series.assign(index=np.geomspace(1, last, 30)), "medium", **QUICK))
        for last in (0.05, 0.6, 6)
    ]
    assert [record.overfished for record in records] == [True, None, False]
    assert "the data cannot tell" in records[1].sentence()


@pytest.mark.parametrize(
    ("method", "change", "settings", "words"),
    [
        (fl.production, None, {"start": (0.8, 1), "shape": 2} | QUICK, "its own: start, shape"),
        (fl.bsm, None, {"end": "off", "r": (0.3, 0.5)} | QUICK, "its own: end, r"),
        (fl.cmsy, None, {"resilience": "high"}, "few stocks this productive"),
        (fl.ocom, None, {"r": (0.2, 0.8), "max_depletion": 0.9}, "its own: max_depletion"),
        (fl.cmsy, lambda s: s.tail(8), {}, "span 8 years"),
        (fl.production, lambda s: s.assign(index=s["index"].head(20)), QUICK, "ends in 2009"),
        (fl.production, lambda s: s.assign(index=3.0 ** (s.year % 2)), QUICK, "jumps"),
        (fl.production, lambda s: s.assign(index=0.7**s.index), QUICK, "most extreme"),
    ],
)
def test_it_warns_outside_what_it_learned(series, method, change, settings, words):
    fit = method(change(series) if change else series, **{"seed": 1} | settings)
    assert words in " ".join(fl.track_record(fit).warnings)


def test_a_method_without_a_record_is_refused():
    with pytest.raises(fl.InputError, match="not LBIResult"):
        fl.track_record(fl.lbi(fl.example("sole/lengths"), linf=48.9, lmat=26))


def test_the_check_fails_only_when_the_record_contradicts_the_fit(series):
    record = fl.track_record(fl.ocom(series, r=(0.2, 0.8), seed=1))
    assert record["model_b_bmsy"] < 1
    verdicts = [replace(record, p_overfished=p).check().verdict for p in (0.9, 0.5, 0.1)]
    assert verdicts == ["passed", "doubtful", "failed"]


def test_auto_keeps_its_method_and_takes_the_settings_of_either(series):
    assert analyse(series, end="off", q="off", max_rhat=1.1).method == "bsm"
    assert analyse(series, shape=1, max_rhat=1.1).method == "production"
    with pytest.raises(fl.InputError, match="BSM does not use: shape"):
        analyse(series, shape=1, end=(0.2, 0.4))


def test_a_second_opinion_that_cannot_be_had_is_explained(series):
    analysis = analyse(series.assign(index_se=-1.0), "bsm", max_rhat=1.1)
    assert "no second opinion. Column &#x27;index_se&#x27;" in report.opinions_html(analysis)


def test_the_app_shows_the_fit_first_and_the_checks_as_they_arrive():
    app, seen = MyStockApp(), []
    app.source.main.widgets["example"].value = "pulpo/iquique"
    app.controls.widgets["method"].label = "Production model"
    for name in ("result", "checks"):
        app.parts[name].observe(lambda change, n=name: seen.append((n, change.new)), "value")
    app.controls.widgets["fit"].click()

    (_, first), *_, (_, last) = (each for each in seen if each[0] == "result")
    assert "Production model: B/Bmsy (2023)" in first
    assert "track record on real stocks" in first
    assert "<img" not in first
    assert "The two methods disagree" in last
    rows = [html.count("<tr>") for name, html in seen if name == "checks"]
    assert rows == sorted(rows)
    assert len(set(rows)) > 8
    assert "does not mean that the status is right" in app.parts["checks"].value
    tables = exports.tables(app.analyses["production"])
    assert list(tables["side_by_side"]) == ["Production model", "BSM"]
    assert "Your rule" in app.strategy.numbers.value


def test_the_quantiles_agree_with_the_interval_and_the_chance(series):
    record = fl.track_record(fl.ocom(series, r=(0.2, 0.8), seed=1))
    found = record.quantile([0.5, 0.025, 0.975, record.p_overfished])
    assert found == pytest.approx([*record.summary().loc["b_bmsy"], 1], rel=1e-3)
    with pytest.raises(fl.InputError, match="p"):
        record.quantile([0.5, 95])
