"""What BSM and the production model share: a stock fitted to indices by MCMC."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Self, cast

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishlab import require
from fishlab.assess.assessment import Request
from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.surplus.known import Known
from fishlab.assess.surplus.ranges import MIN_YEARS, growth_range
from fishlab.assess.surplus.state_space import Like, StateSpace, sample_together
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.assess.surplus.surplus_fit import Stocks, median_and_interval, thinned
from fishlab.assess.track_record.evidence import Evidence
from fishlab.assess.track_record.headline import index_shows
from fishlab.assess.track_record.scope import unlike_index
from fishlab.errors import InputError, attempt
from fishlab.kernels.production import Surplus
from fishlab.language import input_error, tr
from fishlab.numerics import Array, hmc
from fishlab.results import Z95
from fishlab.tables.series import MIN_OBSERVATIONS, suffixes

TREND_YEARS = 5
# The observations averaged at each end of a period, and the least difference worth a word.
AVERAGED, LEAST_DIFFERENCE = 3, np.log(1.25)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class IndexFit(StockFit):
    """Its ``draws`` have the process error ``tau``, and a ``q`` and ``sigma`` for each index.

    Attributes
    ----------
    depletion : array (draw, year)
        B/k along each draw.
    curve : Surplus
    by_index : dict of DataFrame
        For each fitted column, by year: ``observed``, ``predicted`` with ``lower`` and ``upper``,
        and the log ``residual``. ``fitted`` is the first of them.
    """

    _POSTERIOR: ClassVar[Callable[..., StateSpace]]
    """That of a checked series under some settings, padded to a number of years."""
    depletion: Array
    curve: Surplus
    by_index: dict[str, pd.DataFrame]
    known: tuple[Known, ...] = ()

    @classmethod
    def _from_chains(cls, posterior: Any, run: hmc.Chains, **origin: Any) -> Self:
        """``origin`` is the ``method``, ``settings`` and ``seed``."""
        raise NotImplementedError

    def prior_table(self) -> pd.DataFrame:
        raise NotImplementedError

    def _with_priors(self) -> dict[str, tuple[Array, float, float]]:
        """Draws of each logarithm that has a prior, with the prior's mean and SD."""
        raise NotImplementedError

    def _prior_shares(self, quantity: str, edges: Array) -> Array:
        """The prior's share between edges of the logarithm; NaN where it is flat."""
        return normal_shares(edges, *self._with_priors()[quantity][1:])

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
        year = self.reference_year()
        said = {"ratio": ratio, "low": low, "high": high, "year": year, "years": TREND_YEARS}
        for since in (year, self.trajectory.index[-1] - TREND_YEARS):
            relative = self.relative_to(since)["estimate"]
            if contrast := _contradiction(relative, self.by_index, since):
                claim = tr(
                    "By the model, biomass is {ratio:.2f} times that of {year} ({low:.2f} to "
                    "{high:.2f}), and over the last {years} years it changed by {trend:+.0%} a "
                    "year.",
                    **said,
                    trend=trend["estimate"],
                )
                return [claim, contrast]
        return [
            tr(
                "The data say more about change: biomass is {ratio:.2f} times that of {year} "
                "({low:.2f} to {high:.2f}), and over the last {years} years it changed by "
                "{trend:+.0%} a year ({slowest:+.0%} to {fastest:+.0%}).",
                **said,
                trend=trend["estimate"],
                slowest=trend["lower"],
                fastest=trend["upper"],
            )
        ]

    def _ln_index(self) -> pd.Series:
        """The mean of the indices, each put on the scale of the biomass."""
        residuals = pd.DataFrame({name: table["residual"] for name, table in self.by_index.items()})
        return (self.trajectory["b"].apply(np.log) + residuals.mean(axis=1)).dropna()

    def _evidence(self) -> Evidence:
        """Each index is rid of the hyperstability and creep that it was given."""
        ln_B, scaled = np.log(self.trajectory["b"]), []
        for column, suffix in suffixes(list(self.by_index)).items():
            power = np.median(self.draws.get(f"hyperstability{suffix}", 1))
            creep = np.log1p(np.median(self.draws.get(f"creep{suffix}", 0)))
            logs = (np.log(self.by_index[column]["observed"]) - creep * ln_B.index) / power
            scaled.append(logs - (logs - ln_B).mean())
        r = np.log(growth_range(self.settings["resilience"], self.settings["r"]))
        return replace(
            super()._evidence(),
            ln_index=pd.concat(scaled, axis=1).mean(axis=1).to_numpy(),
            facts=(*self.known, *self._surveyed()),
            peak=float(np.median(self.curve.peak)),
            ln_fmsy=(r.mean() - np.log(2), (r[1] - r[0]) / (2 * Z95)),
        )

    def _surveyed(self) -> list[Known]:
        """The last F that an absolute biomass gives, taken to be right within a factor of two."""
        if "biomass" not in self.by_index:
            return []
        F = (self.trajectory["catch"] / self.by_index["biomass"]["observed"]).clip(upper=1)
        return [Known("f", cast(int, year), (f / 2, 2 * f)) for year, f in F[F > 0].tail(1).items()]

    def _shown_by_index(self) -> list[str]:
        named = list(self.by_index) != ["index"]
        return [
            index_shows(table["observed"].dropna(), column if named else "")
            for column, table in self.by_index.items()
        ]

    def _unlike_the_record(self) -> list[str]:
        last, absolute = self.trajectory.index[-1], "biomass" in self.by_index
        return super()._unlike_the_record() + unlike_index(self._ln_index(), last, absolute)

    def notes(self) -> list[str]:
        """A repeated prior is no warning: on real stocks such fits are not more often wrong."""
        return [
            tr(
                "The estimate of {name} repeats its prior: the data say little about it. Try "
                "another range of {name} and compare.",
                name=name,
            )
            for name, shift, spread in _beside_priors(self)
            if shift < 0.25 and spread > 0.85
        ]

    def _appendices(self) -> dict[str, pd.DataFrame]:
        title = tr("Priors: the range as stated, and the one that really holds 95%")
        return {title: self.prior_table()}

    def _tables(self) -> dict[str, pd.DataFrame]:
        return super()._tables() | {"priors": self.prior_table(), "relative": self.relative_to()}

    def _project(self, catches: Sequence[float] | None, years: int) -> Projection:
        return self._constant_catches(catches, years)

    def _last_catch(self) -> Array | float:
        """As reported, or its draws where the catch has an error."""
        return float(self.series["catch"].iloc[-1])

    def _stocks(self) -> Stocks:
        r, k, tau = self.draws[["r", "k", "tau"]].to_numpy().T
        return Stocks(self.curve, r, k, self.depletion, last_catch=self._last_catch(), tau=tau)

    def _cut_offs(self, shortest: int = MIN_YEARS) -> list[int]:
        year = self.series["year"]
        observed = self.series[list(self.by_index)].notna().any(axis=1).cumsum()
        return year[(observed >= MIN_OBSERVATIONS) & (year.index + 1 >= shortest)].tolist()

    def _with_indices(self, known: pd.DataFrame) -> Request:
        """The same catches and priors, with only these observations by year."""
        return self.series.drop(columns=list(self.by_index)).join(known, on="year"), {}

    def _like(self) -> Like:
        thin = slice(None, None, max(1, len(self.draws) // 500))
        typical = self.draws.iloc[thin].apply(np.log).mean()
        ln_B = np.log(self.depletion[thin]).mean(axis=0) + typical["k"]
        return Like(list(self.by_index), typical, ln_B)

    def _refits(self, requests: Mapping[Any, Request]) -> dict[Any, Self | InputError]:
        """All in one batch of brief chains, and without their warnings."""
        settings = {key: self.settings | changes for key, (_, changes) in requests.items()}
        found: dict[Any, Any] = {}
        for key, (other, _) in requests.items():
            series = self.series if other is None else other
            found[key] = attempt(self._POSTERIOR, series, settings[key], len(self.series))
        possible = {key: each for key, each in found.items() if isinstance(each, StateSpace)}
        for key, run in sample_together(possible, self._like(), self.seed or 0).items():
            origin = {"method": self.method, "settings": settings[key], "seed": self.seed}
            found[key] = self._from_chains(possible[key], run, **origin)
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


def _contradiction(relative: pd.Series, by_index: dict[str, pd.DataFrame], since: int) -> str:
    """Said when the residuals have shifted since that year by more than noise would move them."""
    ln_B = np.log(relative)
    # Each index on the scale of the biomass, so that several can be averaged.
    scaled = [
        np.log(table["observed"]) - (np.log(table["predicted"]) - ln_B).mean()
        for table in by_index.values()
    ]
    ln_index = pd.concat(scaled, axis=1).mean(axis=1).dropna()
    residuals = ln_index - ln_B[ln_index.index]
    period = residuals[residuals.index >= since]
    if not (count := min(AVERAGED, len(period) // 2)):
        return ""
    shift = period.iloc[-count:].mean() - period.iloc[:count].mean()
    # Differences of neighbours measure the noise, and are blind to a slow drift.
    standard_error = residuals.diff().std() / np.sqrt(count)
    first, last = period.index[[0, -1]]
    between_ends = np.sign(shift) * (period[last] - period[first])
    if abs(shift) < max(2 * standard_error, LEAST_DIFFERENCE) or between_ends < LEAST_DIFFERENCE:
        return ""
    return tr(
        "This trend comes from the priors, not from the data: from {first} to {last} the index "
        "changed by {index:+.0%}, and the model's biomass by {biomass:+.0%}.",
        first=first,
        last=last,
        index=np.expm1(ln_index[last] - ln_index[first]),
        biomass=np.expm1(ln_B[last] - ln_B[first]),
    )


def moved_from_priors(fit: IndexFit) -> list[str]:
    """Warnings that the draws of ln r or ln k fight the mean and SD of its prior."""
    return [
        tr(
            "The estimate of {name} lies {shift:.1f} standard deviations from the centre of its "
            "prior: data and prior disagree. Check the units and the range of {name}.",
            name=name,
            shift=shift,
        )
        for name, shift, _ in _beside_priors(fit)
        if shift > 3
    ]


def _beside_priors(fit: IndexFit) -> Iterator[tuple[str, float, float]]:
    """For ln r and ln k, the distance from the prior's mean and the spread, in the prior's SDs."""
    with_priors = fit._with_priors()
    for name in ("r", "k"):
        logs, mean, sd = with_priors[name]
        yield name, abs(logs.mean() - mean) / sd, logs.std() / sd
