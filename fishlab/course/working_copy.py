"""A learner's own copy of the course, kept up to date without losing any of their work."""

import json
import os
from collections.abc import Callable, Iterator
from contextlib import suppress
from hashlib import sha256
from itertools import count
from pathlib import Path
from typing import Any

from fishlab.course.saving import publish
from fishlab.io.bundled import bundled
from fishlab.language import tr

FOLDERS = ("notebooks", "exercises", "data", "teaching")
RECORD, RECORD_FORMAT = ".fishlab-course.json", 1
# What the files were in the versions of fishlab that left no record in a copy.
UNRECORDED = Path(__file__).with_name("unrecorded.json")


def copy_course(target: Path, say: Callable[[str], None] = lambda line: None) -> list[Path]:
    """Add the files that ``target`` lacks, and return them. Refresh those that were never changed.

    A changed file stays, and gets a newer version beside it, once.
    """
    given, unrecorded = _record(target), json.loads(UNRECORDED.read_bytes())
    files, added, refreshed, notes = dict[str, bytes](), [], 0, []
    for name, content in _course():
        copy, new = target / name, fingerprint(name, content)
        earlier = {given[name]} if name in given else set(unrecorded.get(name, ()))
        given[name] = new
        if not os.path.lexists(copy):
            files[name] = content
            added.append(copy)
        elif earlier == {new} or (own := fingerprint(name, mine := _content(copy))) == new:
            continue
        elif own in earlier and not copy.is_symlink():
            files[name] = content
            refreshed += 1
            if _additions(name, mine) - _additions(name, content):
                files[kept := _beside(target, name, tr("earlier"))] = mine
                notes.append(tr("Your results from {file} are in {kept}.", file=name, kept=kept))
        else:
            files[newer := _beside(target, name, tr("newer"))] = content
            changed = tr(
                "You changed {file}, so it stays. The new version is {newer}.",
                file=name,
                newer=newer,
            )
            notes.append(changed)
    if files or given != _record(target):
        record = json.dumps({"format": RECORD_FORMAT, "files": given}, indent=1)
        publish(files | {RECORD: record.encode()}, target)
    if refreshed:
        say(tr("Files that you had not changed, now up to date: {count}.", count=refreshed))
    for note in notes:
        say(note)
    return added


def fingerprint(name: str, content: bytes) -> str:
    """Running or saving a notebook does not change it, nor do the line endings of Windows."""
    if cells := _cells(name, content):
        texts = [(cell.get("cell_type"), "".join(cell.get("source", ""))) for cell in cells]
        # JupyterLab adds an empty cell when the last is run.
        content = json.dumps([text for text in texts if text[1]]).encode()
    return sha256(content.replace(b"\r\n", b"\n")).hexdigest()[:16]


def _additions(name: str, content: bytes) -> set[str]:
    """What a learner can add to a notebook and leave its fingerprint: results, pictures, tags."""
    parts = (
        part
        for cell in _cells(name, content)
        for part in (cell.get("outputs"), cell.get("attachments"), cell.get("metadata"))
    )
    return {json.dumps(part, sort_keys=True) for part in parts if part}


def _course() -> Iterator[tuple[str, bytes]]:
    for folder in FOLDERS:
        for source in sorted(bundled(folder).rglob("*")):
            parts = source.relative_to(bundled(folder)).parts
            if source.is_file() and not any(part.startswith((".", "__")) for part in parts):
                yield "/".join([folder, *parts]), source.read_bytes()


def _record(target: Path) -> dict[str, str]:
    """The fingerprint of the version of each file that this copy was last given."""
    with suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        files = json.loads((target / RECORD).read_bytes())["files"]
        return {name: str(mark) for name, mark in files.items()}
    return {}


def _content(path: Path) -> bytes:
    with suppress(OSError):  # What cannot be read counts as changed, and is left alone.
        return path.read_bytes()
    return b""


def _cells(name: str, content: bytes) -> list[dict[str, Any]]:
    with suppress(ValueError, KeyError, TypeError):
        if name.endswith(".ipynb"):
            return [dict(cell) for cell in json.loads(content)["cells"]]
    return []


def _beside(target: Path, name: str, word: str) -> str:
    stem, dot, suffix = name.rpartition(".")
    names = (f"{stem} ({word}{f' {n}' if n > 1 else ''}){dot}{suffix}" for n in count(1))
    return next(free for free in names if not os.path.lexists(target / free))
