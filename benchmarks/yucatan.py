"""Landing slips, depletion models and the production model."""

import subprocess
import sys
import tempfile
from collections.abc import Iterator
from pathlib import Path

import numpy as np

import fishlab as fl
from benchmarks.timing import Case
from fishlab.studies import yucatan

PEAK_MEMORY = """
import resource, sys, fishlab
fishlab.read_slips(sys.argv[1])
peak = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss
print(peak / (1e6 if sys.platform == "darwin" else 1e3))
"""


def write_large_file(path: Path, megabytes: int = 150) -> None:
    """35 quoted columns, with one slip in five for octopus."""
    rng = np.random.default_rng(1)
    names = ["NOMBRE ESTADO", "FECHA AVISO", "DIAS EFECTIVOS", "CLAVE ESPECIE", "PESO VIVO"]
    with path.open("w", encoding="latin-1") as file:
        file.write(",".join([f"CAMPO {i}" for i in range(30)] + names) + "\n")
        while file.tell() < megabytes * 1e6:
            for day, month, kg in zip(*rng.integers(1, [29, 13, 10**6], (1000, 3)).T, strict=True):
                code = "7291420H" if kg % 5 == 0 else f"{kg % 400:07d}H"
                slip = f"YUCATÁN,{day:02d}/{month:02d}/2020,{day % 5 + 1},{code},{kg / 100}\n"
                file.write('"PUERTO 12",' * 30 + slip)


def cases() -> Iterator[Case]:
    season, series = fl.example("yucatan/maya_2000"), fl.example("yucatan/synthetic_biomass")
    yield Case("Depletion: the manual's 16 variants", 0.5, lambda _: yucatan.compare_variants())
    yield Case("Depletion: search to five entries", 2, lambda _: fl.depletion(season, "search"))
    yield Case("Depletion: a fit with its profile", 0.5, lambda _: fl.depletion(season, [32, 42]))
    yield Case(
        "Pella–Tomlinson, six parameters",
        1,
        lambda _: fl.pella_tomlinson(series, 2011, ("r", "k", "p")),
    )
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "slips.csv")
        write_large_file(path)
        yield Case("Landing slips, 150 MB", 10, lambda _: fl.read_slips(path), repeats=1)
        if sys.platform != "win32":
            command = [sys.executable, "-c", PEAK_MEMORY, str(path)]
            yield Case(
                "The same: peak memory, in MB",
                500,
                lambda _: float(subprocess.check_output(command)),
                repeats=1,
            )
