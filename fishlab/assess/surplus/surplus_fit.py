"""What BSM, CMSY and the production model report about a stock with a surplus curve."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab.kernels.production import Surplus, projected
from fishlab.numerics import Array
from fishlab.results import Z95, estimates_table

MOST_DRAWS, MOST_PROJECTED = 8000, 4000


@dataclass(frozen=True, eq=False)
class Stocks:
    """Joint draws of a stock, which can be carried forward. ``depletion`` is B/k (draw, year).

    ``last_catch`` is as reported, or its draws where it has an error. The process error is on the
    whole biomass, with each draw's ``tau``; without one it is ``surplus_sd``, on the surplus alone.
    """

    curve: Surplus
    r: Array
    k: Array
    depletion: Array
    last_catch: Array | float
    tau: Array | None = None
    surplus_sd: float = 0.0

    def final_status(self) -> pd.DataFrame:
        last = status(self.curve, self.last_catch, self.r, self.k, self.depletion[:, -1])
        return pd.DataFrame(last)[["b_bmsy", "f_fmsy"]]

    def futures(self, catches: Array, seed: int | None) -> Iterator[tuple[Array, Array]]:
        thin = slice(None, None, -(-len(self.r) // MOST_PROJECTED))
        r, k, P, curve = self.r[thin], self.k[thin], self.depletion[thin, -1], self.curve.of(thin)
        removed = np.broadcast_to(self.last_catch, len(self.r))[thin]
        rng = np.random.default_rng(seed)
        while True:
            if self.tau is None:
                error = {"on_surplus": rng.lognormal(0, self.surplus_sd, len(r))}
            else:
                error = {"on_biomass": rng.lognormal(0, self.tau[thin])}
            P = projected(P, curve, r, removed / k, **error)
            now, removed = status(curve, catches, r, k, P * np.ones_like(catches)), catches
            yield now["b_bmsy"], now["f_fmsy"]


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
    ends = {name: np.quantile(values, [0.025, 0.975], axis=0) for name, values in draws.items()}
    return by_year(series, {name: [estimates[name], *ends[name]] for name in ends})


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
