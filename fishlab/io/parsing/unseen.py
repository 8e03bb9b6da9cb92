"""What calamine does not show of a sheet: errors, unsaved formulas, and what is hidden."""

import html
import io
import re
import zipfile
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass, field
from itertools import product
from xml.etree import ElementTree

from fishlab.io.parsing.limits import check_extent

Place = tuple[int, int]
"""A row and a column, from 0."""

_FILLED = re.compile(rb' r=["\']([A-Z]+)(\d+)["\'][^>]*+(?<!/)>(?!</)')
_ERROR = re.compile(rb'<c (?=[^>]*t="e")[^>]*?r="([A-Z]+)(\d+)"[^>]*>.*?<v>([^<]*)', re.DOTALL)
_FORMULA = re.compile(
    rb'<c (?![^>]*t="(?:str|e)")[^>]*?r="([A-Z]+)(\d+)"[^>]*><f[^>]*>([^<]*)(?:</f>)?'
    rb"(?:<v ?/>|<v>([^<]*)</v>)?</c>"
)
_HIDDEN = rb'<%b (?=[^>]*hidden="(?:1|true)")(?=[^>]*\b%b="(\d+)")(?=[^>]*\b%b="(\d+)")'


@dataclass
class Unseen:
    """``faults`` replace their cells. The formulas in ``unsure`` may never have been calculated."""

    faults: dict[Place, str] = field(default_factory=dict)
    unsure: list[Place] = field(default_factory=list)
    hidden_rows: list[range] = field(default_factory=list)
    hidden_columns: list[range] = field(default_factory=list)
    merged: list[tuple[Place, Place]] = field(default_factory=list)
    dates_from_1904: bool = False


def unseen_in(name: str, content: bytes) -> Callable[[str], Unseen] | None:
    """A function of a sheet's title; None for a format that cannot be looked into."""
    if not content.startswith(b"PK"):
        return lambda title: _xls(content, title)
    archive = zipfile.ZipFile(io.BytesIO(content))
    if "content.xml" in archive.namelist():
        return _ods(name, archive).__getitem__
    if "xl/workbook.xml" in archive.namelist():
        return lambda title: _xlsx(name, archive, title)
    return None


def _xlsx(name: str, archive: zipfile.ZipFile, title: str) -> Unseen:
    book, links = (
        ElementTree.fromstring(archive.read(f"xl/{part}"))
        for part in ("workbook.xml", "_rels/workbook.xml.rels")
    )
    page = next(page for page in book.iterfind(".//{*}sheet") if page.get("name") == title)
    link = next(value for key, value in page.attrib.items() if key.endswith("}id"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if prefix := re.search(rb"<(\w+:)worksheet", xml[:1000]):
        xml = xml.replace(b"<" + prefix[1], b"<").replace(b"</" + prefix[1], b"</")
    # Calamine would fill the whole rectangle up to the farthest cell, so that is measured first.
    columns, last_row = {b"A"}, 0
    for cell in _FILLED.finditer(xml):
        columns.add(cell[1])
        last_row = max(last_row, int(cell[2]))
    check_extent(name, last_row, max(map(_position, columns)) + 1)

    flags = {key for part in book for key, value in part.items() if value in ("1", "true")}
    found = Unseen(dates_from_1904="date1904" in flags)
    for column, row, text in _ERROR.findall(xml) if b't="e"' in xml else ():
        found.faults[int(row) - 1, _position(column)] = html.unescape(text.decode())
    formulas = _FORMULA.findall(xml) if b"<f" in xml else []
    # XlsxWriter and its like store 0 for each formula, and ask the spreadsheet to calculate.
    calculated = any(value not in (b"", b"0") for *_, value in formulas)
    for column, row, text, value in formulas:
        place = int(row) - 1, _position(column)
        stand_in = value == b"0" and "fullCalcOnLoad" in flags
        if not value or (stand_in and not calculated):
            found.faults[place] = "=" + html.unescape(text.decode())
        elif stand_in:
            found.unsure.append(place)
    found.hidden_rows, found.hidden_columns = (
        [range(int(first) - 1, int(last)) for first, last in re.findall(_HIDDEN % names, xml)]
        if b"hidden=" in xml
        else []
        for names in ((b"row", b"r", b"r"), (b"col", b"min", b"max"))
    )
    return found


def _position(letters: bytes) -> int:
    return sum((letter - 64) * 26**power for power, letter in enumerate(letters[::-1])) - 1


def _xls(content: bytes, title: str) -> Unseen:
    import xlrd

    book = xlrd.open_workbook(
        file_contents=content,
        logfile=io.StringIO(),
        formatting_info=True,
        on_demand=True,
        ragged_rows=True,
        ignore_workbook_corruption=True,
    )
    page, found = book.sheet_by_name(title), Unseen(dates_from_1904=bool(book.datemode))
    for i in range(page.nrows):
        for j, (kind, value) in enumerate(zip(page.row_types(i), page.row_values(i), strict=True)):
            if kind == xlrd.XL_CELL_ERROR:
                found.faults[i, j] = xlrd.error_text_from_code.get(value, "#VALUE!")
            elif kind == xlrd.XL_CELL_TEXT and not value:  # What xlwt stores for a formula.
                found.unsure.append((i, j))
    found.hidden_rows, found.hidden_columns = (
        [range(n, n + 1) for n, about in infos.items() if about.hidden]
        for infos in (page.rowinfo_map, page.colinfo_map)
    )
    return found


def _ods(name: str, archive: zipfile.ZipFile) -> dict[str, Unseen]:
    sheets: dict[str, Unseen] = defaultdict(Unseen)
    found, i, j = Unseen(), 0, 0
    for _, element in ElementTree.iterparse(archive.open("content.xml")):
        tag, about = element.tag.rpartition("}")[2], _attributes(element)
        if tag == "table":
            sheets[about.get("name", "")], found, i, j = found, Unseen(), 0, 0
        elif tag in ("table-row", "table-column"):
            hidden = about.get("visibility", "visible") != "visible"
            rows = range(i, i + int(about.get("number-rows-repeated", tag == "table-row")))
            columns = range(j, j + int(about.get("number-columns-repeated", not rows)))
            (found.hidden_rows if rows else found.hidden_columns).extend([rows or columns] * hidden)
            _ods_row(name, element, rows, found)
            i, j = rows.stop, columns.stop
            element.clear()
    return sheets


def _ods_row(name: str, row: ElementTree.Element, rows: range, found: Unseen) -> None:
    columns = range(0)
    for cell in row:
        about, text = _attributes(cell), cell.findtext("{*}p", "")
        columns = range(columns.stop, columns.stop + int(about.get("number-columns-repeated", 1)))
        if (span := int(about.get("number-rows-spanned", 1))) > 1:
            found.merged.append(((rows[0], columns[0]), (rows[0] + span - 1, columns[0])))
        failed = "error" in cell.attrib.values() or ("formula" in about and text.startswith("#"))
        if failed or ("formula" in about and "value-type" not in about and not len(cell)):
            check_extent(name, rows.stop, columns.stop)
            fault = (text or "#VALUE!") if failed else "=" + about["formula"].partition("=")[2]
            found.faults |= dict.fromkeys(product(rows, columns), fault)


def _attributes(element: ElementTree.Element) -> dict[str, str]:
    return {key.rpartition("}")[2]: value for key, value in element.items()}
