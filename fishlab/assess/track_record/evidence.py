"""The track record: where a full assessment would put B/Bmsy, given the data and what is known.

The last ∛(B/Bmsy) is normal around a sum of `Evidence.predictors`. No model's estimate is among
them, since none improved it. Each earlier ln(B/Bmsy) is the last one plus a sum of
`Evidence.changes`, so a fact about any year has a likelihood, which multiplies that normal.
"""

import json
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache, cached_property
from pathlib import Path
from typing import Any

import numpy as np
from scipy.special import ndtr

from fishlab.assess.surplus.known import Known, stated
from fishlab.assess.track_record.regression import FEW, LEAST
from fishlab.numerics import Array

FORMAT, COEFFICIENTS = 2, Path(__file__).with_name("evidence.json")
LN_STATUS = np.linspace(np.log(LEAST), -np.log(LEAST), 1001)
# The variance of an index's noise over that of the stock's yearly change.
SMOOTHING = 1.5
# The years in which the link to the last status loosens: with an index, and without one.
LINKED, UNSEEN = 5, 10
# An index that ended this many years ago counts in full, and not at all.
FRESH, SPENT = 5, 20
# SDs of logarithms. People are surer than they are right: each fact gets one more error of its
# own, and one that all share. Bmsy/k also varies among stocks.
OVERCONFIDENCE, PEAK_SD = 0.2, 0.2
# No fact is read as a B/Bmsy outside these.
BELIEVABLE = np.log([0.02, 5])


@cache
def learned() -> dict[str, Any]:
    """What ``python -m tools.track_record`` wrote."""
    return json.loads(COEFFICIENTS.read_text(encoding="utf-8"))


def weighted(slopes: Mapping[str, float], terms: Mapping[str, Any]) -> Any:
    return sum(slope * terms[name] for name, slope in slopes.items())


def cumulative(mean: float, sd: float, centre: float = 0, precision: float = 0) -> Array:
    """P(ln B/Bmsy ≤ `LN_STATUS`), from a normal cube root and a normal likelihood of the log."""
    mass = np.diff(ndtr((np.exp(LN_STATUS / 3) - mean) / sd), prepend=0)
    middles = LN_STATUS - (LN_STATUS[1] - LN_STATUS[0]) / 2
    total = np.cumsum(mass * np.exp(-precision * (middles - centre) ** 2 / 2))
    return total / total[-1]


