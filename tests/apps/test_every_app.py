"""What every app must do, in Chromium and in both languages."""

import re

import pytest
from playwright.sync_api import expect
from support import ROOT

from fishlab.apps.index import cards
from fishlab.apps.yucatan import DepletionApp
from tools.waiting import settle

SLIDERS = {
    "game": "catch",
    "pulpo": "target",
    "yucatan": "n0",
    "sole": "f",
    "reineta": "catch",
    "camaron": "conservation",
    "design": "multiplier",
}
# Names, symbols, and words that the two languages share.
SHARED = set(
    re.findall(
        r"\w+",
        """aic americanus ares artisanal base bsm canales chile compare cpue csv cubillos curiel
    bertalanffy decide series von
    decimal del drms ecuador english error español final fishlab fox ices industrial iquique
    kobe lbi lbpa lbspr linf lmat lmax lmean lopt manual maya min natural ocom octopus pella
    pmega pomada real reineta rfb roa río schaefer sea spr stock stocks taltal tomlinson ureta
    cmsy gamma gps lbb lognormal plan use xlsx yucatán""",
    )
)
TOO_WIDE = """[...document.querySelectorAll("html, body, body :not(svg *)")].filter(e =>
  e.clientWidth && (e.getBoundingClientRect().right > innerWidth + 1 ||
  e.scrollWidth > e.clientWidth + 1 && /auto|scroll/.test(getComputedStyle(e).overflowX))
).map(e => e.className)"""

SCROLLING = """[...document.querySelectorAll(".fishlab-page, .fishlab .widget-box")].filter(e =>
  e.scrollHeight > e.clientHeight + 1 && getComputedStyle(e).overflowY != "visible"
).map(e => e.className)"""

BROKEN_WORDS = r"""[...document.querySelectorAll(".fishlab th")].flatMap(cell =>
  [...cell.childNodes].filter(node => node.data).flatMap(node =>
    [...node.data.matchAll(/[\p{L}=]+/gu)].filter(word => {
      const range = new Range();
      range.setStart(node, word.index);
      range.setEnd(node, word.index + word[0].length);
      return new Set([...range.getClientRects()].map(line => line.top)).size > 1;
    }).map(word => word[0])))"""


def words(page):
    """All that a visitor can read, hidden tabs and menus included."""
    text = page.evaluate(
        """() => {
          const walker = document.createTreeWalker(document.querySelector(".fishlab"), 4), all = [];
          while (walker.nextNode())
            if (walker.currentNode.parentNode.tagName != "STYLE") all.push(walker.currentNode.data);
          return all.join(" ");
        }"""
    )
    return set(re.findall(r"[^\W\d]{3,}", text.lower()))


def test_every_apps_notebook_has_a_card():
    assert {path.stem for path in (ROOT / "notebooks/apps").glob("*.ipynb")} == {*cards(), "index"}


@pytest.mark.browser
@pytest.mark.parametrize("name", [*cards(), "index"])
def test_an_app_fits_responds_to_the_keyboard_and_is_wholly_translated(visit, apps, name):
    page = visit(f"{apps}voila/render/{name}.ipynb?language=es")
    seen = []
    # The landing page is plain HTML, with no kernel to wait for.
    wait = page.wait_for_load_state if name == "index" else lambda: settle(page)
    for language, code in [("Español", "es"), ("English", "en")]:
        wait()
        page.get_by_role("button", name=language).press("Enter")
        expect(page.locator("html")).to_have_attribute("lang", code)
        wait()
        if name in SLIDERS:
            press_a_slider(page, name)
        else:
            expect(page.locator("body")).to_contain_text({"es": "Suba", "en": "Upload"}[code])
        expect(page).to_have_url(re.compile(f"language={code}"))
        seen.append(words(page))
        assert page.locator(".fishlab-error, .jp-mod-error").count() == 0
        assert "traceback" not in seen[-1]
        assert page.locator("[title=null]:visible").count() == 0
        assert_it_fits(page)
        for width in (360, 1920, 1366):
            page.set_viewport_size({"width": width, "height": 768})
            wait()
            assert page.evaluate(TOO_WIDE) == []
            assert page.evaluate(BROKEN_WORDS) == []
            if name in SLIDERS and (width, code) == (360, "es"):
                use_on_a_phone(page)
            elif name in SLIDERS and width == 1920:
                assert page.locator(".fishlab-chart svg").first.bounding_box()["width"] > 1300
    assert (seen[0] & seen[1]) - SHARED == set()
    if name in OWN_STEPS:
        OWN_STEPS[name](page)
        settle(page)
        assert_it_fits(page)


