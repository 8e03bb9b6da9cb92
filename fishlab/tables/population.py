"""An age-structured population: its checked schedules, and its reference points."""

from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

import numpy as np

from fishlab import require
from fishlab.kernels import population as kernel
from fishlab.kernels.curves import beverton_holt, equilibrium_recruitment
from fishlab.language import input_error
from fishlab.numerics import Array
from fishlab.numerics.roots import bisect

# How many axes each field has when it is not a batch of draws.
_AXES = {"length": 1, "weight": 1, "maturity": 1, "M": 1, "selectivity": 2, "shares": 1}
HIGHEST_F = 20.0


@dataclass(frozen=True)
class Equilibrium:
    numbers: Array
    recruits: Array
    spawners: Array
    catch: Array
    spr: Array


@dataclass(frozen=True, eq=False)
class Population:
    """Schedules by age, with Beverton–Holt recruitment to the first age.

    Rates are per step, which may be a year or a quarter. Z = M + F·Σ shares·selectivity, and the
    spawning biomass is Σ N·weight·maturity·e^(−spawning_time·Z). Any field but ``plus_group`` may
    have a leading axis of draws.

    Parameters
    ----------
    length, weight, maturity : array (age,)
    M : float or array (age,)
    selectivity : array (age,) or (fleet, age)
    steepness : float
        Recruitment at a fifth of the unfished spawning biomass, as a share of ``R0``.
    R0 : float
        Unfished recruitment.
    spawning_time : float
        The share of a step's mortality that comes before spawning.
    shares : array (fleet,), optional
        Each fleet's part of an F or of a catch. Equal by default.
    plus_group : bool
        Whether the last age also holds all older fish.

    Examples
    --------
    >>> stock = Population([10, 20, 25], [1, 8, 15], [0, 1, 1], M=0.5, selectivity=[0, 1, 1])
    >>> float(stock.equilibrium(0.0).spr)
    1.0
    """

    length: Any
    weight: Any
    maturity: Any
    M: Any
    selectivity: Any
    steepness: Any = 1.0
    R0: Any = 1.0
    spawning_time: Any = 0.0
    shares: Any = None
    plus_group: bool = True

    def __post_init__(self) -> None:
        def keep(name: str, **limits: float) -> Array:
            values = require.numbers(name, getattr(self, name), **limits)
            values = values.reshape((1,) * (_AXES.get(name, 0) - values.ndim) + values.shape)
            object.__setattr__(self, name, values)
            return values

        fleets, ages = keep("selectivity", at_least=0).shape[-2:]
        if self.shares is None:
            object.__setattr__(self, "shares", np.full(fleets, 1 / fleets))
        sizes = {keep(name, at_least=0).shape[-1] for name in ("length", "weight", "maturity")}
        if sizes != {ages} or keep("M", above=0).shape[-1] not in (1, ages) or ages < 2:
            raise input_error(
                "length, weight, maturity, M and selectivity need one value for each age, "
                "and there must be at least two ages."
            )
        if keep("shares", at_least=0).shape[-1] != fleets:
            raise input_error(
                "shares needs one value for each of the {count} fleets.", count=fleets
            )
        keep("steepness", above=0.2, at_most=1)
        keep("R0", above=0)
        keep("spawning_time", at_least=0, at_most=1)
        if not np.all(self.S0 > 0):
            raise input_error("No age is both mature and heavier than zero, so none spawns.")

    def _drawn(self) -> dict[str, Array]:
        values = {field.name: getattr(self, field.name) for field in fields(self)}
        return {name: v for name, v in values.items() if np.ndim(v) > _AXES.get(name, 0)}

    def take(self, replicates: Array) -> "Population":
        """The draws that these replicates get, dealt out in turn."""
        drawn: dict[str, Any] = {name: v[replicates % len(v)] for name, v in self._drawn().items()}
        return replace(self, **drawn) if drawn else self

    @cached_property
    def vulnerability(self) -> Array:
        """F at age when F = 1."""
        return np.einsum("...f,...fa->...a", self.shares, self.selectivity)

    @cached_property
    def S0(self) -> Array:
        """Unfished spawning biomass."""
        Z = self.total_mortality(0.0)
        return self.R0 * self.spawners(kernel.survivorship(Z, self.plus_group), Z)

    def total_mortality(self, F: Array | float) -> Array:
        return self.M + np.asarray(F)[..., None] * self.vulnerability

    def spawners(self, numbers: Array, Z: Array) -> Array:
        return kernel.spawning_biomass(numbers, Z, self.weight * self.maturity, self.spawning_time)

    def recruits(self, spawners: Array) -> Array:
        return self.R0 * beverton_holt(spawners / self.S0, self.steepness)

    def age(self, numbers: Array, Z: Array, recruits: Array) -> Array:
        """The numbers at the start of the next step."""
        return kernel.aged(numbers, Z, recruits, self.plus_group)

    def equilibrium(self, F: Array | float) -> Equilibrium:
        """The steady state under a constant F. Where the stock cannot persist, it is empty."""
        Z = self.total_mortality(F)
        each, spawners, catch = kernel.per_recruit(
            Z, self.M, self.weight, self.maturity, self.spawning_time, self.plus_group
        )
        spr = spawners * self.R0 / self.S0
        recruits = self.R0 * equilibrium_recruitment(spr, self.steepness)
        numbers = each * recruits[..., None]
        return Equilibrium(numbers, recruits, spawners * recruits, catch * recruits, spr)

    def f_at_spr(self, spr: Array | float) -> Array:
        """The F that leaves this share of unfished spawning per recruit; at most 20."""
        return bisect(lambda F: spr - self.equilibrium(F).spr, 0, HIGHEST_F)

    def f_at_depletion(self, depletion: float) -> Array:
        """The F that holds the spawning biomass at this share of `S0`; at most 20."""
        return self.f_at_spr(kernel.spr_at_depletion(depletion, self.steepness))

    @cached_property
    def f_crash(self) -> Array:
        """The lowest F under which the stock cannot replace itself; at most 20."""
        return self.f_at_depletion(0.0)

    @cached_property
    def f_msy(self) -> Array:
        """The F with the largest equilibrium catch; 20 if the catch never turns down."""

        def decline(F: Array) -> Array:
            return self.equilibrium(0.99999 * F).catch - self.equilibrium(1.00001 * F).catch

        return bisect(decline, 0, self.f_crash, halvings=36)

    def f_for_catch(
        self, numbers: Array, catch: Array, most: float, selectivity: Array | None = None
    ) -> Array:
        """Each fleet's F, up to ``most``, that takes ``catch`` (…, fleet) by Baranov's equation.

        A ``selectivity`` replaces the population's own in Z alone, for a fleet that releases some
        fish alive.
        """
        killing = self.selectivity if selectivity is None else selectivity
        biomass = numbers * self.weight
        return kernel.f_for_catch(biomass, catch, self.M, self.selectivity, killing, most)
