"""Whether this year's data continue last year's: the same stock, in the same units."""

from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from fishlab.language import input_error, tr
from fishlab.language.headings import Heading
from fishlab.require import listing
from fishlab.tables.lengths import check_lengths
from fishlab.tables.series import check_series, index_columns

# Units differ by at least the 2.2 pounds of a kilogram. No new record beats the old one thirtyfold.
LEAST_UNIT, LEAST_LEAP = 2.1, 30
# On the log scale: a value that counts as revised, and a revision that counts as large.
ROUNDING, LARGE = 1e-3, 0.15


class Revision(NamedTuple):
    """How the years that two tables share have changed.

    ``factors`` has new over old for each index of both, and 1 if it was not rescaled. ``unlike``
    names the indices that no longer rise and fall as they did.
    """

    factors: dict[str, float]
    unlike: list[str]
    sentences: list[str]


def same_stock(old: Any, new: Any) -> Revision:
    """Compare two series, seasons or tables of lengths. Another stock or unit is refused."""
    if isinstance(new, pd.DataFrame) and time_column(old) != time_column(new):
        raise input_error(
            "The two tables hold different kinds of data, such as a yearly series and lengths. "
            "Give the same kind as before, with the new years added."
        )
    if time_column(old) == "year":
        return _series(old, new)
    if time_column(old) is None:
        return Revision({}, [], _lengths(old, new))
    if abs(ratio := np.log(new["catch"].mean() / old["catch"].mean())) > np.log(LEAST_LEAP):
        raise _other_unit(np.exp(ratio))
    return Revision({}, [], [])


def time_column(table: Any) -> str | None:
    """That of a series or a season. Lengths have none."""
    names = (*table.columns, table.index.name) if isinstance(table, pd.DataFrame) else ()
    return next((name for name in ("year", "step") if name in names), None)


def _series(old: Any, new: Any) -> Revision:
    before, after = (check_series(series).set_index("year") for series in (old, new))
    if before.index.intersection(after.index).empty:
        raise input_error(
            "The earlier series covers {old} and this one {new}, so nothing shows that they are "
            "of one stock. Give the whole series, with the new years added.",
            old=f"{before.index[0]}–{before.index[-1]}",
            new=f"{after.index[0]}–{after.index[-1]}",
        )
    _check_catches(before["catch"], after["catch"])
    catches = _shared_logs(before["catch"], after["catch"])
    found = Revision({}, [], _revised(before["catch"], after["catch"]))
    for column in before.columns.intersection([*index_columns(after), "biomass"]):
        logs, name = _shared_logs(before[column], after[column]), Heading(column)
        factor = float(np.exp((logs["new"] - logs["old"]).median())) if len(logs) else 1.0
        if abs(np.log(factor)) < ROUNDING:
            factor = 1.0
        else:
            said = tr(
                "Column {column!r} is {factor:.4g} times what it was.", column=name, factor=factor
            )
            found.sentences.append(said)
        found.factors[column], rescaled = factor, after[column] / factor
        _check_leaps(before[column], rescaled)
        found.sentences.extend(_revised(before[column], rescaled))
        if _unrelated(_shared_logs(before[column], rescaled)):
            found.unlike.append(column)
            said = tr(
                "Column {column!r} no longer rises and falls as it did. Check that it is the same "
                "index.",
                column=name,
            )
            found.sentences.append(said)
    # Either the catches or an index may be rebuilt, but hardly all of them at once.
    if found.unlike and len(found.unlike) == len(found.factors) and _size(catches) > LARGE:
        raise input_error(
            "These look like another stock's data: neither the catches nor the index follow the "
            "earlier ones. Check the file, or assess this stock afresh."
        )
    return found


def _shared_logs(old: pd.Series, new: pd.Series) -> pd.DataFrame:
    both = pd.DataFrame({"old": old, "new": new})
    return both[(both > 0).all(axis=1)].apply(np.log)


def _size(logs: pd.DataFrame) -> float:
    return float((logs["new"] - logs["old"]).abs().median())


