"""The manual builds with no warning, works from a disk, and every example in it runs."""

import re
import shlex
import shutil

import pytest
from playwright.sync_api import expect
from support import ROOT, fishlab

from fishlab.course import interface
from fishlab.course.manual import build_manual
from fishlab.course.saving import publish

PAGES = sorted([*ROOT.glob("README*.md"), *(ROOT / "docs").rglob("*.md")])
EXAMPLE = re.compile(r"(?ms)^( *)```(python|bash)\n(.*?)^\1```")


def named(page):
    return page.relative_to(ROOT).as_posix()


@pytest.fixture(scope="module")
def manual(tmp_path_factory):
    files, warnings = build_manual(lambda file: None)
    assert warnings == ""
    publish(files, folder := tmp_path_factory.mktemp("manual"))
    return folder


def test_the_reference_gives_every_public_name_with_its_arguments(manual):
    text = "".join(page.read_text("utf-8") for page in (manual / "reference").glob("*.html"))
    entries = dict(re.findall(r'(?s)<dt class="sig[^>]* id="([\w.]+)">(.*?)</dt>', text))
    for module in interface.listed():
        assert {f"{module.__name__}.{name}" for name in interface.public(module)} <= set(entries)
    assert "resilience" in entries["fishlab.production"]


def test_every_equation_is_drawn(manual):
    for page in manual.rglob("*.html"):
        assert 'class="equation"><code>' not in page.read_text("utf-8"), page.name


@pytest.mark.browser
def test_it_is_searched_and_read_with_no_network(manual, visit):
    page = visit((manual / "index.html").as_uri())
    page.get_by_placeholder("Search").fill("LBSPR")
    page.keyboard.press("Enter")
    page.locator('ul.search a[href^="methods/lbspr.html"]').first.click()
    expect(page.locator("div.equation img").first).to_be_visible()
    assert page.evaluate("[...document.images].every(image => image.naturalWidth > 0)")


@pytest.mark.parametrize("page", PAGES, ids=named)
def test_every_link_leads_to_a_file(page):
    for target in re.findall(r"\]\(([^):#]+)[#)]", page.read_text("utf-8")):
        assert (page.parent / target).exists(), target


def examples(page):
    found = EXAMPLE.findall(page.read_text("utf-8"))
    return [(kind, re.sub(f"(?m)^{indent}", "", code)) for indent, kind, code in found]


def english(page):
    return ROOT / named(page).replace("docs/es/", "docs/").replace(".es.md", ".md")


@pytest.mark.parametrize("page", [p for p in PAGES if examples(p) and english(p) == p], ids=named)
def test_the_examples_run(page, tmp_path, monkeypatch):
    """A page's examples run in order, in a copy of the course's data."""
    shutil.copytree(ROOT / "data", tmp_path / "data")
    monkeypatch.chdir(tmp_path)
    names = {}
    for kind, code in examples(page):
        if kind == "python":
            exec(code, names)
            continue
        for line in code.splitlines():
            program, *arguments = shlex.split(line)
            done = fishlab(*arguments, cwd=tmp_path)
            assert (program, done.returncode) == ("fishlab", 0), done.stderr


@pytest.mark.parametrize("page", [page for page in PAGES if english(page) != page], ids=named)
def test_a_spanish_page_has_the_sections_and_the_examples_of_the_english(page):
    def shape(page):
        text = page.read_text("utf-8")
        unsaid = r'\s*#.*| --language es|fl\.set_language\("es"\)\n'
        code = [re.sub(unsaid, "", code).split() for _, code in examples(page)]
        return [text.count(mark) for mark in ("\n#", "\n|", "```")], code

    assert page.name == "index.md" or shape(page) == shape(english(page))


def test_the_tutorial_and_every_how_to_page_are_in_spanish():
    wanted = [ROOT / "docs" / "tutorial.md", *(ROOT / "docs" / "how-to").glob("*.md")]
    assert set(wanted) <= {english(page) for page in PAGES if english(page) != page}
