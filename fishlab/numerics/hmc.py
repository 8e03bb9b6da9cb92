"""Hamiltonian Monte Carlo with all chains advanced together.

Inside the sampler chains are columns, (parameter, chain), so that a model reads each parameter
as one contiguous row. Draws come out as (chain, draw, quantity).
"""

from collections import deque
from collections.abc import Callable
from contextlib import suppress
from dataclasses import astuple, dataclass
from typing import Protocol

import numpy as np

from fishlab.numerics import Array
from fishlab.numerics.diagnostics import convergence
from fishlab.numerics.jumps import Jump, side_by_side

WARM_UP_WINDOWS = (12, 20, 30, 20)
TARGET_ACCEPTANCE = 0.85
PATH_LENGTH = 2.5
MAX_LEAPS = 32
SHORTEST_STEP = 0.02
# What a draw may cost on average, so that a hard posterior cannot run for long.
LEAPS_PER_DRAW = 6
MONITORED_AT_ONCE = 30
# The iterations that a jump is learned from.
REMEMBERED = 600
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


@dataclass(frozen=True)
class Chains:
    draws: Array
    rhat: Array
    ess: Array
    acceptance: float
    converged: bool


class _Walkers:
    """The chains' positions, with the step size and metric that they share."""

    def __init__(self, potential: Potential, start: Array, rng: np.random.Generator) -> None:
        self.potential, self.rng = potential, rng
        self.x = start.copy()
        self.energy, self.gradient = potential(self.x, True)
        self.covariance = np.eye(len(start))
        self.root = np.eye(len(start))
        self.step, self.leaps = 0.2, 0
        self.jump: Jump | None = None

    def move(self) -> Array:
        """One transition of every chain; returns the acceptance probabilities."""
        rng, root = self.rng, self.root
        chains = self.x.shape[1]
        leaps = int(min(MAX_LEAPS, np.ceil(PATH_LENGTH * rng.uniform(0.6, 1.1) / self.step)))
        self.leaps += leaps
        # The shortest steps free a chain from a narrow part of the posterior.
        step = self.step * rng.uniform(0.4, 1.3, chains)
        momentum = rng.standard_normal(self.x.shape)
        total = self.energy + 0.5 * (momentum * momentum).sum(axis=0)
        # Track the displacement per leap, which saves one matrix product in each.
        squared = step * step
        pushed = self.gradient / 2
        displacement = step * (root @ momentum) - squared * (self.covariance @ pushed)
        x = self.x + displacement
        for _ in range(leaps - 1):
            gradient = self.potential(x, False)[1]
            pushed += gradient
            displacement -= squared * (self.covariance @ gradient)
            x += displacement
        energy, gradient = self.potential(x, True)
        momentum -= step * (root.T @ (pushed + gradient / 2))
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
                change = np.exp(gain * (acceptance[i].mean() - TARGET_ACCEPTANCE))
                self.step = max(SHORTEST_STEP, self.step * change)
        return visited, acceptance

    def warm_up(self, windows: tuple[int, ...]) -> None:
        for iterations in windows[:-1]:
            visited, acceptance = self.run(iterations, adapt=True)
            healthy = self._restart_stragglers(acceptance[iterations // 2 :].mean(axis=0))
            self.learn_metric(visited[iterations // 3 :, :, healthy])
        self.run(windows[-1], adapt=True)

    def learn_metric(self, visited: Array) -> None:
        size, points = visited.shape[1], side_by_side(visited)
        # With few points for the dimension, lean on the metric so far.
        weight = points.shape[1] / (points.shape[1] + 3 * size)
        self.covariance = weight * np.atleast_2d(np.cov(points)) + (1 - weight) * self.covariance
        self.root = np.linalg.cholesky(self.covariance)

    def learn_jump(self, visited: Array) -> None:
        """Chains that hardly moved give a singular covariance, and carry on as they were."""
        with suppress(np.linalg.LinAlgError):
            jump = Jump(visited)
            self.root = np.linalg.cholesky(jump.covariance)
            self.jump, self.covariance = jump, jump.covariance
        self.run(30, adapt=True)

    def _restart_stragglers(self, acceptance: Array) -> Array:
        energy = np.nan_to_num(self.energy, nan=np.inf, posinf=np.inf)
        ceiling = np.median(energy) + 5 + 3 * np.sqrt(len(self.x))
        healthy = (energy < ceiling) & (acceptance >= 0.25 * np.median(acceptance))
        if not healthy.any():
            return ~healthy
        donors = self.rng.choice(np.flatnonzero(healthy), (~healthy).sum())
        for state in (self.x, self.energy, self.gradient):
            state[..., ~healthy] = state[..., donors]
        return healthy


def sample(
    potential: Potential,
    start: Array,
    rng: np.random.Generator,
    goal: Goal,
    monitor: Callable[[Array], Array] = lambda x: x,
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
        walkers.warm_up(WARM_UP_WINDOWS)
        walkers.leaps, retries = 0, RETRIES
        while not isinstance(found := _draw(walkers, goal, monitor, retries > 0), Chains):
            walkers.learn_jump(found)
            retries -= 1
    return found


def _draw(
    walkers: _Walkers, goal: Goal, monitor: Callable[[Array], Array], may_retry: bool
) -> Chains | Array:
    """The finished chains; or, if they mix slowly and ``may_retry``, where they have been."""
    chains, min_ess, max_rhat, max_draws = walkers.x.shape[1], *astuple(goal)
    draws: list[Array] = []
    acceptances: list[Array] = []
    positions: deque[Array] = deque(maxlen=REMEMBERED // MONITORED_AT_ONCE * may_retry)
    budget = LEAPS_PER_DRAW * max(max_draws, REMEMBERED)
    more = min(max(50, round(USUAL_RHAT_EXCESS / (max_rhat - 1))), max_draws)
    while True:
        for first in range(0, more, MONITORED_AT_ONCE):
            visited, acceptance = walkers.run(min(MONITORED_AT_ONCE, more - first))
            quantities = monitor(side_by_side(visited))
            draws.append(quantities.reshape(-1, len(visited), chains).transpose(2, 1, 0))
            acceptances.append(acceptance)
            positions.append(visited)
            if walkers.leaps >= budget:
                break
        draws = [kept := np.concatenate(draws, axis=1)]
        drawn, (rhat, ess) = kept.shape[1], convergence(kept)
        converged = bool(rhat.max() < max_rhat and ess.min() >= min_ess)
        if converged or drawn >= max_draws or walkers.leaps >= budget:
            return Chains(kept, rhat, ess, np.concatenate(acceptances).mean(), converged)
        slow = (rhat.max() - 1) * drawn > SLOW_MIXING * USUAL_RHAT_EXCESS
        if may_retry and slow and walkers.leaps < budget / 2:
            return np.concatenate(positions)
        # R-hat − 1 falls, and ESS grows, in proportion to the chains' length.
        shortfall = max((rhat.max() - 1) / (max_rhat - 1), min_ess / ess.min())
        more = min(int(drawn * np.clip(1.15 * shortfall - 1, 0.3, 1)), max_draws - drawn)