@dataclass(frozen=True, eq=False)
class Evidence:
    """A stock's data by year from ``first_year``. ``ln_index`` is NaN where there is none.

    ``peak`` is Bmsy/k, and ``ln_fmsy`` a mean and an SD: they turn facts into B/Bmsy.
    """

    first_year: int
    catch: Array
    ln_index: Array
    facts: Sequence[Known] = ()
    peak: float = 0.4
    ln_fmsy: tuple[float, float] = (0.0, 0.0)

    @cached_property
    def observed(self) -> Array:
        return np.flatnonzero(np.isfinite(self.ln_index))

    @cached_property
    def level(self) -> Array:
        """The ln index without its noise, as a random walk: flat before it starts and after."""
        if not self.observed.size:
            return np.zeros(len(self.catch))
        steps = np.diff(np.eye(len(self.catch)), axis=0)
        precision = np.diag(np.isfinite(self.ln_index)) + SMOOTHING * steps.T @ steps
        return np.linalg.solve(precision, np.nan_to_num(self.ln_index))

    @cached_property
    def ln_catch(self) -> Array:
        """Over the mean catch."""
        return np.log(np.maximum(self.catch / self.catch.mean(), LEAST))

    @cached_property
    def predictors(self) -> dict[str, float]:
        """Ratios, so that no unit matters."""
        share, start = self.catch / self.catch.max(), min(self.observed, default=0)
        pressure = (np.log(share + LEAST) - self.level)[start:]
        found = {
            "constant": 1.0,
            "first_share": share[:FEW].mean(),
            "recent_share": share[-FEW:].mean(),
            "recent_over_mean": np.log(max(share[-FEW:].mean() / share.mean(), LEAST)),
            "fall": self.level[-1] - self.level.max(),
            "pressure": pressure[-FEW:].mean() - np.sort(pressure)[-FEW:].mean(),
            "brevity": 1 / (max(self.observed, default=len(share) - 1) - start + 1),
        }
        return {name: float(value) for name, value in found.items()}

    def cube_root(self, record: Mapping[str, Any]) -> tuple[float, float]:
        """The mean and SD of the last ∛(B/Bmsy), before any fact."""
        age = len(self.catch) - 1 - max(self.observed, default=-SPENT)
        trust = np.interp(age, [FRESH, SPENT], [1, 0])
        # A line is no guide beyond the stocks that it was learned from.
        x = self.predictors | {
            name: np.clip(self.predictors[name], *ends) for name, ends in record["seen"].items()
        }
        mean, variance = (
            trust * weighted(record["index"][part], x)
            + (1 - trust) * weighted(record["catch"][part], x)
            for part in ("mean", "variance")
        )
        return float(mean), float(np.sqrt(variance))

    def changes(self, ln_expected: float) -> dict[str, Array]:
        """By year, what predicts ln(B/Bmsy) less the last, which is expected at ``ln_expected``."""
        years = np.arange(len(self.catch))
        lag, seen = years[::-1], self.observed if self.observed.size else years[-1:]
        to_index = np.abs(years[:, None] - seen).min(axis=1)
        unseen = -np.expm1(-np.minimum(to_index + to_index[-1], lag) / UNSEEN)
        index, edge = self.level - self.level[-1], years.clip(seen[0], seen[-1])
        catches = {"catch": self.ln_catch, "taken": self.catch.cumsum() / self.catch.sum()}
        # The catches stand in for the index only in the years before and after it.
        return {name: v - v[edge] + v[seen[-1]] - v[-1] for name, v in catches.items()} | {
            "index": index,
            "lag": -np.expm1(-lag / LINKED),
            "unseen": unseen,
            "unseen_status": unseen * (ln_expected + index),
            "unseen_first": unseen * self.predictors["first_share"],
        }

    def likelihood(self, record: Mapping[str, Any]) -> tuple[float, float]:
        """The last ln(B/Bmsy) that the facts point to, and its precision."""
        if not self.facts:
            return 0.0, 0.0
        expected, past = 3 * np.log(self.cube_root(record)[0]), record["past"]
        terms, years = self.changes(expected), self.first_year + np.arange(len(self.catch))
        within = np.array([(years >= f.span[0]) & (years <= f.span[1]) for f in self.facts])
        within = within / within.sum(axis=1, keepdims=True)
        status, covariance = self._as_status(within, record["fishing"])
        # Going back from the last year, the errors add up as in a random walk.
        drift = weighted(past["variance"], terms)
        covariance += within @ np.minimum.outer(drift, drift) @ within.T
        link = within @ (1 + weighted(past["link"], terms))
        surprise = status - expected - within @ weighted(past["mean"], terms)
        weights = np.linalg.solve(covariance, link)
        return float(expected + weights @ surprise / (weights @ link)), float(weights @ link)

    def _as_status(self, within: Array, fishing: Mapping[str, Any]) -> tuple[Array, Array]:
        """Each fact as a ln(B/Bmsy), and their covariance. F/Fmsy is (catch/MSY) / (B/Bmsy)."""
        logs, covariance = stated(self.facts)
        b_k, f, f_fmsy = (
            np.array([fact.quantity == name for fact in self.facts])
            for name in ("b_k", "f", "f_fmsy")
        )
        of_fishing, slopes = f | f_fmsy, fishing["mean"]
        catch = np.log(within @ np.exp(self.ln_catch))
        logs -= b_k * np.log(self.peak) + f * self.ln_fmsy[0]
        logs -= of_fishing * (slopes["constant"] + slopes["catch"] * catch)
        scale = np.where(of_fishing, 1 / slopes["status"], 1)
        shared = np.array([b_k * PEAK_SD, f * self.ln_fmsy[1], of_fishing * fishing["sd"]])
        covariance = (covariance + shared.T @ shared) * np.outer(scale, scale)
        added = OVERCONFIDENCE**2 * (1 + np.eye(len(logs)))
        return np.clip(scale * logs, *BELIEVABLE), covariance + added

    def chances(self, record: Mapping[str, Any]) -> Array:
        """See `cumulative`."""
        return cumulative(*self.cube_root(record), *self.likelihood(record))
