import io
import subprocess
import sys

import nbformat
import numpy as np
import openpyxl
import pandas as pd
import pytest

import fishlab as fl
from fishlab.analysis import exports, report
from fishlab.analysis.fit_parts import labelled
from fishlab.analysis.methods import Analysis, allowed_methods, analyse
from fishlab.analysis.wording import settings_table
from fishlab.apps.my_stock.source import TEMPLATES, template
from fishlab.io.account import kind_of
from fishlab.io.any_table import read_any
from fishlab.io.parsing.numbers import typed_numbers
from fishlab.io.writing import workbook_bytes

HOSTILE = "=1+1<img src=x onerror=alert(1)>\"'''\\"
CASES = {
    "cmsy": ("reineta/landings", {"resilience": "medium"}),
    "ocom": ("reineta/landings", {"r": (0.45, 0.92)}),
    "pella_tomlinson": ("yucatan/synthetic_biomass", {"change_year": 2011, "changes": ("r", "k")}),
    "lbi": ("sole/lengths", {"linf": 48.9, "lmat": 26}),
    "lbspr": ("sole/lengths", {"linf": 48.9, "mk": 1.41, "l50": 26, "l95": 27.5}),
    "lbpa": ("camaron/lengths", {"linf": 10.3, "k": 0.38, "m": 0.64, "l50": 6.6, "l95": 8.95}),
    "depletion": ("yucatan/maya_2000", {"pulses": [32, 43]}),
}


@pytest.mark.parametrize("method", CASES)
def test_every_method_exports_and_users_text_stays_text(method):
    name, settings = CASES[method]
    data = fl.example(name)
    if kind_of(data) == "lengths":
        data = data.rename(columns={data.columns[-1]: HOSTILE})
    data.attrs = {"source": HOSTILE, "notes": [HOSTILE]}
    analysis = analyse(data, method, 7, **settings)

    assert analysis.fit.refit().summary().equals(analysis.fit.summary())
    page = report.report_html([analysis])
    assert "<img src=x" not in page
    assert "&lt;img src=x" in page
    assert fl.__version__ in page

    book = openpyxl.load_workbook(io.BytesIO(exports.workbook([analysis])))
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {cell.data_type for cell in cells if cell.value == HOSTILE} == {"s"}
    assert "f" not in {cell.data_type for cell in cells}

    names = {}
    for cell in nbformat.reads(exports.notebook([analysis]).decode(), 4).cells:
        assert cell.cell_type == "code" or "<img" not in cell.source
        exec(cell.source if cell.cell_type == "code" else "", names)
    assert names["source"] == HOSTILE
    assert names[f"{method}_fit"].summary().equals(analysis.fit.summary())


@pytest.mark.parametrize("language", ["en", "es"])
@pytest.mark.parametrize("kind", TEMPLATES)
def test_a_template_reads_back_as_its_kind(kind, language):
    fl.set_language(language)
    table, clean = read_any(template(kind)), fl.example(TEMPLATES[kind])
    assert kind_of(table) == kind
    pd.testing.assert_frame_equal(
        table, clean[table.columns], check_dtype=False, check_names=False, check_column_type=False
    )


def test_an_unknown_table_is_not_taken_for_lengths():
    with pytest.raises(fl.InputError, match="no column for catch"):
        read_any("Año;Pulpo\n2010;4\n2011;5\n")


def test_methods_follow_the_data():
    assert allowed_methods(fl.example("reineta/landings")) == ["cmsy", "ocom"]
    with pytest.raises(fl.InputError, match="LBSPR also needs: mk, l50, l95"):
        analyse(fl.example("sole/lengths"), linf=48.9)
    with pytest.raises(fl.InputError, match="CMSY does not use: linf"):
        analyse(fl.example("reineta/landings"), linf=48.9)


@pytest.mark.parametrize("text", ["0,2 - 0,6", "0.2-0.6", "(0.2, 0.6)", "0,2;0,6", ".2 6e-1"])
def test_a_typed_range(text):
    assert typed_numbers("r", text) == [0.2, 0.6]


def test_a_typed_number_is_never_guessed():
    with pytest.raises(fl.InputError, match=r"'10\.000' is not clearly a number"):
        typed_numbers("k", "10.000 - 50.000")


