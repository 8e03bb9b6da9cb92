"""Finding the best fit with no starting values, and the profile of N0."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fishlab.assess.depletion.derivatives import LIKELIHOODS
from fishlab.assess.depletion.multistart import Multistart, advance
from fishlab.assess.depletion.objective import AT_M, AT_N0, SIGN, Model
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
    theta[:, AT_M] = np.clip(np.log(M * 53 / STEPS_PER_YEAR[model.step]), *model.bounds[:, AT_M])
    ln_deaths = np.exp(theta[:, AT_M]) * len(model.total_catch) / 2
    usual = np.log(size * model.total_catch.sum()) + ln_deaths
    theta[:, AT_N0] = np.clip(np.where(np.isnan(ln_N0), usual, ln_N0), *model.bounds[:, AT_N0])
    # Entries make up for an N0 that is held below what the catches need.
    needed = np.maximum(pulse, np.exp(usual - theta[:, AT_N0]) - 1)
    sizes = np.where(timing[..., SIGN] > 0, needed[:, None], 0.3 * pulse[:, None])
    theta[:, model.pulses] = theta[:, AT_N0, None] + np.log(sizes)
    for fleet in model.fleets:
        theta[:, fleet.beta] = np.log(beta)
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
    residuals = _residuals(guide(model), timing, guided)
    limits = {
        fleet.psi_name: (max(0.5 * float(np.median(np.abs(own))), 1e-9), 10.0)
        for fleet, own in zip(model.fleets, residuals, strict=True)
        if fleet.name == "roblognormal"
    }
    return replace(model, limits=limits | dict(model.limits))


def spread_out(model: Model, timing: Array, points: int, hint: Array | None = None) -> Multistart:
    """Free starts, and two starts at each of ``points`` fixed values of N0."""
    low, high = model.bounds[:, AT_N0]
    grid = np.linspace(low, high, points if low < high else 0)
    recipes = np.vstack([STARTS, np.tile(STARTS[:2], (len(grid), 1))])
    held = np.arange(len(recipes)) >= len(STARTS)
    ln_N0 = np.append(np.full(len(STARTS), np.nan), grid.repeat(2))
    run = Multistart.starting(model, timing, cold_starts(model, timing, recipes, ln_N0), held)
    return run if hint is None else run.joined(Multistart.starting(model, timing, hint))


def explore(starts: Sequence[Multistart], iterations: int = 60) -> list[Multistart]:
    """The optimum of each model, and the rows at a fixed N0."""
    runs = advance(starts, iterations)
    return _polish(advance([_promising(run) for run in runs], 25), runs)


def _promising(run: Multistart) -> Multistart:
    """A fixed N0, or a start that is still on its way, may have found a deeper valley."""
    rows = ~run.converged & (run.value < run.value.min() + 1)
    rows[np.argsort(run.value)[:2]] = True
    return run.restarted(rows)


def _polish(leaders: Sequence[Multistart], runs: Sequence[Multistart]) -> list[Multistart]:
    optima = advance([s.restarted([s.value.argmin()]) for s in leaders], 200, FINAL_TOLERANCE)
    return [best.joined(s, s.held) for best, s in zip(optima, runs, strict=True)]


def settle(models: Sequence[Model], guided: Sequence[Multistart]) -> list[Multistart]:
    """Move each run from the guide to its model's own likelihood."""
    runs = list(guided)
    near: dict[int, Multistart] = {}
    far: dict[int, Multistart] = {}
    for place, (model, run) in enumerate(zip(models, guided, strict=True)):
        if model.likelihoods != run.model.likelihoods:
            own = bounded_dispersion(model, run.timing, run.x[[run.best()]])
            x = with_dispersion(own, run.timing, run.x)
            kind = near if set(model.likelihoods) <= SHARING_THEIR_GUIDES_OPTIMUM else far
            kind[place] = Multistart.starting(own, run.timing, x, run.held)
    nudged = advance(list(near.values()), 4)
    moved = [*_polish(nudged, nudged), *explore(list(far.values()), 40)]
    for place, run in zip([*near, *far], moved, strict=True):
        runs[place] = run
    return runs


def refine_profile(run: Multistart) -> Multistart:
    """Restart each point from its neighbours, then close in on the ends of the interval."""
    for turn in range(3):
        rows, deviance = run.profile()
        ln_N0 = run.x[rows, AT_N0]
        inside = np.flatnonzero(deviance < CHI_SQUARED_95)
        tries = [
            (rows[near], ln_N0[near] + share * (ln_N0[far] - ln_N0[near]))
            for near, far in ((inside[0], inside[0] - 1), (inside[-1], inside[-1] + 1))
            if 0 <= far < len(rows)
            for share in (0.1, 0.25, 0.5, 0.75, 1)
        ]
        if turn == 0:
            tries += zip(rows[1:], ln_N0[:-1], strict=True)
            tries += zip(rows[:-1], ln_N0[1:], strict=True)
        if not tries:
            break
        x = run.x[[row for row, _ in tries]]
        x[:, AT_N0] = [target for _, target in tries]
        [fresh] = advance([Multistart.starting(run.model, run.timing, x, held=True)], 60)
        run = run.joined(fresh)
        if run.value.min() < run.value[run.best()] - 1e-4:
            deepest = run.restarted([run.value.argmin()])
            run = run.joined(advance([deepest], 200, FINAL_TOLERANCE)[0])
    return run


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
