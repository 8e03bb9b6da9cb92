"""What the app server allows. Every request here goes to a server that the test started."""

import asyncio
import gzip
import json
import re
import socket
import time
from http.client import HTTPConnection
from types import SimpleNamespace
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from support import run, server
from tornado.websocket import websocket_connect

from benchmarks.light_client import LightClient
from fishlab import InputError
from fishlab.course import room as seating
from fishlab.course import system
from fishlab.course.room_pages import page_language
from fishlab.course.server import AppServer, spare_kernels


def ask_for(address, path, **headers):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=90)
    connection.request("GET", urlsplit(address).path + path, headers=headers)
    return connection.getresponse()


def get(address, path, **headers):
    response = ask_for(address, path, **headers)
    return response.status, response.read().decode(errors="replace")


def new_kernel(address):
    return re.search(r'"kernelId": "([\w-]+)"', get(address, "voila/render/game.ipynb")[1])[1]


@pytest.mark.parametrize(
    "path",
    [
        "voila/tree",
        "voila/api/contents",
        "voila/files/pulpo.ipynb",
        "voila/render/../01_pulpo.ipynb",
        "api/kernels",
        "login",
        "logout",
        "fishlab/index.py",
    ],
)
def test_nothing_but_the_apps_is_served(apps, path):
    assert get(apps, path)[0] == 404


@pytest.mark.parametrize("path", ["pulpo", "voila/render/pulpoo.ipynb", "voila/tree"])
def test_a_mistyped_address_leads_to_the_list_of_apps(apps, path):
    response = ask_for(apps, f"{path}?language=es", Accept="text/html,*/*")
    assert (response.status, response.getheader("Location")) == (302, "/?language=es")


def test_a_route_that_a_later_voila_adds_is_not_served(monkeypatch):
    routes = ["/voila/api/shutdown/(.*)", "/voila/secrets/(.*)", "/api/kernels/(.*)/restart"]
    monkeypatch.setattr("voila.app.Voila.init_handlers", lambda _: [(r, None) for r in routes])
    monkeypatch.setenv("FISHLAB_CHART_SCRIPT", "")
    served = {handler[0] for handler in AppServer().init_handlers()}
    assert served & set(routes) == {routes[0]}


@pytest.mark.parametrize("name", ["index", "game"])
def test_it_answers_only_to_this_computers_name(apps, name):
    assert urlsplit(apps).hostname == "127.0.0.1"
    assert get(apps, f"voila/render/{name}.ipynb", Host="elsewhere.invalid")[0] == 403


def test_a_browser_cannot_run_code(apps, tmp_path):
    async def ask(kernel):
        channel = await websocket_connect(f"ws{apps[4:]}api/kernels/{kernel}/channels")
        code = f"open({str(tmp_path / 'ran')!r}, 'w').close()"
        for kind in ("execute_request", "kernel_info_request"):
            header = {"msg_id": kind, "msg_type": kind, "session": "test", "version": "5.3"}
            message = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
            await channel.write_message(
                json.dumps(message | {"content": {"code": code, "silent": False}})
            )
        # The kernel answers in order, so by now the code would have run.
        while json.loads(await channel.read_message())["parent_header"].get("msg_id") != kind:
            pass
        channel.close()

    run(ask(new_kernel(apps)))
    assert not (tmp_path / "ran").exists()


def test_the_landing_page_needs_no_kernel_and_no_script(apps):
    assert ask_for(apps, "?language=es").headers["Location"].endswith("index.ipynb?language=es")
    status, page = get(apps, "voila/render/index.ipynb", **{"Accept-Language": "es-CL"})
    assert (status, "<script" in page) == (200, False)
    assert 'href="my_stock.ipynb?language=es"' in page
    assert '<html lang="en">' in get(apps, "voila/render/index.ipynb?language=%3Cb%3E")[1]
    picture = re.search(r'src="/([^"]+)"', page)[1]
    assert ask_for(apps, picture).read().startswith(b"\xff\xd8")


@pytest.mark.parametrize(
    ("address", "flag", "browser_asks", "language"),
    [
        ("en", "es", "es", "en"),
        ("", "en", "es", "en"),
        ("fr", "", "pt-BR,es-419;q=0.8,en;q=0.5", "es"),
        ("", "", "en;q=0.2, ES", "es"),
        ("", "", "es;q=0,et;q=x", "en"),
    ],
)
def test_a_page_follows_the_address_then_the_flag_then_the_browser(
    monkeypatch, address, flag, browser_asks, language
):
    monkeypatch.setenv("FISHLAB_LANGUAGE", flag)
    assert page_language(address, browser_asks) == language


