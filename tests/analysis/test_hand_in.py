"""The report of Assess my stock, and its workbook uploaded again."""

import base64
import io
import re

import openpyxl
import pandas as pd
import pytest
from apps.test_wording import leaks, visible
from support import ROOT

import fishlab as fl
from fishlab.analysis import pictures
from fishlab.analysis.cards import CARDS
from fishlab.analysis.methods import analyse
from fishlab.notebook import MyStockApp
from tools.release import DOWNLOADS

RELEASED = ROOT / "tests/released/1e4833e"
WORKBOOKS = sorted(RELEASED.parent.glob("*/*.xlsx"))
# These arguments undo the two corrections that have moved a stored result.
CORRECTED_SINCE = {
    ("1e4833e", "lbspr"): {"at_midpoints": False},
    ("1e4833e", "ocom"): {"paths": "ifop"},
}
# MCMC chains differ between processors, so only what they determine well is compared.
SAMPLED = {"bsm": ["msy", "b_bmsy"], "production": ["b_bmsy", "b_relative"], "lbb": ["linf", "lc"]}


@pytest.fixture(autouse=True)
def no_pictures(monkeypatch):
    monkeypatch.setattr(pictures, "_pictures", lambda charts: [""] * len(charts))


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


def test_the_name_and_units_reach_the_report_and_come_back_with_the_workbook():
    fl.set_language("es")
    app = MyStockApp()
    app.link.restore(
        {"example": "pulpo/iquique", "seed": "3", "stock_name": "<i>Pulpo", "stock_catch": "t"}
    )
    app.controls.widgets["fit"].click()
    page, _, book, _ = map(base64.b64decode, re.findall('base64,(.*?)"', app.links.value))
    first, rest = page.decode().split("</section>")
    assert "&lt;i&gt;Pulpo</h1>" in first
    assert "<th>Captura (t)</th>" in first
    assert re.findall(r"Figura (\d+)\.", rest) == [str(n + 1) for n in range(rest.count("<figure"))]
    assert leaks(visible(app.steps)) == set()

    later = uploaded(book)
    assert (later.status.value, later.stock.controls["stock_name"]) == ("", "<i>Pulpo")
    later.controls.widgets["fit"].click()
    assert later.analyses["bsm"].fit.summary().equals(app.analyses["bsm"].fit.summary())
    # The menu of sheets is left out: it shows the file's own names.
    assert leaks(visible(later.tabs) + visible(later.links)) == set()


@pytest.mark.parametrize("path", WORKBOOKS, ids=lambda path: f"{path.parent.name}-{path.stem}")
def test_a_released_workbook_gives_its_stored_estimates_again(path):
    app = uploaded(path.read_bytes())
    assert app.status.value == ""
    for method in DOWNLOADS[path.stem]:
        app.controls.widgets["method"].value = method
        settings = app.form.settings(method) | CORRECTED_SINCE.get((path.parent.name, method), {})
        if method == "integrated":
            settings["series"] = app.held["series"]
        now = analyse(app.held[CARDS[method].kind], method, **settings).fit.summary()
        then = pd.read_excel(path, f"{method} estimates", index_col=0, engine="openpyxl")
        if "estimate" in then:
            now, then = now.loc[then.index, ["estimate"]].T, then[["estimate"]].T
        sampled = SAMPLED.get(method)
        names = sampled or list(then)
        wanted = pytest.approx(then[names].to_numpy(), rel=0.03 if sampled else 1e-3, abs=1e-4)
        assert now[names].to_numpy() == wanted, method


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
    for panel in (
        app.controls,
        app.stock.controls,
        app.inputs.controls,
        app.source.main,
        app.planning.controls,
    ):
        assert panel.helps.keys() == panel.widgets.keys()
    link = {"example": "sole/lengths", "method": "lbi", "linf": "50"}
    assert set(app.link.restore(link | {"pad": "maybe"})) == set(link)
    assert (app.link.settings(), app.controls["mk"]) == (link, "1.41")
    app.link.restore({})
    assert (app.link.settings(), app.data) == ({}, None)
