"""The apps' words agree with their numbers."""

import re

import pytest

import fishlab as fl
from fishlab import notebook
from fishlab.apps import design
from fishlab.studies import camaron


def view(app, **values):
    app.controls.set(**values)
    return app.view(None)


def test_the_octopus_constant_rule_is_named_for_msy_beside_todays_effort():
    shown = view(notebook.PulpoApp(), port="taltal")
    assert "<th>1 effort at MSY</th>" in shown.html
    assert "constant" not in shown.html + shown.sentence
    # In 2023 Taltal landed 1.36 t at 5.3 kg/h.
    effort = shown.data["effort"]
    ratio = 1.36 / 5.3 / effort["reference"].iloc[0]
    assert f"effort is {ratio:.2f} times the effort at MSY" in shown.html
    table = shown.downloads["indicators"]
    fished = table["Catch"] / table["CPUE"]
    assert fished["Today's effort"] / fished["1 constant"] == pytest.approx(ratio, rel=0.02)


@pytest.mark.parametrize(("fishery", "ratio"), [("industrial", 1.77), ("artisanal", 1.75)])
def test_the_shrimp_constant_rule_is_named_for_msy_beside_todays_f(fishery, ratio):
    shown = view(notebook.MeetingApp(), fishery=fishery)
    assert "<th>3 F at MSY</th>" in shown.html
    assert f"F is {ratio} times the F at MSY" in shown.html
    status = shown.downloads["ranking"]["B/Bmsy"]
    assert status["Today's F"] < 0.9 * status["3 constant"]


@pytest.mark.parametrize("fishery", ["industrial", "artisanal"])
def test_the_meetings_sentence_and_table_give_one_loss(fishery):
    shown = view(notebook.MeetingApp(), fishery=fishery, target=0.2)
    loss = 1 - shown.downloads["ranking"].loc["Your rule", "Large catches"]
    assert re.findall(r"loses (\d+%)", shown.sentence)[-1] == f"{loss:.0%}"


def test_rules_that_tie_both_come_first():
    app, ramp = notebook.MeetingApp(), camaron.standard_rules()["1 ramp"]
    weights = {"yield": 0, "steadiness": 0, "catch_rate": 0}
    shown = view(app, target=ramp.target, limit=ramp.limit, **weights)
    assert "“1 ramp”, “Your rule” tie for first place" in shown.sentence


def test_the_season_opens_with_n0_whenever_the_entries_come():
    app = notebook.DepletionApp()
    weight = fl.example("yucatan/maya_2000")["mean_weight"].iloc[0]
    opening = [
        float(re.search(r"opens with ([\d\s]+) t", shown.sentence)[1].replace("\u202f", ""))
        for shown in (view(app), view(app, week2=49), view(app, entries=0))
    ]
    assert opening == pytest.approx([app.controls["n0"] * weight / 1000] * 3, abs=0.5)


def test_a_fit_of_other_entry_weeks_is_marked():
    app = notebook.DepletionApp()
    assert "out of date" not in app.view("fit").html
    assert "out of date" not in view(app, n0=5000).html
    assert "Last fit (out of date)" in view(app, week2=45).html


def test_candidates_that_tie_in_the_table_are_both_starred(monkeypatch):
    app, real = notebook.DesignApp(), design._outcome
    catches = {0.9: 43.36, 0.91: 43.44, 0.92: 43.3}

    def outcome(procedure, *rest):
        table, *others = real(design.Procedure("rfb", 0.9, 0.4, 0.3, 1, 1), *rest)
        return table.assign(catch=catches[procedure.multiplier]), *others

    monkeypatch.setattr(design, "_outcome", outcome)
    for multiplier in catches:
        app.controls.set(multiplier=multiplier)
        shown = app.view("save")
    assert re.findall("★ (.*?)</th>", shown.html) == ["A", "B"]
    assert shown.data["points"]["front"].sum() == 2
