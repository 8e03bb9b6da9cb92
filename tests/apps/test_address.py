"""A link restores an app, whatever it holds; and every app explains itself."""

import html
import re
from functools import cache
from urllib.parse import urlencode

import pandas as pd
import pytest

import fishlab as fl
from fishlab import notebook
from fishlab.apps import reading
from fishlab.apps.address import follow

# What a visitor does: a value for an input, or None to press a button.
VISITS = {
    "PulpoApp": {"setup": "report", "port": "taltal", "capped": False, "horizon": 2},
    "MeetingApp": {"setup": "report", "yield": 9, "target": 1.15},
    "DaysApp": {"biomass": 1234.5, "rounding": "report"},
    "ReinetaApp": {"history": "moderate", "risk": 0.3},
    "SoleApp": {"linf": 44.1, "resample": None},
    "DepletionApp": {"entries": 1, "k": 3.21e-5},
    "CyclesApp": {"r": 3.5},
    "DesignApp": {"name": "a~b & <c>", "save": None, "family": "spr_effort", "scenario": 1},
    "GameApp": {"seed": 7, "restart": None, "catch": 300, "fish": None},
}


@cache
def built(name):
    return getattr(notebook, name)()


def fresh(name):
    built(name).restore({})
    return built(name)


def shown(app):
    return app.live.data, app.reading.value, app.numbers.value, app.status.value


@pytest.mark.parametrize("name", VISITS)
def test_a_link_restores_the_page_and_a_reset_the_start(name):
    app = fresh(name)
    start = shown(app)
    for control, value in VISITS[name].items():
        widget = app.controls.widgets[control]
        widget.click() if value is None else setattr(widget, "value", value)
    link, seen = urlencode(app.settings()), shown(app)
    assert seen[1] != start[1]
    assert (shown(fresh(name)), app.settings()) == (start, {})
    assert follow(f"?{link}&utm_source=x", [app]) == ""
    assert shown(app) == seen


@pytest.mark.parametrize(
    ("name", "query"),
    [
        *(("CyclesApp", f"r={text}") for text in ("nan", "inf", "99", "-1", "", "1,5", "<b>")),
        ("CyclesApp", "r=2&r=3"),
        ("CyclesApp", "catch=1.5"),
        ("CyclesApp", "__class__=1"),
        ("DaysApp", "rounding=other"),
        ("DaysApp", "f=1e999"),
        ("DepletionApp", "k=0"),
        ("DepletionApp", "hold=yes"),
        ("DepletionApp", "fit=1"),
        ("SoleApp", "sample=-1"),
        ("GameApp", "seed=1.5"),
        ("GameApp", "played=" + "~".join(["10"] * 16)),
        ("DesignApp", "candidate1=rfb~1~0.4~0.3~1~1~0~0.2~99~A"),
        ("DesignApp", "candidate1=rfb~1"),
    ],
)
def test_a_bad_value_in_a_link_is_named_and_harms_nothing(name, query):
    app = built(name)
    assert f"not used: {query.split('=')[0]} = " in follow(query, [app])
    assert app.status.value == ""
    assert app.settings() == ({"r": "3"} if "&" in query else {})


def test_a_huge_link_is_refused_whole():
    assert "too long" in follow("r=3&" * 2000, [fresh("CyclesApp")])
    assert built("CyclesApp").settings() == {}


@pytest.mark.parametrize("name", VISITS)
def test_every_control_and_indicator_has_help(name):
    app = fresh(name)
    assert app.opening.question.endswith("?")
    assert set(app.controls.helps) == set(app.controls.widgets)
    head = "".join(re.findall("<thead>.*?</thead>", app.numbers.value))
    headings = {html.unescape(text) for text in re.findall("<th>(.*?)</th>", head)[1:]}
    terms = html.unescape(" ".join(re.findall("<dt>(.*?)</dt>", app.meanings.value)))
    plain = {"Truth", "Estimate", "Calculation", "Result"}
    assert {heading for heading in headings - plain if heading not in terms} == set()


def test_the_sentence_gives_the_risk_and_both_sides_of_the_bargain():
    table = pd.DataFrame(
        {"risk": [0.05, 0.5, 0.3, 0.21], "catch": [80, 125, 90, 100]}, ["A", "B", "C", "mine"]
    )
    assert reading.table_sentence(table, "mine", (2030, 2030)) == (
        "In 2030, your rule leaves the stock below half the size that yields most in 21 of 100 "
        "futures. Against “A”, the safest of the others, it gains 25% in catch and adds 16 to "
        "those bad futures. Against “B”, the most productive of them, it loses 20% in catch and "
        "avoids 29 of the bad futures."
    )
    closed = pd.DataFrame({"risk": [0, 0.001], "catch": [0, 5]}, ["A", "mine"])
    fl.set_language("es")
    assert re.search(
        "menos de 1 de cada 100.*diez veces.*mismo riesgo",
        reading.table_sentence(closed, "mine", (2030, 2040)),
    )


def test_the_sentence_agrees_with_the_table():
    app = fresh("PulpoApp")
    view = app.view(None)
    chance = view.downloads["indicators"].loc["Your rule", "P(B < Bmsy)"]
    assert f"in {100 * chance:.0f} of 100 futures" in view.sentence
