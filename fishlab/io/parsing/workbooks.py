"""The cells of .xlsx, .xls and .ods workbooks."""

import html
import io
import re
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import Any
from xml.etree import ElementTree

from python_calamine import CalamineWorkbook, SheetTypeEnum

from fishlab import require
from fishlab.errors import InputError
from fishlab.io.parsing.limits import check_extent
from fishlab.language import input_error

MAX_UNPACKED_BYTES = 100_000_000
_ZIP, _XLS = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_FILLED = re.compile(rb' r=["\']([A-Z]+)(\d+)["\'][^>]*+(?<!/)>(?!</)')
_ERROR = re.compile(rb'<c (?=[^>]*t="e")[^>]*?r="([A-Z]+)(\d+)"[^>]*>.*?<v>([^<]*)', re.DOTALL)
_UNSAVED = re.compile(
    rb'<c (?![^>]*t="str")[^>]*?r="([A-Z]+)(\d+)"[^>]*><f[^>]*>([^<]*)(?:</f>)?'
    rb"(?:<v ?/>|<v></v>)?</c>"
)


def is_workbook(content: bytes) -> bool:
    return content.startswith((_ZIP, _XLS))


def sheet_names(content: bytes) -> list[str]:
    """The sheets of a workbook; none for anything else, whose faults reading will report."""
    with suppress(InputError), _opened("", content) as book:
        return _titles(book)
    return []


def sheet_rows(
    name: str, content: bytes, sheet: str | int | None
) -> Iterator[tuple[str, list[list[Any]]]]:
    """The title and the rows, from the first, of one sheet or of each."""
    with _opened(name, content) as book:
        titles = _titles(book)
        if isinstance(sheet, str):
            titles = [require.choice("sheet", sheet, titles)]
        elif sheet is not None:
            titles = [titles[require.whole("sheet", sheet, at_least=0, below=len(titles))]]
        for title in titles:
            faults = _faulty_cells(name, _sheet_xml(content, title))
            page = book.get_sheet_by_name(title)
            check_extent(name, page.total_height + 1, page.total_width + 1)
            rows: list[list[Any]] = page.to_python(skip_empty_area=False)
            for (i, j), text in faults.items():
                rows += [[] for _ in range(i + 1 - len(rows))]
                rows[i] += [""] * (j + 1 - len(rows[i]))
                rows[i][j] = text
            yield title, rows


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


def _sheet_xml(content: bytes, title: str) -> bytes:
    """A sheet of an .xlsx workbook as it is stored; nothing for the other formats."""
    archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(_ZIP) else None
    if archive is None or "xl/workbook.xml" not in archive.namelist():
        return b""
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{part}"))
        for part in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    page = next(page for page in book.iterfind(".//{*}sheet") if page.get("name") == title)
    link = next(value for key, value in page.attrib.items() if key.endswith("}id"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def _faulty_cells(name: str, xml: bytes) -> dict[tuple[int, int], str]:
    """Errors and formulas without a saved value, which calamine would give as empty cells.

    It would also fill the whole rectangle up to the farthest cell, so that is measured first.
    """
    columns, last_row = {b"A"}, 0
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    check_extent(name, last_row, max(map(_position, columns)) + 1)
    patterns = [(_ERROR, b't="e"', ""), (_UNSAVED, b"<f", "=")]
    return {
        (int(row) - 1, _position(column)): sign + html.unescape(text.decode())
        for pattern, trace, sign in patterns
        if trace in xml
        for column, row, text in pattern.findall(xml)
    }


def _position(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1
