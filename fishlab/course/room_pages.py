"""What the app server answers: the landing page, an app or the waiting page, and their files."""

import asyncio
import gzip
import json
import mimetypes
import os
import re
from collections.abc import Mapping
from contextlib import suppress
from functools import cache
from hashlib import sha256
from pathlib import Path
from typing import Any
from uuid import uuid4

from jupyter_server.base.handlers import JupyterHandler
from tornado.web import HTTPError, RequestHandler, StaticFileHandler

from fishlab.apps.index import landing_page, waiting_page
from fishlab.apps.page import WATCH_SCRIPT, notices
from fishlab.course.kernel import speaking
from fishlab.course.room import RETRY_SECONDS, Room, Seat
from fishlab.language import LANGUAGE_VARIABLE, LANGUAGES

VISITOR_COOKIE = "fishlab-visitor"
WAITING = 503
KEEP_ALIVE_SECONDS = 10


def page_language(asked: str, accepted: str) -> str:
    """That of the address, or else of ``--language``, or else the browser's first choice."""
    tags = re.findall(r"([a-z]+)[\w-]*\s*(?:;\s*q=(\d(?:\.\d*)?))?", accepted.lower())
    ranked = sorted(((code, float(weight or 1)) for code, weight in tags), key=lambda tag: -tag[1])
    choices = [asked, os.environ.get(LANGUAGE_VARIABLE), *(code for code, q in ranked if q)]
    return next((code for code in choices if code and code in LANGUAGES), "en")


class _Page(JupyterHandler):
    def language(self) -> str:
        accepted = self.request.headers.get("Accept-Language", "")
        return page_language(self.get_argument("language", ""), accepted)


class LandingPage(_Page):
    def initialize(self, addresses: Mapping[str, str]) -> None:
        self.addresses = addresses

    def get(self) -> None:
        self.set_header("Cache-Control", "no-cache")
        with speaking(self.language()):
            self.finish(landing_page(self.addresses))


class AppPage(_Page):
    def initialize(self, room: Room) -> None:
        self.room, self.left = room, False

    def on_connection_close(self) -> None:
        self.left = True

    async def get(self, app: str) -> None:
        self.set_header("Cache-Control", "no-store")
        # Asking for the token sets its cookie. Without that, the request that stops the kernel
        # when a visitor leaves is refused, and every page ever opened keeps its memory.
        _ = self.xsrf_token
        known = self.get_cookie(VISITOR_COOKIE)
        visitor = known or uuid4().hex
        if not known:
            self.set_cookie(VISITOR_COOKIE, visitor, httponly=True, samesite="Lax")
        language = self.language()
        if seat := await self._seat(app, visitor):
            await self._send(seat, language)
            return
        if known:  # A client that keeps no cookie would join the line anew with every request.
            self.room.wait(visitor)
        self.set_status(WAITING)
        self.set_header("Retry-After", RETRY_SECONDS)
        with speaking(language):
            self.finish(waiting_page(self.room.ahead_of(visitor), RETRY_SECONDS))

    async def _seat(self, app: str, visitor: str) -> Seat | None:
        # On a reload, this request comes while the last page's kernel is still stopping.
        for _ in range(10):
            leaving = self.room.has_seat(visitor)
            if (seat := self.room.enter(app, visitor)) or not leaving:
                break
            await asyncio.sleep(0.2)
        return seat

    async def _send(self, seat: Seat, language: str) -> None:
        piece: str | None = ""
        while piece is not None:
            self.write(piece)
            if piece and seat.page.empty():
                self.flush()
            piece = "\n"  # Sent during a slow start, so that a proxy does not hang up.
            with suppress(TimeoutError):
                async with asyncio.timeout(KEEP_ALIVE_SECONDS):
                    piece = await seat.page.get()
        # Apart from the widgets, so that it speaks even if they never come.
        told = json.dumps([notices(), f"{self.base_url}api/kernels/{seat.kernel}", language])
        self.write(
            f"<script>{WATCH_SCRIPT}window.fishlabWatch ??= watchConnection(...{told})</script>"
        )
        if self.left:
            self.room.dismiss(seat)


@cache
def _compressed(content: bytes) -> bytes:
    return gzip.compress(content, 6, mtime=0)


@cache
def _content(path: str) -> bytes:
    return Path(path).read_bytes()


def _send_for_good(handler: RequestHandler, name: str, content: bytes) -> None:
    """Send a file whose address changes with its content. It is compressed once for everybody."""
    handler.set_header("Content-Type", mimetypes.guess_type(name)[0] or "application/octet-stream")
    handler.set_header("Cache-Control", "public, max-age=31536000, immutable")
    packed = name.endswith((".jpg", ".png", ".woff", ".woff2"))
    if not packed and "gzip" in handler.request.headers.get("Accept-Encoding", ""):
        handler.set_header("Content-Encoding", "gzip")
        content = _compressed(content)
    handler.finish(content)


def stamped(name: str, content: bytes) -> str:
    return f"{sha256(content).hexdigest()[:12]}-{name}"


class OwnFile(RequestHandler):
    def initialize(self, files: Mapping[str, bytes]) -> None:
        self.files = files

    def get(self, name: str) -> None:
        if name not in self.files:
            raise HTTPError(404)
        _send_for_good(self, name, self.files[name])


def cached(finder: type[StaticFileHandler]) -> type[StaticFileHandler]:
    """One of Voila's file handlers, which still decides what may be read."""

    async def get(self: Any, path: str, include_body: bool = True) -> None:
        self.path = self.parse_url_path(path)
        found = self.get_absolute_path(self.root, self.path)
        self.absolute_path = self.validate_absolute_path(self.root, found)
        if self.absolute_path:
            _send_for_good(self, self.absolute_path, _content(self.absolute_path))

    return type(f"Cached{finder.__name__}", (finder,), {"get": get})
