"""Who has a kernel, which kernels wait for a visitor, and which visitors wait for a kernel."""

import asyncio
import logging
import os
import time
from collections import Counter
from collections.abc import AsyncIterator, Awaitable, Callable, Coroutine, Sequence
from dataclasses import dataclass, field
from typing import Any
from uuid import uuid4

# A phone that closes a tab says nothing, but one that sleeps a while may come back.
ABANDONED_SECONDS = 120
# The waiting page asks again this often, and a place in the line outlasts two silences.
RETRY_SECONDS = 4
LINE_SECONDS = 3 * RETRY_SECONDS
# The newcomer's first chart goes before the next spare kernel.
REFILL_SECONDS = 2
# A kernel that is starting spends part of its time waiting for the server.
STARTS_A_CORE = 2


@dataclass(eq=False)
class Seat:
    """A kernel, and its page in the pieces rendered so far. None follows the last piece."""

    app: str
    kernel: str = field(default_factory=lambda: str(uuid4()))
    page: asyncio.Queue[str | None] = field(default_factory=asyncio.Queue)
    ready: asyncio.Event = field(default_factory=asyncio.Event)
    visitor: str | None = None
    connections: int = 0
    has_connected: bool = False
    last_seen: float = 0

    def held_for(self) -> float:
        """Seconds since its visitor got the page, connected or disconnected."""
        return time.monotonic() - self.last_seen if self.visitor and self.ready.is_set() else 0


class Room:
    """Keeps a kernel ready for each entry of ``spares``, and never holds more than ``places``.

    Voila's own pool has no limit, and replaces a kernel as soon as it is taken: a class that
    arrived together would wait behind the start of as many kernels again.
    """

    def __init__(
        self,
        spares: Sequence[str],
        places: int | None,
        render: Callable[[str, str], AsyncIterator[str]],
        stop: Callable[[str], Awaitable[None]],
    ) -> None:
        self.wanted, self.places = Counter(spares), places or float("inf")
        self.seats: dict[str, Seat] = {}
        self.prepared = asyncio.Event()
        self._render, self._stop = render, stop
        self._line: dict[str, float] = {}
        self._started: set[str] = set()
        self._tasks: set[asyncio.Task[None]] = set()

    def enter(self, app: str, visitor: str) -> Seat | None:
        """The visitor's seat, or None if it is not yet their turn."""
        taken = [seat for seat in self.seats.values() if seat.visitor]
        ahead, free = self.ahead_of(visitor), self.places - len(taken)
        gone = [seat for seat in taken if self._abandoned(seat, visitor)]
        own = next((seat for seat in gone if seat.visitor == visitor), None)
        if ahead >= free + len(gone) and not own:
            return None
        self._line.pop(visitor, None)
        spares = sorted(self._spares(), key=lambda seat: not seat.ready.is_set())
        seat = next((spare for spare in spares if spare.app == app), None)
        if ahead >= free or (not seat and len(self.seats) >= self.places):
            seat = self._start(app, instead_of=own or (gone if ahead >= free else spares)[0])
        seat = seat or self._start(app)
        seat.visitor, seat.last_seen = visitor, time.monotonic()
        asyncio.get_running_loop().call_later(REFILL_SECONDS, self.fill)
        return seat

    def wait(self, visitor: str) -> None:
        """Take a place in the line, or keep it."""
        self._line[visitor] = time.monotonic()

    def ahead_of(self, visitor: str) -> int:
        now = time.monotonic()
        self._line = {who: seen for who, seen in self._line.items() if now - seen < LINE_SECONDS}
        return [*self._line, visitor].index(visitor)

    def has_seat(self, visitor: str) -> bool:
        return any(seat.visitor == visitor for seat in self.seats.values())

    def count_connection(self, kernel: str, change: int) -> None:
        if seat := self.seats.get(kernel):
            seat.connections += change
            seat.has_connected, seat.last_seen = True, time.monotonic()

    def stopped(self, kernel: str) -> None:
        if seat := self.seats.pop(kernel, None):
            if seat.visitor and self.ahead_of(""):
                # A reload, or a move to another app, must not send its visitor to the back.
                self._line.pop(seat.visitor, None)
                self._line = {seat.visitor: time.monotonic()} | self._line
            self.fill()

    def dismiss(self, seat: Seat) -> None:
        """Stop a kernel that has died, or whose visitor left before its page arrived."""
        self._spawn(self._retire(seat))

    def fill(self) -> None:
        """Start the missing spare kernels, a few at a time.

        An app's first goes alone, since the others use the results and bytecode that it leaves.
        """
        while len(self.seats) < self.places:
            have = Counter(seat.app for seat in self._spares())
            starting = [seat.app for seat in self.seats.values() if not seat.ready.is_set()]
            missing = [a for a in self.wanted - have if a in self._started or a not in starting]
            if not missing or len(starting) >= STARTS_A_CORE * (os.cpu_count() or 1):
                break
            self._start(min(missing, key=have.__getitem__))
        if all(seat.ready.is_set() for seat in self.seats.values()):
            self.prepared.set()

    def close(self) -> None:
        self.wanted.clear()
        for task in self._tasks:
            task.cancel()

    def _spares(self) -> list[Seat]:
        return [seat for seat in self.seats.values() if not seat.visitor]

    def _abandoned(self, seat: Seat, asking: str) -> bool:
        reloaded = seat.visitor == asking and seat.has_connected
        return seat.connections <= 0 and (reloaded or seat.held_for() > ABANDONED_SECONDS)

    def _start(self, app: str, instead_of: Seat | None = None) -> Seat:
        seat = Seat(app)
        self.seats[seat.kernel] = seat
        if instead_of:
            del self.seats[instead_of.kernel]
        self._spawn(self._prepare(seat, instead_of))
        return seat

    async def _prepare(self, seat: Seat, instead_of: Seat | None) -> None:
        try:
            if instead_of:
                await self._retire(instead_of)
            async for piece in self._render(seat.app, seat.kernel):
                seat.page.put_nowait(piece)
        except Exception:
            # No other is started in its place, or a broken installation would never rest.
            logging.getLogger("fishlab").exception("The app %s did not start", seat.app)
            self.seats.pop(seat.kernel, None)
            await self._stop(seat.kernel)
            return
        finally:
            seat.page.put_nowait(None)
            seat.last_seen = time.monotonic()
            seat.ready.set()
        self._started.add(seat.app)
        self.fill()

    async def _retire(self, seat: Seat) -> None:
        await seat.ready.wait()
        await self._stop(seat.kernel)

    def _spawn(self, work: Coroutine[Any, Any, None]) -> None:
        task = asyncio.create_task(work)
        self._tasks.add(task)  # The event loop alone would not keep it alive.
        task.add_done_callback(self._tasks.discard)
