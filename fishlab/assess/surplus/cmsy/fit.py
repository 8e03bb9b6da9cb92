"""The call that fits CMSY, and its warnings."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess import common_warnings
from fishlab.assess.assessment import assessment_method
from fishlab.assess.surplus import surplus_fit
from fishlab.assess.surplus.cmsy.search import PROCESS_SD, Viable, most_probable, search
from fishlab.assess.surplus.ranges import (
    MIN_YEARS,
    Range,
    Ranges,
    Switchable,
    assumed_resilience,
    closure_warning,
    prior_ranges,
    smoothed_catch,
)
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.assess.surplus.surplus_fit import Stocks
from fishlab.kernels.production import Surplus
from fishlab.language import Code, input_error, tr
from fishlab.numerics import Array
from fishlab.tables.series import check_series

MIN_TRAJECTORIES = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class CMSYFit(StockFit):
    """The result of `cmsy`. ``draws`` has the r, k and msy of each viable trajectory.

    Attributes
    ----------
    depletion : array (draw, year)
        B/k along each draw.
    curve : Surplus
    ranges : Ranges
        The prior ranges.
    """

    depletion: Array
    curve: Surplus
    ranges: Ranges

    def title(self) -> str:
        first, last = self.series["year"].iloc[[0, -1]]
        return tr("CMSY, {first}–{last}: estimates and 95% intervals", first=first, last=last)

    def _assumptions(self) -> dict[str, Any]:
        return self.ranges.assumptions()

    def _stocks(self) -> Stocks:
        r, k = self.draws[["r", "k"]].to_numpy().T
        catch = float(self.series["catch"].iloc[-1])
        return Stocks(self.curve, r, k, self.depletion, last_catch=catch, surplus_sd=PROCESS_SD)


@assessment_method
def cmsy(
    series: pd.DataFrame,
    resilience: str | None = None,
    *,
    r: Range | None = None,
    k: Range | None = None,
    start: Switchable = None,
    intermediate: Switchable = None,
    intermediate_year: int | None = None,
    end: Switchable = None,
    seed: require.Seed = None,
) -> CMSYFit:
    """Estimate MSY from catches alone, by the CMSY method of Froese et al. (2017).

    Random pairs (r, k) are run through P[t+1] = P[t] + g(P[t])·e^ε − (c[t]/k)·e^η, with the
    g of `bsm`. A pair is viable if the stock survives and passes through the intermediate and
    final ranges of B/k. r is the 75th percentile of the span of viable values, and MSY the
    geometric mean of rk/4 over the faster-growing half.

    Parameters
    ----------
    series : DataFrame
        ``year`` and ``catch``, for at least 7 years.
    resilience, r, k, start, intermediate, intermediate_year, end, seed
        As for `bsm`.

    Returns
    -------
    CMSYFit

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.cmsy(fl.example("pulpo/iquique"), resilience="medium", seed=1)
    >>> round(fit["r"], 2)
    0.57
    """
    series = check_series(series, MIN_YEARS)
    settings: dict[str, Any] = {
        "resilience": resilience,
        "r": r,
        "k": k,
        "start": start,
        "intermediate": intermediate,
        "intermediate_year": intermediate_year,
        "end": end,
    }
    ranges, seed = prior_ranges(series, **settings), require.resolve_seed(seed)
    middle = ranges.intermediate_year - int(series["year"].iloc[0])
    viable = search(smoothed_catch(series), ranges, middle, np.random.default_rng(seed))
    pair_r, pair_k = viable.distinct_pairs()
    if len(viable.r) < MIN_TRAJECTORIES or len(pair_r) < 4:
        raise input_error(
            "The priors contradict the catches: only {found} simulated stocks passed through B/k "
            "= {intermediate} in {year} and ended in {end}. Widen the range of r, k or the final "
            "B/k. In Python: widen intermediate, end, r or k.",
            found=len(viable.r),
            intermediate="{:g}–{:g}".format(*ranges.intermediate),
            year=ranges.intermediate_year,
            end="{:g}–{:g}".format(*ranges.end),
        )
    points = most_probable(pair_r, pair_k, ranges.r)
    central = _inside_intervals(viable, points)
    trajectory = surplus_fit.trajectory_table(
        series, points, viable.r[central], viable.k[central], viable.P[central]
    )
    estimates = surplus_fit.with_final_status(points, trajectory)
    medians = {"r": points["r"][0], "k": points["k"][0], "b_bmsy": np.median(viable.P[:, -1])}
    # The search may halve the least k.
    tried = {
        "r": ranges.r,
        "k": (ranges.k[0] / 2, ranges.k[1]),
        "b_bmsy": np.maximum(ranges.end, 0.01),
    }
    held = common_warnings.near_ends(medians, tried)
    return CMSYFit(
        method=cmsy,
        series=series,
        ranges=ranges,
        estimates=common_warnings.unpinched(estimates) if held else estimates,
        trajectory=trajectory,
        draws=pd.DataFrame({"r": viable.r, "k": viable.k, "msy": viable.r * viable.k / 4}),
        depletion=viable.P,
        curve=Surplus(),
        settings=settings,
        seed=seed,
        diagnostics={"viable_trajectories": len(viable.r), "viable_pairs": len(pair_r)},
        warnings=(
            *assumed_resilience(resilience, r),
            *_warnings(ranges, pair_r),
            *common_warnings.on_bounds(held, tr("Widen the ranges of r, k and the final B/k.")),
            *closure_warning(series, ranges, intermediate, end),
        ),
    )


def _inside_intervals(viable: Viable, points: dict[str, Array]) -> Array:
    (_, r_low, r_high), (_, k_low, k_high) = points["r"], points["k"]
    inside = (viable.r > r_low) & (viable.r < r_high) & (viable.k > k_low) & (viable.k < k_high)
    return inside if inside.any() else ~inside


def _warnings(ranges: Ranges, pair_r: Array) -> list[str]:
    warnings: list[str] = [
        tr(
            "Catches alone cannot show the state of a stock: the final B/k follows the assumed "
            "range, {low:g} to {high:g}. Try other values of {end} before quoting a status.",
            end=Code("end"),
            low=ranges.end[0],
            high=ranges.end[1],
        )
    ]
    if np.ptp(np.log(pair_r)) > 0.97 * np.log(ranges.r[1] / ranges.r[0]):
        warnings.append(
            tr(
                "Every r in the prior range is viable, so the estimate of r repeats the prior. "
                "MSY is better determined than r or k."
            )
        )
    if len(pair_r) < 200:
        warnings.append(
            tr(
                "Only {found} pairs of r and k are viable, so the estimates change with the "
                "seed. The ranges of B/k may not suit these catches; try wider ones.",
                found=len(pair_r),
            )
        )
    return warnings
