"""Which columns the production model fits."""

import pandas as pd

from fishlab.assess.surplus.ranges import MIN_YEARS
from fishlab.language import input_error
from fishlab.tables.series import (
    MIN_OBSERVATIONS,
    check_errors,
    check_series,
    index_columns,
    long_enough_indices,
    not_fitted,
    numeric_columns,
)


def with_errors(given: pd.DataFrame) -> tuple[pd.DataFrame, list[str]]:
    """The checked series with a known error for every value of a column that has any; warnings."""
    series = check_series(given, MIN_YEARS)
    errors = [f"{column}_se" for column in index_columns(series) if f"{column}_se" in given]
    by_year = numeric_columns(given, ("year", *errors), "series").sort_values("year")
    series[errors] = by_year[errors].to_numpy(dtype=float)
    columns, warnings = fitted_columns(series)
    for column in columns:
        warnings += check_errors(series, column)
    unused = [name for name in given.select_dtypes("number") if name not in series]
    return series, warnings + not_fitted(unused)


def fitted_columns(series: pd.DataFrame) -> tuple[list[str], list[str]]:
    """The indices and then the biomass, and warnings about those left out."""
    columns, warnings = long_enough_indices(series, index_columns(series))
    if "biomass" in series and series["biomass"].count():
        columns.append("biomass")
    if (found := int(series[columns].notna().any(axis=1).sum())) < MIN_OBSERVATIONS:
        # An index of one value is not fitted, but the user sees it in the table.
        present = series.filter([*index_columns(series), "biomass"]).notna().any(axis=1).sum()
        if present >= MIN_OBSERVATIONS:
            raise input_error(
                "{problem} That leaves {found} years with an index or biomass, and the production "
                "model needs at least {needed}. If they are one index, put them in one column.",
                problem=warnings[0],
                found=found,
                needed=MIN_OBSERVATIONS,
            )
        raise input_error(
            "Too few years with an index or biomass: the series has {found} and the production "
            "model needs at least {needed}. With catches alone, use CMSY.",
            found=int(present),
            needed=MIN_OBSERVATIONS,
        )
    return columns, warnings
