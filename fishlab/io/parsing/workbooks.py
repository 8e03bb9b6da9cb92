"""The cells of .xlsx, .xls and .ods workbooks."""

import datetime
import io
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from typing import Any

from python_calamine import CalamineWorkbook, SheetTypeEnum, SheetVisibleEnum

from fishlab import require
from fishlab.errors import InputError
from fishlab.io.parsing.limits import check_extent
from fishlab.io.parsing.unseen import Unseen, unseen_in
from fishlab.language import input_error, tr
from fishlab.require import listing

MAX_UNPACKED_BYTES = 100_000_000
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"


class Merged(str):
    """The empty text of a cell that is merged with the one above it."""


@dataclass(frozen=True)
class Sheet:
    """Its rows, from the first; and what a table read from it must mention."""

    title: str
    rows: list[list[Any]]
    hidden: bool
    notes: list[str]
    warnings: list[str]


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def sheet_names(content: bytes) -> list[str]:
    """The sheets of a workbook; none for anything else, whose faults reading will report."""
    with suppress(InputError), _opened("", content) as book:
        return _titles(book)
    return []


def read_sheets(name: str, content: bytes, sheet: str | int | None) -> Iterator[Sheet]:
    with _opened(name, content) as book:
        titles, look = _titles(book), unseen_in(name, content)
        if sheet in titles:
            titles = [str(sheet)]
        elif isinstance(sheet, str):
            trimmed = {title.strip(): title for title in titles}
            titles = [trimmed[require.choice("sheet", sheet, trimmed)]]
        elif sheet is not None:
            titles = [titles[require.whole("sheet", sheet, at_least=0, below=len(titles))]]
        visible = [p.name for p in book.sheets_metadata if p.visible == SheetVisibleEnum.Visible]
        for title in titles:
            unseen = look(title) if look else Unseen()
            page = book.get_sheet_by_name(title)
            check_extent(name, page.total_height + 1, page.total_width + 1)
            rows: list[list[Any]] = page.to_python(skip_empty_area=False)
            for (i, j), text in unseen.faults.items():
                rows += [[] for _ in range(i + 1 - len(rows))]
                rows[i] += [""] * (j + 1 - len(rows[i]))
                rows[i][j] = text
            for (top, j), (bottom, _) in page.merged_cell_ranges or unseen.merged:
                for row in (row for row in rows[top + 1 : bottom + 1] if row[j : j + 1] == [""]):
                    row[j] = Merged()
            notes = _restore_years(rows, unseen) + _hidden(rows, unseen)
            hidden = sheet is None and title not in visible
            yield Sheet(title, rows, hidden, notes, _unsure(unseen if look else None))


def _restore_years(rows: list[list[Any]], unseen: Unseen) -> list[str]:
    """A cell formatted as a date shows 2019 as the 2,019th day, in 1905. Real dates run on."""
    start = datetime.date(*((1904, 1, 1) if unseen.dates_from_1904 else (1899, 12, 30)))
    days = {
        (i, j): day
        for i, row in enumerate(rows)
        for j, cell in enumerate(row)
        if isinstance(cell, datetime.date) and (day := cell.toordinal() - start.toordinal()) < 3000
    }
    years = {place: day for place, day in days.items() if day >= 1800}
    if not years or max(years.values()) > 2100:
        return []
    for (i, j), year in years.items():
        rows[i][j] = year
    note = tr(
        "Numbers formatted as dates were read as numbers: {cells}.", cells=_cells(list(years))
    )
    return [note]


def _hidden(rows: list[list[Any]], unseen: Unseen) -> list[str]:
    hidden = [
        str(i + 1)
        for span in unseen.hidden_rows
        for i, row in enumerate(rows[span.start : span.stop], span.start)
        if row.count("") < len(row)
    ]
    width = max(map(len, rows), default=0)
    columns = {j for span in unseen.hidden_columns for j in range(width)[span.start : span.stop]}
    hidden += [_letters(j) for j in sorted(columns) if any(any(row[j : j + 1]) for row in rows)]
    note = tr(
        "These rows or columns are hidden, and were read like the others: {names}.",
        names=listing(hidden, 12),
    )
    return [note] * bool(hidden)


def _unsure(unseen: Unseen | None) -> list[str]:
    if unseen is None:
        return [tr("In this format an error cell looks empty. Save the workbook as .xlsx.")]
    warning = tr(
        "These formulas gave 0 or nothing, and may never have been calculated: {cells}. Open the "
        "workbook in a spreadsheet program, recalculate it, and save it as .xlsx.",
        cells=_cells(unseen.unsure),
    )
    return [warning] * bool(unseen.unsure)


def _cells(places: list[tuple[int, int]]) -> str:
    return listing(f"{_letters(j)}{i + 1}" for i, j in places)


def _letters(column: int) -> str:
    return (_letters(column // 26 - 1) if column >= 26 else "") + chr(ord("A") + column % 26)


@contextmanager
def _opened(name: str, content: bytes) -> Iterator[CalamineWorkbook]:
    try:
        if content.startswith(_ZIP):
            members = zipfile.ZipFile(io.BytesIO(content)).infolist()
            if (unpacked := sum(member.file_size for member in members)) > MAX_UNPACKED_BYTES:
                raise input_error(
                    "{file} unpacks to {found:,.0f} MB; the limit is {limit:g} MB. Copy the table "
                    "to a new workbook, or save it as CSV.",
                    file=name,
                    found=unpacked / 1e6,
                    limit=MAX_UNPACKED_BYTES / 1e6,
                )
        yield CalamineWorkbook.from_filelike(io.BytesIO(content))
    except (InputError, KeyboardInterrupt, GeneratorExit):
        raise
    except BaseException as error:
        # Each library fails in its own way, and calamine's panics are not even Exceptions.
        raise input_error(
            "{file} is damaged, has a password or is not a workbook. Save it again as .xlsx.",
            file=name,
        ) from error


def _titles(book: CalamineWorkbook) -> list[str]:
    return [page.name for page in book.sheets_metadata if page.typ == SheetTypeEnum.WorkSheet]
