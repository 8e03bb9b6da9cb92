"""Finding the best point: with the deviations penalised, or integrated out by Laplace's method."""

from dataclasses import replace

import numpy as np

from fishlab.assess.integrated import curvature
from fishlab.assess.integrated.design import Design, Observations
from fishlab.assess.integrated.objective import Objective
from fishlab.numerics import Array
from fishlab.numerics.optimise import Optimum, descend, minimise, positive_definite

LOWEST_LN_F, NEGLIGIBLE_F, HIGHEST_F = -20.0, 1e-6, 10.0
# The least curvature that a search assumes, and how long it goes on with one Hessian.
FLATTEST, STEPS_ALONE, STEPS_TOGETHER, HESSIANS = 0.02, 14, 70, 30
# How far along each deviation's SD the third derivatives are sought.
PROBE = 0.01
# How many lengths of the first age a search chooses its start from.
PHASES = 7
ROUGH, MARGINAL, EXACT = 1e-2, 1e-6, 1e-9


def bounds(objective: Objective) -> tuple[Array, Array]:
    linf, periods = objective.biology.life.linf, objective.deviations.start
    lower = np.full(objective.deviations.stop + len(objective.names), -np.inf)
    upper = -lower
    lower[:periods], upper[:periods] = LOWEST_LN_F, np.log(HIGHEST_F)
    limits = {"recruitment_sd": (0.02, 2), "theta": (1e-9, 1e3), "cv": (0.005, 0.5)}
    limits |= {"first_length": (linf / 1000, 0.95 * linf), "sl50": (linf / 100, linf)}
    limits |= {"peak": (linf / 100, 1.3 * linf), "slope": (linf / 200, linf)}
    limits |= dict.fromkeys(("left", "right"), (linf / 200, 100 * linf))
    if born := objective.biology.spawning_length:
        # Further off, it would be another age: a second minimum, in which no fish spawn on time.
        steps = np.array([0.15, -0.8]) + (life := objective.biology.life).spawning_time
        shortest, longest = linf - (linf - born) * np.exp(life.k * steps)
        limits |= {"first_length": (max(shortest, linf / 1000), longest)}
        limits |= {"smear": (1e-3, 0.6), "sorting": (1e-3, 2)}
    for name in objective.names:
        if ends := limits.get(name.removeprefix("survey_")):
            lower[objective.place(name)], upper[objective.place(name)] = np.log(ends)
    return lower, upper


def first_guess(objective: Objective, row: int) -> Array:
    """F = M/2 and no deviations; then R0 and F scaled to the catch, and each q to its index."""
    time, periods = objective.timeline, objective.deviations.start
    medians = [objective.priors[name][0] for name in objective.names]
    x = np.concatenate([np.zeros(objective.deviations.stop), np.log(medians)])
    x[:periods] = np.log(objective.biology.life.m / 2 / time.f_by_step.max(axis=0))
    for source in objective.totals:
        observed = np.where(source.observed[row] > 0, source.observed[row], np.nan)
        ratio = np.log(observed / objective.predicted(x[None], row)[source.name][0])
        seen, scale = np.isfinite(ratio), source.q or "r0"
        if source.q:
            level = ratio[seen].mean()
        else:
            level = np.log(np.exp(ratio[seen]).mean())
            steps = time.before + source.span * np.arange(len(ratio))
            change = np.interp(np.arange(len(ratio)), np.flatnonzero(seen), ratio[seen] - level)
            x[time.f_by_step[steps].argmax(axis=1)] += change
        if scale in objective.names:
            x[objective.place(scale)] += level
    if objective.biology.spawning_length and "first_length" in objective.names:
        # Modes that start between those of the data can slide towards the wrong ones.
        at, trials = objective.place("first_length"), np.tile(x, (PHASES, 1))
        low, high = bounds(objective)
        trials[:, at] = np.linspace(low[at], high[at], PHASES + 2)[1:-1]
        return trials[objective(trials, np.full(PHASES, row))[0].argmin()]
    return x


def penalised(objective: Objective, x: Array, row: int, tolerance: float) -> Optimum:
    """From one point, with a new Hessian every few steps."""
    found = Optimum(x[None], np.full(1, np.inf), np.zeros(1, dtype=bool))
    for _ in range(HESSIANS):
        last = found.value[0]
        found = _descend(objective, found.x, np.array([row]), tolerance, STEPS_ALONE)
        # Near the optimum, steps converge at once under a fresh Hessian.
        if not np.isfinite(found.value[0]) or last - found.value[0] < 100 * tolerance:
            break
    return found


