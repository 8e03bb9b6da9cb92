"""The population equations of the integrated model, and the slopes that run back through them.

Arrays are (step, point) or (step, point, age), for many points at once:

    Z = M + F·S                          B = Σ N·spawn·e^(−τ·Z)
    N[t, 1] = R[t]·BH(B[t − lag]/B0)     N[t + 1, a + 1] = N[t, a]·e^(−Z), with a plus group

R is R0 times the step's luck. The first step is the equilibrium under its own R and Z.
"""

import numpy as np

from fishlab.assess.integrated.schedules import Biology
from fishlab.kernels.curves import beverton_holt
from fishlab.kernels.population import over_ages, survivorship
from fishlab.numerics import Array


def by_age(steps: Array, ages: Array) -> Array:
    """The product (step, point, age). In memory the points come last, which is quickest."""
    return (np.ascontiguousarray(steps)[:, None] * np.atleast_2d(ages).T).swapaxes(1, 2)


class Stock:
    """The history that F and R, each (step, point), give."""

    def __init__(
        self, biology: Biology, lag: int, F: Array, R: Array, R0: Array, S: Array, spawn: Array
    ) -> None:
        life, self.lag, self.R = biology.life, lag, R
        self.life, self.lime = life, biology.conventions.lime_stock
        self.f = by_age(F, S)
        self.Z = Z = self.f + life.m
        self.survival = survival = np.exp(-Z)
        self.at_spawning = np.exp(-life.spawning_time * Z) if life.spawning_time else 1.0
        self.spawn = by_age(np.ones_like(F), spawn) * self.at_spawning
        unfished = survivorship(np.full(biology.ages, life.m), not self.lime)
        self.unfished = unfished * np.exp(-life.spawning_time * life.m)
        self.per_recruit = spawn @ self.unfished
        self.B0 = R0 * self.per_recruit

        self.N, self.B = N, B = np.empty_like(Z), np.empty(F.shape)
        N[0] = R[0, :, None] * survivorship(Z[0], False)
        N[0, :, -1] /= 1 - survival[0, :, -1 - self.lime]
        N[1:, :, 0] = R[1:]
        for t in range(len(N)):
            if t:
                survivors = N[t - 1] * survival[t - 1]
                N[t, :, 1:] = survivors[:, :-1]
                N[t, :, -1] += survivors[:, -1]
            if life.steepness < 1:
                if t >= lag:
                    N[t, :, 0] *= beverton_holt(B[t - lag] / self.B0, life.steepness)
                B[t] = over_ages(N[t], self.spawn[t])
        if life.steepness == 1:
            B[:] = over_ages(N, self.spawn)

    def slopes(self, by_N: Array) -> tuple[Array, Array, Array, Array]:
        """From an objective's own slopes by N, its whole ones by Z, ln R, ln R0 and ``spawn``."""
        N, B, lag, h = self.N, self.B, self.lag, self.life.steepness
        # The slope of the recruits by the spawners that they come from.
        response = N[lag:, :, 0] * (1 - h) / ((1 - h + (5 * h - 1) * B[:-lag] / self.B0) * B[:-lag])
        by_B, carried = np.zeros_like(B), np.zeros_like(N)
        for t in range(len(N) - 1, 0, -1):
            later = carried[t - 1]
            later[:, :-1], later[:, -1] = by_N[t, :, 1:], by_N[t, :, -1]
            later *= self.survival[t - 1]
            by_N[t - 1] += later
            if h < 1 and t >= lag:
                by_B[t - lag] = by_N[t, :, 0] * response[t - lag]
                by_N[t - lag] += by_B[t - lag, :, None] * self.spawn[t - lag]
        by_Z, by_ln_R = -carried * N, by_N[..., 0] * N[..., 0]
        by_ln_B0, by_spawn = -(by_B * B).sum(axis=0), np.zeros(N.shape[1:])
        if h < 1:
            through = by_B[..., None] * N
            by_Z -= self.life.spawning_time * through * self.spawn
            by_spawn = (through * self.at_spawning).sum(axis=0)
            by_spawn += (by_ln_B0 / self.per_recruit)[:, None] * self.unfished
        # Each starting age has lived through the Z of all younger ones.
        first = by_N[0] * N[0]
        by_ln_R[0] = first.sum(axis=-1)
        by_Z[0] -= by_ln_R[0, :, None] - first.cumsum(axis=-1)
        by_Z[0, :, -1 - self.lime] -= first[:, -1] / np.expm1(self.Z[0, :, -1 - self.lime])
        return by_Z, by_ln_R, by_ln_B0 + by_ln_R.sum(axis=0), by_spawn

    def exposure(self, time: float | None) -> Array:
        """Times N and f, Baranov's catch; at a ``time``, times N and S, what an index sees."""
        return (1 - self.survival) / self.Z if time is None else np.exp(-time * self.Z)