def _unrelated(logs: pd.DataFrame) -> bool:
    """A revision leaves most years alone, or is smooth, or is small beside the yearly changes."""
    if len(logs) < 4:
        return False
    ratio, yearly = logs["new"] - logs["old"], logs.diff().abs().median().min()
    uneven = (ratio - ratio.median()).abs().median() > LARGE / 3
    rough = ratio.diff().abs().median() > 0.75 * yearly
    return bool(_size(logs) > LARGE and uneven and rough)


def _check_catches(old: pd.Series, new: pd.Series) -> None:
    logs = _shared_logs(old, new)
    ratio = logs["new"] - logs["old"]
    if _unrelated(logs):
        year = ratio.abs().idxmax()
        raise input_error(
            "These look like another stock's data: the catches differ from the earlier ones in "
            "most years, and do not rise and fall with them ({year}: {old:.6g} before, {new:.6g} "
            "now). Check the file, or assess this stock afresh.",
            year=year,
            old=old[year],
            new=new[year],
        )
    if ratio.abs().quantile(0.2) > np.log(LEAST_UNIT):
        raise _other_unit(np.exp(ratio.median()))
    _check_leaps(old, new)


def _other_unit(factor: float) -> Exception:
    return input_error(
        "The catches are about {factor:.4g} times the earlier ones, so they seem to be in another "
        "unit, or of another stock. Convert them to the earlier unit, or assess this stock afresh.",
        factor=factor,
    )


def _check_leaps(old: pd.Series, new: pd.Series) -> None:
    low, high = old[old > 0].min(), old.max()
    # A tiny value in a new year may be a closure or a collapse.
    shrunk = (new > 0) & (new < low / LEAST_LEAP) & (old.reindex(new.index) > 0)
    if (leaps := shrunk | (new > LEAST_LEAP * high)).any():
        raise input_error(
            "Column {column!r} is far from its earlier range of {low:.4g} to {high:.4g} in "
            "{years}, so it seems to be in another unit there. Use one unit for all years.",
            column=Heading(str(new.name)),
            low=low,
            high=high,
            years=listing(new.index[leaps]),
        )


def _revised(old: pd.Series, new: pd.Series) -> list[str]:
    old, new = old.align(new, join="inner")
    if not (changed := ~np.isclose(new, old, rtol=ROUNDING, atol=0, equal_nan=True)).any():
        return []
    years = listing(old.index[changed])
    return [
        tr("Column {column!r} was revised in {years}.", column=Heading(str(old.name)), years=years)
    ]


def _mean_lengths(lengths: Any) -> pd.Series:
    counts = check_lengths(lengths).frame()
    return (counts.mul(counts.index, axis=0).sum() / counts.sum()).rename(str).dropna()


def _lengths(old: Any, new: Any) -> list[str]:
    before, after = _mean_lengths(old), _mean_lengths(new)
    # A sample of recruits alone may be far smaller than the rest, but hardly a fifth of them.
    apart = np.abs(np.log(after / before.median()))
    if apart.median() > np.log(LEAST_UNIT) or apart.max() > np.log(5):
        raise input_error(
            "The mean length of sample {sample} is {new:.3g}, and it used to be about {old:.3g}, "
            "so these lengths seem to be in another unit, or of another stock. Convert them to "
            "the earlier unit, or assess this stock afresh.",
            sample=apart.idxmax(),
            new=after.iloc[apart.argmax()],
            old=before.median(),
        )
    change = np.abs(np.log(after / before)).dropna()
    if len(change) > 1 and change.median() > LARGE:
        raise input_error(
            "These look like another stock's data: the same samples have other mean lengths "
            "({sample}: {old:.3g} before, {new:.3g} now). Check the file, or assess this stock "
            "afresh.",
            sample=(sample := change.idxmax()),
            old=before[sample],
            new=after[sample],
        )
    revised = change.index[change > ROUNDING]
    return [tr("These samples were revised: {samples}.", samples=listing(revised))] * bool(
        len(revised)
    )
