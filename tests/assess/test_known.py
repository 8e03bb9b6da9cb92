import json

import numpy as np
import pandas as pd
import pytest

import fishlab as fl
from benchmarks import stocks
from benchmarks.known import aged_stock
from fishlab.assess.surplus import known_lengths
from fishlab.assess.surplus.known import stated
from fishlab.assess.surplus.known_lengths import from_lengths
from fishlab.assess.surplus.production import influence
from fishlab.assess.surplus.production.facts import gathered

BRIEF = {"chains": 16, "min_ess": 100, "max_rhat": 1.1, "seed": 1}
SERIES, RANGES, TRUTH = stocks.production(np.random.default_rng(0), years=14)
SETTINGS, FIRST, LAST = RANGES | BRIEF, 1990, 2003
FAR = fl.Known("b_bmsy", LAST, (TRUTH["b_bmsy"] / 12, TRUTH["b_bmsy"] / 6))
VAGUE = fl.Known("f_fmsy", (1992, 1996), (0.03, 10))


@pytest.fixture(scope="module")
def fit():
    return fl.production(SERIES, **SETTINGS, known=[FAR, VAGUE])


@pytest.fixture(scope="module")
def aged():
    return aged_stock(np.random.default_rng(0))


@pytest.mark.parametrize(
    ("arguments", "said"),
    [
        (("biomass", 2000, (1, 2)), "choose one of"),
        (("b_k", 2000.5, (0.1, 0.2)), "whole number"),
        (("b_k", (2001, 1999), (0.1, 0.2)), "at least"),
        (("b_k", [1991, 1995, 1999], (0.1, 0.2)), "one year, or a span"),
        (("b_k", 2000, 0.3), "nothing is known so exactly"),
        (("b_k", 2000, (0, 0.3)), "starts at 0"),
        (("b_k", 2000, (20, 40)), "percentages"),
        (("b_k", 2000, (0.4, 0.2)), "contradicts itself"),
        (("b_k", 2000, (0.2, np.nan)), "must be a number"),
        (("b_k", 2000, (0.2, 0.4), "", 0.5), "needs a source"),
    ],
)
def test_a_bad_fact_is_refused(arguments, said):
    with pytest.raises(fl.InputError, match=said):
        fl.Known(*arguments)


@pytest.mark.parametrize(
    ("changes", "said"),
    [
        ({"known": fl.Known("b_k", (2000, 2004), (0.2, 0.4))}, "outside the series"),
        ({"known": fl.Known("f", FIRST, (0.2, 0.4))}, "no catch then"),
        ({"known": [FAR, FAR]}, "count twice"),
        ({"known": [0.4]}, "not float"),
        ({"known": SERIES}, "not DataFrame"),
        ({"creep": 2}, "at most 0.25"),
        ({"hyperstability": {"index2": 0.5}}, "choose one of: index"),
    ],
)
def test_what_does_not_suit_the_series_is_refused(changes, said):
    series = SERIES.assign(catch=SERIES.catch.where(SERIES.year > FIRST, 0))
    with pytest.raises(fl.InputError, match=said):
        fl.production(series, **SETTINGS, **changes)


def test_facts_are_kept_as_plain_values_that_can_be_given_again(fit):
    assert fit.known == (FAR, VAGUE)
    saved = json.loads(json.dumps(fit.settings))["known"]
    assert gathered(saved, SERIES)[0] == [FAR, VAGUE]
    assert fl.Known("F_Fmsy", range(1992, 1997), np.array([0.03, 10])) == VAGUE


def test_a_fact_far_from_the_data_moves_the_fit_and_is_said_to_conflict(fit):
    far, vague = (row for _, row in fit.known_table().iterrows())
    assert fit.diagnostics["converged"]
    assert far.moved < 0.4 and far.p_conflict < 0.01
    assert far.estimate == pytest.approx(fit["b_bmsy"], rel=0.01)
    assert vague.moved == pytest.approx(1, abs=0.1) and vague.p_conflict > 0.05
    (warning,) = (text for text in fit.warnings if "conflicts" in text)
    assert FAR.label() in warning and VAGUE.label() not in warning
    assert "p_conflict" in repr(fit) and "known" in fit._tables()


def test_weights_undo_a_weak_fact_as_a_refit_does(monkeypatch):
    weak = fl.Known("b_bmsy", LAST, (TRUTH["b_bmsy"] / 6, TRUTH["b_bmsy"] * 2))
    fit = fl.production(SERIES, **SETTINGS | {"min_ess": 600}, known=weak)
    monkeypatch.setattr(influence, "EFFECTIVE_SHARE", 1)
    weighted, refitted = fit.known_table().iloc[0], influence.influence(fit).table.iloc[0]
    assert weighted.without != refitted.without
    assert weighted.without > weighted.estimate
    assert weighted.without == pytest.approx(refitted.without, rel=0.06)
    assert weighted.p_conflict == pytest.approx(refitted.p_conflict, abs=0.05)


