"""Checks on a yearly series of catch and abundance."""

import re
from typing import Any

import numpy as np
import pandas as pd

from fishlab.language import input_error, joined, tr
from fishlab.language.headings import Heading
from fishlab.numerics import Array
from fishlab.require import listing

MIN_OBSERVATIONS = 5
MAX_YEARS = 300
MAX_INDICES = 9
# An error of 2 in the logarithm means that a value may be wrong fifty times over.
LARGEST_LOG_ERROR = 2
_ERROR_WORD = re.compile(
    r"(?i)(^|_)((log|ln)?(se|sd)|sem|ee|cv|std(ev|dev|err)?|sigma|err(or)?|var(iance|ianza)?|ci|ic"
    r"|low(er)?|high|upp(er)?|lo|hi|lwr|upr|[lu]c[il]|min|max|inf(erior)?|sup(erior)?|de$)\d*(_|$)"
)


def describes_error(column: Any) -> bool:
    """Whether a name, such as ``index_survey_cv``, is that of another column's error or limit."""
    return bool(_ERROR_WORD.search(str(column)))


def index_columns(series: Any) -> list[str]:
    """``index``, then any others, such as ``index2`` or ``index_survey``."""
    names = [c for c in getattr(series, "columns", ()) if re.fullmatch(r"index(\d+|_\w+)?", str(c))]
    return sorted((c for c in names if not describes_error(c)), key=lambda c: c != "index")


def suffixes(columns: list[str]) -> dict[str, str]:
    """What each column adds to the names q and sigma; nothing, for the first."""
    endings = [c.removeprefix("index") if c != "biomass" else "_biomass" for c in columns]
    return dict(zip(columns, ["", *endings[1:]], strict=False))


def without_later_advice(series: pd.DataFrame) -> pd.DataFrame:
    """Without the years after the last catch that have advice and no data yet."""
    if not {"year", "catch", "advice"} <= set(series.columns) or not series.columns.is_unique:
        return series
    years = pd.to_numeric(series["year"], errors="coerce")
    has_data = series.drop(columns=["year", "advice"]).select_dtypes("number").notna().any(axis=1)
    return series[~(years > years[has_data | series["catch"].notna()].max())]


def numeric_columns(table: Any, required: tuple[str, ...], name: str) -> pd.DataFrame:
    """A copy of ``table`` in which the required columns exist and hold numbers."""
    if not isinstance(table, pd.DataFrame):
        raise input_error(
            "{name} must be a DataFrame with the columns {columns}, not {kind}.",
            name=name,
            columns=", ".join(required),
            kind=type(table).__name__,
        )
    table = without_later_advice(table) if name == "series" else table
    table = table.reset_index(drop=table.index.name not in set(required) - set(table.columns))
    for column in required:
        if list(table.columns).count(column) != 1:
            raise input_error(
                "{name} needs exactly one column named {column!r}; it has {found}. Rename "
                "it, or load the file with one of fishlab's readers, such as read_series.",
                name=name,
                column=column,
                found=listing(table.columns, 12),
            )
        numbers = pd.to_numeric(table[column], errors="coerce").astype(float)
        unreadable = (numbers.isna() & table[column].notna()) | np.isinf(numbers)
        if unreadable.any():
            row = int(unreadable.argmax())
            raise input_error(
                "Column {column!r} of {name} holds {value!r} in row {row}, which is not a "
                "finite number. Correct it.",
                column=column,
                name=name,
                value=str(table[column].iloc[row]),
                row=row + 1,
            )
        table[column] = numbers
    return table


def check_series(series: Any, min_years: int = 1) -> pd.DataFrame:
    """Return the series in order of year, or say why no method could use it."""
    absolute = [c for c in ("biomass", "biomass_se") if c in getattr(series, "columns", ())]
    present = (*index_columns(series), *absolute)
    columns = ("year", "catch", *present)
    table = numeric_columns(series, columns, "series")[list(columns)]
    table = _by_year(table)
    if len(table) < min_years:
        raise input_error(
            "Too few years: the series has {found} and this method needs at least {needed}.",
            found=len(table),
            needed=min_years,
        )

    if (missing := table["catch"].isna()).any():
        raise input_error(
            "The catch is missing in {years}. Give a value, or 0 if nothing was caught.",
            years=listing(table["year"][missing]),
        )
    for column in ("catch", *present):
        check_signs(table, column)
    return table


