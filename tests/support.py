"""Helpers shared by the tests."""

import ast
import asyncio
import os
import re
import shlex
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from pathlib import Path

import numpy as np
import pandas as pd

ROOT = Path(__file__).parent.parent
# CI points this at an installed wheel.
COMMAND = shlex.split(os.environ.get("FISHLAB_COMMAND", "")) or [sys.executable, "-m", "fishlab"]
# A shell gives its background jobs no Ctrl-C.
HEARS_CTRL_C = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler)"


def reference(name):
    return pd.read_csv(ROOT / "tests" / "reference" / f"{name}.csv")


def case(name):
    return ROOT / "tests" / "cases" / name


def numerical_gradient(function, x, step=1e-6):
    """Central differences along the last axis of x."""
    shifts = step * np.eye(x.shape[-1])
    return np.stack([(function(x + h) - function(x - h)) / (2 * step) for h in shifts], axis=-1)


def fishlab(*arguments, cwd, env=None):
    return subprocess.run(
        [*COMMAND, *map(str, arguments)],
        cwd=cwd,
        env=os.environ | (env or {}),
        capture_output=True,
        encoding="utf-8",
        errors="replace",
        check=False,
    )


def starting_with(folder, code):
    """The variables with which each Python first runs this code."""
    (folder / "sitecustomize.py").write_text(code)
    return {"PYTHONPATH": os.pathsep.join([str(folder), os.environ.get("PYTHONPATH", "")])}


def run(work):
    with ThreadPoolExecutor() as thread:  # Playwright may hold this thread's event loop.
        return thread.submit(asyncio.run, asyncio.wait_for(work, 240)).result()


@contextmanager
def server(*arguments, cwd, env=None):
    """Run a fishlab server on loopback, and give the address that it prints."""
    with server_process(*arguments, cwd=cwd, env=env) as (_, address):
        yield address


@contextmanager
def server_process(*arguments, cwd, env=None):
    log = Path(cwd) / "server.log"
    command = [*COMMAND, *map(str, arguments), "--no-browser"]
    with log.open("w") as file:
        process = subprocess.Popen(
            command, cwd=cwd, stdout=file, stderr=file, env=os.environ | (env or {})
        )
    try:
        deadline = time.monotonic() + 120
        pattern = r"http://(?:127\.0\.0\.1|localhost):\d+\S*(?=\s)"
        while not (address := re.search(pattern, log.read_text(errors="replace"))):
            assert process.poll() is None, log.read_text(errors="replace")
            assert time.monotonic() < deadline, "the server did not start"
            time.sleep(0.2)
        yield process, address[0]
    finally:
        process.send_signal(signal.SIGTERM)
        try:
            process.wait(60)
        finally:
            process.kill()


def translated_texts():
    """Every English text that the package translates."""
    texts = {}
    for path in sorted((ROOT / "fishlab").rglob("*.py")):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            is_tr = isinstance(node, ast.Call) and getattr(node.func, "id", "") in (
                "tr",
                "input_error",
            )
            if is_tr and isinstance(node.args[0], ast.Constant):
                texts.setdefault(node.args[0].value, path)
    return texts
