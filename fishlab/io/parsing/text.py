"""From bytes to rows of text: the encoding and the separator."""

import csv
import io
import re
from collections.abc import Iterator
from itertools import islice

from fishlab.language import input_error

MOST_STRAY_BYTES = 2
SAMPLED_LINES, SAMPLED_CHARACTERS = 300, 10_000
ENCODINGS = ("utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252")
# The accents of Mac Roman and DOS are signs in Windows-1252, where they seldom stand in a word
# but for the apostrophe of O'Higgins or fisher's.
_OLD_ACCENT = re.compile(
    rb"[\x81-\x9f\xa1-\xa5\xb5\xc6](?<=[A-Za-z].)(?!(?<=\x92)s\b)[\x81-\xa5]?([a-z]|[A-Z](?![a-z]))"
)
_REMARK = re.compile(r"\d[/)] |\W*\w+: ")
_WORDS_ONLY = bytes(byte if byte > 127 or chr(byte).isalpha() else 32 for byte in range(256))


def detect_encoding(content: bytes) -> str:
    import chardet

    sample, among = content.rstrip(b"\x00\x1a"), list(ENCODINGS)
    if _OLD_ACCENT.search(sample):
        # chardet judges by language, so it sees each word once, no numbers, and a little Spanish.
        words = dict.fromkeys(sample.translate(_WORDS_ONLY).split())
        sample, among = b" ".join([*words, b"datos de la pesca"]), [*among, "mac-roman", "cp850"]
    found = chardet.detect(sample, include_encodings=among, max_bytes=len(sample) + 1)
    return found["encoding"] or "utf-8"


def decode(name: str, content: bytes, encoding: str | None) -> str:
    refusal = input_error(
        "{file} is neither readable text nor a workbook. Save it as .xlsx or CSV. In Python: "
        "name its encoding with encoding=.",
        file=name,
    )
    try:
        errors = "strict" if encoding else "replace"
        text = content.decode(encoding or detect_encoding(content), errors)
    except (UnicodeError, LookupError):
        raise refusal from None
    text = text.rstrip("\x00\x1a")
    controls = list(islice(re.finditer("[\x00-\x08]", text), MOST_STRAY_BYTES + 1))
    if len(controls) > MOST_STRAY_BYTES or text.startswith("%PDF"):
        raise refusal
    return text


def detect_delimiter(sample: str) -> str:
    import clevercsv

    sample = sample.replace("\0", "").strip("\r\n")
    dialect = clevercsv.Sniffer().sniff(sample[:SAMPLED_CHARACTERS], list(",;\t| "))
    return (dialect and dialect.delimiter) or ","


def split_text(name: str, text: str) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The separator, and each row with the number of its line."""

    def lines() -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")

    head = [line[:5000].strip("\r\n ") for line in islice(lines(), SAMPLED_LINES) if line.strip()]
    declared = re.fullmatch(r'"?sep=(.)"?\s*', head[0], re.IGNORECASE) if head else None
    delimiter = declared[1] if declared else detect_delimiter(_table_sample(head))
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


def _table_sample(lines: list[str]) -> str:
    """The rows of values and their heading, without the commas and spaces that part no cells."""
    valued = [line for line in lines if re.search(r"\d", line) and not _REMARK.match(line)]
    rows = [line for line in valued if re.match(r"\W*\d", line)] or valued
    if _is_one_column_with_decimal_commas(lines, rows):
        return ";\n".join([*rows, ""])
    above = lines[: lines.index(rows[0])] if rows else []
    heading, body = "".join(above[-1:]).replace(", ", " "), "\n".join(rows)
    if len({len(line.split()) for line in lines}) == 1 and re.search(r"\d  +\d", body):
        heading, body = "", body.expandtabs()  # Columns lined up by hand mix tabs and spaces.
    if "," not in heading and re.search(r"[\t;| ]\d", body):
        body = re.sub(r"(?<![\d.,])([\d.]+),(\d+)(?![\d.,])", r"\1.\2", body)
    return heading.replace(" ", "") + "\n" + re.sub(r" *([,;\t| ]) *", r"\1", body)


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
