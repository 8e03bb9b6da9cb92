"""A production model that is fitted once, and then updated with each year's catch and index."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import softmax

from fishlab import require
from fishlab.kernels.production import MAX_HARVEST_RATE, Surplus, room
from fishlab.mse.loop.advice import Estimate, Kind
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import Noise
from fishlab.numerics import Array


@dataclass(frozen=True, eq=False)
class FilterEstimator:
    """Follow some plausible stocks with a Kalman filter each, and weigh them by the new index.

    Status is next year's biomass B⁺ over Bmsy, and the reference is the catch Fmsy·B⁺ or the
    effort Fmsy/q. Each is a weighted geometric mean. It is quick enough to tune a rule with, which
    a `ProductionEstimator` is not.

    Parameters
    ----------
    r, k, biomass, q : array
        Equally likely joint draws, as for a `BiomassModel`.
    last_year : int
        That of ``biomass``. Only later years update it.
    process_sd, index_sd : float
        The errors of the logarithms of the biomass and of the index.
    shape : float
    kind : {"catch", "effort"}

    Examples
    --------
    >>> from fishlab import mse
    >>> manager = FilterEstimator([0.2, 0.8], [100, 100], [30, 30], [1, 1], last_year=0)
    >>> rules, stock = {"ramp": mse.ControlRule()}, mse.BiomassModel(0.8, 100, 30)
    >>> run = mse.simulate(stock, rules, estimator=manager, years=20, replicates=1)
    >>> run["estimated_fmsy"][0, 0, -1].round(2).item()
    0.4
    """

    r: ArrayLike
    k: ArrayLike
    biomass: ArrayLike
    q: ArrayLike
    last_year: int
    process_sd: float = 0.1
    index_sd: float = 0.2
    shape: float = 2.0
    kind: Kind = "catch"

    def __post_init__(self) -> None:
        draws = np.size(self.r)
        for name in ("r", "k", "biomass", "q"):
            values = require.numbers(name, getattr(self, name), above=0)
            require.whole(f"len({name})", values.size, at_least=draws, at_most=min(draws, 1000))
        require.whole("last_year", self.last_year)
        for name in ("process_sd", "index_sd", "shape"):
            # A numpy scalar would lift the filter to double precision, and change its last digits.
            value = require.number(name, getattr(self, name), above=0, at_most=5)
            object.__setattr__(self, name, float(value))
        object.__setattr__(self, "kind", require.choice("kind", self.kind, ("catch", "effort")))

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        r, k, biomass, q = (np.ravel(v) for v in (self.r, self.k, self.biomass, self.q))
        # In single precision and without units. The draws are on the last axis.
        start, seen_until = np.log(biomass / k).astype(np.float32), int(data.year - data.lag - 1)
        first = min(self.last_year, seen_until)
        year, x, variance, score = data.memory.get(self, (first, start, 0, 0 * start))
        catch = data.yearly("catch", seen_until + 1 - year)[..., None] * data.steps_per_year
        ln_index = np.log(data.yearly("index", seen_until + 1 - year))[..., None]
        for back in range(year - seen_until - 1, 0):
            if seen_until + 1 + back > self.last_year:
                error = (ln_index[..., back, :] - np.log(q * k)).astype(np.float32) - x
                total, seen = variance + self.index_sd**2, ~np.isnan(ln_index[..., back, :])
                gain, error = seen * variance / total, np.where(seen, error, 0)
                x, variance = x + gain * error, (1 - gain) * variance
                score = score - seen * (error * error / total + np.log(total)) / 2
            x, jacobian = self._grown(x, catch[..., back, :] / k)
            variance = jacobian * jacobian * variance + self.process_sd**2
        if seen_until >= self.last_year:
            data.memory[self] = seen_until + 1, x, variance, score

        weights = softmax(score, axis=-1)
        ln_P = (weights * x).sum(axis=-1, dtype=float)
        # Weights that add up to exactly 1 keep the answer free of the unit.
        weights = weights / weights.sum(axis=-1, keepdims=True, dtype=float)
        fmsy, size, catchability = (np.exp(weights @ np.log(v)) for v in (r / 2, k, q))
        reference = fmsy * size * np.exp(ln_P) if self.kind == "catch" else fmsy / catchability
        status = np.exp(ln_P) / Surplus(self.shape).peak
        return Estimate(
            status, reference / data.steps_per_year, self.kind, {"estimated_fmsy": fmsy}
        )

    def _grown(self, x: Array, removed: Array) -> tuple[Array, Array]:
        """Next year's x = ln B/k, and its derivative by this year's."""
        growth, shape = np.ravel(self.r).astype(np.float32) * (self.shape / 2), self.shape
        harvest, room_left = removed.astype(np.float32) * np.exp(-x), room(x, shape)
        ratio = np.maximum(1 + growth * room_left - harvest, 1 - MAX_HARVEST_RATE)
        jacobian = 1 + (harvest - growth * (1 - (shape - 1) * room_left)) / ratio
        return np.maximum(x + np.log(ratio), -12), np.clip(jacobian, -3, 3)
