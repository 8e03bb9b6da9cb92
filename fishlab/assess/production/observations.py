"""Which columns the production model fits, and the known error of each value."""

import numpy as np
import pandas as pd

from fishlab.assess.ranges import MIN_YEARS
from fishlab.assess.series import (
    MIN_OBSERVATIONS,
    check_series,
    index_columns,
    long_enough_indices,
    not_fitted,
    numeric_columns,
)
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.require import listing

# An error of 2 in the logarithm means that a value may be wrong fifty times over.
LARGEST_LOG_ERROR = 2


def with_errors(given: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The checked series with a known error for every value of a column that has any; warnings."""
    series = check_series(given, MIN_YEARS)
    errors = [f"{column}_se" for column in index_columns(series) if f"{column}_se" in given]
    by_year = numeric_columns(given, ("year", *errors), "series").sort_values("year")
    series[errors] = by_year[errors].to_numpy(dtype=float)
    columns, warnings = fitted_columns(series)
    for column in (column for column in columns if f"{column}_se" in series):
        warnings += _check_errors(series, column)
    unused = [name for name in given.select_dtypes("number") if name not in series]
    return series, warnings + not_fitted(unused)


def fitted_columns(series: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The indices and then the biomass, and warnings about those left out."""
    columns, warnings = long_enough_indices(series, index_columns(series))
    if "biomass" in series and series["biomass"].count():
        columns.append("biomass")
    if (found := int(series[columns].notna().any(axis=1).sum())) < MIN_OBSERVATIONS:
        raise input_error(
            "Too few years with an index or biomass: the series has {found} and the production "
            "model needs at least {needed}. With catches alone, use cmsy.",
            found=found,
            needed=MIN_OBSERVATIONS,
        )
    return columns, warnings


def log_errors(series: pd.DataFrame, column: str) -> Array:
    """The known SD of each value's logarithm. A value without one takes the mean of the others."""
    se = series.get(f"{column}_se", series[column] * np.nan).where(series[column].notna())
    if column == "biomass":
        se = np.sqrt(np.log1p((se / series[column]) ** 2))
    return se.fillna(se.mean() if se.count() else 0.0).to_numpy()


def _check_errors(series: pd.DataFrame, column: str) -> list[str]:
    name, years = f"{column}_se", series["year"]
    if (negative := series[name] < 0).any():
        raise input_error(
            "Column {column!r} holds a negative error in {years}. Correct it, or leave the cell "
            "empty.",
            column=name,
            years=listing(years[negative]),
        )
    if column != "biomass" and (large := series[name] > LARGEST_LOG_ERROR).any():
        raise input_error(
            "Column {column!r} is above {limit} in {years}. It must be the error of the logarithm, "
            "which is close to the CV: divide each standard error by its index, or a percentage "
            "by 100.",
            column=name,
            limit=LARGEST_LOG_ERROR,
            years=listing(years[large]),
        )
    if not (lacking := series[column].notna() & series[name].isna()).any():
        return []
    return [
        tr(
            "Column {column!r} is empty in {years}, so those years take the mean of its other "
            "values, if it has any. Fill them in if you can.",
            column=name,
            years=listing(years[lacking]),
        )
    ]
