"""A fitted depletion model."""

from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Assessment, Status
from fishlab.assess.diagnostics.questions import precise
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.language import Code, joined, tr
from fishlab.results import Fit
from fishlab.tables.season import suffixes

EXPLOITATION_LIMIT = 0.4
# These rise and fall with N0, so they mean nothing where it is not identified.
SCALED = r"n0|[pq]\d+|k2?|n_total|biomass|escapement"


def remedy(settings: dict[str, Any]) -> str:
    """For an abundance that is not identified. It offers only what has not been tried."""
    held = settings["fixed"].keys() | settings["bounds"].keys()
    betas = {f"beta{suffix}" for suffix in suffixes(len(settings["likelihood"]))}
    untried = [tr("fix β")] * (not betas <= held)
    untried += [tr("give M a prior")] * ("m" not in held and settings["m_prior"] is None)
    data = tr(
        "a season in which the fleet takes much of the stock, such as the synthetic one among the "
        "examples, or else a survey"
    )
    if not untried:
        return tr("What you assumed of M and β does not settle it. You need {data}.", data=data)
    return tr(
        "Outside knowledge sometimes helps: {settings}. Otherwise you need {data}. In Python: see "
        "fixed and m_prior.",
        data=data,
        settings=joined(untried, "; "),
    )


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DepletionFit(Assessment, Fit):
    """The result of `depletion`. Numbers are in thousands, biomass in tonnes, rates per step.

    The summary has ``m``, ``n0``, entries ``p1``…, exits ``q1``…, ``k``, ``alpha``, ``beta`` and
    ``psi`` (a second fleet's end in 2); then ``n_total`` and ``biomass``, the stock at the start
    with the entries dated back; and ``escapement``, the biomass in the last step. The interval
    of ``n0`` is from the profile likelihood, the others from the Hessian. Where the profile is
    open, that interval ends at the first step's catch below, or at infinity above. A season
    with no weights gives no ``biomass`` or ``escapement``. Where abundance is not identified, the
    display leaves out all that depends on it; the summary keeps the optimiser's last point.

    Attributes
    ----------
    season : DataFrame
    pulses : tuple of int
    series : DataFrame
        By step: ``observed``, ``predicted`` and ``residual`` catch, ``n`` and ``biomass``; and, if
        abundance is identified, ``f``, ``f_predicted`` and ``exploitation`` = F/(F + M).
    objective, aic : float
        AIC = 2·objective + 2·(free parameters). Compare it only within one likelihood.
    identified : bool
        Whether the profile closes the interval of N0 at both ends.
    profile : Series
        The rise in 2·objective, by N0.
    exploitation_interval : (float, float)
        The 95% interval of the mean exploitation rate. NaN if abundance is not identified, or
        if M or N0 is on a bound.
    standard_errors : Series
    correlations : DataFrame
        Both are NaN unless the optimum is interior and its Hessian positive definite.
    search : DataFrame or None
        The best timing and its score for each number of entries.
    """

    season: pd.DataFrame
    pulses: tuple[int, ...]
    series: pd.DataFrame
    objective: float
    aic: float
    identified: bool
    profile: pd.Series
    standard_errors: pd.Series
    correlations: pd.DataFrame
    search: pd.DataFrame | None = None
    exploitation_interval: tuple[float, float] = (np.nan, np.nan)

    def title(self) -> str:
        return tr(
            "Depletion model: {likelihood}, entries in steps {pulses}, AIC {aic:.2f}",
            likelihood=joined(map(Code, self.settings["likelihood"]), "/"),
            pulses=require.listing(self.pulses) or "–",
            aic=self.aic,
        )

    @property
    def data(self) -> pd.DataFrame:
        return self.season

    def arguments(self) -> dict[str, Any]:
        return {"pulses": self.pulses} | super().arguments()

    def stock_status(self) -> Status:
        rate = np.nan if self.status is None else self.status["exploitation"]
        name, ends = tr("Exploitation rate"), self.exploitation_interval
        return Status(name, tr("whole season"), EXPLOITATION_LIMIT, rate, *ends)

    def shown(self) -> pd.DataFrame:
        table = self.summary()
        if not self.identified:
            return table[~table.index.str.fullmatch(SCALED)]
        table.loc["exploitation"] = self.stock_status()[-3:]
        return table

    def headline(self) -> list[str]:
        if not self.identified:
            return [
                tr("These data cannot give the abundance."),
                tr(
                    "Stocks of very different sizes explain the catches about equally well, so no "
                    "biomass, escapement or exploitation rate is given, and overfishing can be "
                    "neither shown nor ruled out."
                ),
            ]
        return self._overfishing() if self.diagnostics["converged"] else []

    def _overfishing(self) -> list[str]:
        *_, limit, rate, lower, upper = self.stock_status()
        if np.isnan(lower):
            verdict = tr("It has no interval, so it cannot settle whether there was overfishing.")
        elif lower > limit:
            verdict = tr("There was overfishing.")
        elif upper <= limit:
            verdict = tr("There was no overfishing.")
        elif rate > limit:
            verdict = tr("Overfishing is likely, but not certain.")
        else:
            verdict = tr("Overfishing is unlikely, but not ruled out.")
        ends = tr(" (95% interval {lower:.2f} to {upper:.2f})", lower=lower, upper=upper)
        found = tr(
            "The exploitation rate, F/(F + M), is the share of all deaths that fishing caused. "
            "Over the season it averaged {rate:.2f}{interval}, against a limit reference point "
            "of {limit:g}.",
            rate=rate,
            interval="" if np.isnan(lower) else ends,
            limit=limit,
        )
        return [found, verdict] if np.isnan(lower) else [verdict, found]

    def _tables(self) -> dict[str, pd.DataFrame]:
        return {"estimates": self.shown()}

    def _checks(self, details: dict[str, Any]) -> list[Check]:
        identified = Check(
            tr("Do the data fix the abundance?"),
            graded(self.identified, not self.identified),
            tr("Yes.") if self.identified else tr("No."),
            remedy(self.settings),
        )
        size = precise(self, "n0")
        return [identified, size if self.identified else replace(size, remedy="")]

    @property
    def status(self) -> pd.Series | None:
        """Mean F and exploitation over the fished steps, against the limit of 0.4.

        None when abundance is not identified.
        """
        if not self.identified:
            return None
        fished = self.series[self.series["f"] > 0]
        mean = fished["exploitation"].mean()
        return pd.Series(
            {
                "f": fished["f"].mean(),
                "exploitation": mean,
                "steps_over_limit": int((fished["exploitation"] > EXPLOITATION_LIMIT).sum()),
                "over_limit": bool(mean > EXPLOITATION_LIMIT),
                "escapement": self.estimates["estimate"].get("escapement", np.nan),
            }
        )
