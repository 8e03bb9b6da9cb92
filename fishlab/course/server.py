"""Voila, set up to work with no internet and to serve nothing but the apps."""

import os
import re
from typing import Any

from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila
from voila.tornado.handler import TornadoVoilaHandler

from fishlab.apps.live_chart import javascript
from fishlab.apps.page import IDLE_VARIABLE
from fishlab.course.kernel import own_kernel
from fishlab.io.bundled import bundled

# Voila's template links two stylesheets on the internet. On Wi-Fi without internet those requests
# stall and the app never appears, so the browser is told not to make them.
CONTENT_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:"
MAX_MESSAGE_BYTES = 50_000_000
LOOPBACK = ("127.0.0.1", "localhost", "::1")
UNNEEDED = ("voila/tree", "voila/files", "voila/api/contents")


class PageHandler(TornadoVoilaHandler):
    def write(self, chunk: Any) -> None:
        # Asking for the token sets its cookie. Without that, the request that stops the kernel
        # when a visitor leaves is refused, and every page ever opened keeps its memory.
        _ = self.xsrf_token
        super().write(chunk)


class AppServer(Voila):
    def init_handlers(self) -> list[Any]:
        names = "|".join(
            re.escape(path.name) for path in (bundled("notebooks") / "apps").glob("*.ipynb")
        )
        landing = {"url": f"{self.base_url}voila/render/index.ipynb", "permanent": False}
        handlers: list[Any] = [(self.server_url, RedirectHandler, landing)]
        for pattern, handler, *options in super().init_handlers():
            if handler is TornadoVoilaHandler:
                handlers.append((pattern.replace("(.*)", f"({names})"), PageHandler, *options))
            elif not any(part in pattern for part in UNNEEDED):
                handlers.append((pattern, handler, *options))
        return handlers


def serve(
    host: str, port: int, browser: bool, preheat: bool, idle_minutes: float, proxy_path: str | None
) -> None:
    javascript()  # Bundle once here, not in every kernel.
    idle = max(1, round(60 * idle_minutes))
    os.environ[IDLE_VARIABLE] = str(idle)
    settings = {
        "Voila": {
            "ip": host,
            "port": port,
            "open_browser": browser,
            "base_url": f"/{(proxy_path or '').strip('/')}/".replace("//", "/"),
            "tornado_settings": {
                "headers": {"Content-Security-Policy": CONTENT_POLICY},
                "websocket_max_message_size": MAX_MESSAGE_BYTES,
                # Otherwise a web page could point its own name at this computer and read the apps.
                "allow_remote_access": host not in LOOPBACK or proxy_path is not None,
            },
        },
        "VoilaConfiguration": {
            "preheat_kernel": preheat,
            "default_pool_size": 1,
            "allow_template_override": "NO",
            "allow_theme_override": "NO",
        },
        "MappingKernelManager": {
            "cull_idle_timeout": idle,
            "cull_interval": min(60, idle),
            "cull_connected": True,
        },
    }
    with own_kernel():
        AppServer.launch_instance([str(bundled("notebooks") / "apps")], config=Config(settings))
