"""Minus the log of the joint density of data and deviations, and its gradient.

A point is a row: ln F in each period, each recruitment deviation u, and the logarithms of the other
parameters that are estimated.
"""

from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np

from fishlab.assess.integrated.conventions import View
from fishlab.assess.integrated.likelihoods import Lengths, Totals, own_rows
from fishlab.assess.integrated.model import Stock, by_age
from fishlab.assess.integrated.schedules import CURVES, GROWTH, Biology, Schedules, Values
from fishlab.numerics import Array

# Slopes by the parameters of growth and selection are central differences of the small schedules.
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

    def luck(self, x: Array) -> Array:
        u = x[:, self.deviations]
        return u - u.mean(axis=1, keepdims=True) if self.biology.conventions.centred else u

    def live(
        self, x: Array, rows: Array, values: Values, schedules: Schedules
    ) -> tuple[Stock, Array]:
        """The stock at these points, and its F (step, point)."""
        time, bias = self.timeline, not self.biology.conventions.centred
        F = time.f_by_step @ np.exp(x[:, : self.deviations.start].T) * own_rows(time.fished, rows).T
        luck = time.u_by_step @ (self.luck(x).T - bias * values["recruitment_sd"] ** 2 / 2)
        R = values["r0"] * np.exp(luck) * time.recruiting[:, None]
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
        (stock, _, schedules), values = (
            self.history(x, np.broadcast_to(rows, len(x))),
            self.values(x),
        )
        return {
            source.name: source.predicted(
                self.in_periods(self.seen(stock, schedules, source.view)[0], source.span),
                schedules,
                values,
            )
            for source in self.sources
        }

    def __call__(self, x: Array, rows: Array) -> tuple[Array, Array]:
        """``rows`` says which problem's data each point is for."""
        values, time = self.values(x), self.timeline
        schedules = self.biology.schedules(values, growth := self.biology.growth(values))
        stock, F = self.live(x, rows, values, schedules)
        by: dict[str, Any] = defaultdict(float)
        value, by_N, by_f = self._data_terms(stock, schedules, values, rows, by)
        by_Z, by_ln_R, by["r0"], by["spawn"] = stock.slopes(by_N)
        by_f += by_Z
        by["fleet selectivity"] += np.einsum("tna,tn->na", by_f, F)
        by_F = np.einsum("tna,tna->tn", by_f, stock.f).T
        gradient = np.empty_like(x)
        gradient[:, : self.deviations.start] = by_F @ (time.f_by_step > 0)
        gradient[:, self.deviations] = by_ln_R.T @ time.u_by_step
        value += self._penalties(x, values, gradient, by)
        by |= self._through_schedules(values, growth, by)
        for place, name in enumerate(self.names, self.deviations.stop):
            median, sd = self.priors[name]
            z = (x[:, place] - np.log(median)) / sd
            value += 0.5 * z * z
            gradient[:, place] = by[name] + z / sd
        return value, gradient

    def _data_terms(
        self, stock: Stock, schedules: Schedules, values: Values, rows: Array, by: dict[str, Any]
    ) -> tuple[Array, Array, Array]:
        """Their sum, and its own slopes by N and by f."""
        value, by_N, by_f = np.zeros(len(rows)), np.zeros_like(stock.N), np.zeros_like(stock.N)
        for view in dict.fromkeys(source.view for source in self.sources):
            V, selection, exposure = self.seen(stock, schedules, view)
            by_V = np.zeros_like(V)
            for source in (source for source in self.sources if source.view == view):
                own = self.in_periods(V, source.span)
                term, slopes = source.term(own, schedules, values, rows, by)
                value += term
                for step in range(source.span):
                    by_V[self.timeline.before + step :: source.span] += slopes
            by_N += by_V * selection * exposure
            by_V *= stock.N
            gear, time = view
            if time is None:
                by_f += by_V * (exposure + stock.f * (stock.survival - exposure) / stock.Z)
            else:
                by_V *= exposure
                by[f"{gear} selectivity"] += by_V.sum(axis=0)
                by_f -= time * by_V * selection
        return value, by_N, by_f

    def _penalties(self, x: Array, values: Values, gradient: Array, by: dict[str, Any]) -> Array:
        """Those on the deviations and on the walk of F. Their slopes are added."""
        conventions, sd = self.biology.conventions, values["recruitment_sd"]
        u, by_u = self.luck(x).T, gradient[:, self.deviations].T
        squares = (u * u).sum(axis=0) / sd**2
        value = 0.5 * squares + len(u) * np.log(sd)
        by["recruitment_sd"] = (
            len(u) - squares - (not conventions.centred) * sd**2 * by_u.sum(axis=0)
        )
        by_u += u / sd**2
        if conventions.centred:
            mean = x[:, self.deviations].mean(axis=1)
            value += PIN * mean**2
            by_u += 2 * PIN * mean / len(u) - by_u.mean(axis=0)
        if conventions.walk:
            ln_F, plain = x[:, : self.deviations.start], conventions.walk == "plain"
            steps = np.diff(np.exp(ln_F) if plain else ln_F) / self.walk_sd
            value += 0.5 * (steps * steps).sum(axis=1)
            pull = -np.diff(steps, prepend=0, append=0) / self.walk_sd
            gradient[:, : self.deviations.start] += pull * np.exp(ln_F) if plain else pull
        return value

    def _through_schedules(
        self, values: Values, growth: Schedules, by: dict[str, Any]
    ) -> dict[str, Array]:
        """The slopes by the parameters of growth and selection."""
        found: dict[str, Array] = {}
        for group in (GROWTH, SELECTION):
            if not (names := [name for name in self.names if name in group]):
                continue
            factors = np.exp(NUDGE * np.stack([np.eye(len(names)), -np.eye(len(names))]))
            nudged = dict(values) | {n: values[n] * factors[..., [i]] for i, n in enumerate(names)}
            grown = self.biology.growth(nudged) if group is GROWTH else growth
            slopes = np.zeros((len(names), 1))
            for name, schedule in self.biology.schedules(nudged, grown).items():
                if name in by and schedule.ndim == by[name].ndim + 2:
                    change = (schedule[0] - schedule[1]).reshape(*schedule.shape[1:3], -1)
                    slopes = slopes + np.vecdot(change, by[name].reshape(len(by[name]), -1))
            found |= dict(zip(names, slopes / (2 * NUDGE), strict=True))
        return found
