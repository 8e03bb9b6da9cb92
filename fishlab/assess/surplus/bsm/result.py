"""The result of BSM."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from fishlab.assess.assessment import Request
from fishlab.assess.diagnostics.verdicts import Check
from fishlab.assess.surplus import surplus_fit
from fishlab.assess.surplus.bsm.abundance import catchabilities, choose_abundance
from fishlab.assess.surplus.bsm.checks import bsm_checks
from fishlab.assess.surplus.bsm.posterior import Posterior
from fishlab.assess.surplus.bsm.priors import NO_STATE, Priors, assume, prior_table, range_density
from fishlab.assess.surplus.index_fit import IndexFit, fitted_tables, normal_shares
from fishlab.assess.surplus.ranges import Range, Ranges
from fishlab.assess.surplus.state_space import diagnostics, split_draws
from fishlab.assess.surplus.surplus_fit import SchaeferFit, geometric_summary
from fishlab.language import tr
from fishlab.numerics import Array, hmc
from fishlab.results import Z95
from fishlab.tables.series import suffixes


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

    PRIORS = (*SchaeferFit.PRIORS, "q", "q_years", "observation_precision")
    priors: Priors
    q_ranges: dict[str, Range]

    @staticmethod
    def posterior(series: pd.DataFrame, settings: Mapping[str, Any], years: int = 0) -> Posterior:
        columns, _ = choose_abundance(series, settings["abundance"])
        ranges, _, priors = assume(series, columns, settings)
        return Posterior(series, columns, ranges, priors, settings["catch_scale"], years)

    @classmethod
    def from_chains(cls, posterior: Any, run: hmc.Chains, **origin: Any) -> Self:
        series, ranges, columns = posterior.series, posterior.ranges, posterior.columns
        sigmas = [f"sigma{ending}" for ending in suffixes(columns).values()]
        draws, P = split_draws(run, [*posterior.names, "msy", "alpha", "tau", *sigmas])
        estimates, trajectory = _summarise(series, ranges, draws, P)
        return cls(
            series=series,
            ranges=ranges,
            priors=posterior.priors,
            estimates=estimates,
            trajectory=trajectory,
            draws=draws,
            depletion=P,
            q_ranges=catchabilities(series, columns, ranges, origin["settings"])[0],
            by_index=fitted_tables(series, columns, draws, P),
            diagnostics=diagnostics(run),
            **origin,
        )

    def title(self) -> str:
        first, last = self.series["year"].iloc[[0, -1]]
        return tr("BSM, {first}–{last}: estimates and 95% intervals", first=first, last=last)

    def prior_table(self) -> pd.DataFrame:
        """Each prior as it was stated, ``low`` to ``high``, and the 95% that it really holds.

        That is ``lower`` to ``upper``. ``source`` says whether it was given, and ``note`` what
        set a default. Since F = q·catch/index, the priors of q and r imply one of recent F/Fmsy.
        """
        return prior_table(self.series, list(self.by_index), self.settings)

    def _checks(self, details: dict[str, Any]) -> Iterator[Check]:
        return bsm_checks(self, self.share_outside_end(), details)

    def other_priors(self) -> dict[str, dict[str, Any]]:
        trials = super().other_priors() | {tr("No final range"): {"end": "off"}}
        if self.q_ranges:
            trials[tr("No prior on q")] = {"q": "off", "q_years": None}
        return trials | {tr("No prior on B/k or q"): NO_STATE}

    def as_of(self, year: int) -> Request:
        series, changes = super().as_of(year)
        if (self.settings["intermediate_year"] or -np.inf) >= year:
            changes |= {"intermediate": None, "intermediate_year": None}
        if self.settings["q_years"] and self.settings["q_years"][1] > year:
            changes["q_years"] = None
        return series, changes

    def with_indices(self, known: pd.DataFrame) -> Request:
        q = {column: ends for column, ends in self.q_settings().items() if column in known}
        return super().with_indices(known)[0], {"q": q or None, "q_years": None}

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
        return normal_shares(edges, *self.priors.logs[quantity])

    def with_priors(self) -> dict[str, tuple[Array, float, float]]:
        """``alpha`` is the starting B/k, and ``depletion`` the final one."""
        ln_P, below = range_density(self.ranges.end)
        weights = np.diff(below, prepend=0)
        mean = float(ln_P @ weights)
        final = np.log(self.depletion[:, -1]), mean, float(np.sqrt((ln_P - mean) ** 2 @ weights))
        logs = self.priors.logs
        own = {name: (np.log(self.draws[name].to_numpy()), *logs[name]) for name in logs}
        return own | {"depletion": final}


def _summarise(
    series: pd.DataFrame, ranges: Ranges, draws: pd.DataFrame, P: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """The estimates and the trajectory."""
    plausible = draws[draws["r"].between(0.5 * ranges.r[0], 1.5 * ranges.r[1])]
    kept = plausible if len(plausible) > len(draws) / 2 else draws
    r, k = kept["r"].to_numpy(), kept["k"].to_numpy()
    rows = surplus_fit.reference_points(*map(geometric_summary, (r, k, r * k / 4)))
    trajectory = surplus_fit.trajectory_table(
        series, rows, draws["r"].to_numpy(), draws["k"].to_numpy(), P
    )
    if "q" in draws:
        q = kept["q"].to_numpy()
        joint = {"q": q, "emsy": r / 2 / q, "cpue_msy": q * k / 2}
        rows |= {name: geometric_summary(values) for name, values in joint.items()}
    others = [name for name in draws.columns if name not in (*rows, "alpha")]
    errors = {name: geometric_summary(draws[name].to_numpy()) for name in others}
    return surplus_fit.with_final_status(rows | errors, trajectory), trajectory
