"""JupyterLab on a learner's own copy of the course."""

import tomllib
from pathlib import Path
from typing import Any

from fishlab.course.kernel import own_kernel
from fishlab.course.places import lessons, places
from fishlab.course.system import prepare_to_serve
from fishlab.course.working_copy import copy_course
from fishlab.language import get_language

__all__ = ["copy_course", "open_lab"]

SETTINGS = Path(__file__).parent / "lab_settings"


def open_lab(folder: Path, browser: bool, port: int, extra: list[str]) -> None:
    from fishlab.course.lab_server import launch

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
        f"--LabApp.app_settings_dir={SETTINGS / language}",
    ]
    prepare_to_serve()
    _complete_the_spanish()
    with own_kernel():
        launch([*arguments, *extra])


def _complete_the_spanish() -> None:
    """The language pack lacks even the Run menu, and has no version by which to add to it."""
    from jupyterlab_server import translations_handler

    ours = tomllib.loads((SETTINGS / "es" / "menus.toml").read_text(encoding="utf-8"))
    packed = translations_handler.get_language_pack

    def completed(locale_: str) -> tuple[Any, ...]:
        domains, message = packed(locale_)
        if locale_ == "es_ES" and "jupyterlab" in domains:
            domains["jupyterlab"] |= {k: v if type(v) is list else [v] for k, v in ours.items()}
        return domains, message

    translations_handler.get_language_pack = completed
