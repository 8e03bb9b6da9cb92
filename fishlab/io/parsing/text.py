"""From bytes to rows of text: the encoding and the separator."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from fishlab.language import input_error

MOST_STRAY_BYTES = 2
SAMPLED_LINES, SAMPLED_CHARACTERS = 300, 10_000
# A table has too few accents to tell Mac Roman or DOS from Windows-1252: offered those, chardet
# garbles one Windows file in eight. `words.plain` knows a heading whose accents are garbled.
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")


def detect_encoding(content: bytes) -> str:
    import chardet

    unpadded = content.rstrip(b"\x00\x1a")
    found = chardet.detect(unpadded, include_encodings=ENCODINGS, max_bytes=len(content) + 1)
    return found["encoding"] or "utf-8"


def decode(name: str, content: bytes, encoding: str | None) -> str:
    refusal = input_error(
        "{file} is neither readable text nor a workbook. Save it as .xlsx or CSV. In Python: "
        "name its encoding with encoding=.",
        file=name,
    )
    try:
        text = content.decode(
            encoding or detect_encoding(content), "strict" if encoding else "replace"
        )
    except (UnicodeError, LookupError):
        raise refusal from None
    text = text.rstrip("\x00\x1a")
    controls = list(islice(re.finditer("[\x00-\x08]", text), MOST_STRAY_BYTES + 1))
    if len(controls) > MOST_STRAY_BYTES or text.startswith("%PDF"):
        raise refusal
    return text


def detect_delimiter(lines: list[str], among: str) -> str:
    """Lines of one cell each have the first of these separators."""
    import clevercsv

    sample = "\n".join(lines).replace("\0", "")
    dialect = clevercsv.Sniffer().sniff(sample[:SAMPLED_CHARACTERS], list(among))
    return (dialect and dialect.delimiter) or among[0]


def split_text(name: str, text: str) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The separator, and each row with the number of its line."""

    def lines() -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")

    head = [line[:5000].strip("\r\n ") for line in islice(lines(), SAMPLED_LINES) if line.strip()]
    declared = re.fullmatch(r'"?sep=(.)"?\s*', head[0], re.IGNORECASE) if head else None
    # Titles and footnotes are prose, and say nothing of the table's separator.
    valued = [line for line in head if re.search(r"\d", line) and not re.match(r"\d[/)] ", line)]
    numeric = [line for line in valued if re.match(r"\W*\d", line)] or valued
    among = _possible_delimiters(head, numeric)
    delimiter = declared[1] if declared else detect_delimiter(numeric, among)
    source = (
        (line.strip().replace("\t", " ") + "\n" for line in lines())
        if delimiter == " "
        else lines()
    )
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=delimiter != "\t")

    def numbered() -> Iterator[tuple[int, list[str]]]:
        line, width = 1, 0
        try:
            for row in reader:
                if reader.line_num > line and _holds_rows(row, delimiter, max(width, len(row))):
                    raise csv.Error
                if line > 1 or not declared:
                    yield line, row
                line, width = reader.line_num + 1, len(row)
        except csv.Error:
            raise input_error(
                "{file} has a quotation mark that is never closed, on or before line {line}.",
                file=name,
                line=line,
            ) from None

    return delimiter, numbered()


def _holds_rows(row: list[str], delimiter: str, width: int) -> bool:
    """Whether a stray quotation mark has swallowed rows of data, unlike a note of several lines."""
    later = (line.split(delimiter) for cell in row for line in cell.split("\n")[1:])
    return any(
        len(cells) >= width and any(re.fullmatch(r"\s*\d[\d.,]*\s*", cell) for cell in cells)
        for cells in later
    )


def _possible_delimiters(lines: list[str], numeric: list[str]) -> str:
    """Commas and spaces also stand within numbers: "28,5" and "1 234" may be one cell each."""
    numbers = "\n".join(numeric)
    if len({len(line.split()) for line in lines}) == 1 and re.search(r"\d  +\d", numbers):
        return " "  # Columns lined up by hand mix tabs and spaces.
    between = re.search(r"(?<=\d) *[\t;|]|[\t;|] *(?=\d)", re.sub(r'"[^"]*"', "", numbers))
    if between and not re.search(r",[^\t;|\n]*,", numbers):
        return between[0].strip(" ") + "\t;|"
    above = lines[: lines.index(numeric[0])] if numeric else []
    heading = [line.replace(", ", " ") for line in above[-1:]]
    parting = re.search(r"\D,|,\D|,\S*,", "\n".join([*heading, numbers]))
    if re.search(r"\d +\d", numbers) and not parting:
        return " "
    return ";" if _is_one_column_with_decimal_commas(lines, numeric) else ",;\t| "


def _is_one_column_with_decimal_commas(lines: list[str], numeric: list[str]) -> bool:
    parts = [re.fullmatch(r"(\d+)(?:,(\d+))?", line) for line in numeric]
    if not parts or not all(parts):
        return False
    first = lines.index(numeric[0])
    if first and "," in lines[first - 1]:  # Its heading is of two columns.
        return False
    split = [part.groups() for part in parts if part and part[2]]
    # The first column of a table would not repeat itself, nor its second start with a zero.
    repeats = len({whole for whole, _ in split}) < len(split)
    tenths = all(len(fraction) == 1 for _, fraction in split)
    return any(re.match(r"0\d", fraction) for _, fraction in split) or (
        repeats and (tenths or "," not in lines[max(first - 1, 0)])
    )
