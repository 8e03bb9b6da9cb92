"""From the best point of a depletion model to its tables and warnings."""

from typing import Any

import numpy as np
import pandas as pd
from scipy.special import expit, logit, stdtrit

from fishlab.assess import common_warnings
from fishlab.assess.depletion.fitting import interval
from fishlab.assess.depletion.multistart import Multistart
from fishlab.assess.depletion.objective import AT_M, AT_N0, ORIGIN, SIGN, Model
from fishlab.assess.depletion.problem import Problem
from fishlab.assess.depletion.result import DepletionFit, remedy
from fishlab.assess.depletion.search import weak_entries
from fishlab.kernels.depletion import abundance, fishing_mortality
from fishlab.language import Code, input_error, joined, tr
from fishlab.numerics import Array
from fishlab.numerics.optimise import covariance, delta_method, hessian, jacobian
from fishlab.results import estimates_table, lognormal_rows, readable
from fishlab.tables.season import suffixes


def describe(method: Any, problem: Problem, run: Multistart, profiled: bool) -> DepletionFit:
    model, timing = run.model, run.timing
    weight = problem.settings["weight"] or (np.nan, np.nan)
    # A season counted in individuals has no weights but the one that the user may give.
    grams = np.where(np.isnan(model.season.mean_weight), weight[0], model.season.mean_weight)
    row = run.best()
    if not np.isfinite(run.value[row]):
        raise input_error("No fit is possible within the fixed values and bounds. Relax them.")
    x = run.x[[row]]
    theta = model.theta(x)
    at_bound = model.free & common_warnings.at_bounds(x[0], *model.bounds)
    guarded = bool(model.overdraft(theta, model.log_abundance(theta, timing)[0]).max() > 0)
    variance = within_bounds = np.full((1, x.size, x.size), np.nan)
    if run.converged[row] and not (at_bound[[AT_M, AT_N0]].any() or guarded):
        curvature = hessian(lambda p: model.objective(p, timing)[1], x)
        within_bounds = covariance(curvature, model.free & ~at_bound)
        variance = variance if at_bound.any() else within_bounds
    has_errors = bool(np.isfinite(variance).all())

    names = [*model.names, "n_total", "escapement"]
    last_weight = grams[-1] / 1000

    def quantities(points: Array) -> Array:
        logs = model.theta(points)
        entries = np.exp(logs[:, model.pulses] + np.exp(logs[:, AT_M, None]) * timing[..., ORIGIN])
        total = np.exp(logs[:, AT_N0]) + (entries * (timing[..., SIGN] > 0)).sum(axis=1)
        last = np.maximum(model.abundance(logs, timing)[0][:, -1], 0)
        return np.column_stack([np.exp(logs), total, last * last_weight])

    values = dict(zip(names, quantities(x)[0], strict=True))
    errors = dict.fromkeys(names, np.nan)
    if has_errors:
        errors = dict(zip(names, delta_method(quantities, x, variance)[0], strict=True))
    mean, sd = weight[0] / 1000, weight[1] / 1000
    values["biomass"] = values["n_total"] * mean
    errors["biomass"] = np.hypot(mean * errors["n_total"], sd * values["n_total"])

    rows = lognormal_rows(values, list(values.values()), list(errors.values()))
    tried, deviance = run.profile()
    ln_N0 = run.x[tried, AT_N0]
    low, high = interval(ln_N0, deviance) if model.free[AT_N0] else (values["n0"],) * 2
    identified = low > 0 and np.isfinite(high)
    # Without a profile there are too few points to place the ends; the Hessian's stand in.
    if profiled or not identified or not model.free[AT_N0]:
        # No entry acts in the first step, so N0 alone must supply that step's catch.
        rows["n0"] = values["n0"], low or min(model.total_catch[0], values["n0"]), high
    # The whole stock includes N0, so neither end of its interval can lie below N0's.
    for name, scale in {"n_total": 1, "biomass": mean}.items():
        rows[name][1:] = np.maximum(rows[name][1:], np.multiply(rows["n0"][1:], scale))
    if not identified:
        for name in ("n_total", "biomass", "escapement", *model.names[model.pulses]):
            rows[name] = values[name], 0, np.inf
    fitting_well = np.clip([low, high], *np.exp(ln_N0[[0, -1]]))
    objective = model.misfit(x, timing)
    series = _series(model, timing, theta, grams, identified)
    if np.isnan(mean):
        del series["biomass"]
        for name in ("biomass", "escapement"):
            del rows[name], errors[name]
    with np.errstate(divide="ignore", invalid="ignore"):
        harvest = np.nanmax(model.total_catch / series["n"].to_numpy())
    gradient = model.objective(x, timing)[1][0] * (model.free & ~at_bound)
    diagnostics = {
        "converged": bool(run.converged[row]),
        "max_gradient": float(np.abs(gradient).max()),
        "at_bounds": [name for name, hit in zip(model.names, at_bound, strict=True) if hit],
        "guarded": guarded,
        "max_harvest": float(harvest),
        "parameters": int(model.free.sum()),
    }
    return DepletionFit(
        method=method,
        estimates=estimates_table(rows),
        season=model.season.table,
        series=series,
        objective=objective,
        aic=2 * objective + 2 * int(model.free.sum()),
        identified=bool(identified),
        profile=pd.Series(deviance, pd.Index(np.exp(ln_N0), name="n0"), name="deviance"),
        exploitation_interval=_rate_interval(model, timing, x, within_bounds)
        if identified and model.free.any()
        else (np.nan, np.nan),
        standard_errors=pd.Series(errors),
        correlations=_correlations(model, x, variance),
        diagnostics=diagnostics,
        warnings=(
            *([] if identified else [_unidentified(fitting_well, problem.settings)]),
            *_warnings(model, diagnostics, has_errors),
            *[_unweighed()] * (problem.settings["weight"] is None),
            *weak_entries(problem.search),
        ),
        pulses=problem.pulses,
        settings=problem.settings,
        search=problem.search,
    )


