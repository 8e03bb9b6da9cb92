"""The design app on any life history: typed, read from a workbook, and tuned."""

import html
from pathlib import Path
from urllib.parse import urlencode

import pytest

import fishlab as fl
from fishlab import mse
from fishlab.analysis import exports
from fishlab.analysis.methods import analyse
from fishlab.apps import design_rules
from fishlab.apps.address import follow
from fishlab.apps.design import DesignApp
from fishlab.apps.design_rules import Procedure, Tuned
from fishlab.apps.design_stock import Fishery, Life
from fishlab.studies import sole

RELEASED = Path(__file__).parents[1] / "released"
HAKE = {"stock": "own", "linf": "110", "k": "0,15", "m": "0,25", "l50": "42"}
SQUID = {"stock": "own", "linf": "300", "k": "2", "mk": "2", "l50": "180", "unit": "mm"}


@pytest.fixture(scope="module")
def built():
    return DesignApp()


@pytest.fixture
def app(built):
    built.restore({})
    return built


def record(app):
    return app.view(None).downloads["candidates"].iloc[-1]


def upload(app, path):
    app._uploaded([{"name": path.name, "content": path.read_bytes()}])
    return html.unescape(app.receipt.value)


@pytest.mark.parametrize("family", ["rfb", "spr_effort"])
def test_sole_gives_the_studys_own_results(app, family):
    app.restore({"family": family, "in_full": "1"})
    scenario = sole.Scenario()
    rule = scenario.rfb(0.9) if family == "rfb" else mse.SprRule()
    run = scenario.run({"": rule}, max_change=1, replicates=100, seed=1)
    wanted = mse.performance(run, scenario.measures()).iloc[0]
    assert record(app)["Catch, 2036–2055"] == pytest.approx(wanted["catch"])


@pytest.mark.parametrize("life", [None, Life(110, 0.15, 0.25, 55, 63, 30, 0.15, 0.75)])
def test_the_quick_lbspr_is_usually_within_two_hundredths_of_the_full_fit(life):
    fishery, procedure = Fishery.of(sole.Scenario(), life), Procedure("spr_effort", 1, 0.4, 0, 1, 1)
    # Without a gain the rule ignores the estimates, so both runs fit the same samples.
    quick, full = (
        mse.simulate(
            fishery.model(),
            {"": procedure.rule(fishery)},
            **procedure.options(fishery, in_full) | {"years": 5, "replicates": 50, "seed": 1},
        )["estimated_spr"][..., -5:]
        for in_full in (False, True)
    )
    assert (quick != full).any() and (abs(quick - full) < 0.02).mean() > 0.9


def test_a_monthly_stock_has_yearly_catches_and_a_link_that_restores_it(app):
    name = "<i>calamar</i>"
    assert not follow(urlencode(SQUID | {"family": "fixed", "species": name}), [app])
    model = Fishery.of(sole.Scenario(), app._life()).model()
    steady = 12 * float(model.population.equilibrium(model.start_f).catch)
    assert record(app)["Catch, 2029–2034"] == pytest.approx(steady, rel=0.15)
    assert name not in app.numbers.value and html.escape(name) in app.numbers.value
    app.controls.widgets["min_size"].value = 200
    app.controls.widgets["save"].click()
    link, shown = urlencode(app.settings()), app.numbers.value
    assert app.controls.widgets["min_size"].description == "Minimum size (mm)"
    app.controls.widgets["stock"].value = "sole"
    assert "too large for this stock" in app.status.value and not app.numbers.value
    assert not follow(link, [app]) and app.numbers.value == shown


def test_the_scenarios_change_the_results_of_another_species(app):
    catches = set()
    # The last, a steady share unreported, cancels in a rule that multiplies the reported catch.
    for scenario in range(len(app.scenarios) - 1):
        app.restore(HAKE | {"scenario": str(scenario)})
        catches.add(record(app)["Catch, 2036–2055"])
    assert len(catches) == len(app.scenarios) - 1


