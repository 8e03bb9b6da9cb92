"""Reading a yearly series of catch and abundance."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from fishlab.assess.series import MAX_INDICES, check_series, index_columns
from fishlab.io.admb import is_dat, read_production_dat
from fishlab.io.grid import Grid, read_grids
from fishlab.io.table import Column, in_file, named_table, only_table
from fishlab.language import tr

CATCH = "catch(es)?|landings?|capturas?|desembarques?|desembarcos?|descargas?"
_BIOMASS = "biomass|biomasa"
_ERROR = "se|sd|ee|de|std|error"
COLUMNS = [
    Column("year", "years?|yr|anos?|anios?|anho|agno|ao|a o|aao|temporada|season"),
    Column("catch", f"(total |annual )?({CATCH})|ct|yield"),
    Column(
        "index",
        rf"(?!.*\b(se|sd|ee|cv|std|error|var|lower|upper|inferior|superior|ic|ci)\b|.* de$)"
        "(index|indice|ndice|cpue|lpue|rendimientos?|(relative )?abundance|abundancia|catch rate"
        f"|({CATCH}) (per|por) (unit|unidad|hour|hora|day|dia|trip|viaje|lance)"
        f"|({_BIOMASS}) (index|relativa)|relative biomass|survey index|bt)\\d?",
        required=False,
        most=MAX_INDICES,
    ),
    Column("biomass", f"(total |absolute )?({_BIOMASS})(?! index| relativa)", required=False),
    Column(
        "biomass_se",
        f"({_BIOMASS})( t| kg)? ({_ERROR}|standard error)|({_ERROR})( estandar)?( of| de| la)* "
        f"({_BIOMASS})|(se|ee)( t| kg)?$",
        required=False,
    ),
]


def read_series(
    source: Any,
    *,
    columns: Mapping[str, str] | None = None,
    sheet: str | int | None = None,
    decimal: str | None = None,
    encoding: str | None = None,
) -> pd.DataFrame:
    """Read a table with one row for each year, in English or Spanish.

    Parameters
    ----------
    source : path, upload or pasted text
        CSV, TSV or .xlsx; or a .dat file in the ADMB layout of Roa-Ureta (2023), whose change
        year goes to ``attrs["change_year"]``.
    columns : dict, optional
        Headings that are not recognised, such as ``{"catch": "Pulpo (t)"}``.
    sheet : str or int, optional
        A sheet's name or position from 0; needed only if several hold a series.
    decimal : {".", ","}, optional
        Needed only when the numbers do not show it.
    encoding : str, optional

    Returns
    -------
    DataFrame
        ``year`` and ``catch`` and, if present, ``index``, ``biomass`` and ``biomass_se``.
        Further indices are ``index2``, ``index3`` and so on.
        ``attrs["notes"]`` lists the lines and columns that were left out.

    Examples
    --------
    >>> import fishlab as fl
    >>> fl.read_series("Año;Desembarques (t)\\n2011;18,2\\n2010;4,7")
       year  catch
    0  2010    4.7
    1  2011   18.2
    """

    if is_dat(source):
        table = read_production_dat(source, encoding)
        series = check_series(table)
        series.attrs = table.attrs
        return series

    def read(grid: Grid) -> pd.DataFrame:
        table = named_table(grid, COLUMNS, columns, decimal)
        if "biomass_se" in table and "biomass" not in table:
            table.attrs["notes"].append(
                tr(
                    "Columns not used: {columns}.",
                    columns=table.attrs["headings"].pop("biomass_se"),
                )
            )
            del table["biomass_se"]
        if len(indices := index_columns(table)) > 1:
            table.attrs["notes"].append(
                tr(
                    "Read as separate indices: {columns}. If they are versions of one index, "
                    "choose one with columns={{'index': 'its heading'}}.",
                    columns=", ".join(table.attrs["headings"][name] for name in indices),
                )
            )
        with in_file(grid):
            series = check_series(table)
        series.attrs = table.attrs
        return series

    return only_table(read_grids(source, sheet, encoding), read)