def test_a_prepared_room_under_a_proxys_path_is_capped_and_frees_an_idle_place(tmp_path):
    options = ["--visitors", "1", "--app", "game", "--idle-minutes", "0.1", "--proxy-path", "/fish"]

    async def one_too_many(address):
        first = LightClient(address)
        await first.arrive("game")
        status, page = get(address, "voila/render/sole.ipynb?language=es", Host="elsewhere.invalid")
        assert (status, "cupos están ocupados" in page, "kernelId" in page) == (503, True, False)
        await first.slide("catch")
        return first

    with server("apps", *options, cwd=tmp_path) as address:
        assert address.endswith("/fish/")
        first = run(one_too_many(address))
        (code,) = (state["_esm"] for state in first.widgets.values() if "feeds" in state)
        assert len(code) < 1000
        vega = re.search(r'"/fish/(.+?)"', code)[1]
        packed = ask_for(address, vega, **{"Accept-Encoding": "gzip"}).read()
        assert gzip.decompress(packed) == ask_for(address, vega).read()
        wait_until_gone(address, f"api/kernels/{first.kernel}")
        assert ask_for(address, "voila/render/game.ipynb").status == 200


def test_a_visitor_who_leaves_a_busy_app_prints_no_error(tmp_path):
    async def leave_while_it_works(address):
        visitor = LightClient(address)
        await visitor.arrive("reineta")
        sliding = asyncio.create_task(visitor.slide("target"))
        await asyncio.sleep(0.03)
        connection = HTTPConnection(urlsplit(address).netloc, timeout=90)
        token = {"Cookie": "_xsrf=ab", "X-XSRFToken": "ab"}
        connection.request("POST", f"/voila/api/shutdown/{visitor.kernel}", headers=token)
        assert connection.getresponse().status == 204
        sliding.cancel()

    with server("apps", "--no-preheat", cwd=tmp_path) as address:
        run(leave_while_it_works(address))
    assert "ERROR" not in (tmp_path / "server.log").read_text(errors="replace")


def wait_until_gone(address, path, pause=time.sleep):
    deadline = time.monotonic() + 60
    while get(address, path)[0] != 404:
        assert time.monotonic() < deadline
        pause(0.5)


@pytest.mark.browser
def test_a_visit_is_light_and_leaving_stops_its_kernel(visit, apps):
    page, answers = visit(apps), []
    page.on("response", lambda answer: answers.append(answer))
    page.get_by_text("Be the manager").click()
    page.wait_for_selector(".fishlab-chart[data-drawn]")
    scripts = [a for a in answers if a.url.startswith(apps) and re.search(r"\.js\b", a.url)]
    assert {a.headers["content-encoding"] for a in scripts} == {"gzip"}
    assert all("immutable" in answer.headers["cache-control"] for answer in scripts)
    assert 1e6 < sum(int(answer.headers.get("content-length", 0)) for answer in answers) < 2.1e6

    status = "api/kernels/" + re.search(r'"kernelId": "([\w-]+)"', page.content())[1]
    assert get(apps, status)[0] == 200
    page.get_by_role("link", name="fishlab").click()
    page.set_viewport_size({"width": 390, "height": 800})
    expect(page.locator(".fishlab-card")).to_have_count(8)
    # The page's farewell is held until `visit` lets it through, which takes a call to Playwright.
    wait_until_gone(apps, status, lambda seconds: page.wait_for_timeout(1000 * seconds))
    assert page.evaluate("document.documentElement.scrollWidth") == 390


@pytest.mark.browser
def test_one_visitors_upload_and_language_never_reach_another(visit, apps):
    first, second = (visit(f"{apps}voila/render/my_stock.ipynb") for _ in range(2))
    first.get_by_role("button", name="Español").click()
    file = {"name": "secreto.csv", "mimeType": "text/csv", "buffer": b"year,catch\n2010,1\n"}
    first.locator(".control-upload input").set_input_files(file)
    expect(first.locator(".part-data")).to_contain_text("secreto.csv se leyó")
    second.locator(".control-example select").select_option(index=2)
    expect(second.locator(".part-data")).to_contain_text("was read as")
    assert "secreto" not in second.content()


def test_the_places_are_shared_among_the_apps_named():
    assert spare_kernels([], 2, True) == ["pulpo", "pulpo"]
    assert spare_kernels(["sole", "game"], 3, True) == ["sole", "game", "sole"]
    assert len(set(spare_kernels([], None, True))) == 8
    assert spare_kernels([], 30, False) == []
    with pytest.raises(InputError, match="--app is 'squid'; choose one of: game, pulpo"):
        spare_kernels(["squid"], 3, True)
    with pytest.raises(InputError, match="--no-preheat"):
        spare_kernels(["sole"], 3, False)


