"""The tables that make up a series: where they are, what each holds, and whose years are whose."""

import re
from dataclasses import replace

from fishlab.io.layouts.across import turned_table
from fishlab.io.layouts.blocks import find_tables, first_table, report_unread
from fishlab.io.layouts.table import Column, Request, Table, headed
from fishlab.io.layouts.yearly import year_columns
from fishlab.io.parsing.grid import Grid
from fishlab.io.parsing.numbers import is_missing
from fishlab.io.parsing.times import dates_of
from fishlab.io.parsing.words import plain, roles_mentioned
from fishlab.language import input_error, tr
from fishlab.require import listing
from fishlab.tables.series import MAX_YEARS

_ANCHORS = ("year", "season", "date", "step", "catch", "index")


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
    found = [_by_spict_fleet(table) for table in find_tables(grid, request, _ANCHORS)]
    if dated := [table for table in found if table.called("year") or year_columns(table)]:
        report_unread(dated[0], [table for table in found if table not in dated])
        return dated
    return [turned_table(grid, request) or next(iter(found), None) or first_table(grid, request)]


def _by_spict_fleet(table: Table) -> Table:
    """SPiCT's long form, where fleet 1 is the catch, 999 the effort and any other an index."""
    given = {plain(column.heading): column for column in table.columns}
    if not {"time start", "fleet", "obs"} <= given.keys():
        return table
    fleets, observed = given["fleet"].cells, given["obs"].cells
    given["fleet"].used = given["fleet"].pooled = given["obs"].used = True
    given["fleet"].role, given["time start"].role = "", "year"
    for fleet in dict.fromkeys(fleets):
        name = {"1": "obsC", "999": "obsE"}.get(str(fleet), f"obsI{fleet}")
        cells = [cell if own == fleet else "" for own, cell in zip(fleets, observed, strict=True)]
        table.columns.append(Column([name], cells, len(table.columns) + 1))
    return table


def mentioned(table: Table) -> set[str]:
    return roles_mentioned(table.title) or roles_mentioned(table.name)


def file_contents(tables: list[Table]) -> list[str]:
    """Whether each file holds "catch", "index" or "error". JABBA's headings name only fleets."""
    found: list[str] = []
    for table in tables:
        said = roles_mentioned(table.name) or roles_mentioned(table.title)
        twin = any(
            kind == "index" and _headings(earlier) == _headings(table)
            for earlier, kind in zip(tables, found, strict=False)
        )
        if table.having("catch") or table.called("catch") or said == {"catch"}:
            found.append("catch")
        elif "error" in said or "index" in said:
            found.append("error" if "error" in said else "index")
        elif table.having("index", "biomass") and not twin:
            found.append("index")
        else:
            found.append("error" if twin else "index" if found else "catch")
            names = {"catch": tr("Catch"), "index": tr("Index"), "error": tr("Standard error")}
            table.doubts.append(
                tr(
                    "Only its place in the list says what {file} holds: {what}. Put catch, cpue "
                    "or se in its name.",
                    file=table.name,
                    what=names[found[-1]],
                )
            )
    if found.count("catch") != 1:
        raise input_error(
            "Of the files to join, exactly one must hold catches, and {count} do: {files}.",
            count=found.count("catch"),
            files=listing(table.name for table in tables),
        )
    return found


def _headings(table: Table) -> list[str]:
    return [plain(column.heading) for column in table.columns]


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
        ending = re.sub("obs ?", "time", plain(column.heading))
        paired = [year for year in years if plain(year.heading).replace(" ", "") == ending]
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
