"""Assess my stock ends in a plan and a number, and takes them into the next year."""

import io
from functools import partial

import openpyxl
import pandas as pd
import pytest
from apps.test_knowledge import HEADINGS, SERIES, download, quick, rerun, upload  # noqa: F401
from apps.test_one_stock import enter, no_pictures, press  # noqa: F401
from apps.test_wording import leaks, plain, visible

import fishlab as fl
from fishlab.notebook import MyStockApp

EARLIER = SERIES.iloc[:-1]


def csv(table, headings=HEADINGS):
    return table.to_csv(index=False, header=headings)


def choose(app, **values):
    for name, value in values.items():
        app.planning.controls.widgets[name].value = value


def said(app):
    return plain(app.planning.text.value)


def test_from_objectives_to_a_number_and_into_the_next_year(monkeypatch):
    monkeypatch.setattr(fl, "plan", partial(fl.plan, replicates=50, years=10))
    fl.set_language("es")
    app = upload(MyStockApp(), {"2022.csv": csv(EARLIER)})
    enter(app, method="production", resilience="high")
    press(app, "fit")
    choose(app, risk=0.3, max_change=0.5, catches="7,5")
    assert "7.5" in said(app)
    progress = []
    app.status.observe(lambda change: progress.append(change.new), "value")
    app.planning.controls.widgets["plan"].click()
    *_, plan = app.record.made
    assert len({each for each in progress if "<progress" in each}) > 5
    assert (plan.settings["risk"], plan.settings["max_change"]) == (0.3, 0.5)
    number = plan.advise(EARLIER).sentence({"catch": "t"})
    assert number in said(app)
    assert number in plain(download(app, "html").decode())
    assert "risk=0.3" in download(app, "ipynb").decode()
    assert leaks(visible(app.steps)) == set()
    book = download(app, "xlsx")

    choose(app, risk=0.2)
    assert number not in said(app) + download(app, "html").decode()
    assert "fishlab-outdated" in app.planning.text.value + app.links.value
    upload(app, {"other.csv": csv(SERIES)}, "another")
    assert (app.record.made, app.planning.controls.settings()) == (None, {})

    typed = openpyxl.load_workbook(io.BytesIO(book))
    typed["data series"].append(SERIES.iloc[-1].tolist())
    typed.save(edited := io.BytesIO())
    saved, whole, last = {"a.xlsx": book}, {"b.csv": csv(SERIES)}, {"c.csv": csv(SERIES.iloc[-1:])}
    ways = [saved | whole], [whole, saved], [{"a.xlsx": edited.getvalue()}], [saved, last]
    for first, *others in ways:
        later = upload(MyStockApp(), first)
        for files in others:
            upload(later, files, "same")
        assert later.status.value == ""
        assert plan.advise(SERIES).sentence({"catch": "t"}) in said(later)
        assert later.record.last_year["production"].data["year"].max() == 2022

    press(later, "fit")
    assert "Desde la evaluación anterior" in said(later)
    assert leaks(visible(later.tabs) + said(later)) == set()
    book = io.BytesIO(download(later, "xlsx"))
    sheets = pd.read_excel(book, None, skiprows=[1], engine="calamine")
    assert sheets["advice steps"]["value"].iloc[-1] == pytest.approx(plan.advise(SERIES).value)
    assert 7.5 in sheets["catch options"]["catch"].tolist()
    names = rerun(later)
    assert names["plan"].advise(names["series"]).value == pytest.approx(plan.advise(SERIES).value)
    assert names["bridge"].summary()["b_bmsy"].tolist() == pytest.approx(
        sheets["bridge"]["b_bmsy"].tolist()
    )

    crashed = SERIES.assign(index=[*EARLIER["index"], 0.01])
    upload(later, {"d.csv": csv(crashed)}, "same")
    assert plain(plan.advise(crashed).exceptional[0]) in said(later)
    upload(later, {"e.csv": csv(SERIES * [1, 1000, 1], ["Año", "Captura", "CPUE"])}, "same")
    assert "2024" not in plain(later.planning.text.value.partition("<h3>")[0])
    assert "fishlab-outdated" in later.planning.text.value


def test_no_number_is_given_when_no_rule_meets_the_risk(monkeypatch):
    monkeypatch.setattr(fl, "plan", partial(fl.plan, replicates=50, years=10))
    app = upload(MyStockApp(), {"a.csv": csv(SERIES[["year", "catch"]], HEADINGS[:2])})
    enter(app, resilience="very low")
    press(app, "fit")
    choose(app, limit=1.0, risk=0.05, max_change=0.1)
    app.planning.controls.widgets["plan"].click()
    assert said(app).index("No candidate meets the risk") < 200
    assert "The advice for" not in said(app) + download(app, "html").decode()
    choose(app, candidate="Closure")
    assert "The advice for 2024 is a catch of 0 t" in said(app)
    assert "does not meet the plan's objective" in said(app)
