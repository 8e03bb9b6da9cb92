"""From a file, an upload or pasted text to rows of cells, whatever saved it."""

import codecs
import csv
import html
import io
import re
import unicodedata
import warnings
import zipfile
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from fishlab import require
from fishlab.errors import InputError
from fishlab.language import input_error, tr

MAX_BYTES = 20_000_000
MAX_UNPACKED_BYTES = 100_000_000
MAX_ROWS = 500_000
MAX_COLUMNS = 2_000
MAX_CELLS = 5_000_000

_FULL_WIDTH = {code: code - 0xFEE0 for code in range(0xFF01, 0xFF5F)}

Cell = Any
"""Trimmed text ("" when empty), or a workbook's number or date."""


@dataclass(frozen=True)
class Grid:
    """The non-empty rows of a table, all of one width, with their line numbers in the source."""

    name: str
    rows: list[list[Cell]]
    lines: list[int]
    delimiter: str | None = None


def read_grids(
    source: Any, sheet: str | int | None = None, encoding: str | None = None
) -> list[Grid]:
    """One grid for text, or one for each sheet of a workbook that has any content.

    Grids that were read before pass through, so that several readers can try one file.
    """
    if isinstance(source, list) and source and isinstance(source[0], Grid):
        return source
    name, content = read_content(source)
    if isinstance(content, bytes) and content.startswith(b"PK\x03\x04"):
        grids = _workbook_grids(name, content, sheet)
    elif sheet not in (None, 0):
        raise input_error("{file} is text, and has no sheets. Leave out sheet.", file=name)
    else:
        text = content if isinstance(content, str) else decode(name, content, encoding)
        grids = [_text_grid(name, text.lstrip("\ufeff"))]
    grids = [grid for grid in grids if grid.rows]
    if not grids:
        raise input_error("{file} is empty.", file=name)
    return grids


def read_content(source: Any) -> tuple[str, bytes | str]:
    if isinstance(source, tuple | list) and len(source) == 1:
        source = source[0]
    name: str = tr("The table")
    content: Any
    if isinstance(source, Mapping) and "content" in source:
        name, content = str(source.get("name", name)), source["content"]
    elif isinstance(source, bytes | bytearray | memoryview):
        content = source
    elif isinstance(source, str) and ("\n" in source or "\r" in source):
        name, content = tr("The pasted text"), source
    elif hasattr(source, "read"):
        name, content = Path(str(getattr(source, "name", name))).name, source.read(MAX_BYTES + 1)
    elif isinstance(source, str | Path):
        with open_file(source) as file:
            name, content = Path(source).name, file.read(MAX_BYTES + 1)
    else:
        raise input_error(
            "Cannot read a table from {kind}. Give a path, an upload or pasted text.",
            kind=type(source).__name__,
        )
    if len(content) > MAX_BYTES:
        raise file_too_large(name)
    return name, content if isinstance(content, str) else bytes(content)


def file_too_large(name: str) -> InputError:
    return input_error(
        "{file} is larger than the limit of {limit:g} MB. Keep only the table to assess.",
        file=name,
        limit=MAX_BYTES / 1e6,
    )


def sheet_names(content: bytes) -> list[str]:
    """The sheets of a workbook; none for anything else, whose faults reading will report."""
    try:
        with (
            zipfile.ZipFile(io.BytesIO(content)) as archive,
            archive.open("xl/workbook.xml") as file,
        ):
            listed = file.read(1_000_000).decode()
    except Exception:
        return []
    return [html.unescape(name) for name in re.findall(r'<sheet [^>]*?name="([^"]*)"', listed)]


def open_file(path: str | Path) -> io.BufferedReader:
    try:
        return Path(path).expanduser().open("rb")
    except (OSError, ValueError) as error:
        raise input_error(
            "Cannot open the file {file}: {reason}. Check its name and folder.",
            file=str(path),
            reason=getattr(error, "strerror", error),
        ) from None


def detect_encoding(content: bytes) -> str:
    """The encoding that a file's first bytes declare or betray; UTF-8 when they do neither."""
    if content.startswith((codecs.BOM_UTF32_LE, codecs.BOM_UTF32_BE)):
        return "utf-32"
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        return "utf-16"
    head = content[:400]
    even, odd = head[::2].count(0), head[1::2].count(0)
    if max(even, odd) > len(head) / 4 and min(even, odd) < len(head) / 20:
        return "utf-16-le" if odd > even else "utf-16-be"
    return "utf-8-sig"


def decode(name: str, content: bytes, encoding: str | None) -> str:
    for candidate in [encoding] if encoding else [detect_encoding(content), "cp1252", "mac-roman"]:
        try:
            text = content.decode(candidate)
        except (UnicodeError, LookupError):
            continue
        if not re.search("[\x00-\x08]", text.rstrip("\x00")) and not text.startswith("%PDF"):
            return text.rstrip("\x00\x1a")
    raise input_error(
        "{file} is neither readable text nor an .xlsx workbook. Save it as .xlsx or CSV "
        "(the old .xls format is not read), or name its encoding with encoding=.",
        file=name,
    )


