"""The steps of a season, from numbers, months or dates, counted on across New Year."""

import datetime
from typing import Any

import numpy as np

from fishlab.io.layouts import groups
from fishlab.io.layouts.column import Column
from fishlab.io.layouts.table import Table
from fishlab.io.parsing.times import dates_of, month_of
from fishlab.io.parsing.words import role_of
from fishlab.io.questions import ReadingQuestion, ask_date_order
from fishlab.language import input_error, tr
from fishlab.numerics import Array

STEP_ROLES = ("step", "week", "day", "date", "month")
LAST_STEPS = {"day": (365, 366), "week": (52, 53), "month": (12,)}


def season_steps(
    table: Table, selected: set[Any], day_first: bool | None
) -> tuple[Column, Array, str]:
    """The column of steps, their numbers, and their length: "day", "week" or "month"."""
    finest = next((found for role in STEP_ROLES if (found := table.having(role))), [])
    if not (column := table.one("step", finest)):
        raise table.lacking(["step"], 3)
    year, month = (next(iter(table.having(role)), None) for role in ("year", "month"))
    length = column.role if column.role in LAST_STEPS else "week"
    if year:
        groups.fill_down(table, year)
    if column.role == "day" and month and year and groups.varies(month) and column.is_numeric:
        parts = zip(table.years(year), _numbers(table, month), table.numbers(column), strict=True)
        column.cells = [f"{y:.0f}-{m:.0f}-{d:.0f}" for y, m, d in parts]
    if all(map(month_of, column.sample)):
        length = "month"
    elif any(dates_of(column.cells[0])):
        years, steps, length = _from_dates(table, column, day_first)
        return column, _one_season(table, years, steps, length, selected), length
    steps = table.filled(column, _numbers(table, column))
    years = table.filled(year, table.years(year)) if year else np.zeros(len(steps))
    return column, _one_season(table, years, steps, length, selected), length


def _numbers(table: Table, column: Column) -> Array:
    column.cells = [month_of(cell) or cell for cell in column.cells]
    return table.numbers(column)


def _from_dates(table: Table, column: Column, day_first: bool | None) -> tuple[Array, Array, str]:
    def intervals(dates: list[datetime.date]) -> Array:
        return np.diff(sorted({date.toordinal() for date in dates}))

    orders = table.dates(column)
    if len(orders) > 1 and day_first is None:
        regular = [dates for dates in orders if np.ptp(intervals(dates).tolist() or [0]) <= 3]
        if len(regular) != 1:
            raise ask_date_order(table.place(column, column.cells[0]))
        orders = regular
    dates = orders[-1 if day_first is False else 0]
    usual = np.median(intervals(dates).tolist() or [7])
    length = "day" if usual < 3 else "week" if usual < 11 else "month"
    places = {
        "day": lambda date: (date.year, date.timetuple().tm_yday),
        "week": lambda date: date.isocalendar()[:2],
        "month": lambda date: (date.year, date.month),
    }
    years, steps = np.array([places[length](date) for date in dates], dtype=float).T
    note = tr("The dates were numbered within their year, from {first:g}.", first=steps[0])
    table.notes.append(note)
    return years, steps, length


def _one_season(table: Table, years: Array, steps: Array, length: str, selected: set[Any]) -> Array:
    """Steps that keep counting. Of several fleets, places or seasons, the user chooses one."""
    if groups.repeats([years, steps]):
        for column in (*table.having("season", "part", "place"), *groups.wordy(table)):
            if groups.varies(column) and 2 * len(set(column.cells)) <= len(steps):
                raise groups.choice(table, column, summable=False)
    if not years.any():
        # Without years, only the order of the rows shows a New Year.
        turns = (np.diff(steps) < 0) & (steps[1:] <= 1) & np.isin(steps[:-1], LAST_STEPS[length])
        years = np.append(0, turns.cumsum()) if turns.sum() == 1 else years
    counted = steps.copy()
    for year in np.unique(years)[1:]:
        before = years < year
        if steps[years == year].min() <= steps[before].max():
            last = steps[years == years[before].max()].max()
            usual = LAST_STEPS[length][0] * (year - years[before].max())
            counted[years == year] += counted[before].max() - last + max(last, usual)
    keys = [key for key in table.request.select if key not in selected]
    wanted = next((key for key in keys if key == "" or role_of(key) in ("season", "year")), None)
    groups.check_selected(table, {*selected, wanted})
    long = groups.repeats([steps]) or np.ptp(counted) >= max(len(steps), LAST_STEPS[length][-1])
    if len(set(years)) > 1 and (long or wanted is not None):
        kept = _chosen_season(table, years, counted, length, wanted)
        table.keep(kept)
        years, steps, counted = years[kept], steps[kept], counted[kept]
    counted += steps[counted.argmin()] - counted.min()
    if (counted != steps).any():
        note = tr(
            "The season crosses New Year, so its steps keep counting, from {first:g} to {last:g}.",
            first=counted.min(),
            last=counted.max(),
        )
        table.notes.append(note)
    return counted


def _chosen_season(table: Table, years: Array, counted: Array, length: str, key: Any) -> Array:
    """Seasons are parted by closures or, where fishing never stops, by New Year."""
    for column in table.having("season"):
        if groups.varies(column):
            raise groups.choice(table, column, summable=False)
    times = np.unique(counted)
    runs = np.searchsorted(times[1:][np.diff(times) > LAST_STEPS[length][0] / 12], counted, "right")
    if max(np.ptp(counted[runs == run]) for run in set(runs)) >= LAST_STEPS[length][-1]:
        runs = years.astype(int)
    names = {}
    for run in np.unique(runs):
        first, last = int(years[runs == run].min()), int(years[runs == run].max())
        names[run] = str(first) if first == last else f"{first}/{last % 100:02}"
    labels = np.array([names[run] for run in runs])
    options = {name: {"select": {"season": name}} for name in names.values()}
    if key is not None and (chosen := str(table.request.select[key])) in (*options, "all"):
        table.notes.append(f"season = {chosen}.")
        return (labels == chosen) | (chosen == "all")
    if len(options) < 2:
        raise input_error("{file} holds no season of that name.", file=table.name)
    question = tr(
        "{file} holds several seasons: {names}.", file=table.name, names=", ".join(options)
    )
    # Seasons with a closure between them would have missing steps.
    together = (
        {tr("All together"): {"select": {"season": "all"}}} if (np.diff(times) == 1).all() else {}
    )
    raise ReadingQuestion(question, options | together)
