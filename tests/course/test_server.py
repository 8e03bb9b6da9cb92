"""What the app server allows. Every request here goes to a server that the test started."""

import asyncio
import json
import re
import time
from concurrent.futures import ThreadPoolExecutor
from http.client import HTTPConnection
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect
from support import server
from tornado.websocket import websocket_connect


def get(address, path, **headers):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=90)
    connection.request("GET", urlsplit(address).path + path, headers=headers)
    response = connection.getresponse()
    return response.status, response.read().decode(errors="replace")


def new_kernel(address):
    return re.search(r'"kernelId": "([\w-]+)"', get(address, "voila/render/index.ipynb")[1])[1]


@pytest.mark.parametrize(
    "path",
    [
        "voila/tree",
        "voila/api/contents",
        "voila/files/pulpo.ipynb",
        "voila/render/../01_pulpo.ipynb",
        "api/kernels",
    ],
)
def test_nothing_but_the_apps_is_served(apps, path):
    assert get(apps, path)[0] == 404


def test_it_answers_only_to_this_computers_name(apps):
    assert urlsplit(apps).hostname == "127.0.0.1"
    assert get(apps, "voila/render/index.ipynb", Host="elsewhere.invalid")[0] == 403


def test_a_browser_cannot_run_code(apps, tmp_path):
    async def ask(kernel):
        socket = await websocket_connect(f"ws{apps[4:]}api/kernels/{kernel}/channels")
        code = f"open({str(tmp_path / 'ran')!r}, 'w').close()"
        for kind in ("execute_request", "kernel_info_request"):
            header = {"msg_id": kind, "msg_type": kind, "session": "test", "version": "5.3"}
            message = {"header": header, "parent_header": {}, "metadata": {}, "channel": "shell"}
            await socket.write_message(
                json.dumps(message | {"content": {"code": code, "silent": False}})
            )
        # The kernel answers in order, so by now the code would have run.
        while json.loads(await socket.read_message())["parent_header"].get("msg_id") != kind:
            pass
        socket.close()

    with ThreadPoolExecutor() as thread:  # Playwright may hold this thread's event loop.
        thread.submit(asyncio.run, asyncio.wait_for(ask(new_kernel(apps)), 60)).result()
    assert not (tmp_path / "ran").exists()


def test_an_idle_kernel_is_stopped_also_under_a_proxys_path(tmp_path):
    options = ["--no-preheat", "--idle-minutes", "0.1", "--proxy-path", "/fish"]
    with server("apps", *options, cwd=tmp_path) as address:
        assert address.endswith("/fish/")
        status = f"api/kernels/{new_kernel(address)}"
        assert get(address, status, Host="elsewhere.invalid")[0] == 200
        wait_until_gone(address, status)


def wait_until_gone(address, path):
    deadline = time.monotonic() + 60
    while get(address, path)[0] != 404:
        assert time.monotonic() < deadline
        time.sleep(0.5)


@pytest.mark.browser
def test_leaving_a_page_stops_its_kernel(visit, apps):
    page = visit(apps)
    page.get_by_text("Be the manager").wait_for()
    status = "api/kernels/" + re.search(r'"kernelId": "([\w-]+)"', page.content())[1]
    assert get(apps, status)[0] == 200
    page.get_by_text("Be the manager").click()
    wait_until_gone(apps, status)


@pytest.mark.browser
def test_one_visitors_upload_and_language_never_reach_another(visit, apps):
    first, second = (visit(f"{apps}voila/render/my_stock.ipynb") for _ in range(2))
    first.get_by_role("button", name="Español").click()
    file = {"name": "secreto.csv", "mimeType": "text/csv", "buffer": b"year,catch\n2010,1\n"}
    first.locator(".control-upload input").set_input_files(file)
    expect(first.locator(".part-data")).to_contain_text("secreto.csv se leyó")
    second.locator(".control-example select").select_option(index=2)
    expect(second.locator(".part-data")).to_contain_text("landings.csv was read")
    assert "secreto" not in second.content()