def test_the_rooms_address_is_that_of_a_real_adapter(monkeypatch):
    adapters = {
        "lo": "127.0.0.1",
        "docker0": "172.17.0.1",
        "Wi-Fi": "192.0.2.7",
        "off": "192.0.2.8",
    }
    listed = {
        name: [SimpleNamespace(family=socket.AF_INET, address=address)]
        for name, address in adapters.items()
    }
    listed["Wi-Fi"].append(SimpleNamespace(family=socket.AF_INET6, address="fe80::1"))
    monkeypatch.setattr("psutil.net_if_addrs", lambda: listed)
    monkeypatch.setattr("psutil.net_if_stats", lambda: {"off": SimpleNamespace(isup=False)})
    assert system.room_hosts("0.0.0.0") == ["192.0.2.7"]
    assert system.room_hosts("127.0.0.1") == []
    assert system.room_hosts("2001:db8::1") == ["[2001:db8::1]"]


class Kernels:
    """A room whose kernels are only names, and whose clock the test sets."""

    def __init__(self, monkeypatch, spares, places):
        self.running, self.started, self.most, self.now = set(), [], 0, 0
        self.room = seating.Room(spares, places, self.render, self.stop)
        monkeypatch.setattr(seating, "time", SimpleNamespace(monotonic=lambda: self.now))

    async def render(self, app, kernel):
        self.running.add(kernel)
        self.started.append(app)
        self.most = max(self.most, len(self.running))
        await asyncio.sleep(0)
        if app == "broken":
            raise OSError
        yield app

    async def stop(self, kernel):
        await asyncio.sleep(0)
        self.running.remove(kernel)
        self.room.stopped(kernel)

    async def settle(self):
        self.room.fill()
        for _ in range(50):
            await asyncio.sleep(0)

    async def enter(self, app, visitor):
        if seat := self.room.enter(app, visitor):
            await self.settle()
            self.room.count_connection(seat.kernel, 1)
        else:
            self.room.wait(visitor)
        return seat


def test_a_class_takes_the_prepared_kernels_and_another_app_displaces_one(monkeypatch):
    async def story():
        kernels = Kernels(monkeypatch, ["pulpo"] * 3, 3)
        await kernels.settle()
        assert kernels.room.prepared.is_set()
        first, second = [await kernels.enter("pulpo", name) for name in "ab"]
        assert (kernels.started, first.kernel != second.kernel) == (["pulpo"] * 3, True)
        kernels.now = 50
        assert [seat.held_for() for seat in kernels.room.seats.values()] == [50, 50, 0]
        assert (await kernels.enter("sole", "c")).page.get_nowait() == "sole"
        assert await kernels.enter("pulpo", "d") is None
        assert {first.kernel, second.kernel} < kernels.running
        assert kernels.most == 3

    run(story())


def test_the_line_is_served_in_order_and_a_reload_keeps_its_place(monkeypatch):
    async def story():
        kernels = Kernels(monkeypatch, [], 1)
        seat, *refused = [await kernels.enter("sole", name) for name in "abc"]
        assert (refused, kernels.room.ahead_of("c")) == ([None, None], 1)
        await kernels.stop(seat.kernel)
        assert await kernels.enter("sole", "b") is None
        await kernels.stop((await kernels.enter("sole", "a")).kernel)
        for kernels.now in (8, 16):  # This time the first visitor does not come back.
            assert await kernels.enter("sole", "c") is None
            assert bool(await kernels.enter("sole", "b")) == (kernels.now == 16)

    run(story())


def test_only_a_place_left_without_a_word_is_given_away(monkeypatch):
    async def story():
        kernels = Kernels(monkeypatch, [], 1)
        seat = await kernels.enter("sole", "phone")
        kernels.now = 1000
        assert await kernels.enter("sole", "other") is None
        kernels.room.count_connection(seat.kernel, -1)
        assert await kernels.enter("sole", "other") is None
        seat = await kernels.enter("game", "phone")
        kernels.room.count_connection(seat.kernel, -1)
        kernels.now += seating.ABANDONED_SECONDS + 1
        assert {(await kernels.enter("sole", "other")).kernel} == kernels.running
        assert kernels.most == 1

    run(story())


def test_a_kernel_that_fails_to_start_frees_its_place_and_is_not_tried_for_ever(monkeypatch):
    async def story():
        kernels = Kernels(monkeypatch, ["broken"], 1)
        await kernels.settle()
        assert (kernels.started, kernels.room.seats, kernels.running) == (["broken"], {}, set())

    run(story())
