"""Finding the tables in a grid: their heading rows, their data rows, and what surrounds them."""

import re
from collections.abc import Callable, Sequence
from functools import cache
from itertools import pairwise
from typing import TypeVar

import pandas as pd

from fishlab.errors import InputError
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.summaries import is_summary, summary_kind
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import VETTED_ROWS, Cell, Grid
from fishlab.io.parsing.numbers import is_blank, is_fault, is_missing, readings
from fishlab.io.parsing.times import dates_of, month_of, year_of
from fishlab.io.parsing.words import PER_ROW, plain, role_of
from fishlab.io.questions import NoTableError, ReadingQuestion
from fishlab.language import input_error, joined, tr
from fishlab.require import listing

SEARCH_ROWS = 50
MOST_TABLES = 200
# A mistyped number is still data, and must reach the number reader, which will name it. A numbered
# footnote, "1/ Provisional", is not, and nor is "2022 Hake" or "2022: provisional".
_VALUE = re.compile(
    r"(?!\(?\d[/).]? [^\W\d]{4}|(19|20)\d\d([-_: ]*[^\W\d_]{3}|:$))"
    r"""[-+−*'"<>≤≥=\[(., ]{0,3}\d"""
)
_FOOTER = re.compile(r"(fuente|fonte|source|notas?|notes?|elabora\w+)\b", re.IGNORECASE)

T = TypeVar("T")
E = TypeVar("E", bound=InputError)


def is_value(cell: Cell) -> bool:
    if not isinstance(cell, str) or cell.isdecimal() or _VALUE.match(cell) or is_fault(cell):
        return True
    return 2 < len(cell) < 22 and bool(month_of(cell) or any(dates_of(cell)))


def filled(row: Sequence[Cell]) -> list[Cell]:
    return [cell for cell in row if not is_missing(cell)]


def is_labels(row: Sequence[Cell]) -> bool:
    """Whether a row could be headings: it holds no value, or none but years or months."""
    values = [cell for cell in row if is_value(cell)]
    return not values or (len(set(values)) > 1 and all(year_of(c) or month_of(c) for c in values))


def find_tables(grid: Grid, request: Request, roles: Sequence[str]) -> list[Table]:
    """Every table with a column of values under a heading of these roles, or one that was named.

    The first of these roles that a table has is its key, which data rows fill.
    """
    named = set(map(plain, request.headings)) - {""}

    def keys(row: list[Cell]) -> list[int]:
        if len(filled(row)) < min(2, len(row)) or str(row[0]).startswith("##"):
            return []
        ranks = {j: roles.index(role_of(c)) for j, c in enumerate(row) if role_of(c) in roles}
        ranks |= {j: len(roles) for j, c in enumerate(row) if plain(c) in named and j not in ranks}
        return sorted(ranks, key=ranks.__getitem__)

    def key_at(i: int) -> int | None:
        for j in keys(grid.rows[i]):
            below = [r for r in grid.rows[i + 1 : i + 4 * SEARCH_ROWS] if not _is_comment(r[0])]
            first = next((k for k, row in enumerate(below) if is_value(row[j])), None)
            between = below[: first or 0]
            if first is not None and not any(keys(row) and is_labels(row) for row in between):
                words = [row for row in between if not is_missing(row[j])]
                if len(words) < 4 and not any(j in keys(row) for row in between):
                    return j
        return None

    starts: dict[int, int] = {}
    key = None
    for i, row in enumerate(grid.rows):
        if key is None and i > 4 * SEARCH_ROWS:
            break
        could_head = key is None or (not is_value(row[key]) and _heads(row))
        if could_head and (found := key_at(i)) is not None:
            key = found
            # A heading repeated on each page starts no new table; one under a new title does.
            above = grid.rows[i - 1]
            titled = len(filled(above)) < 2 and above not in grid.rows[: min(starts, default=0)]
            if not starts or row != grid.rows[max(starts)] or (titled and is_labels(above)):
                starts[i] = key
            if len(starts) > MOST_TABLES:
                break
    ends = [*list(starts)[1:], len(grid.rows)]
    tables, top = [], 0
    for (i, key), end in zip(starts.items(), ends, strict=False):
        if end < len(grid.rows):  # The next table's title and upper headings are its own.
            while end - 1 > i and not is_value(grid.rows[end - 1][key]):
                if summary_kind(grid.rows[end - 1][key]) or not is_labels(grid.rows[end - 1]):
                    break
                end -= 1
        tables.append(table_under(grid, request, i, key, range(top, end)))
        top = end
    return tables


def _heads(row: list[Cell]) -> bool:
    return is_labels(row) or (not is_value(row[0]) and role_of(row[0]) == "length")


