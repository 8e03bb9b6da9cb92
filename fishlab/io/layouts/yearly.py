"""One table's columns as values by year: its months, trips and fleets summed."""

import re
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import pandas as pd

from fishlab.errors import InputError
from fishlab.io.layouts import groups
from fishlab.io.layouts.blocks import is_value
from fishlab.io.layouts.catches import in_unit_of, summed_catch
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.headings import unknown_words, vet
from fishlab.io.layouts.request import ALL
from fishlab.io.layouts.summaries import drop_totals_or_parts
from fishlab.io.layouts.summary_rows import drop_summary_rows
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.times import dates_of, month_of, year_of
from fishlab.io.parsing.words import FLEET, GROUPS, TRIP
from fishlab.io.questions import NoTableError
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.require import listing
from fishlab.tables.series import MAX_INDICES

INDEX_KEYS = ["index", *(f"index{n}" for n in range(2, MAX_INDICES + 1))]
WITHIN_YEAR = ("date", "month", "week", "day", "quarter")


@dataclass(frozen=True)
class Index:
    heading: str
    values: pd.Series
    errors: pd.Series | None = None


@dataclass(eq=False)
class Yearly:
    """A table whose rows have been given their years."""

    table: Table
    year: Column
    catches: list[Column] = field(default_factory=list)
    years: Array = field(init=False)
    fleet: Column | None = None
    # In a long table of indices, the whole catch stands beside each index.
    catch_repeats: bool = False

    def __post_init__(self) -> None:
        table = self.table
        table.take(self.year)
        drop_summary_rows(table, (*GROUPS, *WITHIN_YEAR, "season", ""))
        within = [c for c in table.having(*WITHIN_YEAR) if c.sample]
        within += [c for c in table.having("season") if c.sample and not year_of(c.sample[0])]
        if within or table.having("part"):
            groups.fill_down(table, self.year)
        self.years = table.filled(self.year, table.years(self.year))
        if groups.repeats([self.years]):
            self._sum_rows(within)

    def _sum_rows(self, within: list[Column]) -> None:
        """Rows of one year are summed only if some column says why there are several."""
        table = self.table
        if table.having("length") and not table.having("effort") and not table.having("position"):
            raise NoTableError(tr("{file} is a table of lengths, not a series.", file=table.name))
        dated = self.year.role == "date" or _holds_dates(self.year)
        for column in within:
            drop_totals_or_parts(table, column, self.year)
            _check_labelled(table, column)
        same = not (dated or within) and self._same_catch()
        if same and self._split_indices():
            return
        copied = same and all(map(is_value, self.catches[0].cells))
        repeated = self._pool_groups([self.year, *within] if dated else within, summable=not copied)
        if copied:
            warning = tr(
                "The rows of each year have the same catch, and were summed. If they only repeat "
                "the year's catch, select one group."
            )
            table.warnings.append(warning)
        self.years = table.years(self.year)
        trips = [c for c in table.having("identifier") if TRIP.search(c.words)]
        if repeated and not (within or trips or dated):
            years = pd.Series(self.years).astype(int)
            raise input_error(
                "{file} has a repeated year: {years}, first on line {line}. If rows are months, "
                "trips, fleets or stocks, add a column that says which; if not, keep one.",
                file=table.name,
                years=listing(years[years.duplicated()].unique()),
                line=table.lines[int(years.duplicated().argmax())],
            )
        table.take(*within, *trips)
        rows, count = len(self.years), len(set(self.years))
        table.notes.append(tr("Rows summed by year: {rows} to {years}.", rows=rows, years=count))
        self._warn_of_short_years([c for c in within if c.role in ("month", "quarter")])

    def _same_catch(self) -> bool:
        """Whether most years have one catch, however many rows they have."""
        if not self.catches or (catch := self.table.peek(self.catches[0])) is None:
            return False
        by_year = pd.Series(catch).groupby(self.years)
        return bool(
            (by_year.nunique() == 1)[(by_year.size() > 1) & (by_year.max() > 0)].mean() > 0.5
        )

    def _split_indices(self) -> bool:
        """Whether the rows of a year are different indices, which then share that catch."""
        table = self.table
        labels = [c for c in table.columns if c.pooled or not (c.used or c.is_numeric)]
        labels += table.having("part", "place", "identifier")
        labels += [c for c in table.having("") if c.is_numeric and not groups.is_measure(c)]
        labels = [
            c for c in labels if c.role not in ("stock", "quantity") and groups.repeats([c.cells])
        ]
        self.fleet = next((c for c in labels if not groups.repeats([self.years, c.cells])), None)
        if not (self.fleet and (table.having("index") or table.called("index"))):
            return False
        catch = pd.Series(table.numbers(self.catches[0]))
        first = catch.groupby(self.years).transform("first")
        if len(odd := np.flatnonzero(abs(first - catch) > 0)):
            raise input_error(
                "{file}, line {line}: the catch differs from that in the other rows of {year}, "
                "though other years repeat one catch beside each index. Correct it.",
                file=table.name,
                line=table.lines[odd[0]],
                year=int(self.years[odd[0]]),
            )
        table.take(self.fleet)
        note = tr(
            "Each group of {column!r} is an index. The catch that they repeat was counted once.",
            column=self.fleet.name,
        )
        table.notes.append(note)
        self.catch_repeats = True
        return True

    def _pool_groups(self, times: list[Column], summable: bool) -> bool:
        """Sum fleets and sexes, ask about other groups, and say whether rows still repeat."""
        table = self.table
        # Under headings that the user had to name, a "fleet" may be anything.
        known = any(c.role in ("catch", "index") for c in table.columns if c is not self.year)
        everything = ALL in table.request.select.values()
        for column in table.having(*["part"] * known, *["place"] * everything):
            if groups.varies(column):
                groups.pool(table, column, self.year)
        pooled = [column for column in table.columns if column.pooled]
        self.fleet = next(
            (c for c in pooled if c.role != "quantity" and c.role and FLEET.match(c.words)), None
        )
        keys: list[Any] = [table.years(self.year), *(column.cells for column in (*times, *pooled))]
        repeated = groups.repeats(keys)
        for column in filter(groups.varies, table.having("place", "part", "", "identifier")):
            few = 2 * len(set(column.cells)) <= len(column.cells)
            named = column.role in ("place", "part") or not (column.role or column.is_numeric)
            decisive = few and not groups.repeats([*keys, column.cells])
            if repeated and (decisive or (named and (few or not times))):
                raise groups.choice(table, column, summable)
        return repeated

    def _warn_of_short_years(self, months: list[Column]) -> None:
        for column in months[:1]:
            counts = pd.Series(column.cells).astype(str).groupby(self.years).nunique()
            ends = counts.iloc[[0, -1]]
            if short := sorted({int(y) for y in ends.index[ends < counts.iloc[1:-1].min()]}):
                self.table.warnings.append(
                    tr(
                        "The file has fewer months for {years} than for other years. If a year is "
                        "incomplete, its catch is too low: leave it out.",
                        years=listing(short),
                    )
                )

    def total(self, values: Array) -> pd.Series:
        return pd.Series(values).groupby(self.years.astype(int)).sum(min_count=1)

    def level(self, column: Column, values: Array) -> pd.Series:
        """One value for each year, of a quantity that cannot be summed."""
        by_year = pd.Series(values).groupby(self.years.astype(int))
        warning = tr(
            "{column!r} has several values in a year, and their plain mean was taken. Give the "
            "effort instead, or one standardised value for each year.",
            column=column.name,
        )
        if (by_year.nunique() > 1).any():
            self.table.warnings.append(warning)
        return by_year.mean()

    def catch(self, columns: list[Column]) -> pd.Series:
        values = summed_catch(self.table, columns)
        for column in [] if self.catch_repeats else columns:
            self._warn_of_gaps(column, values)
        if len(set(self.years)) == len(self.years):
            return self.total(values)
        if self.catch_repeats:
            return pd.Series(values).groupby(self.years.astype(int)).first()
        if (values < 0).any():
            place = self.table.place(columns[0], columns[0].cells[int((values < 0).argmax())])
            raise input_error("{place}: the catch is negative. Correct it.", place=place)
        return self.total(values)

    def _warn_of_gaps(self, column: Column, summed: Array) -> None:
        """A fleet or a month with no value adds nothing to a year that has other catches."""
        table, missing = self.table, np.isnan(self.table.numbers(column))
        gaps = np.flatnonzero(missing & np.isin(self.years, self.years[~np.isnan(summed)]))
        for kinds in (c for c in table.columns if c.role == "quantity"):  # Others' rows.
            gaps = gaps[np.array([kinds.cells[i] == column.heading for i in gaps], bool)]
        if not len(gaps):
            return
        fleets = self.fleet.cells if self.fleet else [""] * len(self.years)
        text = tr(
            "{column!r} has no catch for {years} (lines {lines}), so it adds nothing to those "
            "years. Give the catch, or 0 if there was none.",
            column=column.name,
            years=listing(dict.fromkeys(f"{fleets[i]} {self.years[i]:.0f}".strip() for i in gaps)),
            lines=listing(dict.fromkeys(table.lines[i] for i in gaps)),
        )
        # Empty cells before a fleet's first year, or after its last, are to be expected.
        fished = self.years[~missing]
        inside = (fished.min(initial=9999) <= self.years) & (self.years <= fished.max(initial=0))
        suspect = any(inside[i] or re.search(r"[\w?]", column.cells[i]) for i in gaps)
        (table.warnings if suspect else table.notes).append(text)

    def _by_fleet(self) -> dict[str, Array]:
        """Fleets' catch rates are in units of their own, so each makes an index."""
        if self.fleet is None:
            return {"": np.ones(len(self.years), bool)}
        cells = np.array([groups.spelling(cell) for cell in self.fleet.cells])
        return {f" {name}": cells == groups.spelling(name) for name in groups.values_of(self.fleet)}

    def indices(self, columns: list[Column]) -> list[Index]:
        table, found = self.table, []
        rivals, fleets = list(dict.fromkeys(columns + table.having("index"))), self._by_fleet()
        for column in columns:
            values = table.numbers(column)
            # In SPiCT's and CMSY's files a zero stands for a missing value.
            if re.fullmatch(r"obs ?i\d*|bt", column.words) and (values == 0).any():
                values = np.where(values == 0, np.nan, values)
                table.notes.append(
                    tr("Zeros in {column!r} were read as missing values.", column=column.name)
                )
            error = _error_column(table, column, rivals)
            errors = _log_errors(table, error, values) if error else None
            for fleet, rows in fleets.items():
                index = Index(
                    column.name + fleet, self.level(column, np.where(rows, values, np.nan))
                )
                if error and errors is not None:
                    own = self.level(error, np.where(rows, errors, np.nan))
                    index = replace(index, errors=own.rename(error.name))
                found.append(index)
        return found

    def catch_rates(self, catches: list[Column], effort: Column) -> list[Index]:
        """Catch over effort, from the rows that have both."""
        table, found = self.table, []
        E, C = table.effort(effort), summed_catch(table, catches)
        heading = f"{catches[0].name} ÷ {effort.name}"
        table.notes.append(tr("The index is the catch divided by {column!r}.", column=effort.name))
        for fleet, rows in self._by_fleet().items():
            top, bottom = (
                self.total(np.where(rows & (E > 0) & (C >= 0), x, np.nan)) for x in (C, E)
            )
            found.append(Index(heading + fleet, (top / bottom).where(top > 0)))
        return found

    def advice(self, home: Table, catch: Column) -> dict[str, tuple[str, pd.Series]]:
        """The TAC in force, in the unit of the catch. No method needs it, so it stops nothing."""
        table = self.table
        found = [c for c in table.columns if c.role == "advice" and c.aspect in ("", "upper")]
        found = [column for column in found if column.is_numeric and not unknown_words(column)]
        if named := "advice" in table.request.columns:
            found = table.called("advice")
        else:
            whole = [c for c in found if c.is_total or re.search(r"\btac\b|global", c.words)]
            found = whole if len(whole) == 1 else found
        if not found:
            return {}
        try:
            if len(found) > 1 and not named:
                raise table.which("advice", found)
            values = sum(in_unit_of(table, column, home, catch) for column in found)
        except InputError as error:
            if named:
                raise
            table.warnings.append(tr("The advice was not read. {problem}", problem=error.args[0]))
            return {}
        # It is repeated in each row of its year, or else shared out among them.
        by_year = pd.Series(values).groupby(self.years.astype(int))
        advice = by_year.sum(min_count=1) if (by_year.nunique() > 1).any() else by_year.first()
        return {"advice": (" + ".join(column.name for column in found), advice)}

    def biomass(self, home: Table, catch: Column) -> dict[str, tuple[str, pd.Series]]:
        """Absolute biomass and its standard error, in the unit of the catch."""
        table = self.table
        named = {key: table.called(key) for key in ("biomass", "biomass_se")}
        absent = "biomass" in table.request.columns and not named["biomass"]
        if absent or not (column := table.one("biomass", table.having("biomass"))):
            return {}
        values = in_unit_of(table, vet(table, "biomass", column), home, catch)
        found = {"biomass": (column.name, self.level(column, values))}
        if error := next(iter(named["biomass_se"]), None) or _error_of(table, column, [column]):
            errors, raw = table.numbers(error), table.numbers(column)
            if _is_cv(error):
                errors = errors * values / (100 if _is_percent(error, errors) else 1)
            elif table.unit(error):
                errors = in_unit_of(table, error, home, catch)
            else:
                errors = errors * (np.nansum(values) / np.nansum(raw) if np.nansum(raw) else 1)
            found["biomass_se"] = error.name, self.level(error, errors)
        return found


