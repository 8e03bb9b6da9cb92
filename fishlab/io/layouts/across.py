"""Series whose years run across the top, as in FishStat, yearbooks and openMSE."""

import numpy as np

from fishlab.io.layouts import groups
from fishlab.io.layouts.blocks import filled, is_footer, is_value, only_table
from fishlab.io.layouts.classes import is_ladder, labels_of
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.summaries import is_summary
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.grid import Cell, Grid
from fishlab.io.parsing.times import year_of
from fishlab.io.parsing.words import role_of, roles_mentioned
from fishlab.language import tr

QUANTITIES = ("catch", "index", "effort", "biomass", "advice")


def turned_table(grid: Grid, request: Request) -> Table | None:
    """The table with its years put down the side, if they run across."""
    heads = {i: years for i, row in enumerate(grid.rows[:5000]) if (years := _years(row))}
    ends, blocks, top = [*list(heads)[1:], len(grid.rows)], [], 0
    for (header, years), end in zip(heads.items(), ends, strict=False):
        rows = [i for i in range(header + 1, end) if any(is_value(grid.rows[i][j]) for j in years)]
        if rows := [i for i in rows if not is_footer(grid.rows[i])]:
            blocks.append(_block(grid, request, range(top, header), header, rows))
            top = rows[-1] + 1
    if not blocks or has_classes_down(blocks[0]):
        return None
    table = only_table(blocks)
    years = next(found for i, found in reversed(heads.items()) if grid.lines[i] < table.lines[0])
    values = {years[c.position - 1]: c for c in table.columns if c.position - 1 in years}
    labels = [c for c in table.columns if c.position - 1 < min(years) and c.sample]
    # FishStat follows each year with a column of flags.
    table.take(*(c for c in table.columns if c.heading == "S" or not (c.heading or c.sample)))
    names = set(request.named("catch"))
    kinds = next((c for c in labels if any(_is_catch(cell, names) for cell in c.cells)), None)
    table.notes.append(tr("The years run across, and were put down the side."))
    if kinds:
        return _quantities_in_rows(table, kinds, labels, values)
    return _groups_in_rows(table, labels, values)


def has_classes_down(table: Table) -> bool:
    """Whether its rows are named by evenly rising numbers, as lengths are and stocks are not."""
    first = table.columns[0]
    labels = labels_of(first)
    return first.role in ("", "length") and len(labels) > 2 and labels[0] != 1 and is_ladder(labels)


def _is_catch(cell: Cell, names: set[str]) -> bool:
    return role_of(cell) == "catch" or cell in names


def _years(row: list[Cell]) -> dict[int, int]:
    """The years of a row of headings, by position."""
    numbered, years = role_of(row[0]) == "year", {}
    for j, cell in enumerate(row):
        if year := year_of(cell) or (numbered and str(cell).isdecimal() and int(cell)):
            years[j] = year
        elif is_value(cell):
            return {}
    steps = np.diff(list(years.values()))
    steady = len(steps) and ((steps > 0).all() or (steps < 0).all()) and abs(np.median(steps)) == 1
    return years if steady else {}


def _block(grid: Grid, request: Request, above: range, header: int, rows: list[int]) -> Table:
    columns = [
        Column([cell] if cell != "" else [], [grid.rows[i][j] for i in rows], j + 1)
        for j, cell in enumerate(grid.rows[header])
    ]
    title = " ".join(str(cell) for i in above[-4:] for cell in filled(grid.rows[i]))
    table = Table(grid, columns, [grid.lines[i] for i in rows], request, title)
    table.aside += [grid.lines[i] for i in above]
    return table


def _keep(table: Table, kept: list[bool]) -> None:
    if not any(kept):
        raise table.lacking(["catch"])
    table.keep_data(kept)


def _quantities_in_rows(
    table: Table, kinds: Column, labels: list[Column], values: dict[int, Column]
) -> Table:
    """One row is the catch, another an index, and others may be single parameters."""
    table.take(kinds)
    groups.select_rows(table)
    groups.one_stock(table)
    named = table.request.headings
    later = list(values.values())[len(values) > 2 :]
    _keep(
        table,
        [
            (role_of(kind) in (*QUANTITIES, "fleet", "total") or kind in named)
            and any(is_value(column.cells[i]) for column in later)
            for i, kind in enumerate(kinds.cells)
        ],
    )
    others = [column for column in labels if not column.used and groups.varies(column)]
    if others and groups.repeats([kinds.cells]):
        raise groups.choice(table, others[0], summable=False)
    rows = np.transpose([table.numbers(column) for column in values.values()])
    columns = [Column([tr("Year")], list(values), 1)]
    for kind, row in zip(kinds.cells, rows, strict=True):
        columns.append(Column([kind], _cells(row), len(columns) + 1))
    return table.rearranged(columns, [table.lines[0]] * len(values))


def _groups_in_rows(table: Table, labels: list[Column], values: dict[int, Column]) -> Table:
    """Each row is the catch of one species, fleet or area."""
    if len(labels) > 1:
        first, *others = (column.cells for column in labels)
        rows = zip(first, *others, strict=True)
        _keep(table, [not is_summary(row[0]) or any(row[1:]) for row in rows])
    fleets = [c for c in labels if not c.role and {*map(role_of, c.cells)} <= {"fleet", "total"}]
    table = table.recast(dict.fromkeys(fleets, "part"))
    labels = [table.at(column.position) for column in labels]
    groups.select_rows(table)
    groups.one_stock(table)
    catch = np.concatenate([table.numbers(column) for column in values.values()])
    said = roles_mentioned(" ".join([table.name, table.title, *(c.heading for c in labels)]))
    if said != {"catch"} and not any("asfis" in column.words for column in labels):
        table.warnings.append(
            tr("No heading says what the numbers are: they were taken as catches.")
        )
    for column in labels:
        column.cells = column.cells * len(values)
    labels = [c.recast("place") if c.role in ("year", "catch") else c for c in labels]
    years = Column([tr("Year")], [year for year in values for _ in table.lines], 0)
    columns = [years, *labels, Column([tr("Catch")], _cells(catch), len(labels) + 1)]
    return table.rearranged(columns, table.lines * len(values))


def _cells(values: np.ndarray) -> list[Cell]:
    return ["" if np.isnan(value) else value for value in values.tolist()]
