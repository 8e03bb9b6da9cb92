"""Writing tables so that a spreadsheet opens them as they were meant."""

from typing import Any

import pandas as pd


def as_text(value: Any) -> Any:
    """Keep a spreadsheet from running text as a formula."""
    risky = isinstance(value, str) and value.lstrip(" ")[:1] in tuple("=+-@\t\r\n")
    return f"'{value}" if risky else value


def flat(table: pd.DataFrame) -> pd.DataFrame:
    """The table with a meaningful index as ordinary columns, and one row of headings."""
    named = any(name is not None for name in table.index.names)
    table = table.reset_index(drop=not named and table.index.dtype.kind == "i")
    headings = [" ".join(map(str, c)).strip() if isinstance(c, tuple) else c for c in table.columns]
    return table.set_axis(headings, axis=1)


def csv_text(table: pd.DataFrame) -> str:
    safe = flat(table).rename(columns=as_text)
    for position in (j for j, dtype in enumerate(safe.dtypes) if dtype.kind == "O"):
        safe.isetitem(position, safe.iloc[:, position].map(as_text))
    return safe.to_csv(index=False, lineterminator="\n", float_format="%.10g")


def csv_bytes(text: str) -> bytes:
    # Without the byte-order mark Excel garbles accents.
    return text.encode("utf-8-sig")
