"""One pass over a file of Avisos de Arribo, Mexico's landing slips."""

import csv
import datetime
import io
import math
import re
from collections import Counter
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field
from functools import cache
from itertools import islice
from pathlib import Path

import numpy as np

from fishlab.io.parsing.grid import open_file
from fishlab.io.parsing.numbers import ambiguous, is_missing, marks_shown, readings
from fishlab.io.parsing.text import detect_delimiter, detect_encoding
from fishlab.io.parsing.times import Dates, dates_of, month_of
from fishlab.io.parsing.words import plain
from fishlab.language import input_error, tr

MAX_DAYS = 366
MAX_LINE = 100_000
_HEADINGS = {
    "state": "nombreestado|estado",
    "date": "fechaaviso",
    "species": "claveespecie",
    "name": "nombreespecie",
    "month": "mescorte",
    "live": "pesovivo(kilogramos|kg)?",
    "landed": "pesodesembarcado(kilogramos|kg)?",
    "days": "d.{0,2}asefectivos",
    "duration": "duraci.{0,2}n",
    "folio": "folio(aviso)?",
    "notice": "tipoaviso",
    "farm": "producci.{0,2}nacuacultural",
    "origin": "origen",
}
_PRINTED = {
    "state": "NOMBRE ESTADO",
    "date": "FECHA AVISO",
    "species": "CLAVE ESPECIE",
    "live": "PESO VIVO",
    "landed": "PESO DESEMBARCADO",
    "days": "DIAS EFECTIVOS",
    "duration": "DURACION",
}
_FARMED = {"notice": "cosecha", "farm": "s[ia]?$", "origin": "acu"}


@dataclass
class Rows:
    """Slips as (date, kg, effort), with NaN for an unusable effort, and what was left out."""

    slips: list[tuple[datetime.date, float, float]] = field(default_factory=list)
    problems: list[tuple[int, str, bool]] = field(default_factory=list)
    read: int = 0
    farmed: int = 0
    joined: int = 0
    elsewhere: Counter[str] = field(default_factory=Counter)


def _clean(cell: str) -> str:
    """Drop the stray bytes and quotes that the downloads leave around numbers and codes."""
    return re.sub(r"[^\x21-\x7e]|[\"']", "", cell)


def _matcher(wanted: Sequence[str]) -> Callable[[str], bool]:
    """Matches a name in any case, whatever the encoding did to its accents."""
    names = [plain(name).replace(" ", "") for name in wanted]

    @cache
    def matches(cell: str) -> bool:
        pieces = re.split(r"[^\x00-\x7f]+|\?+", cell.lower())
        pattern = ".?".join(re.sub(r"[^a-z0-9]", "", piece) for piece in pieces)
        return any(re.fullmatch(pattern, name) for name in names)

    return matches


def _dates(cell: str) -> Dates:
    first, second = dates_of(cell, months=False)
    return (None, None) if any(d and d.year < 1950 for d in (first, second)) else (first, second)


def _split(line: str, delimiter: str) -> list[str]:
    # Line by line, so that a stray quotation mark spoils one row and not those below it.
    return next(csv.reader([line], delimiter=delimiter), [])


def _header(
    name: str, lines: Iterable[tuple[int, str]], needed: list[str]
) -> tuple[str, int, dict[str, int]]:
    lacking = needed
    for _, line in islice(lines, 50):
        delimiter = detect_delimiter(line.replace(" ", ""))
        cells = [re.sub("[^a-z]", "", cell.lower()) for cell in _split(line, delimiter)]
        places = {
            key: j
            for key, pattern in _HEADINGS.items()
            for j, cell in reversed(list(enumerate(cells)))
            if re.fullmatch(pattern, cell)
        }
        lacking = min(lacking, [key for key in needed if key not in places], key=len)
        if not lacking:
            return delimiter, max(j for j, cell in enumerate(cells) if cell) + 1, places
    raise input_error(
        "{file} has no header with the columns {columns} in its first 50 lines. It should be "
        "a CSV file of Avisos de Arribo.",
        file=name,
        columns=", ".join(_PRINTED[key] for key in lacking),
    )


