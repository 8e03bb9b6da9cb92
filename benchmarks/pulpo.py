"""BSM, CMSY and the effort-rule MSE."""

import subprocess
import sys
from collections.abc import Iterator
from functools import partial
from pathlib import Path

import pandas as pd

import fishlab as fl
from benchmarks.timing import Case
from fishlab.studies import pulpo

REFERENCE = Path(__file__).parent.parent / "tests" / "reference"


def import_time(_seed: int) -> float:
    code = "import time, fishlab; print(time.process_time())"
    return float(subprocess.check_output([sys.executable, "-c", code]))


def fit(method: str, series: pd.DataFrame, resilience: str, seed: int) -> object:
    return getattr(fl, method)(series, resilience, seed=seed)


def cases() -> Iterator[Case]:
    yield Case("`import fishlab`, with Python's own start", 1, import_time)
    for method, target in (("bsm", 3), ("cmsy", 1.5)):
        for port in ("iquique", "taltal"):
            for resilience in ("high", "medium"):
                name = f"{method.upper()}, {port.title()}, {resilience} resilience"
                work = partial(fit, method, fl.example(f"pulpo/{port}"), resilience)
                yield Case(name, target, work)
    long = pd.read_csv(REFERENCE / "pulpo" / "inputs.csv").query("case == 'syn_long60'")
    yield Case("BSM, 60 years", 3, partial(fit, "bsm", long, "medium"))
    yield Case(
        "Pulpo MSE: 2 models × 4 rules × 500 replicates, with indicators",
        0.03,
        lambda seed: pulpo.evaluate(pulpo.fishery("iquique"), "report", seed=seed).summary(),
        repeats=21,
    )
