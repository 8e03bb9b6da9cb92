import json

import pytest
from playwright.sync_api import expect

from fishlab.apps.game import GameApp
from fishlab.apps.game_stock import PAST_YEARS, YEARS, Game
from tools.waiting import settle


def test_one_seed_is_one_stock_and_later_choices_do_not_change_the_past():
    assert Game(4).seen([900, 500]).iloc[:-1].equals(Game(4).seen([900]))
    assert not Game(4).seen([]).equals(Game(5).seen([]))


def test_copying_a_rule_meets_its_luck_and_earns_its_score():
    game = Game(3)
    rivals = game.rivals()
    advice = rivals["advice"][rivals.rules.index("CPUE ramp"), 0, PAST_YEARS:-1]
    assert game.scores(game.play(advice)).iloc[0].equals(game.scores(rivals).loc["CPUE ramp"])


def test_emptying_the_sea_in_the_last_year_does_not_pay():
    game = Game(1)
    careful = [0.6 * game.msy] * YEARS
    kind, greedy = (game.scores(game.play(c)).score.item() for c in (careful, [*careful[:-1], 1e6]))
    assert greedy < kind / 2


def test_the_truth_stays_in_the_kernel_until_the_end():
    app = GameApp(2)
    for _ in range(YEARS):
        assert set(json.loads(app.live.data)["seen"][0]) == {
            "year",
            "catch",
            "index",
            "msy",
            "cpue",
        }
        assert "true" not in app.numbers.value
        app.refresh("fish")
    assert f"The true MSY was {app.game.msy:.0f}" in app.numbers.value
    app.refresh("restart")
    assert "year 1 of 15" in app.numbers.value


@pytest.mark.browser
def test_a_whole_game(visit, apps):
    page = visit(f"{apps}voila/render/game.ipynb")
    for turn in range(1, YEARS + 1):
        expect(page.locator(".fishlab-numbers")).to_contain_text(f"year {turn} of")
        page.get_by_role("button", name="Fish this year").press("Enter")
    expect(page.locator(".fishlab-chart")).to_contain_text("The truth")
    expect(page.locator(".fishlab-numbers tbody tr")).to_have_count(5)


@pytest.mark.browser
def test_a_chart_that_loads_slowly_still_follows_its_slider(visit, apps):
    page = visit("about:blank")
    # Makes anywidget's deadline for loading pass at once.
    page.add_init_script(
        "const t = AbortSignal.timeout; AbortSignal.timeout = () => t.call(AbortSignal, 0)"
    )
    page.goto(f"{apps}voila/render/game.ipynb")
    chart = page.locator(".fishlab-chart")
    settle(page)
    drawn = chart.inner_html()
    page.locator(".control-catch .noUi-handle").press("End")
    settle(page)
    assert chart.inner_html() != drawn