@pytest.mark.parametrize(
    ("boxes", "complaint"),
    [
        ({"l50": "120"}, "“Maturity, L50” is 120 and Linf is 110"),
        ({"linf": "1100"}, "share one unit"),
        ({"linf": "1.100"}, "not clearly a number"),
        ({"k": "0.0125"}, "both per year"),
        ({"k": ""}, "two of K, M and M/K"),
        ({"mk": "3"}, "Empty one of them"),
        ({"m": "0"}, "“M, per year” is 0"),
        ({"depletion": "30"}, "“Today's B/B0” is 30"),
        ({"m": "1", "l50": "100"}, "over 99% have died"),
        ({"sl50": "100"}, "lower “Gear, SL50”"),
    ],
)
def test_a_doubtful_life_history_is_refused_and_shows_no_results(app, boxes, complaint):
    app.restore(HAKE | boxes)
    assert complaint in html.unescape(app.status.value)
    assert not app.numbers.value


def test_a_workbook_replaces_the_whole_life_history_or_says_why_not(app):
    app.restore(HAKE | {"sl50": "30"})
    assert "not a workbook" in upload(app, Path(__file__))
    assert app._life().linf == 110
    assert "may be per quarter" in upload(app, RELEASED / "1e4833e/another.xlsx")
    assert app._life() == Life(10.3, 0.38, 0.64, 6.6, 8.95, 6.6, 0.3, 1)
    upload(app, RELEASED / "4408750/assessment.xlsx")
    assert "two of K, M and M/K" in app.status.value
    app.controls.widgets["k"].value = "0,22"
    assert app._life().m == pytest.approx(0.22 * 1.41)


def test_a_new_workbook_gives_the_k_behind_its_fit_and_one_of_catches_nothing(app, tmp_path):
    analysis = analyse(fl.example("reineta/landings"), "ocom", 1, r=(0.45, 0.92))
    (path := tmp_path / "catches.xlsx").write_bytes(exports.workbook([analysis]))
    assert "has no life history" in upload(app, path)
    life = {"linf": 48.9, "k": 0.225, "m": 0.31, "l50": 26, "l95": 27.5}
    analysis = analyse(fl.example("sole/lengths").iloc[:, -1:], "lbspr", 1, life=life)
    path.write_bytes(exports.workbook([analysis]))
    app.restore({"stock": "own"})
    upload(app, path)
    assert {name: getattr(app._life(), name) for name in life} == pytest.approx(life, rel=1e-4)


def test_tuning_moves_the_slider_and_its_verdict_goes_with_any_change(app, monkeypatch):
    monkeypatch.setattr(design_rules, "TUNING_REPLICATES", 100)
    monkeypatch.setattr(design_rules, "CONFIRMING_REPLICATES", 100)
    app.restore({"family": "fixed", "scenario": "1", "risk": "0.2"})
    risk = "P(B/Bmsy < 0.5), 2036–2055"
    assert record(app)[risk] > 0.2
    app.controls.widgets["tune"].click()
    (tuned,), link, shown = app._tuned.values(), urlencode(app.settings()), app.numbers.value
    assert app.controls["closed_months"] == tuned.value > 0
    assert record(app)[risk] == pytest.approx(tuned.risk) != tuned.confirmed
    assert tuned.risk <= 0.2 and "Tuned to" in shown
    app.controls.widgets["risk"].value = 0.3
    assert "Tuned to" not in app.numbers.value and "tuned" not in app.settings()
    assert not follow(link, [app]) and app.numbers.value == shown

    app.restore(HAKE | {"family": "fixed", "scenario": "1", "depletion": "0.02", "risk": "0.01"})
    app.controls.widgets["tune"].click()
    assert "No value of “Closed months”" in app.numbers.value
    assert app.controls["closed_months"] == 0 and "No setting meets" in app.outcome.value


@pytest.mark.parametrize(
    ("confirmed", "words"), [(0.07, "is confirmed"), (0.09, "too near"), (0.13, "over the limit")]
)
def test_only_a_risk_clearly_within_the_limit_is_confirmed(confirmed, words):
    assert words in Tuned(0.9, True, 0.1, (0.7, 1.4), 0.08, confirmed, 0.02).verdict("x")
