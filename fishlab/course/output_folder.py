"""A folder of results, in which only what fishlab wrote, and nobody has changed, is replaced."""

import json
import re
import unicodedata
from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass
from hashlib import sha256
from pathlib import Path
from typing import Any

from fishlab.course.saving import publish, refuse_if_held
from fishlab.io.writing import writing_to
from fishlab.language import input_error
from fishlab.version import __version__

RECORD_FORMAT = 1
# A record with no checksums was written last. A copy, or a stick's coarse clock, blurs that.
CLOCK_SLACK_SECONDS = 5
_RESERVED = re.compile(r"con|prn|aux|nul|(com|lpt)[\d¹²³]", re.IGNORECASE)


def folded(name: str) -> str:
    """Windows and macOS take names that fold alike for one file, so every system does here."""
    return unicodedata.normalize("NFC", name).casefold()


def free_name(text: str, taken: Collection[str], number: int) -> str:
    """A user's text as a name that Windows allows. It takes the number if it must."""
    name = re.sub(r"[^\w-]+", "_", text).strip("_")[:60]
    while not name or _RESERVED.fullmatch(name) or folded(name) in map(folded, taken):
        name += f"_{number}"
    return name


@dataclass(frozen=True)
class OutputFolder:
    """``record`` names the file that lists what was written. ``inputs`` are never touched."""

    path: Path
    record: str
    inputs: Sequence[Path] = ()

    def earlier(self) -> dict[str, Any]:
        """The record in the folder, or nothing if there is none that fishlab wrote."""
        with suppress(OSError, ValueError, KeyError, TypeError):
            record = json.loads((self.path / self.record).read_bytes())
            names = [*record["files"], *record.get("sha256", {})]
            known = record["format"] == RECORD_FORMAT and "fishlab" in record
            if known and all(isinstance(name, str) for name in names):
                return dict(record, sha256=dict(record.get("sha256", {})))
        return {}

    def check(self, names: Iterable[str]) -> None:
        """Refuse unless files of these names, and the record, can be written with no loss."""
        names, earlier = [*names, self.record], self.earlier()
        for path in self._present(names):
            if self._is_input(path):
                raise input_error(
                    "{file} is an input of this run, and the results would replace it. Name "
                    "another folder for the results.",
                    file=str(path),
                )
            if self.unchanged(path, earlier):
                continue
            if folded(self._name(path)) in map(folded, _listed(earlier)):
                raise input_error(
                    "{file} has changed since fishlab wrote it, and the results would replace it. "
                    "Move or rename it, or name another folder for the results.",
                    file=str(path),
                )
            raise input_error(
                "The results would replace {file}, which fishlab has no record of writing. Move "
                "or rename it, or name another folder for the results.",
                file=str(path),
            )
        for name in names:
            refuse_if_held(self.path / name)

    def save(self, files: Mapping[str, bytes], outdated: Iterable[str] = (), **about: Any) -> None:
        """Write the files and their record, and delete the ``outdated`` that are still ours."""
        self.check(files)
        earlier, gone = self.earlier(), {folded(name) for name in [*files, *outdated]}
        own = [path for path in self._present(_listed(earlier)) if self.unchanged(path, earlier)]
        stale = [
            path for path in own if folded(self._name(path)) in gone and not self._is_input(path)
        ]
        # What another lesson or language left here stays ours to replace.
        kept = {self._name(path): path.read_bytes() for path in own if path not in stale}
        record = {"format": RECORD_FORMAT, "fishlab": __version__, **about, "files": list(files)}
        record["sha256"] = {name: _checksum(data) for name, data in {**kept, **files}.items()}
        text = json.dumps(record, indent=2, ensure_ascii=False)
        files = {**files, self.record: text.encode(errors="backslashreplace")}
        publish(files, self.path, [name for name in map(self._name, stale) if name not in files])

    def _present(self, names: Iterable[str]) -> list[Path]:
        wanted = set(map(folded, names))
        with writing_to(self.path), suppress(FileNotFoundError):
            return sorted(self._below(self.path, wanted))
        return []

    def _below(self, folder: Path, wanted: set[str]) -> Iterator[Path]:
        for path in folder.iterdir():
            if (name := folded(self._name(path))) in wanted:
                yield path
            elif path.is_dir() and any(other.startswith(f"{name}/") for other in wanted):
                yield from self._below(path, wanted)

    def _name(self, path: Path) -> str:
        return path.relative_to(self.path).as_posix()

    def _is_input(self, path: Path) -> bool:
        return path.exists() and any(f.is_file() and path.samefile(f) for f in self.inputs)

    def unchanged(self, path: Path, earlier: Mapping[str, Any]) -> bool:
        """Whether the ``earlier`` record says that fishlab wrote this file as it now is."""
        if path.is_symlink() or not path.is_file() or not earlier:
            return False
        if folded(self._name(path)) == self.record:
            return path.samefile(self.path / self.record)
        if sums := {folded(name): checksum for name, checksum in earlier["sha256"].items()}:
            refuse_if_held(path, "rb")
            return bool(sums.get(folded(self._name(path))) == _checksum(path.read_bytes()))
        written = (self.path / self.record).stat().st_mtime + CLOCK_SLACK_SECONDS
        return self._name(path) in earlier["files"] and path.stat().st_mtime <= written


def _listed(record: Mapping[str, Any]) -> list[str]:
    return [*record.get("files", ()), *record.get("sha256", ())]


def _checksum(content: bytes) -> str:
    return sha256(content).hexdigest()
