"""What BSM and the production model share: a stock fitted to indices by sampling its posterior."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishlab import require
from fishlab.assess.assessment import Request
from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.surplus.ranges import MIN_YEARS
from fishlab.assess.surplus.state_space import Like, StateSpace, sample_together
from fishlab.assess.surplus.surplus_fit import SurplusFit, median_and_interval, thinned
from fishlab.assess.surplus.trend import contradiction
from fishlab.assess.track_record.scope import unlike_index
from fishlab.errors import InputError, attempt
from fishlab.language import input_error, tr
from fishlab.numerics import Array, hmc
from fishlab.tables.series import MIN_OBSERVATIONS, suffixes

TREND_YEARS = 5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IndexFit(SurplusFit):
    """Its ``draws`` have the process error ``tau``, and a ``q`` and ``sigma`` for each index.

    Attributes
    ----------
    by_index : dict of DataFrame
        For each fitted column, by year: ``observed``, ``predicted`` with ``lower`` and ``upper``,
        and the log ``residual``. ``fitted`` is the first of them.
    """

    by_index: dict[str, pd.DataFrame]

    @staticmethod
    def posterior(series: pd.DataFrame, settings: Mapping[str, Any], years: int = 0) -> StateSpace:
        """That of a checked series, padded to ``years``."""
        raise NotImplementedError

    @classmethod
    def from_chains(cls, posterior: Any, run: hmc.Chains, **origin: Any) -> Self:
        """``origin`` is the ``method``, ``settings`` and ``seed``."""
        raise NotImplementedError

    def prior_table(self) -> pd.DataFrame:
        raise NotImplementedError

    def with_priors(self) -> dict[str, tuple[Array, float, float]]:
        """Draws of each logarithm that has a prior, with the prior's mean and SD."""
        raise NotImplementedError

    def prior_shares(self, quantity: str, edges: Array) -> Array:
        """The prior's share between edges of the logarithm; NaN where it is flat."""
        return normal_shares(edges, *self.with_priors()[quantity][1:])

    @property
    def fitted(self) -> pd.DataFrame:
        return next(iter(self.by_index.values()))

    def expected(self, column: str) -> tuple[Array, Array]:
        """Draws (draw, year) of a fitted column without its error, and of that error's SD."""
        suffix = suffixes(list(self.by_index))[column]
        sd = self.draws[f"sigma{suffix}"].to_numpy()[:, None]
        return _expected(self.draws, self.depletion, suffix), sd

    def relative_to(self, year: int | None = None) -> pd.DataFrame:
        """Biomass over that of ``year``, by default the first with an observation.

        An index fixes this far better than it fixes B/Bmsy. By year: ``estimate``, ``lower`` and
        ``upper`` (95%), and ``p_lower``, the chance that the stock was smaller than in that year.
        """
        years = self.trajectory.index
        year = self.reference_year() if year is None else year
        at = require.whole("year", year, at_least=years[0], at_most=years[-1]) - years[0]
        P = self.depletion[thinned(len(self.draws))]
        ratio = P / P[:, [at]]
        columns = [*median_and_interval(ratio), (ratio < 1).mean(axis=0)]
        return pd.DataFrame(np.transpose(columns), years, ["estimate", "lower", "upper", "p_lower"])

    def reference_year(self) -> int:
        observed = self.series[list(self.by_index)].notna().any(axis=1)
        return self.settings.get("reference_year") or int(self.series["year"][observed].iloc[0])

    def trend(self, years: int = TREND_YEARS) -> pd.Series:
        """The yearly change of biomass over the last ``years``: −0.1 is a fall of 10% a year.

        It has the entries of `relative_to`, so ``p_lower`` is the chance of a fall.
        """
        years = require.whole("years", years, at_least=1, below=len(self.series))
        change = self.relative_to(self.trajectory.index[-1 - years]).iloc[-1].copy()
        change.iloc[:3] = change.iloc[:3] ** (1 / years) - 1
        return change.rename("trend")

    def findings(self) -> list[str]:
        (ratio, low, high, _), trend = self.relative_to().iloc[-1], self.trend()
        for since in (self.reference_year(), self.trajectory.index[-1] - TREND_YEARS):
            if contrast := contradiction(self.relative_to(since)["estimate"], self.by_index, since):
                claim = tr(
                    "By the model, biomass is {ratio:.2f} times that of {year} ({low:.2f} to "
                    "{high:.2f}), and over the last {years} years it changed by {trend:+.0%} a "
                    "year.",
                    ratio=ratio,
                    year=self.reference_year(),
                    low=low,
                    high=high,
                    years=TREND_YEARS,
                    trend=trend["estimate"],
                )
                return [claim, contrast]
        return [
            tr(
                "The data say more about change: biomass is {ratio:.2f} times that of {year} "
                "({low:.2f} to {high:.2f}), and over the last {years} years it changed by "
                "{trend:+.0%} a year ({slowest:+.0%} to {fastest:+.0%}).",
                ratio=ratio,
                year=self.reference_year(),
                low=low,
                high=high,
                years=TREND_YEARS,
                trend=trend["estimate"],
                slowest=trend["lower"],
                fastest=trend["upper"],
            )
        ]

    def ln_index(self) -> pd.Series:
        """The mean of the indices, each put on the scale of the biomass."""
        residuals = pd.DataFrame({name: table["residual"] for name, table in self.by_index.items()})
        return (self.trajectory["b"].apply(np.log) + residuals.mean(axis=1)).dropna()

    def unlike_the_record(self) -> list[str]:
        last, absolute = self.trajectory.index[-1], "biomass" in self.by_index
        return super().unlike_the_record() + unlike_index(self.ln_index(), last, absolute)

    def _appendices(self) -> dict[str, pd.DataFrame]:
        title = tr("Priors: the range as stated, and the one that really holds 95%")
        return {title: self.prior_table()}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | {"priors": self.prior_table(), "relative": self.relative_to()}

    def _project(self, catches: Sequence[float] | None, years: int) -> Projection:
        return self._constant_catches(catches, years)

    def process_error(self) -> dict[str, Any]:
        return {"biomass_sd": self.draws["tau"].to_numpy()}

    def cut_offs(self, shortest: int = MIN_YEARS) -> list[int]:
        year = self.series["year"]
        observed = self.series[list(self.by_index)].notna().any(axis=1).cumsum()
        return year[(observed >= MIN_OBSERVATIONS) & (year.index + 1 >= shortest)].tolist()

    def with_indices(self, known: pd.DataFrame) -> Request:
        """The same catches and priors, with only these observations by year."""
        return self.series.drop(columns=list(self.by_index)).join(known, on="year"), {}

    def like(self) -> Like:
        thin = slice(None, None, max(1, len(self.draws) // 500))
        typical = self.draws.iloc[thin].apply(np.log).mean()
        ln_B = np.log(self.depletion[thin]).mean(axis=0) + typical["k"]
        return Like(list(self.by_index), typical, ln_B)

    def _refits(self, requests: Mapping[Any, Request]) -> dict[Any, Self | InputError]:
        """All in one batch of brief chains, and without their warnings."""
        settings = {key: self.settings | changes for key, (_, changes) in requests.items()}
        found: dict[Any, Any] = {
            key: attempt(
                self.posterior,
                self.series if series is None else series,
                settings[key],
                len(self.series),
            )
            for key, (series, _) in requests.items()
        }
        possible = {key: each for key, each in found.items() if isinstance(each, StateSpace)}
        for key, run in sample_together(possible, self.like(), self.seed or 0).items():
            origin = {"method": self.method, "settings": settings[key], "seed": self.seed}
            found[key] = self.from_chains(possible[key], run, **origin)
        return found


def check_index_fit(fit: Any) -> None:
    if not isinstance(fit, IndexFit):
        raise input_error(
            "This needs the result of production or bsm, not {kind}.", kind=type(fit).__name__
        )


def normal_shares(edges: Array, mean: float, sd: float) -> Array:
    return np.diff(ndtr((edges - mean) / sd)) + (np.nan if np.isinf(sd) else 0)


def _expected(draws: pd.DataFrame, P: Array, suffix: str) -> Array:
    return (draws["k"] * draws.get(f"q{suffix}", 1.0)).to_numpy()[:, None] * P


def fitted_tables(
    series: pd.DataFrame, columns: list[str], draws: pd.DataFrame, P: Array
) -> dict[str, pd.DataFrame]:
    """See `IndexFit.by_index`."""
    thin, tables = thinned(len(P)), {}
    for column, suffix in suffixes(columns).items():
        predicted, lower, upper = median_and_interval(_expected(draws[thin], P[thin], suffix))
        observed = series[column].to_numpy()
        table = {"observed": observed, "predicted": predicted, "lower": lower, "upper": upper}
        table["residual"] = np.log(observed / predicted)
        tables[column] = pd.DataFrame(table, index=series["year"])
    return tables
