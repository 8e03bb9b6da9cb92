"""The production model beside JABBA on three stocks: python -m benchmarks.jabba FOLDER

The folder holds a CSV file for each case, with year, catch, index_1, se_1, index_2…
The estimates are compared with stored long runs, and the speed with a live default run.
"""

import sys
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

import fishlab as fl
from benchmarks.rscript import PeerMissingError, run_r
from benchmarks.timing import timed
from fishlab.numerics.diagnostics import convergence
from fishlab.results import Z95

REFERENCE = Path(__file__).parent.parent / "tests" / "reference" / "production"
# What JABBA is asked. `arguments` reads what it made of that.
CASES = {
    "albacore_schaefer": 'model.type="Schaefer", r.dist="range", r.prior=c(0.1, 0.8), '
    'K.dist="range", K.prior=c(100, 800), add.catch.CV=FALSE',
    "bigeye_fox_depleted": 'model.type="Fox", r.prior=c(0.2, 0.5), psi.dist="beta", '
    "psi.prior=c(0.5, 0.2), Plim=0.3, igamma=c(0.001, 0.001)",
    "swordfish_pella": 'model.type="Pella", r.prior=c(0.42, 0.37), K.prior=c(2e5, 1), '
    "psi.prior=c(1, 0.25), fixed.obsE=0.2, proc.dev.all=FALSE, add.catch.CV=FALSE",
}
# The gaps allowed in the median and in the ends. JABBA's own runs are no more exact.
ALLOWED = {
    "r, k, q, process error": (0.06, 0.10),
    "MSY": (0.02, 0.07),
    "Yearly status, start": (0.04, 0.08),
    "Observation error": (0.08, 0.10),
}
WIDER = {
    ("swordfish_pella", "Yearly status, start"): 0.15,
    ("swordfish_pella", "Observation error"): 0.2,
}
GROUP = {"MSY": 1, "B_Bmsy": 2, "F_Fmsy": 2, "psi": 2, "tau": 3}


def arguments(case: str) -> dict[str, Any]:
    """Those of `fishlab.production` that stand for the priors which JABBA used."""
    used = pd.read_csv(REFERENCE / "settings.csv", index_col=["case", "setting"]).loc[case, "value"]
    at = pd.to_numeric(used, errors="coerce")

    def around(median: float, sd: float) -> tuple[float, float]:
        return median * np.exp(-Z95 * sd), median * np.exp(Z95 * sd)

    beta = used["psi_dist"] == "beta"
    return {
        "r": around(2 * at["r_median"] / at["m"], at["r_logsd"]),
        "k": around(at["K_median"], at["K_logsd"]),
        "shape": at["m"],
        "catch_sd": at["catch_logsd"],
        "depensation": at["Plim"],
        "jabba": {
            "process_precision": (at["process_shape"], at["process_rate"]),
            "fixed_sd": at["fixed_obs_sd"],
            "start_beta": (at["psi_1"], at["psi_2"]) if beta else None,
            "process_from": at["first_process_year"],
        },
    } | ({} if beta else {"start": around(at["psi_1"], at["psi_2"])})


def quantiles(fit: Any) -> pd.DataFrame:
    """Under JABBA's names and definitions, by quantity and year."""
    draws = fit.draws
    r, k = draws[["r"]].to_numpy(), draws[["k"]].to_numpy()
    found = {"r": draws["r"] * draws["shape"] / 2, "K": draws["k"], "MSY": draws["msy"]}
    found |= {"psi": draws["alpha"], "process_sd": draws["tau"]}
    for ours, theirs in (("q", "q"), ("sigma", "tau")):
        for number, name in enumerate(draws.filter(regex=f"^{ours}"), 1):
            found[f"{theirs}_{number}"] = draws[name]
    rows = {(name, 0): values for name, values in found.items()}
    yearly = {
        "B_Bmsy": fit.depletion / fit.curve.peak,
        "F_Fmsy": fit.catches / (k * fit.depletion) / (r / 2),
    }
    for name, values in yearly.items():
        rows |= {(name, year): v for year, v in zip(fit.series["year"], values.T, strict=True)}
    return (
        pd.DataFrame(rows).quantile([0.025, 0.5, 0.975]).T.set_axis(["q025", "q50", "q975"], axis=1)
    )


def stored(case: str) -> pd.DataFrame:
    """JABBA's quantiles, each with its ``group`` of tolerances."""
    table = pd.read_csv(REFERENCE / "posterior.csv").query("case == @case").fillna({"year": 0})
    stems = table["quantity"].str.replace(r"_\d+$", "", regex=True)
    table["group"] = [list(ALLOWED)[GROUP.get(stem, 0)] for stem in stems]
    return table.astype({"year": int}).set_index(["quantity", "year"])


def read(path: Path) -> pd.DataFrame:
    table = pd.read_csv(path)
    names = table.columns.str.replace(r"se_(\d+)", r"index_\1_se", regex=True)
    return table.set_axis(
        names.str.replace("index_1", "index").str.replace(r"_(?=\d)", "", regex=True), axis=1
    )


def run_jabba(series: pd.DataFrame, settings: str, run: str = "") -> dict[str, pd.DataFrame]:
    texts = {"settings.txt": f"list({settings})\n".encode(), "run.txt": f"list({run})\n".encode()}
    return run_r("jabba", {"series.csv": series} | texts)


def peer_speed(series: pd.DataFrame, settings: str) -> float:
    """JABBA's least effective samples a second, or NaN if it is not installed."""
    try:
        peer = run_jabba(series, settings)
    except PeerMissingError:
        return np.nan
    chains = np.array([c for _, c in peer["chains"].set_index("chain").groupby("chain")])
    return float(convergence(chains)[1].min() / peer["answer"]["seconds"][0])


def main(folder: str) -> int:
    print(
        "| Case | Largest difference in a median | In an end | Within tolerance | CPU, s "
        "| Effective samples a second | JABBA's | Ratio |\n" + "|---" * 8 + "|"
    )
    agreed = True
    for case, settings in CASES.items():
        series, theirs = read(Path(folder, f"{case}.csv")), stored(case)
        seconds, fit = timed(partial(fl.production, series, **arguments(case), seed=1))
        ours = quantiles(fit).loc[theirs.index]
        gaps = (ours / theirs[ours.columns] - 1).abs()
        median, end = gaps["q50"], gaps[["q025", "q975"]].max(axis=1)
        limits = np.array(
            [(ALLOWED[g][0], WIDER.get((case, g), ALLOWED[g][1])) for g in theirs["group"]]
        )
        within = (median <= limits[:, 0]) & (end <= limits[:, 1])
        speed, peer = fit.diagnostics["ess"] / seconds, peer_speed(series, settings)
        agreed &= within.all() and fit.diagnostics["converged"]
        print(
            f"| {case} | {median.max():.1%} | {end.max():.1%} | {within.sum()} of {len(within)} "
            f"| {seconds:.2g} | {speed:,.0f} | {peer:.2g} | {speed / peer:,.0f}× |",
            flush=True,
        )
    return int(not agreed)


if __name__ == "__main__":
    sys.exit(main(sys.argv[1]))
