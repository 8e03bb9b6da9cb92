import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

from fishlab.course.explorers import grid
from fishlab.course.explorers.cases import explorers
from fishlab.course.explorers.page import explorer_html
from fishlab.course.kernel import speaking
from tools.waiting import next_frame

# A corner of each grid, around the app's starting values.
CORNERS = {
    "pulpo": (
        {"port": ["iquique"], "resilience": ["high"], "setup": ["report", "corrected"]},
        {"target": [0.9, 1.5], "trigger": [0.5, 1], "limit": [0.25, 0.5], "exponent": [1]},
    ),
    "camaron": (
        {"fishery": ["industrial", "artisanal"], "setup": ["corrected"], "productivity": [1.0]},
        {"target": [0.9, 1.5], "trigger": [1], "limit": [0.2]},
    ),
}


@cache
def corner(name):
    scenarios, shape = CORNERS[name]
    explorer = replace(explorers()[name], scenarios=scenarios, shape=shape)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(grid, "RULES_AT_ONCE", 4)
        return explorer, grid.outcomes(explorer)


@pytest.fixture
def opened(visit, tmp_path):
    def open_explorer(name, language="en", address=""):
        path = tmp_path / f"{name}.html"
        explorer, outcomes = corner(name)
        with speaking(language):
            path.write_text(explorer_html(explorer, outcomes), encoding="utf-8")
        return visit(path.as_uri() + address)

    return open_explorer


def live(name, **settings):
    """The app's view, and the numbers of its row for the visitor's rule."""
    app = explorers()[name].app()
    for control, value in settings.items():
        app.controls.widgets[control].value = value
    view = app.view(None)
    return view, re.findall("<td>(.*?)</td>", re.search("Your rule</th>(.*?)</tr>", view.html)[1])


@pytest.mark.parametrize("name", CORNERS)
def test_the_whole_grid_starts_as_its_app_does_and_fits_in_an_email(name):
    whole, (small, outcomes) = explorers()[name], corner(name)
    controls = whole.app().controls
    for control, values in {**whole.scenarios, **whole.shape}.items():
        assert controls[control] in values
    # A real outcome, repeated to the size of the whole grid, with no sentence shared.
    found, rules = next(iter(outcomes.values())), range(len(whole.rules()))
    rows = np.arange(len(whole.rivals) + len(rules)) % len(found.fans)
    count = np.prod([len(values) for values in whole.scenarios.values()])
    grown = {
        str(scenario): replace(
            found,
            fans=found.fans[rows],
            table=found.table[rows],
            sentences=[f"{scenario},{i} {found.sentences[0][:130]}" for i in rules],
            scores=found.scores[:1] * len(rules),
        )
        for scenario in range(count)
    }
    assert len(explorer_html(small, outcomes)) < len(explorer_html(whole, grown).encode()) < 5e6


@pytest.mark.browser
def test_the_keyboard_reaches_the_live_apps_numbers(opened):
    page = opened("pulpo")
    for key in ("Tab", "ArrowRight"):
        page.keyboard.press(key)
    view, numbers = live("pulpo", target=1.5)
    assert page.locator("#reading").inner_text() == view.sentence
    assert page.locator("#numbers td:last-child").all_inner_texts() == numbers
    for key in ("Tab", "Enter"):
        page.keyboard.press(key)
    assert page.get_by_text("The effort allowed when").is_visible()

    page.locator("#charts figure > svg").nth(2).hover()
    year, *lines = page.locator("#charts .tip").nth(2).inner_text().splitlines()
    catch = view.data["catch"].set_index(["rule", "time"])["median"]
    assert lines[4] == f"Your rule: {catch['Your rule', float(year)]:.1f}"


@pytest.mark.browser
def test_weights_rank_the_rules_as_the_meeting_does(opened):
    page = opened("camaron", address="#fishery=artisanal&target=1.5&conservation=0&yield=10")
    view, numbers = live(
        "camaron", fishery="artisanal", target=1.5, conservation=0, **{"yield": 10}
    )
    assert page.locator("#reading").inner_text() == view.sentence
    assert page.locator("#numbers td:last-child").all_inner_texts() == numbers
    for weight in ("yield", "steadiness", "catch_rate"):
        page.locator(f"#{weight}").press("Home")
    assert "some weight" in page.get_by_role("alert").inner_text()


@pytest.mark.browser
def test_on_a_phone_in_spanish_with_an_untrusted_address(opened):
    page = opened("pulpo", "es", "#target=<b>9</b>&limit=0.5&grid=1")
    page.set_viewport_size({"width": 390, "height": 600})
    next_frame(page)  # The charts are redrawn when the page learns of its size.
    assert page.locator("#target").get_attribute("aria-valuetext") == "0.9"
    assert "su regla deja" in page.locator("#reading").inner_text()
    assert "4 closure" not in page.content()
    assert page.evaluate("document.documentElement.scrollWidth") <= 390
    page.locator("#exponent").evaluate("field => field.scrollIntoView()")
    assert page.locator("#pinned").bounding_box()["y"] >= 0

    page.locator("#trigger").press("Home")
    assert "umbral" in page.get_by_role("alert").inner_text()
    assert page.url.endswith("#trigger=0.5&limit=0.5")
    page.get_by_role("button").click()
    page.locator("#problem").wait_for(state="hidden")
    assert page.locator("#limit").get_attribute("aria-valuetext") == "0.25"
