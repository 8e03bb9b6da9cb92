"""The Spanish course is the English one with other texts, and the command speaks Spanish."""

import csv
import io
import re

import pandas as pd
import pytest
from playwright.sync_api import expect
from support import fishlab, server

import fishlab as fl
from fishlab.io.writing import csv_download, csv_text
from fishlab.language import catalogue, computer
from tools import spanish
from tools.cell_texts import replace_texts

STEMS = spanish.stems()


@pytest.mark.parametrize("stem", STEMS)
def test_every_english_text_has_its_spanish(stem):
    known = spanish.translations(stem)
    assert [text for text in spanish.texts(stem) if not known.get(text)] == []
    assert set(known) == set(spanish.texts(stem))


@pytest.mark.parametrize("stem", STEMS)
def test_a_translation_keeps_its_values_equations_and_links(stem):
    def fixed(text):
        equations = [
            re.sub(r"\\(text|mathrm)\{.*?\}", "", e) for e in re.findall(r"(?s)\$\$.*?\$\$", text)
        ]
        values = re.findall(r"\{[^{}]*\}", re.sub(r"(?s)\$\$.*?\$\$|\$.*?\$", "", text))
        keys = sorted(re.sub("'.*?'|(?<=: )\".*?\"", "", value) for value in values)
        return len(equations), keys, sorted(re.findall(r"\]\((.*?)\)", text))

    assert [en for en, es in spanish.translations(stem).items() if fixed(en) != fixed(es)] == []


@pytest.mark.parametrize("stem", [stem for stem in STEMS if stem != "glossary"])
def test_an_exercise_offers_the_words_that_its_check_knows(stem):
    def offered(text):
        asked = "".join(line for line in text.splitlines() if line.startswith(">"))
        return re.findall(r'`"([^"`]+)"`', asked)

    solutions = spanish.originals(stem)["solutions"].cells
    for text in (cell.source for cell in solutions if cell.cell_type == "markdown"):
        wanted = {catalogue("es/predictions")[word] for word in offered(text)}
        assert set(offered(spanish.translations(stem)[text])) == wanted


def test_only_texts_and_comments_are_replaced():
    code = 'x = f("a b" f"{d[\'k\']} #", "key")  # Why\ny = \'it is\''
    new = replace_texts(code, str.upper, lambda text: " " in text)
    assert new == 'x = f(f"A B{D[\'K\']} #", "key")  # WHY\ny = "IT IS"'


def test_both_languages_give_the_same_numbers():
    assert spanish.differences("08_samples_to_inputs") == []


@pytest.mark.parametrize(
    ("arguments", "variables", "language"),
    [
        ([], {"LANG": "es_CL.UTF-8"}, "es"),
        ([], {"LC_ALL": "C.UTF-8", "LANG": "es_MX"}, "es"),
        ([], {"LANG": "et_EE.UTF-8"}, "en"),
        ([], {"LANG": "es_ES", "FISHLAB_LANGUAGE": "en"}, "en"),
        (["lab", "--language", "es"], {"LANG": "en_GB"}, "es"),
    ],
)
def test_the_flag_or_the_computer_gives_the_language(arguments, variables, language, monkeypatch):
    monkeypatch.setattr("os.environ", variables)
    assert computer.preferred_language(arguments) == language


def test_the_help_follows_the_computer(tmp_path):
    shown = fishlab("run", "--help", cwd=tmp_path, env={"LANGUAGE": "es", "COLUMNS": "200"}).stdout
    assert "Uso:" in shown
    assert "Dónde escribir" in shown
    assert not re.search(r"\b(the|Options|default|required)\b", shown)


def test_a_download_opens_in_a_spanish_excel_and_its_text_stays_text():
    table = pd.DataFrame({"catch": [1.5, 2], "name": ["=1+1", "a;=2,@x"], "mixed": [0.5, "b"]})
    fl.set_language("es")
    text = csv_download(table).decode("utf-8-sig")
    assert list(csv.reader(io.StringIO(text), delimiter=";")) == [
        ["captura", "name", "mixed"],
        ["1,5", "'=1+1", "0,5"],
        ["2", "a;=2,'@x", "b"],
    ]
    # What `fishlab run` saves has commas in any language, and is as safe at a semicolon.
    assert csv_text(table) == "catch,name,mixed\n1.5,'=1+1,0.5\n2,\"a;'=2,@x\",b\n"


@pytest.mark.browser
def test_lab_opens_in_the_computers_language(tmp_path, visit):
    private = {name: str(tmp_path / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR")}
    with server("lab", cwd=tmp_path, env=private | {"LANGUAGE": "es_CL"}) as address:
        page = visit(f"{address.split('/lab')[0]}/?{address.partition('?')[2]}")
        expect(page.get_by_role("menuitem", name="Ejecutar", exact=True)).to_be_visible()
        expect(page.locator(".jp-Notebook h1")).to_contain_text("Empiece aquí")


@pytest.mark.browser
def test_an_app_opens_in_the_browsers_language(apps, visit):
    page = visit(f"{apps}voila/render/index.ipynb", locale="es-MX")
    expect(page.locator("body")).to_contain_text("Evaluar mi stock")
