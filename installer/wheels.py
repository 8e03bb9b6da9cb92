"""Gathering the packages of every system and Python, on any one of them."""

import re
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

from installer import BUILD_TOOLS, PYTHONS, WHEELS
from installer.environment import PINNED, python_in
from installer.steps import Command, Steps
from installer.texts import say, text


@dataclass(frozen=True)
class System:
    """As uv names it, and as the names of its wheels do."""

    triple: str
    tags: tuple[str, ...]


SYSTEMS = {
    "windows": System("x86_64-pc-windows-msvc", ("win_amd64",)),
    "macos-arm": System("aarch64-apple-darwin", ("macosx_13_0_arm64",)),
    "macos-intel": System("x86_64-apple-darwin", ("macosx_13_0_x86_64",)),
    "linux": System(
        "x86_64-manylinux_2_28",
        ("manylinux2014_x86_64", *(f"manylinux_2_{glibc}_x86_64" for glibc in range(28, 4, -1))),
    ),
}


def chosen_sets(words: list[str]) -> list[tuple[str, str]]:
    """Each system and Python that the words name; all of a kind, if they name none of it."""
    words = re.sub(r"--language[ =]\w+", "", " ".join(words)).lower().split()
    known = {name: [name] for name in SYSTEMS} | {"macos": ["macos-arm", "macos-intel"]}
    for word in words:
        if word not in known and word not in PYTHONS:
            sys.exit(text("no such set", word, ", ".join([*sorted(known), *PYTHONS])))
    systems = [name for word in words for name in known.get(word, [])] or list(SYSTEMS)
    pythons = [word for word in words if word in PYTHONS] or list(PYTHONS)
    return [(system, python) for system in systems for python in pythons]


def gather(words: list[str]) -> None:
    """It installs nothing but uv, in a folder of its own, and never from ``wheels``."""
    sets, steps = chosen_sets(words), Steps(WHEELS / "gather.log")
    with tempfile.TemporaryDirectory(prefix="fishlab-", ignore_cleanup_errors=True) as name:
        scratch = Path(name)
        getting_uv: list[Command] = [
            [sys.executable, "-m", "venv", scratch],
            [python_in(scratch), "-m", "pip", "install", *PINNED, "uv"],
        ]
        if not steps.run(getting_uv, "getting uv"):
            steps.fail("not installed")
        failed = [each for each in sets if not steps.run(commands(*each, scratch), "set", *each)]
    if failed:
        steps.fail("incomplete", "; ".join(map(" ".join, failed)))
    say("gathered", WHEELS, sum(wheel.stat().st_size for wheel in WHEELS.glob("*.whl")) // 10**6)


def commands(system: str, version: str, scratch: Path) -> list[Command]:
    """List what one system and Python need, download it, and resolve it again with no index.

    uv makes the list, because pip would judge "only on Windows" by the computer that it runs on.
    """
    python, tools = python_in(scratch), scratch / "tools.txt"
    tools.write_text("\n".join(["uv", *BUILD_TOOLS]))
    listed = str(scratch / f"{system}-{version}.txt")
    target = ["--python-version", version, "--only-binary", ":all:"]
    resolve: Command = [
        *(python, "-m", "uv", "pip", "compile", "pyproject.toml", str(tools), "--quiet", *PINNED),
        "--extra=manual",
        *("--python", python, "--python-platform", SYSTEMS[system].triple, *target),
    ]
    download: Command = [
        *(python, "-m", "pip", "download", "--no-deps", *target),
        *("--dest", str(WHEELS), "--requirement", listed),
        *(f"--platform={tag}" for tag in SYSTEMS[system].tags),
    ]
    return [
        [*resolve, "--output-file", listed],
        download,
        [*resolve, "--no-index", "--no-cache", "--find-links", WHEELS],
    ]
