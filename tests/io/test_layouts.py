"""Other programs' layouts, groups, units and questions, on invented numbers."""

import io

import numpy as np
import openpyxl
import pytest

import fishlab as fl
from fishlab.io.account import account_html
from fishlab.io.any_table import read_any
from fishlab.io.questions import ReadingQuestion, answered

NAN = np.nan
OPENMSE = (
    "Name,Pez\nYear,2019,2020,2021\nCatch,10,12,9\nAbundance index,NA,2,1\n"
    "CV Abundance index,NA,0.3,0.3\n"
    "CV Catch,0.2\nM,0.3\nCAL_bins,10,20,30,40\nCAL 2020,1,4,2\nCAL 2021,2,3,0\nCatch Reference,7\n"
)
SEASON = "Esfuerzo,Captura,Peso medio"


def file(name, text):
    return {"name": name, "content": text.encode()}


def rows(text):
    return text.replace("|", "\n")


@pytest.mark.parametrize(
    ("source", "expected"),
    [
        (OPENMSE, {"catch": [10, 12, 9], "index": [NAN, 2, 1], "index_se": [NAN, 0.2936, 0.2936]}),
        (
            [
                file("seX.csv", "Yr,JPN,ESP\n2001,0.2,\n2002,0.3,0.1\n"),
                file("cpueX.csv", "Yr,ESP,JPN\n2001,,5\n2002,2,4\n"),
                file("catchX.csv", "Yr,LL,PS\n2001,1,9\n2002,2,8\n"),
            ],
            {
                "catch": [10, 10],
                "index": [NAN, 2],
                "index2": [5, 4],
                "index_se": [NAN, 0.1],
                "index2_se": [0.2, 0.3],
            },
        ),
        (
            [
                file("Catches.csv", "Year,Commercial,Recreational\n2001,1,9\n2002,2,8\n"),
                file(
                    "Index.csv",
                    "Year,Month,Fleet,Index,Label\n2001,7,1,5,a\n2001,7,2,3,b\n2002,7,2,2,b\n",
                ),
            ],
            {"catch": [10, 10], "index": [5, NAN], "index2": [3, 2]},
        ),
        (
            "## SPiCT\ntime_start,time_end,fleet,obs\n##2000,2001,1,9\n"
            "2001,2002,1,5\n2002,2003,1,6\n2002.5,2002.5,2,3\n",
            {"catch": [5, 6], "index": [NAN, 3]},
        ),
        (
            "obsC\ttimeC\tobsI\ttimeI\n4   2001  0  2001\n5\t2002\t7\t2002\n",
            {"catch": [4, 5], "index": [NAN, 7]},
        ),
        (
            "SPECIES,MEASURE,PERIOD,VALUE,STATUS\nOCT,Q_tlw,2001,4,A\nOCT,Q_tlw,2002,5,E\n",
            {"catch": [4, 5]},
        ),
        (rows("Año,Mes,Captura|2001,1,1|,2,2|,Total,3|2002,1,4|,2,5|,Total,9"), {"catch": [3, 9]}),
        (
            rows("Año,Captura artesanal (t),Captura industrial (kg)|2001,5,1000|2002,6,2000"),
            {"catch": [6, 8]},
        ),
        (rows("Year,Landings,Discards,Total|2001,5,1,6|2002,6,2,8"), {"catch": [6, 8]}),
        (rows("Desembarques|Año,Ene,Feb|2001,1,2|2002,2,2"), {"catch": [3, 4]}),
        (
            rows(
                "Fecha,Barco,Captura,Esfuerzo|03/01/2001,A,10,2|15/06/2001,B,30,2|02/02/2002,A,12,3"
            ),
            {"catch": [40, 12], "index": [10, 4]},
        ),
        (
            rows("Año,Captura,,Año,CPUE|2001,1,,2002,5|2002,2,,,"),
            {"catch": [1, 2], "index": [NAN, 5]},
        ),
        (
            rows("Year,Catch,CPUE,SE|2001,5,150,30"),
            {"catch": [5], "index": [150], "index_se": [0.198]},
        ),
        (rows("index,year,catch|0,2001,5|1,2002,6"), {"catch": [5, 6]}),
        (b"A\xc3\xb1o,Captura,\xc3\x8dndice,Nota\n2001,5,1,x\xe9\n", {"catch": [5], "index": [1]}),
        (b"A\xf1o,Captura,\xcdndice,Nota\n2001,5,1,x\x81\n", {"catch": [5], "index": [1]}),
    ],
)
def test_series(source, expected):
    table = read_any(source).drop(columns="year")
    assert list(table) == list(expected)
    np.testing.assert_allclose(table.T, list(expected.values()), atol=1e-4)


