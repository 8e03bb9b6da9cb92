"""The call that fits LBSPR, its result and its warnings."""

from collections.abc import ItemsView
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess import common_warnings
from fishlab.assess.assessment import Status, assessment_method
from fishlab.assess.length.lbspr.search import LOWER, UPPER, Fitter, fitter
from fishlab.assess.length.lbspr.stock import Biology
from fishlab.assess.length.length_fit import BySample, Remaining, labelled
from fishlab.language import Code, again, tr
from fishlab.language.headings import ENDS, heading
from fishlab.numerics import Array
from fishlab.numerics.optimise import delta_method
from fishlab.quantities import LENGTHS
from fishlab.results import Z95
from fishlab.tables.lengths import Compositions, check_lengths, check_scale, check_size
from fishlab.tables.life import takes_life

# Below this F/M the estimate sits against its bound, and the delta method does not hold.
LOWEST_FM_WITH_INTERVAL = 0.05
# With the classes that padding adds.
MOST_COUNTS = 30_000_000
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

    def _remaining(self) -> Remaining:
        return Remaining(self._by_sample("spr"))

    def shown(self) -> pd.DataFrame:
        return self.estimates.filter(regex="^(sl..|fm|spr|(fm|spr)_(lower|upper))$")

    def _headed_tables(self) -> ItemsView[str, pd.DataFrame]:
        names = {code: str(again(LENGTHS[code].name)) for code in QUANTITIES}
        names |= {heading(f"{c}_{e}"): f"{names[c]}, {heading(e)}" for c in names for e in ENDS}
        tables = super()._headed_tables()
        return {title: table.rename(columns=names) for title, table in tables}.items()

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


@takes_life
@assessment_method
def lbspr(
    lengths: pd.DataFrame,
    linf: float,
    mk: float,
    l50: float,
    l95: float,
    *,
    cv_linf: float = 0.1,
    fecundity_exponent: float = 3.0,
    m_exponent: float = 0.0,
    pad: bool = False,
    penalty: bool = True,
    intervals: bool = True,
    at_midpoints: bool = True,
) -> LBSPRFit:
    """Estimate selectivity, F/M and SPR from each length composition (Hordyk et al. 2016).

    Fish grow towards a range of asymptotic lengths. Of those bound for L, the share that lives
    from length E to E′ is ((L − E′)/(L − E))^(Z/K), with Z/K = (M/K)·(1 + (F/M)·S) and S a
    logistic selectivity. SPR is the egg production of a recruit over that without fishing.

    Parameters
    ----------
    lengths : DataFrame
        Class midpoints as index, one column for each sample. The intervals suppose that these
        are counts of fish measured, not numbers raised to the catch.
    linf, mk : float
        Mean asymptotic length, and M/K.
    l50, l95 : float
        Lengths at 50% and 95% maturity.
    cv_linf : float
    fecundity_exponent, m_exponent : float
        Fecundity is proportional to L^fecundity_exponent, and M to L^−m_exponent.
    pad : bool
        Add empty classes up to the largest growth group. Do so if larger fish would have been
        recorded had they been caught.
    penalty : bool
        Discourage an SL50 near Linf, as the LBSPR package does.
    intervals : bool
        False saves half the time in a large batch.
    at_midpoints : bool
        False takes selectivity below each class's midpoint for mortality, as the LBSPR package
        does. That raises SPR the more, the wider the classes.
    life : result, dict, or a list of them, optional
        Supplies the life history that the call leaves out: results of `growth`, `elefan`,
        `maturity`, `length_weight` and `natural_mortality`, or {"m": (0.3, 0.06)} for a published
        value and its standard error. `propagate` then carries their errors to the status.

    Returns
    -------
    LBSPRFit

    Examples
    --------
    >>> import fishlab as fl
    >>> life = dict(linf=100, mk=1.5, l50=66, l95=70)
    >>> stock = fl.lbspr_simulation(**life, sl50=50, sl95=65, spr=0.3, classes=(0, 130, 1))
    >>> fit = fl.lbspr(1000 * stock.composition[["fished"]], **life)
    >>> fit.summary()["spr"].round(2).item()
    0.3
    """
    data = check_lengths(lengths)
    linf = require.number("linf", linf, above=0)
    spread = require.number("cv_linf", cv_linf, above=0)
    warnings = data.empty_warning() + check_scale(data, linf, linf * (1 + 2 * spread))
    biology = Biology(linf, mk, l50, l95, cv_linf, fecundity_exponent, m_exponent)
    data, short = _reach_largest_group(data, biology, require.flag("pad", pad))
    require.flag("penalty", penalty)
    require.flag("at_midpoints", at_midpoints)
    model = fitter(biology, tuple(data.edges), penalty=penalty, at_midpoints=at_midpoints)
    best = model.fit(data.counts)

    def quantities(x: Array) -> Array:
        estimates = model.natural_scale(x)
        return np.column_stack([estimates, model.stock.spr(estimates)])

    values = quantities(best.x)
    table = dict(zip(QUANTITIES, values.T, strict=True))
    unsure = np.zeros(len(values), dtype=bool)
    held = common_warnings.at_bounds(best.x, LOWER, UPPER)
    # An F/M of zero has a warning of its own.
    held[:, 2] &= table["fm"] >= LOWEST_FM_WITH_INTERVAL
    if intervals:
        errors = np.full_like(values, np.nan)
        usable = np.flatnonzero(table["fm"] >= LOWEST_FM_WITH_INTERVAL)
        for first in range(0, len(usable), 2000):
            rows = usable[first : first + 2000]
            variance = model.variance(best.x[rows], data.counts[rows])
            errors[rows] = delta_method(quantities, best.x[rows], variance)
        unsure[usable] = np.isnan(errors[usable]).any(axis=1)
        # SPR follows F/M.
        errors[held[:, [0, 1, 2, 2]]] = np.nan
        for name, se in zip(QUANTITIES, errors.T, strict=True):
            table[f"{name}_se"] = se
            table[f"{name}_lower"] = np.maximum(table[name] - Z95 * se, 0)
            table[f"{name}_upper"] = table[name] + Z95 * se
        table["spr_upper"] = np.minimum(table["spr_upper"], 1)
    table |= {"nll": best.value, "n": data.counts.sum(axis=1)}
    found = table | {"converged": best.converged, "no_interval": unsure, "held": held}
    return LBSPRFit(
        method=lbspr,
        estimates=pd.DataFrame(table, data.samples.rename("sample")),
        lengths=labelled(data.frame(), lengths),
        _fitter=model,
        settings=vars(biology) | {"pad": pad, "penalty": penalty, "at_midpoints": at_midpoints},
        diagnostics={"converged": bool(best.converged.all())},
        warnings=(*warnings, *short, *_quality_warnings(data, found, linf, intervals)),
    )


