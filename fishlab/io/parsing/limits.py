"""How large a table may be."""

from fishlab.language import input_error

MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 5_000_000


def check_extent(name: str, rows: int, columns: int) -> None:
    if rows > MAX_ROWS or columns > MAX_COLUMNS or rows * columns > MAX_CELLS:
        raise input_error(
            "{file} is beyond the limits of {rows:,} rows, {columns:,} columns and {cells:,} "
            "cells. Keep only the table to assess.",
            file=name,
            rows=MAX_ROWS,
            columns=MAX_COLUMNS,
            cells=MAX_CELLS,
        )
