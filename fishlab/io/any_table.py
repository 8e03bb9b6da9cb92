"""Reading a table whose kind is not known beforehand."""

from typing import Any

import pandas as pd

from fishlab import require
from fishlab.io.admb import is_dat
from fishlab.io.grid import read_grids
from fishlab.io.lengths import names_lengths, read_lengths
from fishlab.io.season import read_season
from fishlab.io.series import read_series
from fishlab.io.table import NoTableError

READERS: dict[str, Any] = {"series": read_series, "season": read_season, "lengths": read_lengths}


def kind_of(table: pd.DataFrame) -> str:
    """The kind of a table that one of the readers returned."""
    return "series" if "year" in table else "season" if "mean_weight" in table else "lengths"


def read_any(source: Any, kind: str = "auto", **options: Any) -> pd.DataFrame:
    """Read a series, a season or lengths. ``labels`` and ``width`` concern lengths alone.

    Any block of numbers could pass for lengths, so they are detected only by their heading.
    """
    kind = require.choice("kind", kind, ["auto", *READERS])
    shared = {name: value for name, value in options.items() if name not in ("labels", "width")}
    if kind == "lengths":
        return read_lengths(source, **options)
    if kind != "auto" or is_dat(source) or options.get("columns"):
        return READERS["series" if kind == "auto" else kind](source, **shared)
    grids = read_grids(source, options.get("sheet"), options.get("encoding"))
    complaints = []
    for reader in (read_season, read_series):
        try:
            return reader(grids, **shared)
        except NoTableError as error:
            complaints.append(error)
    if any(map(names_lengths, grids)):
        return read_lengths(grids, **options)
    raise max(reversed(complaints), key=lambda error: error.columns_found)
