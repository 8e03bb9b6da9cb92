"""Reading one fishing season."""

import re
from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishlab.assess.depletion.season import check_season
from fishlab.io.grid import Grid, read_grids
from fishlab.io.series import CATCH
from fishlab.io.table import Column, in_file, named_table, only_table, plain
from fishlab.language import tr

_FLEET = {
    "effort": r"(fishing )?(effort|esfuerzo|dias efectivos)\d?",
    "catch": rf"({CATCH}|peso vivo)\d?(?! thou| spike| miles| n\b| number| numero| per| por)",
    "mean_weight": r"((mean|average|body) weight|peso (medio|promedio|individual)|weight|mbw)\d?",
}
COLUMNS = [
    Column("step", "(time )?steps?|weeks?|semanas?|days?|dia|months?|mes|paso|periodo?"),
    *(Column(name, pattern) for name, pattern in _FLEET.items()),
    *(
        Column(f"{name}2", f"(?=.*2( [a-z]+)?$){pattern}", False)
        for name, pattern in _FLEET.items()
    ),
    Column(
        "mean_weight_sd",
        f"{_FLEET['mean_weight']}( g)? (sd|de|se)|(sd|de) (mean weight|peso)",
        False,
    ),
]
STEPS = {"day": "days?|dia", "month": "months?|mes"}
GRAMS = {"g": 1, "gr": 1, "gramos": 1, "grams": 1, "kg": 1e3, "kilos": 1e3, "kilogramos": 1e3}
GRAMS |= dict.fromkeys(["t", "ton", "tons", "tonnes", "toneladas"], 1e6) | {"lb": 453.59237}


def read_season(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table with one row for each day, week or month of a season.

    A heading that names another unit of weight, such as "Captura (t)", is converted, and
    ``attrs["notes"]`` says so.

    Parameters
    ----------
    source, columns, sheet, decimal, encoding
        As for `read_series`.

    Returns
    -------
    DataFrame
        ``step``, ``effort``, ``catch`` (kg) and ``mean_weight`` (g); a second fleet's end in 2.
        ``attrs["step"]`` is "day", "week" or "month", by the heading; pass it to `depletion`.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.read_season("Semana;Esfuerzo;Captura (t);Peso medio\\n31;80;254,5;620\\n32;0;0;")
       step  effort     catch  mean_weight
    0    31    80.0  254500.0        620.0
    1    32     0.0       0.0          NaN
    """

    def read(grid: Grid) -> pd.DataFrame:
        table = named_table(grid, COLUMNS, columns, decimal)
        for name, heading in table.attrs["headings"].items():
            unit = "kg" if name.startswith("catch") else "g" if "weight" in name else None
            named = [word for word in re.findall("[a-z]+", plain(heading)) if word in GRAMS]
            if unit and named and GRAMS[named[-1]] != GRAMS[unit]:
                table[name] *= GRAMS[named[-1]] / GRAMS[unit]
                table.attrs["notes"].append(
                    tr("Column {column!r} was converted to {unit}.", column=heading, unit=unit)
                )
        with in_file(grid):
            season = check_season(table).table
        heading = plain(table.attrs["headings"]["step"])
        steps = (name for name, pattern in STEPS.items() if re.match(rf"({pattern})\b", heading))
        season.attrs = table.attrs | {"step": next(steps, "week")}
        return season

    return only_table(read_grids(source, sheet, encoding), read)
