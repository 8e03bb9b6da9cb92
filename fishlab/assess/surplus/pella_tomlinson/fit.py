"""The call that fits Pella–Tomlinson, and its warnings."""

from collections.abc import Mapping, Sequence
from itertools import compress
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess import common_warnings
from fishlab.assess.assessment import assessment_method
from fishlab.assess.surplus.pella_tomlinson.result import PellaTomlinsonFit
from fishlab.assess.surplus.pella_tomlinson.search import (
    Dynamics,
    biomass_jacobian,
    objective,
    search,
)
from fishlab.kernels.production import pella_tomlinson_msy, unfished_behaviour
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.numerics.optimise import covariance, delta_method, hessian
from fishlab.results import Z95, estimates_table, lognormal_rows
from fishlab.tables.series import check_series


@assessment_method
def pella_tomlinson(
    series: pd.DataFrame,
    change_year: int | None = None,
    changes: Sequence[str] | None = None,
    *,
    free_b0: bool = False,
    bounds: Mapping[str, tuple[float, float]] | None = None,
    fixed: Mapping[str, float] | None = None,
    averaged: bool = True,
    floor: float | None = None,
) -> PellaTomlinsonFit:
    """Fit B[y] = B[y−1] + r·B[y−1]·(1 − (B[y−1]/K)^(p−1)) − C[y−1] (Roa-Ureta 2023, equation 6).

    Each biomass estimate is normal around the model's, with its own standard error. The search is
    global within the bounds, and needs no starting values.

    Parameters
    ----------
    series : DataFrame
        ``year``, ``catch``, ``biomass`` and ``biomass_se``, in one unit. Biomass may lack years.
    change_year : int, optional
        The first year that a second regime leads into.
    changes : sequence of "r", "k" and "p"
        What changes then; r, by default.
    free_b0 : bool
        Estimate the first year's biomass instead of setting it to K.
    bounds : dict, optional
        (low, high) for "k", "p", "r" or "b0", or for one regime's, such as "r2". Defaults: r 0.2–5,
        p 1.2–3, and K from a quarter of the median biomass to three times the largest.
    fixed : dict, optional
        Values for the same names. ``{"p": 2}`` is Schaefer's model.
    averaged : bool
        Compare each estimate with the mean of this year's and next year's biomass, as the manual
        does. That hides two-year cycles; False compares it with this year's.
    floor : float, optional
        Replaces a biomass that would be negative. By default a fortieth of the mean biomass; the
        manual uses 1000 t.

    Returns
    -------
    PellaTomlinsonFit

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.pella_tomlinson(fl.example("yucatan/synthetic_biomass"), 2011, ("r", "k"))
    >>> round(fit["k1"], -3)
    30000.0
    """
    series = _check(series)
    first, last = series["year"].iloc[[0, -1]]
    changed = _changed(change_year, changes)
    if change_year is not None:
        change_year = require.whole("change_year", change_year, at_least=first + 2, at_most=last)
    names = [name + end for name in "kpr" for end in (("1", "2") if name in changed else ("",))]
    names += ["b0"] * require.flag("free_b0", free_b0)
    observed = series["biomass"]
    low, high = _box(names, observed, fixed, bounds)
    free = low < high
    count = int(free.sum())
    if observed.count() <= count:
        raise input_error(
            "There are more parameters than the data can support: {needed} to estimate from "
            "{found} years with a biomass.",
            needed=count,
            found=observed.count(),
        )
    floor = (
        float(observed.mean() / 40) if floor is None else require.number("floor", floor, above=0)
    )
    change = len(series) + 1 if change_year is None else change_year - first
    catch, biomass, se = series[["catch", "biomass", "biomass_se"]].to_numpy().T
    averaged = require.flag("averaged", averaged)
    model = Dynamics(
        catch, observed=biomass, se=se, names=names, change=change, floor=floor, averaged=averaged
    )
    found = search(model, low, high)
    row = int(found.value.argmin())
    x = found.x[[row]]

    at_bounds = list(compress(names, common_warnings.at_bounds(x[0], low, high)))
    variance = covariance(hessian(lambda points: objective(model, points)[1], x, 1e-6), free)
    if at_bounds:
        variance *= np.nan
    values = pd.Series({name: v[0] for name, v in _derived(model, x).items()})
    sds = delta_method(lambda p: np.column_stack(list(_derived(model, p).values())), x, variance)
    errors = pd.Series(sds[0], values.index)
    rows = lognormal_rows(values.index, values, errors)
    for name in values.filter(regex="surplus|latent").index:
        rows[name] = values[name] + np.array([0, -Z95 * errors[name], Z95 * errors[name]])

    path = model.path(x)
    B, jacobian = path[:, 0], biomass_jacobian(model, x, path)[..., 0]
    trajectory = pd.DataFrame(
        {"b": B, "b_se": np.sqrt(np.einsum("tp,pq,tq->t", jacobian, variance[0], jacobian))},
        pd.RangeIndex(first, last + 2, name="year"),
    )
    yearly = {"predicted": model.predicted(B), "observed": model.observed}
    yearly |= {"observed_se": model.se, "catch": catch}
    regimes = [np.exp(x[0, positions]) for positions in model.regimes[: 1 + bool(changed)]]
    diagnostics = {
        "converged": bool(found.converged[row]),
        "at_bounds": at_bounds,
        **_criteria(objective(model, x)[1][0], variance[0], free),
        "floor_years": list(trajectory.index[floor == B]),
        "overshoot": [float(r * (p - 1)) for _, p, r in regimes],
        "behaviour": [unfished_behaviour(r, p) for _, p, r in regimes],
    }
    return PellaTomlinsonFit(
        method=pella_tomlinson,
        estimates=estimates_table(rows),
        series=series,
        trajectory=trajectory.join(pd.DataFrame(yearly, series["year"])),
        objective=float(found.value[row]),
        aic=2 * float(found.value[row]) + 2 * count,
        standard_errors=errors,
        settings={
            "change_year": change_year,
            "changes": changed,
            "free_b0": free_b0,
            "bounds": bounds,
            "fixed": fixed,
            "averaged": averaged,
            "floor": floor,
        },
        diagnostics=diagnostics | {"parameters": count},
        warnings=tuple(_warnings(diagnostics, errors, series.attrs.get("unidentified", []))),
    )


