"""What a report says of the status, the catch options, a plan and a bridge."""

from dataclasses import replace

import lxml.html
import pandas as pd
import pytest

import fishlab as fl
from fishlab.analysis import fit_parts, pictures, report
from fishlab.analysis.figures import units
from fishlab.analysis.subjects import as_analysis
from fishlab.assess.diagnostics.verdicts import Checklist

SERIES = fl.example("pulpo/iquique")
UNITS = {"catch": "t", "index": "kg/h"}


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(pictures, "_pictures", lambda charts: [""] * len(charts))


@pytest.fixture(scope="module")
def analysis():
    """Without its checks, which take longer than all the rest."""
    fact = fl.Known("b_bmsy", 2016, (0.8, 2), "<b>Survey")
    fit = fl.production(SERIES, "high", known=[fact], min_ess=100, seed=1)
    return replace(as_analysis(fit), checked=Checklist(checks=(), details={}))


@pytest.fixture(scope="module")
def plan(analysis):
    return fl.plan(analysis.models, replicates=50, years=10, seed=1)


def pages(*results, **keywords):
    """The first, and the whole report."""
    whole = lxml.html.fromstring(report.report_html(results, **keywords))
    return whole.find(".//section"), whole


def rows(page, caption):
    (table,) = page.xpath(f"//p[@class='caption'][contains(., '{caption}')]/following::table[1]")
    return [[cell.text_content() for cell in row] for row in table.iter("tr")]


def test_the_first_page_has_the_honest_status_the_number_and_the_options(analysis, plan):
    first, whole = pages(plan, analysis, catches=[33.3])
    fit, text, advice = analysis.fit, first.text_content(), plan.advise(SERIES)
    risk = f"whose risk is {plan.summary()['risk'][plan.chosen]:.0%}"
    places = [text.index(each) for each in (*fit.headline(), fit.most_useful(), advice.sentence())]
    assert places == sorted(set(places))
    assert text.index(risk) > places[-1]

    names, *options = rows(first, "Catch options")
    shown = {catch: chances for catch, *chances in options}
    wanted = analysis.options([33.3]).summary().loc[33.3, ["risk", "model_risk"]]
    assert (names[1][:4], names[3][:11]) == ("Risk", "Model alone")
    assert shown["33.3"][::2] == [f"{chance:.0%}" for chance in wanted]
    assert "21.8 (current)" in shown

    assert float(rows(whole, "step by step")[-1][-1]) == pytest.approx(advice.value, rel=1e-4)
    assert [row[0] for row in rows(whole, "Management plan")[1:]] == list(plan.procedures)
    assert [row[0] for row in rows(whole, "Robustness")[1:]] == list(plan.robustness().index)


def test_a_saved_plan_with_new_data_gives_its_alarm_and_triggers_in_the_users_units(plan):
    crash = pd.DataFrame({"year": [2024], "catch": [plan.advise(SERIES).value], "index": [0.05]})
    later, saved = pd.concat([SERIES, crash], ignore_index=True), plan.from_json(plan.to_json())
    first, whole = pages(saved, later, units=UNITS)
    advice = plan.advise(later)
    assert advice.sentence(UNITS) in first.text_content()
    assert f"Exceptional circumstances. {advice.exceptional[0]}" in first.text_content()
    names, (year, index, _), *_ = rows(whole, "Triggers")
    assert (names[1], year) == ("Index (kg/h)", "2025")
    ends = [float(end) for end in index.split(" – ")]
    assert ends == pytest.approx(advice.expected["index"], rel=0.01)


def test_a_plan_that_chose_nothing_gives_no_number(plan):
    none = replace(plan, chosen=None)
    first, whole = pages(none)
    assert none.sentence() in first.text_content()
    assert "The advice for" not in whole.text_content()
    named = none.advise(SERIES, "Today's fishing")
    assert named.sentence() in pages(none, named)[0].text_content()


def test_what_does_not_belong_together_is_refused(analysis, plan):
    lost = SERIES.copy()
    lost.loc[len(lost)], lost.attrs["headings"] = lost.iloc[-1], {"advice": "TAC"}
    for results, keywords, words in [
        ([plan, plan], {}, "holds one Plan"),
        ([analysis, SERIES], {}, "new data for a plan"),
        ([plan], {"catches": [5]}, "Catch options need"),
        ([analysis], {"catches": [-5]}, "catches"),
        ([plan, replace(analysis, data=lost)], {}, "column of past advice"),
    ]:
        with pytest.raises(fl.InputError, match=words):
            report.report_html(results, **keywords)


def test_a_bridge_has_a_row_for_each_change():
    lengths = fl.example("sole/lengths").iloc[:, -3:]
    old = fl.lbi(lengths.iloc[:, :-1], linf=48.9, lmat=26)
    new = old.refit(lengths, linf=50)
    bridge = fl.bridge(old, new)
    table = rows(pages(new, bridge)[1], "Bridge")
    assert [row[0] for row in table[1:]] == list(bridge.summary().index)
    assert float(table[-1][2]) == pytest.approx(new.stock_status().estimate, abs=0.005)


def test_a_fact_is_shown_with_how_far_it_moved_the_fit(analysis):
    fit = analysis.fit
    page = lxml.html.fromstring(fit_parts.headline_html(analysis) + fit_parts.known_html(analysis))
    _, (name, *numbers, source) = rows(page, "What is known")
    assert (name, source) == ("B/Bmsy in 2016", "<b>Survey")
    wanted = fit.known_table().iloc[0, :-1].tolist()
    assert [float(each) for each in numbers] == pytest.approx(wanted, rel=0.01)
    assert fit.notes()[0] in page.text_content()


@pytest.mark.parametrize(
    ("catch", "index", "effort"),
    [("kg", "kg/h", "h"), ("t", "kg / trip", "× 1000 trip"), ("t", "n/h", "t ÷ n/h")],
)
def test_effort_is_in_the_unit_that_the_index_is_per(catch, index, effort):
    table = SERIES.copy()
    table.attrs["stated_units"] = {"catch": catch, "index": index}
    assert units(table)["effort"] == effort
