import re

import pytest
from support import fishlab


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    done = fishlab("site", "course", "--only", "start_here", cwd=folder)
    assert done.returncode == 0, done.stderr
    return folder / "course"


def test_every_link_leads_to_a_page_and_every_page_is_linked(site):
    pages = {path.name: path.read_text(encoding="utf-8") for path in site.glob("*.html")}
    links = {link for page in pages.values() for link in re.findall('href="([^#][^:"]*)"', page)}
    manuals = {"manual/index.html", "manual/es/index.html"}
    assert {link.partition("#")[0] for link in links} == set(pages) | manuals
    assert all((site / name).exists() for name in manuals)
    for page, _, place in (link.partition("#") for link in links if "#" in link):
        assert f'id="{place}"' in pages[page], (page, place)
    assert {"es_slides_01a_pulpo_model.html", "teaching_01a_pulpo_model.html"} < set(pages)


@pytest.mark.parametrize("code", ["", "es_"])
@pytest.mark.parametrize("lesson", ["01_pulpo", "05_camaron"])
def test_explorers_are_linked_and_say_when_they_were_left_out(site, code, lesson):
    explorer = f"{code}explorer_{lesson[3:]}.html"
    for name in ("index", lesson):
        assert f'href="{explorer}"' in (site / f"{code}{name}.html").read_text(encoding="utf-8")
    assert f"--only {lesson[3:]}" in (site / explorer).read_text(encoding="utf-8")


def test_the_lessons_pages_run_no_script(site):
    assert [p.name for p in site.glob("*.html") if b"<script" in p.read_bytes()] == []


@pytest.mark.browser
def test_it_is_read_offline(site, visit):
    page = visit((site / "index.html").as_uri())
    page.get_by_text("Start here").click()
    # A click returns as the next page begins to arrive, not when it has all been read.
    page.wait_for_url("**/*start_here.html")
    assert page.locator("img.chart").count() >= 7
    page.get_by_role("link", name="Solutions").first.click()
    page.wait_for_url("**/solutions_*")
    assert page.get_by_text("✓ Right").count() >= 5
    page.get_by_role("link", name="Manual").first.click()
    page.get_by_role("link", name="Teach a course").last.click()
    page.get_by_role("link", name="timetables").first.click()
    page.wait_for_url("**/teaching_timetables.html")


def test_another_site_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert "would replace index.html" in fishlab("site", ".", cwd=tmp_path).stderr
    assert (tmp_path / "index.html").read_text() == "mine"
