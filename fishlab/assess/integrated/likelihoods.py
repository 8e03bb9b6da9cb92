"""How totals and length samples are compared with the fish V that a gear sees.

V is (period, point, age), and ``rows`` says which problem's data each point is for.
"""

from dataclasses import dataclass

import numpy as np
from scipy.special import digamma, gammaln

from fishlab.assess.integrated.adjoint import by_age
from fishlab.assess.integrated.conventions import View
from fishlab.assess.integrated.schedules import Schedules, Values
from fishlab.kernels.integrated import lognormal, multinomial
from fishlab.kernels.population import over_ages
from fishlab.numerics import Array

Gradients = dict[str, Array]
"""By each schedule and by the logarithm of each parameter, under their names."""
Term = tuple[Array, Array, Gradients]
"""A source's value (point,), its gradient by V, and its other gradients."""


def own_rows(data: Array, rows: Array) -> Array:
    """Each point's data. If all have the same, they are left to broadcast."""
    return data[rows[:1] if (rows == rows[0]).all() else rows]


@dataclass(frozen=True, eq=False)
class Totals:
    """Lognormal observations (problem, period) of q·Σ V·weight; NaN where there is none.

    A period is ``span`` steps.
    """

    name: str
    view: View
    span: int
    observed: Array
    sd: Array
    q: str = ""

    def predicted(self, V: Array, schedules: Schedules, values: Values) -> Array:
        return (over_ages(V, schedules[f"{self.view[0]} weight"]) * values.get(self.q, 1.0)).T

    def term(self, V: Array, schedules: Schedules, values: Values, rows: Array) -> Term:
        predicted, weight = self.predicted(V, schedules, values) + 1e-300, f"{self.view[0]} weight"
        value, z = lognormal(own_rows(self.observed, rows), predicted, self.sd)
        by_total = (z / (-self.sd * predicted)).T * values.get(self.q, 1.0)
        by = {self.q: -(z / self.sd).sum(axis=1), weight: np.einsum("tn,tna->na", by_total, V)}
        return value, by_age(by_total, schedules[weight]), by


@dataclass(frozen=True, eq=False)
class Lengths:
    """Counts (problem, sample, class) in the periods ``sampled``, with shares p ∝ V·key.

    They are multinomial, or Dirichlet-multinomial if ``theta`` names a parameter. A sample of n
    then counts as (1 + θ·n)/(1 + θ).
    """

    name: str
    view: View
    span: int
    sampled: Array
    counts: Array
    floor: float
    theta: str = ""

    def predicted(self, V: Array, schedules: Schedules, values: Values) -> Array:
        fish = V[self.sampled].swapaxes(0, 1) @ schedules[f"{self.view[0]} key"]
        return fish / fish.sum(axis=-1, keepdims=True)

    def term(self, V: Array, schedules: Schedules, values: Values, rows: Array) -> Term:
        name = f"{self.view[0]} key"
        key, counts = schedules[name], own_rows(self.counts, rows)
        seen = np.ascontiguousarray(V[self.sampled].swapaxes(0, 1))
        total = seen @ key.sum(axis=-1)[..., None] + 1e-300
        shares = (seen := seen / total) @ key
        p, by = shares + self.floor, {}
        if self.theta:
            value, by_shares, by[self.theta] = self._overdispersed(p, counts, values)
        else:
            value, by_shares = multinomial(counts, p), -counts / p
        by_shares -= np.vecdot(by_shares, shares)[..., None]
        by_V = np.zeros_like(V)
        by_V[self.sampled] = (by_shares @ key.mT / total).swapaxes(0, 1)
        return value, by_V, by | {name: seen.mT @ by_shares}

    def _overdispersed(self, shares: Array, counts: Array, values: Values) -> tuple[Array, ...]:
        """`dirichlet_multinomial`, and its gradients by the shares and by ln θ."""
        points, fish = len(shares), counts.sum(axis=-1)
        # An empty class adds nothing, and the gamma functions are dear.
        sample, occupied = np.nonzero(counts.any(axis=0))
        size = np.broadcast_to(values[self.theta], points)[:, None] * np.maximum(fish, 1e-9)
        alpha, count = size[:, sample] * shares[:, sample, occupied], counts[:, sample, occupied]
        value = (gammaln(fish + size) - gammaln(size)).sum(axis=1)
        value -= (gammaln(count + alpha) - gammaln(alpha)).sum(axis=1)
        by_alpha, by_shares = digamma(alpha) - digamma(count + alpha), np.zeros_like(shares)
        by_shares[:, sample, occupied] = by_alpha * size[:, sample]
        by_size = digamma(fish + size) - digamma(size)
        return value, by_shares, np.vecdot(by_alpha, alpha) + np.vecdot(by_size, size)