def _reach_largest_group(
    data: Compositions, biology: Biology, pad: bool
) -> tuple[Compositions, list[str]]:
    last, largest = data.edges[-1], biology.largest
    check_size((max(last, largest) - data.edges[0]) / data.width, len(data.samples), MOST_COUNTS)
    if pad or last >= largest:
        return data.padded(largest), []
    if last < biology.linf:
        return data.padded(largest), [
            tr(
                "The classes stop at {last:g}, below Linf, so they were padded with empty ones up "
                "to {largest:.4g}. This supposes that no larger fish was caught.",
                last=last,
                largest=largest,
            )
        ]
    return data, [
        tr(
            "The classes stop at {last:g}, short of the largest growth group ({largest:.4g}). The "
            "absence of larger fish is then ignored, and SPR comes out too high. If none was "
            "caught, add empty classes with {option}.",
            option=Code("pad=True"),
            last=last,
            largest=largest,
        )
    ]


def _quality_warnings(
    data: Compositions, table: dict[str, Array], linf: float, intervals: bool
) -> list[str]:
    counted = np.abs(data.counts - data.counts.round()).max(axis=1) < 1e-6
    concerns: list[tuple[Array, str]] = [
        (~table["converged"], tr("the fit did not converge. Try wider classes.")),
        (
            table["no_interval"],
            tr(
                "the Hessian is not positive definite, so there are no intervals. Selectivity may "
                "be knife-edged at this class width."
            ),
        ),
        (table["sl50"] > common_warnings.LATE_SELECTION * linf, common_warnings.late_selection()),
        (
            table["fm"] > 5,
            tr(
                "F/M is above 5, which is seldom real. Check Linf and M/K, and whether the gear "
                "misses large fish."
            ),
        ),
        (
            table["fm"] < LOWEST_FM_WITH_INTERVAL,
            tr(
                "F/M is at or near its bound of zero, so there are no intervals. Linf may be too "
                "low, or M/K too high."
            ),
        ),
        (
            counted & (table["n"] > 0) & (table["n"] < 100),
            tr("fewer than 100 fish were measured. Pool samples if you can."),
        ),
        (
            intervals & (~counted | (table["n"] > 1e6)),
            tr(
                "the numbers are not counts of measured fish, so the intervals mean nothing. "
                "Scale each sample to the number measured."
            ),
        ),
    ]
    remedy = tr("They have no interval. Check Linf and M/K, and try narrower classes.")
    for name, where in zip(QUANTITIES, table["held"].T, strict=False):
        concerns += [(where, text) for text in common_warnings.on_bounds([name], remedy)]
    return common_warnings.by_sample(data, concerns)


def smooth(series: Array) -> Array:
    """A Kalman filter and Rauch–Tung–Striebel pass along the last axis.

    As in the package: process variance 0.1, observation variance 1, a prior of 0 with variance
    100, and a missing value takes the one before it.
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
