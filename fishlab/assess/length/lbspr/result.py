"""The result of LBSPR, and its smoother."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fishlab.assess.assessment import Status
from fishlab.assess.length.lbspr.search import Fitter
from fishlab.assess.length.length_fit import BySample
from fishlab.language import tr
from fishlab.numerics import Array

QUANTITIES = ["sl50", "sl95", "fm", "spr"]
TARGET_SPR = 0.4


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LBSPRFit(BySample):
    """The result of `lbspr`.

    Attributes
    ----------
    estimates : DataFrame
        The table that `summary` returns: ``sl50``, ``sl95``, ``fm`` and ``spr``, each with
        ``_se``, ``_lower`` and ``_upper``; then ``nll`` and the sample size ``n``.
    lengths : DataFrame
        The counts that were fitted, with any padding.
    """

    estimates: pd.DataFrame
    _fitter: Fitter = field(repr=False)

    def title(self) -> str:
        return tr("LBSPR: estimates and 95% intervals")

    def summary(self) -> pd.DataFrame:
        return self.estimates.copy()

    def stock_status(self) -> Status:
        interval = self._last("spr", "spr_lower", "spr_upper")
        return Status("SPR", self.period(), TARGET_SPR, *interval.values())

    def _outcome(self) -> dict[str, float]:
        return self._last("spr", "fm")

    def shown(self) -> pd.DataFrame:
        return self.estimates.filter(regex="^(sl..|fm|spr|(fm|spr)_(lower|upper))$")

    @property
    def aic(self) -> pd.Series:
        """2·NLL + 6 for each sample. It compares only fits to the same counts."""
        return 2 * self.estimates["nll"] + 6

    def predicted(self) -> pd.DataFrame:
        """The fitted counts, laid out like ``lengths``."""
        shares = self._fitter.stock.composition(self.estimates[QUANTITIES[:3]].to_numpy())
        counts = shares.T * self.estimates["n"].to_numpy()
        return pd.DataFrame(counts, self.lengths.index, self.lengths.columns)

    def smoothed(self) -> pd.DataFrame:
        """The estimates after the package's random-walk smoother, which ignores year spacing."""
        raw = self.estimates[QUANTITIES]
        return pd.DataFrame(smooth(raw.to_numpy().T).T, raw.index, QUANTITIES)


def smooth(series: Array) -> Array:
    """A Kalman filter and Rauch–Tung–Striebel pass along the last axis.

    As in the package: process variance 0.1, observation variance 1, a prior of 0 with variance
    100, and a gap takes the value before it.
    """
    values = pd.DataFrame(np.atleast_2d(series).T).ffill().bfill().to_numpy()
    means, variances = np.empty_like(values), np.empty(len(values))
    mean, variance = np.zeros(values.shape[1]), 100.0
    for t, observed in enumerate(values):
        gain = variance / (variance + 1)
        means[t] = mean = mean + gain * (observed - mean)
        variances[t] = gain
        variance = gain + 0.1
    for t in range(len(values) - 2, -1, -1):
        means[t] += variances[t] / (variances[t] + 0.1) * (means[t + 1] - means[t])
    return means.T.reshape(np.shape(series))
