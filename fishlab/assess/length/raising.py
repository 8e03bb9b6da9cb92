"""Raising length samples to the landings."""

from collections.abc import Sequence

import pandas as pd

from fishlab import require
from fishlab.assess.assessment import reader_warnings
from fishlab.language import input_error
from fishlab.tables.series import numeric_columns


def raise_lengths(
    samples: pd.DataFrame,
    landings: pd.DataFrame,
    weight: tuple[float, float],
    by: Sequence[str] = ("month", "fleet", "region"),
) -> pd.DataFrame:
    """Turn length samples into the numbers landed at each length (Cubillos et al. 2020, eqs 1–3).

    Each vessel's counts are multiplied by its catch over the weight of its sample, and summed in
    each stratum. The sums are then scaled so that they weigh as much as the stratum's landings.

    Parameters
    ----------
    samples : DataFrame
        The ``by`` columns, ``vessel``, that vessel's ``catch``, ``length`` and ``count``.
    landings : DataFrame
        The ``by`` columns and ``landings``.
    weight : (a, b)
        One fish weighs a·L^b, in the unit of ``landings``.
    by : sequence of str
        The columns that define a stratum.

    Returns
    -------
    DataFrame
        Lengths as index, one column for each stratum.

    Examples
    --------
    >>> import pandas as pd
    >>> samples = pd.DataFrame(dict(fleet="a", vessel=1, catch=9, length=[1, 2], count=1))
    >>> landings = pd.DataFrame({"fleet": ["a"], "landings": [90]})
    >>> raise_lengths(samples, landings, (1, 3), by=["fleet"])["a"].tolist()
    [10.0, 10.0]
    """
    by, (a, b) = list(by), require.pair("weight", weight, above=0)
    fish = numeric_columns(samples, ("catch", "length", "count"), "samples")
    totals = numeric_columns(landings, ("landings",), "landings")
    for name, table, keys in (("samples", fish, [*by, "vessel"]), ("landings", totals, by)):
        if not set(keys) <= set(table) or table[keys].isna().any(axis=None):
            raise input_error(
                "{name} needs a value of {columns} in every row.",
                name=name,
                columns=", ".join(keys),
            )
    for name in ("catch", "length"):
        require.numbers(name, fish[name], above=0)
    require.numbers("count", fish["count"], at_least=0)
    require.numbers("landings", totals["landings"], at_least=0)

    fish["mass"] = fish["count"] * a * fish["length"] ** b
    vessels = fish.groupby([*by, "vessel"])
    if (vessels["catch"].nunique() > 1).any():
        raise input_error(
            "A vessel has two catches in one stratum. Give each trip its own name in vessel."
        )
    fish["raised"] = fish["count"] * fish["catch"] / vessels["mass"].transform("sum")
    numbers = fish.pivot_table("raised", "length", by, "sum", fill_value=0)
    numbers = numbers.loc[:, numbers.any()]
    landed = totals.groupby(by)["landings"].sum()
    unmatched = numbers.columns.difference(landed.index).union(
        landed.index[landed > 0].difference(numbers.columns)
    )
    if len(unmatched):
        raise input_error(
            "These strata have samples or landings but not both: {strata}. Merge strata with "
            "by=, so that no landings are lost.",
            strata=require.listing(unmatched),
        )
    raised = numbers * landed[numbers.columns] / (a * numbers.index.to_numpy() ** b @ numbers)
    raised.attrs["doubts"] = reader_warnings(samples, landings)
    return raised
