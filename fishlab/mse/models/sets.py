"""Several operating models, each with its weight."""

from collections.abc import Mapping
from dataclasses import KW_ONLY, dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.language import input_error
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.protocols import (
    Fleet,
    Observer,
    OperatingModel,
    check_model,
    check_part,
    class_edges,
)
from fishlab.mse.loop.real import RealData
from fishlab.numerics import Array


@dataclass(frozen=True, eq=False, repr=False)
class ModelSet:
    """Hypotheses about one stock, which `simulate`, `sweep` and `tune` take in place of a model.

    The replicates are shared out by weight, so every measure is a weighted one. `performance` with
    ``by_model=True`` gives each model's own, and `sweep` the worst of them.

    Parameters
    ----------
    models : dict
        Name to operating model. They must end in the same year, and have the same steps.
    weights : dict, optional
        By name, on any scale. By default they are equal.
    observation, implementation : dict, optional
        The errors that go with each named model, unless the simulation is given others.
    data : DataFrame, optional
        The real past, which the rules then see in place of a simulated one. Each model's index
        must be on its scale.

    Examples
    --------
    >>> from fishlab import mse
    >>> stocks = {"poor": mse.BiomassModel(0.3, 100, 50), "rich": mse.BiomassModel(0.8, 100, 50)}
    >>> both = ModelSet(stocks, {"poor": 1, "rich": 3})
    >>> run = mse.simulate(both, {"15 t": lambda data: mse.Advice("catch", 15)}, years=20)
    >>> mse.probability("b_bmsy", below=0.5)(run, window=20).tolist()
    [0.25]
    """

    models: Mapping[str, OperatingModel]
    weights: Any = None
    _: KW_ONLY
    observation: Mapping[str, Observer] = field(default_factory=dict)
    implementation: Mapping[str, Fleet] = field(default_factory=dict)
    data: pd.DataFrame | None = None

    def __post_init__(self) -> None:
        models = require.mapping("models", self.models)
        require.whole("len(models)", len(models), at_least=1, at_most=1000)
        for model in models.values():
            check_model(model)
        if len({(model.last_year, model.steps_per_year) for model in models.values()}) > 1:
            raise input_error("The models must all have the same last_year and steps_per_year.")
        given = dict.fromkeys(models, 1) if self.weights is None else self.weights
        if {*require.mapping("weights", given)} != {*models}:
            raise input_error(
                "weights needs one entry for each model: {names}.", names=require.listing(models)
            )
        weights = require.numbers("weights", [given[name] for name in models], above=0)
        shares = dict(zip(models, (weights / weights.sum()).tolist(), strict=True))
        object.__setattr__(self, "weights", shares)
        for part in ("observation", "implementation"):
            for name, own in require.mapping(part, getattr(self, part)).items():
                require.choice(part, name, models)
                check_part(part, own)
        if self.real and self.real.last_year != self.last_year:
            raise input_error(
                "The data end in {data}, and the models in {models}. Set their last_year.",
                data=self.real.last_year,
                models=self.last_year,
            )

    @property
    def last_year(self) -> int:
        return next(iter(self.models.values())).last_year

    @property
    def steps_per_year(self) -> int:
        return next(iter(self.models.values())).steps_per_year

    @property
    def edges(self) -> Array | None:
        return class_edges(next(iter(self.models.values())))

    @cached_property
    def real(self) -> RealData | None:
        return None if self.data is None else RealData.of(self.data)

    @cached_property
    def common_history(self) -> int:
        """The steps before management that every model has."""
        shortest = min(len(m.start(Noise(0, 1, 1)).history) for m in self.models.values())
        return shortest + -shortest % self.steps_per_year

    def shares(self, replicates: int) -> dict[str, int]:
        """How many replicates each model gets: at least one, and then by largest remainder."""
        require.whole("replicates", replicates, at_least=len(self.models))
        due = replicates * np.array([*self.weights.values()])
        counts = np.maximum(np.floor(due), 1)
        while spare := replicates - counts.sum():
            owed = due - counts if spare > 0 else np.where(counts > 1, counts - due, -np.inf)
            counts[owed.argmax()] += np.sign(spare)
        return dict(zip(self.models, counts.astype(int).tolist(), strict=True))

    def __repr__(self) -> str:
        return f"ModelSet({', '.join(f'{n}: {w:.0%}' for n, w in self.weights.items())})"
