"""Choose the newest version of each package for start.py to install: python -m tools.pins

It needs uv. Run ``.ci/run`` afterwards, since that is what makes them the tested versions.
"""

import subprocess

from installer import PYTHONS, ROOT, TESTED

HEADING = "# The versions that start.py installs. Written by: python -m tools.pins\n"

if __name__ == "__main__":
    wanted = ["pyproject.toml", "--all-extras", "--group", "installer", "--only-binary", ":all:"]
    form = ["--universal", "--python-version", PYTHONS[0], "--no-header", "--no-annotate"]
    pins = subprocess.check_output(["uv", "pip", "compile", *wanted, *form], cwd=ROOT, text=True)
    TESTED.write_text(HEADING + pins, encoding="utf-8")
