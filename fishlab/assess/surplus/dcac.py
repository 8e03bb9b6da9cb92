"""Depletion-corrected average catch (MacCall 2009)."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Assessment, Status, assessment_method
from fishlab.assess.diagnostics.questions import long_enough
from fishlab.assess.diagnostics.verdicts import Check
from fishlab.assess.surplus.surplus_fit import median_and_interval
from fishlab.kernels import catch_only
from fishlab.language import input_error, tr
from fishlab.results import Fit, estimates_table
from fishlab.tables.series import check_series

MIN_YEARS, DRAWS, RECENT = 5, 20_000, 3
# Above this M the windfall is too small to matter, and the result is near the mean catch.
LARGEST_M = 0.2


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class DCACFit(Assessment, Fit):
    """The result of `dcac`: the sustainable catch ``dcac``, and ``mean_catch``."""

    series: pd.DataFrame

    @property
    def data(self) -> pd.DataFrame:
        return self.series

    def title(self) -> str:
        return tr("DCAC: median and 95% interval of a sustainable catch")

    def stock_status(self) -> Status:
        """DCAC knows no status, so this only compares it with the recent catch."""
        with np.errstate(divide="ignore"):
            ratio = self.estimates.loc["dcac"] / self.series["catch"].tail(RECENT).mean()
        return Status(tr("DCAC / recent catch"), str(self.series["year"].iloc[-1]), 1, *ratio)

    def _checks(self, details: dict[str, Any]) -> list[Check]:
        return [long_enough(len(self.series))]


@assessment_method
def dcac(
    series: pd.DataFrame,
    m: float,
    *,
    decline: float = 0.5,
    decline_sd: float = 0.15,
    m_sd: float = 0.5,
    fmsy_m: float = 0.8,
    fmsy_m_sd: float = 0.2,
    bmsy_b0: float = 0.4,
    seed: require.Seed = None,
) -> DCACFit:
    """A sustainable catch: the mean one, less the windfall that came from the stock's decline.

    Over n years, DCAC = ΣC / (n + decline/(Bmsy/B0 · Fmsy/M · M)).

    Parameters
    ----------
    series : DataFrame
        ``year`` and ``catch``, for at least 5 years.
    m : float
        Natural mortality, per year.
    decline, decline_sd : float
        How much of B0 the stock lost between the first year and the last. It is normal.
    m_sd, fmsy_m, fmsy_m_sd : float
        M and Fmsy/M are lognormal, with these medians and log SDs.
    bmsy_b0 : float
    seed : int or Generator, optional

    Returns
    -------
    DCACFit

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.dcac(fl.example("reineta/landings"), m=0.32, seed=1)
    >>> round(fit["dcac"] / fit["mean_catch"], 1)
    0.8
    """
    series, seed = check_series(series, MIN_YEARS)[["year", "catch"]], require.resolve_seed(seed)
    sds = {"decline_sd": decline_sd, "m_sd": m_sd, "fmsy_m_sd": fmsy_m_sd}
    settings = {
        "m": require.number("m", m, above=0, at_most=10),
        "decline": require.number("decline", decline, above=-1, at_most=1),
        "fmsy_m": require.number("fmsy_m", fmsy_m, above=0, at_most=5),
        "bmsy_b0": require.number("bmsy_b0", bmsy_b0, above=0, below=1),
    } | {name: require.number(name, sd, at_least=0, at_most=2) for name, sd in sds.items()}
    rng, catch = np.random.default_rng(seed), series["catch"]
    potential = bmsy_b0 * fmsy_m * m * rng.lognormal(0, np.hypot(m_sd, fmsy_m_sd), DRAWS)
    declines = rng.normal(decline, decline_sd, DRAWS).clip(-1, 1)
    sustainable = catch_only.dcac(catch.to_numpy(), declines, potential)
    if np.isnan(sustainable).mean() > 0.025:
        raise input_error(
            "A stock with this M could not have grown so much in {years} years. Raise decline, or "
            "lower decline_sd.",
            years=len(catch),
        )
    warnings = [
        tr(
            "DCAC cannot see the state of the stock: it assumes a decline of {decline:.0%} of B0, "
            "and a depleted stock cannot sustain this catch now. Try other values of decline.",
            decline=decline,
        )
    ]
    if m > LARGEST_M:
        warnings.append(
            tr(
                "With M above {limit:g} the correction is small, and DCAC is near the mean catch.",
                limit=LARGEST_M,
            )
        )
    rows = {
        "dcac": median_and_interval(sustainable[~np.isnan(sustainable)]),
        "mean_catch": [catch.mean()] * 3,
    }
    return DCACFit(
        method=dcac,
        series=series,
        estimates=estimates_table(rows),
        settings=settings,
        seed=seed,
        warnings=tuple(warnings),
    )
