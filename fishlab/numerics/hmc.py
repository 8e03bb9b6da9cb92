"""MCMC by Hamiltonian Monte Carlo, with all chains advanced together.

Inside the sampler chains are columns, (parameter, chain), so that a model reads each parameter
as one contiguous row. Draws come out as (chain, draw, quantity). Several posteriors of one size
can be sampled as one batch, each by its own group of neighbouring columns.
"""

from collections import deque
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import astuple, dataclass
from typing import Protocol

import numpy as np
from scipy.linalg import eigh

from fishlab.numerics import Array
from fishlab.numerics.diagnostics import convergence

Windows = tuple[int, ...]
"""Iterations of warm-up. The metric is learned after each but the last."""
WARM_UP_WINDOWS = (12, 20, 30, 20)
BRIEF_WARM_UP, BRIEF_DRAWS = (10, 16, 8), 40
TARGET_ACCEPTANCE = 0.85
PATH_LENGTH = 2.5
MAX_LEAPS = 32
SHORTEST_STEP = 0.02
# What a draw may cost on average, so that a hard posterior cannot run for long.
LEAPS_PER_DRAW = 6
MONITORED_AT_ONCE = 30
# The iterations that a jump is learned from, and the lag at which it looks for slow mixing.
REMEMBERED, LAG = 600, 5
# The most numbers that all the chains together keep as draws, and remember for a jump.
MOST_KEPT, MOST_REMEMBERED = 50_000_000, 15_000_000
# Split R-hat − 1 is about this, divided by the length of the chains.
USUAL_RHAT_EXCESS = 2.6
# Chains that mix this many times slower start afresh with a jump, at most twice.
SLOW_MIXING, RETRIES = 3, 2


class Potential(Protocol):
    """Minus a log density."""

    def __call__(self, x: Array, with_energy: bool, /) -> tuple[Array, Array]:
        """Energy (chain,) and gradient (parameter, chain). An unwanted energy may be empty."""


@dataclass(frozen=True)
class Goal:
    """When to stop. Chains give up at ``max_draws``, or sooner if each draw takes many leaps."""

    min_ess: float = 1000
    max_rhat: float = 1.01
    max_draws: int = 4000

    @property
    def budget(self) -> int:
        return LEAPS_PER_DRAW * self.max_draws


@dataclass(frozen=True)
class Chains:
    draws: Array
    rhat: Array
    ess: Array
    acceptance: float
    converged: bool

    @property
    def full(self) -> bool:
        """Whether there is no room for another draw."""
        return self.draws.size + self.draws[:, 0].size > MOST_KEPT