def refit(
    objective: Objective, earlier: tuple[Objective, Array] | None, tolerance: float
) -> Optimum:
    """Every problem, from its fit to fewer steps if there is one.

    They share a Hessian, and any that lag go on alone.
    """
    problems = len(objective.timeline.fished)
    if earlier:
        x = _continued(objective, earlier[0], earlier[1] * np.ones((problems, 1)))
    else:
        x = np.array([first_guess(objective, row) for row in range(problems)])
    found = _descend(objective, x, np.arange(len(x)), tolerance, STEPS_TOGETHER)
    for row in np.flatnonzero(~found.converged).tolist():
        own = penalised(objective, found.x[row], row, tolerance)
        found.x[row], found.value[row] = own.x[0], own.value[0]
        found.converged[row] = own.converged[0]
    return found


def _continued(objective: Objective, earlier: Objective, x: Array) -> Array:
    """With no deviation in the new steps, and the F that takes their catch."""
    old, now = earlier.deviations, objective.deviations
    ln_F = np.pad(x[:, : old.start], ((0, 0), (0, now.start - old.start)), "edge")
    u = np.pad(x[:, old], ((0, 0), (0, now.stop - now.start - old.stop + old.start)))
    x = np.hstack([ln_F, u, x[:, old.stop :]])
    for catch in (source for source in objective.totals if source.observed.shape[1] == now.start):
        for _ in range(0 if catch.q else 2):
            ratio = catch.observed / objective.predicted(x, np.arange(len(x)))[catch.name]
            change = np.log(np.where(ratio > 0, ratio, 1))[:, old.start :]
            x[:, old.start : now.start] += change
    return x


def _descend(objective: Objective, x: Array, rows: Array, tolerance: float, steps: int) -> Optimum:
    lower, upper = bounds(objective)
    x, some = np.clip(x, lower, upper), np.unique(np.linspace(0, len(x) - 1, 3).astype(int))
    with np.errstate(all="ignore"):
        each = [curvature.hessian(objective, x[i], int(rows[i]), central=False) for i in some]
    # The others must not move as if a parameter on its bound could follow them.
    free = ((lower < x) & (x < upper)).mean(axis=0) > 0.5
    hessians = np.array(each) * (np.outer(free, free) | np.eye(len(free), dtype=bool))
    inverse = np.linalg.inv(positive_definite(hessians, FLATTEST).mean(axis=0))

    def own(points: Array, among: Array) -> tuple[Array, Array]:
        return objective(points, rows[among])

    return descend(own, x, inverse, lower, upper, tolerance=tolerance, iterations=steps)