def _text_grid(name: str, text: str) -> Grid:
    lines = io.StringIO(text, newline=None).readlines()
    if len(lines) > MAX_ROWS:
        raise _too_large(name)
    declared = re.fullmatch(r'"?sep=(.)"?\s*', lines[0], re.IGNORECASE) if lines else None
    if declared:
        lines[0] = "\n"
    delimiter = declared[1] if declared else detect_delimiter(lines[:300])
    if delimiter == " ":
        lines = [line.strip() + "\n" for line in lines]
    if max((line.count(delimiter) for line in lines), default=0) > 10 * MAX_COLUMNS:
        raise _too_large(name)
    reader = csv.reader(
        lines, delimiter=delimiter, skipinitialspace=delimiter != "\t", strict=False
    )

    def numbered() -> Iterable[tuple[int, list[str]]]:
        line = 1
        for row in reader:
            # A stray quotation mark would swallow the rows below it into one cell.
            if any(cell.count("\n") > 1 and re.search(r"\n\s*\d", cell) for cell in row):
                raise csv.Error
            yield line, row
            line = reader.line_num + 1

    try:
        return _grid(name, numbered(), delimiter)
    except csv.Error:
        raise input_error(
            "{file} has a quotation mark that is never closed, on or before line {line}.",
            file=name,
            line=reader.line_num,
        ) from None


def detect_delimiter(lines: list[str]) -> str:
    """The separator that splits most lines. Commas come late, since they may be decimal marks."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip("\r\n ") for line in lines if line.strip()]
    numeric = [line for line in bare if re.match(r"\W*\d", line)] or bare
    for delimiter in "\t;|":
        if sum(delimiter in line for line in numeric) > len(numeric) / 2:
            return delimiter
    # Ragged columns leave most lines with a single value.
    for delimiter in "\t;":
        if any(re.search(rf"\d\s*{delimiter}\s*\d", line) for line in numeric):
            return delimiter
    if _is_one_column_with_decimal_commas(bare, numeric):
        return ";"
    spaced = Counter(len(re.findall(r"\d +[-\dN]", line)) > 0 for line in numeric)
    commas = sum("," in line for line in numeric)
    headed = any(re.search(r"[^\W\d],\s*\w", line) for line in bare[:1]) and commas == len(numeric)
    return " " if spaced[True] > len(numeric) / 2 and not headed else ","


def _is_one_column_with_decimal_commas(lines: list[str], numeric: list[str]) -> bool:
    parts = [re.fullmatch(r"(\d+)(?:,(\d+))?", line) for line in numeric]
    if not parts or not all(parts) or ("," in lines[0] and lines[0] not in numeric):
        return False
    split = [part.groups() for part in parts if part and part[2]]
    # The first column of a table would not repeat itself, nor its second start with a zero.
    repeats = len({whole for whole, _ in split}) < len(split)
    tenths = all(len(fraction) == 1 for _, fraction in split)
    return any(re.match(r"0\d", fraction) for _, fraction in split) or (
        repeats and (tenths or "," not in lines[0])
    )


def _workbook_grids(name: str, content: bytes, sheet: str | int | None) -> list[Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(content)) as archive:
            unpacked = sum(member.file_size for member in archive.infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise input_error(
                "{file} unpacks to {found:,.0f} MB; the limit is {limit:g} MB. Copy the table "
                "to a new workbook, or save it as CSV.",
                file=name,
                found=unpacked / 1e6,
                limit=MAX_UNPACKED_BYTES / 1e6,
            )
        with warnings.catch_warnings(action="ignore"):
            values, formulas = (
                openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=computed)
                for computed in (True, False)
            )
            titles = [page.title for page in values.worksheets]
            if isinstance(sheet, str):
                titles = [require.choice("sheet", sheet, titles)]
            elif sheet is not None:
                titles = [titles[require.whole("sheet", sheet, at_least=0, below=len(titles))]]
            return [
                _grid(f"{name} [{title}]", _sheet_rows(values[title], formulas[title]), None)
                for title in titles
            ]
    except InputError:
        raise
    except Exception as error:
        # A damaged archive fails in zipfile, zlib, the XML parser or openpyxl, each in its own way.
        raise input_error(
            "{file} is damaged or is not an .xlsx workbook. Save it again.", file=name
        ) from error


def _sheet_rows(values: Any, formulas: Any) -> Iterable[tuple[int, list[Cell]]]:
    for page in (values, formulas):
        page.reset_dimensions()  # Some programs record a wrong size, which would cut the table.
    rows = zip(
        values.iter_rows(values_only=True), formulas.iter_rows(values_only=True), strict=True
    )
    for line, (row, written) in enumerate(rows, 1):
        # A formula that was never calculated stays as text, so that it is not taken for a gap.
        yield line, [w if v is None else v for v, w in zip(row, written, strict=True)]


def _grid(name: str, numbered: Iterable[tuple[int, list[Cell]]], delimiter: str | None) -> Grid:
    rows, lines, width = [], [], 0
    for line, raw in numbered:
        row = [_tidy(cell) for cell in raw]
        while row and row[-1] == "":
            row.pop()
        if row:
            rows.append(row)
            lines.append(line)
            width = max(width, len(row))
            if len(rows) > MAX_ROWS or width > MAX_COLUMNS or len(rows) * width > MAX_CELLS:
                raise _too_large(name)
    rows = [row + [""] * (width - len(row)) for row in rows]
    used = [j for j in range(width) if any(row[j] != "" for row in rows)]
    if len(used) < width:
        rows = [[row[j] for j in used] for row in rows]
    return Grid(name, rows, lines, delimiter)


def _tidy(cell: Cell) -> Cell:
    if cell is None:
        return ""
    if not isinstance(cell, str):
        return cell
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", re.sub("[\u200b-\u200f\ufeff]", "", cell))
        cell = cell.translate(_FULL_WIDTH)
    return cell.strip()


def _too_large(name: str) -> InputError:
    return input_error(
        "{file} is beyond the limits of {rows:,} rows, {columns:,} columns and {cells:,} "
        "cells. Keep only the table to assess.",
        file=name,
        rows=MAX_ROWS,
        columns=MAX_COLUMNS,
        cells=MAX_CELLS,
    )
