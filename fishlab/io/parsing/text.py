"""From bytes to rows of text: the encoding and the separator."""

import codecs
import csv
import io
import re
from collections import Counter
from collections.abc import Iterator
from itertools import islice

from fishlab.language import input_error

MOST_STRAY_BYTES = 2
_ACCENTED = re.compile("[áéíóúñüãõç](?<=[A-Za-z].)|[ÁÉÍÓÚÑ](?=[A-Z]|[a-z]{3})")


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
    try:
        text = content.decode(encoding or detect_encoding(content))
    except (UnicodeError, LookupError):
        text = "" if encoding else _legacy_text(content)
    text = text.rstrip("\x00\x1a")
    controls = list(islice(re.finditer("[\x00-\x08]", text), MOST_STRAY_BYTES + 1))
    if len(controls) > MOST_STRAY_BYTES or text.startswith("%PDF") or (encoding and not text):
        raise input_error(
            "{file} is neither readable text nor a workbook. Save it as .xlsx or CSV. In Python: "
            "name its encoding with encoding=.",
            file=name,
        )
    return text


def _legacy_text(content: bytes) -> str:
    """The reading with the most accented letters, so that one stray byte decides nothing."""
    mostly_utf8 = re.sub(
        "[\udc80-\udcff]",
        lambda stray: bytes([ord(stray[0]) - 0xDC00]).decode("cp1252", "replace"),
        content.decode("utf-8-sig", "surrogateescape"),
    )
    others = (content.decode(encoding, "replace") for encoding in ("mac-roman", "cp850"))
    return max(mostly_utf8, *others, key=lambda text: len(_ACCENTED.findall(text[:100_000])))


def split_text(name: str, text: str) -> tuple[str, Iterator[tuple[int, list[str]]]]:
    """The separator, and each row with the number of its line."""

    def lines() -> Iterator[str]:
        return io.TextIOWrapper(io.BytesIO(text.encode(errors="replace")), "utf-8")

    head = list(islice(lines(), 300))
    declared = re.fullmatch(r'"?sep=(.)"?\s*', head[0], re.IGNORECASE) if head else None
    delimiter = declared[1] if declared else detect_delimiter([line[:5000] for line in head])
    source = (
        (line.strip().replace("\t", " ") + "\n" for line in lines())
        if delimiter == " "
        else lines()
    )
    reader = csv.reader(source, delimiter=delimiter, skipinitialspace=delimiter != "\t")

    def numbered() -> Iterator[tuple[int, list[str]]]:
        line, quoted = 1, '"' in text
        try:
            for row in reader:
                # A stray quotation mark would swallow the rows below it into one cell.
                if quoted and any(c.count("\n") > 1 and re.search(r"\n\s*\d", c) for c in row):
                    raise csv.Error
                if line > 1 or not declared:
                    yield line, row
                line = reader.line_num + 1
        except csv.Error:
            raise input_error(
                "{file} has a quotation mark that is never closed, on or before line {line}.",
                file=name,
                line=reader.line_num,
            ) from None

    return delimiter, numbered()


def detect_delimiter(lines: list[str]) -> str:
    """The separator that splits most lines. Commas come late, since they may be decimal marks."""
    bare = [re.sub(r'"[^"]*"', "x", line).strip("\r\n ") for line in lines if line.strip()]
    numeric = [line for line in bare if re.match(r"\W*\d", line)] or bare
    # Columns lined up by hand mix tabs and spaces.
    if len({len(line.split()) for line in bare}) == 1 and re.search(r"\d  +\d", "\n".join(numeric)):
        return " "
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
