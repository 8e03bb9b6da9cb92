"""Voila, set up to work with no internet, to serve nothing but the apps, and to hold a room."""

import os
import re
import signal
import socket
import webbrowser
from collections import Counter
from collections.abc import AsyncIterator, Callable, Sequence
from functools import cached_property
from itertools import cycle, islice
from pathlib import Path
from threading import Thread
from typing import Any
from urllib.parse import urlencode

from jinja2 import FileSystemBytecodeCache
from jupyter_core.utils import run_sync
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from tornado.ioloop import IOLoop, PeriodicCallback
from tornado.log import access_log, gen_log
from tornado.web import ErrorHandler, RedirectHandler, RequestHandler
from traitlets.config import Config
from voila import __version__ as voila_version
from voila.app import Voila
from voila.notebook_renderer import NotebookRenderer
from voila.tornado.kernel_websocket_handler import VoilaKernelWebsocketHandler
from voila.utils import get_page_config

from fishlab.apps.index import PICTURES, cards
from fishlab.apps.live_chart import SCRIPT_VARIABLE, javascript
from fishlab.course.kernel import KERNEL, MAX_MESSAGE_BYTES, own_kernel, quiet_launch
from fishlab.course.room import Room
from fishlab.course.room_pages import WAITING, AppPage, LandingPage, OwnFile, cached, stamped
from fishlab.course.system import EVERY_NETWORK, LOOPBACK, own_host, prepare_to_serve, room_hosts
from fishlab.io.bundled import bundled
from fishlab.language import input_error, tr
from fishlab.prepared import FOLDER_VARIABLE, STARTING_THRESHOLD, Scratch

# Voila's template links two stylesheets on the internet. On Wi-Fi without internet those requests
# stall and the app never appears, so the browser is told not to make them.
CONTENT_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:"
# All that is served of Voila's routes: a page's kernel, and its scripts and styles.
KERNEL_ROUTES = re.compile(r"api/kernels/\([^/]+\)|voila/api/shutdown/\(\.\*\)")
FILE_ROUTES = ("voila/templates/(.*)", "voila/labextensions/(.*)")
SCRIPT_ROUTE, THEME_ROUTE = "voila/static/(.*)", "voila/api/themes/(.*)"
USUAL_CLASS = 30
WAKE_MILLISECONDS = 500
# Voila's scripts have no version in their names, so their folder is given one.
SCRIPTS = f"voila/static-{voila_version}"
CHART_SCRIPT = "live-chart.js"
DEFAULT_APP = "pulpo"
# The notebook of a folder that `fishlab publish` made.
OWN_APP = "app"
# No visitor can use the debugger, and it would take 9 MB of each kernel. A kernel is interrupted
# before it is stopped, and a busy one would print an error.
LEAN_KERNEL = quiet_launch(
    "import logging, sys; sys.modules['debugpy'] = None",
    "logging.getLogger('IPKernelApp').addFilter(lambda r: 'KeyboardInterrupt' not in str(r.msg))",
    f"import gc; gc.set_threshold({STARTING_THRESHOLD})",
)


class KernelSocket(VoilaKernelWebsocketHandler):
    """Takes any bytes for a sign of life: on a slow line, a pong waits behind a whole upload."""

    async def open(self, kernel_id: str) -> None:
        read = self.ws_connection.stream.read_from_fd

        def listening(buffer: memoryview) -> int | None:
            if count := read(buffer):
                self.on_pong(b"")
            return count

        self.ws_connection.stream.read_from_fd = listening
        await super().open(kernel_id)


class Mistyped(ErrorHandler):
    """Leads a person to the list of apps. A script or a picture is just not found."""

    def prepare(self) -> None:
        if self.request.method != "GET" or "text/html" not in self.request.headers.get(
            "Accept", ""
        ):
            super().prepare()
        query = urlencode({"language": self.get_arguments("language")}, doseq=True)
        self.redirect(f"{self.settings['base_url']}?{query}")


