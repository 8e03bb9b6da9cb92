"""Writing a set of files: all of them, or none."""

import os
import shutil
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from uuid import uuid4

from fishlab.io.writing import writing_to
from fishlab.language import input_error


def publish(files: Mapping[str, bytes], folder: Path, stale: Iterable[str] = ()) -> None:
    """Write ``files`` and delete ``stale``.

    A full disk, a file that another program holds, or a Ctrl-C leaves the folder as it was.
    """
    # Not from `tempfile`: on Windows a file keeps the private permissions of such a folder.
    aside = folder / f".writing-{uuid4().hex[:8]}"
    drafts = {name: aside / str(place) for place, name in enumerate(files)}
    backups: dict[Path, Path] = {}
    try:
        with writing_to(folder):
            aside.mkdir(parents=True)
            for name, draft in drafts.items():
                draft.write_bytes(files[name])
                (folder / name).parent.mkdir(parents=True, exist_ok=True)
        # The stale go first, since one may differ from a new file only in letter case.
        for name in [*stale, *files]:
            target, backup = folder / name, aside / f"{len(backups)}-{Path(name).name}"
            with _changing(target):
                with suppress(FileNotFoundError):
                    shutil.copy2(target, backup, follow_symlinks=False)
                backups[target] = backup
                try:
                    drafts[name].replace(target) if name in files else target.unlink()
                except OSError:
                    del backups[target]
                    raise
    except BaseException:
        _restore(backups, aside)
        shutil.rmtree(aside, ignore_errors=True)
        raise
    shutil.rmtree(aside, ignore_errors=True)


def refuse_if_held(path: Path, mode: str = "r+b") -> None:
    """Before long work that would end by replacing this file."""
    with _changing(path), suppress(FileNotFoundError, NotADirectoryError):
        path.open(mode).close()


def _restore(backups: dict[Path, Path], aside: Path) -> None:
    lost = []
    for target, backup in reversed(backups.items()):
        try:
            backup.replace(target) if os.path.lexists(backup) else target.unlink(missing_ok=True)
        except OSError:
            lost.append(target.name)
    if lost:
        raise input_error(
            "Saving failed, and these could not be put back as they were: {files}. The earlier "
            "files are in {folder}.",
            files=", ".join(lost),
            folder=str(aside),
        )


@contextmanager
def _changing(path: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise input_error(
            "Cannot change {file}: {reason}. If it is open in Excel or another program, close it "
            "and try again. No file was changed.",
            file=str(path),
            reason=error.strerror or str(error),
        ) from None
