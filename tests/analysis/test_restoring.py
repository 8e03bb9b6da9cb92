"""A workbook brings back all that stood behind its fits."""

import io

import openpyxl
import pandas as pd
import pytest
from apps.test_one_stock import (  # noqa: F401
    FILES,
    SOLE,
    cheap,
    downloads,
    enter,
    no_pictures,
    press,
)

import fishlab as fl
from fishlab.analysis import exports
from fishlab.analysis.methods import Analysis, analyse
from fishlab.language import again
from fishlab.notebook import MyStockApp


def opened(name, content):
    app = MyStockApp()
    app.source.upload._handle_custom_msg({"names": [name]}, [content])
    return app


def book(app):
    return next(content for name, content in downloads(app).items() if name.endswith("xlsx"))


def changed(content, change):
    change(workbook := openpyxl.load_workbook(io.BytesIO(content)))
    workbook.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_the_steps_and_the_errors_of_a_life_history_survive_two_workbooks():
    sheet = FILES["sheet.csv"] + "2017-01-15,,30.1,,,\n"
    app = opened("sheet.csv", sheet.encode())
    enter(app, sex="F", mature_from="3", longevity="15")
    press(app, "estimate")
    enter(app, l95="45")
    press(app, "fit")
    first, steps = app.analyses["lbspr"], app.parts["inputs"].value
    for _ in range(2):
        app = opened("a.xlsx", book(app))
        press(app, "fit")
        assert (app.status.value, app.parts["inputs"].value) == ("", steps)
        later = app.analyses["lbspr"]
        assert (later.fit.life.names, later.settings["l95"]) == (first.fit.life.names, 45)
        assert later.propagated.summary().equals(first.propagated.summary())


def test_so_do_those_of_a_life_history_from_a_notebook():
    life = {"linf": (48.9, 2), "l50": (26, 1)}
    first = analyse(SOLE, "lbi", life=life)
    app = opened("a.xlsx", content := exports.workbook([first]))
    press(app, "fit")
    assert app.analyses["lbi"].propagated.summary().equals(first.propagated.summary())

    def damage(workbook):
        workbook["restore inputs"]["A2"] = "[]"

    app = opened("a.xlsx", changed(content, damage))
    assert "Left out: restore inputs." in app.status.value
    assert app.controls["linf"] == "48.9"


def test_the_readers_warnings_come_back_in_the_visitors_language():
    series = fl.example("pulpo/iquique")[["year", "catch"]].assign(Discards=1, **{"{x}": 2})
    table = fl.read_series(series.to_csv(index=False))
    account = [*table.attrs["doubts"], *table.attrs["notes"]]
    assert table.attrs["doubts"]
    content = exports.workbook([analyse(table, "ocom", r=(0.3, 0.9))])
    fl.set_language("es")
    restored = opened("a.xlsx", content).data.attrs
    assert list(map(again, account)) == [*restored["doubts"], *restored["notes"][:-1]]


@pytest.fixture
def standardised(monkeypatch):
    monkeypatch.setattr(Analysis, "options", lambda *given: fl.InputError("–"))
    app = opened("trips.csv", fl.example("reineta/synthetic_logbook").to_csv(index=False).encode())
    app.inputs.factors["month"].value = False
    press(app, "estimate")
    enter(app, method="ocom", r="0.3 - 0.9")
    press(app, "fit")
    return app


def test_a_logbook_is_standardised_again_unless_its_series_was_edited(standardised):
    app = opened("a.xlsx", content := book(standardised))
    assert (app.status.value, app.inputs.steps[0].settings["factors"]) == ("", ["vessel"])
    pd.testing.assert_frame_equal(app.held["series"], standardised.held["series"])

    year = int(app.held["series"]["year"].max()) + 1
    app = opened("a.xlsx", changed(content, lambda b: b["data series"].append([year, 90_000])))
    assert (app.status.value, app.held["series"]["year"].max()) == ("", year)


def test_a_workbook_has_labels_and_units_beside_its_keys():
    fl.set_language("es")
    app = opened("a.csv", FILES["a.csv"].encode())
    enter(app, stock_name="=Pulpo", method="ocom", r="0.3 - 0.9")
    press(app, "fit")
    sheets = pd.read_excel(io.BytesIO(book(app)), None, index_col=0, engine="calamine")
    contents, estimates = sheets.pop("contents")["=Pulpo"], sheets["ocom estimates"]
    assert (contents["Unidad de captura"], set(sheets) <= set(contents.index)) == ("t", True)
    assert estimates.loc["msy", "quantity_label"] == "RMS (t)"
    assert estimates.loc["msy", "estimate"] == pytest.approx(app.analyses["ocom"].fit["msy"])
    labels = estimates.iloc[0]
    assert (labels["estimate"], labels["title"]) == ("Estimación", "=Pulpo · OCOM · Estimaciones")


def test_a_program_reads_an_english_workbook_as_it_did_the_released_ones():
    analysis = analyse(fl.example("pulpo/iquique"), "ocom", r=(0.3, 0.9))
    sheets = pd.read_excel(io.BytesIO(exports.workbook([analysis])), None, engine="calamine")
    assert next(iter(sheets)) == "summary"
    estimates = list(analysis.fit.summary()["estimate"])
    assert list(sheets["ocom estimates"]["estimate"]) == pytest.approx(estimates)
