"""The length methods and the sole study."""

import subprocess
import sys
from collections.abc import Iterator

import numpy as np
import pandas as pd

import fishlab as fl
from benchmarks.timing import Case
from fishlab.assess.length.lbspr.search import fitter
from fishlab.studies import sole

STUDY = """
import tracemalloc
from fishlab.studies import sole
tracemalloc.start()
sole.run(sole.Conditions("report"))
print(tracemalloc.get_traced_memory()[1] / 1e9)
"""


def samples(count: int) -> pd.DataFrame:
    rng, case = np.random.default_rng(1), sole.Conditions("report")
    counts = rng.multinomial(1000, case.equilibrium_lengths(rng.uniform(0.1, 1, count)))
    return pd.DataFrame(counts.T.astype(float), case.midpoints)


def cases() -> Iterator[Case]:
    century, many = samples(100), samples(400_000)

    def cold_lbspr(_seed: int) -> object:
        fitter.cache_clear()
        return fl.lbspr(century, linf=48.9, mk=1.41, l50=26, l95=27.5)

    yield Case("LBSPR, 100 years, with set-up and intervals", 0.05, cold_lbspr)
    yield Case("LBI, 400,000 samples", 1, lambda _: fl.lbi(many, linf=48.9, lmat=26, mk=1.41))
    yield Case(
        "Sole study: 400,000 LBI and LBSPR fits",
        60,
        lambda seed: sole.run(sole.Conditions("report"), seed=seed),
        repeats=1,
    )
    yield Case(
        "The same: peak memory allocated, in GB",
        1,
        lambda _: float(subprocess.check_output([sys.executable, "-c", STUDY])),
        repeats=1,
    )
