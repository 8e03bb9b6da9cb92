import base64
import io
import re

import nbformat
import pandas as pd
import pytest
from analysis.toy_method import CARD
from support import ROOT

import fishlab as fl
from fishlab.analysis.cards import CARDS
from fishlab.analysis.methods import allowed_methods
from fishlab.notebook import MyStockApp


def test_a_new_method_goes_from_upload_to_report_with_a_result_and_a_card(monkeypatch):
    monkeypatch.setitem(CARDS, "toy", CARD)
    assert "toy" not in allowed_methods(fl.example("reineta/landings"))
    series, app = fl.example("pulpo/iquique"), MyStockApp()
    text = series.to_csv(index=False, header=["Año", "Captura (t)", "CPUE (kg/h)"])
    upload = app.source.main.widgets["upload"]
    upload._handle_custom_msg({"names": ["mine.csv"]}, [text.encode()])

    inputs = app.controls.widgets
    inputs["method"].label = "Toy"
    assert CARD.help in app.form.help.value
    assert [n for n in app.form.fields if inputs[n].layout.display != "none"] == ["window"]
    inputs["fit"].click()
    assert "Fill in these boxes: Years to average" in app.status.value
    inputs["window"].value = "3"
    inputs["fit"].click()

    ratio = series["index"][-3:].mean() / series["index"][:3].mean()
    page, book, notebook = map(base64.b64decode, re.findall('base64,(.*?)"', app.links.value))
    for part in (f"Toy: Now/then (2023) is {ratio:.2f}", "now over then (kg/h)", "window matter?"):
        assert part in page.decode()
    assert page.count(b'<img class="chart"') == 3  # Its own, the sensitivity and the data.
    sheets = pd.read_excel(io.BytesIO(book), None, index_col=0, engine="openpyxl")
    last_over_first = series["index"].iloc[-1] / series["index"].iloc[0]
    assert sheets["toy sensitivity"].status["1 years"] == pytest.approx(last_over_first)
    names = {}
    for cell in nbformat.reads(notebook.decode(), 4).cells:
        exec(cell.source if cell.cell_type == "code" else "", names)
    assert names["toy_fit"]["ratio"] == pytest.approx(ratio)


def test_shared_code_never_asks_which_method_it_holds():
    own = "|".join(CARDS)
    results = "BSMFit|CMSYFit|OCOMFit|LBIResult|LBSPRFit|LBPAFit|PellaTomlinsonFit|DepletionFit"
    asking = re.compile(rf'isinstance\([^)]*\b({results})\b|method (==|!=|in) \(?"({own})"')
    assert asking.search('if self.method in ("lbspr", "lbi"):')
    assert [
        path for path in (ROOT / "fishlab").rglob("*.py") if asking.search(path.read_text("utf-8"))
    ] == []