class RoomKernels(AsyncMappingKernelManager):
    """Tells the room what becomes of its kernels."""

    parent: Any

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> Any:
        manager: Any
        manager, *names = super().pre_start_kernel(kernel_name, kwargs)
        manager.kernel_spec.argv[1:3] = LEAN_KERNEL
        manager.kernel_spec.argv += ["--HistoryManager.enabled=False", "--log-level=ERROR"]
        return manager, *names

    def notify_connect(self, kernel_id: str) -> None:
        super().notify_connect(kernel_id)
        self.parent.room.count_connection(kernel_id, 1)

    def notify_disconnect(self, kernel_id: str) -> None:
        super().notify_disconnect(kernel_id)
        self.parent.room.count_connection(kernel_id, -1)

    def remove_kernel(self, kernel_id: str) -> Any:
        self.parent.room.stopped(kernel_id)
        return super().remove_kernel(kernel_id)

    def _handle_kernel_died(self, kernel_id: str) -> None:
        # Jupyter would only forget it, and leave its sockets and its file.
        if seat := self.parent.room.seats.get(kernel_id):
            self.parent.room.dismiss(seat)

    async def cull_kernel_if_idle(self, kernel_id: str) -> None:
        # Idleness counts from the visitor's arrival, however early the room was prepared.
        seat = self.parent.room.seats.get(kernel_id)
        if not seat or seat.held_for() > self.cull_idle_timeout:
            await super().cull_kernel_if_idle(kernel_id)


