"""A fit's track record, and how it is put into words."""

from dataclasses import dataclass
from typing import Any, Self

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fishlab import require
from fishlab.assess.assessment import Assessment, check_assessment
from fishlab.assess.diagnostics.verdicts import Check, graded
from fishlab.assess.track_record.evidence import LN_STATUS
from fishlab.assess.track_record.regression import TELLING
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.results import Z95, Fit, estimates_table


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class TrackRecord(Fit):
    """The result of `track_record`.

    The summary has ``b_bmsy``, where a full assessment would probably put the stock, and
    ``model_b_bmsy``, the fit's own answer. ``settings`` holds the predictors, and ``diagnostics``
    how the method and the record did on real stocks.

    Attributes
    ----------
    p_overfished : float
        The chance that a full assessment would find B < Bmsy.
    version : int
        The format of the record.
    """

    p_overfished: float
    version: int
    _chances: Array
    """The cumulative distribution over `LN_STATUS`."""

    @classmethod
    def _of(cls, chances: Array, own: pd.Series, **rest: Any) -> Self:
        status = np.exp(np.interp(ndtr([0, -Z95, Z95]), chances, LN_STATUS))
        return cls(
            estimates=estimates_table({"b_bmsy": status, "model_b_bmsy": own}),
            p_overfished=float(np.interp(0, LN_STATUS, chances)),
            _chances=chances,
            **rest,
        )

    def quantile(self, p: ArrayLike) -> Array:
        """B/Bmsy at the probabilities ``p``. It is 1 at ``p_overfished``, and never under 0.01."""
        p = require.numbers("p", p, above=0, below=1)
        return np.exp(np.interp(p, self._chances, LN_STATUS))

    @property
    def overfished(self) -> bool | None:
        """None when the data cannot tell: the odds are below three to one either way."""
        telling = max(self.p_overfished, 1 - self.p_overfished) >= TELLING
        return self.p_overfished > 0.5 if telling else None

    def title(self) -> str:
        return tr("Track record: where a full assessment would probably put B/Bmsy")

    def verdict(self) -> str:
        return {
            None: tr("the data cannot tell whether the stock is overfished"),
            True: tr("the stock is probably overfished"),
            False: tr("the stock is probably not overfished"),
        }[self.overfished]

    def sentence(self) -> str:
        _, lower, upper = self.estimates.loc["b_bmsy"]
        return tr(
            "By this method's track record on real stocks, {verdict}: a full assessment would put "
            "B/Bmsy between {lower:.2f} and {upper:.2f}, and below 1 in about {chance:.0f} of 100 "
            "such cases.",
            verdict=self.verdict(),
            lower=lower,
            upper=upper,
            chance=min(max(100 * self.p_overfished, 1), 99),
        )

    def basis(self) -> str:
        if self.version > 1:
            return tr(
                "The record was learned from {learned_from} data-rich stocks with a simulated "
                "index, and tried on {stocks} with their real surveys, mostly northern finfish. "
                "Its interval held the full assessment in {coverage:.0%} of those, and when it "
                "gave a verdict it was right in {right_when_telling:.0%}. The method's own "
                "estimate lay on the wrong side of Bmsy in {wrong_side:.0%}, and its own 95% "
                "interval held in {own_coverage:.0%}. Its charts and projections are just as "
                "overconfident.",
                **self.diagnostics,
            )
        return tr(
            "The record rests on {stocks} data-rich stocks, mostly finfish, with real catches and "
            "an index simulated from their full assessments. A real index may mislead more. On "
            "those stocks the method's own estimate lay on the wrong side of Bmsy in {wrong:.0%}, "
            "and its own 95% interval held the assessment in {held:.0%}. Its charts and "
            "projections are just as overconfident.",
            stocks=self.diagnostics["stocks"],
            wrong=self.diagnostics["wrong_side"],
            held=self.diagnostics["own_coverage"],
        )

    def notes(self) -> list[str]:
        return [self.sentence(), self.basis()]

    def check(self) -> Check:
        agrees = self.overfished == (self["model_b_bmsy"] < 1)
        contradicts = self.overfished is not None and not agrees
        return Check(
            tr("Does the track record support the status?"),
            graded(agrees, contradicts and not self.warnings),
            self.sentence(),
            tr("Quote this range with the status, and prefer a rule that follows the trend."),
        )


def track_record(fit: Assessment, version: int | None = None) -> Any:
    """Where a full assessment would probably put this stock, judging by stocks that have one.

    A fit's own interval holds only if its model and priors do. This one comes from a regression of
    the assessed B/Bmsy of real stocks on the shape of their catches, the index's fall from its
    peak, and the catch per unit of index. What the fit was given as ``known`` moves and narrows
    it. It warns when a stock is unlike those that it was learned from.

    Parameters
    ----------
    fit : result of `production`, `bsm`, `cmsy` or `ocom`
    version : {1, 2}, optional
        By default the fit's ``record_version``, which is 2. Format 1 repeats a result saved under
        it, and takes no account of what is known.

    Returns
    -------
    TrackRecord
        With the row ``b_bmsy`` in its summary, ``p_overfished`` and ``quantile(p)``.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.cmsy(fl.example("reineta/landings"), "medium", seed=1)
    >>> fl.track_record(fit).quantile([0.025, 0.975]).round(1)
    array([0.3, 4.9])
    """
    check_assessment(fit)
    fit = fit if version is None else fit.with_record(version)
    if (record := fit.track_record()) is None:
        raise input_error(
            "This needs the result of production, bsm, cmsy or ocom, not {kind}.",
            kind=type(fit).__name__,
        )
    return record
