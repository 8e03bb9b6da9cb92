"""Finding the best fit with no starting values, and the profile of N0."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from fishlab.assess.depletion.likelihoods import LIKELIHOODS
from fishlab.assess.depletion.model import Model
from fishlab.assess.depletion.season import STEPS_PER_YEAR
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, minimise

# N0 over the catch and the deaths that go with it; weekly M; each entry over N0; β.
STARTS = np.array(
    [
        (1.2, 0.01, 0.2, 0.5),
        (3, 0.04, 0.2, 1),
        (0.4, 0.01, 2, 0.3),
        (1.2, 0.1, 0.2, 0.3),
        (30, 0.04, 0.2, 1),
        (2, 0.01, 0.1, 2),
    ]
)
CHI_SQUARED_95 = 3.841
PROFILE_POINTS = 15
SHARING_THEIR_GUIDES_OPTIMUM = {"normal", "lognormal"}


def cold_starts(model: Model, timing: Array, recipes: Array, ln_N0: Array | None = None) -> Array:
    """One x for each row of ``recipes``, with k set to match the total catch."""
    size, M, pulse, beta = recipes.T
    theta = np.zeros((len(recipes), len(model.names)))
    theta[:, 0] = np.clip(np.log(M * 53 / STEPS_PER_YEAR[model.step]), *model.bounds[:, 0])
    usual = (
        np.log(size * model.total_catch.sum()) + np.exp(theta[:, 0]) * len(model.total_catch) / 2
    )
    theta[:, 1] = np.clip(usual if ln_N0 is None else ln_N0, *model.bounds[:, 1])
    # Entries make up for an N0 that is held below what the catches need.
    needed = np.maximum(pulse, np.exp(usual - theta[:, 1]) - 1)
    sizes = np.where(timing[:, :, 0] > 0, needed[:, None], 0.3 * pulse[:, None])
    theta[:, model.pulses] = theta[:, 1:2] + np.log(sizes)
    for fleet in model.fleets:
        theta[:, fleet.k + 2] = np.log(beta)
    theta = np.where(model.relative, theta, np.clip(theta, *model.bounds))
    mu = model.predicted(theta, model.log_abundance(theta, timing)[0])
    for number, fleet in enumerate(model.fleets):
        theta[:, fleet.k] += np.log(fleet.catch.sum() / mu[:, number].sum(axis=1))
    return np.clip(model.x(theta), *model.bounds)


def guide(model: Model) -> Model:
    """The model under the least-squares forms that lead to its own likelihoods' optimum."""
    return replace(model, likelihoods=tuple(LIKELIHOODS[name].guide for name in model.likelihoods))


def descend(
    model: Model, timing: Array, x: Array, held: Array | None = None, iterations: int = 200
) -> Optimum:
    """Optimise each row. Where ``held`` is true, N0 stays as it is."""
    low, high = (np.tile(bound, (len(x), 1)) for bound in model.bounds)
    if held is not None:
        low[held, 1] = high[held, 1] = x[held, 1]
    timing = np.broadcast_to(timing, (len(x), *timing.shape[1:]))
    return minimise(
        lambda points, rows: model.objective(points, timing[rows]),
        x,
        low,
        high,
        max_step=2,
        tolerance=1e-6 if len(x) > 2 else 1e-10,
        iterations=iterations,
        damping=0.1,
        bend=None if held is None else lambda old, new, rows: model.bend(old, new, timing[rows]),
    )


def _residuals(model: Model, timing: Array, x: Array) -> list[Array]:
    """Each fleet's residuals (problem, step) on its guide's scale."""
    theta = model.theta(x)
    mu = model.predicted(theta, model.log_abundance(theta, timing)[0]).swapaxes(0, 1)
    with np.errstate(all="ignore"):
        return [
            np.log(C[C > 0] / fitted[:, C > 0])
            if fleet.likelihood.guide == "aplnormal"
            else C - fitted
            for fleet, C, fitted in zip(model.fleets, model.season.numbers, mu, strict=True)
        ]


def with_dispersion(model: Model, timing: Array, x: Array) -> Array:
    """Extend the guide's x by a start for each ψ, from its residuals."""
    x = np.pad(x, ((0, 0), (0, len(model.names) - x.shape[1])))
    for fleet, residuals in zip(model.fleets, _residuals(model, timing, x), strict=True):
        if fleet.likelihood.psi:
            x[:, fleet.psi] = np.log(fleet.likelihood.psi((residuals**2).mean(axis=1) + 1e-20))
    return np.nan_to_num(x)


def bounded_dispersion(model: Model, timing: Array, guided: Array) -> Model:
    """The robust likelihood falls without limit as ψ → 0 and all steps become outliers.

    So ψ is kept above half the typical residual of the guide's best x.
    """
    limits = {
        fleet.psi_name: (max(0.5 * float(np.median(np.abs(residuals))), 1e-9), 10.0)
        for fleet, residuals in zip(
            model.fleets, _residuals(guide(model), timing, guided), strict=True
        )
        if fleet.name == "roblognormal"
    }
    return replace(model, limits=limits | dict(model.limits))


