"""The private environment, with the tested version of each package."""

import hashlib
import os
import shutil
import sys
import sysconfig
import tempfile
from pathlib import Path

from installer import BUILD_TOOLS, ENV, PYTHONS, ROOT, TESTED, WHEELS
from installer.steps import Command, Steps, is_log
from installer.texts import say, text

UNSUITED = {"win32": "32-bit", "win-arm64": "arm"}
VERSION = "{}.{}".format(*sys.version_info)
# Relative to ROOT, since uv takes a space in this option for the start of another file.
PINNED = ("--constraint", TESTED.relative_to(ROOT).as_posix())


def python_in(folder: Path) -> str:
    return str(folder / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install(extra: str = "") -> str:
    """Install what is not yet installed from this folder, and return the environment's Python."""
    python, stamp = python_in(ENV), ENV / f"fishlab-installed{extra and '-'}{extra}"
    recipe = os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes() + TESTED.read_bytes()
    wanted = hashlib.sha256(recipe).hexdigest()
    escape_paths(ENV)
    if _usable(ENV) and stamp.exists() and stamp.read_text() == wanted:
        return python
    if cause := UNSUITED.get(sysconfig.get_platform()):
        sys.exit(text(cause))
    ours = _ours(ENV)
    if not ours and not _usable(ENV):
        sys.exit(text("not ours", ENV))
    say("installing", ENV)
    steps = Steps(ENV / ("install.log" if ours else "fishlab-install.log"))
    # A first try that failed may have been made with the wrong Python.
    if ours and not (_usable(ENV) and any(ENV.glob("fishlab-installed*"))):
        _make(steps)
    project = f".[{extra}]" if extra else "."
    offline = any(WHEELS.glob("[!.]*.whl"))
    if not (offline and _install(steps, project, ["--no-index", "--find-links", str(WHEELS)])):
        if offline and not extra:  # The test tools are never there.
            say("wrong wheels", WHEELS, VERSION)
        if not _install(steps, project, []):
            steps.fail("not installed")
    escape_paths(ENV)
    for done in {stamp, ENV / "fishlab-installed"}:
        done.write_text(wanted)
    return python


def check_loading() -> None:
    """The one fault that `fishlab doctor` cannot report, since it would not start."""
    python, steps = install(), Steps(ENV / "doctor.log")
    if not steps.run([[python, "-c", "import fishlab.cli"]], "loading"):
        steps.fail("not loaded", ENV)


def _ours(folder: Path) -> bool:
    """Whether an environment can be made here and replace nothing of the user's."""
    names = {path.name for path in folder.glob("[!.]*")}
    begun = "install.log" in names and (len(names) == 1 or "pyvenv.cfg" in names)
    return not names or begun or "fishlab-installed" in names or is_log(folder / "install.log")


def _usable(folder: Path) -> bool:
    """Not so if it is unfinished, came from another computer, or has lost its Python."""
    try:
        lines = (folder / "pyvenv.cfg").read_text("utf-8").splitlines()
    except OSError:
        return False
    home = next((line.partition("=")[2].strip() for line in lines if line.startswith("home")), "")
    python = Path(python_in(folder))
    return Path(home).is_dir() and python.exists() and any(python.parent.glob("pip*"))


def _make(steps: Steps) -> None:
    if stamps := list(ENV.glob("fishlab-installed*")):  # Only what fishlab made is cleared.
        for stale in [*stamps, *ENV.glob("bin/python*")]:
            stale.unlink()
        # On Windows every Python shares this folder, and another's packages would not load.
        shutil.rmtree(ENV / "Lib" / "site-packages", ignore_errors=True)
    if not steps.run([[sys.executable, "-m", "venv", ENV]], "environment"):
        steps.fail("no venv")


def _install(steps: Steps, project: str, source: list[str]) -> bool:
    python = python_in(ENV)
    options = [*source, "--only-binary", ":all:", "--no-binary", "fishlab"]
    if VERSION in PYTHONS:
        options += PINNED
    else:
        say("new python", VERSION, PYTHONS[-1])
    pip = [python, "-m", "pip", "install", "--no-compile", *options]

    def with_installer(name: str, command: Command) -> bool:
        editable = ["--no-build-isolation", "--editable", project]
        return steps.run([[*command, *BUILD_TOOLS], [*command, *editable]], "packages", name)

    with tempfile.TemporaryDirectory(dir=ENV, ignore_cleanup_errors=True) as borrowed:
        uv = shutil.which("uv")
        if not uv and steps.run([[*pip, "--target", borrowed, "uv"]], "getting uv"):
            uv = shutil.which("uv", path=Path(borrowed, "bin"))
        # uv's hard links to its cache fail in a folder that OneDrive keeps.
        own = ["--python", python, "--link-mode=copy"]
        if uv and with_installer("uv", [uv, "pip", "install", *own, *options]):
            return True
    # pip is slower, but it knows the user's own settings for a proxy or a mirror.
    return with_installer("pip", pip)


def escape_paths(folder: Path) -> None:
    """Spell the path to fishlab in ASCII.

    It is written in UTF-8, but Python 3.11 reads it in the computer's code page: an accent loses
    the folder, or stops Python from starting.
    """
    packages = [folder / "Lib" / "site-packages", *folder.glob("lib/python*/site-packages")]
    for file in (file for place in packages for file in place.glob("_*fishlab.pth")):
        if not (path := file.read_text("utf-8").strip()).isascii():
            file.write_text(f"import sys; sys.path.append({path!a})\n", "ascii")
