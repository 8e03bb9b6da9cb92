"""Each method beside its R original, on one input. Arguments choose methods; none runs them all.

The exit status is 1 if two answers disagree.
"""

import sys
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from benchmarks import lime, samples
from benchmarks.rscript import PeerMissingError, run_r
from benchmarks.timing import timed
from fishlab import mse
from fishlab.io.writing import workbook_bytes
from fishlab.mse.loop.noise import Noise
from fishlab.numerics.diagnostics import convergence
from fishlab.studies import sole, yucatan

PULPO_FITS = [(port, level) for port in ("iquique", "taltal") for level in ("High", "Medium")]


@dataclass(frozen=True)
class Race:
    """CPU seconds for one unit of work, and the largest gap between the answers."""

    ours: float
    theirs: float
    gap: float
    ratio: float | None = None


def _gap(fit: Any, answer: pd.DataFrame) -> float:
    theirs = answer.set_index("quantity")["estimate"]
    return max(abs(fit[name] / theirs[name] - 1) for name in ("r", "k", "msy"))


def _octopus(port: str) -> pd.DataFrame:
    """In kg, as the report gave them to the package."""
    series = fl.example(f"pulpo/{port}")
    return series.assign(catch=1000 * series["catch"])


def bsm() -> Race:
    rows = []
    for port, resilience in PULPO_FITS:
        series = _octopus(port)
        peer = run_r("bsm", {"series.csv": series.assign(resilience=resilience)})
        chains = np.array([c for _, c in peer["chains"].set_index("chain").groupby("chain")])
        theirs = peer["answer"]["seconds"][0] / convergence(chains)[1].min()
        seconds, fit = timed(partial(fl.bsm, series, resilience, catch_scale=1000, seed=1))
        ours = seconds / fit.diagnostics["ess"]
        rows.append((1000 * ours, 1000 * theirs, theirs / ours, _gap(fit, peer["answer"])))
    ours, theirs, ratio, _ = np.median(rows, axis=0)
    return Race(ours, theirs, max(row[3] for row in rows), ratio)


def cmsy() -> Race:
    rows = []
    for port, resilience in PULPO_FITS:
        series = _octopus(port)
        answer = run_r("cmsy", {"series.csv": series.assign(resilience=resilience)})["answer"]
        seconds, fit = timed(partial(fl.cmsy, series, resilience, seed=1))
        rows.append((seconds, answer["seconds"][0], _gap(fit, answer)))
    ours, theirs, gaps = np.transpose(rows)
    return Race(ours.sum(), theirs.sum(), gaps.max())


def depletion() -> Race:
    names = {"season.csv": "yucatan/maya_2000", "variants.csv": "yucatan/printed_variants"}
    answer = run_r("depletion", {file: fl.example(name) for file, name in names.items()})["answer"]
    seconds, table = timed(yucatan.compare_variants)
    excess = table["converged_aic"].to_numpy() - answer["aic"]
    return Race(seconds, answer["seconds"][0], excess.max())


def lbspr(intervals: bool = False, batch: int = 5000, peer_fits: int = 50) -> Race:
    rng, case = np.random.default_rng(1), sole.Conditions()
    counts = rng.multinomial(1000, case.equilibrium_lengths(rng.uniform(0.1, 1, batch)))
    lengths = pd.DataFrame(counts.T, case.midpoints)
    answer = run_r("lbspr", {"lengths.csv": lengths.iloc[:, :peer_fits].reset_index()})["answer"]
    seconds, fit = timed(
        lambda: fl.lbspr(lengths, 48.9, 1.41, 26, 27.5, intervals=intervals, at_midpoints=False)
    )
    gap = np.abs(fit.summary()["spr"][:peer_fits] - answer["spr"]).max()
    return Race(seconds / batch, answer["seconds"][0] / peer_fits, gap)


def lbspr_intervals() -> Race:
    return lbspr(intervals=True)


def ocom() -> Race:
    series = fl.example("reineta/landings")
    answer = run_r("ocom", {"series.csv": series})["answer"]
    seconds, fit = timed(lambda: fl.ocom(series, m=0.32, saturation=0.45, seed=1))
    return Race(seconds, answer["seconds"][0], _gap(fit, answer))