def by_group(matrices: Array, columns: Array) -> Array:
    """Each group's matrix (group, row, parameter) times that group's columns."""
    groups, rows, size = matrices.shape
    if groups == 1:
        return matrices[0] @ columns
    product = np.empty((rows, groups, columns.shape[1] // groups))
    grouped = columns.reshape(size, groups, -1)
    np.matmul(matrices, grouped.swapaxes(0, 1), out=product.swapaxes(0, 1))
    return product.reshape(rows, -1)


def side_by_side(visited: Array) -> Array:
    """Positions (iteration, parameter, chain) as (parameter, point)."""
    return visited.swapaxes(0, 1).reshape(visited.shape[1], -1)


class Jump:
    """A proposal that carries a chain from one region of a posterior to its like in another.

    It cuts the visited points in two across the direction in which the chains move slowest. The
    jump is the linear map that takes one group's mean and covariance to the other's, or its
    inverse. ``covariance`` is that within the groups.
    """

    def __init__(self, visited: Array) -> None:
        points = side_by_side(visited)
        centred = visited - points.mean(axis=1, keepdims=True)
        lagged = side_by_side(centred[LAG:]) @ side_by_side(centred[:-LAG]).T
        self.direction = eigh(lagged + lagged.T, np.atleast_2d(np.cov(points)))[1][:, -1]
        self.cut = _best_cut(self.direction @ points)
        above = self._above(points)
        groups = points[:, ~above], points[:, above]
        self.means = [group.mean(axis=1, keepdims=True) for group in groups]
        self.covariance = np.atleast_2d(np.cov(points - np.where(above, *self.means[::-1])))
        # A small group leans on the covariance of both.
        lean = 3 * len(points)
        low, high = (
            ((group - mean) @ (group - mean).T + lean * self.covariance) / (group.shape[1] + lean)
            for group, mean in zip(groups, self.means, strict=True)
        )
        root, inverse_root = _power(low, 0.5), _power(low, -0.5)
        self.up = inverse_root @ _power(root @ high @ root, 0.5) @ inverse_root
        self.down, self.ln_jacobian = np.linalg.inv(self.up), np.linalg.slogdet(self.up)[1]

    def _above(self, x: Array) -> Array:
        return self.direction @ x > self.cut

    def propose(self, x: Array) -> tuple[Array, Array]:
        """Where each chain lands, and ln Jacobian; −inf where the jump back would not undo it."""
        (low, high), above = self.means, self._above(x)
        landed = np.where(above, low + self.down @ (x - high), high + self.up @ (x - low))
        ln_jacobian = np.where(above, -self.ln_jacobian, self.ln_jacobian)
        return landed, np.where(self._above(landed) != above, ln_jacobian, -np.inf)


def _best_cut(values: Array) -> float:
    """The cut that leaves the least variance within the two groups."""
    ordered, count = np.sort(values), np.arange(1, len(values))
    between = np.cumsum(ordered - ordered.mean())[:-1] ** 2 / (count * count[::-1])
    return float(ordered[between.argmax() :][:2].mean())


def _power(matrix: Array, exponent: float) -> Array:
    values, vectors = np.linalg.eigh(matrix)
    return (vectors * values**exponent) @ vectors.T


class _Walkers:
    """The chains' positions, with the step size and metric that each group shares."""

    def __init__(
        self, potential: Potential, start: Array, rng: np.random.Generator, groups: int = 1
    ) -> None:
        self.potential, self.rng = potential, rng
        self.x = start.copy()
        self.energy, self.gradient = potential(self.x, True)
        self.groups = np.arange(start.shape[1]).reshape(groups, -1)
        self.covariance = np.tile(np.eye(len(start)), (groups, 1, 1))
        self.root = self.covariance.copy()
        self.step, self.leaps = np.full(groups, 0.2), 0
        self.jump: Jump | None = None

    def move(self) -> Array:
        """One transition of every chain; returns the acceptance probabilities."""
        rng, root = self.rng, self.root
        chains = self.x.shape[1]
        length = PATH_LENGTH * rng.uniform(0.6, 1.1)
        leaps = int(min(MAX_LEAPS, np.ceil(length / self.step.mean())))
        self.leaps += leaps
        # The shortest steps free a chain from a narrow part of the posterior.
        step = self.step.repeat(self.groups.shape[1]) * rng.uniform(0.4, 1.3, chains)
        momentum = rng.standard_normal(self.x.shape)
        total = self.energy + 0.5 * (momentum * momentum).sum(axis=0)
        # Track the displacement per leap, which saves one matrix product in each.
        squared = step * step
        # The impulse is the sum of the gradients met, with half of the first and the last.
        impulse = self.gradient / 2
        displacement = step * by_group(root, momentum)
        displacement -= squared * by_group(self.covariance, impulse)
        x = self.x + displacement
        for _ in range(leaps - 1):
            gradient = self.potential(x, False)[1]
            impulse += gradient
            displacement -= squared * by_group(self.covariance, gradient)
            x += displacement
        energy, gradient = self.potential(x, True)
        momentum -= step * by_group(root.mT, impulse + gradient / 2)
        gain = total - energy - 0.5 * (momentum * momentum).sum(axis=0)
        acceptance = self._accept(x, energy, gradient, gain)
        if self.jump:
            x, ln_jacobian = self.jump.propose(self.x)
            energy, gradient = self.potential(x, True)
            self._accept(x, energy, gradient, self.energy - energy + ln_jacobian)
            self.leaps += 2
        return acceptance

    def _accept(self, x: Array, energy: Array, gradient: Array, gain: Array) -> Array:
        acceptance = np.where(np.isfinite(gain), np.exp(np.minimum(gain, 0)), 0.0)
        accepted = self.rng.random(len(gain)) < acceptance
        np.copyto(self.x, x, where=accepted)
        np.copyto(self.energy, energy, where=accepted)
        np.copyto(self.gradient, gradient, where=accepted)
        return acceptance

    def run(self, iterations: int, adapt: bool = False) -> tuple[Array, Array]:
        """Positions (iteration, parameter, chain) and acceptances (iteration, chain)."""
        visited = np.empty((iterations, *self.x.shape))
        acceptance = np.empty((iterations, self.x.shape[1]))
        for i in range(iterations):
            acceptance[i] = self.move()
            visited[i] = self.x
            if adapt:
                gain = 2.0 / (1 + i) ** 0.5
                excess = acceptance[i][self.groups].mean(axis=1) - TARGET_ACCEPTANCE
                self.step = np.maximum(SHORTEST_STEP, self.step * np.exp(gain * excess))
        return visited, acceptance

    def warm_up(self, windows: Windows) -> None:
        for iterations in windows[:-1]:
            visited, acceptance = self.run(iterations, adapt=True)
            lately = acceptance[iterations // 2 :].mean(axis=0)
            for group, own in enumerate(self.groups):
                healthy = self._restart_stragglers(own, lately[own])
                self._learn_metric(group, visited[iterations // 3 :, :, healthy])
        self.run(windows[-1], adapt=True)

    def _learn_metric(self, group: int, visited: Array) -> None:
        size, points = visited.shape[1], side_by_side(visited)
        # With few points for the dimension, lean on the metric so far.
        weight = points.shape[1] / (points.shape[1] + 3 * size)
        self.covariance[group] = weight * np.cov(points) + (1 - weight) * self.covariance[group]
        self.root[group] = np.linalg.cholesky(self.covariance[group])

    def learn_jump(self, visited: Array) -> None:
        """Chains that hardly moved give a singular covariance, and carry on as they were."""
        with suppress(np.linalg.LinAlgError):
            jump = Jump(visited)
            self.root = np.linalg.cholesky(jump.covariance)[None]
            self.jump, self.covariance = jump, jump.covariance[None]
        self.run(30, adapt=True)

    def _restart_stragglers(self, own: Array, acceptance: Array) -> Array:
        """Move a group's stragglers to where its healthy chains are, and return those."""
        energy = np.nan_to_num(self.energy[own], nan=np.inf, posinf=np.inf)
        ceiling = np.median(energy) + 5 + 3 * np.sqrt(len(self.x))
        healthy = (energy < ceiling) & (acceptance >= 0.25 * np.median(acceptance))
        if not healthy.any():
            return own
        donors = self.rng.choice(own[healthy], (~healthy).sum())
        for state in (self.x, self.energy, self.gradient):
            state[..., own[~healthy]] = state[..., donors]
        return own[healthy]


def explore(
    potential: Potential, start: Array, rng: np.random.Generator, windows: Windows, draws: int
) -> Array:
    """Points (parameter, point) to learn coordinates from. The last are where the chains stand."""
    with np.errstate(all="ignore"):
        walkers = _Walkers(potential, start, rng)
        walkers.warm_up(windows)
        return side_by_side(walkers.run(draws)[0])


def sample(
    potential: Potential,
    start: Array,
    rng: np.random.Generator,
    goal: Goal,
    monitor: Callable[[Array], Array] = lambda x: x,
    windows: Windows = WARM_UP_WINDOWS,
) -> Chains:
    """Draw until every monitored quantity meets the ``goal``.

    Parameters
    ----------
    potential : callable
        Best scaled so that the posterior is roughly standard normal.
    start : array (parameter, chain)
    monitor : callable
        Turns positions (parameter, point) into the quantities (quantity, point) to keep.
    """
    # A diverging trajectory overflows; its NaN energy is then rejected.
    with np.errstate(all="ignore"):
        walkers = _Walkers(potential, start, rng)
        walkers.warm_up(windows)
        walkers.leaps, retries = 0, RETRIES
        while not isinstance(found := _draw(walkers, goal, monitor, retries > 0), Chains):
            walkers.learn_jump(found)
            retries -= 1
    return found


def sample_together(
    potential: Potential,
    start: Array,
    rng: np.random.Generator,
    goal: Goal,
    monitors: Sequence[Callable[[Array], Array]],
) -> list[Chains]:
    """As `sample`, for one group of chains to each monitor. It is brief, and learns no jump."""
    with np.errstate(all="ignore"):
        walkers = _Walkers(potential, start, rng, len(monitors))
        walkers.warm_up(BRIEF_WARM_UP)
        walkers.leaps, found = 0, dict[int, Chains]()
        visited, acceptance = walkers.run(BRIEF_DRAWS)
        while True:
            for group, own in enumerate(walkers.groups):
                if group not in found or not found[group].converged:
                    draws = _monitored(monitors[group], visited[:, :, own])
                    found[group] = _judged(draws, acceptance[:, own], goal)
            spent = len(visited) >= goal.max_draws or walkers.leaps >= goal.budget
            if spent or all(chains.converged for chains in found.values()):
                return list(found.values())
            further, accepted = walkers.run(BRIEF_DRAWS)
            visited, acceptance = np.vstack([visited, further]), np.vstack([acceptance, accepted])


def _monitored(monitor: Callable[[Array], Array], visited: Array) -> Array:
    iterations, _, chains = visited.shape
    return monitor(side_by_side(visited)).reshape(-1, iterations, chains).transpose(2, 1, 0)


def _judged(draws: Array, acceptance: Array, goal: Goal) -> Chains:
    rhat, ess = convergence(draws)
    converged = bool(rhat.max() < goal.max_rhat and ess.min() >= goal.min_ess)
    return Chains(draws, rhat, ess, float(acceptance.mean()), converged)


def _draw(
    walkers: _Walkers, goal: Goal, monitor: Callable[[Array], Array], may_retry: bool
) -> Chains | Array:
    """The finished chains; or, if they mix slowly and ``may_retry``, where they have been."""
    min_ess, max_rhat, max_draws = astuple(goal)
    draws: list[Array] = []
    acceptances: list[Array] = []
    remembered = min(REMEMBERED, MOST_REMEMBERED // walkers.x.size)
    positions: deque[Array] = deque(maxlen=max(1, remembered // MONITORED_AT_ONCE) * may_retry)
    budget = max(goal.budget, LEAPS_PER_DRAW * REMEMBERED)
    more = min(max(50, round(USUAL_RHAT_EXCESS / (max_rhat - 1))), max_draws)
    while True:
        for first in range(0, more, MONITORED_AT_ONCE):
            visited, acceptance = walkers.run(min(MONITORED_AT_ONCE, more - first))
            draws.append(_monitored(monitor, visited))
            acceptances.append(acceptance)
            positions.append(visited)
            max_draws = min(max_draws, MOST_KEPT // draws[0][:, 0].size)
            if walkers.leaps >= budget or sum(part.shape[1] for part in draws) >= max_draws:
                break
        draws = [np.concatenate(draws, axis=1)]
        found = _judged(draws[0], np.concatenate(acceptances), goal)
        drawn, rhat, ess = draws[0].shape[1], found.rhat, found.ess
        if found.converged or drawn >= max_draws or walkers.leaps >= budget:
            return found
        slow = (rhat.max() - 1) * drawn > SLOW_MIXING * USUAL_RHAT_EXCESS
        if may_retry and slow and walkers.leaps < budget / 2:
            return np.concatenate(positions)
        # R-hat − 1 falls, and ESS grows, in proportion to the chains' length.
        shortfall = max((rhat.max() - 1) / (max_rhat - 1), min_ess / ess.min())
        more = min(int(drawn * np.clip(1.15 * shortfall - 1, 0.3, 1)), max_draws - drawn)