@pytest.mark.parametrize(
    ("text", "expected", "first"),
    [
        (OPENMSE, {2020: [1, 4, 2], 2021: [2, 3, 0]}, 15),
        ("Year,Month,Fleet,Sex,Nsamps,10,12|2020,7,1,1,3,1,2|2020,7,1,2,3,4,0", {2020: [5, 2]}, 11),
        (
            "lengthClass;15.01.2020;15.02.2020|10;1;2|12;3;4",
            {"15.01.2020": [1, 3], "15.02.2020": [2, 4]},
            10,
        ),
        (
            "Date,Length,Frequency|1/6/2020,10,1|1/7/2020,12,2|1/6/2021,10,4",
            {2020: [1, 2], 2021: [4, 0]},
            10,
        ),
        ("Stock,Year,Length,CatchNo|a,2020,0,0|a,2020,10,1.5|a,2020,20,2", {2020: [1.5, 2]}, 10),
        (
            "Año,Sexo,Talla,N|2020,M,10,1|2020,H,10,1|2020,Total,10,3|2021,H,12,2",
            {2020: [3, 0], 2021: [0, 2]},
            10,
        ),
        ("Año,Talla,Machos,Hembras|2020,10,1,2|2020,12,2,2", {2020: [3, 4]}, 10),
        ("Talla,Puerto A,Puerto B|10,1,2|12,2,2", {"Puerto A": [1, 2], "Puerto B": [2, 2]}, 10),
        ("Talla,fi,Fi,hi|10,1,1,.25|12,2,3,.5|14,1,4,.25", {"fi": [1, 2, 1]}, 10),
        ("Talla,Ene,Talla|10,1,10|12,4,12|Total,5,|Moda (cm),12,", {"Ene": [1, 4]}, 10),
        ("cm,1,2|10,1,3|12,4,2", {1: [1, 4], 2: [3, 2]}, 10),
        (",Frecuencia,|Talla,A,B|10,1,3|12,4,2", {"A": [1, 4], "B": [3, 2]}, 10),
        ("Talla,2020|<10,1|10-12,4|12-14,5|>14,2", {2020: [1, 4, 5, 2]}, 9),
    ],
)
def test_lengths(text, expected, first):
    table = fl.read_lengths(rows(text))
    assert (table.to_dict("list"), table.index[0]) == (expected, first)


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "time.step,obseff.trips,obscat.kg,obsmbw.kg,obscat.thou|1,5,100,0.5,0.2|2,5,90,0.6,0.15",
            [[1, 5, 100, 500], [2, 5, 90, 600]],
        ),
        (f"Semana,{SEASON}|52,1,10,500|1,1,20,500", [[52, 1, 10, 500], [53, 1, 20, 500]]),
        (f"Semana,{SEASON}|,días,t,kg|1,1,2,0.5|2,1,3,0.5", [[1, 1, 2000, 500], [2, 1, 3000, 500]]),
        (
            "Week,Effort,Catch (n),Mean weight (oz)|1,1,16,16|2,1,0,16",
            [[1, 1, 7.2575, 453.59], [2, 1, 0, 453.59]],
        ),
        (
            "TimeStep,Catch.Ind.kg,NShips.Ind,Body.Ind.g,Catch.Art.kg,NShips.Art,Body.Art.g|1,9,5,50,1,2,40|2,8,5,60,2,3,45",
            [[1, 5, 9, 50, 2, 1, 40], [2, 5, 8, 60, 3, 2, 45]],
        ),
    ],
)
def test_seasons(text, expected):
    np.testing.assert_allclose(fl.read_season(rows(text)), expected, rtol=1e-4)


