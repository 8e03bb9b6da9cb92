"""Compare fishlab with the reports and the peers, in the manual: python -m tools.validation"""

import sys
from collections import defaultdict
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd
import pytest

from fishlab.studies import camaron, pulpo, reineta, sole, yucatan
from fishlab.studies.camaron.printed import printed_scores
from tools.record import record

ROOT = Path(__file__).parent.parent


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
            printed_scores(fishery_name),
            False,
        )


def _by_kind(name: str, cells: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame, bool]]:
    chance = cells.index.get_level_values("indicator").str.startswith("p_")
    yield f"{name}, probabilities", cells[chance], False
    yield f"{name}, the rest", cells[~chance & (cells["printed"] != 0)], True


def printed_rows() -> str:
    lines = ["| Printed | Cells | Median difference | 90% are within | Largest |", "|---" * 5 + "|"]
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


class _Gaps:
    """A pytest plug-in that collects what the tests marked ``peer`` measure."""

    def __init__(self) -> None:
        self.rows: list[Any] = []

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if report.when == "call":
            self.rows += [row for name, row in report.user_properties if name == "gap"]


def _amount(value: float, unit: str | None) -> str:
    if unit is None and value >= 1e-3:
        return f"{100 * value:.2g}%"
    text = f"{value:,.0f}" if value >= 10 else f"{value:.2g}" if value >= 1e-3 else f"{value:.0e}"
    return f"{text if value else 0} {'relative' if unit is None else unit}".strip()


def peer_rows(rows: list[Any]) -> str:
    """One line for each quantity, over all its cases. A row ends in its count and its gap."""
    found: dict[Any, list[Any]] = defaultdict(list)
    for *key, count, gap in rows:
        found[tuple(key)].append((count, gap))
    lines = [
        "| Peer | Method | Compared | Values | Largest difference | Allowed |",
        "|---" * 6 + "|",
    ]
    for key in sorted(found, key=lambda key: (key[0].lower(), key[1])):
        (peer, method, quantity, unit, limit), (counts, gaps) = key, zip(*found[key], strict=True)
        gap = _amount(max(gaps), unit) + " **differs**" * (max(gaps) > limit)
        cells = (peer, method, quantity, f"{sum(counts):,}", gap, _amount(limit, unit))
        lines.append(f"| {' | '.join(cells)} |")
    return "\n".join(lines)


if __name__ == "__main__":
    gaps = _Gaps()
    status = pytest.main(["-q", "-n0", "-m", "peer", str(ROOT / "tests")], plugins=[gaps])
    record("oracles", peer_rows(gaps.rows))
    record("printed", printed_rows())
    sys.exit(status)