def scan(
    path: str | Path,
    states: Sequence[str],
    species: Sequence[str],
    effort: str,
    weight: str,
    decimal: str | None,
) -> Rows:
    """Check the shape of every row, and keep those of the wanted states and species."""
    name, found = Path(path).name, Rows()
    wanted_state, wanted_species, dates = _matcher(states), _matcher(species), cache(_dates)
    kept: list[tuple[int, str, str, str, str, str]] = []
    all_dates, weights = set(), set()
    with open_file(path) as file:
        encoding = detect_encoding(file.peek(400)[:400])
        # The matchers do not depend on accents, so a wrong guess at those does no harm.
        text = io.TextIOWrapper(file, encoding, "replace")
        lines = enumerate(iter(lambda: text.readline(MAX_LINE), ""), 1)
        delimiter, width, at = _header(name, lines, ["state", "date", "species", weight, effort])
        keys = [at["species"], at.get("name", at["species"])]
        last_needed = max(at[key] for key in ("state", "date", "species", weight, effort))
        beside = [j for j in range(keys[0] - 2, keys[0] + 3) if 0 <= j < width and j not in keys]
        for number, line in lines:
            row = _split(line, delimiter)
            if not any(row) or line.isspace():
                continue
            found.read += 1
            if len(row) < width or any(row[width:]) or len(row) <= last_needed:
                found.problems.append(
                    (
                        number,
                        tr(
                            "{found} fields, where the header has {width}",
                            found=len(row),
                            width=width,
                        ),
                        False,
                    )
                )
                continue
            date = row[at["date"]]
            ours = wanted_species(row[keys[0]]) or wanted_species(row[keys[1]])
            shifted = not wanted_species(row[keys[0]]) and any(
                len(row[j]) == 8 and wanted_species(row[j]) for j in [*beside, keys[1]]
            )
            if shifted:
                found.problems.append((number, tr("the columns are shifted"), False))
            elif not any(dates(date)):
                found.problems.append(
                    (number, tr("{value!r} is not a date", value=date[:30]), False)
                )
            else:
                all_dates.add(date)
                weights.add(row[at[weight]])
                if ours and wanted_state(row[at["state"]]) and _is_farmed(row, at):
                    found.farmed += 1
                elif ours and wanted_state(row[at["state"]]):
                    month, folio = (row[at[key]] if key in at else "" for key in ("month", "folio"))
                    # A folio such as "S/N" or "0" names no trip.
                    trip = (
                        f"{plain(row[at['state']])} {_clean(folio)}"
                        if re.search("[1-9]", folio)
                        else ""
                    )
                    kept.append((number, date, month, trip, row[at[weight]], row[at[effort]]))
                elif ours:
                    found.elsewhere[row[at["state"]].strip()[:30]] += 1
    orders = {pair.index(None) for pair in map(dates, all_dates) if None in pair}
    marks = {decimal} if decimal else marks_shown(map(_clean, weights))
    _interpret(name, kept, found, dates, orders, marks)
    found.problems.sort()
    return found


def _is_farmed(row: list[str], at: dict[str, int]) -> bool:
    cells = {key: _clean(row[at[key]]).lower() for key in _FARMED if key in at}
    return any(re.match(_FARMED[key], cell) for key, cell in cells.items())


def _interpret(
    name: str,
    kept: list[tuple[int, str, str, str, str, str]],
    found: Rows,
    dates: Callable[[str], Dates],
    impossible_orders: set[int],
    marks: set[str],
) -> None:
    """Read dates and numbers, now that the whole file has shown how it writes them."""

    @cache
    def values(cell: str) -> set[float]:
        options = {} if is_missing(cell.strip()) else readings(_clean(cell))
        return {v for mark, v in options.items() if mark in marks} or set(options.values())

    trips: dict[tuple[str, datetime.date], int] = {}
    for number, date_cell, month, trip, kg_cell, effort_cell in kept:
        day_first, month_first = dates(date_cell)
        options = [date for date in dict.fromkeys([day_first, month_first]) if date]
        if len(options) == 2 and len(impossible_orders) == 1:
            options = [options[1 - next(iter(impossible_orders))]]
        elif len(options) == 2:
            agreeing = [date for date in options if month_of(month.strip()[:3]) == date.month]
            options = agreeing or (options if impossible_orders else options[:1])
        kg, effort = values(kg_cell), values(effort_cell)
        if len(kg) == 2:
            place = tr("{file}, line {line}", file=name, line=number)
            raise ambiguous(place, kg_cell, min(kg), max(kg))
        if len(options) == 2:
            found.problems.append(
                (number, tr("{value!r} may be day or month first", value=date_cell), False)
            )
        elif not kg or min(kg) < 0:
            found.problems.append(
                (number, tr("{value!r} is not a weight", value=kg_cell[:30]), False)
            )
        else:
            usable = bool(effort) and 0 <= min(effort) <= MAX_DAYS
            days = min(effort) if usable else math.nan
            first = trips.setdefault((trip, options[0]), len(found.slips)) if trip else None
            if first is None or first == len(found.slips):
                found.slips.append((options[0], min(kg), days))
            else:
                _, before, known = found.slips[first]
                found.slips[first] = options[0], before + min(kg), float(np.fmax(known, days))
                found.joined += 1
            if not usable:
                found.problems.append(
                    (number, tr("{value!r} is not a possible effort", value=effort_cell[:30]), True)
                )
