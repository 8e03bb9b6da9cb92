import html
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from benchmarks import real_stocks, stocks
from fishlab.analysis import exports, report
from fishlab.analysis.methods import analyse
from fishlab.assess.diagnostics.blind_spots import blind_spots
from fishlab.assess.surplus.known import Known
from fishlab.assess.track_record import evidence, headline, regression
from fishlab.assess.track_record.evidence import Evidence
from fishlab.assess.track_record.result import TrackRecord
from fishlab.charts.marks import drawn
from fishlab.notebook import MyStockApp
from tools import track_record as learning

QUICK = {"max_rhat": 1.05, "min_ess": 400, "seed": 1}


@pytest.fixture(scope="module")
def series():
    return stocks.production(np.random.default_rng(0))[0]


@pytest.fixture(scope="module")
def fit(series):
    return fl.production(series, "medium", **QUICK)


def falling(years=30, **changes):
    """Catches that rise and fall, under an index that halves."""
    catch = np.interp(np.arange(years), [0, years / 2, years], [20, 100, 50])
    plain = Evidence(1990, catch, np.linspace(0, np.log(0.5), years), ln_fmsy=(np.log(0.2), 0.35))
    return replace(plain, **changes)


def status(found):
    """The median, and the factor that the 95% interval spans."""
    ends = np.interp([0.5, 0.025, 0.975], found.chances(evidence.learned()), evidence.LN_STATUS)
    return np.exp(ends[0]), np.exp(ends[2] - ends[1])


def invented(count, rng):
    """Stocks whose index is true but for noise, and whose first status is 1.5 or thereabouts."""
    some = []
    for number in range(count):
        logs = np.log(1.5) + rng.normal(0, 0.3) + rng.normal(-0.02, 0.12, 25).cumsum()
        index = logs + rng.normal(0, 0.2, 25)
        whole = Evidence(1990, rng.uniform(1, 3, 25), index, ln_fmsy=(np.log(0.2), 0.35))
        for form, seen in {"whole": 25, "recent": 10, "none": 0}.items():
            found = replace(whole, ln_index=np.where(np.arange(25) >= 25 - seen, index, np.nan))
            some.append(learning.Case(f"{number // 2:03}{number}", form, found, np.exp(logs)))
    return some


def test_what_is_learned_holds_on_other_stocks():
    rng = np.random.default_rng(0)
    learned, others = learning.learn(invented(150, rng)), invented(300, rng)[::3]
    assert learned["past"]["mean"]["index"] == pytest.approx(1, abs=0.15)
    alone, told = (
        learning.scores(pd.DataFrame(learning.outcome(tell(each), learned) for each in others))
        for tell in (learning.FACTS["Nothing"], learning.FACTS["B/Bmsy in the middle year"])
    )
    assert min(alone["coverage"], told["coverage"]) > 0.92
    assert told["brier"] < alone["brier"] < 0.2
    assert told["span"] < alone["span"]


def test_related_stocks_take_no_part_in_their_own_cross_validation(monkeypatch):
    monkeypatch.setattr(learning, "FOLDS", 2)
    some, facts = invented(24, np.random.default_rng(1)), {"Nothing": lambda each: each}
    changed = [c._replace(status=c.status * 3) if c.stock == "0036" else c for c in some]
    before, after = (learning.cross_validated(each, facts) for each in (some, changed))
    moved = (before.p_overfished != after.p_overfished).groupby(before.stock).any()
    assert moved.any()
    assert not moved[["0036", "0037"]].any()


def test_no_unit_matters():
    one = falling(facts=[Known("f", 2010, (0.2, 0.6)), Known("b_k", 2000, (0.3, 0.7))])
    other = replace(one, catch=one.catch * 1e6, ln_index=one.ln_index - 12)
    assert status(other) == pytest.approx(status(one))


@pytest.mark.parametrize("year", [1990, 2005, (2003, 2008), 2019])
@pytest.mark.parametrize(
    ("quantity", "poor", "good"),
    [("b_bmsy", 0.3, 2), ("b_k", 0.1, 0.7), ("f_fmsy", 3, 0.3), ("f", 0.6, 0.06)],
)
def test_each_kind_of_fact_moves_the_record_its_own_way(quantity, poor, good, year):
    low, high = (
        status(falling(facts=[Known(quantity, year, (v / 1.5, v * 1.5))]))[0] for v in (poor, good)
    )
    assert high > 1.5 * low


