"""Minus the log of the joint density of data and deviations, and its gradient.

A point is a row: ln F in each period, each recruitment deviation u, and the logarithms of the other
parameters that are estimated. `kernels.integrated` defines the model. ``by_X`` is the gradient by
X, and ``by`` holds the `Gradients` that have names.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fishlab.assess.integrated.adjoint import Stock, by_age
from fishlab.assess.integrated.conventions import View
from fishlab.assess.integrated.likelihoods import Gradients, Lengths, Totals, own_rows
from fishlab.assess.integrated.schedules import CURVES, GROWTH, Biology, Schedules, Values
from fishlab.kernels.integrated import recruitment_penalty, walk_penalty
from fishlab.numerics import Array

# Gradients by the parameters of growth and selection use central differences of the schedules.
NUDGE = 1e-5
# Holds the mean of centred deviations, which nothing else sees.
PIN = 100
# The values in one array of a block of points.
BLOCK_VALUES = 250_000
SELECTION = tuple(f"{gear}{n}" for gear in ("", "survey_") for c in CURVES.values() for n in c)
SELECTION += ("sorting",)

Sources = tuple[Totals | Lengths, ...]


@dataclass(frozen=True, eq=False)
class Timeline:
    """The model's steps. The first ``before`` of them come before the data.

    Attributes
    ----------
    f_by_step, u_by_step : array (step, period)
        The share of each period's F that falls in each step, and which deviation each step has.
    recruiting : array (step,)
    fished : array (problem, step)
        1, or next to 0 where the catch was zero.
    """

    before: int
    lag: int
    f_by_step: Array
    u_by_step: Array
    recruiting: Array
    fished: Array


@dataclass(frozen=True, eq=False)
class Objective:
    """``priors`` has the median and log SD of each parameter. An SD of 0 fixes it."""

    biology: Biology
    timeline: Timeline
    sources: Sources
    priors: dict[str, tuple[float, float]]
    walk_sd: float

    @cached_property
    def names(self) -> list[str]:
        return [name for name, (_, sd) in self.priors.items() if sd]

    @cached_property
    def deviations(self) -> slice:
        periods = self.timeline.f_by_step.shape[1]
        return slice(periods, periods + self.timeline.u_by_step.shape[1])

    def place(self, name: str) -> int:
        return self.deviations.stop + self.names.index(name)

    @cached_property
    def shaping(self) -> list[int]:
        """The places of the parameters that the schedules depend on."""
        return [self.place(name) for name in self.names if name in (*GROWTH, *SELECTION)]

    @cached_property
    def block(self) -> int:
        """How many points to take at once: enough to share the loop over time, in little memory."""
        steps, ages = len(self.timeline.recruiting), self.biology.ages
        return max(
            8, BLOCK_VALUES // max(steps * ages, (steps + ages) * len(self.biology.edges) // 8)
        )

    def in_blocks(self, function: Callable[[Array], Array], points: Array) -> Array:
        blocks = np.array_split(points, -(-len(points) // self.block))
        return np.concatenate([function(some) for some in blocks])

    def values(self, x: Array) -> dict[str, Any]:
        """Points that share their schedules give one value of each parameter behind those."""
        fixed = {name: median for name, (median, _) in self.priors.items()}
        alike = (x[:, self.shaping] == x[0, self.shaping]).all()
        return fixed | {
            name: np.exp(x[: 1 if alike and place in self.shaping else None, place])
            for place, name in enumerate(self.names, self.deviations.stop)
        }

    def u(self, x: Array) -> Array:
        """The recruitment deviations (point, deviation)."""
        u = x[:, self.deviations]
        return u - u.mean(axis=1, keepdims=True) if self.biology.conventions.centred else u

    def live(
        self, x: Array, rows: Array, values: Values, schedules: Schedules
    ) -> tuple[Stock, Array]:
        """The stock at these points, and its F (step, point)."""
        time, bias = self.timeline, not self.biology.conventions.centred
        F = time.f_by_step @ np.exp(x[:, : self.deviations.start].T) * own_rows(time.fished, rows).T
        u = time.u_by_step @ (self.u(x).T - bias * values["recruitment_sd"] ** 2 / 2)
        R = values["r0"] * np.exp(u) * time.recruiting[:, None]
        selectivity, spawn = schedules["fleet selectivity"], schedules["spawn"]
        return Stock(self.biology, time.lag, F, R, values["r0"], selectivity, spawn), F

    def seen(self, stock: Stock, schedules: Schedules, view: View) -> tuple[Array, Array, Array]:
        """V, and its two factors besides N: the selection, and the exposure."""
        gear, time = view
        ones = np.ones(stock.B.shape)
        selection = stock.f if time is None else by_age(ones, schedules[f"{gear} selectivity"])
        exposure = stock.exposure(time)
        return stock.N * selection * exposure, selection, exposure

    def in_periods(self, V: Array, span: int) -> Array:
        V = V[self.timeline.before :]
        return V.reshape(-1, span, *V.shape[1:]).sum(axis=1) if span > 1 else V

    @property
    def totals(self) -> list[Totals]:
        return [source for source in self.sources if isinstance(source, Totals)]

    def history(self, x: Array, rows: Array) -> tuple[Stock, Array, Schedules]:
        """As `live`, with the schedules."""
        values = self.values(x)
        schedules = self.biology.schedules(values, self.biology.growth(values))
        return *self.live(x, rows, values, schedules), schedules

    def predicted(self, x: Array, rows: Array | int = 0) -> dict[str, Array]:
        """What each source should have observed."""
        stock, _, schedules = self.history(x, np.broadcast_to(rows, len(x)))
        values, found = self.values(x), {}
        for source in self.sources:
            V = self.in_periods(self.seen(stock, schedules, source.view)[0], source.span)
            found[source.name] = source.predicted(V, schedules, values)
        return found

    def __call__(self, x: Array, rows: Array) -> tuple[Array, Array]:
        """``rows`` says which problem's data each point is for."""
        values, time = self.values(x), self.timeline
        schedules = self.biology.schedules(values, growth := self.biology.growth(values))
        stock, F = self.live(x, rows, values, schedules)
        value, by_N, by_f, by = self._data_terms(stock, schedules, values, rows)
        by_Z, by_ln_R, by["r0"], by["spawn"] = stock.backwards(by_N)
        by_f += by_Z
        by["fleet selectivity"] += np.einsum("tna,tn->na", by_f, F)
        by_F = np.einsum("tna,tna->tn", by_f, stock.f).T
        by_u = by_ln_R.T @ time.u_by_step
        on_u, by_u, by["recruitment_sd"] = self._recruitment_term(x, values["recruitment_sd"], by_u)
        on_F, by_walk = self._walk_term(x[:, : self.deviations.start])
        value += on_u + on_F
        gradient = np.empty_like(x)
        gradient[:, : self.deviations.start] = by_F @ (time.f_by_step > 0) + by_walk
        gradient[:, self.deviations] = by_u
        by |= self._through_schedules(values, growth, by)
        for place, name in enumerate(self.names, self.deviations.stop):
            median, sd = self.priors[name]
            z = (x[:, place] - np.log(median)) / sd
            value += 0.5 * z * z
            gradient[:, place] = by[name] + z / sd
        return value, gradient

    def _data_terms(
        self, stock: Stock, schedules: Schedules, values: Values, rows: Array
    ) -> tuple[Array, Array, Array, Gradients]:
        """Their sum, and its direct gradients: by N, by F at age, and the rest."""
        by: dict[str, Any] = defaultdict(float)
        value, by_N, by_f = np.zeros(len(rows)), np.zeros_like(stock.N), np.zeros_like(stock.N)
        for view in dict.fromkeys(source.view for source in self.sources):
            V, selection, exposure = self.seen(stock, schedules, view)
            by_V = np.zeros_like(V)
            for source in (source for source in self.sources if source.view == view):
                own = self.in_periods(V, source.span)
                term, by_own, others = source.term(own, schedules, values, rows)
                value += term
                by |= {name: by[name] + other for name, other in others.items()}
                for step in range(source.span):
                    by_V[self.timeline.before + step :: source.span] += by_own
            by_N += by_V * selection * exposure
            by_V *= stock.N
            gear, time = view
            if time is None:
                by_f += by_V * (exposure + stock.f * (stock.survival - exposure) / stock.Z)
            else:
                by_V *= exposure
                by[f"{gear} selectivity"] += by_V.sum(axis=0)
                by_f -= time * by_V * selection
        return value, by_N, by_f, by

    def _recruitment_term(self, x: Array, sd: Array, by_u: Array) -> tuple[Array, Array, Array]:
        """The penalty. From the data's gradient by u, also the whole ones by u and by ln σ."""
        u, centred = self.u(x), self.biology.conventions.centred
        value, count = recruitment_penalty(u, sd), u.shape[1]
        by_ln_sd = count - (u * u).sum(axis=1) / sd**2 - (not centred) * sd**2 * by_u.sum(axis=1)
        by_u = by_u + (u.T / sd**2).T
        if centred:
            mean = x[:, self.deviations].mean(axis=1)
            value += PIN * mean**2
            by_u += (2 * PIN * mean / count - by_u.mean(axis=1))[:, None]
        return value, by_u, by_ln_sd

    def _walk_term(self, ln_F: Array) -> tuple[Array | float, Array | float]:
        """The penalty on the changes of F, and its gradient by ln F."""
        if not (scale := self.biology.conventions.walk):
            return 0.0, 0.0
        path = np.exp(ln_F) if scale == "plain" else ln_F
        value, z = walk_penalty(path, self.walk_sd)
        by_path = -np.diff(z, prepend=0, append=0) / self.walk_sd
        return value, by_path * path if scale == "plain" else by_path

    def _through_schedules(self, values: Values, growth: Schedules, by: Gradients) -> Gradients:
        """From the gradients by the schedules, those by the parameters of growth and selection."""
        found: Gradients = {}
        for group in (GROWTH, SELECTION):
            if not (names := [name for name in self.names if name in group]):
                continue
            factors = np.exp(NUDGE * np.stack([np.eye(len(names)), -np.eye(len(names))]))
            nudged = dict(values) | {n: values[n] * factors[..., [i]] for i, n in enumerate(names)}
            grown = self.biology.growth(nudged) if group is GROWTH else growth
            total = np.zeros((len(names), 1))
            for name, schedule in self.biology.schedules(nudged, grown).items():
                if name in by and schedule.ndim == by[name].ndim + 2:
                    change = (schedule[0] - schedule[1]).reshape(*schedule.shape[1:3], -1)
                    total = total + np.vecdot(change, by[name].reshape(len(by[name]), -1))
            found |= dict(zip(names, total / (2 * NUDGE), strict=True))
        return found