def test_a_report_leaves_the_picture_converter_out_of_the_process():
    code = (
        "import sys, fishlab as fl; from fishlab.analysis import report;"
        "page = report.data_html(fl.example('pulpo/iquique'));"
        "print('base64,iVBOR' in page, 'vl_convert' in sys.modules)"
    )
    assert subprocess.check_output([sys.executable, "-c", code], text=True).split() == [
        "True",
        "False",
    ]


def test_pictures_are_still_drawn_where_no_process_can_start(monkeypatch):
    table = fl.example("pulpo/iquique")
    apart = report.data_html(table)
    monkeypatch.setattr(sys, "executable", "no-such-python")
    assert report.data_html(table) == apart


def test_a_table_is_drawn_once_in_each_language(monkeypatch):
    drawn, drawings, table = [], report.Drawings(), fl.example("pulpo/iquique")
    monkeypatch.setattr("fishlab.analysis.drawings.data_html", drawn.append)
    for language in ("en", "es", "en"):
        fl.set_language(language)
        drawings.data(table)
    assert len(drawn) == 2
    drawings.keep_only([])
    drawings.data(table)
    assert len(drawn) == 3


def test_estimates_carry_the_units_of_the_users_headings():
    text = fl.example("pulpo/iquique").to_csv(
        index=False, header=["Año", "Captura (t)", "CPUE (kg/h)"]
    )
    data = fl.read_series(text)
    names = labelled(Analysis(data, "bsm", {}, fl.bsm(data, "medium", seed=1), None)).index
    assert {"MSY (t)", "CPUE at MSY (kg/h)", "Effort at MSY (t ÷ kg/h)"} <= set(names)


def test_a_monthly_season_is_fitted_by_month():
    table = fl.example("yucatan/maya_2000")[["step", "effort", "catch", "mean_weight"]]
    data = fl.read_season(table.rename(columns={"step": "Mes"}).to_csv(index=False))
    assert analyse(data).fit.settings["step"] == "month"


def test_the_status_of_lbpa_names_all_the_samples_that_it_pools():
    (name, settings), (_, by_sample) = CASES["lbpa"], CASES["lbspr"]
    data = fl.example(name)
    assert analyse(data, "lbpa", **settings).period() == f"{data.columns[0]}–{data.columns[-1]}"
    sole = fl.example("sole/lengths")
    assert analyse(sole, "lbspr", **by_sample).period() == str(sole.columns[-1])


def test_a_character_that_xml_forbids_leaves_the_workbook_readable():
    table = pd.DataFrame({"a\ufffe": ["b\uffff", "\ud800 ≥ 🐙"]}, dtype=object)
    found = pd.read_excel(io.BytesIO(workbook_bytes({"s\uffff": table})), engine="openpyxl")
    assert found.to_dict("list") == {"a\ufffd": ["b\ufffd", "\ufffd ≥ 🐙"]}


def test_a_notebook_spells_arrays_as_plain_numbers():
    analysis = analyse(fl.example("reineta/landings"), "ocom", r=np.array([0.45, 0.92]))
    assert "r=(0.45, 0.92)" in exports.notebook([analysis]).decode()
    assert analysis.record().value["r"] == "(0.45, 0.92)"


@pytest.mark.parametrize("spelling", ["l50", "lmat"])
def test_maturity_is_listed_once_among_the_settings(spelling):
    analysis = analyse(fl.example("sole/lengths"), "lbi", linf=48.9, **{spelling: 26})
    assert {"l50", "lmat"} & set(analysis.record().index) == {spelling}
    assert settings_table(analysis).index.str.contains("(?i)l50|lmat$").sum() == 1


def test_lbpa_labels_every_row_and_its_target_is_a_share_of_b0():
    name, settings = CASES["lbpa"]
    analysis = analyse(fl.example(name), "lbpa", steepness=0.8, **settings)
    rows = set(labelled(analysis).index)
    assert {"B/B0", "SL50", "SL95"} <= rows
    assert not rows & set(analysis.fit.summary().index)
    assert settings_table(analysis).iloc[:, 0]["Target B/B0"] == "0.4"
