"""JupyterLab, with a server that admits our uploads and stops whenever it is told to."""

import asyncio
import logging
import signal
import tomllib
from pathlib import Path
from typing import Any

from jupyter_server.serverapp import ServerApp
from jupyter_server.services.kernels.kernelmanager import AsyncMappingKernelManager
from jupyterlab.labapp import LabApp
from jupyterlab_server import translations_handler
from tornado.web import HTTPError
from traitlets import default

from fishlab.course.kernel import KERNEL, MAX_MESSAGE_BYTES, own_kernel, quiet_launch
from fishlab.course.places import lessons, places
from fishlab.course.system import prepare_to_serve
from fishlab.course.working_copy import copy_course
from fishlab.language import get_language

__all__ = ["copy_course", "open_lab"]

SETTINGS = Path(__file__).parent / "lab_settings"


class LabKernels(AsyncMappingKernelManager):
    parent: Any

    def pre_start_kernel(self, kernel_name: str | None, kwargs: Any) -> Any:
        if self.parent.stopping:  # A request can arrive after the kernels have been stopped.
            raise HTTPError(503)
        manager: Any
        manager, name, kernel = super().pre_start_kernel(kernel_name, kwargs)
        if name == KERNEL:
            manager.kernel_spec.argv[1:3] = quiet_launch()
        return manager, name, kernel

    async def shutdown_all(self, now: bool = False) -> None:  # type: ignore[override]
        # One that is starting holds no work, and prints a traceback if it is asked to end.
        for kernel, manager in list(self._kernels.items()):
            if getattr(manager, "execution_state", None) == "starting":
                await self._async_shutdown_kernel(kernel, now=True)
        await self._async_shutdown_all(now)


class LabServer(ServerApp):
    io_loop: Any
    stopping = False

    @default("kernel_manager_class")
    def _default_kernel_manager_class(self) -> Any:
        return LabKernels

    def init_webapp(self) -> None:
        self.tornado_settings.setdefault("websocket_max_message_size", MAX_MESSAGE_BYTES)
        super().init_webapp()

    def init_httpserver(self) -> None:
        super().init_httpserver()
        # Jupyter leaves listening to the loop, by when it has printed the address and opened it.
        self.io_loop.run_sync(lambda: None)

    def init_signal(self) -> None:
        """Left to `start`, or the turn of the loop above could use up a request to stop."""

    def start(self) -> None:
        # On Windows, or with no terminal, Jupyter would leave on Ctrl-C and not stop its kernels.
        signal.signal(signal.SIGINT, lambda *_: self.stop(from_signal=True))
        super().init_signal()
        super().start()

    def stop(self, from_signal: bool = False) -> None:
        if not self.stopping:
            self.stopping = True
            super().stop(from_signal)

    def start_ioloop(self) -> None:
        super().start_ioloop()
        # Jupyter abandons the requests in progress. One that has read a file owns a thread of
        # anyio's, which ends only when the request does, and Python waits for it for ever.
        logging.disable(logging.ERROR)  # Each would be logged as a failure of the server.
        self.io_loop.run_sync(_cancel_other_tasks)


async def _cancel_other_tasks() -> None:
    while tasks := asyncio.all_tasks() - {asyncio.current_task()}:
        for task in tasks:
            task.cancel()
        # A connection to a kernel that is starting swallows the first request, so ask again.
        await asyncio.wait(tasks, timeout=0.1)


def open_lab(folder: Path, browser: bool, port: int, extra: list[str]) -> None:
    language = get_language()
    first = f"{places(language)['lesson']}/{min(lessons().values()).name}"
    arguments = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--ServerApp.port={port}",
        f"--ServerApp.open_browser={browser}",
        f"--LabApp.open_browser={browser}",
        f"--LabApp.default_url=/lab/tree/{first}",
        # Containers have no other user. The server still asks for its token.
        "--ServerApp.allow_root=True",
        # These three would otherwise call the internet.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        f"--LabApp.app_settings_dir={SETTINGS / language}",
    ]
    prepare_to_serve()
    _complete_the_spanish()
    LabApp.serverapp_class = LabServer
    with own_kernel():
        LabApp.launch_instance([*arguments, *extra])


def _complete_the_spanish() -> None:
    """The language pack lacks even the Run menu, and has no version by which to add to it."""
    ours = tomllib.loads((SETTINGS / "es" / "menus.toml").read_text(encoding="utf-8"))
    packed = translations_handler.get_language_pack

    def completed(locale_: str) -> tuple[Any, ...]:
        domains, message = packed(locale_)
        if locale_ == "es_ES" and "jupyterlab" in domains:
            domains["jupyterlab"] |= {k: v if type(v) is list else [v] for k, v in ours.items()}
        return domains, message

    translations_handler.get_language_pack = completed
