import json
import re

import pandas as pd
import pytest
from playwright.sync_api import expect

from fishlab import mse
from fishlab.apps.pulpo import PulpoApp
from fishlab.studies import pulpo
from tools.waiting import settle


def test_a_rule_set_like_a_standard_one_scores_the_same():
    app = PulpoApp(pulpo.fishery(), rule=mse.ControlRule(limit=0.5))
    table = app.view(None).downloads["indicators"]
    assert list(table.loc["Your rule"]) == list(table.loc["4 closure"])


def test_parameters_beyond_a_slider_are_not_clamped():
    app = PulpoApp(setup="report", rule=mse.ControlRule(target=3.333))
    assert (app.controls["target"], app.controls.widgets["target"].step) == (3.333, 0.001)


def test_an_impossible_rule_is_explained_and_the_app_recovers():
    app = PulpoApp(setup="report")
    before = app.live.data
    app.controls.widgets["limit"].value = 1.0
    assert "“Closure CPUE” (1) must be below “Trigger CPUE” (1)" in app.status.value
    app.controls.widgets["limit"].value = 0.4
    assert app.status.value == ""
    assert json.loads(app.live.data)["catch"] != json.loads(before)["catch"]


@pytest.mark.browser
def test_in_the_browser(visit, apps):
    page = visit(apps)
    page.get_by_text("Octopus: design an effort rule").click()
    chart, numbers = page.locator(".fishlab-chart"), page.locator(".fishlab-numbers")
    settle(page)
    expect(chart).to_contain_text("Catch (t)")
    picture, table = chart.inner_html(), numbers.inner_text()

    page.locator(".control-target .noUi-handle").press("ArrowLeft")
    settle(page)
    assert numbers.inner_text() != table
    assert chart.inner_html() != picture

    page.locator(".control-trigger .noUi-handle").press("Home")
    expect(page.get_by_role("alert")).to_contain_text("must be below “Trigger CPUE” (0.1)")
    expect(chart.locator("svg")).to_be_hidden()
    expect(page.get_by_text("indicators.csv")).to_have_count(0)
    page.locator(".control-trigger .widget-readout").fill("1")
    page.keyboard.press("Enter")
    expect(chart.locator("svg")).to_be_visible()

    page.locator(".control-setup select").select_option("report")
    page.locator(".control-port select").select_option("Taltal")
    page.locator(".control-resilience select").select_option("Medium resilience")
    page.get_by_role("button", name="Español").click()
    settle(page)
    expect(chart).to_contain_text("Captura (t)")
    expect(numbers).to_contain_text("Taltal (desembarques reconstruidos)")

    with page.expect_download() as download:
        page.get_by_text("indicadores.csv").click()
    saved = pd.read_csv(download.value.path(), sep=";", decimal=",", index_col=0)
    assert saved.loc["1 constante", "B/Brms"] < 0.1  # Table 8 prints 0.02.
    assert set(saved.iloc[:, -1]) == {"report"}

    expect(page).to_have_url(re.compile(r"language=es&port=taltal.*target=0\.85"))
    table = numbers.inner_text()
    page.goto(f"{page.url}&limit=<img src=x>")
    expect(numbers).to_have_text(table, use_inner_text=True)
    expect(page.get_by_role("alert")).to_contain_text("limit = <img src=x>")
    page.get_by_role("button", name="Restablecer").click()
    expect(numbers).to_contain_text("Iquique")
    expect(page).to_have_url(re.compile(r"\?language=es$"))
    expect(page.get_by_role("alert")).to_have_count(0)
