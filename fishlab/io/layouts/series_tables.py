"""The tables that make up a series: where they are, what each holds, and whose years are whose."""

import re
from dataclasses import dataclass, field, replace

from fishlab.io.layouts.across import turned_table
from fishlab.io.layouts.blocks import find_tables, first_table, only_table, report_unread
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.request import Request
from fishlab.io.layouts.table import Table, headed
from fishlab.io.layouts.yearly import year_columns
from fishlab.io.parsing.grid import Cell, Grid
from fishlab.io.parsing.numbers import is_missing
from fishlab.io.parsing.times import dates_of
from fishlab.io.parsing.words import role_of, roles_mentioned
from fishlab.language import input_error, tr
from fishlab.require import listing
from fishlab.tables.series import MAX_INDICES, MAX_YEARS

_ANCHORS = ("year", "season", "date", "step", "catch", "index")


@dataclass(frozen=True)
class Sources:
    """The tables of one series. ``home`` has the catches, and ``errors`` the indices' errors.

    In ``separate_files`` each table holds one quantity, so its headings need name only fleets.
    """

    tables: list[Table]
    home: Table
    errors: list[Table] = field(default_factory=list)
    separate_files: bool = False

    def as_named(self) -> "Sources":
        """A column that the user has named is no candidate for what its heading suggests."""
        request = self.home.request
        for key in request.columns:
            if max(len(table.called(key)) for table in self.tables) < len(request.named(key)):
                raise self.home.lacking([key])
        recast = {}
        for table in self.tables:
            named = (column for key in request.columns for column in table.called(key))
            roles = {c: "named" for c in named if c.role not in ("catch", "index", "date")}
            recast[table] = table.recast(roles)
        errors = [recast[table] for table in self.errors]
        return Sources(list(recast.values()), recast[self.home], errors, self.separate_files)


def refuse_endless(grid: Grid) -> None:
    """Thousands of rows of years and catches need a column that says what the rows are."""
    for table in find_tables(grid, Request(), ["year"])[:1]:
        roles = {column.role for column in table.columns}
        bare = "catch" in roles and roles <= {"year", "catch", "index", "effort", "biomass"}
        dated = any(dates_of(table.having("year")[0].cells[0])) if table.having("year") else True
        if bare and not dated and len(table.lines) > 10 * MAX_YEARS:
            raise input_error(
                "{file} has thousands of rows, but the limit of a series is {limit} years. If rows "
                "are months, trips, fleets or stocks, add a column that says which.",
                file=grid.name,
                limit=MAX_YEARS,
            )


def series_tables(grid: Grid, request: Request) -> list[Table]:
    found = [_by_quantity(_by_spict_fleet(t)) for t in find_tables(grid, request, _ANCHORS)]
    if dated := [table for table in found if table.called("year") or year_columns(table)]:
        report_unread(dated[0], [table for table in found if table not in dated])
        return dated
    return [turned_table(grid, request) or next(iter(found), None) or first_table(grid, request)]


def _by_spict_fleet(table: Table) -> Table:
    """SPiCT's long form, where fleet 1 is the catch, 999 the effort and any other an index."""
    given = {column.words: column for column in table.columns}
    if not {"time start", "fleet", "obs"} <= given.keys():
        return table
    names = [{"1": "obsC", "999": "obsE"}.get(str(n), f"obsI{n}") for n in given["fleet"].cells]
    table = table.recast({given["time start"]: "year"})
    return _spread(table, given["fleet"], given["obs"], names)


def _by_quantity(table: Table) -> Table:
    """A long table in which one column says whether each value is a catch or an index."""
    values = [c for c in table.having("", "other") if c.is_numeric]
    if has_catch(table) or table.request.columns.keys() - {"index", "effort"} or len(values) != 1:
        return table
    for kinds in (c for c in table.columns if not c.is_numeric and c.role in ("", "part", "index")):
        if len(names := set(kinds.cells)) <= 2 * MAX_INDICES and "catch" in map(role_of, names):
            return _spread(table, kinds, values[0], kinds.cells)
    return table


