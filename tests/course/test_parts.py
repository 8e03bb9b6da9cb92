"""Each lesson has the shape of the course, and all that is made from it is current."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from support import ROOT

from fishlab.course.parts import parts_of
from fishlab.course.places import notebooks_in, places
from fishlab.errors import InputError
from fishlab.language import LANGUAGES, set_language
from fishlab.language.headings import lesson_labels
from tools import course, drawing, lesson_faults, parts, spanish
from tools.cell_texts import meaning

STEMS = spanish.stems()


def said(notebook):
    return [meaning(c.source) if c.cell_type == "code" else c.source for c in notebook.cells]


@pytest.mark.parametrize("stem", STEMS)
def test_a_lesson_fits_a_class_and_uses_the_fields_words(stem):
    assert list(course.faults(stem)) == []


@pytest.mark.parametrize("stem", STEMS)
def test_what_is_made_from_a_lesson_is_current(stem):
    made = course.generated(stem)
    for path, notebook in made.items():
        assert said(nbformat.read(path, 4)) == said(notebook), "Run: python -m tools.course"
    assert set(ROOT.glob(f"notebooks/**/parts/{stem[:2]}*.ipynb")) <= set(made)


@pytest.mark.parametrize("stem", STEMS)
def test_every_link_leads_to_a_file_that_a_learner_has(stem):
    copied = [ROOT / "notebooks", ROOT / "exercises", ROOT / "data", ROOT / "teaching"]
    for path, notebook in course.generated(stem).items():
        prose = " ".join(cell.source for cell in notebook.cells if cell.cell_type == "markdown")
        for link in re.findall(r"\]\(([\w./-]+\.\w+)[#)]", prose):
            target = (path.parent / link).resolve()
            assert target.is_file(), f"{path.name}: {link}"
            assert any(map(target.is_relative_to, copied)), f"{path.name}: {link}"


def test_every_diagram_is_current_and_shown():
    manual = "".join(page.read_text("utf-8") for page in (ROOT / "docs").rglob("*.md"))
    for language in LANGUAGES:
        lessons = "".join(p.read_text("utf-8") for p in notebooks_in(places(language)["lesson"]))
        for source in drawing.sources():
            assert drawing.is_current(source, language), "Run: python -m tools.course"
            path = drawing.drawn(source, language).relative_to(ROOT).as_posix()
            assert f"](diagrams/{source.stem}.svg)" in lessons or f"/{path})" in manual


def test_the_labels_of_tables_are_in_both_languages():
    for path in (ROOT / "fishlab" / "language" / "en" / "labels").glob("*.toml"):
        set_language("es")
        spanish_keys = lesson_labels(path.stem).keys()
        set_language("en")
        assert lesson_labels(path.stem).keys() == spanish_keys
    with pytest.raises(InputError, match=r"'hake'; choose one of: .*pulpo"):
        lesson_labels("hake")


def lesson(*cells):
    return new_notebook(cells=[new_markdown_cell("# Hake"), *cells])


def part(name):
    return new_markdown_cell(f"## {name}", metadata={"part": {"name": name, "minutes": 30}})


def test_a_part_is_given_just_what_it_needs_and_computes_the_same():
    shared = "rates = []\nfor n in range(3):\n    rates.append(r * n)\nprint(rates)\nunused = k"
    whole = lesson(
        new_code_cell("r = 2  # a year\nk = 9", metadata={"tags": ["parameters"]}),
        new_code_cell("from math import exp, log"),
        part("one"),
        new_code_cell(shared, metadata={"tags": ["shared"]}),
        new_code_cell("n = log(k)"),
        part("two"),
        new_code_cell("total = exp(0) * sum(n for n in rates)"),
    )
    second = parts.separate(whole, "11_hake", "en")["11b_hake_two"]
    code, names = [cell.source for cell in second.cells if cell.cell_type == "code"], {}
    assert (code[0], code[1].splitlines()[1]) == ("r = 2  # a year", "from math import exp")
    assert [c.id for c in second.cells if "jupyter" in c.metadata] == ["set-up"]
    exec("\n".join(code), names)
    assert (names["total"], "unused" in names) == (6, False)


@pytest.mark.parametrize("change", ["x = [1]", "x += [1]", "x[0] = 1", "x.append(1)"])
def test_a_part_cannot_lean_on_a_cell_that_is_not_shared(change):
    cells = [new_code_cell("x = [0]"), part("one"), new_code_cell(change), part("two")]
    with pytest.raises(ValueError, match="takes x from"):
        parts.separate(lesson(*cells, new_code_cell("def f():\n    return x")), "11_hake", "en")


def test_presentation_and_unexplained_idioms_are_found():
    code = new_code_cell('f = lambda b: b / 2\nnames = {"b": "Biomass"}\ntable(\n    f(1), "f"\n)')
    assert lesson_faults.measures([code]) == lesson_faults.Measures(0, 5, 4)
    note = new_markdown_cell("> **Python.** `lambda b: b` is a short function.")
    late, timely = (
        " ".join(lesson_faults.faults(lesson(part("one"), *cells), "11_hake"))
        for cells in ([code, note], [note, code])
    )
    assert ("uses lambda" in late, "uses lambda" in timely) == (True, False)


def test_two_parts_with_one_name_would_share_their_slides_and_are_refused():
    with pytest.raises(InputError, match="same name, data"):
        parts_of(lesson(part("data"), part("fit"), part("data")), "hake")
