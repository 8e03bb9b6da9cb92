"""What BSM, CMSY and the production model report about a stock with a surplus curve."""

from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from fishlab.assess.surplus.ranges import Ranges
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.kernels.production import MAX_HARVEST_RATE, REFUGE, Surplus
from fishlab.numerics import Array
from fishlab.results import Z95, estimates_table

MOST_DRAWS, MOST_PROJECTED = 8000, 4000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SurplusFit(StockFit):
    """A fitted stock whose draws can be carried forward.

    Attributes
    ----------
    depletion : array (draw, year)
        B/k along each draw.
    curve : Surplus
    """

    depletion: Array
    curve: Surplus = field(default_factory=Surplus)

    def process_error(self) -> dict[str, Any]:
        """The arguments that give a `fishlab.mse.BiomassModel` the error that was assumed."""
        raise NotImplementedError

    def last_catch(self) -> Array | float:
        """As reported, or its draws where the catch has an error."""
        return float(self.series["catch"].iloc[-1])

    def final_status(self) -> pd.DataFrame:
        r, k = self.draws["r"].to_numpy(), self.draws["k"].to_numpy()
        last = status(self.curve, self.last_catch(), r, k, self.depletion[:, -1])
        return pd.DataFrame(last)[["b_bmsy", "f_fmsy"]]

    def futures(self, catches: Array) -> Iterator[tuple[Array, Array]]:
        thin = slice(None, None, -(-len(self.draws) // MOST_PROJECTED))
        r, k = self.draws[["r", "k"]].to_numpy()[thin].T
        P, curve, rng = (
            self.depletion[thin, -1],
            self.curve.of(thin),
            np.random.default_rng(self.seed),
        )
        removed = np.broadcast_to(self.last_catch(), len(self.draws))[thin]
        while True:
            left = P - np.minimum(removed / k, MAX_HARVEST_RATE * P)
            P = np.clip(self.with_error(left, curve(P, r), thin, rng), REFUGE, curve.ceiling)
            now, removed = status(curve, catches, r, k, P * np.ones_like(catches)), catches
            yield now["b_bmsy"], now["f_fmsy"]

    def with_error(
        self, left: Array, surplus: Array, draws: slice, rng: np.random.Generator
    ) -> Array:
        """Next year's B/k, from what the catch left and the surplus."""
        return (left + surplus) * rng.lognormal(0, self.draws["tau"].to_numpy()[draws])


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class SchaeferFit(SurplusFit):
    """A Schaefer stock under the prior ``ranges`` of Froese et al. (2017)."""

    ranges: Ranges

    def _assumptions(self) -> dict[str, Any]:
        return {f"prior {name}": value for name, value in vars(self.ranges).items()}


def status(curve: Surplus, catch: Array | float, r: Array, k: Array, P: Array) -> dict[str, Array]:
    F = catch / (P * k)
    return {"b": P * k, "b_bmsy": P / curve.peak, "f": F, "f_fmsy": curve.pressure(F, r, P)}


def thinned(draws: int) -> slice:
    """Enough of the draws for their quantiles."""
    return slice(None, None, max(1, draws // MOST_DRAWS))


def median_and_interval(draws: Array) -> Array:
    return np.quantile(draws, [0.5, 0.025, 0.975], axis=0)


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
    thin = thinned(len(P))
    draws = status(Surplus(), catch, r[thin, None], k[thin, None], P[thin])
    estimates = status(Surplus(), catch, points["r"][0], points["k"][0], np.median(P, axis=0))
    return by_year(
        series,
        {
            name: [estimates[name], *np.quantile(draws[name], [0.025, 0.975], axis=0)]
            for name in draws
        },
    )


def by_year(series: pd.DataFrame, quantities: dict[str, Any]) -> pd.DataFrame:
    """The trajectory, from each quantity's estimate, lower and upper end by year."""
    table = {"catch": series["catch"].to_numpy()}
    for name, (estimate, lower, upper) in quantities.items():
        table |= {name: estimate, f"{name}_lower": lower, f"{name}_upper": upper}
    return pd.DataFrame(table, index=pd.Index(series["year"], name="year"), dtype=float)


def with_final_status(rows: dict[str, Array], trajectory: pd.DataFrame) -> pd.DataFrame:
    last = trajectory.iloc[-1]
    final = {
        name: last[[name, f"{name}_lower", f"{name}_upper"]].to_numpy()
        for name in ("b", "b_bmsy", "f_fmsy")
    }
    return estimates_table(rows | final)
