"""Checking a logbook, and accounting for each row that the index cannot use."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.inputs.samples import numeric, refuse_rows, rows_named
from fishlab.language import input_error, tr
from fishlab.language.headings import Heading
from fishlab.require import listing
from fishlab.tables.series import MAX_YEARS

CORE = ("year", "catch", "effort")
# Of all the factors together, besides the one with most levels.
MOST_OTHER_LEVELS = 3200
MOST_LEVELS, CLASSES, UNKNOWN = 3000, 8, "?"
# Of the information on some contrast of the years, a confounded factor takes more than this.
CONFOUNDED, ALIASED = 0.8, 1 - 1e-9


def checked(trips: Any, factors: Sequence[str] | None) -> tuple[pd.DataFrame, list[str]]:
    """Year, catch, effort and the factors; and the names of the factors."""
    table = numeric(trips, CORE, "trips")
    if (undated := table["year"] % 1 != 0).any():
        raise input_error(
            "The year is missing or is not a whole year in row {rows}. Correct it.",
            rows=rows_named(table, undated),
        )
    for name in CORE[1:]:
        refuse_rows(table, name, table[name] < 0, tr("at least {limit:,.10g}", limit=0))
    require.number(tr("Years"), np.ptp(table["year"].tolist() or [0]) + 1, at_most=MAX_YEARS)
    others = {str(name): name for name in table.columns if name not in CORE}
    given = [factors] if isinstance(factors, str) else () if factors is None else factors
    names = list(
        dict.fromkeys(
            others[require.choice("factors", str(n), others)] for n in given if n != "year"
        )
    )
    return table[[*CORE, *names]].astype({"year": int}), names


def factor_name(trips: pd.DataFrame, factor: str) -> str:
    """A heading from the user's file stays as it is; any other name may be a code."""
    own = trips.attrs.get("headings", {}).get(factor)
    return own if own == factor else Heading(factor)


def usable(trips: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The trips with a catch rate, in years in which something was caught."""
    unweighed, idle = trips["catch"].isna(), ~(trips["effort"] > 0) & trips["catch"].notna()
    rated = ~(unweighed | idle)
    caught = (rated & (trips["catch"] > 0)).groupby(trips["year"].to_numpy())
    warnings = [
        tr(
            "Trips that {fault}: {count} (rows {rows}).",
            count=n,
            fault=fault,
            rows=rows_named(trips, rows),
        )
        for rows, fault in (
            (unweighed, tr("have no catch recorded, and are left out of the catch and the index")),
            (idle, tr("have zero or no effort, and count in the catch but not in the index")),
        )
        if (n := int(rows.sum()))
    ]
    timed, fished = rated.groupby(trips["year"].to_numpy()).any(), caught.any()
    warnings += [
        tr("There is no index for {years}: {cause}.", years=listing(years), cause=cause)
        for years, cause in (
            (list(timed.index[~timed]), tr("no trip has both a catch and an effort")),
            (list(timed.index[timed & ~fished]), tr("every trip with an effort caught nothing")),
        )
        if years
    ]
    if fished.sum() < 2:
        raise input_error(
            "An index needs at least two years with a catch and an effort above zero; this "
            "logbook has {count}.",
            count=int(fished.sum()),
        )
    return trips[(rated & caught.transform("any")).to_numpy()], warnings


def as_levels(values: pd.Series) -> tuple[pd.Series, list[str]]:
    """A factor as categories. A measurement, such as depth, is cut into classes of equal size."""
    name, known, warnings = values.name, values.dropna(), []
    if values.dtype.kind == "f" and (known % 1).any() and known.nunique() > 3 * CLASSES:
        values = pd.qcut(values, CLASSES, duplicates="drop")
    elif values.dtype.kind == "f" and not (known % 1).any():
        values = values.astype("Int64")
    levels = values.astype("category").cat.remove_unused_categories()
    if (count := len(levels.cat.categories)) > min(MOST_LEVELS, max(len(values) / 2, 2)):
        raise input_error(
            "The factor {name!r} has {count} levels in {trips} trips, too many to estimate. Group "
            "its values, or leave it out.",
            name=name,
            count=count,
            trips=len(values),
        )
    if (lacking := levels.isna()).any():
        levels = levels.cat.set_categories(
            [*levels.cat.categories.drop(UNKNOWN, "ignore"), UNKNOWN]
        )
        warnings.append(
            tr(
                "Trips with no {name}, which form a level of their own: {count}.",
                count=int(lacking.sum()),
                name=name,
            )
        )
    return levels.fillna(UNKNOWN) if warnings else levels, warnings


def check_levels(counts: dict[str, int]) -> None:
    """``counts`` has the number of levels of each factor."""
    if sum(counts.values()) - max(counts.values(), default=0) > MOST_OTHER_LEVELS:
        raise input_error(
            "The factors have too many levels together: {counts}. Besides the largest they may "
            "have {limit}. Group the values of one, or leave it out.",
            counts=listing(f"{name} ({count})" for name, count in counts.items()),
            limit=MOST_OTHER_LEVELS,
        )


def confounding(year: pd.Series, factor: pd.Series) -> float:
    """The squared canonical correlation: 0 if each year has the same mix of levels, and up to 1."""
    rows, columns = (np.unique(v, return_inverse=True)[1] for v in (year, factor.cat.codes))
    counts = np.zeros((rows.max() + 1, columns.max() + 1))
    np.add.at(counts, (rows, columns), 1)
    scaled = counts / np.sqrt(np.outer(counts.sum(axis=1), counts.sum(axis=0)))
    return float(np.append(np.linalg.svd(scaled, compute_uv=False), 0)[1] ** 2)


def confounding_warning(name: str, share: float) -> list[str]:
    if share > ALIASED:
        warning = tr(
            "{name} is wholly confounded with year: some years share none of its levels with the "
            "rest. It was left out, so any effect of it stays in the index. Standardise those "
            "periods apart, as separate indices.",
            name=name,
        )
    else:
        warning = tr(
            "{name} is confounded with year: it takes {share:.0%} of the information on part of "
            "the trend, which then rests on the few levels that span the years. Compare with a "
            "fit without it.",
            name=name,
            share=share,
        )
    return [warning] * (share > CONFOUNDED)
