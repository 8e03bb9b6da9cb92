"""From last year's fit to this year's, one change at a time."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.advice.changes import RESEEDED, changes, tables
from fishlab.advice.same_stock import same_stock, time_column
from fishlab.advice.standing import standing
from fishlab.assess.assessment import Assessment, check_assessment
from fishlab.errors import InputError, attempt
from fishlab.language import again, input_error, joined, tr
from fishlab.language.keyed import keyed
from fishlab.language.keys import key, worded
from fishlab.mse.loop.protocols import check_part
from fishlab.results import Z95, Comparison
from fishlab.tables.series import check_series

# A step is noise if it is within this many standard errors of a difference between two runs.
STANDARD_ERRORS, OTHER_SEEDS = 3, 3


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Bridge(Comparison):
    """The result of `bridge`.

    The summary has a row for the earlier fit, and one for the fit after each change; the last is
    the later fit. ``period`` is the time that a row's status refers to. ``record_b_bmsy`` and
    ``p_overfished`` are the track record's, if the method has one, and the model's own results
    follow. ``common_status`` is the model's status in the ``common_period``, which every row has
    seen. ``within_noise`` marks a step that other random numbers alone could have made.

    Attributes
    ----------
    fits : dict
        The fit of each row.
    noise : DataFrame
        ``within_noise`` for each result apart.
    status : str
        The column of the model's own status.
    common_period : str
    revisions : tuple of str
        What was revised in the data.
    """

    noise: pd.DataFrame
    status: str
    common_period: str
    revisions: tuple[str, ...]

    def title(self) -> str:
        return tr("Bridge: from the earlier fit to the later, one change at a time")

    def notes(self) -> list[str]:
        table, (*_, last) = self.table, self.fits.values()
        if len(table) == 1:
            return [tr("The two fits have the same data and settings.")]
        sentences = {
            "record_b_bmsy": tr("B/Bmsy by the track record"),
            self.status: tr("The model's {name}", name=last.stock_status().name),
        }
        then, now = table["period"].iloc[[0, -1]]
        ends = {column: table[column].to_numpy()[[0, -1]] for column in table.dropna(axis=1)}
        said = [
            tr(
                "{name} was {values[0]:.2f} for {then}, and is now {values[1]:.2f} for {now}.",
                name=name,
                values=ends[column],
                then=then,
                now=now,
            )
            for column, name in sentences.items()
            if column in ends
        ]
        if "common_status" in ends and then != now:
            like = tr(
                "For the same time, {period}, the two fits give {values[0]:.2f} and "
                "{values[1]:.2f}: a difference there comes from the assessment, not the stock.",
                period=self.common_period,
                values=ends["common_status"],
            )
            said.append(like)
        noise = table["within_noise"]
        if len(moved := table[self.status].diff()[~noise].dropna()) > 1:
            largest = tr(
                "The largest step is “{change}”. In another order, the steps might differ.",
                change=worded(moved.abs().idxmax()),
            )
            said.append(largest)
        if noise.any():
            names = joined(map(worded, table.index[noise]), "; ")
            said.append(tr("Nil, or within Monte Carlo noise: {changes}.", changes=names))
        return [*said, *map(again, self.revisions)]


def bridge(
    old: Assessment,
    new: Assessment,
    *,
    check: bool = True,
    progress: Callable[[float], None] | None = None,
) -> Bridge:
    """Show why an assessment changed, by making one change at a time and fitting again.

    Revised data come first, then new years, a new index, each setting or known fact, and the seed.
    A change that cannot be fitted alone, such as one end of a range, is made with the next. If the
    method changed, it and its settings are one step.

    Parameters
    ----------
    old, new : result of any assessment
        Last year's fit and this year's.
    check : bool
        Refuse data that seem to be of another stock or unit. Turn it off for a true revision that
        is as large as that.
    progress : callable, optional
        Called after each fit with the share of the work done.

    Returns
    -------
    Bridge

    Examples
    --------
    >>> import fishlab as fl
    >>> lengths = fl.example("sole/lengths")
    >>> old = fl.lbspr(lengths.iloc[:, :-1], linf=48.9, mk=1.41, l50=26, l95=27.5)
    >>> list(bridge(old, old.refit(lengths, linf=50)).summary().index)
    ['Earlier fit', 'New data', 'linf: 48.9 → 50']
    """
    for fit in (old, new):
        check_assessment(fit)
    check_part("progress", progress)
    first, last = old.stock_status(), new.stock_status()
    if old.method is not new.method and first.name != last.name:
        raise input_error(
            "The earlier fit gives {old} and the later one {new}, which cannot be compared. Fit "
            "the earlier data with the later method, and bridge from that.",
            old=first.name,
            new=last.name,
        )
    revisions = _revisions(old, new, require.flag("check", check))
    fits, warnings = _fits(old, new, progress or (lambda share: None))
    common = first.period
    if np.isnan(_status_in(new, common)) and np.isfinite(_status_in(old, last.period)):
        common = last.period
        warnings.append(tr("The later fit ends before the earlier one. Check their order."))
    rows = {
        name: standing(fit) | {"common_status": _status_in(fit, common)}
        for name, fit in fits.items()
    }
    table = pd.DataFrame(keyed(rows)).T.filter(regex="(?<!_lower)(?<!_upper)$")
    # Each method names its own results, but they share the status.
    code = next(iter(new._outcome()))
    statuses = [fit.stock_status() for fit in fits.values()]
    table[code] = table[code].fillna(pd.Series([each.estimate for each in statuses], table.index))
    table = table.drop(columns=["common_status"] * bool(table["common_status"].isna().any()))
    if len(lacking := table.index[table[code].isna()]):
        names = joined(map(worded, lacking), "; ")
        warnings.append(
            tr("These fits give no status, so see their own warnings: {names}.", names=names)
        )
    noise = _within_noise(table, code, old, new)
    table.insert(0, "period", [each.period for each in statuses])
    return Bridge(
        fits=keyed(fits),
        table=keyed(table.assign(within_noise=noise.all(axis=1)).rename_axis("change")),
        noise=noise,
        status=code,
        common_period=common,
        revisions=tuple(revisions),
        warnings=tuple(warnings),
    )


def _revisions(old: Assessment, new: Assessment, check: bool) -> list[str]:
    said = []
    for name, pair in tables(old, new).items():
        # A further table may be by month, or lack catches.
        loose = name != "data" and time_column(pair[0]) == "year"
        if loose and any(isinstance(attempt(check_series, t), InputError) for t in pair):
            continue
        if not isinstance(found := attempt(same_stock, *pair), InputError):
            said += found.sentences
        elif time_column(pair[0]) != time_column(pair[1]):
            raise found
        elif check:
            raise input_error(
                "{problem} In Python: if it is a true revision, pass check=False.",
                problem=found.args[0],
            )
    return said


def _fits(
    old: Assessment, new: Assessment, progress: Callable[[float], None]
) -> tuple[dict[str, Assessment], list[str]]:
    fits, warnings, steps = {tr("Earlier fit"): old}, list[str](), changes(old, new)
    arguments: dict[str, Any] = {}
    waiting: list[str] = []
    for number, (label, change) in enumerate(steps, 1):
        arguments |= change
        waiting.append(label)
        last = number == len(steps)
        fit = new if last else attempt(old.refit, **arguments) if arguments else old
        if isinstance(fit, InputError):
            said = tr(
                "“{change}” could not be fitted alone, so it is joined to the next change. "
                "{problem}",
                change=label,
                problem=fit.args[0],
            )
            warnings.append(said)
        else:
            name, waiting = joined(waiting, " + "), []
            fits[name] = fit if last else fit.with_record(new.record_version)
            if not fit.diagnostics.get("converged", True):
                warnings.append(tr("{name}: the fit did not converge.", name=name))
        progress(number / len(steps))
    if not steps:
        progress(1)
    return fits, warnings


def _status_in(fit: Assessment, period: str) -> float:
    """From whichever of its tables has the status by year or by sample."""
    if (status := fit.stock_status()).period == period:
        return status.estimate
    code = next(iter(fit._outcome()))
    columns = [table[code] for table in (fit.summary(), *fit._tables().values()) if code in table]
    return columns[0].rename(str).get(period, np.nan) if columns else np.nan


def _within_noise(table: pd.DataFrame, status: str, *ends: Assessment) -> pd.DataFrame:
    values = table.drop(columns="p_overfished", errors="ignore")
    errors = pd.DataFrame([_relative_errors(fit) for fit in ends], columns=values.columns)
    # The track record and the earlier status are about as noisy as the last status.
    errors = errors.T.fillna(errors[status]).T.fillna(0)
    limit = STANDARD_ERRORS * np.sqrt((errors**2).sum()) + 1e-6
    step = values.diff().abs()
    noise = step.isna() | (step <= values.abs() * limit)
    noise[step[status].isna()] = False
    noise[noise.index == key(RESEEDED)] = True
    return noise


def _relative_errors(fit: Assessment) -> dict[str, float]:
    """The Monte Carlo standard error of each result, over its value."""
    if fit.seed is None:
        return {}
    if ess := fit.diagnostics.get("ess"):
        intervals = fit.summary().reindex(index=list(standing(fit)), columns=["lower", "upper"])
        intervals.loc[next(iter(fit._outcome()))] = fit.stock_status()[-2:]
        sd = np.log(intervals["upper"] / intervals["lower"]) / (2 * Z95)
        return dict(sd * np.sqrt(np.pi / 2 / ess))  # That of a median.
    others = [attempt(fit.refit, seed=fit.seed + n) for n in range(1, OTHER_SEEDS + 1)]
    runs = pd.DataFrame([standing(run) for run in (fit, *others) if isinstance(run, Assessment)])
    return dict(runs.std() / runs.mean().abs())
