"""The kernels of a room all start alike, so the first leaves its slow results for the others."""

import gc
import os
import pickle
import sys
from collections.abc import Callable
from contextlib import suppress
from hashlib import sha256
from importlib.util import find_spec, module_from_spec
from pathlib import Path
from typing import Any, TypeVar, cast
from uuid import uuid4

T = TypeVar("T")
# The app server's own temporary folder, which goes when the server stops.
FOLDER_VARIABLE = "FISHLAB_PREPARED"
# Nearly all that a kernel makes as it starts is kept, so looking for garbage then is wasted.
STARTING_THRESHOLD, USUAL_THRESHOLD = 10**6, 2000

_waiting: dict[str, list[Callable[[], None]]] = {}


def once(make: Callable[[], T], *key: object) -> T:
    """What ``make`` gave in another kernel that was starting with this key, or else gives now."""
    if not (folder := os.environ.get(FOLDER_VARIABLE)):
        return make()
    path = Path(folder, sha256(repr(key).encode()).hexdigest())
    with suppress(OSError):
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
