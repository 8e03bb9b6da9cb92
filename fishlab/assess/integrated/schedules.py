"""Length, weight, spawning and selection by age, for many values of the parameters at once."""

from collections.abc import Mapping
from dataclasses import dataclass
from functools import reduce
from typing import Any

import numpy as np

from fishlab.assess.integrated.conventions import Conventions
from fishlab.kernels.curves import double_normal, length_key, logistic
from fishlab.kernels.integrated import open_key, sorted_key
from fishlab.kernels.population import over_ages
from fishlab.numerics import Array
from fishlab.tables.life import LifeHistory
from fishlab.tables.population import Population

Values = Mapping[str, Any]
"""Each parameter by name: a number, or an array over any batch."""
Schedules = dict[str, Array]

GROWTH = ("first_length", "cv", "smear")
CURVES = {"logistic": ("sl50", "slope"), "domed": ("peak", "left", "right")}


@dataclass(frozen=True, eq=False)
class Biology:
    """Rates are per step. Each class of the data is split into ``parts`` between the ``edges``.

    Fish are caught all through a step, but spawn at one moment of it. Given a ``spawning_length``,
    that is the first age's length then, and ``first_length`` is only its length when caught.
    Their growth meanwhile widens each age's lengths: ``smear`` is the SD of when they are caught.
    """

    life: LifeHistory
    conventions: Conventions
    ages: int
    edges: Array
    parts: int
    sd_intercept: float
    gears: tuple[str, ...]
    spawning_length: float | None

    @property
    def midpoints(self) -> Array:
        return (self.edges[1:] + self.edges[:-1]) / 2

    def growth(self, values: Values) -> Schedules:
        """Each age's mean ``length``, its ``key`` of lengths, its ``weight`` and its ``spawn``."""
        life, (a, b) = self.life, self.life.weight
        length, sd, key = self._spread(values["first_length"], values["cv"], values.get("smear", 0))
        heavy, mature = a * self.midpoints**b, logistic(self.midpoints, life.l50, life.l95)
        born = self.spawning_length
        spawning = self._spread(born, values["cv"])[2] if born else key
        weight, spawn = key @ heavy, spawning @ (heavy * mature)
        if self.conventions.lime_stock:
            weight = a * length**b
            spawn = weight * (length_key(length, sd, self.edges) @ mature)
        return {"length": length, "key": key, "weight": weight, "spawn": spawn}

    def _spread(self, first_length: Any, cv: Any, smear: Any = 0) -> tuple[Array, Array, Array]:
        length = self.life.lengths(first_length, self.ages)
        sd = self.sd_intercept + np.asarray(cv)[..., None] * length
        sd = np.hypot(sd, np.asarray(smear)[..., None] * self.life.k * (self.life.linf - length))
        key = open_key if self.conventions.all_lengths else length_key
        return length, sd, key(length, sd, self.edges)

    def schedules(self, values: Values, growth: Schedules) -> Schedules:
        """``spawn``, and each gear's selectivity and the weight and key of what it takes."""
        found = {"spawn": growth["spawn"]}
        for gear in self.gears:
            selectivity, weight, key = self._gear(gear, values, growth)
            found[f"{gear} selectivity"] = selectivity
            found[f"{gear} weight"], found[f"{gear} key"] = weight, key
        return found

    def _gear(self, gear: str, values: Values, growth: Schedules) -> tuple[Array, Array, Array]:
        key, weight = growth["key"], growth["weight"]
        if gear == "all":
            return np.ones(self.ages), weight, self._in_classes(key)
        if self.conventions.selectivity == "domed" and not self.conventions.within_age:
            return self.selection(gear, values, growth["length"]), weight, self._in_classes(key)
        by_length = self.selection(gear, values, self.midpoints)[..., None, :]
        if not self.conventions.within_age:
            return over_ages(key, by_length), weight, self._in_classes(key)
        sorting, (a, b) = np.asarray(values["sorting"])[..., None, None], self.life.weight
        taken = sorted_key(key, by_length, sorting)
        return over_ages(key, by_length), taken @ (a * self.midpoints**b), self._in_classes(taken)

    def selection(self, gear: str, values: Values, length: Array) -> Array:
        """The gear's curve. A survey without a curve of its own takes the fleet's."""
        names = CURVES[self.conventions.selectivity]
        own = [values.get(f"{gear}_{name}", values[name]) for name in names]
        first, *others = (np.asarray(value)[..., None] for value in own)
        if self.conventions.selectivity == "domed":
            return double_normal(length, first, *others)
        return logistic(length, first, first + others[0])

    def _in_classes(self, key: Array) -> Array:
        return reduce(np.add, (key[..., part :: self.parts] for part in range(self.parts)))

    def population(self, values: Values) -> Population:
        growth, life = self.growth(values), self.life
        selectivity, weight, _ = self._gear("fleet", values, growth)
        return Population(
            length=growth["length"],
            weight=weight,
            maturity=growth["spawn"] / np.maximum(weight, 1e-300),
            M=life.m,
            selectivity=selectivity[..., None, :],
            steepness=life.steepness,
            R0=values["r0"],
            spawning_time=life.spawning_time,
        )
