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
from fishlab.assess.surplus.ranges import RESILIENCE, growth_range
from fishlab.assess.surplus.surplus_fit import Stocks
from fishlab.assess.track_record import evidence, headline, regression, scope
from fishlab.assess.track_record.evidence import Evidence
from fishlab.assess.track_record.result import TrackRecord
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.results import Fit

DEPLETIONS = [(0.05, 0.3), (0.2, 0.5), (0.35, 0.65), (0.5, 0.8)]
# The arguments that the track record takes into account, but for its format 1.
CREDITED = ("known", "hyperstability", "creep")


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
    """The arguments, that state assumptions of the user's own."""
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

    def _evidence(self) -> Evidence:
        """What its track record rests on."""
        catch = self.series["catch"].to_numpy(dtype=float)
        return Evidence(int(self.trajectory.index[0]), catch, np.full_like(catch, np.nan))

    def track_record(self) -> TrackRecord | None:
        first = regression.learned()["methods"].get(self.method.__name__)
        if first is None:
            return None
        x = self._predictors()
        if self.record_version == 1:
            chances = evidence.cumulative(*regression.cube_root(first, x))
            seen, scores = first["seen"], dict(first["scores"])
        else:
            found, learned = self._evidence(), evidence.learned()
            x, chances, seen = x | found.predictors, found.chances(learned), learned["seen"]
            seen = seen if found.observed.size else {}
            scores = learned["scores"][self.method.__name__] | {"learned_from": learned["stocks"]}
        return TrackRecord._of(
            chances,
            self.estimates.loc["b_bmsy"],
            version=self.record_version,
            settings=x,
            diagnostics=scores,
            warnings=(*self._unlike_the_record(), *scope.unlike_data(x, seen)),
        )

    def _unlike_the_record(self) -> list[str]:
        given, usual = self.arguments(), signature(self.method).parameters
        r, first = growth_range(given.get("resilience"), given["r"]), self.record_version == 1
        own = [
            name
            for name in (*self._PRIORS, "known")
            if name in given and (first or name not in CREDITED)
            if not np.array_equal(np.array(given[name], object), usual[name].default)
        ]
        return scope.unlike_priors(own + ["r"] * (first and r not in RESILIENCE.values()), r)

    def _shown_by_index(self) -> list[str]:
        return [tr("No index was fitted, and catches alone say little of the state of a stock.")]

    def headline(self) -> list[str]:
        if (record := self.track_record()) is None:
            return []
        return [*self._shown_by_index(), record.sentence(), *headline.own_answer(self)]

    def most_useful(self) -> str:
        record = self.track_record()
        return headline.most_useful(self._evidence(), record) if record else ""

    def _opening(self) -> list[str]:
        record = self.track_record()
        return [*super()._opening(), *(record.warnings if record else ())]

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"trajectory": self.trajectory}