def first_table(grid: Grid, request: Request) -> Table:
    """The first block of values, whatever its headings say."""
    rows = grid.rows[:SEARCH_ROWS]
    for i, (row, below) in enumerate(pairwise(rows)):
        pairs = zip(row, below, strict=True)
        keys = [j for j, (a, b) in enumerate(pairs) if a != "" and not is_value(a) and is_value(b)]
        if keys and is_labels(row) and len(filled(row)) >= min(2, len(row)):
            try:
                return table_under(grid, request, i, keys[0])
            except InputError as error:  # It may only be the preamble of another reader's table.
                raise NoTableError(error.args[0]) from None
    if all(map(is_labels, rows)):
        raise NoTableError(tr("{file} has no rows of numbers.", file=grid.name))
    raise NoTableError(tr("{file} has no headings over its numbers. Add them.", file=grid.name))


def table_under(
    grid: Grid, request: Request, header: int, key: int | None, span: range | None = None
) -> Table:
    """The table whose headings are in row ``header``, which is −1 if it has none."""
    span = span or range(len(grid.rows))
    top = bottom = header
    while top > max(span.start, header - 2) and _is_upper_level(grid, top):
        top -= 1
    while 0 <= bottom < min(header + 2, span.stop - 2) and _is_lower_level(grid, bottom + 1, key):
        bottom += 1
    heads = grid.rows[max(top, 0) : bottom + 1]
    table = Table(grid, [], [], request)
    rows, aside = _data_rows(table, range(bottom + 1, span.stop), key, heads)
    if not rows:
        raise NoTableError(tr("{file} has a header but no rows of data.", file=grid.name))
    above = range(span.start, max(top, 0))
    table.title = " ".join(str(cell) for i in above for cell in filled(grid.rows[i]))
    table.aside += [grid.lines[i] for i in (*above, *aside)]
    table.lines = [grid.lines[i] for i in rows]
    body = [grid.rows[i] for i in rows]
    levels = _levels(heads, len(body[0]))
    if heads and grid.delimiter:
        levels = _aligned(grid, levels, max(grid.widths[top : bottom + 1]), rows)
    for j, headings in enumerate(levels):
        column = Column(headings, [row[j] for row in body], j + 1)
        if headings or column.sample:
            table.columns.append(column)
    table.tell_apart()
    # Where each row is one day or trip, "Catch (kg/day)" is no rate.
    if table.having("date", "day", "identifier") and not table.having("catch"):
        rates = (c for c in table.having("index") if PER_ROW.search(c.heading))
        return table.recast(dict.fromkeys(rates, "catch"))
    return table


def _is_upper_level(grid: Grid, i: int) -> bool:
    """Whether the row over row ``i`` holds headings that span several columns, and no title."""
    upper, lower = grid.rows[i - 1], grid.rows[i]
    values = [str(cell) for cell in upper if is_value(cell)]
    numbered = values == [str(n + 1) for n in range(len(values))] and not is_value(upper[0])
    labels = is_labels(upper) or numbered or all(map(year_of, values))
    if grid.lines[i - 1] + 1 < grid.lines[i] or not labels:
        return False
    first = next(j for j, cell in enumerate(lower) if cell != "")
    if all(cell == "" for cell in upper[: first + 1]):
        return True
    covers = any(a != "" and b == "" for a, b in zip(upper, lower, strict=True))
    return len(filled(upper)) > 1 and (covers or len(set(filled(lower))) < len(filled(lower)))


def _is_lower_level(grid: Grid, i: int, key: int | None) -> bool:
    """Whether row ``i`` goes on with the headings, as a row of fleets or of units does."""
    row = grid.rows[i]
    if key is None or is_value(row[key]) or not is_labels(row):
        return False
    return any(cell != "" for cell in row[1:]) or plain(row[key]) in ("cm", "mm")


def _levels(heads: list[list[Cell]], width: int) -> list[list[Cell]]:
    """Each column's headings. A merged one reaches right, over the headings under it."""
    levels: list[list[Cell]] = [[] for _ in range(width)]
    for depth, row in enumerate(heads):
        spanning = ""
        for j, cell in enumerate(row):
            under = any(not is_blank(lower[j]) for lower in heads[depth + 1 :])
            own = cell if cell != "" or not under else spanning
            # The key's heading spans nothing, and nor does one with nothing under it.
            spanning = own if under and j else ""
            absent = own == "" or (depth > 0 and (is_blank(own) or own == "NA"))
            if not absent and own not in levels[j]:
                levels[j].append(own)
    return levels


