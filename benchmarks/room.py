"""What a room asks of the apps: bytes, a crowd, one visitor too many, memory and many loads.

It starts its own servers. Times are wall times.
"""

import argparse
import asyncio
import re
import socket
import socketserver
import statistics
import subprocess
import sys
import threading
import time
from collections.abc import Awaitable, Iterator
from contextlib import contextmanager, suppress
from typing import IO, cast
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import Browser, Error, Page
from tornado.httpclient import AsyncHTTPClient

from benchmarks.browser import SCREEN, chromium
from benchmarks.light_client import LightClient
from benchmarks.sliders import SLIDERS
from fishlab.apps.index import cards

PAINTED = ".fishlab-chart[data-drawn], .control-upload button:visible"
PATIENCE = 180_000


@contextmanager
def prepared_room(
    visitors: int, apps: list[str], language: str = "en", port: int = 0
) -> Iterator[str]:
    options = ["--no-browser", f"--port={port}", f"--visitors={visitors}", f"--language={language}"]
    command = [sys.executable, "-m", "fishlab", "apps", *options, *(f"--app={a}" for a in apps)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as server:
        try:
            lines = cast(IO[str], server.stdout)
            (address,) = re.findall(r"http://\S+", next(lines))
            next(line for line in lines if re.search("is ready|está lista", line))
            yield address
        finally:
            server.terminate()


class Meter(socketserver.ThreadingTCPServer):
    """Relays a browser's traffic, and counts it both ways, headers and WebSockets included."""

    daemon_threads, request_queue_size = True, 64

    def __init__(self, address: str) -> None:
        super().__init__(("127.0.0.1", 0), socketserver.BaseRequestHandler)
        self.target, self.sizes = urlsplit(address).port, list[int]()
        self.address = f"http://127.0.0.1:{self.server_address[1]}/"
        threading.Thread(target=self.serve_forever, daemon=True).start()

    def finish_request(self, browser: object, _: object) -> None:
        with socket.create_connection(("127.0.0.1", self.target)) as server:
            threading.Thread(target=self._copy, args=(server, browser), daemon=True).start()
            self._copy(cast(socket.socket, browser), server)

    def _copy(self, source: socket.socket, target: socket.socket) -> None:
        with suppress(OSError):
            while block := source.recv(65536):
                self.sizes.append(len(block))
                target.sendall(block)
            target.shutdown(socket.SHUT_WR)


def load(page: Page, address: str, app: str) -> float:
    start = time.perf_counter()
    page.goto(f"{address}voila/render/{app}.ipynb", timeout=PATIENCE)
    try:
        page.wait_for_selector(PAINTED, timeout=PATIENCE)
    except Error as error:
        error.add_note(f"The page says: {page.inner_text('body')[:500]}")
        raise
    return time.perf_counter() - start


def megabytes(kernel: str) -> tuple[float, float]:
    """A kernel's own memory, and its resident memory, which counts libraries that all share."""
    ours = psutil.Process().children(recursive=True)
    process = next(p for p in ours if p.status() != "zombie" and kernel in " ".join(p.cmdline()))
    memory = process.memory_full_info()
    return memory.uss / 1e6, memory.rss / 1e6


def page_megabytes(page: Page) -> str:
    (kernel,) = re.findall(r'"kernelId": "([\w-]+)"', page.content())
    return "{:.0f} ({:.0f})".format(*megabytes(kernel))


def traffic(app: str) -> list[str]:
    """Print the size of two visits, and return the files that a browser fetches."""
    with prepared_room(1, [app], "es") as address, chromium() as browser, Meter(address) as meter:
        page, sizes, files = browser.new_page(viewport=SCREEN, locale="es-MX"), [], list[str]()
        for _ in range(2):
            meter.sizes.clear()
            page.goto(meter.address)
            load(page, meter.address, app)
            page.wait_for_timeout(3000)
            sizes.append(sum(meter.sizes) / 1e6)
            fetched = page.evaluate("performance.getEntriesByType('resource').map(e => e.name)")
            own = [name for name in fetched if name.startswith(meter.address)]
            files = files or [n.removeprefix(meter.address) for n in own if "api/kernels" not in n]
        meter.shutdown()
    print(
        f"The landing page and {app} together move {sizes[0]:.2f} MB on a first visit and "
        f"{sizes[1]:.2f} MB on the next, headers and WebSocket included.\n",
        flush=True,
    )
    return files


def cpu_seconds() -> list[float]:
    """Used so far by the server, its kernels and the clients."""
    (server,) = (p for p in psutil.Process().children() if p.children())
    groups = ([server], server.children(), [psutil.Process()])
    return [sum(sum(process.cpu_times()[:2]) for process in group) for group in groups]


async def together(steps: list[Awaitable[None]]) -> str:
    start = time.perf_counter()

    async def finish(step: Awaitable[None]) -> float:
        await step
        return time.perf_counter() - start

    times = await asyncio.gather(*map(finish, steps))
    return f"median {statistics.median(times):.1f} s, slowest {max(times):.1f} s"


async def crowd(address: str, app: str, visitors: int, files: list[str]) -> None:
    clients = [LightClient(address) for _ in range(visitors)]
    before = cpu_seconds()
    arrived = await together([client.arrive(app, files) for client in clients])
    used = [(now - then) / visitors for now, then in zip(cpu_seconds(), before, strict=True)]
    print(f"| First chart, in Spanish, after {len(files)} files each | {arrived} |")
    shares = "server {:.2f} s, kernel {:.2f} s, client {:.2f} s".format(*used)
    print(f"| CPU time of one arrival | {shares} |")
    answered = await together([client.slide(SLIDERS[app][0]) for client in clients])
    print(f"| Answer to a slider that all move at once | {answered} |")
    late = await AsyncHTTPClient().fetch(f"{address}voila/render/{app}.ipynb", raise_error=False)
    if late.code != 503 or b"fishlab-waiting" not in late.body:
        raise RuntimeError(f"Visitor {visitors + 1} did not get the waiting page")
    print(f"| Visitor {visitors + 1} | the waiting page, in {late.request_time:.2f} s |")
    answered = await together([client.slide(SLIDERS[app][0]) for client in clients])
    print(f"| The others' next slider | {answered} |")
    own, resident = zip(*(megabytes(client.kernel) for client in clients), strict=True)
    print(
        f"| Each kernel's own memory | median {statistics.median(own):.0f} MB, largest "
        f"{max(own):.0f} MB ({max(resident):.0f} resident) |\n",
        flush=True,
    )


def each_app(browser: Browser, address: str) -> None:
    print("| App | First paint, prepared, s | Kernel's own memory (resident), MB |\n|---|---|---|")
    for app in cards():
        page = browser.new_page(viewport=SCREEN)
        seconds = load(page, address, app)
        memory = page_megabytes(page)
        if app == "my_stock":
            page.locator(".control-example select").select_option(index=1)
            page.locator("button.control-fit:enabled").click()
            page.wait_for_selector(".part-result img", timeout=PATIENCE)
            memory += f"; {page_megabytes(page)} after a BSM report"
        print(f"| {app} | {seconds:.1f} | {memory} |", flush=True)
        page.goto("about:blank")
        time.sleep(8)  # While its replacement warms up.


def in_a_row(browser: Browser, address: str, loads: int) -> None:
    page, apps = browser.new_page(viewport=SCREEN), list(cards())
    times = [load(page, address, apps[i % len(apps)]) for i in range(loads)]
    print(
        f"\n{loads} loads in a row all finished: median {statistics.median(times):.1f} s, "
        f"slowest {max(times):.1f} s."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--app", default="pulpo", choices=SLIDERS)
    parser.add_argument("--visitors", type=int, default=30)
    parser.add_argument("--language", default="es", help="en makes every kernel change language")
    parser.add_argument("--loads", type=int, default=50, help="0 skips the tour of every app")
    asked = parser.parse_args()

    files = traffic(asked.app)
    start = time.perf_counter()
    with prepared_room(asked.visitors, [asked.app], asked.language) as address:
        room = f"{asked.app}, `--language {asked.language}`"
        print(f"| {asked.visitors} visitors together at {room} | Measured |\n|---|---|")
        print(f"| Preparing the room beforehand | {time.perf_counter() - start:.0f} s |")
        server, kernels, _ = (seconds / asked.visitors for seconds in cpu_seconds())
        print(f"| CPU time of one place | server {server:.2f} s, kernel {kernels:.2f} s |")
        asyncio.run(crowd(address, asked.app, asked.visitors, files))
    if asked.loads:
        with prepared_room(len(cards()), list(cards())) as address, chromium() as browser:
            each_app(browser, address)
            in_a_row(browser, address, asked.loads)


if __name__ == "__main__":
    main()
