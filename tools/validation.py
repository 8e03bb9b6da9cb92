"""Compare fishlab with the reports and the peers, in the manual: python -m tools.validation"""

import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import pandas as pd

from fishlab.studies import camaron, pulpo, reineta, sole, yucatan
from tools.record import record

TESTS = Path(__file__).parent.parent / "tests"
# What is compared, the tolerance, and the test that holds it.
PEERS = {
    "datalimited2": [
        (
            "Default priors, 120 series",
            "10⁻⁶",
            "assess/test_schaefer.py::test_default_ranges_are_the_peers",
        ),
        (
            "Posteriors of long JAGS runs, 8 cases",
            "Means 0.2 SD, SDs 12%",
            "assess/test_schaefer.py::test_posterior_matches_jags",
        ),
        (
            "CMSY, 5 cases",
            "Estimates 5%, limits 9%",
            "assess/test_schaefer.py::test_cmsy_matches_the_peer",
        ),
        ("OCOM 2018, 3 series", "Medians 4%", "assess/test_ocom.py::test_2018_against_the_peer"),
        (
            "Its k for given r and depletion",
            "10⁻⁵",
            "assess/test_ocom.py::test_2018_on_the_peers_own_draws",
        ),
    ],
    "IFOP's OCOM script": [
        (
            "4 series",
            "The same cells, r 2·10⁻⁴; advice 3%",
            "assess/test_ocom.py::test_2013_against_the_peer",
        ),
    ],
    "CatDyn": [
        (
            "Objective and series at fixed vectors, apart from its bugs",
            "10⁻⁸ and 10⁻⁹",
            "assess/test_depletion.py::test_objective_and_series_at_fixed_vectors",
        ),
        (
            "Its objective minimised on a synthetic season",
            "Objective 10⁻⁴, estimates 1%",
            "assess/test_depletion.py::test_an_informative_season_matches_catdyns_objective_minimised",
        ),
    ],
    "TMB": [
        (
            "Pella–Tomlinson, 2 series",
            "AIC 0.01, estimates 1%, standard errors 5%",
            "assess/test_pella_tomlinson.py::test_against_tmb",
        ),
    ],
    "ICES tools": [
        (
            "Length indicators, 6 cases",
            "10⁻⁸; Lmax5 2·10⁻⁵ of Linf",
            "assess/test_lengths.py::test_lbi_matches_the_peer",
        ),
        (
            "The rfb rule, 3 cases",
            "10⁻⁸",
            "mse/test_procedures.py::test_rfb_against_the_ices_package",
        ),
    ],
    "LBSPR": [
        (
            "Its optimum, 6 cases",
            "SPR 2·10⁻⁴, F/M 10⁻³, standard errors 2%",
            "assess/test_lengths.py::test_lbspr_matches_the_peer",
        ),
        (
            "Its simulations and curves",
            "10⁻⁸",
            "assess/test_lengths.py::test_simulation_matches_the_peer",
        ),
        ("Its smoother", "10⁻⁸", "assess/test_lengths.py::test_smoother_matches_the_peer"),
    ],
    "LBPA": [
        (
            "Objective, 4 cases",
            "10⁻⁶",
            "assess/test_lbpa.py::test_objective_and_gradient_at_fixed_points",
        ),
        ("Per-recruit curves", "10⁻⁷", "assess/test_lbpa.py::test_curves_at_the_peers_optimum"),
        (
            "Its fits",
            "An objective no higher; parameters 1%, standard errors 3%",
            "assess/test_lbpa.py::test_fit_reaches_the_best_minimum",
        ),
    ],
    "The reports' models": [
        (
            "Sole, reconstructed to match the author's replicates",
            "10⁻⁶",
            "studies/test_sole.py::test_one_replicate_under_given_recruitment",
        ),
        (
            "Reineta's annex, run in R",
            "10⁻⁶",
            "studies/test_reineta.py::test_a_history_against_the_annex_run_in_r",
        ),
        (
            "Reineta's E1–E4, in an independent prototype",
            "Probabilities 0.05",
            "studies/test_reineta.py::test_scenarios_against_the_prototype",
        ),
        (
            "Camarón's Annex 4, run in R on fixed deviates",
            "10⁻⁸",
            "studies/test_camaron.py::test_annex_4_run_in_r",
        ),
    ],
}


