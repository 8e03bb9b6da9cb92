"""The procedures of the design app, and tuning one to a risk."""

from collections.abc import Callable
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.apps.design_stock import Fishery
from fishlab.language import joined, tr
from fishlab.mse.estimators.lengths import QuickLbsprEstimator
from fishlab.mse.loop.protocols import Rule
from fishlab.studies import sole

TUNING_REPLICATES, CONFIRMING_REPLICATES = 400, 1000
COARSE_TRIALS = 9


@dataclass(frozen=True)
class Procedure:
    family: str
    multiplier: float
    target: float
    gain: float
    interval: float
    max_change: float
    min_size: float = 0
    release_mortality: float = 0.2
    closed_months: float = 0

    @property
    def by_spr(self) -> bool:
        return self.family.startswith("spr")

    @property
    def lever(self) -> str:
        """The setting that is tuned."""
        if self.family == "fixed":
            return "closed_months"
        return "target" if self.by_spr else "multiplier"

    def at(self, value: float) -> "Procedure":
        change: dict[str, Any] = {self.lever: value}
        return replace(self, **change)

    def rule(self, scenario: sole.Scenario) -> Rule:
        rules: dict[str, Rule | None] = {
            "rfb": scenario.rfb(self.multiplier),
            "index": mse.IndexRatioRule(self.multiplier, self.gain),
            "length": mse.MeanLengthRule(
                scenario.linf, scenario.lbspr().mk, self.multiplier, self.gain
            ),
            "spr_effort": mse.SprRule(self.target, self.gain, "effort"),
            "spr_catch": mse.SprRule(self.target, self.gain, "catch"),
            "fixed": None,
        }
        closed = [month < self.closed_months for month in range(12)] if self.closed_months else ()
        return mse.Regulated(rules[self.family], self.min_size, self.release_mortality, closed)

    def options(self, fishery: Fishery, in_full: bool) -> dict[str, Any]:
        """The keyword arguments of `simulate` and `sweep`."""
        lbspr = fishery.lbspr() if in_full else QuickLbsprEstimator(**vars(fishery.lbspr()))
        return fishery.options() | {
            "estimator": lbspr if self.by_spr else None,
            "interval": self.interval,
            "max_change": self.max_change,
        }


@dataclass(frozen=True)
class Tuned:
    """The best ``value`` or, if none ``meets`` the ``limit``, the safest; and its risks."""

    value: float
    meets: bool
    limit: float
    span: tuple[float, float]
    risk: float
    confirmed: float
    error: float

    def outcome(self) -> str:
        if not self.meets:
            return tr("No setting meets this risk.")
        if self.confirmed + self.error <= self.limit:
            return tr("The risk is confirmed, for this scenario only.")
        if self.confirmed - self.error <= self.limit:
            return tr("The risk is too near the limit to confirm it.")
        return tr("The new risk is over the limit: choose a more cautious value.")

    def verdict(self, lever: str) -> str:
        values = vars(self) | {"lever": lever, "count": CONFIRMING_REPLICATES}
        if not self.meets:
            return tr(
                "No value of “{lever}” that was tried, from {span[0]:g} to {span[1]:g}, keeps the "
                "risk within {limit:g}, so the slider stays. The safest, {value:g}, gave "
                "{risk:.3f}, and {confirmed:.3f} on new random numbers. Try a minimum size, a "
                "larger change or another kind of rule.",
                **values,
            )
        found = tr(
            "Tuned to a risk within {limit:g}: “{lever}” at {value:g} gave the most later catch. "
            "Its risk was {risk:.3f}, and on {count} new replicates it is {confirmed:.3f} ± "
            "{error:.3f}.",
            **values,
        )
        at_end = tr("The value is at an end of the slider, so a better one may lie beyond.")
        beyond = [at_end] if self.value > 0 and self.value in self.span else []
        return joined([found, self.outcome(), *beyond], " ")


def tune(
    procedure: Procedure,
    values: list[float],
    fishery: Fishery,
    limit: float,
    in_full: bool,
    seed: int,
    progress: Callable[[float], None],
) -> Tuned:
    """Choose among a slider's ``values``: a few across its range, then all around the best.

    `mse.tune` seeks where the risk crosses its limit. Here it may never cross, or do so twice, and
    a safer value often catches more.
    """
    measures = {name: fishery.scoring()[name] for name in ("risk", "catch")}

    def tried(some: list[float], replicates: int, seed: int, in_full: bool) -> pd.DataFrame:
        return mse.sweep(
            fishery.model(),
            lambda value: procedure.at(value).rule(fishery),
            {"value": some},
            measures,
            replicates=replicates,
            seed=seed,
            **procedure.options(fishery, in_full),
        )

    def best(table: pd.DataFrame) -> float:
        # The best of many trials is flattered by chance, so one with a margin is preferred.
        for margin in (2 * table["risk_se"], 0):
            if (safe := table["risk"] + margin <= limit).any():
                return float(table["catch"][safe].idxmax())
        return float(table["risk"].idxmin())

    stride = int(np.ceil((len(values) - 1) / (COARSE_TRIALS - 1)))
    table = tried(sorted({*values[::stride], values[-1]}), TUNING_REPLICATES, seed, in_full)
    progress(0.4)
    place = values.index(best(table))
    if near := [
        v for i, v in enumerate(values) if abs(i - place) < stride and v not in table.index
    ]:
        table = pd.concat([table, tried(near, TUNING_REPLICATES, seed, in_full)])
    progress(0.85)
    value = best(table)
    risk = float(table["risk"][value])
    check = tried([value], CONFIRMING_REPLICATES, seed + 1, in_full=True).iloc[0]
    error = max(2 * check["risk_se"], 1 / CONFIRMING_REPLICATES)
    return Tuned(value, risk <= limit, limit, (values[0], values[-1]), risk, check["risk"], error)