def _spread(table: Table, kinds: Column, values: Column, names: list[Cell]) -> Table:
    """With a column for each name, which holds the values of the rows so named."""
    table.take(kinds, values)
    kinds.pooled = True
    for name in dict.fromkeys(names):
        cells = [cell if own == name else "" for own, cell in zip(names, values.cells, strict=True)]
        table.columns.append(Column([name], cells, len(table.columns) + 1))
    return table.recast({kinds: "quantity"})


def mentioned(table: Table) -> set[str]:
    return roles_mentioned(table.title) or roles_mentioned(table.name)


def has_catch(table: Table) -> bool:
    return bool(table.having("catch") or table.called("catch"))


def in_one_sheet(tables: list[Table]) -> Sources:
    """A table of catches, and any tables of indices above or below it."""
    named = list(filter(has_catch, tables))
    named += [t for t in tables if t not in named and roles_mentioned(t.title) == {"catch"}]
    home = only_table(named or tables)
    beside = [
        t for t in tables if t is not home and len(named) == 1 and t.having("index", "biomass")
    ]
    report_unread(home, [table for table in tables if table not in (*named, home, *beside)])
    home.warnings += [] if home is tables[0] else tables[0].warnings
    return Sources([home, *beside], home)


def in_separate_files(tables: list[Table]) -> Sources:
    """Files of catches, indices and errors, told apart by headings, names or order, as in JABBA."""
    catches, indices, errors = list[Table](), list[Table](), list[Table]()
    for table in tables:
        said = roles_mentioned(table.name) or roles_mentioned(table.title)
        twin = _headings(table) in map(_headings, indices)
        if has_catch(table) or said == {"catch"}:
            catches.append(table)
        elif "error" in said:
            errors.append(table)
        elif "index" in said or (table.having("index", "biomass") and not twin):
            indices.append(table)
        elif twin:
            errors.append(_by_place(table, tr("Standard error")))
        elif table is tables[0]:
            catches.append(_by_place(table, tr("Catch")))
        else:
            indices.append(_by_place(table, tr("Index")))
    if len(catches) != 1:
        raise input_error(
            "Of the files to join, exactly one must hold catches, and {count} do: {files}.",
            count=len(catches),
            files=listing(table.name for table in tables),
        )
    return Sources(tables, catches[0], errors, separate_files=True)


def _by_place(table: Table, what: str) -> Table:
    table.warnings.append(
        tr(
            "Only its place in the list says what {file} holds: {what}. Put catch, cpue "
            "or se in its name.",
            file=table.name,
            what=what,
        )
    )
    return table


def _headings(table: Table) -> list[str]:
    return [column.words for column in table.columns]


def years_of(table: Table) -> list[Column]:
    return table.called("year") or year_columns(table)


def own_years(table: Table) -> list[tuple[Table, Column]]:
    """A table, or its pieces if a catch and an index each have a column of years, as in SPiCT."""
    years = sorted({*table.called("year"), *table.having("year")}, key=lambda c: c.position)
    others = [column for column in table.columns if column not in years]
    owned: dict[Column, list[Column]] = {}
    first = years[0].position if years else 0
    leads = any(c.role in ("catch", "index") and c.position < first for c in others)
    for column in others if len(years) > 1 else []:
        ending = re.sub("obs ?", "time", column.words)
        paired = [year for year in years if year.words.replace(" ", "") == ending]
        side = [year for year in years if (year.position > column.position) == leads] or years
        nearest = min(side, key=lambda year: abs(year.position - column.position))
        owned.setdefault(next(iter(paired), nearest), []).append(column)
    quantities = ("catch", "index", "biomass", "named")
    if sum(any(c.role in quantities for c in own) for own in owned.values()) < 2:
        candidates = years_of(table)
        exact = headed("year", candidates)
        if len(exact or candidates) > 1:
            raise table.which("year", candidates)
        if not candidates:
            raise table.lacking(["year"])
        return [(table, (exact or candidates)[0])]
    pieces = []
    for year, own in owned.items():
        piece = replace(table, columns=[year, *own])
        piece.keep(
            not all(map(is_missing, row)) for row in zip(*(c.cells for c in own), strict=True)
        )
        pieces.append((piece, year))
    return pieces
