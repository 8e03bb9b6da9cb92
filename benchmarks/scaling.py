"""CPU time and peak memory at the usual size and at ten times it. Arguments choose rows."""

import sys
import tracemalloc
from collections.abc import Callable
from functools import cache, partial
from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from benchmarks import design, integrated, stocks
from benchmarks.samples import logbook
from benchmarks.sole import samples
from benchmarks.timing import timed
from fishlab.studies import camaron, pulpo, reineta, sole


@cache
def _stock(method: str, size: int) -> stocks.Stock:
    return getattr(stocks, method)(np.random.default_rng(1), size)


def _fit(method: str, size: int) -> Any:
    data, settings, _ = _stock(method, size)
    return getattr(fl, method)(data, **settings | ({"seed": 1} if "seed" in settings else {}))


def _catches(years: int) -> pd.DataFrame:
    return _stock("pella_tomlinson", years)[0][["year", "catch"]]


def _lbpa(stocks: int) -> Any:
    tables = dict.fromkeys(range(stocks), fl.example("camaron/lengths"))
    return fl.lbpa(tables, 10.3, 0.38, 0.64, 6.6, 8.95, priors={"lr": (6.5, 0.2)})


@cache
def _logbook(vessels: int) -> pd.DataFrame:
    return logbook(np.random.default_rng(1), np.linspace(20, 8, 20), 50 * vessels, vessels)


_samples = cache(samples)
JOBS: dict[str, tuple[int, str, Callable[[int], Any]]] = {
    "BSM": (15, "years", partial(_fit, "bsm")),
    "CMSY": (24, "years", lambda n: fl.cmsy(_catches(n), "medium", end=(0.2, 0.8), seed=1)),
    "OCOM 2013": (24, "years", lambda n: fl.ocom(_catches(n), (0.2, 0.9), 0.8, seed=1)),
    "OCOM 2018": (24, "years", lambda n: fl.ocom(_catches(n), m=0.32, saturation=0.45, seed=1)),
    "Depletion": (30, "steps", partial(_fit, "depletion")),
    "Pella–Tomlinson": (25, "years", partial(_fit, "pella_tomlinson")),
    "LBI": (10_000, "samples", lambda n: fl.lbi(_samples(n), 48.9, 26)),
    "LBSPR": (1000, "samples", lambda n: fl.lbspr(_samples(n), 48.9, 1.41, 26, 27.5)),
    "LBPA": (10, "stocks", _lbpa),
    "Integrated model": (20, "years", partial(_fit, "integrated")),
    "Standardisation": (290, "vessels", lambda n: fl.standardise(_logbook(n), ["month", "vessel"])),
    "Pulpo study": (
        500,
        "replicates",
        lambda n: pulpo.evaluate(pulpo.fishery(), replicates=n).summary(),
    ),
    "Yucatán seasons": (
        2,
        "seasons",
        lambda n: fl.depletion_seasons(
            dict.fromkeys(range(n), _stock("depletion", 30)[0]), [15], seed=1
        ),
    ),
    "Sole study": (30, "replicates", lambda n: sole.run(replicates=n)),
    "Reineta, `feedback`": (
        20,
        "replicates",
        lambda n: reineta.evaluate("E3", "feedback", populations=n, replicates=1),
    ),
    "Shrimp, industrial": (
        200,
        "replicates",
        lambda n: camaron.evaluate("industrial", replicates=n).summary(),
    ),
    "Shrimp, artisanal": (
        50,
        "replicates",
        lambda n: camaron.evaluate("artisanal", replicates=n).summary(),
    ),
    "Shrimp with MESTOCK, one cell": (50, "replicates", partial(integrated.shrimp_cell, 1)),
    "Sweep of 400 settings": (500, "replicates", partial(design.biomass_sweep, 1)),
    "Sole with LBSPR in the loop": (200, "replicates", partial(design.sole_loop, 1)),
}


def measure(work: Callable[[], Any]) -> tuple[float, float]:
    """Seconds and megabytes allocated, in separate runs because tracing is slow."""
    seconds = timed(work, 1)[0]
    if seconds < 1.5:
        seconds = timed(work)[0]
    tracemalloc.start()
    work()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return seconds, peak / 1e6


def main(chosen: list[str]) -> None:
    print("| Work | Usual size | s | s at 10× | Factor | MB | MB at 10× |\n" + "|---" * 7 + "|")
    for name, (size, unit, work) in JOBS.items():
        if not chosen or any(word in name for word in chosen):
            work(size)  # Fills any cache.
            (time, memory), (longer, larger) = (
                measure(partial(work, n)) for n in (size, 10 * size)
            )
            cells = f"{time:.2g} | {longer:.2g} | {longer / time:.1f} | {memory:.1f} | {larger:.1f}"
            print(f"| {name} | {size:,} {unit} | {cells} |", flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
