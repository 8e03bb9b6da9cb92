"""The candidates that a series of catches, with or without an index, can feed."""

from dataclasses import dataclass
from functools import partial
from typing import Any, cast

import numpy as np
import pandas as pd

from fishlab.advice.candidates import Candidate
from fishlab.advice.reference import ReferenceSet
from fishlab.kernels.errors import hyperstability
from fishlab.language import input_error, tr
from fishlab.language.keys import key
from fishlab.mse import (
    BiomassModel,
    ConstantRule,
    ControlRule,
    FilterEstimator,
    HarvestRateRule,
    IndexRatioRule,
)
from fishlab.mse.rules.levels import RECENT_YEARS, catch_per_index

RATE, TREND, MODEL = map(key, (tr("Harvest rate"), tr("Index trend"), tr("Model-based")))
CONSTANT = {"catch": key(tr("Constant catch")), "effort": key(tr("Constant effort"))}
MULTIPLIERS = tuple(2.0 ** np.array([-5, -3.5, -2.5, -2, -1.5, -1, -0.5, 0, 0.5, 1, 1.5]))
# The trend rule's multiplier compounds from one decision to the next.
DRIFTS = (0.7, 0.8, 0.86, 0.9, 0.94, 0.97, 1.0, 1.03, 1.06)
# The model-based rule's stocks, and the B/Bmsy at which it closes the fishery. Its process error
# is wider than the set's, so that it follows the index when none of its stocks is the real one.
FILTERS, CLOSING, WIDER = 40, 0.4, 1.5


@dataclass(frozen=True, eq=False, repr=False)
class SeriesSet(ReferenceSet):
    """Its rules see the catches and one index, and set a catch or an effort."""

    def today(self, kind: str) -> float:
        """Effort is the catch over the index, in the last year that has one."""
        data = cast(pd.DataFrame, self.data)
        if kind == "catch":
            return float(data["catch"].iloc[-1])
        if self.column in (None, "biomass"):
            raise input_error("Effort is the catch over a CPUE, and there is none. Advise a catch.")
        return float((data["catch"] / data["index"]).dropna().iloc[-1])

    def candidates(self, kind: Any) -> dict[str, Candidate]:
        data = cast(pd.DataFrame, self.data)
        catch = data["catch"].to_numpy()
        level = float(catch[-RECENT_YEARS:].mean() or catch.mean())
        if not self.column:
            return {CONSTANT[kind]: constant(level, kind)}
        index = data["index"].to_numpy()
        rate = float(catch_per_index(catch, index) or catch.mean() / np.nanmean(index))
        by_rate = partial(HarvestRateRule, rate=rate, trigger=float(np.nanmean(index)), kind=kind)
        found = {
            RATE: Candidate(by_rate, MULTIPLIERS),
            CONSTANT[kind]: constant(level if kind == "catch" else rate, kind),
        }
        if kind == "catch":
            found[TREND] = Candidate(IndexRatioRule, DRIFTS, relative=True)
        if all(isinstance(model, BiomassModel) for model in self.models.values()):
            # Fmsy is a limit, whatever the set says of fishing harder.
            up_to_fmsy = tuple(share for share in MULTIPLIERS if share <= 1)
            found[MODEL] = Candidate(
                partial(ControlRule, limit=CLOSING), up_to_fmsy, self._filter(kind)
            )
        return found

    def _filter(self, kind: Any) -> FilterEstimator:
        """Of stocks spread evenly over the set."""
        stocks = []
        for name, count in self.shares(FILTERS).items():
            model: Any = self.models[name]
            status = model.biomass / model.k / model.curve.peak
            own = {field: getattr(model, field) for field in ("r", "k", "biomass")} | {
                "q": model.q * hyperstability(status, model.hyperstability),
                "process_sd": WIDER * model.biomass_sd,
                "index_sd": cast(Any, self.observation[name]).index_sd,
                "shape": model.curve.shape,
            }
            stocks.append(
                pd.DataFrame(own).iloc[(np.arange(count) * 2 + 1) * len(status) // (2 * count)]
            )
        table = pd.concat(stocks)
        draws: Any = {name: tuple(table.pop(name)) for name in ("r", "k", "biomass", "q")}
        return FilterEstimator(**draws, **table.median(), last_year=self.last_year, kind=kind)


def index_share(index: pd.Series) -> float:
    """The share of the years that have an index, among its last ten."""
    recent = index.loc[index.first_valid_index() : index.last_valid_index()].iloc[-RECENT_YEARS:]
    return float(recent.notna().mean())


def constant(level: float, kind: Any) -> Candidate:
    return Candidate(partial(ConstantRule, kind=kind), tuple(level * np.array(MULTIPLIERS)))
