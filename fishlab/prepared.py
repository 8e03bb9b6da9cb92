"""The kernels of a room all start alike, so the first leaves its slow results for the others."""

import gc
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import ExitStack, suppress
from hashlib import sha256
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any, TypeVar, cast
from uuid import uuid4

T = TypeVar("T")
# The app server's own temporary folder, which goes when the server stops.
FOLDER_VARIABLE = "FISHLAB_PREPARED"
# Nearly all that a kernel makes as it starts is kept, so looking for garbage then is wasted.
STARTING_THRESHOLD, USUAL_THRESHOLD = 10**6, 2000

_waiting: dict[str, list[Callable[[], None]]] = {}


class Scratch(ExitStack):
    """A folder that only this user can write, since the kernels unpickle what they find there."""

    _made: tuple[Path, int] | None = None

    def path(self) -> Path:
        """The system clears old temporary folders, and another user could then take the name."""
        with suppress(OSError):
            if self._made and self._made[0].lstat().st_uid == self._made[1]:
                return self._made[0]
        folder = TemporaryDirectory(prefix="fishlab-", ignore_cleanup_errors=True)
        path = Path(self.enter_context(folder))
        self._made = path, path.lstat().st_uid
        return path


def once(make: Callable[[], T], *key: object) -> T:
    """What ``make`` gave in another kernel that was starting with this key, or else gives now."""
    if not (folder := os.environ.get(FOLDER_VARIABLE)):
        return make()
    path = Path(folder, sha256(repr(key).encode()).hexdigest())
    with suppress(Exception):  # It is missing, or damaged: pickle then raises almost anything.
        return cast(T, pickle.loads(path.read_bytes()))
    result = make()
    # A full disk only costs time. The rename keeps other kernels from reading half a file.
    with suppress(OSError):
        draft = path.with_name(uuid4().hex)
        draft.write_bytes(pickle.dumps(result))
        draft.replace(path)
    return result


def postpone(package: str) -> None:
    """In a room's kernel, run a package only once it is used, which may be never.

    Python's own ``LazyLoader`` would run it at the second ``import``.
    """
    if FOLDER_VARIABLE not in os.environ or package in sys.modules:
        return
    spec: Any = find_spec(package)
    module = sys.modules[package] = module_from_spec(spec)
    names, _waiting[package] = vars(module), []

    def run(name: str) -> Any:
        del names["__getattr__"]
        names["__path__"] = spec.submodule_search_locations
        spec.loader.exec_module(module)
        for step in _waiting.pop(package):
            step()
        return getattr(module, name)

    del names["__path__"]  # So that importing a part of it runs it too.
    names["__getattr__"] = run


def when_loaded(package: str, step: Callable[[], None]) -> None:
    """Take the step now or, if the package was postponed, as soon as it has run."""
    if package in _waiting:
        _waiting[package].append(step)
    else:
        step()


def finish_starting() -> None:
    """From here on the kernel works for a visitor, and shares nothing."""
    if os.environ.pop(FOLDER_VARIABLE, None):
        gc.freeze()
        gc.set_threshold(USUAL_THRESHOLD)
