"""The result of BSM."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd

from fishlab.assess.assessment import Request
from fishlab.assess.diagnostics.index_checks import refit_checks, residual_checks
from fishlab.assess.diagnostics.sensitivity import sensitivity
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.assess.surplus import surplus_fit
from fishlab.assess.surplus.bsm.posterior import Posterior
from fishlab.assess.surplus.bsm.priors import NO_STATE, Priors, prior_table, range_density
from fishlab.assess.surplus.index_fit import IndexFit, fitted_tables, normal_shares
from fishlab.assess.surplus.ranges import Range, Ranges
from fishlab.assess.surplus.state_space import diagnostics, split_draws
from fishlab.assess.surplus.surplus_fit import geometric_summary
from fishlab.kernels.production import Surplus
from fishlab.language import tr
from fishlab.numerics import Array, hmc
from fishlab.results import Z95
from fishlab.tables.series import suffixes

# The share of draws beyond the final range at which it is in the way.
PRESSING = 0.4


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BSMFit(IndexFit):
    """The result of `bsm`. ``draws`` has r, k, q, msy, alpha, tau and sigma, chain after chain.

    Attributes
    ----------
    ranges : Ranges
        The prior ranges of Froese et al. (2017), or the user's.
    priors : Priors
        The prior distributions that the ranges became.
    q_ranges : dict
        The prior range of q for each index.
    """

    _PRIORS = (*IndexFit._PRIORS, "q", "q_years", "observation_precision")
    _POSTERIOR = Posterior
    ranges: Ranges
    priors: Priors
    q_ranges: dict[str, Range]

    @classmethod
    def _from_chains(cls, posterior: Any, run: hmc.Chains, **origin: Any) -> Self:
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
            curve=Surplus(),
            q_ranges=posterior.q_ranges,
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
        yield from residual_checks(self, details)
        yield _state_overlap(share_outside_end(self), details)
        details["sensitivity"] = sensitivity(self)
        yield _without_state_priors(details)
        yield from refit_checks(self, details)

    def _assumptions(self) -> dict[str, Any]:
        return self.ranges.assumptions()

    def _other_priors(self) -> dict[str, dict[str, Any]]:
        trials = super()._other_priors() | {tr("No final range"): {"end": "off"}}
        if self.q_ranges:
            trials[tr("No prior on q")] = {"q": "off", "q_years": None}
        return trials | {tr("No prior on B/k or q"): NO_STATE}

    def _as_of(self, year: int) -> Request:
        series, changes = super()._as_of(year)
        if (self.settings["intermediate_year"] or -np.inf) >= year:
            changes |= {"intermediate": None, "intermediate_year": None}
        if self.settings["q_years"] and self.settings["q_years"][1] > year:
            changes["q_years"] = None
        return series, changes

    def _with_indices(self, known: pd.DataFrame) -> Request:
        """Each index keeps its prior of q, which other data would otherwise set anew."""
        sds, q = Z95 if self.settings["plain_ranges"] else 4, dict[str, Range | str]()
        for column, ending in suffixes(list(self.q_ranges)).items():
            mean, sd = self.priors.logs[f"q{ending}"]
            if column in known:
                ends = np.exp(mean - sds * sd), np.exp(mean + sds * sd)
                q[column] = "off" if np.isinf(sd) else ends
        return super()._with_indices(known)[0], {"q": q or None, "q_years": None}

    def _prior_shares(self, quantity: str, edges: Array) -> Array:
        if quantity == "depletion":
            return np.diff(np.interp(edges, *range_density(self.ranges.end)))
        return normal_shares(edges, *self.priors.logs[quantity])

    def _with_priors(self) -> dict[str, tuple[Array, float, float]]:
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


def share_outside_end(fit: BSMFit) -> float:
    """The share of the draws whose final B/k lies beyond its range."""
    (low, high), last = fit.ranges.end, fit.depletion[:, -1]
    return float(((last < low) | (last > high)).mean())


def _state_overlap(beyond: float, details: dict[str, Any]) -> Check:
    table = details["prior_overlap"].filter(regex="^(q|depletion)", axis=0)
    overlap, shift = table["overlap"].max(), table["shift"].abs().max()
    return Check(
        tr("Did the data add to the priors of the final B/k and q?"),
        graded(overlap < 0.7 and shift < 3 and beyond <= PRESSING, shift > 5),
        tr(
            "Their posteriors share up to {overlap:.0%} with the priors and moved by up to "
            "{shift:.1f} SD, and {beyond:.0%} of the draws end outside the final range. Wanted: "
            "below 70%, 3 and 40%.",
            overlap=overlap,
            shift=shift,
            beyond=beyond,
        ),
        tr("Give the final B/k from what is known of the stock, or switch these priors off."),
    )


def _without_state_priors(details: dict[str, Any]) -> Check:
    fitted, free = details["sensitivity"].trials["b_bmsy"].iloc[[0, -1]]
    crosses, factor = (fitted < 1) != (free < 1), max(fitted / free, free / fitted)
    return Check(
        tr("Does the status hold without the priors on B/k and q?"),
        graded(not crosses and factor < 1.5, crosses and factor > 1.5),
        tr(
            "B/Bmsy is {fitted:.2f} with them and {free:.2f} without. Wanted: the same side of 1, "
            "and within a factor of 1.5.",
            fitted=fitted,
            free=free,
        ),
        tr("The status is partly an assumption. Defend those priors, or report both results."),
    )
