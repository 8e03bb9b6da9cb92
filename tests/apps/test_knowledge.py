"""Assess my stock turns answers and lengths into what the model knows, and keeps them."""

import io
from dataclasses import replace

import nbformat
import openpyxl
import pandas as pd
import pytest
from apps.test_one_stock import downloads, enter, no_pictures, press  # noqa: F401
from apps.test_wording import leaks, plain, visible
from support import ROOT

import fishlab as fl
from fishlab.analysis.cards import CARDS
from fishlab.analysis.knowledge import QUESTIONS, around, year_of_the_fall
from fishlab.analysis.methods import Analysis
from fishlab.assess.surplus.known import Known
from fishlab.assess.surplus.production.result import ProductionFit
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.notebook import MyStockApp

SERIES, LENGTHS = fl.example("pulpo/iquique"), fl.example("hake/synthetic_lengths")
HEADINGS = ["Año", "Captura (t)", "CPUE (kg/h)"]
JOINED = ROOT / "tests/released/4408750/joined.xlsx"
LIFE = {"linf": "70", "mk": "1.5", "l50": "38", "l95": "46"}


@pytest.fixture(autouse=True)
def quick(monkeypatch):
    """Short chains, and no refits for the checks."""
    card, short = CARDS["production"], {"min_ess": 100, "max_rhat": 1.2}
    quicker = replace(card, settings=lambda given: card.settings(given) | short, beside="")
    terms = card.terms | {"min_ess": "n", "max_rhat": "R"}
    monkeypatch.setitem(CARDS, "production", replace(quicker, terms=terms))
    for kind in (ProductionFit, StockFit):
        monkeypatch.setattr(kind, "_checks", lambda fit, details: [])


@pytest.fixture(autouse=True)
def no_catch_options(monkeypatch):
    monkeypatch.setattr(Analysis, "options", lambda *given: fl.InputError("–"))


def upload(app, files, answer=None):
    contents = [each if isinstance(each, bytes) else each.encode() for each in files.values()]
    app.source.main.widgets["upload"]._handle_custom_msg({"names": list(files)}, contents)
    if answer:
        press(app, answer)
    return app


def download(app, ending):
    return next(content for name, content in downloads(app).items() if name.endswith(ending))


def rerun(app):
    names = {}
    for cell in nbformat.reads(download(app, "ipynb").decode(), 4).cells:
        if cell.cell_type == "code" and not cell.source.startswith("fl."):  # Those only display.
            exec(cell.source, names)
    return names


def asked(**answers):
    app = upload(MyStockApp(), {"a.csv": SERIES.to_csv(index=False, header=HEADINGS)})
    enter(app, resilience="high", knows=True, **answers)
    return app


def in_view(app):
    boxes = app.method.questions.blank
    return {name for name in boxes if app.controls.widgets[name].layout.display != "none"}


def test_an_answer_shows_its_range_and_the_users_own_replaces_it():
    app = upload(MyStockApp(), {"a.csv": SERIES.to_csv(index=False)})
    assert in_view(app) == {"knows"}
    enter(app, knows=True)
    assert (app.controls["method"], in_view(app)) == ("production", {"knows", *QUESTIONS})
    enter(app, worst="poor", earlier="b_k", earlier_value="0,6", creeps="fast", hides="much")
    assert (app.controls["worst_range"], app.controls["earlier_range"]) == ("0.25 - 1", "0.3 - 1")
    enter(app, worst_year="2016", worst_range="0,2 - 0,7", earlier_year="2012")
    given = app.method.request("production").settings
    assert given["known"] == [Known("b_bmsy", 2016, (0.2, 0.7)), Known("b_k", 2012, (0.3, 1))]
    assert (given["creep"], given["hyperstability"]) == ((0.02, 0.05), (0.3, 0.8))
    enter(app, method="bsm")
    assert in_view(app) == {"knows"}
    assert "cannot use what you know" in app.method.hint.value


