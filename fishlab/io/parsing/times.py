"""Years, seasons, months and dates as people write them."""

import datetime
import re
from functools import lru_cache

from fishlab.io.parsing.grid import Cell
from fishlab.io.parsing.numbers import unmarked

YEARS = range(1800, 2101)
_MONTHS = (
    "ene(ro)?|jan(uary|eiro)?",
    "feb(rero|ruary)?|fev(ereiro)?",
    "mar([zçc]o|ch)?",
    "abr(il)?|apr(il)?",
    "ma[yi]o?",
    "jun([ih]o|e)?",
    "jul([ih]o|y)?",
    "ago(sto)?|aug(ust)?",
    "sept?(iembre|ember)?|set(iembre|embro)?",
    "oct(ubre|ober)?|out(ubro)?",
    "nov(iembre|ember|embro)?",
    "dic(iembre)?|dec(ember)?|dez(embro)?",
)
_MONTH = re.compile("|".join(f"(?P<m{n}>{names})\\.?" for n, names in enumerate(_MONTHS, 1)), re.I)
_GAP = r"(?:[-/. ]+(?:de )?)"
_DATE = re.compile(
    rf"x?(\d{{1,4}}|[a-z]+){_GAP}(\d{{1,4}}|[a-z]+)(?:,?{_GAP}(\d{{1,4}}))?(?:[ t]\d+:.*)?"
)

Dates = tuple[datetime.date | None, datetime.date | None]


def month_of(cell: Cell) -> int | None:
    """The number of a month's name."""
    found = _MONTH.fullmatch(str(cell))
    return int(str(found.lastgroup)[1:]) if found else None


def split_year(cell: Cell) -> int | None:
    """The first year of "2019/20" or "2019-2020"."""
    found = re.fullmatch(r"(\d{4}) ?[-–/_] ?(\d\d|\d{4})", str(unmarked(cell)))
    return int(found[1]) if found and str(int(found[1]) + 1).endswith(found[2]) else None


@lru_cache(maxsize=4096)
def year_of(cell: Cell) -> int | None:
    """A calendar year: 2019, also as 2.019, [2019], X2019, 2019* or 2019/20."""
    found = re.fullmatch(r"[\[XY']?([12])[.,\s]?(\d{3})(?:[.,]0+)?\]?", str(unmarked(cell)))
    year = int(found[1] + found[2]) if found else split_year(cell)
    return year if year in YEARS else None


@lru_cache(maxsize=4096)
def dates_of(cell: Cell, months: bool = True) -> Dates:
    """The cell read day first, and month first. With ``months``, "Jul 2019" is its first day."""
    if isinstance(cell, datetime.date):
        return (datetime.date(cell.year, cell.month, cell.day),) * 2
    text = re.sub(r"[^\x20-\x7e]", "", str(cell)).strip().lower()
    if re.fullmatch(r"[234]\d{4}", text):
        return (datetime.date(1899, 12, 30) + datetime.timedelta(int(text)),) * 2
    if compact := re.fullmatch(r"((?:19|20)\d\d)(\d\d)(\d\d)", text):
        return (_date(*compact.groups()),) * 2
    if not (found := _DATE.fullmatch(text)):
        return None, None
    a, b, c = found.groups()
    if c is None:
        year, month = (a, b) if len(a) == 4 and a.isdigit() else (b, a)
        whole = month_of(month) or (len(year) == 4 and "." not in text)
        return (_date(year, month, "1") if whole and months else None,) * 2
    if len(a) == 4 and a.isdigit():
        return (_date(a, b, c),) * 2
    if a.isdigit() and b.isdigit():
        return _date(c, b, a), _date(c, a, b)
    return (_date(c, b, a) or _date(c, a, b),) * 2


def hours_of(cell: Cell) -> float | None:
    """A duration such as 6:30 or 6h30, or a spreadsheet's time cell."""
    if isinstance(cell, datetime.datetime) and cell.year <= 1900:  # Over 24 hours.
        cell = cell - datetime.datetime(1899, 12, 31)
    if isinstance(cell, datetime.timedelta):
        return cell.total_seconds() / 3600
    found = re.fullmatch(
        r"(?i)(?:PT)?(\d+) ?[:h] ?([0-5]\d)(?:[:m]([0-5]\d)(?:\.\d+)?)? ?(?:hrs?|min|[hms])?",
        str(cell),
    )
    return int(found[1]) + int(found[2]) / 60 + int(found[3] or 0) / 3600 if found else None


def _date(year: str, month: str, day: str) -> datetime.date | None:
    try:
        full = int(year) + (0 if len(year) > 2 else 1900 if int(year) > 49 else 2000)
        date = datetime.date(full, month_of(month) or int(month), int(day))
    except ValueError:
        return None
    return date if full in YEARS else None
