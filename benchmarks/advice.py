"""From a fit to a plan. The fit is not timed."""

from collections.abc import Iterator

import fishlab as fl
from benchmarks import worlds
from benchmarks.timing import Case


def cases() -> Iterator[Case]:
    world = next(world for world in worlds.with_ages() if world.name == "hake, near MSY")
    fit = fl.production(world.data, world.resilience, seed=1)
    yield Case("A plan from a 30-year series", 30, lambda seed: fl.plan(fit, seed=seed), repeats=3)
    life = {"linf": (48.9, 2), "k": 0.22, "m": (0.31, 0.06), "l50": 26, "l95": 27.5}
    lengths = fl.lbspr(fl.example("sole/lengths"), life=life, pad=True)
    yield Case("A plan from lengths", 30, lambda seed: fl.plan(lengths, seed=seed), repeats=3)
