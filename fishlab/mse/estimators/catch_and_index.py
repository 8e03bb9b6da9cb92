"""Estimators that read the index, or the catches alone."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from fishlab import require
from fishlab.assess.surplus.ocom.fit import PATHS, check_depletion
from fishlab.assess.surplus.ocom.paths import Paths, mixed_paths, paired_paths
from fishlab.assess.surplus.ocom.search import SERIES_AT_ONCE, Bounds, cells
from fishlab.mse.loop.advice import Estimate
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import Noise
from fishlab.numerics import Array
from fishlab.numerics.quantiles import quantiles


@dataclass(frozen=True)
class CpueEstimator:
    """Read status from the latest index alone: x = CPUE / ``cpue_msy``.

    Parameters
    ----------
    cpue_msy, effort_msy : float
        The catch rate and effort that the manager believes go with MSY.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock, manager = mse.BiomassModel(0.8, 100, 25, q=0.4), CpueEstimator(20, effort_msy=1)
    >>> run = mse.simulate(stock, {"ramp": mse.ControlRule()}, estimator=manager, years=1)
    >>> run["estimated_status"][0, 0, -1].item()
    0.5
    """

    cpue_msy: float
    effort_msy: float

    def __post_init__(self) -> None:
        require.number("cpue_msy", self.cpue_msy, above=0)
        require.number("effort_msy", self.effort_msy, above=0)

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        return Estimate(data.index[..., -1] / self.cpue_msy, np.array(self.effort_msy), "effort")


@dataclass(frozen=True)
class OcomEstimator:
    """Refit the 2013 `fishlab.ocom` to each replicate's catches, from the start of its history.

    Status is next year's biomass B⁺ over Bmsy, and the reference is the catch Fmsy·B⁺.

    Parameters
    ----------
    r : (low, high)
    max_depletion, min_depletion : float
    risk : float
        The quantile of each of those that advice is based on.
    draws : int
        How many of IFOP's paths each fit draws. Their noise carries into the advice.
    method : {"accepted", "ifop"}
        The ``paths`` of `fishlab.ocom`.

    Examples
    --------
    >>> from fishlab import mse
    >>> from fishlab.studies import reineta
    >>> stock, ocom = reineta.operating_model("catches"), OcomEstimator(r=(0.45, 0.92))
    >>> run = mse.simulate(stock, {"A": reineta.RULES["A"]}, estimator=ocom, years=1, seed=1)
    >>> np.median(run["estimated_fmsy"][..., -1]).round(1).item()
    0.3
    """

    r: tuple[float, float]
    max_depletion: float = 0.6
    min_depletion: float = 0.15
    risk: float = 0.5
    draws: int = 100
    method: str = "accepted"

    def __post_init__(self) -> None:
        object.__setattr__(self, "r", require.interval("r", self.r, above=0, at_most=3))
        check_depletion(self.min_depletion, self.max_depletion)
        require.number("risk", self.risk, above=0, below=1)
        require.whole("draws", self.draws, at_least=2, at_most=10_000)
        object.__setattr__(self, "method", require.choice("method", self.method, PATHS))

    def paths(self, catch: Array, rng: np.random.Generator) -> Iterator[tuple[slice, Paths]]:
        """Fit catches (rule, replicate, year) in blocks of replicates; rules share the draws."""
        rules, replicates, years = catch.shape
        bounds = Bounds(self.r, (self.min_depletion, self.max_depletion))
        for first in range(0, replicates, size := max(1, SERIES_AT_ONCE // rules)):
            block = catch[:, first : first + size]
            flat, rows = block.reshape(-1, years), slice(first, first + size)
            # Rules that have advised alike so far leave the same catches.
            # As bytes, since numpy sorts rows of numbers slowly.
            keys = np.array([series.tobytes() for series in flat])
            _, distinct, which = np.unique(keys, return_index=True, return_inverse=True)
            table = cells(flat[distinct], bounds).take(which, axis=1)
            if self.method == "accepted":
                yield rows, paired_paths(flat, *table[:2])
                continue
            # Drawn replicate by replicate, so that the block size changes nothing.
            uniform = rng.random((block.shape[1], 2, years, self.draws), dtype=np.float32)
            shared = np.tile(uniform.transpose(1, 2, 0, 3), (1, 1, rules, 1))
            yield rows, mixed_paths(flat, table, shared)

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        return self.estimate(data.catch, noise)

    def estimate(self, catch: Array, noise: Noise) -> Estimate:
        found = np.empty((5, *catch.shape[:2]))
        for block, paths in self.paths(catch, noise.stream("ocom")):
            B = paths.next_biomass(catch[:, block, -1].ravel())
            at_risk = quantiles(np.array([B, B / paths.bmsy, B * paths.fmsy]), [self.risk])
            medians = paths.last_biomass, quantiles(paths.fmsy, [0.5])
            found[:, :, block] = np.reshape([*at_risk, *medians], (5, len(catch), -1))
        following, status, reference, last, fmsy = found
        details = {
            "projected_biomass": following,
            "estimated_biomass": last,
            "estimated_f": catch[..., -1] / np.where(last > 0, last, np.nan),
            "estimated_fmsy": fmsy,
        }
        return Estimate(status, reference, "catch", details)