def _aligned(grid: Grid, levels: list[list[Cell]], width: int, rows: list[int]) -> list[list[Cell]]:
    """Values beyond the last heading are R's row names, or cells split by decimal commas."""
    last = max((j for j, headings in enumerate(levels) if headings), default=len(levels))
    longer = [i for i in rows if grid.widths[i] > width and filled(grid.rows[i][last + 1 :])]
    if not longer:
        return levels
    numbered = all(str(grid.rows[i][0]) == str(n) for n, i in enumerate(rows, 1))
    counts = role_of(next(iter(levels[0]), "")) in ("month", "week", "day", "step", "count")
    if numbered and not counts and all(grid.widths[i] == width + 1 for i in rows):
        return [[], *levels[:-1]]
    for i in longer:
        if any(readings(cell) for cell in grid.rows[i][last + 1 :]):
            raise input_error(
                "{file}, line {line}: the row has more values than the header has columns. "
                "If numbers hold commas or spaces, save the file with semicolons or as .xlsx.",
                file=grid.name,
                line=grid.lines[i],
            )
    return levels


def _data_rows(
    table: Table, span: range, key: int | None, heads: list[list[Cell]]
) -> tuple[list[int], list[int]]:
    """The data, and the lines set aside: totals, words, and all that follows the table's end."""
    grid, rows, aside, between = table.grid, list[int](), list[int](), []
    footed = key and not any(_FOOTER.match(str(head[0])) for head in heads)
    synthesis = any(role_of(cell) in ("part", "fleet") for head in heads for cell in head)

    @cache
    def keyless() -> bool:
        """Whether rows of data may lack their key, so that such a row's "Media" may be a tide."""
        without = (grid.rows[i] for i in span if not is_value(grid.rows[i][key or 0]))
        return any(any(map(is_value, r)) and not any(map(summary_kind, r)) for r in without)

    for i in span:
        row = grid.rows[i]
        if rows and (_closes_synthesis(row) or _is_subtotal(grid, i, key or 0, rows[-1])):
            _warn_of_rest(table, range(i + 1, span.stop), key or 0)
            aside += range(i, span.stop)
            break
        if synthesis and str(row[0]) == "-999" and role_of(heads[-1][0]) == "year":
            aside.append(i)  # Stock Synthesis's catch at equilibrium.
        elif key is not None and is_value(row[key]) and not (footed and is_footer(row)):
            rows.append(i)
        elif row in heads or _is_remark(row, key, keyless):
            aside.append(i)
        elif rows and _ends_table(grid, i, key or 0, rows[-1]):
            _warn_of_rest(table, range(i, span.stop), key or 0)
            aside += range(i, span.stop)
            break
        elif any(map(is_value, row)) or (rows and len(filled(row)) > 1):
            rows.append(i)  # It may be mistyped data, and the reader will name its cells.
        else:
            aside.append(i)
            between += [i] if rows and filled(row) else []
    if inside := [grid.lines[i] for i in between if i < rows[-1]]:
        table.warnings.append(
            tr(
                "Lines of words stand among the data, and the rows around them were read as one "
                "table: {lines}. If they divide it into groups, give the group a column.",
                lines=listing(inside),
            )
        )
    return rows, aside


def _ends_table(grid: Grid, i: int, key: int, last: int) -> bool:
    """Whether a row of words opens another table, or a labelled row follows the total."""
    row = grid.rows[i]
    if any(map(is_value, row)):
        labelled = not is_missing(row[key]) and re.search(r"^\D*$|[^\W\d]{3}", str(row[key]))
        closed = i - 1 > last and any(map(summary_kind, grid.rows[last + 1][: key + 1]))
        return bool(labelled and closed)
    more = any(is_value(later[key]) for later in grid.rows[i : i + SEARCH_ROWS])
    return len(filled(row)) > 1 and (grid.lines[i] > grid.lines[last] + 1 or not more)


def _closes_synthesis(row: list[Cell]) -> bool:
    """Stock Synthesis ends each table with −9999 and zeros."""
    if str(row[0]) != "-9999" or len(row) < 3:
        return False
    return all(value <= 1 for cell in row[1:] for value in readings(cell).values())


def _is_subtotal(grid: Grid, i: int, key: int, last: int) -> bool:
    """Under the total, "<24" is the fish of several classes and not one more class."""
    closed = i - 1 > last and is_summary(grid.rows[last + 1][key])
    return closed and re.search(r"^[<>≤≥]|\+$", str(grid.rows[i][key])) is not None


def _warn_of_rest(table: Table, rest: range, key: int) -> None:
    if count := sum(is_value(table.grid.rows[i][key]) for i in rest):
        table.warnings.append(
            tr(
                "Another table starts at line {line}, and was not read (rows: {count}). "
                "If it goes on from the first, give it the same headings.",
                line=table.grid.lines[rest.start],
                count=count,
            )
        )


def _is_comment(cell: Cell) -> bool:
    return str(cell).startswith("#") and not is_missing(cell) and not is_value(cell)


