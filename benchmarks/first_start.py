"""Wall time and disk space of start.py's first run, with empty caches."""

import os
import subprocess
import sys
import tempfile
import time
from pathlib import Path

START = Path(__file__).parent.parent / "start.py"


def main() -> None:
    print("| First start | Wall time, s | Environment, MB | Lines printed |\n|---|---|---|---|")
    with tempfile.TemporaryDirectory() as scratch:
        names = ("FISHLAB_ENV", "FISHLAB_WHEELS", "UV_CACHE_DIR", "PIP_CACHE_DIR", "XDG_CACHE_HOME")
        variables = os.environ | {name: str(Path(scratch, name)) for name in names}
        variables.pop("PYTHONDONTWRITEBYTECODE", None)
        for name, argument in {"Installing": "--version", "Then `doctor`": "doctor"}.items():
            start = time.perf_counter()
            printed = subprocess.check_output([sys.executable, START, argument], env=variables)
            seconds = time.perf_counter() - start
            size = sum(path.lstat().st_size for path in Path(variables["FISHLAB_ENV"]).rglob("*"))
            print(f"| {name} | {seconds:.0f} | {size / 1e6:.0f} | {len(printed.splitlines())} |")


if __name__ == "__main__":
    main()