def test_a_fact_counts_by_its_width_its_age_and_the_index_that_carries_it():
    def span(year, factor, **changes):
        return status(falling(facts=[Known("b_bmsy", year, (1 / factor, factor))], **changes))[1]

    assert span(2005, 1.2) < span(2005, 2) < span(2005, 10) < status(falling())[1]
    assert span(2019, 2) < span(2016, 2) < span(1995, 2)
    late = np.where(np.arange(30) < 20, np.nan, falling().ln_index)
    assert span(1995, 2) < span(2005, 2, ln_index=late) < span(1995, 2, ln_index=late)
    # However sure its owner is, a fact may be wrong.
    assert span(2019, 1.02) > 2.5
    halved, _ = status(falling(facts=[Known("b_bmsy", 1990, (1.9, 2.1))]))
    assert halved == pytest.approx(1, rel=0.15)


def test_the_years_of_one_source_count_less_than_separate_facts():
    apart, together = (
        status(falling(facts=[Known("b_k", y, (0.1, 0.9), *source) for y in range(2015, 2020)]))[1]
        for source in ((), ("lengths", 0.9))
    )
    assert together > 1.2 * apart


def test_a_very_old_index_counts_for_nothing():
    old = np.where(np.arange(30) < 8, np.linspace(0, -9, 30), np.nan)
    rising, fallen = (status(falling(ln_index=sign * old)) for sign in (-1, 1))
    assert rising == fallen


def test_facts_and_distortions_reach_the_record_but_not_format_1(fit):
    known = replace(fit, known=(Known("b_bmsy", 2019, (0.1, 0.3)),))
    assert fl.track_record(known).p_overfished > 0.95 > fl.track_record(fit).p_overfished
    assert fl.track_record(known, 1).p_overfished == fl.track_record(fit, 1).p_overfished
    seen = fit.fitted["observed"] ** 0.5 * 1.03 ** (fit.fitted.index - 2019)
    hidden = replace(fit, by_index={"index": fit.fitted.assign(observed=seen)})
    allowed = replace(hidden, draws=fit.draws.assign(hyperstability=0.5, creep=0.03))
    true = fl.track_record(fit)["b_bmsy"]
    assert fl.track_record(allowed)["b_bmsy"] == pytest.approx(true)
    assert fl.track_record(hidden)["b_bmsy"] > 1.1 * true


def test_indices_in_other_units_are_joined_and_an_absolute_biomass_tells_f(fit):
    index, true = fit.fitted, fl.track_record(fit)["b_bmsy"]
    two = replace(fit, by_index={"index": index, "index2": index * 1000})
    assert fl.track_record(two)["b_bmsy"] == pytest.approx(true)
    assert [text.split()[2] for text in two.headline()[:2]] == ["index", "index2"]
    level = fit.series["catch"].iloc[-1] / index["observed"].iloc[-1]
    heavy, light = (replace(fit, by_index={"biomass": index * level / f}) for f in (0.8, 0.02))
    assert fl.track_record(heavy)["b_bmsy"] < true < fl.track_record(light)["b_bmsy"]


def test_a_fit_keeps_to_the_format_that_it_was_given(fit):
    old = fit.with_record(1)
    sentence = fl.track_record(fit, version=1).sentence()
    assert sentence in old.headline()
    assert sentence not in fit.headline()
    assert fl.track_record(old).version == 1
    with pytest.raises(fl.InputError, match="version"):
        fl.track_record(fit, version=3)


def test_the_display_leads_with_the_index_and_the_record(fit):
    parts = ["The index", "track record on real", "model's own", "too high", "single piece"]
    for shown in (repr(fit), html.unescape(fit._repr_html_())):
        places = [shown.lower().index(part.lower()) for part in parts]
        assert places == sorted(places)
        assert places[-1] < shown.index(fit.title())
    failed = replace(fit, diagnostics={"converged": False})
    assert "did not converge" in failed.headline()[-1]
    assert fl.lbi(fl.example("sole/lengths"), linf=48.9, lmat=26).headline() == []


@pytest.mark.parametrize(
    ("values", "words"),
    [
        (
            [2, 2, 2, 4, 4, 4, 1, 1, 1],
            "2006–2008 is 25% of its highest level, in 2003–2005, and 50%",
        ),
        ([4, 4, 2, 1, 1], "2003–2004 is 25% of its first and highest level, in 2000–2001"),
        ([1, 3], "at its highest in 2001: 300% of its level in 2000"),
        ([5], "no trend"),
    ],
)
def test_what_the_index_shows(values, words):
    assert words in headline.index_shows(pd.Series(values, 2000 + np.arange(len(values))), "")


