"""Mean weight by week, which turns a catch in kilograms into numbers."""

import numpy as np
import pandas as pd
from scipy.special import ndtr, ndtri

from fishlab import require
from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.tables.series import numeric_columns

WEEKS = 54
TRUNCATION = 2.0


def with_year_and_week(table: pd.DataFrame) -> pd.DataFrame:
    """Weeks start on Monday, and the days before a year's first Monday are week 0."""
    dates = pd.to_datetime(table["date"]).dt
    return table.assign(year=dates.year, week=(dates.day_of_year + 6 - dates.day_of_week) // 7)


def mean_weights(samples: pd.DataFrame) -> pd.DataFrame:
    """Expected mean weight in each week of the year, and its SD, from biological samples.

    Weights are averaged within each week of each year, and a smoothing spline through those means
    fills the weeks without samples (Roa-Ureta 2023).

    Parameters
    ----------
    samples : DataFrame
        One row for each animal: ``weight`` in g, and either ``date`` (as datetimes) or ``week``
        and maybe ``year``. Weeks start on Monday; days before the first Monday are week 0.

    Returns
    -------
    DataFrame
        By week: ``mean_weight``, ``sd`` and the ``animals`` weighed. Far from any sample the
        spline is a straight line; where that is not positive the weight is NaN.

    Examples
    --------
    >>> import pandas as pd
    >>> samples = pd.DataFrame({"week": [31, 33, 35, 37, 39], "weight": [600, 620, 640, 660, 680]})
    >>> round(mean_weights(samples).loc[34, "mean_weight"].item())
    630
    """
    if isinstance(samples, pd.DataFrame) and "date" in samples:
        if not pd.api.types.is_datetime64_any_dtype(samples["date"]):
            raise input_error(
                "date must hold datetimes. Convert it with pd.to_datetime(..., dayfirst=True)."
            )
        samples = with_year_and_week(samples)
    table = numeric_columns(samples, ("week", "weight"), "samples")
    invalid = ~(table["weight"] > 0) | ~table["week"].isin(range(WEEKS))
    if invalid.any():
        raise input_error(
            "Row {rows} of samples lacks a positive weight, or a week from 0 to 53.",
            rows=require.listing(np.flatnonzero(invalid) + 1),
        )
    table["week"] = table["week"].astype(int)
    means = table.groupby(["week", *(["year"] * ("year" in table))], dropna=False)["weight"].mean()
    if table["week"].nunique() < 4:
        raise input_error("A spline needs samples from at least 4 different weeks.")
    curve, sd = smoothing_spline(
        means.index.get_level_values(0).to_numpy(), means.to_numpy(), WEEKS
    )
    columns = {"mean_weight": np.where(curve > 0, curve, np.nan), "sd": sd}
    animals = np.bincount(table["week"], minlength=WEEKS)
    return pd.DataFrame(columns | {"animals": animals}).rename_axis("week")


def resample(mean: Array, sd: Array, rng: np.random.Generator) -> Array:
    """Normal draws truncated at two SDs, and at zero."""
    lowest = np.maximum(-TRUNCATION, -mean / np.maximum(sd, 1e-300))
    low, high = ndtr(lowest), ndtr(TRUNCATION)
    return mean + sd * ndtri(low + (high - low) * rng.random(np.shape(mean)))


def smoothing_spline(position: Array, y: Array, size: int) -> tuple[Array, Array]:
    """The spline at 0 … size − 1 and its standard error, from observations at those positions.

    It minimises Σ(y − f)² + λ∫f″², with λ chosen by generalised cross-validation. Beyond the data
    it is a straight line.
    """
    counts, sums = np.bincount(position, minlength=size), np.bincount(position, y, size)
    second = np.diff(np.eye(size), 2, axis=0)
    inner = (4 * np.eye(size - 2) + np.eye(size - 2, k=1) + np.eye(size - 2, k=-1)) / 6
    roughness = second.T @ np.linalg.solve(inner, second)
    inverses = np.linalg.inv(
        np.diag(counts) + np.geomspace(0.1, 1e8, 55)[:, None, None] * roughness
    )
    curves = inverses @ sums
    freedom = len(y) - np.einsum("lii,i->l", inverses, counts)
    squares = ((y - curves[:, position]) ** 2).sum(axis=1)
    best = (squares / freedom**2).argmin()
    return curves[best], np.sqrt(squares[best] / freedom[best] * np.diag(inverses[best]))
