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
    assert len(pages) == 29
    assert {link for page in pages.values() for link in re.findall('href="(.*?)"', page)} == set(
        pages
    )


@pytest.mark.browser
def test_it_is_read_offline(site, visit):
    page = visit((site / "index.html").as_uri())
    page.get_by_text("Start here").click()
    assert page.locator("img.chart").count() >= 7
    page.get_by_role("link", name="Solutions").first.click()
    assert page.get_by_text("✓ Right").count() == 4


def test_another_site_is_not_overwritten(tmp_path):
    (tmp_path / "index.html").write_text("mine")
    assert "another site" in fishlab("site", ".", cwd=tmp_path).stderr
    assert (tmp_path / "index.html").read_text() == "mine"
