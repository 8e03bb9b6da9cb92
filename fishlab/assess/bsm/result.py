"""The result of BSM."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from scipy.special import ndtr

from fishlab.assess import schaefer_fit
from fishlab.assess.bsm.abundance import suffixes
from fishlab.assess.bsm.checks import bsm_checks
from fishlab.assess.bsm.priors import NO_STATE, Priors, prior_table, range_density
from fishlab.assess.bsm.projection import constant_catches
from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.diagnostics.verdicts import Check
from fishlab.assess.index_fit import IndexFit
from fishlab.assess.ranges import Range, Ranges
from fishlab.assess.schaefer_fit import SchaeferFit, geometric_summary
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.results import Z95

# Only medians are read from a refit, and they need fewer draws than tails do.
REFIT_SAMPLING: dict[str, Any] = {"chains": 32, "min_ess": 600, "max_rhat": 1.03}


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BSMFit(SchaeferFit, IndexFit):
    """The result of `bsm`. ``draws`` has r, k, q, msy, alpha, tau and sigma, chain after chain.

    Attributes
    ----------
    priors : Priors
        The prior distributions that the ranges became.
    q_ranges : dict
        The prior range of q for each index.
    """

    priors: Priors
    q_ranges: dict[str, Range]

    def expected(self, column: str) -> tuple[Array, Array]:
        suffix = suffixes(list(self.by_index))[column]
        sd = self.draws[f"sigma{suffix}"].to_numpy()[:, None]
        return _expected(self.draws, self.depletion, suffix), sd

    def title(self) -> str:
        first, last = self.series["year"].iloc[[0, -1]]
        return tr("BSM, {first}–{last}: estimates and 95% intervals", first=first, last=last)

    def prior_table(self) -> pd.DataFrame:
        """Each prior as it was stated, ``low`` to ``high``, and the 95% that it really holds.

        That is ``lower`` to ``upper``. ``source`` says whether it was given, and ``note`` what
        set a default. Since F = q·catch/index, the priors of q and r imply one of recent F/Fmsy.
        """
        return prior_table(self.series, list(self.by_index), self.settings)

    def appendices(self) -> dict[str, pd.DataFrame]:
        title = tr("Priors: stated from low to high, they hold 95% from lower to upper")
        return {title: self.prior_table()}

    def tables(self) -> dict[str, pd.DataFrame]:
        return super().tables() | {"priors": self.prior_table()}

    def checks(self, details: dict[str, Any]) -> list[Check]:
        return bsm_checks(self, self.share_outside_end(), details)

    def trials(self, changes: dict[str, float]) -> dict[str, dict[str, Any]]:
        trials = super().trials(changes) | {tr("No final range"): {"end": "off"}}
        if self.q_ranges:
            trials[tr("No prior on q")] = {"q": "off", "q_years": None}
        trials[tr("No prior on B/k or q")] = NO_STATE
        return {name: changed | REFIT_SAMPLING for name, changed in trials.items()}

    def project(self, catches: Sequence[float] | None = None, years: int = 10) -> Projection:
        return constant_catches(self, catches, years)

    def process_error(self) -> dict[str, Any]:
        return {"biomass_sd": self.draws["tau"].to_numpy()}

    def as_of(self, year: int) -> Self:
        changes = dict(REFIT_SAMPLING)
        if (self.settings["intermediate_year"] or -np.inf) >= year:
            changes |= {"intermediate": None, "intermediate_year": None}
        if self.settings["q_years"] and self.settings["q_years"][1] > year:
            changes["q_years"] = None
        return self.refit(self.series[self.series["year"] <= year], **changes)

    def with_indices(self, known: pd.DataFrame) -> Self:
        series = self.series[["year", "catch"]].join(known, on="year")
        q = {column: ends for column, ends in self.q_settings().items() if column in known}
        return self.refit(series, q=q or None, q_years=None, **REFIT_SAMPLING)

    def q_settings(self) -> dict[str, Range | str]:
        """The ``q`` that gives each index the same prior in a fit to other data."""
        sds = Z95 if self.settings["plain_ranges"] else 4
        priors = {
            c: self.priors.logs[f"q{end}"] for c, end in suffixes(list(self.q_ranges)).items()
        }
        return {
            column: "off" if np.isinf(sd) else (np.exp(mean - sds * sd), np.exp(mean + sds * sd))
            for column, (mean, sd) in priors.items()
        }

    def share_outside_end(self) -> float:
        """The share of the draws whose final B/k lies beyond its range."""
        (low, high), last = self.ranges.end, self.depletion[:, -1]
        return float(((last < low) | (last > high)).mean())

    def prior_shares(self, quantity: str, edges: Array) -> Array:
        if quantity == "depletion":
            return np.diff(np.interp(edges, *range_density(self.ranges.end)))
        mean, sd = self.priors.logs[quantity]
        return np.diff(ndtr((edges - mean) / sd)) + (np.nan if np.isinf(sd) else 0)

    def with_priors(self) -> dict[str, tuple[Array, float, float]]:
        """``alpha`` is the starting B/k, and ``depletion`` the final one."""
        ln_P, below = range_density(self.ranges.end)
        weights = np.diff(below, prepend=0)
        mean = float(ln_P @ weights)
        final = np.log(self.depletion[:, -1]), mean, float(np.sqrt((ln_P - mean) ** 2 @ weights))
        logs = self.priors.logs
        own = {name: (np.log(self.draws[name].to_numpy()), *logs[name]) for name in logs}
        return own | {"depletion": final}


def summarise(
    series: pd.DataFrame, ranges: Ranges, draws: pd.DataFrame, P: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The estimates and the trajectory."""
    plausible = draws[draws["r"].between(0.5 * ranges.r[0], 1.5 * ranges.r[1])]
    kept = plausible if len(plausible) > len(draws) / 2 else draws
    r, k = kept["r"].to_numpy(), kept["k"].to_numpy()
    rows = schaefer_fit.reference_points(*map(geometric_summary, (r, k, r * k / 4)))
    trajectory = schaefer_fit.trajectory_table(
        series, rows, draws["r"].to_numpy(), draws["k"].to_numpy(), P
    )
    if "q" in draws:
        q = kept["q"].to_numpy()
        joint = {"q": q, "emsy": r / 2 / q, "cpue_msy": q * k / 2}
        rows |= {name: geometric_summary(values) for name, values in joint.items()}
    others = [name for name in draws.columns if name not in (*rows, "alpha")]
    errors = {name: geometric_summary(draws[name].to_numpy()) for name in others}
    return schaefer_fit.with_final_status(rows | errors, trajectory), trajectory


def _expected(draws: pd.DataFrame, P: Array, suffix: str) -> Array:
    return (draws["k"] * draws.get(f"q{suffix}", 1.0)).to_numpy()[:, None] * P


def fitted_table(
    series: pd.DataFrame, column: str, draws: pd.DataFrame, P: Array, suffix: str
) -> pd.DataFrame:
    thin = slice(None, None, max(1, len(P) // 8000))
    expected = _expected(draws[thin], P[thin], suffix)
    predicted, lower, upper = np.quantile(expected, [0.5, 0.025, 0.975], axis=0)
    observed = series[column].to_numpy()
    columns = {"observed": observed, "predicted": predicted, "lower": lower, "upper": upper}
    return pd.DataFrame(columns | {"residual": np.log(observed / predicted)}, index=series["year"])
