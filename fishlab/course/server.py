"""Voila, set up to work with no internet."""

from typing import Any

from tornado.web import RedirectHandler
from traitlets.config import Config
from voila.app import Voila

from fishlab.apps.live_chart import javascript
from fishlab.course.kernel import own_kernel
from fishlab.io.bundled import bundled

# Voila's template links two stylesheets on the internet. On Wi-Fi without internet those requests
# stall and the app never appears, so the browser is told not to make them.
CONTENT_POLICY = "default-src 'self' 'unsafe-inline' 'unsafe-eval' data: blob:"
MAX_MESSAGE_BYTES = 50_000_000


class AppServer(Voila):
    def init_handlers(self) -> list[Any]:
        landing = {"url": f"{self.base_url}voila/render/index.ipynb", "permanent": False}
        return [(self.server_url, RedirectHandler, landing), *super().init_handlers()]


def serve(host: str, port: int, browser: bool, preheat: bool) -> None:
    javascript()  # Bundle once here, not in every kernel.
    settings = {
        "Voila": {
            "ip": host,
            "port": port,
            "open_browser": browser,
            "tornado_settings": {
                "headers": {"Content-Security-Policy": CONTENT_POLICY},
                "websocket_max_message_size": MAX_MESSAGE_BYTES,
            },
        },
        "VoilaConfiguration": {"preheat_kernel": preheat, "default_pool_size": 1},
    }
    with own_kernel():
        AppServer.launch_instance([str(bundled("notebooks") / "apps")], config=Config(settings))