def test_suggestions_follow_the_catches_and_the_estimate():
    years = {"year": range(2001, 2009)}
    assert year_of_the_fall(pd.DataFrame(years | {"catch": [1, 9, 9, 9, 6, 3, 2, 2]})) == 2006
    assert year_of_the_fall(pd.DataFrame(years | {"catch": range(1, 9)})) is None
    assert (around(0.8, "b_bmsy"), around(0.8, "b_k")) == ((0.4, 1.6), (0.4, 1))


@pytest.mark.parametrize(
    ("boxes", "words"),
    [
        ({}, "Complete estas casillas: Peor año"),
        ({"worst_year": "1950"}, "Peor año"),
        ({"worst_year": "2016", "worst_range": "0.9 - 0.2"}, "B/Brms en el peor año"),
        ({"worst_year": "2016", "worst_range": "20 - 60"}, "porcentajes"),
    ],
)
def test_a_bad_answer_is_refused_in_the_pages_words(boxes, words):
    fl.set_language("es")
    press(app := asked(worst="poor", **boxes), "fit")
    assert words in plain(app.status.value)
    assert leaks(plain(app.status.value)) == set()


def test_answers_and_lengths_reach_the_fit_and_each_download_and_no_other_stock():
    fl.set_language("es")
    app = asked(worst="poor", worst_year="2016", creeps="slowly")
    undated = LENGTHS[[2022]].rename_axis("Talla").to_csv(header=["Frecuencia"])
    upload(app, {"tallas.csv": undated}, "same")
    enter(app, sample_year="2021", **LIFE)
    press(app, "fit")
    fit = app.analyses["production"].fit
    assert [(each.quantity, each.year) for each in fit.known] == [("b_bmsy", 2016), ("b_k", 2021)]
    assert "Mal: mucho menos recurso" in download(app, "html").decode()
    assert leaks(visible(app.steps)) == set()
    assert rerun(app)["production_fit"].summary().equals(fit.summary())

    later = upload(MyStockApp(), {"libro.xlsx": download(app, "xlsx")})
    assert (later.status.value, later.controls["worst"]) == ("", "poor")
    assert later.method.request("production").run().fit.summary().equals(fit.summary())

    for change in ({"worst": "fair"}, {"linf": "75"}, {"sample": ""}, {"knows": False}):
        before = app._boxes()
        enter(app, **change)
        assert (downloads(app), "fishlab-outdated" in app.parts["result"].value) == ({}, True)
        app._fill(before)
        assert list(app.analyses) == ["production"]
    upload(app, {"otras.csv": LENGTHS.to_csv()}, "same")
    assert app.record.fits == {}
    upload(app, {"b.csv": SERIES.to_csv(index=False)}, "another")
    assert app._boxes() == MyStockApp()._boxes()


def test_a_second_file_changes_what_is_to_be_fitted():
    before = (app := asked()).method.request("production")
    upload(app, {"lengths.csv": LENGTHS.to_csv()}, "same")
    enter(app, **LIFE)
    assert app.controls["method"] == "production"
    assert app.method.request("production") != before


def test_answers_that_fit_no_box_are_named():
    book = openpyxl.load_workbook(JOINED)
    for row in (("answers", "worst", "=1+1"), ("sample lbi", "linf", "70")):
        book["restore"].append(row)
    book.save(edited := io.BytesIO())
    said = upload(MyStockApp(), {"a.xlsx": edited.getvalue()}).status.value
    assert all(name in said for name in ("sample lbi", QUESTIONS["worst"].text))


def test_an_older_workbook_keeps_its_track_record_until_it_is_given_up():
    app = upload(MyStockApp(), {JOINED.name: JOINED.read_bytes()})
    enter(app, method="production")
    press(app, "fit")
    then = pd.read_excel(JOINED, "production track_record", index_col=0, engine="openpyxl")
    record = app.analyses["production"].track_record
    assert record["b_bmsy"] == pytest.approx(then.at["b_bmsy", "estimate"], rel=0.05)
    assert b".with_record(1)" in download(app, "ipynb")
    again = upload(MyStockApp(), {"again.xlsx": download(app, "xlsx")})
    assert again.method.request("production").settings["record_version"] == 1
    enter(app, old_record=False)
    assert app.analyses == {}
