import io
import zipfile

import numpy as np
import openpyxl
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

import fishlab as fl
from fishlab.io.any_table import read_any
from fishlab.io.parsing import grid, workbooks
from fishlab.io.writing import csv_text

CLEAN = pd.DataFrame(
    {"year": [2010, 2011, 2012], "catch": [4.7, 1218.25, 0], "index": [14.3, np.nan, 13.8]}
)
SPANISH = "Año;Desembarques (t);Rendimiento (kg/hora)\n2010;4,7;14,3\n2011;1.218,25;\n2012;0;13,8\n"
ENGLISH = "year,catch,index\n2010,4.7,14.3\n2011,1218.25,NA\n2012,0,13.8\n"


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(row)
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


ROWS = [["AÑO", "Captura", "CPUE"], [2010, 4.7, 14.3], [2011, "1218,25", None], [2012, 0, 13.8]]
FORMS = {
    **{
        encoding: SPANISH.encode(encoding)
        for encoding in ("utf-8", "utf-8-sig", "utf-16", "utf-16-be", "cp1252")
    },
    "pasted": SPANISH.replace(";", "\t"),
    "windows lines": ENGLISH.replace("\n", "\r\n").encode(),
    "old mac lines": ENGLISH.replace("\n", "\r").encode(),
    "spaces": ENGLISH.replace(",", "   "),
    "declared separator": "sep=;\n" + SPANISH,
    "quoted thousands": ENGLISH.replace("1218.25", '"1,218.25"'),
    "spaced thousands": SPANISH.replace("1.218", "1\u00a0218"),
    "years with thousands": SPANISH.replace("\n2", "\n2."),
    "title, total, footnote": f"Pulpo, 2010-2012\n\n{SPANISH};;\nTotal;1.222,95;\nFuente: IFOP\n",
    "empty column": "".join(f";{line}\n" for line in SPANISH.splitlines()),
    "out of order": "index,year,catch\n13.8,2012,0\n14.3,2010,4.7\ns/i,2011,1218.25\n",
    "row numbers": CLEAN.to_csv(),
    "upload": ({"name": "datos.csv", "content": memoryview(SPANISH.encode())},),
    "second sheet": workbook(notes=[["Read me"]], data=[["Pulpo"], [], *ROWS]),
}


@pytest.mark.parametrize("form", FORMS)
def test_every_form_gives_the_clean_table(form):
    pd.testing.assert_frame_equal(fl.read_series(FORMS[form]), CLEAN)


def test_what_is_left_out_is_listed():
    notes = fl.read_series("Pulpo\nyear,catch,port\n2010,1,A\nTotal,1,\n").attrs["notes"]
    assert notes == ["Lines read as titles, totals or notes: 1, 4.", "Columns not used: port."]


def test_headings_are_told_apart():
    text = "Year,Catch per unit effort,Total catch,Biomass SE,Biomass (t)\n2010,1,2,3,4\n"
    assert fl.read_series(text).iloc[0].to_dict() == {
        "year": 2010,
        "catch": 2,
        "index": 1,
        "biomass": 4,
        "biomass_se": 3,
    }
    named = fl.read_series("t,Catch A,Catch B\n1,5,6\n", columns={"year": "t", "catch": "catch b"})
    assert named.catch[0] == 6


def test_an_ambiguous_number_is_settled_by_an_argument():
    text = "year;catch\n2010;1.234\n2011;987\n"
    with pytest.raises(fl.InputError, match=r"line 2, column 'catch'.*ambiguous.*decimal="):
        fl.read_series(text)
    assert list(fl.read_series(text, decimal=",").catch) == [1234, 987]
    assert list(fl.read_series(text, decimal=".").catch) == [1.234, 987]


