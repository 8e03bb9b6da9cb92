"""The report of Assess my stock, and its workbook uploaded again."""

import base64
import io
import re

import openpyxl
import pytest
from apps.test_wording import leaks, plain, visible
from support import ROOT

import fishlab as fl
from fishlab.analysis import report
from fishlab.analysis.cards import CARDS
from fishlab.analysis.methods import analyse
from fishlab.notebook import MyStockApp
from tools.release import DOWNLOADS

RELEASED = ROOT / "tests/released/1e4833e"


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(report, "_pictures", lambda charts: [""] * len(charts))


def uploaded(content):
    app = MyStockApp()
    app.source.main.widgets["upload"]._handle_custom_msg({"names": ["libro.xlsx"]}, [content])
    return app


def edited(sheet, **cells):
    book = openpyxl.load_workbook(RELEASED / "assessment.xlsx")
    for item, value in book[sheet].iter_rows():
        value.value = cells.get(item.value, value.value)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def test_the_name_units_and_rule_reach_the_report_and_come_back_with_the_workbook():
    fl.set_language("es")
    app = MyStockApp()
    app.link.restore(
        {"example": "pulpo/iquique", "seed": "3", "stock_name": "<i>Pulpo", "stock_catch": "t"}
    )
    app.controls.widgets["fit"].click()
    app.steps.selected_index = 1
    app.strategy.controls.widgets["target"].value = 0.65
    app.steps.selected_index = 0
    page, book, _ = map(base64.b64decode, re.findall('base64,(.*?)"', app.links.value))
    first, rest = page.decode().split("</section>")
    assert "&lt;i&gt;Pulpo</h1>" in first
    assert "<th>Captura (t)</th>" in first
    assert app.strategy.tried().sentence in plain(first)
    assert "<td>0.65</td>" in rest
    assert re.findall(r"Figura (\d+)\.", rest) == [str(n + 1) for n in range(rest.count("<figure"))]
    assert leaks(visible(app.steps)) == set()

    later = uploaded(book)
    assert (later.status.value, later.stock.controls["stock_name"]) == ("", "<i>Pulpo")
    later.controls.widgets["fit"].click()
    assert later.analyses["bsm"].fit.summary().equals(app.analyses["bsm"].fit.summary())
    assert later.strategy.tried().sliders == app.strategy.tried().sliders
    # The menu of sheets is left out: it shows the file's own names.
    assert leaks(visible(later.tabs) + visible(later.links)) == set()


@pytest.mark.parametrize("name", ["assessment", "another"])
def test_a_workbook_of_format_1_repeats_its_fits(name):
    app = uploaded((RELEASED / f"{name}.xlsx").read_bytes())
    assert app.status.value == ""
    # Some methods have changed since, so the release's calls are repeated to compare with.
    for method, (example, settings) in DOWNLOADS[name].items():
        app.controls.widgets["method"].value = method
        now = analyse(app.held[CARDS[method].kind], method, **app.form.settings(method))
        then = analyse(fl.example(example), method, **settings)
        assert now.status()[1] == pytest.approx(then.status()[1], nan_ok=True), method


def test_a_cell_is_never_evaluated():
    cells = {"linf": "40 + 9", "l50": "=5*5", "l95": "1e999", "pad": "[" * 399}
    app = uploaded(edited("lbspr settings", **cells))
    assert "Left out: LBSPR · Linf;" in app.status.value
    assert app.status.value.count("LBSPR ·") == len(cells)
    app.controls.widgets["method"].value = "lbspr"
    assert (app.controls["linf"], app.controls["mk"]) == ("", "1.41")


def test_a_later_format_is_refused():
    assert "has format 9" in uploaded(edited("about", format=9)).status.value


def test_every_control_has_help_and_reset_empties_the_address():
    app = MyStockApp()
    for panel in (app.controls, app.stock.controls, app.inputs.controls, app.source.main):
        assert panel.helps.keys() == panel.widgets.keys()
    link = {"example": "sole/lengths", "method": "lbi", "linf": "50"}
    assert set(app.link.restore(link | {"pad": "maybe"})) == set(link)
    assert (app.link.settings(), app.controls["mk"]) == (link, "1.41")
    app.link.restore({})
    assert (app.link.settings(), app.data) == ({}, None)
