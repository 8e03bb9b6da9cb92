"""Hamiltonian Monte Carlo with all chains advanced together.

Inside the sampler chains are columns, (parameter, chain), so that a model reads each parameter
as one contiguous row. Draws come out as (chain, draw, quantity).
"""

from collections.abc import Callable
from dataclasses import astuple, dataclass
from typing import Protocol

import numpy as np

from fishlab.numerics import Array
from fishlab.numerics.diagnostics import convergence

WARM_UP_WINDOWS = (12, 20, 30, 20)
TARGET_ACCEPTANCE = 0.88
PATH_LENGTH = 2.5
MAX_LEAPS = 24
MONITORED_AT_ONCE = 30
# Split R-hat − 1 is about this, divided by the length of the chains.
USUAL_RHAT_EXCESS = 2.6


class Potential(Protocol):
    """Minus a log density. The gradient may be approximate; the energy must be exact."""

    def __call__(self, x: Array, with_energy: bool) -> tuple[Array, Array]:
        """Energy (chain,) and gradient (parameter, chain). An unwanted energy may be empty."""


@dataclass(frozen=True)
class Goal:
    """When to stop. A chain that reaches ``max_draws`` first has not converged."""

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
        self.step = 0.2

    def move(self) -> Array:
        """One transition of every chain; returns the acceptance probabilities."""
        rng, root = self.rng, self.root
        chains = self.x.shape[1]
        leaps = int(min(MAX_LEAPS, np.ceil(PATH_LENGTH * rng.uniform(0.6, 1.1) / self.step)))
        step = self.step * rng.uniform(0.6, 1.3, chains)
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
        acceptance = np.where(np.isfinite(gain), np.exp(np.minimum(gain, 0)), 0.0)
        accepted = rng.random(chains) < acceptance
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
                self.step *= np.exp(gain * (acceptance[i].mean() - TARGET_ACCEPTANCE))
        return visited, acceptance

    def warm_up(self, windows: tuple[int, ...]) -> None:
        for iterations in windows[:-1]:
            visited, acceptance = self.run(iterations, adapt=True)
            healthy = self._restart_stragglers(acceptance[iterations // 2 :].mean(axis=0))
            self.learn_metric(visited[iterations // 3 :, :, healthy])
        self.run(windows[-1], adapt=True)

    def learn_metric(self, visited: Array) -> None:
        size = visited.shape[1]
        points = visited.swapaxes(0, 1).reshape(size, -1)
        # With few points for the dimension, lean on the metric so far.
        weight = points.shape[1] / (points.shape[1] + 3 * size)
        self.covariance = weight * np.atleast_2d(np.cov(points)) + (1 - weight) * self.covariance
        self.root = np.linalg.cholesky(self.covariance)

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
    chains, min_ess, max_rhat, max_draws = start.shape[1], *astuple(goal)
    draws: list[Array] = []
    acceptances: list[Array] = []
    # A diverging trajectory overflows; its NaN energy is then rejected.
    with np.errstate(all="ignore"):
        walkers = _Walkers(potential, start, rng)
        walkers.warm_up(WARM_UP_WINDOWS)
        drawn, more = 0, min(max(50, round(USUAL_RHAT_EXCESS / (max_rhat - 1))), max_draws)
        while True:
            for first in range(0, more, MONITORED_AT_ONCE):
                visited, acceptance = walkers.run(min(MONITORED_AT_ONCE, more - first))
                quantities = monitor(visited.swapaxes(0, 1).reshape(len(start), -1))
                draws.append(quantities.reshape(-1, len(visited), chains).transpose(2, 1, 0))
                acceptances.append(acceptance)
            kept = np.concatenate(draws, axis=1)
            draws, drawn = [kept], drawn + more
            rhat, ess = convergence(kept)
            converged = bool(rhat.max() < max_rhat and ess.min() >= min_ess)
            if converged or drawn >= max_draws:
                return Chains(kept, rhat, ess, np.concatenate(acceptances).mean(), converged)
            # R-hat − 1 falls, and ESS grows, in proportion to the chains' length.
            shortfall = max((rhat.max() - 1) / (max_rhat - 1), min_ess / ess.min())
            more = min(int(drawn * np.clip(1.15 * shortfall - 1, 0.3, 1)), max_draws - drawn)