def assert_it_fits(page):
    """The whole app is in a window of 1366 × 768, and no part hides behind a scroll bar."""
    box = page.locator(".fishlab").first.bounding_box()
    assert box["y"] + box["height"] <= 768
    assert page.evaluate(SCROLLING) == []


def use_on_a_phone(page):
    """At the last control, its help opens and the main chart is in view, with its values."""
    row = page.locator(".fishlab-row:visible").last
    row.locator("summary").press("Enter")
    expect(row.locator("details p")).to_be_visible()
    row.locator("summary").click()
    expect(row.locator("details p")).to_be_hidden()
    chart = page.locator(".fishlab-chart svg").first
    expect(chart).to_be_in_viewport(ratio=0.99)
    box = chart.locator(".role-mark:is(.mark-rect, .mark-symbol, .mark-line) path").first
    x, y = box.evaluate(
        "e => { const p = e.getPointAtLength(0).matrixTransform(e.getScreenCTM()); "
        "return [p.x, p.y] }"
    )
    page.mouse.move(x, y)
    expect(page.locator(".fishlab-tip div").first).to_contain_text(re.compile(r"\d"))
    page.locator("h1").evaluate("e => e.scrollIntoView()")


def press_a_slider(page, name):
    chart = page.locator(".fishlab-chart[data-drawn]").first
    handle = page.locator(f".control-{SLIDERS[name]} .noUi-handle").first
    drawn = chart.inner_html()
    for _ in range(60):
        if handle.evaluate("e => e == document.activeElement"):
            break
        page.keyboard.press("Tab")
    expect(handle).to_be_focused()
    page.keyboard.press("ArrowRight")
    settle(page)
    assert chart.inner_html() != drawn


def fit_search_and_open_the_second_tab(page):
    numbers, reading = (page.locator(f".fishlab-{part}").first for part in ("numbers", "reading"))
    page.get_by_role("button", name="Reset").click()
    settle(page)
    assert reading.inner_text() == DepletionApp().view(None).sentence
    page.get_by_role("button", name="Fit these entry weeks").click()
    expect(numbers).to_contain_text("11.4")
    expect(numbers).to_contain_text("abundance is not identified")
    page.get_by_role("button", name="Search for the weeks").click()
    expect(numbers).to_contain_text("9.17")
    settle(page)
    assert_it_fits(page)
    shown = numbers.inner_text()
    page.reload()
    settle(page)
    assert numbers.inner_text() == shown
    page.get_by_text("Production and cycles").click()
    page.locator(".control-r .noUi-handle").press("End")
    expect(page.locator(".fishlab-numbers").last).to_contain_text("dies out")


def close_the_loop(page):
    page.get_by_role("button", name="Close the loop").click()
    expect(page.locator(".fishlab-numbers")).to_contain_text("feedback set-up")


def count_fishing_days(page):
    page.get_by_role("tab", name="Fishing days").click()
    expect(page.locator(".fishlab-numbers").last).to_contain_text("Fishing days next year: 122")
    page.locator(".control-rounding select").select_option("As in the report")
    expect(page.locator(".fishlab-numbers").last).to_contain_text("Fishing days next year: 121")


def save_and_compare_candidates(page):
    rows = page.locator(".fishlab-numbers tbody th")
    page.locator(".control-name input").fill("<b>Ours")
    settle(page)  # A box holds back its text while the kernel owes it an answer.
    page.get_by_role("button", name="Save as a candidate").click()
    expect(rows).to_have_text(["★ <b>Ours", "★ Sliders"])
    page.locator(".control-family select").select_option("SPR, on effort")
    page.get_by_role("button", name="Save as a candidate").click()
    expect(rows).to_have_count(3)
    page.locator(".control-scenario select").select_option("Linf 10% too low")
    expect(page.locator(".fishlab-numbers")).to_contain_text("Linf 10% too low")
    page.get_by_role("button", name="Remove the last").click()
    expect(rows).to_have_count(2)


# They go on in the same visit, because starting an app takes longer than any of them.
OWN_STEPS = {
    "yucatan": fit_search_and_open_the_second_tab,
    "reineta": close_the_loop,
    "camaron": count_fishing_days,
    "design": save_and_compare_candidates,
}
