"""The teacher's kit: class plans, timetables, slides, and a lesson of one's own."""

import re

import nbformat
import pytest
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook
from playwright.sync_api import expect
from support import fishlab

from fishlab import InputError
from fishlab.course.kit import kit_folder, kit_pages
from fishlab.course.parts import parts_of
from fishlab.course.places import lessons
from fishlab.course.slides import decks, slides
from fishlab.language import LANGUAGES
from tools import lesson_faults, timetables

each_language = pytest.mark.parametrize("language", LANGUAGES)


@each_language
def test_each_class_has_a_plan_whose_timings_fill_it(language):
    minutes = {
        part.stem: part.minutes
        for path in lessons().values()
        for part in parts_of(nbformat.read(path, 4), path.stem)
        if part.minutes
    }
    plans = {p.stem: p.read_text("utf-8") for p in kit_folder(language).glob("parts/[!.]*.md")}
    timings = {name: re.findall(r"(?m)^\| (\d+) \|", text) for name, text in plans.items()}
    assert {name: sum(map(int, rows)) for name, rows in timings.items()} == minutes
    assert [name for name, text in plans.items() if text.count("\n## ") < 3] == []


@each_language
def test_the_timetables_are_current_and_their_days_can_be_taught(language):
    text = (kit_folder(language) / "timetables.md").read_text("utf-8")
    assert text == timetables.page(language), "Run: python -m tools.course"
    *days, _ = (
        map(int, re.findall(r"(\d+)\** \|\n", table)) for table in text.split("|\n| ---")[1:]
    )
    assert len(days) == 1 + 2 + 5
    for *classes, total in days:
        assert sum(classes) == total <= 6.5 * 60


def test_the_timetables_follow_the_numbering():
    for days in timetables.COURSES.values():
        numbers = [key for key in " ".join(days).split() if key not in timetables.ACTIVITIES]
        assert numbers == sorted(numbers)


@each_language
def test_the_kit_links_to_files_that_exist_and_uses_the_fields_words(language):
    for _, page in kit_pages(language):
        text = page.read_text("utf-8")
        for link in re.findall(r"\]\(([^)#]+)", text):
            assert (page.parent / link).is_file(), f"{page.name}: {link}"
        prose = new_notebook(cells=[new_markdown_cell(text)])
        assert lesson_faults.wrong_words(prose, language) == [], page.name


def test_paragraphs_are_notes_and_the_rest_is_projected():
    prose = "## Growth\n\nAn aside.\n\nSurplus is\n\n$$rB$$\n\n> **Predict.** More?"
    cells = [new_markdown_cell("# Hake\n\nHow many?"), new_markdown_cell(prose)]
    found = slides([*cells, new_code_cell("x = 1")])
    assert [(s.heading, [text for _, text in s.shown], s.notes) for s in found] == [
        ("Hake", ["How many?"], []),
        ("Growth", ["Surplus is", "$$rB$$"], ["An aside."]),
        ("Growth", ["> **Predict.** More?"], []),
    ]


def test_each_taught_part_has_its_slides_less_what_is_skipped():
    def part(name, minutes):
        return new_markdown_cell(
            f"## {name}", metadata={"part": {"name": name, "minutes": minutes}}
        )

    skipped = new_markdown_cell("- secret", metadata={"slideshow": {"slide_type": "skip"}})
    cells = [new_markdown_cell("# Hake"), part("one", 30), new_markdown_cell("- first"), skipped]
    cells += [part("two", 30), new_markdown_cell("- second"), part("appendix", 0)]
    made = decks(new_notebook(cells=cells), "hake")
    shown = {
        name: re.findall("first|second|secret", page.split("</head>")[1])
        for name, page in made.items()
    }
    assert shown == {"slides_hake_one": ["first"], "slides_hake_two": ["second"]}


@pytest.mark.parametrize("mark", ["one", {"name": "one"}, {"name": "../x", "minutes": 5}])
def test_a_part_that_is_marked_wrongly_is_named(mark):
    lesson = new_notebook(cells=[new_markdown_cell("## Growth", metadata={"part": mark})])
    with pytest.raises(InputError, match="starts at “Growth”"):
        parts_of(lesson, "hake")


@pytest.mark.browser
def test_a_teachers_own_lesson_runs_and_its_slides_turn_offline(tmp_path, visit):
    assert fishlab("new", "lesson", "mi lección", "--language", "es", cwd=tmp_path).returncode == 0
    lesson = tmp_path / "mi lección.ipynb"
    lesson.write_text(mine := lesson.read_text("utf-8") + "\n", "utf-8")
    again = fishlab("new", "lesson", "mi lección", cwd=tmp_path)
    assert (again.returncode, lesson.read_text("utf-8")) == (2, mine)

    done = fishlab("slides", lesson.name, "--language", "es", cwd=tmp_path)
    assert done.returncode == 0, done.stderr
    page = visit(next((tmp_path / "slides").glob("*.html")).as_uri())
    assert page.locator("img.chart").count() >= 1
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")
    page.keyboard.press("PageDown")
    expect(page.locator("section").nth(1)).to_be_in_viewport(ratio=0.95)


def test_the_template_has_the_same_code_in_both_languages():
    english, spanish = (
        [
            re.sub(r'#.*|"[^"]*"', "", cell.source)
            for cell in nbformat.read(kit_folder(language) / "lesson_template.ipynb", 4).cells
            if cell.cell_type == "code"
        ]
        for language in LANGUAGES
    )
    assert english == spanish
