"""Length-based methods, refitted inside the loop to each replicate's samples."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from fishlab import require
from fishlab.assess.length.lbpa.priors import LN_F, LN_LR, Priors, prior_arrays
from fishlab.assess.length.lbpa.search import Model, depletion
from fishlab.assess.length.lbspr.search import Fitter, fitter
from fishlab.assess.length.lbspr.stock import Biology
from fishlab.kernels.lbi import REFERENCES, indicators
from fishlab.kernels.lbpa import sample_weights
from fishlab.language import input_error
from fishlab.mse.loop.advice import Estimate
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.records import Record
from fishlab.mse.spellings import reconcile
from fishlab.numerics import Array
from fishlab.tables.lengths import padded
from fishlab.tables.life import LifeHistory
from fishlab.tables.population import Population


def recent_lengths(data: Data, edges: Array, steps: int) -> Array:
    """The last samples (rule, replicate, step, class), once they are seen to match the classes."""
    lengths = data.series.get("lengths")
    if lengths is None or lengths.shape[-1] != len(edges) - 1:
        raise input_error(
            "This estimator needs lengths in its own {count} classes. Give the Observation a "
            "length_key for them.",
            count=len(edges) - 1,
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
        The F that the manager takes as the reference point.
    target : float
        The target reference point of SPR.
    samples : int
        How many steps' samples each fit uses.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock = mse.life_history_model(50, 0.2, 0.3, l50=26, depletion=0.35, recruitment_sd=0)
    >>> life = dict(linf=50, k=0.2, m=0.3, l50=26, l95=29.9, weight=(1, 3), spawning_time=0.5)
    >>> lbpa = LbpaEstimator(stock.edges, life, {"sl50": (26, 0.2), "lr": (9, 0.1)}, fmsy=0.3)
    >>> run = mse.simulate(stock, {"spr": mse.SprRule()}, estimator=lbpa, years=1, replicates=1)
    >>> run["estimated_spr"][0, 0, -1].round(1).item()
    0.4
    """

    edges: Array
    life: Mapping[str, Any]
    priors: Priors
    fmsy: float
    target: float = 0.4
    samples: int = 4

    def __post_init__(self) -> None:
        require.number("fmsy", self.fmsy, above=0)
        require.number("target", self.target, above=0, below=1)
        require.whole("samples", self.samples, at_least=1)

    def spr(self, stock: Population, F: Array) -> Array:
        return depletion(stock, F)

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        edges, life = np.asarray(self.edges, dtype=float), LifeHistory(**self.life)
        weights = sample_weights(recent_lengths(data, edges, self.samples), 1.0, 500)
        sampled = weights.sum(axis=-1) > 0
        prior = prior_arrays(self.priors, life, 0.7 * life.linf)
        model = Model(life, edges, life.ages(float(np.exp(prior.centre[LN_LR]))))
        spr, F = np.full((2, *sampled.shape), np.nan)
        if sampled.any():
            theta = model.fit(weights[sampled], prior, starts=1, tolerance=1e-6).x
            F[sampled] = np.exp(theta[:, LN_F])
            spr[sampled] = self.spr(model.population(theta), F[sampled])
        return Estimate(
            spr / self.target, np.array(self.fmsy), "f", {"estimated_f": F, "estimated_spr": spr}
        )


def _against(data: Data, status: Array, fmsy: float | None, details: Record) -> Estimate:
    if fmsy is None:
        return Estimate(status, data.current("catch"), "catch", details)
    return Estimate(status, np.array(fmsy), "f", details)


