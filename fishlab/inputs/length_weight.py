"""Weight as a power of length."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab.inputs.samples import CurveFit, described, measured, outliers, split
from fishlab.kernels.curves import weight_at_length
from fishlab.language import input_error, tr
from fishlab.numerics import Array

USUAL_B = 2.5, 3.5


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LengthWeightFit(CurveFit):
    """``a`` and ``b``. a·L^b is the median weight; ``diagnostics["sd"]`` is the log SD about it."""

    def title(self) -> str:
        return tr("Weight = a·L^b: estimates and 95% intervals")

    def curve(self, x: Any, traits: Any) -> Array:
        return weight_at_length(x, traits["a"], traits["b"])


def length_weight(fish: pd.DataFrame, *, by_sex: bool = False) -> Any:
    """Fit W = a·L^b, by least squares of ln W on ln L.

    Parameters
    ----------
    fish : DataFrame
        ``length`` and ``weight``, one row for each fish. ``a`` is in their units.
    by_sex : bool
        One fit for each value of the column ``sex``.

    Returns
    -------
    LengthWeightFit, or BySex

    Examples
    --------
    >>> import fishlab as fl
    >>> round(fl.length_weight(fl.example("reineta/synthetic_fish"))["b"], 1)
    3.3
    """
    return split(_fit, fish, by_sex)


def _fit(given: pd.DataFrame) -> LengthWeightFit:
    fish, warnings = measured(given, ("length", "weight"))
    if fish["length"].nunique() < 2:
        raise input_error("All the fish have one length. Weigh smaller and larger ones too.")
    x, y = np.log(fish.to_numpy().T)
    X = np.column_stack([np.ones_like(x), x])
    point = np.linalg.lstsq(X, y)[0]
    residuals = y - X @ point
    variance = residuals @ residuals / (len(y) - 2)
    if not USUAL_B[0] <= point[1] <= USUAL_B[1]:
        warnings.append(
            tr(
                "b is {b:.2f}; in most fish it lies between 2.5 and 3.5. Look for mixed units, or "
                "too narrow a range of lengths.",
                b=point[1],
            )
        )

    def power(x: Array) -> dict[str, Array]:
        return {"a": np.exp(x[:, 0]), "b": x[:, 1]}

    return LengthWeightFit(
        fish=fish,
        **described(power, point, variance * np.linalg.inv(X.T @ X), len(y), ["a"]),
        diagnostics={"sd": float(np.sqrt(variance))},
        warnings=(*warnings, *outliers(fish, residuals)),
    )
