"""Length-based methods, refitted inside the loop to each replicate's samples."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np

from fishlab import checks
from fishlab.assess import lbpa_model
from fishlab.assess.lbpa_model import LifeHistory, Model
from fishlab.biology.population import Population
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.mse.information import Data, Estimate
from fishlab.mse.noise import Noise
from fishlab.numerics import Array


def recent_lengths(data: Data, edges: Array, steps: int) -> Array:
    """The last samples (rule, replicate, step, class), once they are seen to match the classes."""
    lengths = data.series.get("lengths")
    if lengths is None or lengths.shape[-1] != len(edges) - 1:
        raise InputError(
            tr(
                "This estimator needs lengths in its own {count} classes. Give the Observation a "
                "length_key for them.",
                count=len(edges) - 1,
            )
        )
    return lengths[..., -int(steps) :, :]


@dataclass(frozen=True, eq=False)
class LbpaEstimator:
    """Refit `fishlab.lbpa`, from one start, to the latest samples. Status is its SPR over a target.

    Parameters
    ----------
    edges : array
        Of the length classes.
    life : dict
        ``linf``, ``k``, ``m``, ``l50``, ``l95``, ``weight``, and maybe ``spawning_time``.
    priors : dict
        As for `fishlab.lbpa`.
    fmsy : float
        The F that the manager takes as the reference.
    target : float
    samples : int
        How many steps' samples each fit uses.

    Examples
    --------
    >>> life = dict(linf=10.3, k=0.38, m=0.64, l50=6.6, l95=8.95, weight=(0.013, 2.92))
    >>> LbpaEstimator(np.arange(3, 13), life, {"lr": (6.5, 0.2)}, fmsy=1.6).target
    0.4
    """

    edges: Array
    life: Mapping[str, Any]
    priors: lbpa_model.Priors
    fmsy: float
    target: float = 0.4
    samples: int = 4

    def __post_init__(self) -> None:
        checks.number("fmsy", self.fmsy, above=0)
        checks.number("target", self.target, above=0, below=1)
        checks.whole("samples", self.samples, at_least=1)

    def spr(self, stock: Population, F: Array) -> Array:
        return lbpa_model.depletion(stock, F)

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        edges, life = np.asarray(self.edges, dtype=float), LifeHistory(**self.life)
        weights = lbpa_model.sample_weights(recent_lengths(data, edges, self.samples), 1.0, 500)
        sampled = weights.sum(axis=-1) > 0
        prior = lbpa_model.prior_arrays(self.priors, life, 0.7 * life.linf)
        model = Model(life, edges, life.ages(float(np.exp(prior[0, 3]))))
        spr, F = np.full((2, *sampled.shape), np.nan)
        if sampled.any():
            theta = model.fit(weights[sampled], prior, starts=1, tolerance=1e-6).x
            F[sampled] = np.exp(theta[:, 2])
            spr[sampled] = self.spr(model.population(theta), F[sampled])
        return Estimate(spr / self.target, np.array(self.fmsy), "f", {"estimated_f": F})