class AppServer(Voila):
    spares: Sequence[str] = ()
    places: int | None = None
    for_a_class = False
    own_app = False
    scratch: Scratch
    say: Callable[[str], None] = print

    @cached_property
    def room(self) -> Room:
        return Room(self.spares, self.places, self._render, self._stop_kernel)

    @property
    def connection_url(self) -> str:
        return str(self._url(own_host(self.ip)))

    def launch_browser(self) -> None:
        Thread(target=webbrowser.open, args=[self.connection_url], daemon=True).start()

    def init_handlers(self) -> list[Any]:
        base, pages = self.base_url, f"{self.base_url}voila/render/"
        files = {path.name: path.read_bytes() for path in PICTURES.glob("[!.]*.jpg")}
        files[CHART_SCRIPT] = javascript().encode()
        names = {name: stamped(name, content) for name, content in files.items()}
        addresses = {name: f"{base}fishlab/{names[name]}" for name in files}
        os.environ[SCRIPT_VARIABLE] = addresses[CHART_SCRIPT]
        first, apps = (OWN_APP, [OWN_APP]) if self.own_app else ("index", list(cards()))
        home = RedirectHandler, {"url": f"{pages}{first}.ipynb", "permanent": False}
        listing = home if self.own_app else (LandingPage, {"addresses": addresses})
        handlers: list[Any] = [
            (base, *home),
            (rf"{pages}index\.ipynb", *listing),
            (rf"{pages}({'|'.join(apps)})\.ipynb", AppPage, {"room": self.room}),
            (f"{base}fishlab/(.*)", OwnFile, {"files": {names[n]: files[n] for n in files}}),
        ]
        for pattern, handler, *options in super().init_handlers():
            route = pattern.removeprefix(base)
            if route == SCRIPT_ROUTE:
                handlers.append((f"{base}{SCRIPTS}/(.*)", cached(handler), *options))
            if route in FILE_ROUTES:
                handlers.append((pattern, cached(handler), *options))
            elif handler is VoilaKernelWebsocketHandler:
                handlers.append((pattern, KernelSocket, *options))
            elif route in (SCRIPT_ROUTE, THEME_ROUTE) or KERNEL_ROUTES.fullmatch(route):
                handlers.append((pattern, handler, *options))
        return handlers

    def init_settings(self) -> dict[str, Any]:
        unknown = {"default_handler_class": Mistyped, "default_handler_args": {"status_code": 404}}
        # Tornado reads this one when the application is made, before `tornado_settings` apply.
        return {**super().init_settings(), **unknown, "compress_response": True}

    def listen(self) -> None:
        # Said of every kernel's notebook, though ours have no stored output to distrust.
        self.log.addFilter(lambda record: "is not trusted" not in str(record.msg))
        # Jupyter does the pinging. Tornado takes its milliseconds for seconds, and complains.
        gen_log.addFilter(lambda record: "websocket_ping_timeout" not in str(record.msg))
        self.ioloop = IOLoop.current()
        self.ioloop.add_callback(self._open_room)
        # As a KeyboardInterrupt, Ctrl-C could land halfway through starting a kernel.
        signal.signal(signal.SIGINT, self._handle_signal_stop)
        # On Windows, a loop with nothing to do does not notice Ctrl-C.
        PeriodicCallback(lambda: None, WAKE_MILLISECONDS).start()
        super().listen()

    def stop(self) -> None:
        signal.signal(signal.SIGINT, signal.SIG_IGN)  # A second would leave kernels running.
        self.room.close()
        # Voila would first remove the folder in which a kernel that is starting still writes.
        # They keep nothing, and one that is asked to end while at work prints a traceback.
        run_sync(self.kernel_manager.shutdown_all)(now=True)
        super().stop()

    async def _open_room(self) -> None:
        self.say(tr("On this computer, the apps are at {address}", address=self.connection_url))
        hosts = room_hosts(self.ip)
        for host in hosts:
            self.say(tr("The room should open {address}", address=self._url(host)))
        if not hosts and self.ip in EVERY_NETWORK:
            self.say(tr("This computer is on no network, so nobody else can reach the apps."))
        elif not hosts and self.for_a_class and not self.app.settings["allow_remote_access"]:
            self.say(tr("Only this computer can connect. Add --host 0.0.0.0 to let a room in."))
        self.room.fill()
        if self.for_a_class and self.spares:
            shares = ", ".join(f"{app} ({count})" for app, count in Counter(self.spares).items())
            self.say(tr("Preparing places for {apps}. Each takes a few seconds.", apps=shares))
            await self.room.prepared.wait()
            self.say(tr("The room is ready. Places prepared: {count}.", count=len(self.room.seats)))

    @cached_property
    def _page_config(self) -> dict[str, Any]:
        found = get_page_config(
            self.base_url, self.app.settings, self.log, self.voila_configuration
        )
        return {**found, "fullStaticUrl": self.base_url + SCRIPTS}

    async def _render(self, app: str, kernel: str) -> AsyncIterator[str]:
        renderer = NotebookRenderer(
            voila_configuration=self.voila_configuration,
            traitlet_config=self.config,
            notebook_path=f"{app}.ipynb",
            template_paths=self.template_paths,
            config_manager=self.config_manager,
            contents_manager=self.contents_manager,
            base_url=self.base_url,
            kernel_spec_manager=self.kernel_spec_manager,
            page_config=self._page_config,
        )
        await renderer.initialize()
        shared = str(self._shared_folder())
        renderer.exporter.environment.bytecode_cache = FileSystemBytecodeCache(shared)
        environment = os.environ | {"VOILA_PREHEAT": "True", FOLDER_VARIABLE: shared}
        await self.kernel_manager.start_kernel(
            kernel_id=kernel, kernel_name=KERNEL, path="", env=environment
        )
        manager = self.kernel_manager.get_kernel(kernel)
        async for piece, _ in renderer.generate_content_generator(kernel, manager):
            yield piece
        if not await manager.is_alive():
            raise RuntimeError("Its kernel died")

    def _shared_folder(self) -> Path:
        """For what kernels share as they start. An edit to a published folder begins another."""
        with os.scandir(self.root_dir) as files:
            edits = sorted((file.name, file.stat().st_mtime_ns) for file in files if file.is_file())
        folder = self.scratch.path() / stamped("shared", repr(edits).encode())
        folder.mkdir(exist_ok=True)
        return folder

    async def _stop_kernel(self, kernel: str) -> None:
        if kernel in self.kernel_manager:
            await self.kernel_manager.shutdown_kernel(kernel, now=True)