def _holds_dates(column: Column) -> bool:
    written = [cell for cell in column.sample if len(str(cell)) > 5 and any(dates_of(cell))]
    return len(written) == len(column.sample) > 0 and not all(map(year_of, written))


def _check_labelled(table: Table, column: Column) -> None:
    """A row with no month, among months, may well be their total."""
    if column.role in ("month", "quarter"):
        labels = [month_of(cell) or re.search(r"\d|^[IV]+$", str(cell)) for cell in column.cells]
        if not all(labels):
            cell = column.cells[labels.index(None)]
            raise input_error(
                "{place}: {value!r} is not a month or a quarter. Correct it, or write Total if "
                "the row is one.",
                place=table.place(column, cell),
                value=str(cell)[:60],
            )


def year_columns(table: Table) -> list[Column]:
    """The columns that could give the year, by heading or, failing that, by their values."""
    others = table.having("step", "month", "")
    others = [c for c in others if c.role or (c.position, c.heading) == (1, "")]
    unnamed = [column for column in others if column.holds_years() or _holds_dates(column)]
    seasons = [column for column in table.having("season") if column.holds_years()]
    found = table.having("year") or seasons or table.having("date") or unnamed
    return found or table.having("season")


def _error_of(table: Table, column: Column, rivals: list[Column]) -> Column | None:
    """The column that names this one most fully, or else the bare "SE" or "CV" beside it."""

    def shared(error: Column, owner: Column) -> tuple[bool, int, bool, int]:
        words = [set(each.words.split()) for each in (error, owner)]
        offset = error.position - owner.position
        return words[1] <= words[0], len(words[0] & words[1]), offset > 0, -abs(offset)

    errors = [c for c in table.columns if c.aspect == "error" and not c.used and c.sample]
    owners = [c for c in table.columns if not c.aspect and (c.role or c in rivals)]
    for error in errors:
        if error.role == column.role or (not error.role and column.role == ""):
            if max(rivals, key=lambda owner: shared(error, owner)) is column:
                return error
        elif not error.role:
            before = [owner for owner in owners if owner.position < error.position]
            if before and before[-1] is column and len(error.words.split()) < 3:
                return error
    return None


