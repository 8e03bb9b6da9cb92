"""The result of the integrated model."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Request, Status
from fishlab.assess.common_warnings import no_standard_errors, on_bounds
from fishlab.assess.diagnostics.index_checks import retrospective_checks, runs_check
from fishlab.assess.diagnostics.questions import precise
from fishlab.assess.diagnostics.residuals import runs_table
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.assess.integrated.objective import Objective
from fishlab.assess.integrated.search import bounds
from fishlab.assess.length.length_fit import LengthFit, Remaining, with_interval
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.language.keyed import keyed
from fishlab.language.keys import key
from fishlab.numerics import Array
from fishlab.tables.population import HIGHEST_F
from fishlab.tables.sample_times import sample_times

# The fewest years that a retrospective leaves.
SHORTEST_PEEL = 4
# Parameters that may end on a bound in a sound fit.
ANY_VALUE = "smear", "sorting"


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IntegratedFit(LengthFit, StockFit):
    """The result of `integrated`, with 95% intervals by the delta method. Rates are yearly.

    ``f``, ``spr``, ``depletion`` (B/B0), ``b``, ``b_bmsy`` and ``f_fmsy`` are those of the last
    year, and B is the spawning biomass. ``bmsy``, ``fmsy`` and ``msy`` are proxies: the equilibrium
    at the target depletion. Without catches, biomass has no unit and only its ratios are given.

    Attributes
    ----------
    trajectory : DataFrame
        By year: those six and ``recruits`` (over R0), each with ``_lower`` and ``_upper``.
    by_index : dict of DataFrame
        For the catch, index and survey, by time: ``observed``, ``predicted`` and log ``residual``.
    compositions : DataFrame
        By ``source``, ``time`` and ``length``: the ``observed`` and ``predicted`` shares, and the
        Pearson ``residual`` at the sample's effective ``size``.
    draws : DataFrame
        Of the last ``b_bmsy`` and ``f_fmsy``, from the normal approximation.
    objective, point, covariance
        What was minimised, where, and the covariance there.
    """

    by_index: dict[str, pd.DataFrame]
    compositions: pd.DataFrame
    objective: Objective
    point: Array
    covariance: Array

    def title(self) -> str:
        return tr("Integrated model, {year}: estimates and 95% intervals", year=self.period())

    def notes(self) -> list[str]:
        harmless = [name for name in self.diagnostics["at_bounds"] if name in ANY_VALUE]
        return super().notes() + on_bounds(harmless, tr("That is usual in a sound fit."))

    def period(self) -> str:
        return str(self.trajectory.index[-1])

    def stock_status(self) -> Status:
        target = self.settings["target"]
        return Status("B/B0", self.period(), target, *self.estimates.loc["depletion"])

    def _outcome(self) -> dict[str, float]:
        return {name: self[name] for name in ("depletion", "f_fmsy", "spr")}

    def _in_brief(self) -> Request:
        sd = self.objective.values(self.point[None])["recruitment_sd"]
        return None, {"deviations": "penalised", "recruitment_sd": float(np.mean(sd))}

    def _remaining(self) -> Remaining:
        measured = self.trajectory.index.isin(sample_times(self.samples().index).years)
        shares = with_interval(self.trajectory[measured], "depletion")
        return Remaining(shares, per_recruit=False, with_index=bool({*self.by_index} - {"catch"}))

    def final_status(self) -> pd.DataFrame:
        return self.draws

    def predicted(self) -> pd.DataFrame:
        """The fitted counts, in the shape of ``lengths``."""
        shares = self.compositions.loc["lengths", "predicted"].unstack("time")
        times, per_year = sample_times(self.lengths.columns), self.settings["steps_per_year"]
        first = self.trajectory.index[0]
        when = first + times.places(first, per_year) / (1 if times.steps is None else per_year)
        shares = shares.reindex(self.lengths.index, method="nearest").reindex(columns=when)
        return shares.fillna(0).set_axis(self.lengths.columns, axis=1) * self.lengths.sum()

    def reference_points(self) -> pd.DataFrame:
        """The equilibrium at the target depletion, at an SPR of 40%, and at the largest catch.

        It has the yearly ``f``, ``spr`` and ``depletion`` and, given catches, ``b`` and ``catch``.
        Without a stock–recruit relation the catch may never turn down, and that row is then NaN.
        """
        stock = self.objective.biology.population(self.objective.values(self.point[None]))
        per_year, target = self.settings["steps_per_year"], self.settings["target"]
        F = np.ravel([stock.f_at_depletion(target), stock.f_at_spr(0.4), stock.f_msy])
        steady = stock.equilibrium(F := np.where(F < 0.99 * HIGHEST_F, F, np.nan))
        table = {"f": per_year * F, "spr": steady.spr, "depletion": steady.spawners / stock.S0}
        if "catch" in self.by_index:
            table |= {"b": steady.spawners, "catch": per_year * steady.catch}
        points = pd.Index([key(tr("Target")), "SPR 40%", key(tr("MSY"))], name="point")
        return keyed(pd.DataFrame(table, points))

    def _appendices(self) -> dict[str, pd.DataFrame]:
        return {tr("Reference points"): self.reference_points()}

    def _tables(self) -> dict[str, pd.DataFrame]:
        fitted = {f"fit {name}": table for name, table in self.by_index.items()}
        own = {"reference_points": self.reference_points(), "fit lengths": self.compositions}
        return super()._tables() | own | fitted

    def _checks(self, details: dict[str, Any]) -> Iterator[Check]:
        yield precise(self, "depletion", tr("Is the depletion well determined?"))
        yield self._lengths_fit()
        if indices := {name: table for name, table in self.by_index.items() if name != "catch"}:
            details["runs_test"] = runs_table(indices)
            yield runs_check(details)
        yield from LengthFit._checks(self, details)
        yield from retrospective_checks(self, details)

    def _lengths_fit(self) -> Check:
        """Noise averages out over the years, and a wrong curve of growth or selection does not."""
        table = self.compositions.loc["lengths"]
        pooled = table[["observed", "predicted"]].mul(table["size"], axis=0).groupby("length").sum()
        difference = float((pooled / pooled.sum()).cumsum().diff(axis=1).abs().max(axis=None))
        return Check(
            tr("Does the model follow the lengths?"),
            graded(difference < 0.04, difference > 0.1),
            tr(
                "Over all the years, the observed and fitted shares below a length differ by up to "
                "{difference:.1%}; wanted below 4%.",
                difference=difference,
            ),
            tr("Check the growth curve and its CV, and try a domed selectivity."),
        )

    def _cut_offs(self) -> list[int]:
        measured = sample_times(self.samples().index).years
        first = max(self.trajectory.index[SHORTEST_PEEL - 1 :].min(), measured.min())
        return [year for year in self.trajectory.index if year >= first]

    def _as_of(self, year: int) -> Request:
        def until(table: pd.DataFrame) -> pd.DataFrame:
            return table.loc[:, sample_times(table.columns).years <= year]

        series, survey = self.settings["series"], self.settings["survey_lengths"]
        return until(self.lengths), {
            "series": None if series is None else series[series["year"] <= year],
            "survey_lengths": None if survey is None else until(survey),
        }


def unknown_size() -> str:
    return tr(
        "The catches leave no trace in the lengths or the index, so a larger stock always fits "
        "better. Its biomass, MSY and F are arbitrary and have no interval, and its status is the "
        "most optimistic that the data allow. Check M and Linf, and give the series a column "
        "biomass with an absolute estimate: one rough year is enough."
    )


def plausible_points(fit: IntegratedFit, count: int, seed: require.Seed) -> Array:
    """Draws around the fit's ``point``, by the normal approximation."""
    if "r0" in fit.diagnostics["at_bounds"]:
        raise InputError(unknown_size())
    if np.isnan(fit.covariance).any():
        raise InputError(no_standard_errors())
    rng = np.random.default_rng(require.resolve_seed(seed))
    points = rng.multivariate_normal(fit.point, fit.covariance, count, check_valid="ignore")
    return np.clip(points, *bounds(fit.objective))