@pytest.mark.parametrize(
    ("text", "label", "total"),
    [
        ("Stock,Year,Catch|a,2001,1|a,2002,2|b,2003,4", "b", 4),
        ("Año,Puerto,Captura|2001,A,1|2001,B,2|2001,Total,3|2002,A,5", "All together", 8),
        ("Norte|Año,Captura|2001,1||Sur|Año,Captura|2001,5", "7: Sur", 5),
        ("Año,Captura norte,Sur|2001,1,2", "Their sum", 3),
        ("Especie,2001,2002|a,1,2|b,3,4", "b", 7),
        ("year;catch|2001;1.234|2002;987", "1.234,5", 2221),
        ("Semana,Esfuerzo,Captura (cajas),Peso medio|1,1,2,500|2,1,3,500", "t", 5000),
        (f"Año,Mes,{SEASON}|2019,12,1,1,9|2020,1,1,2,9|2020,12,1,4,9|2021,1,1,8,9", "2020/21", 12),
        (f"Fecha,{SEASON}|01/02/2020,1,1,9|01/03/2020,1,2,9", "Day first", 3),
        ("Año,Lance,Talla,Cnt|2020,1,10,3|2020,1,11,5|2020,1,12,4", "Cnt", 12),
        ("Año,Lance,Talla,Cnt|2020,1,10,3|2020,1,11,5|2020,1,12,4", "One fish in each row", 3),
    ],
)
def test_an_answer_to_a_question_gives_the_table(text, label, total):
    with pytest.raises(ReadingQuestion) as asked:
        read_any(rows(text))
    table = read_any(rows(text), **answered({}, asked.value.answers[label]))
    assert table.get("catch", table).to_numpy().sum() == total


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        ("Año,Captura|2001,5|2002,6|2001-2002,11", {}, "repeated year: 2001, first on line 4"),
        ("ID,Año,Captura|1,2001,5|2,2001,6", {}, "repeated year"),
        ("Año,Mes,Captura|2001,1,5|2001,2,6|2001,,11", {}, "line 4.*not a month"),
        ("Año,Captura (t),Biomasa (n)|2001,5,60", {}, "one is a weight"),
        ("Stock,Year,Catch|a,2001,1", {"select": {"Stock": "z"}}, "holds 1 groups: a"),
        ("Stock,Year,Catch|a,2001,1", {"select": {"Port": "a"}}, "select names 'Port'"),
        ("year,catch" + "|2001,1" * 6000, {}, "limit of a series is 300 years"),
    ],
    ids=lambda value: str(value)[:30],
)
def test_refusals(text, options, message):
    with pytest.raises(fl.InputError, match=message):
        fl.read_series(rows(text), **options)


@pytest.mark.parametrize(
    ("text", "doubt"),
    [
        ("Year,Landings,Discards|2001,5,1", "'Discards' was not added"),
        ("Año,Captura,CPUE|2001,5,2|2002,,1", "no catch, and were left out: 2002"),
        ("Año,Mes,Captura|2001,1,1|2001,2,1|2002,1,1|2002,2,1|2003,1,1", "fewer months for 2003"),
        ("Año,Captura|2001,5||Serie,Valor|2002,6", "Another table starts at line 4"),
        ("Año,Talla|2020,31|Hembras|2020,28", "Lines of words"),
        ("Año,Talla,Pez|2020,31,a|2020,90,b|2020,28,a|2020,85,b", "'Pez' differ much in length"),
        (f"Semana,{SEASON}|1,1,2,0.5|2,1,3,0.6", "read as grams"),
    ],
)
def test_doubts(text, doubt):
    assert doubt in account_html(read_any(rows(text))).replace("&#x27;", "'")
    assert any(doubt in each for each in read_any(rows(text)).attrs["doubts"])


@pytest.mark.parametrize(
    ("cell", "value", "message"),
    [("C2", "#DIV/0!", "'#DIV/0!' is not"), ("XFD1000000", 1, "beyond the limits")],
)
def test_a_workbooks_errors_are_no_gaps_and_a_far_cell_is_refused(cell, value, message):
    book = openpyxl.Workbook()
    for row in (["year", "catch", "index"], [2001, 5, 1], [2002, 6, 2]):
        book.active.append(row)
    book.active[cell] = value
    book.save(buffer := io.BytesIO())
    with pytest.raises(fl.InputError, match=message):
        fl.read_series(buffer.getvalue())
