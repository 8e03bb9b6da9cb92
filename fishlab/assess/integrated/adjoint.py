"""The stock of `kernels.integrated` at many points, and the gradients that run back through it.

Arrays are (step, point) or (step, point, age). ``by_X`` is an objective's gradient by X, and f is
F at age.
"""

import numpy as np

from fishlab.assess.integrated.schedules import Biology
from fishlab.kernels.integrated import history
from fishlab.kernels.population import survivorship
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

        start = R[0, :, None] * survivorship(Z[0], plus_group=False)
        start[:, -1] /= 1 - survival[0, :, -1 - self.lime]
        self.N, self.B = history(start, survival, R, self.spawn, self.B0, life.steepness, lag)

    def backwards(self, by_N: Array) -> tuple[Array, Array, Array, Array]:
        """From an objective's direct gradient by N, its whole ones by Z, ln R, ln R0 and spawn.

        It works in ``by_N`` itself, to save a copy.
        """
        N, B, lag, h = self.N, self.B, self.lag, self.life.steepness
        # The derivative of the recruits by the spawners that they come from.
        response = N[lag:, :, 0] * (1 - h) / ((1 - h + (5 * h - 1) * B[:-lag] / self.B0) * B[:-lag])
        # ``carried`` is the part of by_N that comes through the survivors to the next step.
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
