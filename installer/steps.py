"""Running the installers quietly: a line for each step, and their own words in a log."""

import os
import subprocess
import sys
import time
from collections.abc import Sequence
from itertools import chain, count
from pathlib import Path
from typing import NoReturn

from installer import ROOT
from installer.texts import say, text

Command = Sequence[str | Path]
SECONDS_A_DOT = 2
LINES_SHOWN = 6
HEADING = b"fishlab log\n"


def is_log(path: Path) -> bool:
    return path.is_file() and not path.is_symlink() and path.read_bytes().startswith(HEADING)


class Steps:
    def __init__(self, log: Path) -> None:
        others = (log.with_stem(f"{log.stem}-{number}") for number in count(2))
        try:
            self.log = next(p for p in chain([log], others) if is_log(p) or not os.path.lexists(p))
            log.parent.mkdir(parents=True, exist_ok=True)
            self.log.write_bytes(HEADING)
        except OSError as error:
            sys.exit(text("cannot write", log.parent, error.strerror))

    def run(self, commands: Sequence[Command], name: str, *values: object) -> bool:
        """Whether all the commands worked. The first that fails ends the step."""
        start = time.monotonic()
        print("  ", end="")
        say(name, *values, end=" ")
        worked = all(map(self._works, commands))
        print(f" {time.monotonic() - start:.0f} s" if worked else f" {text('failed')}", flush=True)
        return worked

    def fail(self, name: str, *values: object) -> NoReturn:
        last = self.log.read_text("utf-8", "replace").strip().splitlines()[-LINES_SHOWN:]
        sys.exit("\n".join(["", *last, "", text(name, *values), text("details", self.log)]))

    def _works(self, command: Command) -> bool:
        variables = os.environ | {"PYTHONIOENCODING": "utf-8", "PIP_DISABLE_PIP_VERSION_CHECK": "1"}
        with self.log.open("ab") as log:
            child = subprocess.Popen(
                command, cwd=ROOT, env=variables, stdin=subprocess.DEVNULL, stdout=log, stderr=log
            )
        while True:
            try:
                return child.wait(SECONDS_A_DOT) == 0
            except subprocess.TimeoutExpired:
                print(".", end="", flush=True)
