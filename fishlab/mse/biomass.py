"""The biomass-dynamic operating model."""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np
from numpy.typing import ArrayLike

from fishlab import checks
from fishlab.assess.schaefer_fit import SchaeferFit
from fishlab.biology.production import schaefer
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.mse.errors import MAX_SD
from fishlab.mse.information import Fishing, Record
from fishlab.mse.noise import Noise
from fishlab.numerics import Array

MAX_HARVEST_RATE = 0.95
REFUGE = 0.001


@dataclass(frozen=True, eq=False)
class BiomassModel:
    """A Schaefer stock: B[t] = B[t−1] + k·g(B[t−1]/k)·e^ε − C[t−1], and C[t] = F[t]·B[t].

    g is the surplus of `fishlab.bsm` and ε ~ Normal(0, process_sd). F is the share of the stock
    caught, at most 0.95, and a thousandth of k always survives.

    Parameters
    ----------
    r, k, biomass, q : float or array
        Arrays are joint draws, and each replicate picks one. ``biomass`` is that of ``last_year``.
    catch : float or array
        The catch of ``last_year``, which the first step removes.
    process_sd : float
    last_year : int

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> BiomassModel.from_fit(fit, process_sd=0.1).last_year
    2023
    """

    r: ArrayLike
    k: ArrayLike
    biomass: ArrayLike
    q: ArrayLike = 1.0
    catch: ArrayLike = 0.0
    process_sd: float = 0.0
    last_year: int = 0
    steps_per_year: ClassVar[int] = 1

    def __post_init__(self) -> None:
        checks.number("process_sd", self.process_sd, at_least=0, at_most=MAX_SD)
        checks.whole("last_year", self.last_year)
        sizes = {
            checks.numbers(name, getattr(self, name), above=0).size
            for name in ("r", "k", "biomass", "q")
        } | {checks.numbers("catch", self.catch, at_least=0).size}
        if len(sizes - {1}) > 1:
            raise InputError(
                tr("The draws of r, k, biomass, q and catch must all have the same length.")
            )

    @classmethod
    def from_fit(cls, fit: SchaeferFit, process_sd: float = 0.1) -> "BiomassModel":
        """Continue an assessed stock, with r, k, q and biomass drawn jointly from the fit."""
        k = fit.draws["k"].to_numpy()
        return cls(
            r=fit.draws["r"].to_numpy(),
            k=k,
            biomass=k * fit.depletion[:, -1],
            q=np.asarray(fit.draws.get("q", 1.0)),
            catch=float(fit.series["catch"].iloc[-1]),
            process_sd=process_sd,
            last_year=int(fit.series["year"].iloc[-1]),
        )

    def start(self, noise: Noise) -> "BiomassStock":
        return BiomassStock(self, noise)


class BiomassStock:
    def __init__(self, model: BiomassModel, noise: Noise) -> None:
        self.model, self.noise = model, noise
        values = (model.r, model.k, model.q, model.biomass, model.catch)
        draws = np.broadcast_arrays(*(np.ravel(v) for v in values))
        picked = noise.stream("parameters").integers(len(draws[0]), size=(1, noise.shape[1]))
        self.r, self.k, self.q, self.B, catch = (values[picked] for values in draws)
        self.history = [self._fish(catch / self.B)]

    def advance(self, fishing: Fishing) -> Record:
        luck = self.noise.lognormal("process", self.model.process_sd)
        surplus = self.k * schaefer(self.B / self.k, self.r) * luck
        self.B = self.survivors(self.B + surplus - self.C)
        F = np.where(fishing.is_catch(), fishing.value / self.B, fishing.mortality(self.q))
        return self._fish(F)

    def survivors(self, B: Array) -> Array:
        return np.maximum(B, REFUGE * self.k)

    def achievable(self, F: Array) -> Array:
        return np.minimum(F, MAX_HARVEST_RATE)

    def reference_points(self) -> tuple[Array | float, Array | float]:
        """The Bmsy and Fmsy against which the truth is judged."""
        return self.k / 2, self.r / 2

    def _fish(self, F: Array) -> Record:
        F = self.achievable(F)
        self.C = F * self.B
        return self.record(self.B, F, self.C)

    def record(self, B: Array, F: Array, C: Array) -> Record:
        bmsy, fmsy = self.reference_points()
        return {
            "biomass": B,
            "f": F,
            "catch": C,
            "effort": F / self.q,
            "cpue": self.q * B,
            "b_bmsy": B / bmsy,
            "f_fmsy": F / fmsy,
        }