def is_footer(row: list[Cell]) -> bool:
    """A comment or a source, even if a comma has put its year under a column of data."""
    return _is_comment(row[0]) or bool(_FOOTER.match(str(row[0])) and ":" in str(row[0]))


def _is_remark(row: list[Cell], key: int | None, keyless: Callable[[], bool]) -> bool:
    first = next(cell for cell in row if cell != "")
    if _is_comment(first) or _FOOTER.match(str(first)):
        return True
    if is_value(row[key or 0]):
        return False
    if key is not None and summary_kind(row[key]):
        return True
    labels = list(filter(summary_kind, row[: max(3, (key or 0) + 1)]))
    return bool(labels) and (any(map(is_summary, labels)) or not keyless())


def only_sheet(grids: list[Grid], read: Callable[[Grid], T]) -> T:
    """Read the one sheet that holds the table."""
    found: dict[str, T | InputError] = {}
    absent = []
    for grid in sorted(grids, key=lambda grid: grid.hidden):
        try:
            found[str(grid.sheet)] = read(grid)
        except NoTableError as error:
            absent.append(_with_faults(error, grid))
        except InputError as error:
            found[str(grid.sheet)] = _with_faults(error, grid)
    hidden = [str(grid.sheet) for grid in grids if grid.hidden and str(grid.sheet) in found]
    if len(hidden) < len(found):
        found = {name: outcome for name, outcome in found.items() if name not in hidden}
    elif hidden and any(not g.hidden and not all(map(is_labels, g.rows)) for g in grids):
        raise _only_hidden(hidden, absent)
    if len(found) > 1:
        question = tr("More than one sheet holds such a table: {sheets}.", sheets=listing(found))
        raise ReadingQuestion(question, {name: {"sheet": name} for name in found})
    nearest = max(absent, key=lambda error: (error.columns_found, len(error.answers)), default=None)
    outcome = next(iter(found.values()), nearest)
    if isinstance(outcome, InputError):
        raise outcome
    assert outcome is not None
    if isinstance(outcome, pd.DataFrame) and found.keys() & hidden:
        outcome.attrs["doubts"].append(
            tr("The sheet that was read is hidden: {sheet}.", sheet=hidden[0])
        )
    if isinstance(outcome, pd.DataFrame) and len(grids) > 1:
        others = listing(grid.sheet for grid in grids if grid.sheet not in found)
        outcome.attrs["notes"].append(tr("Sheets not read: {sheets}.", sheets=others))
    return outcome


def _with_faults(error: E, grid: Grid) -> E:
    """An error cell, as in a heading, may be the cause of a refusal that speaks of other things."""
    rows = zip(grid.lines, grid.rows[:VETTED_ROWS], strict=False)
    faults = ((line, cell) for line, row in rows for cell in row if is_fault(cell))
    line, cell = next(faults, (0, ""))
    if cell[:60] not in str(error) and (line == grid.lines[0] or not getattr(error, "answers", 0)):
        hint = tr("Line {line} holds a spreadsheet's error, {value!r}.", line=line, value=cell[:60])
        error.args = (joined([error.args[0], hint], " "),)
        if isinstance(error, ReadingQuestion):
            error.question = joined([error.question, hint], " ")
    return error


def _only_hidden(hidden: list[str], absent: list[NoTableError]) -> NoTableError:
    """A hidden sheet is often an old copy of the visible one, whose headings were not known."""
    question = tr(
        "{problem} These hidden sheets hold such a table: {sheets}.",
        problem=absent[0].question,
        sheets=listing(hidden),
    )
    return absent[0].extended(question, {name: {"sheet": name} for name in hidden})


def only_table(tables: list[Table]) -> Table:
    """The only table of a sheet, or the one chosen by its first line of data."""
    lines = {table.lines[0]: table for table in tables}
    if (line := tables[0].request.select.get("line")) is None and len(tables) == 1:
        return tables[0]
    if not str(line).isdecimal() or int(line) not in lines:
        question = tr(
            "{file} holds {count} such tables, from these lines: {lines}.",
            file=tables[0].name,
            count=len(tables),
            lines=listing(lines),
        )
        options = {f"{n}: {t.title[-60:]}": {"select": {"line": n}} for n, t in lines.items()}
        raise ReadingQuestion(question, options)
    chosen = lines.pop(int(line))
    chosen.notes += _unread(list(lines.values()))
    return chosen


def report_unread(table: Table, others: list[Table]) -> None:
    """Tables that nobody chose to leave out may have been meant to be read."""
    table.warnings += _unread(others)


def _unread(tables: list[Table]) -> list[str]:
    lines = listing(table.lines[0] for table in tables)
    return [tr("The tables from these lines were not read: {lines}.", lines=lines)] * bool(tables)
