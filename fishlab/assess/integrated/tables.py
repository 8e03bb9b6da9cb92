"""Putting a user's lengths and series on one timeline."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab.assess.integrated.design import Observations
from fishlab.language import input_error, tr
from fishlab.language.headings import Heading
from fishlab.numerics import Array
from fishlab.require import listing
from fishlab.tables.lengths import Compositions, check_lengths
from fishlab.tables.sample_times import Times, sample_times
from fishlab.tables.series import (
    MAX_YEARS,
    check_errors,
    check_signs,
    index_columns,
    log_errors,
    not_fitted,
    numeric_columns,
)


@dataclass(frozen=True)
class Aligned:
    observations: Observations
    years: range
    steps_per_year: int
    series: pd.DataFrame | None
    absolute: bool
    warnings: list[str]


def align(lengths: Any, series: Any, survey_lengths: Any, steps_per_year: int | None) -> Aligned:
    samples = {"lengths": check_lengths(lengths)}
    if survey_lengths is not None:
        samples = _on_one_grid(samples["lengths"], check_lengths(survey_lengths))
    times = {name: sample_times(sample.samples) for name, sample in samples.items()}
    table, columns, warnings = (None, {}, []) if series is None else _checked(series)
    if table is not None:
        steps = table["step"].to_numpy(int) if "step" in table else None
        times["series"] = Times(table["year"].to_numpy(int), steps)
        measured = times["lengths"].years[samples["lengths"].counts.any(axis=1)]
        for column in columns.values():
            _check_overlap(measured, times["series"].years[table[column].notna()], column)
    most = max((own.steps.max() for own in times.values() if own.steps is not None), default=0)
    per_year = steps_per_year or (12 if most > 4 else 4 if most else 1)
    every = np.concatenate([own.years for own in times.values()])
    years = range(every.min(), every.max() + 1)
    if len(years) * per_year > MAX_YEARS:
        raise input_error(
            "From {first} to {last} there are {found} steps; the limit is {limit}.",
            first=years[0],
            last=years[-1],
            found=len(years) * per_year,
            limit=MAX_YEARS,
        )
    counts = {n: times[n].spread(own.counts, years, per_year, 0.0) for n, own in samples.items()}
    totals, errors = {}, {}
    for name, column in columns.items():
        assert table is not None
        totals[name] = times["series"].spread(table[column].to_numpy(), years, per_year, np.nan)
        if f"{column}_se" in table:
            errors[name] = times["series"].spread(
                log_errors(table, column), years, per_year, np.nan
            )
    if "catch" in totals and (lacking := np.isnan(totals["catch"]).reshape(len(years), -1)).any():
        warnings.append(
            tr(
                "There is no catch for {years}, so F there rests on the lengths and on the "
                "neighbouring years. Give 0 if nothing was caught.",
                years=listing(np.array(years)[lacking.any(axis=1)]),
            )
        )
    seen = Observations(len(years) * per_year, samples["lengths"].edges, totals, counts, errors)
    return Aligned(seen, years, per_year, table, "biomass" in columns.values(), warnings)


def _on_one_grid(fleet: Compositions, survey: Compositions) -> dict[str, Compositions]:
    offset = (survey.midpoints[0] - fleet.midpoints[0]) / fleet.width
    if not np.allclose([survey.width, offset], [fleet.width, round(offset)], atol=1e-6):
        raise input_error("The survey's lengths must be in the same classes as the fishery's.")
    ends = [*fleet.midpoints[[0, -1]], *survey.midpoints[[0, -1]]]
    grid = np.arange(min(ends), max(ends) + fleet.width / 2, fleet.width).round(10)
    return {
        name: check_lengths(own.frame().reindex(grid, method="nearest", tolerance=1e-6))
        for name, own in (("lengths", fleet), ("survey_lengths", survey))
    }


def _checked(series: Any) -> tuple[pd.DataFrame, dict[str, str], list[str]]:
    """The table, the column that serves as each total, and warnings."""
    present = list(getattr(series, "columns", ()))
    indices = [name for name in ("cpue",) if name in present] + index_columns(series)
    surveys = [name for name in ("survey", "biomass") if name in present]
    surveys += [name for name in indices if "survey" in name] + indices[1:]
    roles = {"catch": ["catch"] * ("catch" in present), "survey": surveys}
    roles["index"] = [name for name in indices if "survey" not in name]
    columns = {role: names[0] for role, names in roles.items() if names}
    errors = [f"{name}_se" for name in columns.values() if f"{name}_se" in present]
    wanted = ("year", *["step"] * ("step" in present), *columns.values(), *errors)
    table = numeric_columns(series, wanted, "series")[list(wanted)]
    if not (columns := {role: name for role, name in columns.items() if table[name].count()}):
        raise input_error("The series has no catch, index or survey. Give one, or leave it out.")
    if (invalid := (table.filter(["year", "step"]) % 1 != 0).any(axis=1)).any():
        raise input_error(
            "The year is missing or is not a whole year in row {rows}. Correct it.",
            rows=listing(np.flatnonzero(invalid) + 1),
        )
    table, warnings = table.astype({"year": int}), []
    for name in columns.values():
        check_signs(table, name)
        warnings += check_errors(table, name)
    unused = [name for name in series.select_dtypes("number") if name not in wanted]
    return table, columns, warnings + not_fitted(unused)


def _check_overlap(measured: Array, observed: Array, column: str) -> None:
    if not np.intersect1d(measured, observed).size:
        raise input_error(
            "The lengths ({first}–{last}) and the column {column!r} ({start}–{end}) share no year. "
            "Check the years of both, or leave that column out.",
            first=measured.min(),
            last=measured.max(),
            column=Heading(column),
            start=observed.min(),
            end=observed.max(),
        )