def _criteria(gradient: Array, variance: Array, free: Array) -> dict[str, float]:
    """Parameters are logarithms, so their standard deviations are CVs."""
    of_free = variance[np.ix_(free, free)]
    cv = np.sqrt(np.diag(of_free))
    pairs = (of_free / np.outer(cv, cv))[np.triu_indices(len(cv), 1)]
    return {
        "max_gradient": float(np.abs(gradient[free]).max(initial=0)),
        "max_cv": float(cv.max(initial=0)),
        "mean_correlation": float(np.abs(pairs).mean()) if pairs.size else np.nan,
    }


def _check(given: pd.DataFrame) -> pd.DataFrame:
    series = check_series(given, min_years=4)
    lacking = (
        series.get("biomass", pd.Series(dtype=float)).notna()
        & series.get("biomass_se", pd.Series(np.nan, series.index)).isna()
    )
    if "biomass" not in series or lacking.any():
        raise input_error(
            "The series needs a biomass, and a standard error for each of its values, which sets "
            "that value's weight. In Python: name the columns biomass and biomass_se."
        )
    series.attrs = given.attrs
    return series.reindex(columns=["year", "catch", "biomass", "biomass_se"])


def _changed(change_year: int | None, changes: Sequence[str] | None) -> tuple[str, ...]:
    if changes is None:
        return () if change_year is None else ("r",)
    changed = tuple(require.choice("changes", name, ("r", "k", "p")) for name in changes)
    if bool(changed) != (change_year is not None):
        raise input_error(
            "Give change_year and changes together: when the regime changes, and what."
        )
    return changed


def _box(names: list[str], observed: pd.Series, fixed: Any, bounds: Any) -> Array:
    """A limit on "r" holds in both regimes, and one on "r2" in the second alone."""
    limits = {"k": (observed.median() / 4, 3 * observed.max()), "p": (1.2, 3), "r": (0.2, 5)}
    limits["b0"] = (observed.min() / 4, 3 * observed.max())
    limits |= require.parameter_limits(dict.fromkeys([*"kpr", *names]), fixed, bounds)
    ends = {name: limits.get(name) or limits[name[0]] for name in names}
    for name in (name for name in names if name[0] == "p"):
        require.number(name, ends[name][0], above=1)
    return np.log(list(ends.values())).T


def _derived(model: Dynamics, x: Array) -> dict[str, Any]:
    values = np.exp(x.T)
    found: dict[str, Any] = dict(zip(model.names, values, strict=True))
    surplus = model.surplus(x, model.biomass(x))
    two = model.change <= len(model.catch)
    spans = {"1": slice(model.change), "2": slice(model.change, None)} if two else {"": slice(None)}
    for (end, years), (iK, ip, ir) in zip(spans.items(), model.regimes, strict=False):
        found[f"msy{end}"], found[f"bmsy{end}"] = pella_tomlinson_msy(
            values[ir], values[iK], values[ip]
        )
        found[f"surplus{end}"] = surplus[years].mean(axis=0)
        found[f"latent{end}"] = found[f"surplus{end}"] + model.catch[years].mean()
    return found


def _warnings(found: dict[str, Any], errors: pd.Series, unidentified: list[int]) -> list[str]:
    warnings: list[str] = []
    if unidentified:
        warnings.append(
            tr(
                "In {years} abundance is not identified, so those standard errors are no fair "
                "weights. Leave those biomasses out.",
                years=require.listing(unidentified),
            )
        )
    if not found["converged"]:
        warnings.append(
            tr("The fit did not converge. Fix p, or let less change. In Python: narrow the bounds.")
        )
    if found["at_bounds"]:
        warnings += common_warnings.on_bounds(found["at_bounds"])
    elif errors.isna().any():
        warnings.append(common_warnings.no_standard_errors())
    if found["floor_years"]:
        warnings.append(
            tr(
                "The stock dies out in {years} and is revived at an arbitrary floor, so the fit "
                "means little. Check the units of catch and biomass.",
                years=require.listing(found["floor_years"]),
            )
        )
    words = {
        "cycles": tr("cycle"),
        "chaos": tr("be chaotic"),
        "crash": tr("be chaotic and die out"),
    }
    for regime, (overshoot, behaviour) in enumerate(
        zip(found["overshoot"], found["behaviour"], strict=True), 1
    ):
        if behaviour != "stable":
            warnings.append(
                tr(
                    "In regime {regime}, r(p − 1) is {value:.2f}, above 2: left unfished, the "
                    "stock would {behaviour}. MSY then describes a steady state that may never "
                    "hold, and the cycles may be fitting noise. Compare with a simpler model. In "
                    "Python: bound r with bounds.",
                    regime=regime,
                    value=overshoot,
                    behaviour=words[behaviour],
                )
            )
    return warnings
