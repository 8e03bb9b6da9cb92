"""What every app must do, in Chromium and in both languages."""

import pytest
from playwright.sync_api import expect

# A slider to press, and words that the chart shows in English and in Spanish.
APPS = {
    "design": ("multiplier", "Catch (t)", "Captura (t)"),
    "camaron": ("conservation", "Ranking under", "Orden según"),
    "reineta": ("catch", "Catch (t)", "Captura (t)"),
    "yucatan": ("n0", "Week", "Semana"),
    "sole": ("f", "Length (cm)", "Talla (cm)"),
}


@pytest.mark.browser
@pytest.mark.parametrize("name", APPS)
def test_an_app_loads_responds_and_translates(visit, apps, name):
    slider, english, spanish = APPS[name]
    page = visit(f"{apps}voila/render/{name}.ipynb?language=es")
    chart, numbers = page.locator(".fishlab-chart").first, page.locator(".fishlab-numbers").first
    expect(chart).to_contain_text(spanish)
    page.get_by_role("button", name="English").click()
    expect(chart).to_contain_text(english)
    expect(page.locator(".fishlab-downloads").first).to_contain_text("Download")
    before, drawn = numbers.inner_text(), chart.get_attribute("data-drawn")
    page.locator(f".control-{slider} .noUi-handle").first.press("PageUp")
    expect(numbers).not_to_have_text(before, use_inner_text=True)
    expect(chart).not_to_have_attribute("data-drawn", drawn)
    assert page.locator(".fishlab-error").count() == 0
    assert "Traceback" not in page.inner_text("body")


@pytest.mark.browser
def test_yucatan_fits_searches_and_has_a_second_tab(visit, apps):
    page = visit(f"{apps}voila/render/yucatan.ipynb")
    numbers = page.locator(".fishlab-numbers").first
    page.get_by_role("button", name="Fit these entry weeks").click()
    expect(numbers).to_contain_text("11.4")
    expect(numbers).to_contain_text("abundance is not identified")
    page.get_by_role("button", name="Search for the weeks").click()
    expect(numbers).to_contain_text("9.17")
    page.get_by_text("Production and cycles").click()
    page.locator(".control-r .noUi-handle").press("End")
    expect(page.locator(".fishlab-numbers").last).to_contain_text("dies out")


@pytest.mark.browser
def test_reineta_closes_the_loop_from_a_button(visit, apps):
    page = visit(f"{apps}voila/render/reineta.ipynb")
    page.get_by_role("button", name="Close the loop").click()
    expect(page.locator(".fishlab-numbers")).to_contain_text("feedback set-up")


@pytest.mark.browser
def test_the_fishing_days_calculator(visit, apps):
    page = visit(f"{apps}voila/render/camaron.ipynb")
    page.get_by_role("tab", name="Fishing days").click()
    expect(page.locator(".fishlab-numbers").last).to_contain_text("Fishing days next year: 122")
    page.locator(".control-rounding select").select_option("As in the report")
    expect(page.locator(".fishlab-numbers").last).to_contain_text("Fishing days next year: 121")


@pytest.mark.browser
def test_a_group_saves_and_compares_candidates(visit, apps):
    page = visit(f"{apps}voila/render/design.ipynb")
    rows = page.locator(".fishlab-numbers tbody th")
    page.locator(".control-name input").fill("<b>Ours")
    page.get_by_role("button", name="Save as a candidate").click()
    expect(rows).to_have_text(["★ <b>Ours", "★ Sliders"])
    page.locator(".control-family select").select_option("SPR, on effort")
    page.get_by_role("button", name="Save as a candidate").click()
    expect(rows).to_have_count(3)
    page.locator(".control-scenario select").select_option("Linf 10% too low")
    expect(page.locator(".fishlab-numbers")).to_contain_text("Linf 10% too low")
    page.get_by_role("button", name="Remove the last").click()
    expect(rows).to_have_count(2)
