"""Finding the best fit with no starting values, and the profile of N0."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishlab.assess.depletion.likelihoods import LIKELIHOODS
from fishlab.assess.depletion.objective import Model
from fishlab.assess.depletion.survey import Survey, advance
from fishlab.numerics import Array
from fishlab.tables.season import STEPS_PER_YEAR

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
FINAL_TOLERANCE = 1e-10


def cold_starts(
    model: Model, timing: Array, recipes: Array, ln_N0: Array | float = np.nan
) -> Array:
    """One x for each recipe, at ``ln_N0`` where that is given; k matches the total catch."""
    size, M, pulse, beta = recipes.T
    theta = np.zeros((len(recipes), len(model.names)))
    theta[:, 0] = np.clip(np.log(M * 53 / STEPS_PER_YEAR[model.step]), *model.bounds[:, 0])
    usual = (
        np.log(size * model.total_catch.sum()) + np.exp(theta[:, 0]) * len(model.total_catch) / 2
    )
    theta[:, 1] = np.clip(np.where(np.isnan(ln_N0), usual, ln_N0), *model.bounds[:, 1])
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


def spread_out(model: Model, timing: Array, points: int, hint: Array | None = None) -> Survey:
    """Free starts, and two starts at each of ``points`` fixed values of N0."""
    grid = np.linspace(model.bounds[0, 1], model.bounds[1, 1], points if model.free[1] else 0)
    recipes = np.vstack([STARTS, np.tile(STARTS[:2], (len(grid), 1))])
    held = np.arange(len(recipes)) >= len(STARTS)
    ln_N0 = np.append(np.full(len(STARTS), np.nan), grid.repeat(2))
    survey = Survey.starting(model, timing, cold_starts(model, timing, recipes, ln_N0), held)
    return survey if hint is None else survey.joined(Survey.starting(model, timing, hint))


def explore(starts: Sequence[Survey], iterations: int = 60) -> list[Survey]:
    """The optimum of each model, and the rows at a fixed N0."""
    surveys = advance(starts, iterations)
    return _polish(advance([_promising(survey) for survey in surveys], 25), surveys)


def _promising(survey: Survey) -> Survey:
    """A fixed N0, or a start that is still on its way, may have found a deeper valley."""
    rows = ~survey.converged & (survey.value < survey.value.min() + 1)
    rows[np.argsort(survey.value)[:2]] = True
    return survey.restarted(rows)


def _polish(leaders: Sequence[Survey], surveys: Sequence[Survey]) -> list[Survey]:
    optima = advance([s.restarted([s.value.argmin()]) for s in leaders], 200, FINAL_TOLERANCE)
    return [best.joined(s, s.held) for best, s in zip(optima, surveys, strict=True)]


def settle(models: Sequence[Model], guided: Sequence[Survey]) -> list[Survey]:
    """Move each survey from the guide to its model's own likelihood."""
    surveys = list(guided)
    near: dict[int, Survey] = {}
    far: dict[int, Survey] = {}
    for place, (model, survey) in enumerate(zip(models, guided, strict=True)):
        if model.likelihoods != survey.model.likelihoods:
            own = bounded_dispersion(model, survey.timing, survey.x[[survey.best()]])
            x = with_dispersion(own, survey.timing, survey.x)
            kind = near if set(model.likelihoods) <= SHARING_THEIR_GUIDES_OPTIMUM else far
            kind[place] = Survey.starting(own, survey.timing, x, survey.held)
    nudged = advance(list(near.values()), 4)
    moved = [*_polish(nudged, nudged), *explore(list(far.values()), 40)]
    for place, survey in zip([*near, *far], moved, strict=True):
        surveys[place] = survey
    return surveys


def refine_profile(survey: Survey) -> Survey:
    """Restart each point from its neighbours, then close in on the ends of the interval."""
    for turn in range(3):
        rows, deviance = survey.profile()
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
        [fresh] = advance([Survey.starting(survey.model, survey.timing, x, held=True)], 60)
        survey = survey.joined(fresh)
        if survey.value.min() < survey.value[survey.best()] - 1e-4:
            deepest = survey.restarted([survey.value.argmin()])
            survey = survey.joined(advance([deepest], 200, FINAL_TOLERANCE)[0])
    return survey


def interval(ln_N0: Array, deviance: Array) -> tuple[float, float]:
    """The outermost N0 within 3.84 of the minimum; 0 or inf where the profile never leaves it."""
    root, level = np.sqrt(np.minimum(deviance, 1e12)), np.sqrt(CHI_SQUARED_95)
    first, last = np.flatnonzero(root < level)[[0, -1]]

    def crossing(near: int, far: int) -> float:
        return float(np.exp(np.interp(level, root[[near, far]], ln_N0[[near, far]])))

    return (
        crossing(first, first - 1) if first > 0 else 0.0,
        crossing(last, last + 1) if last < len(root) - 1 else np.inf,
    )