@dataclass(frozen=True)
class Survey:
    """Optima from several starts; in the rows that are ``held``, at a fixed N0."""

    x: Array
    value: Array
    converged: Array
    held: Array

    def joined(self, other: "Survey") -> "Survey":
        return Survey(
            *map(np.concatenate, zip(vars(self).values(), vars(other).values(), strict=True))
        )

    def best(self) -> int:
        return int(np.where(self.held, np.inf, self.value).argmin())

    def profile_rows(self) -> Array:
        """The best row at each N0 tried, and the optimum, in order of N0."""
        rows = np.append(np.flatnonzero(self.held), self.best())
        rows = rows[np.lexsort((self.value[rows], self.x[rows, 1]))]
        return rows[np.append(True, np.diff(self.x[rows, 1]) > 0)]

    def profile(self) -> pd.Series:
        """Twice the rise of the objective above its minimum, by N0."""
        rows = self.profile_rows()
        rise = np.maximum(2 * (self.value[rows] - self.value[self.best()]), 0)
        return pd.Series(rise, pd.Index(np.exp(self.x[rows, 1]), name="n0"), name="deviance")


def _survey(model: Model, timing: Array, x: Array, held: Array, iterations: int = 200) -> Survey:
    found = descend(model, timing, x, held, iterations)
    return Survey(found.x, found.value, found.converged, held)


def first_survey(model: Model, timing: Array, points: int, hints: Array | None = None) -> Survey:
    """Free starts and ``points`` fixed values of N0, all in one batch, under the guide."""
    grid = np.linspace(model.bounds[0, 1], model.bounds[1, 1], points if model.free[1] else 0)
    recipes = np.vstack([STARTS, np.tile(STARTS[:2], (len(grid), 1))])
    held = np.arange(len(recipes)) >= len(STARTS)
    timings = np.broadcast_to(timing, (len(recipes), *timing.shape[1:]))
    x = cold_starts(model, timings[~held], recipes[~held])
    x = np.vstack([x, cold_starts(model, timings[held], recipes[held], grid.repeat(2))])
    if hints is not None:
        x, held = np.vstack([x, hints]), np.append(held, np.zeros(len(hints), dtype=bool))
    return _survey(model, timing, x, held, iterations=60)


def settle(model: Model, timing: Array, guided: Survey) -> Survey:
    """Move to the model's own likelihood, and follow the best rows to convergence."""
    survey, valley_known = guided, set(model.likelihoods) <= SHARING_THEIR_GUIDES_OPTIMUM
    if model.likelihoods != guide(model).likelihoods:
        x = with_dispersion(model, timing, guided.x)
        survey = _survey(model, timing, x, guided.held, 4 if valley_known else 40)
    free = survey
    if not valley_known:
        # A fixed N0, or a start that is still on its way, may have found a deeper valley.
        promising = ~survey.converged & (survey.value < survey.value.min() + 1)
        promising[np.argsort(survey.value)[:2]] = True
        free = _survey(
            model, timing, survey.x[promising], np.zeros(promising.sum(), dtype=bool), 25
        )
    free = _survey(model, timing, free.x[[free.value.argmin()]], np.zeros(1, dtype=bool))
    kept = survey.held
    return free.joined(Survey(*(values[kept] for values in vars(survey).values())))


def refine_profile(model: Model, timing: Array, survey: Survey) -> Survey:
    """Restart each point from its neighbours, then close in on the ends of the interval."""
    for turn in range(3):
        rows, deviance = survey.profile_rows(), survey.profile().to_numpy()
        ln_N0 = survey.x[rows, 1]
        inside = np.flatnonzero(deviance < CHI_SQUARED_95)
        tries = [
            (rows[near], ln_N0[near] + share * (ln_N0[far] - ln_N0[near]))
            for near, far in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1))
            if 0 <= far < len(rows)
            for share in (0.1, 0.25, 0.5, 0.75, 1)
        ]
        if turn == 0:
            tries += [
                *zip(rows[1:], ln_N0[:-1], strict=True),
                *zip(rows[:-1], ln_N0[1:], strict=True),
            ]
        if not tries:
            break
        x = survey.x[[row for row, _ in tries]]
        x[:, 1] = [target for _, target in tries]
        survey = survey.joined(_survey(model, timing, x, np.ones(len(x), dtype=bool), 60))
        if survey.value.min() < survey.value[survey.best()] - 1e-4:
            deepest = survey.x[[survey.value.argmin()]]
            survey = survey.joined(_survey(model, timing, deepest, np.zeros(1, dtype=bool)))
    return survey


def interval(profile: pd.Series) -> tuple[float, float]:
    """The outermost N0 within 3.84 of the minimum; 0 or inf where the profile never leaves it."""
    ln_N0, root = np.log(profile.index.to_numpy()), np.sqrt(np.minimum(profile.to_numpy(), 1e12))
    level = np.sqrt(CHI_SQUARED_95)
    first, last = np.flatnonzero(root < level)[[0, -1]]

    def crossing(near: int, far: int) -> float:
        return float(np.exp(np.interp(level, root[[near, far]], ln_N0[[near, far]])))

    return (
        crossing(first, first - 1) if first > 0 else 0.0,
        crossing(last, last + 1) if last < len(root) - 1 else np.inf,
    )
