"""Writing tables so that a spreadsheet opens them as they were meant."""

import io
import re
from collections.abc import Container, Iterator, Mapping
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import pandas as pd

from fishlab.language import get_language, input_error
from fishlab.language.headings import heading
from fishlab.language.keys import worded


@contextmanager
def writing_to(folder: Path) -> Iterator[None]:
    """Turn a full disk or a locked folder into a plain message."""
    try:
        yield
    except OSError as error:
        raise input_error(
            "Cannot write to the folder {folder}: {reason}. Name another folder.",
            folder=str(folder),
            reason=error.strerror,
        ) from None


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


def csv_text(table: pd.DataFrame, separator: str = ",") -> str:
    """With semicolons, decimals are written with a comma."""
    other, decimal = (";", ".") if separator == "," else (",", ",")

    # An Excel that expects the other separator starts a new cell at each, and at each line.
    risky = re.compile(rf'(?<=[{other}\r\n])(?="*[=+@-])')

    def cell(value: Any) -> Any:
        if isinstance(value, float) and separator != ",":
            return "" if pd.isna(value) else f"{value:.10g}".replace(".", decimal)
        return risky.sub("'", as_text(value)) if isinstance(value, str) else value

    safe = flat(table).rename(columns=cell)
    for position in (j for j, dtype in enumerate(safe.dtypes) if dtype.kind == "O"):
        safe.isetitem(position, safe.iloc[:, position].map(cell))
    options = {"sep": separator, "decimal": decimal, "float_format": "%.10g"}
    return safe.to_csv(index=False, lineterminator="\n", **options)


def csv_download(table: pd.DataFrame) -> bytes:
    """The table as the Excel of the present language expects it."""
    spanish = get_language() == "es"
    return csv_bytes(csv_text(flat(worded(table)).rename(columns=heading), ";" if spanish else ","))


def csv_bytes(text: str) -> bytes:
    # Without the byte-order mark Excel garbles accents.
    return text.encode("utf-8-sig")


def workbook_bytes(tables: Mapping[str, pd.DataFrame], labelled: Container[str] = ()) -> bytes:
    """An .xlsx file with one sheet for each table, in which text is never a formula.

    In those that are ``labelled``, the first row of the table names its columns for a reader.
    """
    import openpyxl
    from openpyxl.styles import Font

    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for title, table in tables.items():
        sheet, table = book.create_sheet(for_xml(title[:31])), flat(worded(table))
        for i, row in enumerate([table.columns, *table.to_numpy(dtype=object)], 1):
            for j, value in enumerate(row, 1):
                cell = sheet.cell(i, j, _cell_value(value))
                if isinstance(cell.value, str):
                    cell.data_type, cell.quotePrefix = "s", as_text(cell.value) != cell.value
        head = 2 if title in labelled else 1
        for column in sheet.columns:
            column[0].font = Font(color="808080", size=9)
            column[head - 1].font = Font(bold=True)
            longest = max(len(c.value) if isinstance(c.value, str) else 10 for c in column)
            sheet.column_dimensions[column[0].column_letter].width = min(90, longest + 3)
        sheet.freeze_panes = f"A{head + 1}"
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def _cell_value(value: Any) -> Any:
    if pd.api.types.is_scalar(value) and pd.isna(value):
        return None
    if pd.api.types.is_number(value) and abs(value) != float("inf"):
        return value
    return for_xml(str(value))


def for_xml(text: str) -> str:
    """Mark the characters that a workbook or a picture cannot hold."""
    return re.sub(r"[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]", "\ufffd", text)
