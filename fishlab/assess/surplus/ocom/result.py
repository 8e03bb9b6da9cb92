"""The result of OCOM, and the advice that follows from it."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.diagnostics.projection import tabulated
from fishlab.assess.surplus.ocom.paths import Paths
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.language import tr
from fishlab.numerics import Array

COLLAPSED, OVEREXPLOITED, UNDEREXPLOITED = 0.5, 0.9, 1.25


def phase_names() -> list[str]:
    return [tr("Collapsed"), tr("Overexploited"), tr("Fully exploited"), tr("Underexploited")]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class OCOMFit(StockFit):
    """The result of `ocom`: medians, with the 2.5% and 97.5% points.

    ``b``, ``depletion``, ``b_bmsy`` and ``f_fmsy`` are at the start of the last year.

    Attributes
    ----------
    series : DataFrame
    draws : DataFrame
        Every accepted ``k``, ``r``, ``msy`` and ``depletion``.
    percentiles : DataFrame
        The extremes and quartiles of k, r, MSY, and the last biomass and depletion.
    trajectory : DataFrame
        By year, as for `bsm`. The bands of the 2018 method, and of IFOP's paths, leave out the
        outer half of the draws, so they are too narrow.
    paths : Paths
        The simulated biomass behind the trajectory and the advice.
    """

    _PRIORS = ("min_depletion", "max_depletion", "saturation", "m", "paths")
    percentiles: pd.DataFrame
    paths: Paths

    def title(self) -> str:
        return tr("OCOM {method}: medians and 95% ranges", method=self.settings["method"])

    def arguments(self) -> dict[str, Any]:
        given = super().arguments()
        del given["method"]
        if "depletion" in given:
            given["min_depletion"], given["max_depletion"] = given.pop("depletion")
        return given

    def _ending_in(self, low: float, high: float) -> dict[str, Any]:
        if "saturation" in self.settings:
            return {"saturation": (low, high)}
        return {"min_depletion": low, "max_depletion": high}

    @property
    def phase(self) -> str:
        """The last year's Chilean class; limits are B/Bmsy = 0.5, 0.9 and 1.25, and F = Fmsy."""
        # The depletions tried fall on the limits, and are met only to within 0.0001.
        x = round(self["b_bmsy"], 3)
        name = phase_names()[(x >= COLLAPSED) + (x >= OVEREXPLOITED) + (x > UNDEREXPLOITED)]
        return tr("{phase}, with overfishing", phase=name) if self["f_fmsy"] > 1 else name

    def final_status(self) -> pd.DataFrame:
        """Draws of ``b_bmsy`` and ``f_fmsy`` in the last year, without the stocks that died out."""
        B, k, r = self.paths.biomass[0, :, -1], self.paths.k[0], self.paths.r[0]
        B, k, r = B[B > 0], k[B > 0], r[B > 0]
        F = self.series["catch"].iloc[-1] / B
        return pd.DataFrame({"b_bmsy": 2 * B / k, "f_fmsy": 2 * F / r})

    def _futures(self, catches: Array) -> Iterator[tuple[Array, Array]]:
        paths = self.paths
        B = paths.next_biomass(self.series["catch"].to_numpy()[-1:]) * np.ones_like(catches)
        while True:
            F = np.divide(catches, B, out=np.where(catches > 0, np.inf, 0 * B), where=B > 0)
            yield B / paths.bmsy, F / paths.fmsy
            B = paths.step(B, catches)

    def advice(
        self, rules: Mapping[str, Any], risks: Sequence[float] = (0.1, 0.2, 0.3, 0.4, 0.5)
    ) -> pd.DataFrame:
        """Next year's TAC (in Chile the captura biológicamente aceptable, CBA) by rule and risk.

        Each draw gives rule.multiplier(B⁺/Bmsy)·Fmsy·B⁺, and a risk is a quantile of those.
        """
        levels = require.numbers("risks", risks, above=0, below=1).ravel()
        B = self.paths.next_biomass(self.series["catch"].to_numpy()[-1:])[0]
        status, at_fmsy = B / self.paths.bmsy[0], self.paths.fmsy[0] * B
        catches = [rule.multiplier(status) * at_fmsy for rule in rules.values()]
        index, columns = pd.Index(list(rules), name="rule"), pd.Index(levels, name="risk")
        return pd.DataFrame(np.quantile(catches, levels, axis=1).T, index, columns)

    def projection(self, catches: Sequence[float], years: int = 3) -> pd.DataFrame:
        """B/Bmsy in the next few years under each constant catch: median, lower and upper."""
        options = require.numbers("catches", catches, at_least=0).ravel()
        last = self.trajectory.index[-1]
        coming = range(last + 1, last + 1 + require.whole("years", years, at_least=1, at_most=50))
        outcomes = tabulated(options, coming, self._futures(options[:, None]))
        return outcomes[["median", "lower", "upper"]]
