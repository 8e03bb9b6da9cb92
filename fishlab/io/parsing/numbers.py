"""Numbers as people write them: 1,234.5 or 1.234,5 or 1 234,5."""

import math
import re
from collections.abc import Iterable
from functools import lru_cache
from statistics import median

from fishlab.errors import InputError
from fishlab.io.parsing.grid import Cell
from fishlab.io.questions import ReadingQuestion
from fishlab.language import input_error, tr

_MISSING = re.compile(
    r"|#?n[./]?[ad]\.?|s[./]?[di]\.?|nan|null|none|nil|<na>|\\n|[-–—]+|\.+|…|\?"
    r"|missing|no data|sin datos?|sin informaci[oó]n|sem dados?",
    re.IGNORECASE,
)
_FAULT = re.compile(r"=(?!\")|#\S*[!?#]$|#N/?[ADV]$|#DIV/0|Err:\d+$", re.IGNORECASE)
# In a column of words these are words: "SI" is yes, and "SD" or "NA" may be a zone.
_WORD = re.compile(r"n[ad]|s[di]|none|nil", re.IGNORECASE)
# As the statistical rectangles of ICES are named. Programs write exponents with a sign.
_CODE = re.compile(r"\d\d[eE]\d")
_FOOTNOTE = re.compile(
    r"^\*+ ?(?=\d)|(?<=\d)( ?([*†‡¹²³⁴ᵃᵇᵖ]+|\((?![tg]\))([a-zA-Z1-9*]|(prov|prel|est)\w*\.?)\))"
    r"| [a-z1-9]/| [EFP]|(?<=\d{4})p)$"
)
FAR = 4
_GROUP_MARKS = " '’\u00a0\u202f\u2009"


def _pattern(decimal: str, other: str) -> re.Pattern[str]:
    grouped = rf"[1-9]\d{{0,2}}(?:[{other}{_GROUP_MARKS}]\d{{3}})+"
    fraction = rf"(?:[{decimal}]\d*)?"
    ungrouped = rf"(?:\d+{fraction}|[{decimal}]\d+)(?:[eE][-+]?\d+)?"
    return re.compile(rf"[-+]?(?:{grouped}{fraction}|{ungrouped})", re.ASCII)


_PATTERNS = {".": _pattern(".", ","), ",": _pattern(",", ".")}


def is_missing(cell: Cell) -> bool:
    return isinstance(cell, str) and _MISSING.fullmatch(cell) is not None


def is_blank(cell: Cell) -> bool:
    """Whether it is missing even where words are expected."""
    return is_missing(cell) and not _WORD.fullmatch(cell)


def is_fault(cell: Cell) -> bool:
    """Whether it is a spreadsheet's error, such as #DIV/0!, or a formula with no saved value."""
    return isinstance(cell, str) and _FAULT.match(cell) is not None


@lru_cache(maxsize=65536, typed=True)
def readings(cell: Cell) -> dict[str, float]:
    """The cell's value under each decimal mark that can read it."""
    if not isinstance(cell, str):
        number = isinstance(cell, int | float) and not isinstance(cell, bool)
        return dict.fromkeys(".,", float(cell)) if number and math.isfinite(cell) else {}
    text = re.sub(r"^'|^=\"|\"$", "", cell).replace("−", "-")
    found = {
        mark: float(re.sub(rf"[^-+\deE{mark}]", "", text).replace(",", "."))
        for mark, pattern in _PATTERNS.items()
        if pattern.fullmatch(text) and not _CODE.fullmatch(text)
    }
    return {mark: value for mark, value in found.items() if math.isfinite(value)}


def marks_shown(cells: Iterable[Cell]) -> set[str]:
    """The decimal marks that these cells prove to be in use."""
    return {mark for cell in set(cells) if len(found := readings(cell)) == 1 for mark in found}


def unmarked(cell: Cell) -> Cell:
    """A number without its footnote mark, as in "120*" or "120 (p)"."""
    return (_FOOTNOTE.sub("", cell) or cell) if isinstance(cell, str) else cell


def ambiguous(place: str, cell: Cell, point: float, comma: float) -> InputError:
    question = tr(
        "{place}: {value!r} is ambiguous; it may be {point:g} or {comma:g}.",
        place=place,
        value=cell,
        point=point,
        comma=comma,
    )
    return ReadingQuestion(question, {"1,234.5": {"decimal": "."}, "1.234,5": {"decimal": ","}})


def mark_by_separator(cells: Iterable[Cell], delimiter: str | None) -> str | None:
    """The decimal mark of a column when no cell of its table proves one."""
    if delimiter != ",":
        return None
    # Commas between cells point to a decimal point, unless the column also reads naturally as
    # whole numbers with thousands marks: 987, 1.234.
    written = [str(cell) for cell in cells if readings(cell)]
    if any("," in cell for cell in written):
        return "." if any(re.fullmatch(r"\d{1,3}", cell) for cell in written) else None
    bare = any(re.fullmatch(r"[1-9]\d\d", cell) for cell in written)
    return None if bare or seeming_thousands(written, ".") else "."


def seeming_thousands(cells: Iterable[Cell], mark: str) -> list[Cell]:
    """The cells such as 1.250 that, with this decimal mark, lie far below the whole numbers."""
    values = {cell: found for cell in cells if mark in (found := readings(cell))}
    unclear = {cell: found[mark] for cell, found in values.items() if len({*found.values()}) > 1}
    whole = [found[mark] for cell, found in values.items() if cell not in unclear and found[mark]]
    far = unclear and whole and min(whole) > FAR * median(unclear.values())
    return list(unclear) if far else []


def unreadable(place: str, cell: Cell, mark: str | None) -> InputError:
    """Why a cell gave no number."""
    found = readings(unmarked(cell))
    if len(found) == 2:
        return ambiguous(place, cell, found["."], found[","])
    if found:
        return input_error(
            "{place}: {value!r} does not fit the decimal mark {mark!r}. Correct one of them.",
            place=place,
            value=cell,
            mark=mark,
        )
    if str(cell).startswith("="):
        return input_error(
            "{place}: {value!r} is not a number but a formula with no saved value. Open the "
            "workbook in a spreadsheet program, recalculate it (Ctrl+Shift+F9 in LibreOffice), "
            "and save it.",
            place=place,
            value=str(cell)[:60],
        )
    return input_error(
        "{place}: {value!r} is not a number. Correct it, leave the cell empty if the value is "
        "missing, or delete the row if it is not data.",
        place=place,
        value=str(cell)[:60],
    )


def typed_numbers(name: str, text: str) -> list[float]:
    """The numbers in a box or a cell, such as "0,2 - 0,6" or "(32, 43)"; whole ones as int."""
    values = []
    for word in filter(None, re.split(r"[\s;()\[\]–]+|,\s+|(?<![eE])-(?=\s)|(?<=\d)-", text)):
        found = set(readings(word).values())
        if len(found) != 1:
            raise input_error(
                "{name}: {value!r} is not clearly a number. Write it without thousands marks "
                "and, if it has three decimals, add a zero.",
                name=name,
                value=word[:60],
            )
        values.append(found.pop())
    return [int(value) if value.is_integer() else value for value in values]
