"""Follow every suggestion of every refusal that the readers' tests provoke."""

import ast
import runpy
from pathlib import Path

import pytest
from support import case

import fishlab as fl
from fishlab.errors import attempt
from fishlab.io.any_table import read_any
from fishlab.io.questions import ReadingQuestion, answered

LONG = "stock,year,catch,series,index|a,2001,5,x,2|a,2001,5,y,4|a,2002,6,x,1|b,2001,7,x,1"
# For each file, what every way of answering gives: the sums of its columns.
OUTCOMES = {
    ("series", LONG): [[11, 3, 4], [7, 1]],
    ("series", "Year,Source,Catch|2001,x,5|2001,y,5|2002,x,6|2002,y,6"): [[11], [11]],
    ("series", "Año,Artesanal,Industrial,Nacional|2001,5,9,14"): [[5], [9], [14], [14]],
    ("series", "Año,Extraído,Captura meta|2001,5,9"): [[9], [5]],
    ("series", "Año,Extraído,Captura permisible,Precio|2001,5,9,3"): [[5, 9]],
    ("series", "Año,Captura,CPUE,Índice de lluvias|2001,5,3,8"): [[5, 3, 8], [5, 3]],
    ("series", "Año,Captura,Esfuerzo,Índice X de lluvias|2001,6,3,8"): [[6, 8], [6, 2]],
    ("series", "Año,Captura,Índice lunar,Índice solar|2001,5,3,8"): [
        [5, 3, 8],
        [5],
        [5, 3],
        [5, 8],
    ],
    ("series", "thousands_point_beside_small_catch.csv"): [[99.65], [4745]],
    ("series", "year,catch,cpue|2018,950,1.5|2019,1.250,1.2"): [[951.25, 2.7], [2200, 2.7]],
    ("series", "Ejercicio,Barcos,Captura,Peso|2001,3,5,70|2002,9,6,20"): [[11]],
    ("lengths", "sheet_name_trailing_space.xlsx"): [[381, 405], [381, 405]],
    ("lengths", "species_under_long_heading.csv"): [[30], [30]],
    ("lengths", "Ano;Nome comum;Comprimento|2020;a;20|2020;b;24|2020;b;21"): [[1], [2]],
    ("lengths", "2020,1,31.5|2020,2,28.2|2020,2,33.1"): [[3]],
    ("lengths", "Año,Talla,N de cajas rotas|2020,20,10|2020,27,10|2020,23,15"): [[35], [3]],
    ("fish", "Talla,Edad del lector,Lectura|20,40,2|25,40,3"): [[45, 80], [45, 5]],
    ("season", "Semana,Esfuerzo,Captura,N|1,5,25,3|2,5,20,4"): [[10, 45, 0]],
    ("trips", "Año,Captura,Faena|2020,5,2:30|2020,6,4:00"): [[11, 6.5], [11, 2]],
    ("trips", "Año,Kilos,Horas|2020,5,2|2020,6,4"): [[11, 6]],
    ("trips", "Año,Captura,Tiempo|2020,5,2|2020,6,4"): [
        [
            11,
            6,
        ],
        [11, 6, 2],
    ],
}


def reader(kind):
    return read_any if kind == "any" else getattr(fl, f"read_{kind}")


def source_of(text):
    return text.replace("|", "\n") if "|" in text or "\n" in text else case(text)


def follow(read, source, options):
    """What comes of each way of answering a question, and those that it leads to."""
    outcome = attempt(read, source, **options)
    if not isinstance(outcome, ReadingQuestion) or not outcome.answers:
        return [outcome]
    for call in str(outcome).rpartition("Choose one with ")[2].rstrip(".").split(" | "):
        if call != "…":  # What the message prints is Python, and is one of the answers.
            given = ast.parse(f"read({call})").body[0].value.keywords
            assert {k.arg: ast.literal_eval(k.value) for k in given} in outcome.answers.values()
    assert outcome.subject()
    further = [answered(options, answer) for answer in outcome.answers.values()]
    assert options not in further, outcome
    return [end for each in further for end in follow(read, source, each)]


@pytest.mark.parametrize(("kind", "text"), OUTCOMES)
def test_each_suggestion_gives_what_it_says(kind, text):
    ends = follow(reader(kind), source_of(text), {})
    sums = [
        end.drop(columns=["year", "step"], errors="ignore").sum(numeric_only=True).round(6)
        for end in ends
    ]
    assert [each.tolist() for each in sums] == OUTCOMES[kind, text]


def texts_in(value):
    if isinstance(value, list | tuple):
        return [text for part in value for text in texts_in(part)]
    is_table = isinstance(value, str) and ("\n" in value or (value.count("|") and "," in value))
    return [value] if is_table and len(value) < 2000 and ".*" not in value else []


def suite_inputs():
    """The files, and the texts of the tests of refusals and questions. Slips raise none."""
    found = [path.name for path in sorted(case("").iterdir()) if "slips" not in path.name]
    for path in sorted(
        {*Path(__file__).parent.glob("test_*.py")} - {Path(__file__).with_name("test_slips.py")}
    ):
        for name, test in runpy.run_path(path).items():
            if any(word in name for word in ("refus", "question", "bad_files")):
                found += texts_in([mark.args[1] for mark in getattr(test, "pytestmark", ())])
    return list(dict.fromkeys(found))


def test_no_suggestion_in_the_suite_is_refused():
    followed, refused = 0, []
    for text in suite_inputs():
        if getattr(attempt(read_any, source_of(text)), "answers", None):
            ends = follow(read_any, source_of(text), {})
            followed += len(ends)
            refused += [(text, str(end)) for end in ends if isinstance(end, fl.InputError)]
    assert refused == []
    assert followed > 30


def test_remedies_in_words_work_too():
    unlabelled = case("year_month_no_class_labels.txt").read_text()
    headings = "\t".join(["Year", "Month", *map(str, range(10, 32, 2))])
    assert list(fl.read_lengths(f"{headings}\n{unlabelled}")) == [2020, 2021]
    text = "Week,Effort,Catch (kg){}\n1,5,9{}\n2,5,8{}"
    with pytest.raises(fl.InputError, match="the same value in each row will do"):
        fl.read_season(text.format("", "", ""))
    assert len(fl.read_season(text.format(",Mean weight", ",300", ",300"))) == 2
