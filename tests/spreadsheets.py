"""Rows saved as each kind of file, with the errors, formulas and hiding that workbooks have."""

import csv
import datetime
import io
import zipfile
from dataclasses import dataclass, field
from xml.sax.saxutils import escape

import openpyxl
import xlwt

WORKBOOKS = ("xlsx", "xls", "ods")
FORMATS = (",", ";", *WORKBOOKS)
XLS_ERRORS = {"#DIV/0!": 0x07, "#VALUE!": 0x0F, "#REF!": 0x17, "#N/A": 0x2A}


@dataclass
class Sheet:
    """Rows and columns count from 0. ``merged`` holds (first row, last row, column)."""

    rows: list
    title: str = "Datos"
    hidden: bool = False
    hidden_rows: list = field(default_factory=list)
    hidden_columns: list = field(default_factory=list)
    merged: list = field(default_factory=list)

    def cells(self):
        return [(i, j, c) for i, row in enumerate(self.rows) for j, c in enumerate(row) if c != ""]


def saved(kind, *sheets):
    """A text that starts with = is a formula that was never calculated."""
    if kind in WORKBOOKS:
        return {"xlsx": xlsx, "xls": xls, "ods": ods}[kind](sheets)
    mark = "." if kind == "," else ","
    csv.writer(text := io.StringIO(), delimiter=kind).writerows(
        [str(c).replace(".", mark) if isinstance(c, float) else c for c in row]
        for row in sheets[0].rows
    )
    return text.getvalue().encode("utf-8" if kind == "," else "cp1252")


def xlsx(sheets):
    book = openpyxl.Workbook()
    for sheet in sheets:
        page = book.create_sheet(sheet.title)
        page.sheet_state = "hidden" if sheet.hidden else "visible"
        for i, j, cell in sheet.cells():
            page.cell(i + 1, j + 1, cell)
        for i in sheet.hidden_rows:
            page.row_dimensions[i + 1].hidden = True
        for j in sheet.hidden_columns:
            page.column_dimensions[chr(65 + j)].hidden = True
        for first, last, j in sheet.merged:
            page.merge_cells(f"{chr(65 + j)}{first + 1}:{chr(65 + j)}{last + 1}")
    book.save(first := io.BytesIO())
    # As XlsxWriter does, give each formula the value 0.
    with zipfile.ZipFile(first) as old, zipfile.ZipFile(second := io.BytesIO(), "w") as new:
        for name in old.namelist():
            part = old.read(name).replace(b"<v />", b"<v></v>").replace(b"<v/>", b"<v></v>")
            new.writestr(name, part.replace(b"</f><v></v>", b"</f><v>0</v>"))
    return second.getvalue()


def xls(sheets):
    book, dated = xlwt.Workbook(), xlwt.easyxf(num_format_str="DD/MM/YYYY")
    for sheet in sheets:
        page = book.add_sheet(sheet.title, cell_overwrite_ok=True)
        page.visibility = int(sheet.hidden)
        for first, last, j in sheet.merged:
            page.merge(first, last, j, j)
        for i, j, cell in sheet.cells():
            if cell in XLS_ERRORS:
                page.row(i).set_cell_error(j, XLS_ERRORS[cell])
            elif isinstance(cell, datetime.date):
                page.write(i, j, cell, dated)
            else:
                page.write(i, j, xlwt.Formula(cell[1:]) if str(cell)[0] == "=" else cell)
        for i in sheet.hidden_rows:
            page.row(i).hidden = True
        for j in sheet.hidden_columns:
            page.col(j).hidden = True
    book.save(buffer := io.BytesIO())
    return buffer.getvalue()


def ods_cell(cell, span):
    text = f"<text:p>{escape(str(cell))}</text:p>"
    if cell in XLS_ERRORS:
        about = 'office:value-type="string" office:string-value="" calcext:value-type="error"'
    elif isinstance(cell, datetime.date):
        about = f'office:value-type="date" office:date-value="{cell}"'
    elif not isinstance(cell, str):
        about = f'office:value-type="float" office:value="{cell}"'
    elif cell[:1] in ("", "="):
        about, text = f'table:formula="of:{cell}"' * bool(cell), ""
    else:
        about = 'office:value-type="string"'
    return f'<table:table-cell {about} table:number-rows-spanned="{span}">{text}</table:table-cell>'


def ods_table(sheet):
    def visibility(hidden):
        return f'table:visibility="{"collapse" if hidden else "visible"}"'

    spans = {(first, j): last - first + 1 for first, last, j in sheet.merged}
    parts = [f'<table:table table:name="{sheet.title}" table:style-name="{sheet.hidden}">']
    for j in range(len(sheet.rows[0])):
        parts.append(f"<table:table-column {visibility(j in sheet.hidden_columns)}/>")
    for i, row in enumerate(sheet.rows):
        cells = "".join(ods_cell(cell, spans.get((i, j), 1)) for j, cell in enumerate(row))
        parts += [
            f"<table:table-row {visibility(i in sheet.hidden_rows)}>{cells}</table:table-row>"
        ]
    return "".join(parts) + "</table:table>"


def ods(sheets):
    names = ("office", "table", "text", "style", "calcext")
    spaces = " ".join(f'xmlns:{n}="urn:oasis:names:tc:opendocument:xmlns:{n}:1.0"' for n in names)
    styles = "".join(
        f'<style:style style:name="{hidden}" style:family="table"><style:table-properties '
        f'table:display="{str(not hidden).lower()}"/></style:style>'
        for hidden in (True, False)
    )
    with zipfile.ZipFile(buffer := io.BytesIO(), "w") as archive:
        archive.writestr("mimetype", "application/vnd.oasis.opendocument.spreadsheet")
        archive.writestr("META-INF/manifest.xml", "<manifest/>")
        archive.writestr(
            "content.xml",
            f"<office:document-content {spaces}><office:automatic-styles>{styles}"
            "</office:automatic-styles><office:body><office:spreadsheet>"
            f"{''.join(map(ods_table, sheets))}</office:spreadsheet></office:body>"
            "</office:document-content>",
        )
    return buffer.getvalue()
