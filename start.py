"""Install fishlab in a private environment, then start it.

python start.py            open the course in JupyterLab
python start.py test       run every test
python start.py wheels     gather all that it installs in "wheels", for a room with no internet
python start.py ARGUMENTS  run "fishlab ARGUMENTS"

Only the first run needs a network, and not even that if "wheels" is there.
FISHLAB_ENV and FISHLAB_WHEELS name other folders for the environment and the wheels.
"""

import hashlib
import os
import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent
ENV = Path(os.environ.get("FISHLAB_ENV") or ROOT / ".venv").resolve()
WHEELS = Path(os.environ.get("FISHLAB_WHEELS") or ROOT / "wheels").resolve()
PYTHON = str(ENV / ("Scripts/python.exe" if os.name == "nt" else "bin/python"))


def install() -> None:
    """Install, unless this folder's present requirements already are."""
    stamp = ENV / "fishlab-installed"
    wanted = hashlib.sha256(os.fsencode(ROOT) + (ROOT / "pyproject.toml").read_bytes()).hexdigest()
    if Path(PYTHON).exists() and stamp.exists() and stamp.read_text() == wanted:
        return
    print(f"Installing fishlab in {ENV}. This takes a few minutes, once.", flush=True)
    if subprocess.call([sys.executable, "-m", "venv", str(ENV)]):
        sys.exit("Could not create the environment. On Debian or Ubuntu, install python3-venv.")
    offline = ["--no-index", "--find-links", str(WHEELS)] if any(WHEELS.glob("*.whl")) else []
    if subprocess.call(
        [PYTHON, "-m", "pip", "install", *offline, "--editable", ".[test]"], cwd=ROOT
    ):
        sys.exit(
            f"The installation failed. {WHEELS} must come from this system and Python version; "
            "rename it to use the network."
            if offline
            else "The installation failed. Check the network, then run this again to resume."
        )
    stamp.write_text(wanted)


def main(arguments: "list[str]") -> int:
    if sys.version_info < (3, 11):  # noqa: UP036
        sys.exit(f"fishlab needs Python 3.11 or later; this is {sys.version.split()[0]}.")
    install()
    if arguments == ["wheels"]:
        # An editable installation also needs the last two.
        wanted = ["--wheel-dir", str(WHEELS), ".[test]", "hatchling", "editables"]
        child = subprocess.Popen([PYTHON, "-m", "pip", "wheel", *wanted], cwd=ROOT)
    elif arguments[:1] == ["test"]:
        child = subprocess.Popen([PYTHON, "-m", "pytest", *arguments[1:]], cwd=ROOT)
    else:
        child = subprocess.Popen([PYTHON, "-m", "fishlab", *(arguments or ["lab"])])
    while True:
        try:
            return child.wait()
        except KeyboardInterrupt:
            continue  # The child gets the same Ctrl-C, and shuts down in its own time.


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
