"""Raising length samples to the landings, and reading selectivity from them."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import checks
from fishlab.assess.lengths import check_lengths
from fishlab.assess.series import numeric_columns
from fishlab.biology.curves import age_at_length, double_normal
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.numerics import Array
from fishlab.numerics.optimise import covariance, minimise
from fishlab.numerics.roots import bisect
from fishlab.results import Fit, estimates_table, lognormal_rows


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
    by, (a, b) = list(by), checks.pair("weight", weight, above=0)
    fish = numeric_columns(samples, ("catch", "length", "count"), "samples")
    totals = numeric_columns(landings, ("landings",), "landings")
    for name, table, keys in (("samples", fish, [*by, "vessel"]), ("landings", totals, by)):
        if not set(keys) <= set(table) or table[keys].isna().any(axis=None):
            raise InputError(
                tr(
                    "{name} needs a value of {columns} in every row.",
                    name=name,
                    columns=", ".join(keys),
                )
            )
    for name in ("catch", "length"):
        checks.numbers(name, fish[name], above=0)
    checks.numbers("count", fish["count"], at_least=0)
    checks.numbers("landings", totals["landings"], at_least=0)

    fish["mass"] = fish["count"] * a * fish["length"] ** b
    vessels = fish.groupby([*by, "vessel"])
    if (vessels["catch"].nunique() > 1).any():
        raise InputError(
            tr("A vessel has two catches in one stratum. Give each trip its own name in vessel.")
        )
    fish["raised"] = fish["count"] * fish["catch"] / vessels["mass"].transform("sum")
    numbers = fish.pivot_table("raised", "length", by, "sum", fill_value=0)
    numbers = numbers.loc[:, numbers.any()]
    landed = totals.groupby(by)["landings"].sum()
    unmatched = numbers.columns.difference(landed.index).union(
        landed.index[landed > 0].difference(numbers.columns)
    )
    if len(unmatched):
        raise InputError(
            tr(
                "These strata have samples or landings but not both: {strata}. Merge strata with "
                "by=, so that no landings are lost.",
                strata=checks.listing(unmatched),
            )
        )
    return numbers * landed[numbers.columns] / (a * numbers.index.to_numpy() ** b @ numbers)


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LengthCohortFit(Fit):
    """The result of `length_cohort`: a double normal's ``mode``, ``left`` and ``right`` SDs.

    ``classes`` has, by length, the ``catch``, the ``numbers`` entering, ``f``, and the
    ``selectivity`` F/max F beside its ``fitted`` value.
    """

    classes: pd.DataFrame

    def title(self) -> str:
        return tr("Selectivity from length-cohort analysis")


def length_cohort(
    lengths: pd.DataFrame,
    linf: float,
    k: float,
    m: float,
    terminal_f: float,
    *,
    unit_steps: bool = False,
) -> LengthCohortFit:
    """Estimate F at length from a steady-state catch, and fit a double-normal selectivity to it.

    Going down from the largest class, each F solves c/n′ = F·(e^(ZΔ) − 1)/Z, where n′ are the
    survivors and Δ the years that a fish takes to grow through the class.

    Parameters
    ----------
    lengths : DataFrame
        Class midpoints as index; several columns are averaged. All classes must end below Linf.
    linf, k, m : float
    terminal_f : float
        The F assumed in the largest class with fish.
    unit_steps : bool
        Take Δ = 1 and an open last class, as Cubillos et al. (2020, eqs 15–17) do. That moves the
        mode upwards.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = length_cohort(fl.example("sole/lengths").loc[:47], 48.9, 0.22, 0.31, terminal_f=0.4)
    >>> list(fit.summary().index)
    ['mode', 'left', 'right']
    """
    data = check_lengths(lengths)
    filled = np.flatnonzero(data.counts.any(axis=0))[-1] + 1
    catch, L, edges = (
        data.counts.mean(axis=0)[:filled],
        data.midpoints[:filled],
        data.edges[: filled + 1],
    )
    m, k = checks.number("m", m, above=0), checks.number("k", k, above=0)
    if filled < 5:
        raise InputError(tr("A length-cohort analysis needs at least 5 classes."))
    if not unit_steps and edges[-1] >= checks.number("linf", linf, above=0):
        raise InputError(
            tr(
                "The classes reach {last:g}, but a fish would take for ever to grow to Linf = "
                "{linf:g}. Leave out the classes that end at or above Linf.",
                last=edges[-1],
                linf=linf,
            )
        )
    time = np.ones(filled) if unit_steps else np.diff(age_at_length(edges, linf, k))
    F, numbers = np.empty(filled), np.empty(filled)
    F[-1] = checks.number("terminal_f", terminal_f, above=0)
    dying = 1 if unit_steps else -np.expm1(-(m + F[-1]) * time[-1])
    numbers[-1] = catch[-1] * (m + F[-1]) / F[-1] / dying
    for i in range(filled - 2, -1, -1):
        F[i] = _class_f(catch[i] / numbers[i + 1], m, time[i])
        numbers[i] = numbers[i + 1] * np.exp((m + F[i]) * time[i])
    selectivity = F / F.max()

    def objective(x: Array, _rows: Array) -> tuple[Array, Array, Array]:
        mode, left, right = np.exp(x.T)[:, :, None]
        fitted, sd = double_normal(L, mode, left, right), np.where(mode > L, left, right)
        z = (L - mode) / sd
        J = fitted[:, None] * np.stack(
            [z * mode / sd, z * z * (mode > L), z * z * (mode <= L)], axis=1
        )
        residual = fitted - selectivity
        return (
            (residual**2).sum(axis=1) / 2,
            np.einsum("npl,nl->np", J, residual),
            J @ J.swapaxes(1, 2),
        )

    start = np.log([[L[F.argmax()], np.ptp(L) / 8, np.ptp(L) / 8]])
    best = minimise(objective, start, start - 5, start + 5, tolerance=1e-14)
    values = pd.Series(np.exp(best.x[0]), ["mode", "left", "right"])
    variance = covariance(objective(best.x, best.x)[2])[0] * 2 * best.value[0] / (filled - 3)
    columns = {"catch": catch, "numbers": numbers, "f": F, "selectivity": selectivity}
    return LengthCohortFit(
        estimates=estimates_table(
            lognormal_rows(values.index, values, values * np.sqrt(np.diag(variance)))
        ),
        classes=pd.DataFrame(
            columns | {"fitted": double_normal(L, *values)}, pd.Index(L, name="length")
        ),
        settings={"linf": linf, "k": k, "m": m, "terminal_f": terminal_f, "unit_steps": unit_steps},
        warnings=(
            tr("The right side of the curve follows the assumed terminal_f. Try other values."),
        ),
    )


def _class_f(ratio: float, m: float, time: float) -> float:
    def excess(ln_F: Array) -> Array:
        Z = m + np.exp(ln_F)
        return np.exp(ln_F) * np.expm1(np.minimum(Z * time, 500)) / Z - ratio

    return float(np.exp(bisect(excess, -50, 8))) if ratio > 0 else 0.0