def lbpa(batch: int = 600, peer_fits: int = 10) -> Race:
    pooled = fl.example("camaron/lengths").sum(axis=1)
    counts = np.random.default_rng(1).multinomial(600, pooled / pooled.sum(), (1, batch, 4))
    life: dict[str, Any] = {"linf": 10.3, "k": 0.38, "m": 0.64, "l50": 6.6, "l95": 8.95}
    priors = {
        "l50": (7.2, 0.5),
        "slope": (1, 0.5),
        "f": (0.9, 1),
        "lr": (6.4, 0.2),
        "a0": (0, 0.5),
        "cv": (0.08, 0.25),
    }
    settings = {
        "life": pd.DataFrame([[10.3, 0.38, 0.64, np.log(0.0133), 2.92, 6.6, 8.95, 0.25, 1, 0.4]]),
        "priors": pd.DataFrame(priors),
        "weights": pd.DataFrame([[1.0] * 4]),
    }
    books = {
        f"{i:03d}.xlsx": workbook_bytes(
            {"lengths": pd.DataFrame(sample.T, pooled.index)} | settings
        )
        for i, sample in enumerate(counts[0, :peer_fits])
    }
    answer = run_r("lbpa", books)["answer"]
    edges = np.append(pooled.index, pooled.index[-1] + 0.25) - 0.125
    life |= {"weight": (0.0133, 2.92), "spawning_time": 0.25}
    estimator, data = (
        mse.LbpaEstimator(edges, life, priors, 1),
        mse.Data({"lengths": counts}, 0, np.zeros((1, batch))),
    )
    seconds, found = timed(lambda: estimator(data, Noise(1, 1, batch)))
    gap = np.abs(found.details["estimated_f"][0, :peer_fits] / answer["f"] - 1).max()
    return Race(seconds / batch, answer["seconds"][0] / peer_fits, gap)


def integrated(case: str = "lime_all_data") -> Race:
    given = lime.arguments(case)
    inputs = {"settings.csv": lime.table(case, "settings"), "lengths.csv": given["lengths"].T}
    answer = run_r("lime", inputs | {"series.csv": given["series"]})["answer"]
    seconds, fit = timed(partial(fl.integrated, **given))
    gap = np.abs(fit.trajectory["b"].to_numpy() / answer["spawners"] - 1).max()
    return Race(seconds, answer["seconds"][0], gap)


def elefan(seasonal: bool = True, linf: float = 80, k: float = 0.5, count: int = 24) -> Race:
    """The gap is how far our Rn falls short of theirs."""
    lengths = samples.months(
        np.random.default_rng(1), linf, k, 0.6 * seasonal, count=count, width=linf / 40
    )
    box = {"linf": (0.8 * linf, 1.3 * linf), "k": (k / 3, 2 * k)}
    settings = pd.DataFrame(box | {"seasonal": int(seasonal), "window": 7})
    answer = run_r("elefan", {"lengths.csv": lengths.reset_index(), "settings.csv": settings})[
        "answer"
    ]
    seconds, fit = timed(
        partial(
            fl.elefan,
            lengths,
            linf=box["linf"],
            k=box["k"],
            window=7,
            seasonal=seasonal,
            bootstraps=0,
            seed=1,
        )
    )
    return Race(seconds, answer["seconds"][0], answer["rn"][0] - fit["rn"])


def elefan_short() -> Race:
    return elefan(seasonal=False, linf=11, k=1.8, count=7)


# The work, the peer, the ratio to reach, what is compared, and the gap allowed. Between two
# simulations the difference is mostly Monte Carlo error.
RACES: dict[Callable[[], Race], tuple[str, str, int, str, float]] = {
    bsm: (
        "BSM, 1,000 effective samples; median of the four pulpo fits",
        "datalimited2 on JAGS",
        200,
        "r, k, MSY, relative",
        0.05,
    ),
    cmsy: ("CMSY, the four pulpo fits", "datalimited2", 200, "r, k, MSY, relative", 0.05),
    depletion: ("The 16 depletion variants", "CatDyn", 200, "Our AIC less theirs", 0.01),
    lbspr: ("LBSPR, per fit in a batch", "LBSPR", 1000, "SPR", 0.002),
    lbspr_intervals: ("The same, with our intervals too", "LBSPR", 0, "SPR", 0.002),
    ocom: ("OCOM 2018, 10,000 draws", "datalimited2", 100, "r, k, MSY, relative", 0.04),
    lbpa: ("LBPA, per fit in the loop", "LBPA", 1000, "F, relative", 0.01),
    integrated: ("Laplace fit with its errors, 20 years", "LIME", 25, "Spawners, relative", 0.002),
    elefan: (
        "ELEFAN, seasonal, 24 samples",
        "TropFishR's genetic search",
        100,
        "Their Rn less ours",
        1e-9,
    ),
    elefan_short: ("ELEFAN, 7 samples", "The same", 100, "Their Rn less ours", 1e-9),
}


def main(chosen: list[str]) -> int:
    print(
        "| Work | Peer | Peer, s | fishlab, s | Ratio | Target | Largest difference |\n"
        + "|---" * 7
        + "|"
    )
    agreed = True
    for run, (work, peer, target, compared, allowed) in RACES.items():
        if chosen and run.__name__ not in chosen:
            continue
        try:
            race = run()
        except PeerMissingError:
            print(f"| {work} | {peer} | not measured | | | | |", flush=True)
            continue
        ratio = race.ratio or race.theirs / race.ours
        agreed &= race.gap <= allowed
        cells = [
            *(work, peer, f"{race.theirs:.3g}", f"{race.ours:.2g}", f"{ratio:,.0f}×"),
            f"{target:,}×" * bool(target) + " **missed**" * int(ratio < target),
            f"{compared}: {race.gap:.2g}" + ("" if race.gap <= allowed else " **disagree**"),
        ]
        print(f"| {' | '.join(cells)} |", flush=True)
    return int(not agreed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
