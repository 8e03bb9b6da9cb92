"""From the best point to the tables of the result."""

from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from fishlab.assess.integrated.likelihoods import Lengths
from fishlab.assess.integrated.objective import Objective
from fishlab.assess.surplus.surplus_fit import by_year
from fishlab.numerics import Array
from fishlab.numerics.optimise import jacobian
from fishlab.results import Z95, estimates_table

YEARLY = ("f", "spr", "depletion", "b", "b_bmsy", "f_fmsy", "recruits")
WITH_UNITS = ("b", "b0", "bmsy", "msy", "r0", "q", "survey_q")


def quantities(objective: Objective, per_year: int, target: float, x: Array) -> dict[str, Array]:
    """Each as (year, point) or (1, point)."""
    stock, F, _ = objective.history(x, np.zeros(len(x), dtype=int))
    values = objective.values(x)
    population = objective.biology.population(values)
    F, B, R = (
        steps[objective.timeline.before :].reshape(-1, per_year, len(x)).mean(axis=1)
        for steps in (F, stock.B, stock.N[..., 0])
    )
    fmsy, bmsy = population.f_at_depletion(target), target * stock.B0
    found = {"f": per_year * F, "spr": population.equilibrium(F).spr, "depletion": B / stock.B0}
    found |= {"b": B, "b_bmsy": B / bmsy, "f_fmsy": F / fmsy, "recruits": R / values["r0"]}
    found |= {"b0": stock.B0, "bmsy": bmsy, "fmsy": per_year * fmsy}
    found["msy"] = per_year * population.equilibrium(fmsy).catch
    found |= {name: values[name] for name in objective.names}
    for gear in ("", "survey_"):
        if f"{gear}sl50" in found and f"{gear}slope" in values:
            found[f"{gear}sl95"] = values[f"{gear}sl50"] + values[f"{gear}slope"]
    return {name: np.atleast_2d(v * np.ones(len(x))) for name, v in found.items()}


def estimates(
    objective: Objective, x: Array, covariance: Array, years: range, per_year: int, target: float
) -> dict[str, Any]:
    """The fields ``estimates``, ``trajectory``, ``series`` and ``draws`` of the result."""
    derive = partial(quantities, objective, per_year, target)

    def logarithms(points: Array) -> Array:
        found = derive(points)
        # So that the interval of SPR stays between 0 and 1.
        found["spr"] = 1e-9 - np.log(np.minimum(found["spr"], 1))
        return np.log(np.vstack(list(found.values()))).T

    values = {name: v[:, 0] for name, v in derive(x[None]).items()}
    by_x = jacobian(partial(objective.in_blocks, logarithms), x[None], 1e-4, central=False)[0].T
    own = dict(zip(values, np.split(by_x, np.cumsum([*map(len, values.values())])), strict=False))
    rows = {}
    for name, value in values.items():
        sd = np.sqrt(np.abs(np.vecdot(own[name] @ covariance, own[name]))).clip(max=20)
        factor = np.exp(Z95 * sd) ** np.array([[0], [-1], [1]])
        rows[name] = value ** (1 / factor) if name == "spr" else value * factor
    catch = next((own for own in objective.totals if not own.q), None)
    landed = np.nan if catch is None else catch.observed.reshape(len(years), -1).sum(axis=1)
    if catch is None:
        rows["b"] = rows["depletion"]
    series = pd.DataFrame({"year": years, "catch": landed})
    hidden = ("recruits", *WITH_UNITS * (catch is None))
    status = np.array([own[name][-1] for name in ("b_bmsy", "f_fmsy")])
    spread = np.nan_to_num(status @ covariance @ status.T)
    draws = np.random.default_rng(0).multivariate_normal([0, 0], spread, 600, check_valid="ignore")
    return {
        "estimates": estimates_table({n: v[:, -1] for n, v in rows.items() if n not in hidden}),
        "trajectory": by_year(series, {name: rows[name] for name in YEARLY}),
        "series": series,
        "draws": pd.DataFrame(
            np.exp(draws.clip(-20, 20)) * [values["b_bmsy"][-1], values["f_fmsy"][-1]],
            columns=["b_bmsy", "f_fmsy"],
        ),
    }


def fitted(objective: Objective, x: Array, first_year: int, per_year: int) -> dict[str, Any]:
    """The fields ``by_index`` and ``compositions`` of the result."""
    predicted, values = objective.predicted(x[None]), objective.values(x[None])
    by_index, samples = {}, {}
    edges = objective.biology.edges[:: objective.biology.parts]
    for source in objective.sources:
        own = predicted[source.name][0]
        periods = source.sampled if isinstance(source, Lengths) else np.arange(len(own))
        times = first_year + (periods if source.span == per_year else periods / per_year)
        if isinstance(source, Lengths):
            fish = source.counts[0].sum(axis=1, keepdims=True)
            theta = values.get(source.theta)
            size = fish if theta is None else (1 + theta * fish) / (1 + theta)
            shares = source.counts[0] / fish
            residual = (shares - own) / np.sqrt((own + 1e-4) * (1 - own + 1e-4) / size)
            columns = {"observed": shares, "predicted": own, "residual": residual}
            columns["size"] = np.broadcast_to(size, own.shape)
            index = pd.MultiIndex.from_product([times, ((edges[1:] + edges[:-1]) / 2).round(9)])
            samples[source.name] = pd.DataFrame({n: v.ravel() for n, v in columns.items()}, index)
        else:
            observed = source.observed[0]
            residual = np.log(np.where(observed > 0, observed, np.nan) / own)
            columns = {"observed": observed, "predicted": own, "residual": residual}
            by_index[source.name] = pd.DataFrame(columns, pd.Index(times, name="year"))
    compositions = pd.concat(samples, names=["source", "time", "length"])
    return {"by_index": by_index, "compositions": compositions}
