"""Running one of the scripts in r/ on given tables."""

import shutil
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

import pandas as pd

SCRIPTS = Path(__file__).parent / "r"
MISSING_PACKAGE = 3


class PeerMissingError(Exception):
    """R, or a package that the script needs, is not installed."""


def run_r(script: str, inputs: Mapping[str, pd.DataFrame | bytes]) -> dict[str, pd.DataFrame]:
    """The CSV files that are there afterwards, by name."""
    if not (rscript := shutil.which("Rscript")):
        raise PeerMissingError
    code = "".join(
        (SCRIPTS / f"{name}.R").read_text(encoding="utf-8") for name in ("session", script)
    )
    with tempfile.TemporaryDirectory() as folder:
        for name, content in {**inputs, "script.R": code.encode()}.items():
            data = content if isinstance(content, bytes) else content.to_csv(index=False).encode()
            Path(folder, name).write_bytes(data)
        done = subprocess.run(
            [rscript, "script.R"], cwd=folder, capture_output=True, text=True, check=False
        )
        if done.returncode == MISSING_PACKAGE:
            raise PeerMissingError
        if done.returncode:
            raise RuntimeError(f"{script}.R failed:\n{done.stderr[-2000:]}")
        return {path.stem: pd.read_csv(path) for path in Path(folder).glob("*.csv")}