@given(st.lists(st.integers(1, 10**10), min_size=1, max_size=8), st.sampled_from([".,", ",."]))
def test_formatted_numbers_come_back(cents, marks):
    written = [f"{c / 100:,.2f}".translate(str.maketrans(".,", marks)) for c in cents]
    text = "year;catch\n" + "".join(f"{2000 + i};{cell}\n" for i, cell in enumerate(written))
    assert list(fl.read_series(text).catch) == [c / 100 for c in cents]


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ("no-such-file.csv", "Cannot open the file no-such-file.csv"),
        (b"", "is empty"),
        (b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1\x00\x00\x03\x01", "damaged"),
        (b"PK\x03\x04 broken", "damaged"),
        ("year,catch\n", "no rows"),
        ("year,pulpo\n2010,1\n", "no column for catch.*pulpo"),
        ("year,catch A,catch B\n2010,1,2\n", "more than one column"),
        ("year,catch\n2010,1\n2011,1O\n", "line 3, column 'catch': '1O' is not a number"),
        ("year,catch\n2010,1\n2O11,2\n", "line 3, column 'year': '2O11'"),
        ("year,catch\n2010,1\n,2\n", "line 3: column 'year' is empty"),
        ("year,catch\n2010,4,7\n2011,5,1\n", "more values than the header"),
        ('year,catch\n2010,"1\n2011,2\n2012,3\n', "quotation mark"),
        ("year,catch\n2010,1\n2010,2\n", "repeated year: 2010"),
        (workbook(a=ROWS, b=ROWS), "Choose one with sheet="),
        (workbook(a=[*ROWS, [2013, 5, "=B5/2"]]), "'=B5/2' is not a number"),
    ],
)
def test_bad_files_name_their_cause(source, message):
    with pytest.raises(fl.InputError, match=message):
        fl.read_series(source)


def test_limits_are_checked_before_reading(monkeypatch):
    with zipfile.ZipFile(buffer := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        archive.writestr("xl/sharedStrings.xml", bytes(workbooks.MAX_UNPACKED_BYTES + 1))
    with pytest.raises(fl.InputError, match="unpacks to 100 MB"):
        fl.read_series(buffer.getvalue())
    monkeypatch.setattr(grid, "MAX_BYTES", 10)
    with pytest.raises(fl.InputError, match="larger than the limit"):
        fl.read_series(ENGLISH)


def test_text_stays_text_in_a_spreadsheet():
    table = pd.DataFrame({"=name": ["=1+1", "@x", "ok"], "value": [-1.5, 2, 3]})
    assert csv_text(table) == "'=name,value\n'=1+1,-1.5\n'@x,2\nok,3\n"


def test_several_indices_are_read_and_their_errors_are_not():
    text = "Año;Captura;CPUE arrastre;CPUE CV;Índice del crucero\n2010;1;2;0,3;4\n"
    table = fl.read_series(text)
    assert table.pop("index_se").item() == pytest.approx(np.log(1 + 0.3**2) ** 0.5)
    assert table.iloc[0].to_dict() == {"year": 2010, "catch": 1, "index": 2, "index2": 4}
    assert "separate indices" in table.attrs["notes"][-1]
    assert fl.read_series(text, columns={"index": "Índice del crucero"}).iloc[0].tolist() == [
        2010,
        1,
        4,
    ]
    swapped = fl.read_series(
        text, columns={"index": "Índice del crucero", "index2": "CPUE arrastre"}
    )
    assert swapped.drop(columns="index2_se").iloc[0].tolist() == [2010, 1, 4, 2]


@pytest.mark.parametrize("error", ["#REF!", "#¡DIV/0!", "#¿NOMBRE?", "#####"])
def test_a_spreadsheet_error_is_not_skipped_as_a_comment(error):
    with pytest.raises(fl.InputError, match="line 2"):
        fl.read_series(f"year;catch\n{error};5\n2011;6\n")


def test_a_point_before_an_exponent_is_never_a_thousands_mark():
    assert fl.read_series("year;catch;cpue\n2010;1.250E+03;0,5\n").catch[0] == 1250


def test_a_table_of_unknown_kind_is_faulted_as_the_kind_that_it_is_nearest():
    with pytest.raises(fl.InputError, match="no column for mean_weight"):
        read_any("Semana;Esfuerzo;Captura\n1;2;3")
    with pytest.raises(fl.InputError, match="no column for year"):
        read_any("Puerto;Captura\nA;3")
