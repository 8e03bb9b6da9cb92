"""The report's rules, and the estimators that feed them."""

from collections.abc import Hashable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from operator import itemgetter
from typing import Any

import numpy as np

from fishlab import mse
from fishlab.io.bundled import example
from fishlab.mse.loop.advice import Estimate
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.protocols import Rule
from fishlab.numerics import Array
from fishlab.studies.reineta.stock import PAST_YEARS, TARGET_DEPLETION

RULES = {
    "A": mse.PiecewiseRule([(0, 1)]),
    "B": mse.PiecewiseRule([(0.25, 0), (0.5, 0.75), (0.9, 1)]),
    "C": mse.PiecewiseRule([(0.5, 0), (0.9, 1)]),
    "D": mse.PiecewiseRule([(0.25, 0), (0.9, 1)]),
    "E": mse.PiecewiseRule([(0, 0), (0.9, 1)]),
}
"""The report's five rules, as (B/Bmsy, F/Fmsy)."""

QUOTA_SHARE, R_RANGE = 0.99, (0.45, 0.92)
# The operating model's own life history, and the mean of its steepness.
INTEGRATED: dict[str, Any] = {
    "linf": 58.8,
    "k": 0.19,
    "m": 0.32,
    "l50": 37.0,
    "l95": 42.9,
    "weight": (0.00507, 3.32),
    "cv": 0.06,
    "spawning_time": 0.75,
    "steepness": 0.8,
    "selectivity": "domed",
    "catch_sd": 0.05,
    "target": TARGET_DEPLETION,
}
REMEMBERED = 2000

# The blind estimator's answers for one rule, and the generator's state after each; newest last.
_answers: dict[Hashable, tuple[Estimate, Mapping[str, Any]]] = {}


@cache
def landings() -> Array:
    return example("reineta/landings")["catch"].to_numpy(dtype=float)


@dataclass(frozen=True)
class BlindOcom(mse.OcomEstimator):
    """The annex's estimator: it sees the real landings and its own quotas, never the stock.

    Replicates then differ only by OCOM's own noise, so a few quota ``series`` serve them all.
    """

    series: int = 8

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        catch = data.advice[:, : self.series].copy()
        catch[..., :PAST_YEARS] = landings()
        turn = np.arange(noise.shape[1]) % self.series
        return self.estimate(catch, noise).transformed(lambda values: values[:, turn])

    def estimate(self, catch: Array, noise: Noise) -> Estimate:
        """Fit only the rules whose quotas are new: a change of stock or of one rule leaves most."""
        generator = noise.stream("ocom").bit_generator
        state = repr(generator.state)
        keys = [(repr(self), state, series.shape, series.tobytes()) for series in catch]
        known = {key: answer for key in keys if (answer := _answers.pop(key, None))}
        if new := {key: row for row, key in enumerate(keys) if key not in known}:
            fresh = super().estimate(catch[list(new.values())], noise)
            for row, key in enumerate(new):
                known[key] = fresh.transformed(itemgetter(row)), generator.state
        _answers.update(known.items())
        for old in list(_answers)[:-REMEMBERED]:
            _answers.pop(old, None)
        first, generator.state = known[keys[0]]
        rows = [known[key][0] for key in keys]
        return Estimate(
            np.array([row.status for row in rows]),
            np.array([row.reference for row in rows]),
            first.kind,
            {name: np.array([row.details[name] for row in rows]) for name in first.details},
        )


@dataclass(frozen=True)
class Quota:
    """99% of what a rule allows."""

    rule: Rule

    def __call__(self, data: Data) -> mse.Advice:
        advice = self.rule(data)
        if not isinstance(advice, mse.Advice) or advice.value is None:
            return advice
        return replace(advice, value=QUOTA_SHARE * np.asarray(advice.value))


@dataclass(frozen=True)
class ConstantCatch:
    catch: float

    def __call__(self, data: Data) -> mse.Advice:
        return mse.Advice("catch", self.catch)


def random_catch(data: Data, noise: Noise) -> Estimate:
    """Scenario E2 assesses nothing: each year's catch is uniform (an inference)."""
    return Estimate(
        np.ones(1), noise.stream("catch").uniform(15_000, 25_000, noise.shape[1]), "catch"
    )