def _is_cv(error: Column) -> bool:
    return "cv" in error.words.split()


def _is_percent(error: Column, values: Array) -> bool:
    return "%" in error.heading or bool(np.nanmedian(values) > 2)


def _error_column(table: Table, column: Column, rivals: list[Column]) -> Column | None:
    key = next((key for key in INDEX_KEYS if column in table.called(key)), "index")
    named = table.called(f"{key}_se") if len(rivals) == 1 or column in table.called(key) else []
    return next(iter(named), None) or _error_of(table, column, rivals)


def _log_errors(table: Table, error: Column, index: Array) -> Array | None:
    """An index's errors on the log scale, from a CV or from a standard error on either scale."""
    if re.search(r"\bvar", error.words) or table.peek(error) is None:
        return None
    values = table.numbers(error)
    known = (values > 0) & (index > 0)
    if not known.any():
        return None
    values, cv = np.where(known, values, np.nan), values[known] / index[known]
    if _is_cv(error):
        ratio = values / (100 if _is_percent(error, values) else 1)
    else:
        # Where both scales give a believable error, the one that varies less is the likelier.
        as_log, as_plain = (0.01 <= np.median(each) <= 1.5 for each in (values[known], cv))
        steadier = known.sum() > 4 and 2 * np.log(cv).std() < np.log(values[known]).std()
        stated = re.search(r"log|\bln|^index\d? se$", error.words)
        if stated or not as_plain or (as_log and not steadier):
            note = tr("{column!r} was taken as an error on the log scale.", column=error.name)
            table.notes.append(note)
            return values
        ratio = values / np.where(known, index, np.nan)
    note = tr("{column!r} was converted to an error on the log scale.", column=error.name)
    table.notes.append(note)
    return np.sqrt(np.log1p(ratio**2))
