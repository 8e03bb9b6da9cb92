"""Making Jupyter use the Python in which fishlab is installed, and its language."""

import json
import os
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fishlab.language import LANGUAGE_VARIABLE, get_language, in_language

KERNEL = "python3"
# If it can, jsonschema imports this checker of international addresses, whose grammar takes over
# a second to compile. Neither notebooks nor charts need it.
SLOW_AND_UNUSED = "rfc3987_syntax"
# An upload reaches its kernel as one message, and Tornado's own limit is 10 MiB.
MAX_MESSAGE_BYTES = 50_000_000


def quiet_launch(*statements: str) -> list[str]:
    """Python's arguments for a server's kernel, which first runs ``statements``.

    A kernel is interrupted before it is stopped: one that is starting would print a traceback.
    """
    ignore = "import runpy, signal; signal.signal(signal.SIGINT, signal.SIG_IGN)"
    launch = "runpy.run_module('ipykernel_launcher', run_name='__main__')"
    return ["-c", "; ".join([ignore, *statements, launch])]


@contextmanager
def own_kernel() -> Iterator[None]:
    """Put this interpreter's kernel ahead of any other of its name, such as Anaconda's."""
    with tempfile.TemporaryDirectory(prefix="fishlab-", ignore_cleanup_errors=True) as root:
        folder = Path(root, "kernels", KERNEL)
        folder.mkdir(parents=True)
        launch = [sys.executable, "-m", "ipykernel_launcher", "-f", "{connection_file}"]
        skip = f"__import__('sys').modules.setdefault('{SLOW_AND_UNUSED}', None)"
        spec = {
            "argv": [*launch, f"--IPKernelApp.exec_lines={skip}"],
            "display_name": "Python 3 (fishlab)",
            "language": "python",
            # The matrices are small, so extra threads only fight a room's other kernels.
            "env": {"OPENBLAS_NUM_THREADS": os.environ.get("OPENBLAS_NUM_THREADS", "1")},
        }
        (folder / "kernel.json").write_text(json.dumps(spec), encoding="utf-8")
        paths = filter(None, [root, os.environ.get("JUPYTER_PATH")])
        with _variable("JUPYTER_PATH", os.pathsep.join(paths)):
            yield


@contextmanager
def speaking(language: str) -> Iterator[None]:
    """Use a language here, and in the kernels that start meanwhile."""
    with in_language(language), _variable(LANGUAGE_VARIABLE, get_language()):
        yield


@contextmanager
def _variable(name: str, value: str) -> Iterator[None]:
    before, os.environ[name] = os.environ.get(name), value
    try:
        yield
    finally:
        if before is None:
            del os.environ[name]
        else:
            os.environ[name] = before
