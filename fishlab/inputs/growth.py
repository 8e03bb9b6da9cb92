"""Von Bertalanffy's curve from aged fish."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.inputs.samples import CurveFit, described, measured, outliers, refuse_rows, split
from fishlab.kernels.curves import phi_prime, von_bertalanffy
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.numerics.optimise import covariance, jacobian, minimise
from fishlab.results import Z95
from fishlab.tables.life import normals

# Limits of K × the oldest age: from a straight line to a curve that is flat at once.
SLOWEST, FASTEST = 0.02, 100.0


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class GrowthFit(CurveFit):
    """``linf``, ``k``, ``t0``, ``phi_prime`` (log₁₀ K·Linf²), and the ``cv`` of length at age."""

    def title(self) -> str:
        return tr("Growth: estimates and 95% intervals")

    def curve(self, x: Any, traits: Any) -> Array:
        return von_bertalanffy(x, traits["linf"], traits["k"], traits["t0"])


def growth(
    fish: pd.DataFrame, *, t0: float | None = None, errors: str = "any", by_sex: bool = False
) -> Any:
    """Fit L = Linf·(1 − e^(−K(age − t0))) to aged fish, by least squares.

    Parameters
    ----------
    fish : DataFrame
        ``age`` in years and ``length``, one row for each fish.
    t0 : float, optional
        Fixes it, which helps when no young fish were caught.
    errors : {"any", "constant", "proportional"}
        How lengths spread around the curve. The first two give the same estimates, but the
        intervals of "any" hold when the spread grows with age. The last fits the logarithms.
    by_sex : bool
        One fit for each value of the column ``sex``.

    Returns
    -------
    GrowthFit, or BySex

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.growth(fl.example("reineta/synthetic_fish"))
    >>> bool(55 < fit["linf"] < 63)
    True
    """
    errors = require.choice("errors", errors, ("any", "constant", "proportional"))
    t0 = None if t0 is None else require.number("t0", t0)
    return split(partial(_fit, t0=t0, errors=errors), fish, by_sex)


def _fit(given: pd.DataFrame, t0: float | None, errors: str) -> GrowthFit:
    fish, warnings = measured(given, ("age", "length"))
    refuse_rows(fish, "age", fish["age"] < 0, tr("at least {limit:,.10g}", limit=0))
    age, L = fish.to_numpy().T
    if (ages := len(set(age))) < (needed := 3 if t0 is None else 2):
        raise input_error(
            "The fish are of {count} age(s), and a growth curve needs at least {least}. Age "
            "smaller and larger fish, or give dated lengths without ages, for ELEFAN.",
            count=ages,
            least=needed,
        )
    if t0 is not None:
        # A length of 0 has no logarithm.
        require.number("t0", t0, **{"below" if errors == "proportional" else "at_most": age.min()})
    scale = np.log if errors == "proportional" else lambda length: length / L.mean()

    def traits(x: Array) -> dict[str, Array]:
        linf, k = np.exp(x[:, :2].T)
        zero = x[:, 2] if t0 is None else np.full(len(x), t0)
        return {"linf": linf, "k": k, "t0": zero, "phi_prime": phi_prime(linf, k)}

    def expected(x: Array) -> Array:
        return von_bertalanffy(age[:, None], *list(traits(x).values())[:3]).T

    def squares(x: Array, _rows: Array) -> tuple[Array, Array, Array]:
        error, J = scale(expected(x)) - scale(L), jacobian(lambda x: scale(expected(x)), x, 1e-5)
        return 0.5 * np.vecdot(error, error), np.vecdot(J, error[:, None]), J @ J.mT

    start = _first_guess(age, L, t0)[None, :needed]
    best = minimise(squares, start, tolerance=1e-14 * len(L), iterations=300)
    J, error = jacobian(lambda x: scale(expected(x)), best.x, 1e-5)[0], scale(expected(best.x)[0])
    error, inverse = error - scale(L), covariance((J @ J.T)[None])[0]
    if np.isnan(inverse).any() or not SLOWEST < np.exp(best.x[0, 1]) * age.max() < FASTEST:
        raise _no_curve()
    if errors == "any":
        # The sandwich estimator, with each residual enlarged for its leverage (HC3).
        influence = inverse @ J * error / np.maximum(1 - np.vecdot(J.T @ inverse, J.T), 0.05)
        variance = influence @ influence.T
    else:
        variance = inverse * (error @ error) / (len(L) - needed)
    fields = described(traits, best.x[0], variance, len(L), ("linf", "k"))
    relative = L / np.maximum(expected(best.x)[0], L / 2) - 1
    cv, spread = np.sqrt(relative @ relative / (len(L) - needed)), (2 * len(L)) ** -0.5
    fields["estimates"].loc["cv"] = cv * np.exp(Z95 * spread * np.array([0, -1, 1]))
    fields["draws"] = fields["draws"].drop(columns="phi_prime")
    fields["draws"]["cv"] = cv * np.exp(spread * normals("cv", 1)[:, 0])
    return GrowthFit(
        fish=fish,
        **fields,
        settings={"t0": t0, "errors": errors},
        diagnostics={"converged": bool(best.converged[0])},
        warnings=(*warnings, *outliers(fish, relative), *_warnings(fields["estimates"], age)),
    )


def _first_guess(age: Array, L: Array, t0: float | None) -> Array:
    """For a given K the curve is a straight line in e^(−K·age), so only K is searched."""
    K = np.geomspace(SLOWEST, FASTEST, 60) / age.max()
    decay = np.exp(-K[:, None] * (age - age.min()))
    centred = decay - decay.mean(axis=1, keepdims=True)
    slope = centred @ L / np.vecdot(centred, centred)
    best = int((slope * (centred @ L)).argmax())
    linf = L.mean() - slope[best] * decay[best].mean()
    if slope[best] >= -1e-9 * linf:
        raise _no_curve()
    zero = age.min() + np.log(min(-slope[best] / linf, 0.99)) / K[best]
    return np.array([np.log(linf), np.log(K[best] if t0 is None else 2 / (age.max() - t0)), zero])


def _no_curve() -> Exception:
    return input_error(
        "Length does not rise with age and then level off in this sample, so Linf and K cannot be "
        "told apart. Check the ages, or add young and old fish. In Python: fix t0."
    )


def _warnings(estimates: pd.DataFrame, age: Array) -> list[str]:
    (_, lower, upper), (k, t0) = estimates.loc["linf"], estimates.loc[["k", "t0"], "estimate"]
    reached, warnings = von_bertalanffy(age.max(), 1, k, t0), []
    if reached < 0.75 or upper > 1.5 * lower:
        warnings.append(
            tr(
                "Linf is poorly known: the oldest fish has reached {share:.0%} of it, and its "
                "interval runs from {lower:.3g} to {upper:.3g}. SPR is very sensitive to it. Age "
                "more large fish. In Python: fix t0.",
                share=reached,
                lower=lower,
                upper=upper,
            )
        )
    if (at_birth := von_bertalanffy(0, 1, k, t0)) > 0.25:
        warnings.append(
            tr(
                "The curve gives a fish of age 0 a length of {share:.0%} of Linf. The gear may "
                "take only the largest young fish, which lowers K and t0. Add small fish. In "
                "Python: fix t0.",
                share=at_birth,
            )
        )
    return warnings
