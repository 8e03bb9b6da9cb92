"""Length-cohort analysis: F and selectivity at length, from a steady-state catch."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess import common_warnings
from fishlab.assess.assessment import assessment_method
from fishlab.kernels.cohort import back_calculate
from fishlab.kernels.curves import age_at_length, double_normal
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.numerics.optimise import covariance, minimise
from fishlab.results import Fit, estimates_table, lognormal_rows
from fishlab.tables.lengths import check_lengths


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LengthCohortFit(Fit):
    """The result of `length_cohort`: a double normal's ``mode``, ``left`` and ``right`` SDs.

    ``classes`` has, by length, the ``catch``, the ``numbers`` entering, ``f``, and the
    ``selectivity`` F/max F beside its ``fitted`` value.
    """

    classes: pd.DataFrame

    def title(self) -> str:
        return tr("Selectivity from length-cohort analysis")


@assessment_method
def length_cohort(
    lengths: pd.DataFrame,
    linf: float,
    k: float,
    m: float,
    terminal_f: float,
) -> LengthCohortFit:
    """Estimate F at length from a steady-state catch, and fit a double-normal selectivity to it.

    Going down from the largest class, each F solves c/n′ = F·(e^(ZΔ) − 1)/Z, where n′ are the
    survivors and Δ the years that a fish takes to grow through the class (Cubillos et al. 2020,
    equations 15–17, which take Δ = 1).

    Parameters
    ----------
    lengths : DataFrame
        Class midpoints as index; several columns are averaged. All classes must end below Linf.
    linf, k, m : float
    terminal_f : float
        The F assumed in the largest class with fish.

    Examples
    --------
    >>> L = np.arange(30.5, 53)
    >>> lengths = pd.DataFrame({"catch": np.exp(-(((L - 42) / 4) ** 2) / 2)}, L)
    >>> round(length_cohort(lengths, linf=58.8, k=0.19, m=0.32, terminal_f=0.02)["mode"])
    44
    """
    linf, k = require.number("linf", linf, above=0), require.number("k", k, above=0)

    def years_in_each(edges: Array) -> Array:
        if edges[-1] >= linf:
            raise input_error(
                "The classes reach {last:g}, but a fish would take for ever to grow to Linf = "
                "{linf:g}. Leave out the classes that end at or above Linf.",
                last=edges[-1],
                linf=linf,
            )
        return np.diff(age_at_length(edges, linf, k))

    fit = cohort_analysis(lengths, years_in_each, m, terminal_f)
    return replace(fit, settings={"linf": linf, "k": k} | fit.settings)


def cohort_analysis(
    lengths: pd.DataFrame, years_in_each: Callable[[Array], Array], m: float, terminal_f: float
) -> LengthCohortFit:
    """``years_in_each`` turns the edges into the time that a fish spends in each class."""
    data, m = check_lengths(lengths), require.number("m", m, above=0)
    filled = np.flatnonzero(data.counts.any(axis=0))[-1] + 1
    if filled < 5:
        raise input_error("A length-cohort analysis needs at least 5 classes.")
    catch, L = data.counts.mean(axis=0)[:filled], data.midpoints[:filled]
    time = years_in_each(data.edges[: filled + 1])
    F, numbers = back_calculate(catch, time, m, require.number("terminal_f", terminal_f, above=0))
    selectivity = F / F.max()

    def objective(x: Array, _rows: Array) -> tuple[Array, Array, Array]:
        mode, left, right = np.exp(x.T)[:, :, None]
        fitted, sd = double_normal(L, mode, left, right), np.where(mode > L, left, right)
        z = (L - mode) / sd
        J = fitted[:, None] * np.stack(
            [z * mode / sd, z * z * (mode > L), z * z * (mode <= L)], axis=1
        )
        residual = fitted - selectivity
        return np.vecdot(residual, residual) / 2, np.vecdot(J, residual[:, None]), J @ J.mT

    start = np.log([[L[F.argmax()], np.ptp(L) / 8, np.ptp(L) / 8]])
    best = minimise(objective, start, start - 5, start + 5, tolerance=1e-14)
    values = pd.Series(np.exp(best.x[0]), ["mode", "left", "right"])
    variance = covariance(objective(best.x, best.x)[2])[0] * 2 * best.value[0] / (filled - 3)
    columns = {"catch": catch, "numbers": numbers, "f": F, "selectivity": selectivity}
    warnings: list[str] = [
        tr("The right side of the curve follows the assumed terminal_f. Try other values.")
    ]
    held = list(values.index[common_warnings.at_bounds(best.x, start - 5, start + 5)[0]])
    warnings += common_warnings.on_bounds(
        held, tr("They have no interval. Read the selectivity in classes instead.")
    )
    if not L[0] < values["mode"] < L[-1]:
        warnings.append(
            tr(
                "The fitted mode, {mode:.3g}, is not inside the lengths caught, so the data show "
                "no dome. Read the selectivity in classes instead.",
                mode=values["mode"],
            )
        )
    elif np.isnan(variance).any():
        warnings.append(common_warnings.no_standard_errors())
    rows = lognormal_rows(values.index, values, values * np.sqrt(np.diag(variance)))
    return LengthCohortFit(
        estimates=common_warnings.without_intervals(estimates_table(rows), held),
        classes=pd.DataFrame(
            columns | {"fitted": double_normal(L, *values)}, pd.Index(L, name="length")
        ),
        settings={"m": m, "terminal_f": terminal_f},
        warnings=tuple(warnings),
    )
