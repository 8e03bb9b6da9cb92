"""Slow lines, large uploads and stopping. Every request goes to a server that the test started."""

import asyncio
import json
import os
import signal
import time
from contextlib import suppress
from http.client import HTTPConnection
from urllib.parse import urlsplit
from urllib.request import urlopen
from uuid import uuid4

import psutil
import pytest
from support import HEARS_CTRL_C, run, server, server_process, starting_with
from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

from benchmarks.light_client import LightClient
from fishlab.io.parsing.grid import MAX_BYTES

BYTES_A_SECOND = 50_000
# A ping every half second in place of every 30, so 200 kB last as long as 12 MB would.
QUICK_CLOCKS = """
import sys
if "apps" in sys.orig_argv:
    import fishlab.course.room, jupyter_server.base.websocket
    jupyter_server.base.websocket.WS_PING_INTERVAL = 500
    fishlab.course.room.ABANDONED_SECONDS = 0
"""
TOKEN = "--IdentityProvider.token=test"


class SlowLine:
    """A proxy that is slow on the way up. Once cut, it passes nothing and closes nothing."""

    cut = False

    async def open(self, address):
        self.port = urlsplit(address).port
        self.listener = await asyncio.start_server(self.join, "127.0.0.1", 0)
        return f"http://127.0.0.1:{self.listener.sockets[0].getsockname()[1]}/"

    async def join(self, from_visitor, to_visitor):
        from_server, to_server = await asyncio.open_connection("127.0.0.1", self.port)
        with suppress(asyncio.CancelledError):  # The test has ended.
            await asyncio.gather(
                self.carry(from_visitor, to_server, BYTES_A_SECOND),
                self.carry(from_server, to_visitor, float("inf")),
            )

    async def carry(self, reader, writer, speed):
        with suppress(ConnectionError):
            while piece := await reader.read(5000):
                if not self.cut:
                    writer.write(piece)
                await asyncio.sleep(len(piece) / speed)
        writer.close()


async def upload(socket, size):
    """Return once the kernel has answered a message of this many random bytes."""
    name = uuid4().hex
    header = {"msg_id": name, "msg_type": "kernel_info_request", "session": "a", "version": "5.3"}
    message = {"header": header, "parent_header": {}, "metadata": {}, "content": {}}
    text = json.dumps(message | {"channel": "shell"}).encode()
    offsets = b"".join(number.to_bytes(4, "big") for number in (2, 12, 12 + len(text)))
    await socket.write_message(offsets + text + os.urandom(size), binary=True)
    while reply := await socket.read_message():
        if json.loads(reply)["parent_header"].get("msg_id") == name:
            return
    raise ConnectionError("The server hung up")


def private(folder):
    return {name: str(folder / name) for name in ("JUPYTER_CONFIG_DIR", "JUPYTER_RUNTIME_DIR")}


def test_a_slow_upload_arrives_and_a_visitor_who_has_gone_frees_their_place(tmp_path):
    async def visit(address):
        line = SlowLine()
        visitor = LightClient(await line.open(address))
        await visitor.arrive("game")
        await upload(visitor.socket, 4 * BYTES_A_SECOND)

        async def another():
            page = f"{address}voila/render/game.ipynb"
            return (await AsyncHTTPClient().fetch(page, raise_error=False, request_timeout=0)).code

        assert await another() == 503
        line.cut = True
        while (status := await another()) == 503:
            await asyncio.sleep(0.2)
        assert status == 200

    options = ["--visitors", "1", "--no-preheat"]
    with server("apps", *options, cwd=tmp_path, env=starting_with(tmp_path, QUICK_CLOCKS)) as at:
        run(visit(at))
    assert "cannot be longer" not in (tmp_path / "server.log").read_text(errors="replace")


def test_the_largest_upload_reaches_an_app(apps):
    async def visit():
        visitor = LightClient(apps)
        await visitor.arrive("game")
        await upload(visitor.socket, MAX_BYTES)
        visitor.socket.close()

    run(visit())


def test_the_largest_upload_reaches_a_lesson(tmp_path):
    async def visit(host):
        kernel = json.load(urlopen(f"http://{host}/api/kernels?token=test", b"{}"))["id"]
        channels = f"ws://{host}/api/kernels/{kernel}/channels?token=test"
        await upload(await websocket_connect(channels, connect_timeout=90), MAX_BYTES)

    with server("lab", TOKEN, cwd=tmp_path, env=private(tmp_path)) as address:
        run(visit(urlsplit(address).netloc))


def ask_lab(address, method, path, body=None):
    connection = HTTPConnection(urlsplit(address).netloc, timeout=90)
    connection.request(method, f"/api/{path}?token=test", body and json.dumps(body))
    return connection


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send a signal to one process")
@pytest.mark.parametrize("stop", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("command", [["lab", TOKEN], ["apps", "--app", "game"]])
def test_a_server_stopped_while_a_kernel_starts_leaves_nothing(tmp_path, command, stop):
    env = private(tmp_path) | starting_with(tmp_path, HEARS_CTRL_C)
    with server_process(*command, cwd=tmp_path, env=env) as (process, address):
        if command[0] == "lab":
            session = {"path": "notebooks/a.ipynb", "type": "notebook", "kernel": {}}
            asking = [ask_lab(address, "POST", "sessions", session)]
        deadline, kernels = time.monotonic() + 60, []
        while not kernels:
            assert time.monotonic() < deadline
            with suppress(psutil.NoSuchProcess):
                children = psutil.Process(process.pid).children()
                started = [child for child in children if child.cpu_times().user > 0.1]
                kernels = [child for child in started if "ipykernel" in str(child.cmdline())]
            time.sleep(0.01)
        if command[0] == "lab":
            # A page asks for both. The first is still at work in a thread when the second ends.
            asking.append(ask_lab(address, "GET", "nbconvert"))
            assert ask_lab(address, "GET", "kernels").getresponse().status == 200
        process.send_signal(stop)
        assert process.wait(60) == 0
    assert [kernel for kernel in kernels if kernel.is_running()] == []
    assert "Traceback" not in (tmp_path / "server.log").read_text(errors="replace")


@pytest.mark.skipif(os.name == "nt", reason="Windows cannot send a signal to one process")
def test_lab_stops_while_a_page_connects_to_a_kernel_that_is_starting(tmp_path):
    async def connect_and_stop(process, address):
        kernel = json.load(ask_lab(address, "POST", "kernels", {}).getresponse())["id"]
        host = urlsplit(address).netloc
        connecting = websocket_connect(f"ws://{host}/api/kernels/{kernel}/channels?token=test")
        await asyncio.sleep(0.1)
        process.send_signal(signal.SIGTERM)
        status = await asyncio.to_thread(process.wait, 60)
        await asyncio.gather(connecting, return_exceptions=True)
        return status

    with server_process("lab", TOKEN, cwd=tmp_path, env=private(tmp_path)) as (process, address):
        assert run(connect_and_stop(process, address)) == 0
