"""A page whose kernel, line or server fails, and what a room's kernels share as they start."""

import json
import subprocess
import sys
from unittest.mock import Mock

import psutil
import pytest
from playwright.sync_api import expect
from support import server_process

from fishlab import prepared
from tools.waiting import settle

# Lets a test lose what the page sends, cut its socket, and hold back what it receives.
FAULTY_LINE = """
window.line = { losing: false, held: new Promise(go => setTimeout(go, sessionStorage.wait ?? 0)) };
window.WebSocket = class extends WebSocket {
  constructor(...given) { super(...given); line.socket = this; }
  send(message) { if (!line.losing) super.send(message); }
  set onmessage(take) { super.onmessage = event => line.held.then(() => take(event)); }
};
"""


@pytest.fixture
def room(tmp_path):
    with server_process("apps", "--no-preheat", "--port", "0", cwd=tmp_path) as running:
        yield running


def kill_kernel(process, page):
    config = json.loads(page.locator("#jupyter-config-data").text_content())
    children = psutil.Process(process.pid).children()
    next(c for c in children if config["kernelId"] in str(c.cmdline())).kill()


@pytest.mark.browser
def test_a_page_opens_heals_and_says_when_it_cannot_go_on(visit, room):
    process, address = room
    page, scripts = visit(address), []
    notice, reading = page.locator(".fishlab-notice"), page.locator(".fishlab-reading")
    handle, shown = (
        page.locator(f".control-catch .{n}") for n in ("noUi-handle", "widget-readout")
    )

    def step():
        before = reading.inner_text()
        handle.press("PageUp")
        settle(page)
        assert reading.inner_text() != before
        return shown.inner_text()

    def assert_frozen(value):
        box = handle.bounding_box()
        page.mouse.click(box["x"] - 30, box["y"] + box["height"] / 2)
        page.keyboard.press("ArrowRight")
        assert shown.inner_text() == value

    # The kernel dies before the page reaches it, which used to leave "model not found". The next
    # one's answers come after the 4 s for which Jupyter waits.
    page.add_init_script(FAULTY_LINE)
    page.route("**/voila.js", lambda route: scripts.append(route), times=1)
    page.goto(f"{address}voila/render/game.ipynb?language=es", wait_until="commit")
    page.wait_for_selector("script[src$='/voila.js']", state="attached")
    page.evaluate("sessionStorage.wait = 6000")
    kill_kernel(process, page)
    page.wait_for_timeout(3500)  # Jupyter would have started it again by now.
    scripts[0].continue_()
    settle(page)
    page.evaluate("sessionStorage.clear()")
    value = step()

    # A move is lost as the line goes.
    page.evaluate("line.losing = true")
    handle.press("ArrowRight")
    expect(shown).not_to_have_text(value)
    page.context.set_offline(True)
    page.evaluate("line.socket.close(); line.losing = false")
    expect(notice).to_contain_text("No hay conexión")
    page.context.set_offline(False)
    expect(notice).to_have_count(0)
    settle(page)
    expect(shown).to_have_text(value)
    value = step()

    kill_kernel(process, page)
    expect(notice).to_contain_text("Esta página se detuvo")
    assert_frozen(value)
    with page.expect_navigation():
        notice.get_by_role("button", name="Recargar").click()
    settle(page)
    expect(shown).to_have_text(value)

    page.get_by_role("button", name="English").click()
    settle(page)
    process.terminate()
    process.wait(60)
    expect(notice).to_contain_text("settings")
    assert_frozen(value)


@pytest.mark.browser
def test_on_a_phone_an_error_neither_covers_a_control_nor_moves_one(visit, apps):
    page = visit(f"{apps}voila/render/pulpo.ipynb?language=es&trigger=0.3")
    page.set_viewport_size({"width": 360, "height": 640})
    settle(page)
    handle = page.locator(".control-limit .noUi-handle")
    handle.focus()
    chart, row = page.locator(".vega-embed").first.bounding_box(), handle.bounding_box()
    handle.press("End")
    error = page.locator(".fishlab-status .fishlab-error")
    expect(error).to_be_in_viewport(ratio=0.99)
    box = error.bounding_box()
    assert chart["y"] <= box["y"] < box["y"] + box["height"] <= chart["y"] + chart["height"]
    assert handle.bounding_box()["y"] == row["y"]


def test_kernels_share_only_what_they_make_as_they_start(tmp_path, monkeypatch):
    monkeypatch.setenv(prepared.FOLDER_VARIABLE, str(tmp_path))
    monkeypatch.setattr(prepared, "gc", Mock())
    assert (prepared.once(list, 1), prepared.once(dict, 1), prepared.once(dict, 2)) == ([], [], {})
    for path in tmp_path.iterdir():
        path.write_bytes(path.read_bytes()[:3])
    assert (prepared.once(set, 1), prepared.once(dict, 1)) == (set(), set())
    prepared.finish_starting()
    assert (prepared.once(dict, 1), prepared.once(dict, 3)) == ({}, {})
    assert len(list(tmp_path.iterdir())) == 2


def test_a_shared_folder_that_was_cleared_is_not_used_again():
    with prepared.Scratch() as scratch:
        first = scratch.path()
        assert scratch.path() == first
        first.rmdir()
        second = scratch.path()
        assert second != first
        assert second.is_dir()
    assert not second.exists()


def test_a_rooms_second_kernel_shows_the_same_with_no_fit_and_no_altair(tmp_path, monkeypatch):
    monkeypatch.setenv(prepared.FOLDER_VARIABLE, str(tmp_path))
    monkeypatch.setenv("FISHLAB_CHART_SCRIPT", "chart.js")
    start = """
import sys
from fishlab.notebook import PulpoApp
from fishlab.studies.pulpo import ports
if sys.argv[1] == "second":
    ports.bsm = print
app = PulpoApp()
app.page()
assert ("altair.vegalite" in sys.modules) == (sys.argv[1] == "first")
print(ascii([app.live.spec, app.live.data, app.numbers.value]))
import altair
assert altair.renderers.active == "fishlab"
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", start, turn]) for turn in ("first", "second")
    )
    assert first == second
