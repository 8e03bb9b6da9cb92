"""What BSM and CMSY both report about a Schaefer stock."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab.assess.ranges import Ranges
from fishlab.assess.stock_fit import StockFit
from fishlab.biology.production import f_over_fmsy
from fishlab.numerics import Array
from fishlab.results import Z95, estimates_table


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SchaeferFit(StockFit):
    """A fitted Schaefer stock.

    Attributes
    ----------
    ranges : Ranges
        The prior ranges in force.
    depletion : array (draw, year)
        B/k along each draw.
    """

    ranges: Ranges
    depletion: Array

    def process_error(self) -> dict[str, Any]:
        """The arguments that give a `fishlab.mse.BiomassModel` the error that was assumed."""
        raise NotImplementedError

    def assumptions(self) -> dict[str, Any]:
        return {f"prior {name}": value for name, value in vars(self.ranges).items()}

    def final_status(self) -> pd.DataFrame:
        r, k = self.draws["r"].to_numpy(), self.draws["k"].to_numpy()
        last = status(self.series["catch"].iloc[-1], r, k, self.depletion[:, -1])
        return pd.DataFrame(last)[["b_bmsy", "f_fmsy"]]


def status(catch: Array, r: Array, k: Array, P: Array) -> dict[str, Array]:
    F = catch / (P * k)
    return {"b": P * k, "b_bmsy": 2 * P, "f": F, "f_fmsy": f_over_fmsy(F, r / 2, P)}


def lognormal_interval(centre: float, half_width: float) -> Array:
    return np.exp(centre + np.array([0, -half_width, half_width]))


def geometric_summary(draws: Array) -> Array:
    """exp(mean ± 1.96 SD) of the logarithms."""
    logs = np.log(draws)
    return lognormal_interval(logs.mean(), Z95 * logs.std(ddof=1))


def reference_points(r: Array, k: Array, msy: Array) -> dict[str, Array]:
    return {"r": r, "k": k, "msy": msy, "bmsy": k / 2, "fmsy": r / 2}


def trajectory_table(
    series: pd.DataFrame, points: dict[str, Array], r: Array, k: Array, P: Array
) -> pd.DataFrame:
    """Biomass, fishing mortality and status by year.

    Estimates combine the median B/k with the point estimates of r and k. Intervals are quantiles
    over the joint draws.
    """
    catch = series["catch"].to_numpy()
    table = {"catch": catch}
    thin = slice(None, None, max(1, len(P) // 8000))
    draws = status(catch, r[thin, None], k[thin, None], P[thin])
    estimates = status(catch, points["r"][0], points["k"][0], np.median(P, axis=0))
    for name, estimate in estimates.items():
        lower, upper = np.quantile(draws[name], [0.025, 0.975], axis=0)
        table |= {name: estimate, f"{name}_lower": lower, f"{name}_upper": upper}
    return pd.DataFrame(table, index=pd.Index(series["year"], name="year"), dtype=float)


def with_final_status(rows: dict[str, Array], trajectory: pd.DataFrame) -> pd.DataFrame:
    last = trajectory.iloc[-1]
    final = {
        name: last[[name, f"{name}_lower", f"{name}_upper"]].to_numpy()
        for name in ("b", "b_bmsy", "f_fmsy")
    }
    return estimates_table(rows | final)