def check_signs(table: pd.DataFrame, column: str) -> None:
    """A catch may be zero in some years, and anything else must be positive."""
    values, years = table[column], table["year"]
    if column != "catch" and (values <= 0).any():
        raise input_error(
            "Column {column!r} is zero or negative in {years}. It must be positive; "
            "leave the cell empty for a year without data.",
            column=Heading(column),
            years=listing(years[values <= 0]),
        )
    if (values < 0).any():
        raise input_error(
            "The catch is negative in {years}. Correct it.", years=listing(years[values < 0])
        )
    if column == "catch" and not values.any():
        raise input_error("The catch is zero in every year, so there is nothing to assess.")


def _by_year(table: pd.DataFrame) -> pd.DataFrame:
    year = table["year"]
    invalid = year.isna() | (year % 1 != 0) | (year.abs() > 9999)
    if invalid.any():
        raise input_error(
            "The year is missing or is not a whole year in row {rows}. Correct it.",
            rows=listing(np.flatnonzero(invalid) + 1),
        )
    table = table.astype({"year": int}).sort_values("year", ignore_index=True)
    year = table["year"]
    if year.duplicated().any():
        raise input_error(
            "The series has a repeated year: {years}. Keep one row for each year.",
            years=listing(year[year.duplicated()].unique()),
        )
    if len(table) and (absent := sorted(set(range(year.min(), year.max())) - set(year))):
        raise input_error(
            "The series has a missing year: {years}. Add a row with its catch; "
            "the index may be left empty.",
            years=listing(absent),
        )
    if len(table) > MAX_YEARS:
        raise input_error(
            "The series has {found} years; the limit is {limit}.",
            found=len(table),
            limit=MAX_YEARS,
        )
    return table


def long_enough_indices(series: pd.DataFrame, columns: list[str]) -> tuple[list[str], list[str]]:
    """The columns with two values or more, and a warning about the rest."""
    if not (short := [column for column in columns if series[column].count() < 2]):
        return columns, []
    return [column for column in columns if column not in short], [
        tr(
            "An index needs two values to show a trend, so these were not fitted: {columns}.",
            columns=joined(map(Heading, short)),
        )
    ]


def not_fitted(columns: list[Any]) -> list[str]:
    """The warning for columns of numbers that a method has no place for."""
    if not (columns := [name for name in columns if name != "advice"]):
        return []
    return [
        tr(
            "These columns were not fitted: {columns}. If one is an index, head it as one; "
            "otherwise remove it. In Python: name it index2 or index3.",
            columns=listing(map(Heading, columns)),
        )
    ]


def log_errors(series: pd.DataFrame, column: str) -> Array:
    """The known SD of each value's logarithm. A value without one takes the mean of the others."""
    se = series.get(f"{column}_se", series[column] * np.nan).where(series[column].notna())
    if column == "biomass":
        se = np.sqrt(np.log1p((se / series[column]) ** 2))
    return se.fillna(se.mean() if se.count() else 0.0).to_numpy()


def check_errors(series: pd.DataFrame, column: str) -> list[str]:
    """Refuse a column's impossible errors, and warn of missing ones."""
    name, years = f"{column}_se", series["year"]
    if name not in series:
        return []
    if (negative := series[name] < 0).any():
        raise input_error(
            "Column {column!r} holds a negative error in {years}. Correct it, or leave the cell "
            "empty.",
            column=Heading(name),
            years=listing(years[negative]),
        )
    if column != "biomass" and (large := series[name] > LARGEST_LOG_ERROR).any():
        raise input_error(
            "Column {column!r} is above {limit} in {years}. It must be the error of the logarithm, "
            "which is close to the CV: divide each standard error by its index, or a percentage "
            "by 100.",
            column=Heading(name),
            limit=LARGEST_LOG_ERROR,
            years=listing(years[large]),
        )
    if not (lacking := series[column].notna() & series[name].isna()).any():
        return []
    return [
        tr(
            "Column {column!r} is empty in {years}, so those years take the mean of its other "
            "values, if it has any. Fill them in if you can.",
            column=Heading(name),
            years=listing(years[lacking]),
        )
    ]
