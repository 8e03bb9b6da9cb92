"""LBPA and the shrimp MSEs."""

from collections.abc import Iterator

import fishlab as fl
from benchmarks.timing import Case
from fishlab.studies import camaron


def cases() -> Iterator[Case]:
    lengths = fl.example("camaron/lengths")
    yield Case(
        "LBPA, five starts, with standard errors",
        0.15,
        lambda _: fl.lbpa(lengths, 10.3, 0.38, 0.64, 6.6, 8.95, priors={"lr": (6.5, 0.2)}),
    )
    yield Case(
        "Shrimp, industrial: 3 × 4 × 200 × 20",
        0.1,
        lambda seed: camaron.evaluate("industrial", "report", seed=seed).summary(),
    )
    yield Case(
        "Shrimp, artisanal: 3 × 4 × 50, with LBPA",
        1.5,
        lambda seed: camaron.evaluate("artisanal", "report", seed=seed).summary(),
    )
