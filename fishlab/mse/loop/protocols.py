"""The parts of the loop, and all that it asks of each."""

from collections.abc import Callable
from typing import Any, Protocol, runtime_checkable

import numpy as np

from fishlab.language import input_error
from fishlab.mse.loop.advice import Advice, Estimate, Fishing
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.errors import Implementation, Observation
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.records import Record
from fishlab.numerics import Array

Observer = Callable[[Record, Noise], Record]
"""From one step's truth to what is seen of it."""
Estimator = Callable[[Data, Noise], Estimate]
Rule = Callable[[Data], Advice]
Fleet = Callable[[Fishing, Noise, int, Fishing], Fishing]
"""From the advice, the season and what was last realised, to what is now."""

REFERENCE_POINTS = ("reference_f", "reference_cpue")


class Stock(Protocol):
    """A batch (rule, replicate) of simulated populations, part-way through a run.

    A step's truth has ``biomass``, ``f``, ``catch``, ``effort``, ``cpue``, ``b_bmsy`` and
    ``f_fmsy``. It may add the `REFERENCE_POINTS`, which are F and CPUE at MSY, and entries by age
    or fleet. Those serve the observer and the estimator, and the result does not keep them.
    """

    history: list[Record]
    """The truth in each step before management starts; at least one."""

    def advance(self, fishing: Fishing) -> Record:
        """Live through one more step, and return its truth."""


@runtime_checkable
class OperatingModel(Protocol):
    """A hypothesis about how the stock and the fishery work."""

    @property
    def last_year(self) -> int:
        """The year in which the history ends."""

    @property
    def steps_per_year(self) -> int: ...

    def start(self, noise: Noise) -> Stock: ...


@runtime_checkable
class WithClasses(Protocol):
    """An operating model whose lengths fall in classes with these edges, unless they are None."""

    edges: Array | None


@runtime_checkable
class WithLengthKey(Protocol):
    """An operating model with the share (age, class) that an `Observation` samples by default."""

    length_key: Array | None


@runtime_checkable
class Emulating(Protocol):
    """An estimator that distorts the truth itself, in place of fitting a model to data."""

    def observe(self, truth: Record, noise: Noise) -> Record:
        """What to add to each step's observations."""


def class_edges(model: object) -> Array | None:
    known = model.edges if isinstance(model, WithClasses) else None
    return None if known is None else np.array(known, dtype=float)


@runtime_checkable
class Explained(Protocol):
    """A rule that shows its arithmetic."""

    def steps(self, data: Data) -> dict[str, Any]:
        """Each number by its label, the advice last. Labels call earlier rows a, b, c and so on."""


def check_model(model: Any) -> None:
    if isinstance(model, type) or not isinstance(model, OperatingModel):
        raise input_error(
            "model must be an operating model, not {kind}. Make one with "
            "BiomassModel.from_fit or life_history_model.",
            kind=type(model).__name__,
        )


def check_part(name: str, part: Any, *, optional: bool = True) -> None:
    if isinstance(part, type):
        raise input_error(
            "{name} has the class {kind} itself. Write {kind}(…).",
            name=name,
            kind=part.__name__,
        )
    misplaced = {"observation": Implementation, "implementation": Observation}.get(name, ())
    if (part is not None or not optional) and (not callable(part) or isinstance(part, misplaced)):
        raise input_error(
            "{name} cannot be {kind}. help(mse.simulate) says what it takes.",
            name=name,
            kind=type(part).__name__,
        )
