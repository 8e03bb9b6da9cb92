"""The advice that was in force, which a series may hold beside its data."""

from typing import Any

import pandas as pd

from fishlab.language import input_error
from fishlab.tables.series import numeric_columns


def is_series(table: Any) -> bool:
    return isinstance(table, pd.DataFrame) and "year" in (*table.columns, table.index.name)


def past_advice(table: Any) -> dict[int, float]:
    """The catch limits in a series' ``advice`` column, by year."""
    if not isinstance(table, pd.DataFrame) or "advice" not in table or not is_series(table):
        return {}
    given = numeric_columns(table, ("year", "advice"), "data").dropna(subset=["year", "advice"])
    if (negative := given["advice"] < 0).any():
        raise input_error(
            "The advice is negative in {year:g}. Correct it.", year=given["year"][negative].iloc[0]
        )
    return dict(zip(given["year"].astype(int), given["advice"], strict=True))