def _log_failure(handler: RequestHandler) -> None:
    # Those who wait ask every few seconds, and would bury the room's address.
    if (status := handler.get_status()) >= 400 and status != WAITING:
        access_log.warning("%d %s %s", status, handler.request.method, handler.request.path)


def _free_port(host: str) -> int:
    """Voila would take one for port 0, but not learn which."""
    with socket.socket(socket.AF_INET6 if ":" in host else socket.AF_INET) as probe:
        probe.bind((host, 0))
        return int(probe.getsockname()[1])


def spare_kernels(
    apps: Sequence[str], visitors: int | None, preheat: bool, own_app: bool = False
) -> list[str]:
    """The app of each kernel to keep ready."""
    offered, default = ([OWN_APP], OWN_APP) if own_app else (list(cards()), DEFAULT_APP)
    for app in apps:
        if app not in offered:
            raise input_error(
                "{name} is {value!r}; choose one of: {options}.",
                name="--app",
                value=app,
                options=", ".join(offered),
            )
    if not preheat:
        if apps:
            raise input_error("--app prepares an app, and --no-preheat prepares none. Drop one.")
        return []
    if visitors:
        return list(islice(cycle(apps or [default]), visitors))
    return list(apps or offered)


def serve(
    host: str,
    port: int,
    browser: bool,
    preheat: bool,
    idle_minutes: float,
    proxy_path: str | None,
    visitors: int | None = None,
    apps: Sequence[str] = (),
    say: Callable[[str], None] = print,
    folder: Path | None = None,
) -> None:
    """Serve the course's apps, or else the one in ``folder``."""
    spares, most = spare_kernels(apps, visitors, preheat, bool(folder)), prepare_to_serve()
    places = min(visitors or most, most)
    if most < (visitors or USUAL_CLASS):
        limited = tr(
            "This system's limit on open files and connections leaves room for {count} visitors "
            "at once. Any others will wait.",
            count=most,
        )
        say(limited)
    idle = max(1, round(60 * idle_minutes))
    settings = {
        # A busy server needs more than the usual 4 s to read a page's widgets, or it drops them.
        "VoilaExecutor": {"iopub_timeout": 120},
        "Voila": {
            "ip": host,
            "port": port or _free_port(host),
            "open_browser": browser,
            "base_url": f"/{(proxy_path or '').strip('/')}/".replace("//", "/"),
            "log_level": "WARN",
            "tornado_settings": {
                "headers": {"Content-Security-Policy": CONTENT_POLICY},
                "log_function": _log_failure,
                "websocket_max_message_size": MAX_MESSAGE_BYTES,
                # The lightest level shrinks a chart's data fivefold, and does not delay a slider.
                "websocket_compression_options": {"compression_level": 1},
                # Otherwise a web page could point its own name at this computer and read the apps.
                "allow_remote_access": host not in LOOPBACK or proxy_path is not None,
            },
        },
        "VoilaConfiguration": {
            "multi_kernel_manager_class": RoomKernels,
            "allow_template_override": "NO",
            "allow_theme_override": "NO",
        },
        # Started again, a kernel would lack its page's widgets: "model not found".
        "KernelRestarter": {"restart_limit": 0, "time_to_dead": 1},
        "MappingKernelManager": {
            "cull_idle_timeout": idle,
            "cull_interval": min(60, idle),
            "cull_connected": True,
        },
    }
    with own_kernel(), Scratch() as scratch:
        server = AppServer.instance(config=Config(settings))
        server.spares, server.places, server.say = spares, places, say
        server.for_a_class, server.own_app = bool(visitors), bool(folder)
        server.scratch = scratch
        server.initialize([str(folder.resolve() if folder else bundled("notebooks") / "apps")])
        server.start()
