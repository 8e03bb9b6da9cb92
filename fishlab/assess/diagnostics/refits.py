"""Tests that fit a stock again without its last years."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Request
from fishlab.assess.surplus.index_fit import IndexFit, check_index_fit
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.errors import InputError
from fishlab.language import input_error, tr
from fishlab.results import Result

F = TypeVar("F", bound=StockFit)
QUANTITIES = ["b", "b_bmsy", "f_fmsy"]


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Retrospective(Result):
    """The result of `retrospective`. ``paths`` is indexed by ``last_year`` of data and ``year``."""

    paths: pd.DataFrame

    def title(self) -> str:
        return tr("Retrospective analysis: Mohn's rho")

    def summary(self) -> pd.DataFrame:
        """Mohn's ``rho`` of biomass, B/Bmsy and F/Fmsy."""
        *peeled, last = sorted(self.paths.index.unique("last_year"))
        then = self.paths.loc[[(year, year) for year in peeled]].droplevel(0)
        now = self.paths.loc[last].loc[peeled]
        return (then / now - 1).mean().to_frame("rho").rename_axis("quantity")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Hindcast(Result):
    """The result of `hindcast`.

    ``forecasts`` has, by ``series`` and ``year``, the ``observed``, ``predicted`` and ``naive``.
    """

    forecasts: pd.DataFrame

    def title(self) -> str:
        return tr("Hindcast: error relative to repeating the last value")

    def summary(self) -> pd.DataFrame:
        """``mase`` of each index, and the number of ``forecasts`` behind it."""
        logs = self.forecasts.apply(np.log)
        errors = logs[["predicted", "naive"]].sub(logs["observed"], axis=0).abs().groupby("series")
        mean = errors.mean()
        return pd.DataFrame({"mase": mean["predicted"] / mean["naive"], "forecasts": errors.size()})


def retrospective(fit: StockFit, years: int = 5) -> Retrospective:
    """Repeat an assessment as it would have been made in each of the last few years.

    Mohn's (1999) ρ is the mean of (X[then] − X[now])/X[now] over those years. Default priors are
    derived again from the shorter series; those that the user gave stay.

    Parameters
    ----------
    fit : result of `production`, `bsm` or `integrated`
    years : int
        The most years to remove. A short series allows fewer.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> list(fl.retrospective(fit, years=1).summary().index)
    ['b', 'b_bmsy', 'f_fmsy']
    """
    if not isinstance(fit, StockFit) or (possible := fit._cut_offs()) is None:
        raise input_error(
            "This needs the result of production, bsm or integrated, not {kind}.",
            kind=type(fit).__name__,
        )
    cut_offs = _latest(possible, years, fit.trajectory.index[-1])
    refits, warnings = _refit(fit, {year: fit._as_of(year) for year in cut_offs})
    paths = {year: refit.trajectory[QUANTITIES] for year, refit in refits.items()}
    paths[int(fit.series["year"].iloc[-1])] = fit.trajectory[QUANTITIES]
    table = pd.concat(paths, names=["last_year"])
    return Retrospective(
        paths=table, settings={"years": years}, seed=fit.seed, warnings=tuple(warnings)
    )


def hindcast(fit: IndexFit, years: int = 5) -> Hindcast:
    """Hide the last observations from a model, and see how well it predicts each next one.

    MASE (Kell et al. 2021) is the mean absolute error of ln(index) one year ahead, over that of
    repeating the previous value. Below 1 the model has skill. Catches and priors stay as in the
    full fit, so BSM's default prior of q has seen the hidden years.

    Parameters
    ----------
    fit : result of `production` or `bsm`
    years : int
        How many years to predict.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> int(fl.hindcast(fit, years=2).summary().loc["index", "forecasts"])
    2
    """
    check_index_fit(fit)
    seen, rows = fit.series.set_index("year")[list(fit.by_index)], {}
    cut_offs = _latest(fit._cut_offs(shortest=0), years, seen.dropna(how="all").index[-1])
    known = {year: seen.loc[:year].dropna(axis=1, thresh=2) for year in cut_offs}
    refits, warnings = _refit(fit, {year: fit._with_indices(known[year]) for year in known})
    for year, refit in refits.items():
        for column, values in known[year].items():
            predicted = refit.by_index[str(column)].at[year + 1, "predicted"]
            observed, naive = seen.at[year + 1, column], values.dropna().iloc[-1]
            rows[column, year + 1] = [observed, predicted, naive]
    table = pd.DataFrame(rows, ["observed", "predicted", "naive"]).T.dropna().sort_index()
    return Hindcast(
        forecasts=table.rename_axis(["series", "year"]),
        settings={"years": years},
        seed=fit.seed,
        warnings=tuple(warnings),
    )


def _latest(possible: list[int], years: int, last: int) -> list[int]:
    years = require.whole("years", years, at_least=1, at_most=30)
    return [year for year in possible if 1 <= last - year <= years]


def _refit(fit: F, requests: Mapping[int, Request]) -> tuple[dict[int, F], list[str]]:
    """The fits up to each year, and warnings about those that failed."""
    refits, warnings = {}, list[str]()
    for year, refit in fit._refits(requests).items():
        if isinstance(refit, InputError):
            warnings.append(
                tr("The fit up to {year} is left out: {problem}", year=year, problem=refit.args[0])
            )
            continue
        refits[year] = refit
        if not refit.diagnostics["converged"]:
            warnings.append(tr("The fit up to {year} did not converge.", year=year))
    if not refits:
        raise InputError(
            warnings[0] if warnings else tr("The series is too short to remove a year from it.")
        )
    return refits, warnings
