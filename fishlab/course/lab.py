"""JupyterLab on a learner's own copy of the course."""

import os
import shutil
from pathlib import Path

from fishlab.course.kernel import own_kernel
from fishlab.course.places import lessons, places
from fishlab.io.bundled import bundled
from fishlab.io.writing import writing_to
from fishlab.language import get_language

FOLDERS = ("notebooks", "exercises", "data")


def copy_course(target: Path) -> list[Path]:
    """Add the files that ``target`` lacks, and return them. Nothing there is ever replaced."""
    added = []
    with writing_to(target):
        for folder in FOLDERS:
            for source in sorted(bundled(folder).rglob("*")):
                relative = source.relative_to(bundled(folder))
                copy = target / folder / relative
                hidden = any(part.startswith((".", "__")) for part in relative.parts)
                if source.is_file() and not hidden and not os.path.lexists(copy):
                    copy.parent.mkdir(parents=True, exist_ok=True)
                    shutil.copyfile(source, copy)
                    added.append(copy)
    return added


def open_lab(folder: Path, browser: bool, port: int, extra: list[str]) -> None:
    from jupyterlab.labapp import LabApp

    language = get_language()
    first = f"{places(language)['lesson']}/{min(lessons().values()).name}"
    arguments = [
        f"--ServerApp.root_dir={folder.resolve()}",
        f"--ServerApp.port={port}",
        f"--ServerApp.open_browser={browser}",
        f"--LabApp.open_browser={browser}",
        f"--LabApp.default_url=/lab/tree/{first}",
        # Containers have no other user. The server still asks for its token.
        "--ServerApp.allow_root=True",
        # These three would otherwise call the internet.
        "--LabApp.news_url=None",
        "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
        "--LabApp.extension_manager=readonly",
        f"--LabApp.app_settings_dir={Path(__file__).parent / 'lab_settings' / language}",
    ]
    with own_kernel():
        LabApp.launch_instance([*arguments, *extra])
