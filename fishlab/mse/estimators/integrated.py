"""The integrated model, refitted inside the loop."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, fields
from typing import Any

import numpy as np

from fishlab import require
from fishlab.assess.integrated import search
from fishlab.assess.integrated.design import Design, Observations
from fishlab.assess.integrated.objective import Objective
from fishlab.kernels.population import baranov, over_ages
from fishlab.language import input_error
from fishlab.mse.estimators.lengths import recent_lengths
from fishlab.mse.loop.advice import Estimate
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import Noise
from fishlab.numerics import Array

TOTALS, LENGTHS = ("catch", "index", "survey"), ("lengths", "survey_lengths")
# Few enough fits to stay in the processor's cache, and a tolerance far below the data's noise.
AT_ONCE, TOLERANCE = 50, 1e-3


@dataclass(frozen=True, eq=False)
class IntegratedEstimator:
    """Refit `fishlab.integrated`, with penalised deviations, to all of each replicate's data.

    Each refit starts from the one before. Status is the last year's spawning biomass over its
    target, and the reference is the catch that the target F would take in the next step.

    Parameters
    ----------
    settings : dict
        The arguments of `fishlab.integrated`, but for its tables.
    edges : array, optional
        Of the length classes; by default, the operating model's.
    uses : sequence of str
        Which it fits, besides the lengths, where they are observed: "catch", "index", "survey" and
        "survey_lengths".

    Examples
    --------
    >>> from fishlab import mse
    >>> stock = mse.life_history_model(50, 0.2, 0.3, l50=26, depletion=0.2, recruitment_sd=0.1)
    >>> manager = IntegratedEstimator(dict(linf=50, k=0.2, m=0.3, l50=26, l95=30, sample_size=200))
    >>> rules = {"ramp": mse.ControlRule()}
    >>> run = mse.simulate(stock, rules, estimator=manager, years=1, replicates=1, seed=1)
    >>> bool(0.3 < run["estimated_status"][0, 0, -1] < 0.7)
    True
    """

    settings: Mapping[str, Any]
    edges: Any = None
    uses: Sequence[str] = (*TOTALS, "survey_lengths")

    def __post_init__(self) -> None:
        known = [field.name for field in fields(Design)]
        given = require.mapping("settings", self.settings)
        settings = {require.choice("settings", name, known): v for name, v in given.items()}
        names = [self.uses] if isinstance(self.uses, str) else self.uses
        uses = tuple(require.choice("uses", name, (*TOTALS, *LENGTHS)) for name in names)
        object.__setattr__(self, "settings", settings)
        object.__setattr__(self, "uses", uses)
        self.design(self.settings.get("steps_per_year", 12))

    def design(self, steps_per_year: int) -> Design:
        known, given = [field.name for field in fields(Design)], dict(self.settings)
        if lacking := [name for name in known[:5] if name not in given]:
            raise input_error(
                "{method} also needs: {names}.", method="settings", names=", ".join(lacking)
            )
        given.update(steps_per_year=steps_per_year, deviations="penalised")
        return Design(**given)

    def with_past(self, series: dict[str, Array]) -> dict[str, Array]:
        """Each series (problem, step, …), after any data from before the simulation."""
        return series

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        edges = data.class_edges() if self.edges is None else np.asarray(self.edges, dtype=float)
        recent_lengths(data, edges, 1)
        design, shape = self.design(data.steps_per_year), data.previous.shape
        used = {name: data.series[name] for name in ("lengths", *self.uses) if name in data.series}
        series = {name: values.reshape(-1, *values.shape[2:]) for name, values in used.items()}
        parts = []
        for first in range(0, data.previous.size, AT_ONCE):
            own = {name: values[first : first + AT_ONCE] for name, values in series.items()}
            earlier = data.memory.get(first) or self.before()
            seen = observations(self.with_past(own), edges)
            objective = design.objective(seen, like=earlier and earlier[0])
            found = search.refit(objective, earlier, TOLERANCE)
            data.memory[first] = objective, found.x
            part = self.conclude(objective, found.x, design)
            parts.append({n: np.where(found.converged, v, np.nan) for n, v in part.items()})
        details = {n: np.concatenate([p[n] for p in parts]).reshape(shape) for n in parts[0]}
        return self.estimate(details)

    def before(self) -> tuple[Objective, Array] | None:
        """A fit that the first ones can start from."""
        return None

    def conclude(self, objective: Objective, x: Array, design: Design) -> dict[str, Array]:
        stock, F, _ = objective.history(x, np.arange(len(x)))
        population, year = objective.biology.population(objective.values(x)), design.steps_per_year
        fmsy = population.f_at_depletion(design.target)
        N = population.age(stock.N[-1], stock.Z[-1], population.recruits(stock.B[-1]))
        Z = population.total_mortality(fmsy)
        return {
            "estimated_depletion": stock.B[-year:].mean(axis=0) / stock.B0,
            "estimated_biomass": stock.B[-1],
            "estimated_mean_biomass": stock.B[-year:].mean(axis=0),
            "estimated_f": F[-1],
            "estimated_fmsy": fmsy,
            "catch_at_fmsy": over_ages(baranov(N, Z - population.M, Z), population.weight),
        }

    def estimate(self, details: dict[str, Array]) -> Estimate:
        status = details["estimated_depletion"] / self.settings.get("target", Design.target)
        return Estimate(status, details["catch_at_fmsy"], "catch", details)


def observations(series: Mapping[str, Array], edges: Array) -> Observations:
    """From each series as (problem, step, …)."""
    totals, lengths = ({n: series[n] for n in kind if n in series} for kind in (TOTALS, LENGTHS))
    return Observations(series["lengths"].shape[1], edges, totals, lengths)