def test_the_most_useful_data_depend_on_the_stock(fit):
    def advice(found):
        chances = found.chances(evidence.learned())
        record = TrackRecord._of(chances, fit.estimates.loc["b_bmsy"], version=2)
        return headline.most_useful(found, record)

    assert "the status in 2014" in advice(falling())
    assert "lengths" in advice(falling(ln_index=np.full(30, np.nan)))
    late = np.where(np.arange(30) < 25, np.nan, falling().ln_index)
    facts = [Known("b_bmsy", 1990, (1, 1.2)), Known("b_k", 2019, (0.02, 1))]
    assert "reaches back to 1990" in advice(falling(ln_index=late, facts=facts))


def test_it_warns_where_the_series_cannot_tell(fit):
    years = np.arange(30)
    catch = np.interp(years, [0, 10, 20, 29], [20, 100, 20, 20])
    late = pd.DataFrame({"year": 1990 + years, "catch": catch, "index": 1 + 0.1 * (years % 2)})
    blind = fl.production(late.assign(index=late["index"].tail(10)), "medium", **QUICK)
    said = " ".join(blind.warnings)
    assert "starts in 2010, after the largest catch (2000)" in said
    assert "does not show that rebuilding" in said
    shown = blind.fitted.assign(observed=blind.trajectory["b"])
    assert blind_spots(replace(blind, by_index={"index": shown})) == []
    assert blind_spots(fit) == []


def test_the_kobe_plot_leads_with_the_record(fit):
    chart, record = fl.charts.kobe(fit), fl.track_record(fit)
    ends = drawn(chart, "rule")[1][["x", "x2"]].iloc[0]
    assert list(ends) == pytest.approx(record.quantile([0.025, 0.975]))
    assert record.verdict() in chart.title.text


def test_the_spoiled_forms_are_what_they_say():
    truth = np.geomspace(2, 0.2, 400)
    stock = pd.DataFrame({"catch": 1.0, "index": truth, "ref_b_bmsy": truth})
    forms = real_stocks.forms(stock, np.random.default_rng(0))
    assert list(forms) == list(real_stocks.FORMS)
    assert forms["hyperstable"]["index"].to_numpy() == pytest.approx(truth**0.5)
    assert np.log(forms["noisy"]["index"] / truth).std() == pytest.approx(0.35, rel=0.1)
    assert forms["gappy"]["index"].count() == 200
    assert 10 <= len(forms["short"]) == forms["recent"]["index"].count() <= 15


def test_format_1_is_the_stated_regression(series, fit):
    own, logs = regression.learned()["methods"]["production"]["long"], np.log(series["index"])
    x = [
        np.log(fit["b_bmsy"]),
        logs.tail(3).mean() - logs.mean(),
        *np.log([series.catch.head(3).mean(), series.catch.tail(3).mean()] / series.catch.max()),
    ]
    root = own["intercept"] + np.dot(list(own["slopes"].values()), x)
    record = fl.track_record(fit, version=1)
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
        (fl.bsm, None, {"end": "off", "r": (0.3, 0.5)} | QUICK, "its own: end."),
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
    parts = ("The index in 2021–2023", "track record on real stocks", "own B/Bmsy in 2023")
    places = [first.index(part) for part in parts]
    assert places == sorted(places)
    assert "<img" not in first
    assert "The two methods disagree" in last
    rows = [html.count("<tr>") for name, html in seen if name == "checks"]
    assert rows == sorted(rows)
    assert len(set(rows)) > 8
    assert "does not mean that the status is right" in app.parts["checks"].value
    tables = exports.tables(app.analyses["production"])
    assert list(tables["side_by_side"]) == ["Production model", "BSM"]
    assert "Catch options" in app.planning.text.value


def test_the_quantiles_agree_with_the_interval_and_the_chance(series):
    record = fl.track_record(fl.ocom(series, r=(0.2, 0.8), seed=1))
    found = record.quantile([0.5, 0.025, 0.975, record.p_overfished])
    assert found == pytest.approx([*record.summary().loc["b_bmsy"], 1], rel=1e-3)
    with pytest.raises(fl.InputError, match="p"):
        record.quantile([0.5, 95])