def test_an_earlier_assessment_does_not_know_later_facts(fit):
    hidden = SERIES.set_index("year")[["index"]].loc[:2001]
    requests = {"peel": fit._as_of(2001), "hindcast": fit._with_indices(hidden)}
    for refit in fit._refits(requests).values():
        assert refit.known == (VAGUE,)
        assert refit["b_bmsy"] > 2 * fit["b_bmsy"]
    assert fit._as_of(1995)[1]["known"] is None


def test_a_hyperstable_and_creeping_index_is_undone():
    B = np.geomspace(1500, 400, len(SERIES))
    cpue = B**0.5 * 1.04 ** np.arange(len(B)) * np.random.default_rng(0).lognormal(0, 0.02, len(B))
    series = SERIES.assign(index=cpue, index2=pd.Series(B).head(3))
    distorted = {"hyperstability": {"index": (0.45, 0.55)}, "creep": {"index": 0.04}}
    fit = fl.production(series, **SETTINGS | {"observation_sd": 0.03}, **distorted)
    assert fit["b_relative"] == pytest.approx(B[-1] / B[0], rel=0.15)
    assert fit.draws.filter(regex="creep|hyper").median().tolist() == pytest.approx(
        [0.5, 0.04], 0.05
    )
    assert fit.fitted["residual"].abs().max() < 0.06
    assert fl.posterior_predictive(fit)["coverage"].min() > 0.9
    # The index at Bmsy, with the last year's catchability.
    at_msy = fit["bmsy"] / fit["b"]
    assert fit["cpue_msy"] == pytest.approx(cpue[-1] * at_msy**0.5, rel=0.08)
    assert fl.hindcast(fit, 1).forecasts.eval("predicted / observed").item() == pytest.approx(
        1, 0.15
    )


def test_lengths_give_the_depletion_of_an_age_structured_stock():
    rng, errors = np.random.default_rng(0), []
    for _ in range(6):
        series, lbspr, truth = aged_stock(rng)
        facts = from_lengths(lbspr, series["year"])[0]
        assert [(fact.quantity, fact.year) for fact in facts] == [
            ("b_k", y) for y in range(2015, 2020)
        ]
        errors += [fact.range[0] < truth[fact.year] < fact.range[1] for fact in facts]
    assert np.mean(errors) > 0.8


def test_more_years_of_lengths_do_not_average_the_life_history_away(aged):
    series, lbspr, _ = aged
    facts, warnings = from_lengths(lbspr, series["year"])
    covariance = stated(facts)[1]
    assert np.linalg.inv(covariance).sum() ** -1 > 0.6 * covariance[0, 0]
    assert any("Linf 5%, M/K 25%, L50 10%" in warning for warning in warnings)


def test_the_life_historys_own_errors_replace_the_usual_ones(aged):
    series, lbspr, _ = aged
    linf, mk, l50, l95 = (lbspr.settings[name] for name in ("linf", "mk", "l50", "l95"))
    shared = []
    for cv in (0.001, 0.1):
        life = {
            "linf": (linf, cv * linf),
            "m": (mk, cv * mk),
            "k": 1,
            "l50": (l50, 0.1),
            "l95": l95,
        }
        facts, warnings = from_lengths(fl.lbspr(lbspr.lengths, life=life), series["year"])
        shared.append(stated(facts)[1][0, 1] ** 0.5)
        assert not any("usual" in warning for warning in warnings)
    assert shared[0] == pytest.approx(known_lengths.SHARED_SD, rel=0.01)
    assert shared[1] > 2 * shared[0]


def test_each_length_method_speaks_for_its_years(aged):
    series, lbspr, _ = aged
    life = {name: lbspr.settings[name] for name in ("linf", "l50", "l95")}
    life |= {"k": 0.3, "m": 0.3 * lbspr.settings["mk"]}
    lengths = lbspr.lengths
    pooled = fl.lbpa({"before": lengths.iloc[:, :2], "after": lengths.iloc[:, 2:]}, **life)
    facts = gathered(pooled, series)[0]
    assert [fact.year for fact in facts] == [(2015, 2016), (2017, 2019)]
    assert stated(facts)[1][0, 1] > known_lengths.SHARED_SD**2
    quarters = lbspr.refit(
        lengths.set_axis(["2018-1", "2018-3", "2019-1", "2020-1", "2020-2"], axis=1)
    )
    facts, warnings = gathered(quarters, series)
    assert [fact.year for fact in facts] == [2018, 2019]
    assert any("2020 lie outside" in warning for warning in warnings)


def test_lengths_that_give_no_fact_are_refused(aged):
    series, lbspr, _ = aged
    for fit, years, said in [
        (fl.lbi(lbspr.lengths, linf=100, l50=55), series, "does not estimate"),
        (lbspr, series.head(10), "series runs from 1985 to 1994"),
        (lbspr.refit(lbspr.lengths[[2019]].set_axis(["port"], axis=1)), series, "names no year"),
    ]:
        with pytest.raises(fl.InputError, match=said):
            gathered([fit], years)
