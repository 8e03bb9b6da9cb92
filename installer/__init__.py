"""What start.py does before fishlab is installed. It has only the standard library."""

import os
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
ENV = Path(os.environ.get("FISHLAB_ENV") or ROOT / ".venv").resolve()
WHEELS = Path(os.environ.get("FISHLAB_WHEELS") or ROOT / "wheels").resolve()

# The version of every package, which `python -m tools.pins` chooses, and the Pythons they suit.
TESTED = ROOT / "installer" / "tested.txt"
PYTHONS = ("3.11", "3.12", "3.13", "3.14", "3.15")
BUILD_TOOLS = ("hatchling", "editables")
