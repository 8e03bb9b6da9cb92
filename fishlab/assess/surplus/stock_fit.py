"""What the methods that follow B/Bmsy through a series of catches share."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from inspect import signature
from typing import Any, ClassVar, cast

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Assessment, Request, Status
from fishlab.assess.diagnostics.projection import Projection, tabulated
from fishlab.assess.diagnostics.questions import long_enough, robust
from fishlab.assess.diagnostics.sensitivity import USUAL
from fishlab.assess.diagnostics.verdicts import Check
from fishlab.assess.surplus.ranges import growth_range
from fishlab.assess.surplus.surplus_fit import Stocks
from fishlab.assess.track_record import regression, scope
from fishlab.assess.track_record.result import TrackRecord
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.results import Fit, estimates_table

DEPLETIONS = [(0.05, 0.3), (0.2, 0.5), (0.35, 0.65), (0.5, 0.8)]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class StockFit(Assessment, Fit):
    """A stock's history, in the units of the input.

    In the summary, ``b``, ``b_bmsy`` and ``f_fmsy`` are those of the last year.

    Attributes
    ----------
    series : DataFrame
        The data, in order of year.
    trajectory : DataFrame
        By year: ``catch``, and ``b``, ``b_bmsy``, ``f``, ``f_fmsy``, each with ``_lower`` and
        ``_upper`` ends of a 95% interval.
    draws : DataFrame
        One row for each draw of the parameters.
    """

    _PRIORS: ClassVar[tuple[str, ...]] = ("k", "start", "intermediate", "end")
    """The arguments, besides r, that its track record was learned without."""
    series: pd.DataFrame
    trajectory: pd.DataFrame
    draws: pd.DataFrame

    @property
    def data(self) -> pd.DataFrame:
        return self.series

    def _stocks(self) -> Stocks | None:
        """Its draws on a surplus curve. A fit without one has its own status and futures."""
        return None

    def final_status(self) -> pd.DataFrame:
        """Draws of ``b_bmsy`` and ``f_fmsy`` in the last year."""
        return cast(Stocks, self._stocks()).final_status()

    def _futures(self, catches: Array) -> Iterator[tuple[Array, Array]]:
        """For each coming year, B/Bmsy and F/Fmsy as (catch, draw). ``catches`` is a column."""
        return cast(Stocks, self._stocks()).futures(catches, self.seed)

    def _constant_catches(self, catches: Sequence[float] | None, years: int) -> Projection:
        """See `fishlab.project`."""
        if catches is None:
            catches = [float(f"{share * self['msy']:.3g}") for share in np.arange(8) / 5]
        options = np.unique(require.numbers("catches", catches, at_least=0))
        require.whole("len(catches)", len(options), at_most=200)
        years = require.whole("years", years, at_least=1, at_most=100)
        first = self.trajectory.index[-1] + 1
        outcomes = tabulated(options, range(first, first + years), self._futures(options[:, None]))
        return Projection(outcomes=outcomes, settings={"years": years}, seed=self.seed)

    def _project(self, catches: Sequence[float] | None, years: int) -> Projection:
        warning = tr(
            "Catches alone cannot show the state of a stock: this projection starts from the "
            "assumed depletion, so its chances hold only if that assumption does. Use it to "
            "compare catches, and repeat it under other ranges of the final B/k."
        )
        return replace(self._constant_catches(catches, years), warnings=(warning,))

    def _ending_in(self, low: float, high: float) -> dict[str, Any]:
        """The arguments that assume this range of the final B/k."""
        return {"end": (low, high)}

    def stock_status(self) -> Status:
        return Status(
            tr("B/Bmsy"), str(self.trajectory.index[-1]), 1, *self.estimates.loc["b_bmsy"]
        )

    def _checks(self, details: dict[str, Any]) -> Iterable[Check]:
        question = tr("Does the conclusion survive another depletion prior?")
        remedy = tr("The status is the assumption. Quote MSY alone, and find an index or lengths.")
        return [long_enough(len(self.series)), robust(self, details, question, remedy)]

    def _trials(self, changes: dict[str, float]) -> dict[str, dict[str, Any]]:
        if changes != USUAL:
            raise input_error("linf and mk concern the length methods only. Leave them out.")
        return self._other_priors()

    def _other_priors(self) -> dict[str, dict[str, Any]]:
        return {f"B/k {low:g}–{high:g}": self._ending_in(low, high) for low, high in DEPLETIONS}

    def _outcome(self) -> dict[str, float]:
        return {name: self[name] for name in ("b_bmsy", "f_fmsy", "msy")}

    def _cut_offs(self) -> list[int] | None:
        """The years up to which it could be fitted; None if a retrospective would mean nothing."""
        return None

    def _as_of(self, year: int) -> Request:
        """The assessment as it would have been made with the data up to that year."""
        return self.series[self.series["year"] <= year], {}

    def _ln_index(self) -> pd.Series | None:
        """The logarithm of the abundance that it fitted, in the years that have one."""
        return None

    def _predictors(self) -> dict[str, float]:
        """Those of its track record."""
        return regression.predictors(self["b_bmsy"], self.trajectory["catch"], self._ln_index())

    def track_record(self) -> TrackRecord | None:
        if (learned := regression.learned()["methods"].get(self.method.__name__)) is None:
            return None
        x = self._predictors()
        held = regression.within(learned["seen"], x)
        found = regression.predict(learned, held)
        chance = float(found.pop("p_overfished"))
        rows = {"b_bmsy": list(found.values()), "model_b_bmsy": self.estimates.loc["b_bmsy"]}
        return TrackRecord(
            estimates=estimates_table(rows),
            p_overfished=chance,
            _root=regression.cube_root(learned, held),
            settings=x,
            diagnostics=dict(learned["scores"]),
            warnings=(*self._unlike_the_record(), *scope.unlike_data(x, learned["seen"])),
        )

    def _unlike_the_record(self) -> list[str]:
        given, usual = self.arguments(), signature(self.method).parameters
        own = [
            name
            for name in self._PRIORS
            if name in given and not np.array_equal(given[name], usual[name].default)
        ]
        return scope.unlike_priors(own, growth_range(given.get("resilience"), given["r"]))

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"trajectory": self.trajectory}
