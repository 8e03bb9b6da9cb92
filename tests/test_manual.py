"""The manual builds with no warning, works from a disk, and every example in it runs."""

import re
import shlex
import shutil

import pandas as pd
import pytest
from playwright.sync_api import expect
from support import ROOT, fishlab

from fishlab.course import interface
from fishlab.course.manual import build_manual
from fishlab.course.saving import publish

PAGES = sorted([*ROOT.glob("README*.md"), *(ROOT / "docs").rglob("*.md")])
TUTORIAL = ROOT / "docs" / "tutorial.md"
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


def followed(page, tmp_path, monkeypatch):
    """A page's examples run in order, in a copy of the course's data. Gives the names they make."""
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
    return names


WITH_EXAMPLES = [page for page in PAGES if examples(page) and english(page) == page]


@pytest.mark.parametrize("page", [page for page in WITH_EXAMPLES if page != TUTORIAL], ids=named)
def test_the_examples_run(page, tmp_path, monkeypatch):
    followed(page, tmp_path, monkeypatch)


def test_the_tutorial_says_what_its_code_gives(tmp_path, monkeypatch):
    made = followed(TUTORIAL, tmp_path, monkeypatch)
    series, fit, record, plan, advice = map(made.get, ["series", "fit", "record", "plan", "advice"])
    candidates, status = plan.summary(), record.summary().loc["b_bmsy"]
    truth = pd.read_csv("data/corvina/synthetic_series.csv")["true_biomass"].iloc[-1]
    # The words, their number as computed, and how far from it a reader would still accept them.
    # The two risks move by up to 5 and 10 points with the seed, as they may with the computer.
    claims = {
        "29 208 t": (series["catch"].sum(), 0),
        "2005": (series.set_index("year")["catch"].idxmax(), 0),
        "29%": (100 * series["index"].tail(3).mean() / series["index"].head(3).mean(), 0.5),
        "0.8.": (fit["b_bmsy"], 0.1),
        " 0.1 ": (status["lower"], 0.05),
        " 2, ": (status["upper"], 0.5),
        "75%": (100 * record.p_overfished, 5),
        "20%, ": (100 * candidates.at["Today's fishing", "risk"], 8),
        "514 t": (advice.value, 0.5),
        "643 t": (advice.steps.at["f", "value"], 0),
        "50%": (100 * candidates.at[plan.chosen, "worst_risk"], 15),
        "2924 t": (truth, 0),
        "0.58": (truth / 5000, 0.005),
    }
    texts = [page.read_text("utf-8") for page in PAGES if english(page) == TUTORIAL]
    for words, (computed, margin) in claims.items():
        assert all(words in text for text in texts), words
        assert abs(computed - float(re.sub(r"[ t%,]|\.$", "", words))) <= margin, words
    assert plan.chosen == "Model-based" and candidates.at[plan.chosen, "risk"] < 0.1
    assert advice.year == 2025 and advice.steps.at["e", "value"] < 300
    checks = made["checks"].summary()
    first, second = checks.index[checks["verdict"] != "passed"]
    assert "track record" in first and "predict" in second
    assert "514" in (tmp_path / "corvina.html").read_text("utf-8")


@pytest.mark.parametrize("page", [page for page in PAGES if english(page) != page], ids=named)
def test_a_spanish_page_has_the_sections_and_the_examples_of_the_english(page):
    def shape(page):
        text = page.read_text("utf-8")
        unsaid = r'\s*#.*| --language es|fl\.set_language\("es"\)\n'
        code = [re.sub(unsaid, "", code).split() for _, code in examples(page)]
        return [text.count(mark) for mark in ("\n#", "\n|", "```")], code

    assert page.name == "index.md" or shape(page) == shape(english(page))


def test_the_tutorial_and_every_how_to_page_are_in_spanish():
    wanted = [TUTORIAL, *(ROOT / "docs" / "how-to").glob("*.md")]
    assert set(wanted) <= {english(page) for page in PAGES if english(page) != page}