class Marginal:
    """The objective with the deviations u integrated out: joint(û) + ½·ln det H_uu.

    Its points hold the other parameters, φ. It remembers the best whole point, and from the
    Hessian there predicts each next û.
    """

    def __init__(self, objective: Objective, x: Array) -> None:
        self.objective, self.x, self.value = objective, x, np.inf
        self.u = np.zeros(len(x), dtype=bool)
        self.u[objective.deviations] = True
        self.hessian = curvature.hessian(objective, x, central=False)

    def __call__(self, phi: Array, _rows: Array) -> tuple[Array, Array, Array]:
        """Its value, gradient and curvature, for a batch of one."""
        u, (x, joint) = self.u, self._most_likely(phi[0])
        hessian = np.nan_to_num(curvature.hessian(self.objective, x))
        curvatures, directions = np.linalg.eigh(hessian[np.ix_(u, u)])
        if not curvatures[0] > 0:
            return np.full(1, np.inf), 0 * phi, np.eye(phi.size)[None]
        probes = np.zeros((len(curvatures), len(x)))
        probes[:, u] = PROBE * (directions / np.sqrt(curvatures)).T
        by_x, bends = curvature.second_differences(self.objective, x, probes)
        # Second differences of the gradient give that of the log determinant.
        gradient = by_x + bends / (2 * PROBE**2)
        inverse = (directions / curvatures) @ directions.T
        # How far û follows each of the other parameters, with the sign reversed.
        follow = hessian[np.ix_(~u, u)] @ inverse
        if "recruitment_sd" in self.objective.names:
            # The one direction in which the log determinant curves much.
            at = self.objective.place("recruitment_sd")
            shares = np.exp(-2 * x[at]) / curvatures
            hessian[at, at] += 2 * np.sum(shares * (1 - shares))
        value = joint + 0.5 * np.log(curvatures).sum()
        if value < self.value:
            self.x, self.value, self.hessian = x, value, hessian
        reduced = hessian[np.ix_(~u, ~u)] - follow @ hessian[np.ix_(u, ~u)]
        gradient = gradient[~u] - follow @ gradient[u]
        return np.array([value]), gradient[None], positive_definite(reduced, 1e-6)[None]

    def _most_likely(self, phi: Array) -> tuple[Array, float]:
        u, x = self.u, self.x.copy()
        inverse = np.linalg.inv(positive_definite(self.hessian[np.ix_(u, u)], FLATTEST))
        x[u] -= np.clip(inverse @ self.hessian[np.ix_(u, ~u)] @ (phi - x[~u]), -1, 1)
        x[~u] = phi

        def joint(points: Array, rows: Array) -> tuple[Array, Array]:
            x[u] = points[0]
            value, gradient = self.objective(x[None], rows)
            return value, gradient[:, u]

        wide = np.full(u.sum(), np.inf)
        found = descend(joint, x[None, u], inverse, -wide, wide, tolerance=1e-9, iterations=40)
        x[u] = found.x[0]
        return x, found.value[0]


def laplace(objective: Objective, x: Array, tolerance: float) -> tuple[Optimum, Array]:
    """The whole point at the marginal's optimum, and the Hessian that its errors come from."""
    marginal, (lower, upper) = Marginal(objective, x), bounds(objective)
    others = ~marginal.u
    # The curvature leaves out most of the log determinant's, which outweighs it where the data say
    # little, as on the size of a lightly fished stock. The secant makes that good.
    box = lower[others], upper[others]
    found = minimise(
        marginal, x[None, others], *box, tolerance=tolerance, iterations=60, secant=True
    )
    return Optimum(marginal.x[None], found.value, found.converged), marginal.hessian


def fit(design: Design, seen: Observations) -> tuple[Objective, Optimum, Array]:
    """One problem from cold: its objective, its optimum, and the Hessian there."""
    objective, integrate = design.objective(seen), design.habits.deviations == "laplace"
    # A penalised fit cannot estimate σR, and is where Laplace's method starts.
    median, sd = objective.priors["recruitment_sd"]
    held = replace(objective, priors=objective.priors | {"recruitment_sd": (median, 0)})
    simple = held if integrate else objective
    starts = [first_guess(simple, 0)]
    if "first_length" in simple.names and not design.habits.within_age:
        # A second minimum lies about one age lower.
        along = np.eye(len(starts[0]))[simple.place("first_length")]
        shift = min(simple.priors["first_length"][1], 0.2) * along
        starts += [starts[0] + shift, starts[0] - shift]
    tolerance = ROUGH if integrate else EXACT
    found = min((penalised(simple, x, 0, tolerance) for x in starts), key=lambda f: f.value[0])
    if not integrate:
        return objective, found, curvature.hessian(objective, found.x[0])
    x = found.x[0]
    if sd:
        x = np.insert(x, objective.place("recruitment_sd"), np.log(median))
    best = laplace(objective, x, MARGINAL)
    if not best[0].converged[0] and "r0" in objective.names:
        # It may be creeping towards a stock too large for its catches to matter. Start there.
        further = laplace(objective, _enlarged(objective, best[0].x[0]), MARGINAL)
        best = min(best, further, key=lambda own: own[0].value[0])
    return objective, *best


def _enlarged(objective: Objective, x: Array) -> Array:
    """The same catches and indices, from a stock so large that no F is above `NEGLIGIBLE_F`."""
    along = np.zeros(len(x))
    along[: objective.deviations.start] = -1
    for name in {"r0", "q", "survey_q"}.intersection(objective.names):
        along[objective.place(name)] = 1 if name == "r0" else -1
    return x + along * max(0, x[: objective.deviations.start].max() - np.log(NEGLIGIBLE_F))