def printed_tables() -> Iterator[tuple[str, pd.DataFrame, bool]]:
    """A name, its ``printed`` and ``recomputed`` cells, and whether gaps are relative."""
    for port, fit, indicators in [("iquique", "3–4", 7), ("taltal", "5–6", 8)]:
        fishery = pulpo.fishery(port)
        yield f"Pulpo, Tables {fit}", pulpo.compare_assessment(fishery), True
        cells = pulpo.compare_indicators(pulpo.evaluate(fishery, "report"))
        yield from _by_kind(f"Pulpo, Table {indicators}", cells)

    def pair(table: pd.DataFrame, printed: str, ours: str) -> pd.DataFrame:
        return table[[printed, ours]].set_axis(["printed", "recomputed"], axis=1)

    variants = yucatan.compare_variants()
    yield "Yucatán, Figure 13, AIC", pair(variants, "printed_aic", "converged_aic"), False
    yield "Yucatán, Figure 13, N0", pair(variants, "printed_n0", "converged_n0"), True
    yield "Yucatán, MSY", pair(yucatan.compare_msy(), "printed_msy", "msy"), True
    quoted = sole.compare_results(sole.run(sole.Conditions("report"), replicates=200))
    yield (
        "Sole, single values quoted in chapter 3",
        quoted[["printed", "recomputed"]].apply(pd.to_numeric, errors="coerce"),
        False,
    )
    yield (
        "Reineta, Table 21, k, r and MSY",
        reineta.compare_assessment().loc[["k", "r", "msy"]],
        True,
    )
    many = reineta.evaluate("E3", "report", populations=300, replicates=3)
    for table, cells in reineta.compare_errors(many).groupby("table"):
        yield f"Reineta, Table {table}, in points", cells, False
    for fishery_name, table in [("industrial", 7), ("artisanal", 9)]:
        run = camaron.evaluate(fishery_name, "report", replicates=300)
        yield from _by_kind(f"Camarón, Table {table}", camaron.compare_indicators(run))
        yield (
            f"Camarón, Table {table + 1}, from the printed indicators",
            camaron.printed_scores(fishery_name),
            False,
        )


def _by_kind(name: str, cells: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, bool]]:
    chance = cells.index.get_level_values("indicator").str.startswith("p_")
    yield f"{name}, probabilities", cells[chance], False
    yield f"{name}, the rest", cells[~chance & (cells["printed"] != 0)], True


def printed_rows() -> str:
    lines = ["| Printed | Cells | Median gap | 90% are within | Largest |", "|---" * 5 + "|"]
    for name, cells, relative in printed_tables():
        gaps = (
            ((cells["recomputed"] - cells["printed"]) / (cells["printed"] if relative else 1))
            .abs()
            .dropna()
        )
        points = [
            f"{gap:.1%}" if relative else f"{gap:.3f}" for gap in gaps.quantile([0.5, 0.9, 1])
        ]
        lines.append(f"| {name} | {len(gaps)} | {' | '.join(points)} |")
    return "\n".join(lines)


def peer_rows() -> str:
    tests = [test for rows in PEERS.values() for *_, test in rows]
    command = [sys.executable, "-m", "pytest", "-rA", *tests]
    output = subprocess.run(command, cwd=TESTS, capture_output=True, text=True, check=False).stdout
    lines = ["| Peer | Compared | Tolerance | Result |", "|---" * 4 + "|"]
    for peer, rows in PEERS.items():
        for what, tolerance, test in rows:
            agrees = f"PASSED {test}" in output and f"FAILED {test}" not in output
            lines.append(
                f"| {peer} | {what} | {tolerance} | {'agrees' if agrees else '**differs**'} |"
            )
    return "\n".join(lines)


if __name__ == "__main__":
    record("printed", printed_rows())
    record("oracles", peer_rows())
