"""A visitor who asks the app server for all that a browser would, and draws nothing."""

import asyncio
import json
import re
from collections.abc import Sequence
from typing import Any
from urllib.parse import urljoin
from uuid import uuid4

from tornado.httpclient import AsyncHTTPClient
from tornado.websocket import websocket_connect

PATIENCE = 600


class LightClient:
    def __init__(self, address: str) -> None:
        self.address, self.session = address, uuid4().hex
        self.widgets: dict[str, dict[str, Any]] = {}

    async def arrive(self, app: str, files: Sequence[str] = ()) -> None:
        """Return once the app's chart has come, in Spanish. ``files`` are fetched on the way."""
        http = AsyncHTTPClient(force_instance=True, max_clients=6)
        options: dict[str, Any] = {"request_timeout": PATIENCE, "connect_timeout": PATIENCE}
        page = await http.fetch(f"{self.address}voila/render/{app}.ipynb", **options)
        (self.kernel,) = re.findall(r'"kernelId": "([\w-]+)"', page.body.decode())
        options |= {"headers": {"Accept-Encoding": "gzip"}, "decompress_response": False}
        await asyncio.gather(*(http.fetch(urljoin(self.address, f), **options) for f in files))
        http.close()

        channels = f"ws{self.address.removeprefix('http')}api/kernels/{self.kernel}/channels"
        self.socket = await websocket_connect(
            f"{channels}?session_id={self.session}",
            connect_timeout=PATIENCE,
            compression_options={},
        )
        control = {"comm_id": uuid4().hex, "target_name": "jupyter.widget.control", "data": {}}
        await self._ask("comm_open", control, version="1.0.0")
        await self._ask("comm_msg", control | {"data": {"method": "request_states"}})
        await self._set(self._find("follows_browser"), language="es", query="?language=es")
        if not any(self.chart_data().values()):
            raise RuntimeError(f"{app} sent no chart")

    def chart_data(self) -> dict[str, Any]:
        feed = self.widgets[self._find("feeds")]["feeds"][1]
        return dict(json.loads(self.widgets[feed]["value"])[1])

    async def slide(self, control: str) -> None:
        """Move a slider one step, and return once the chart's new data have come."""
        before, slider = self.chart_data(), self._find("_dom_classes", f"control-{control}")
        state = self.widgets[slider]
        await self._set(slider, value=state["value"] + state["step"])
        if self.chart_data() == before:
            raise RuntimeError(f"The chart did not follow {control}")

    def _find(self, trait: str, holding: str | None = None) -> str:
        return next(
            name
            for name, state in self.widgets.items()
            if trait in state and (holding is None or holding in state[trait])
        )

    async def _set(self, widget: str, **state: Any) -> None:
        data = {"method": "update", "state": state, "buffer_paths": []}
        await self._ask("comm_msg", {"comm_id": widget, "data": data})

    async def _ask(self, kind: str, content: dict[str, Any], **metadata: str) -> None:
        """Send a message, and follow the widgets until the kernel has dealt with it."""
        name = uuid4().hex
        header = {"msg_id": name, "msg_type": kind, "session": self.session, "version": "5.3"}
        message = {"header": header, "parent_header": {}, "metadata": metadata, "content": content}
        await self.socket.write_message(json.dumps(message | {"channel": "shell"}))
        while text := await self.socket.read_message():
            reply = json.loads(text)
            said, data = reply["content"], reply["content"].get("data", {})
            if data.get("method") == "update_states":
                self.widgets = {key: model["state"] for key, model in data["states"].items()}
            elif "state" in data:
                self.widgets.setdefault(said["comm_id"], {}).update(data["state"])
            if reply["parent_header"].get("msg_id") == name and (
                said.get("execution_state") == "idle"
            ):
                return
        raise ConnectionError("The server hung up")