@dataclass(frozen=True)
class LbiEstimator:
    """One ratio of `fishlab.lbi` from the last year's lengths. Status is it over its reference.

    Parameters
    ----------
    linf, l50, mk : float
    lmat, _agreed : float
        ICES's name for ``l50``, and the estimator's own note of the value that they share.
    indicator : str
        One of the six ratios of the traffic-light table.
    fmsy : float, optional
        The F that the manager takes as the reference point. Without it, the catch in force is.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock = mse.life_history_model(50, 0.2, 0.3, l50=26, depletion=0.1, recruitment_sd=0)
    >>> lbi, rules = LbiEstimator(linf=50, l50=26), {"ramp": mse.ControlRule()}
    >>> run = mse.simulate(stock, rules, estimator=lbi, years=1, replicates=1)
    >>> bool(run["estimated_status"][0, 0, -1] < 1)
    True
    """

    linf: float
    lmat: float | None = None
    mk: float = 1.5
    indicator: str = "lmean_lfem"
    fmsy: float | None = None
    l50: Any = field(default=None, kw_only=True)
    _agreed: float | None = field(default=None, kw_only=True, repr=False)

    def __post_init__(self) -> None:
        name = "lmat" if self.l50 is None and self.lmat is not None else "l50"
        reconcile(self, "l50", "lmat")
        require.number(name, self.l50, above=0, below=require.number("linf", self.linf, above=0))
        require.number("mk", self.mk, above=0)
        require.number("fmsy", 1 if self.fmsy is None else self.fmsy, above=0)
        indicator = require.choice("indicator", self.indicator, REFERENCES)
        object.__setattr__(self, "indicator", indicator)

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        midpoints, counts = data.last_lengths(self.linf)
        counts = counts.reshape(-1, len(midpoints))
        ratio = indicators(counts, midpoints, self.linf, self.l50, self.mk)[self.indicator]
        status = ratio.reshape(noise.shape) / REFERENCES[self.indicator]
        return _against(data, status, self.fmsy, {})


@dataclass(frozen=True)
class LbsprEstimator:
    """Refit `fishlab.lbspr` to each replicate's latest lengths. Status is its SPR over a target.

    Parameters
    ----------
    linf, mk, l50, l95, cv_linf : float
        What the analyst assumes. Classes are padded up to the largest growth group.
    target : float
        The target reference point of SPR.
    years : int
        How many years' samples are pooled.
    fmsy : float, optional
        The F that the manager takes as the reference point. Without it, the catch in force is.
    at_midpoints : bool
        As for `fishlab.lbspr`.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock = mse.life_history_model(50, 0.2, 0.3, l50=26, depletion=0.35, recruitment_sd=0)
    >>> lbspr = LbsprEstimator(linf=50, mk=1.5, l50=26, l95=29.9)
    >>> run = mse.simulate(stock, {"spr": mse.SprRule()}, estimator=lbspr, years=1, replicates=1)
    >>> run["estimated_spr"][0, 0, -1].round(1).item()
    0.4
    """

    linf: float
    mk: float
    l50: float
    l95: float
    cv_linf: float = 0.1
    target: float = 0.4
    years: int = 1
    fmsy: float | None = None
    at_midpoints: bool = True

    def __post_init__(self) -> None:
        self.biology()
        require.flag("at_midpoints", self.at_midpoints)
        require.number("target", self.target, above=0, below=1)
        require.whole("years", self.years, at_least=1)
        require.number("fmsy", 1 if self.fmsy is None else self.fmsy, above=0)

    def biology(self) -> Biology:
        return Biology(self.linf, self.mk, self.l50, self.l95, self.cv_linf)

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        biology, edges = self.biology(), data.class_edges(self.linf)
        counts = data.yearly("lengths", int(self.years)).sum(axis=-2)
        counts, edges = padded(counts, edges, biology.largest)
        sampled = counts.sum(axis=-1) > 0
        spr, fm = np.full((2, *sampled.shape), np.nan)
        if sampled.any():
            model = fitter(biology, tuple(edges), at_midpoints=self.at_midpoints)
            found = self._fitted(model, counts[sampled])
            spr[sampled], fm[sampled] = found["spr"], found["fm"]
        return _against(
            data, spr / self.target, self.fmsy, {"estimated_spr": spr, "estimated_fm": fm}
        )

    def _fitted(self, model: Fitter, counts: Array) -> dict[str, Array]:
        return model.estimate(counts)


class QuickLbsprEstimator(LbsprEstimator):
    """Approximates each refit, for sliders. `benchmarks.quick_lbspr` measures the difference."""

    def _fitted(self, model: Fitter, counts: Array) -> dict[str, Array]:
        return model.quick_estimate(counts)