def _rate_interval(model: Model, timing: Array, x: Array, variance: Array) -> tuple[float, float]:
    """Of the mean F/(F + M), by the delta method on its logit.

    A season has few steps for its parameters, so the quantile is Student's.
    """
    fished = model.total_catch > 0

    def log_odds(points: Array) -> Array:
        logs = model.theta(points)
        M, N = np.exp(logs[:, AT_M, None]), model.abundance(logs, timing)[0]
        F = fishing_mortality(model.total_catch[fished] / N[:, fished], M)
        return logit((F / (F + M)).mean(axis=1, keepdims=True))

    spare = sum((fleet.catch > 0).sum() for fleet in model.fleets) - model.free.sum()
    reach = stdtrit(spare, 0.975) * delta_method(log_odds, x, variance).item()
    lower, upper = expit(log_odds(x).item() + np.array([-reach, reach]))
    return float(lower), float(upper)


def _unweighed() -> str:
    return tr(
        "The season has no mean weights, so its catch was taken as individuals, and no biomass is "
        "given. For one, add the mean weights. In Python: or give weight=(grams, SD)."
    )


def _correlations(model: Model, x: Array, variance: Array) -> pd.DataFrame:
    by_x = jacobian(model.theta, x, 1e-6)[0][:, model.free]
    of_theta = by_x.T @ variance[0] @ by_x
    sd = np.sqrt(np.diag(of_theta))
    names = np.array(model.names)[model.free]
    return pd.DataFrame(of_theta / np.outer(sd, sd), names, names)


def _series(
    model: Model, timing: Array, theta: Array, grams: Array, identified: bool
) -> pd.DataFrame:
    season, (M, N0, *sizes) = model.season, np.exp(theta[0, : model.pulses.stop])
    N = np.maximum(abundance(M, N0, np.array(sizes), timing[0], model.total_catch), 0)
    with np.errstate(divide="ignore", invalid="ignore"):
        mu = model.predicted(theta, np.log(N)[None])[0]
        columns = {}
        for number, suffix in enumerate(suffixes(season.fleets)):
            fleet, C, fitted = model.fleets[number], season.numbers[number], mu[number]
            on_logs = fleet.likelihood.guide == "aplnormal"
            residual = np.where(on_logs, np.log(C / fitted), C - fitted)
            columns[f"observed{suffix}"], columns[f"predicted{suffix}"] = C, fitted
            defined = np.isfinite(residual) & (fitted > 0)
            columns[f"residual{suffix}"] = np.where(defined, residual, np.nan)
        columns |= {"n": N, "biomass": N * grams / 1000}
        if identified:
            F, fitted = fishing_mortality(np.array([model.total_catch, mu.sum(axis=0)]) / N, M)
            columns |= {"f": F, "f_predicted": fitted, "exploitation": F / (F + M)}
    return pd.DataFrame(columns, pd.Index(season.steps, name="step"))


def _unidentified(n0: Array, settings: dict[str, Any]) -> str:
    """``n0`` is the range that was tried and fits."""
    return tr(
        "In this season abundance is not identified: any N0 from {low} to {high} thousand fits "
        "about as well. {remedy}",
        low=readable(n0[0]),
        high=readable(n0[1]),
        remedy=remedy(settings),
    )


def _warnings(model: Model, found: dict[str, Any], has_errors: bool) -> list[str]:
    warnings: list[str] = []
    if not found["converged"]:
        warnings.append(tr("The fit did not converge. Use fewer entries, or fix a parameter."))
    warnings += common_warnings.on_bounds(found["at_bounds"])
    if found["guarded"]:
        warnings.append(
            tr(
                "One step's catch takes {share:.0%} of the animals present, and only a guard "
                "against impossible catches holds the fit there. Do not trust the abundance.",
                share=found["max_harvest"],
            )
        )
    if found["converged"] and not (has_errors or found["at_bounds"] or found["guarded"]):
        warnings.append(common_warnings.no_standard_errors())
    fixed = [name for name, free in zip(model.names, model.free, strict=True) if not free]
    if fixed and model.free.any():
        warnings.append(
            tr(
                "These results are conditional on the fixed values of {names}, whose uncertainty "
                "they leave out. Try other values.",
                names=joined(map(Code, fixed)),
            )
        )
    return warnings
