"""The biomass-dynamic operating model."""

from dataclasses import dataclass, field
from typing import Any, ClassVar

import numpy as np
from numpy.typing import ArrayLike
from scipy.special import ndtr

from fishlab import require
from fishlab.assess.surplus.stock_fit import StockFit
from fishlab.kernels.errors import hyperstability
from fishlab.kernels.production import MAX_HARVEST_RATE, REFUGE, Surplus
from fishlab.language import input_error
from fishlab.mse.loop.advice import Fishing
from fishlab.mse.loop.noise import MAX_SD, Noise
from fishlab.mse.loop.records import Record
from fishlab.mse.models.drift import checked_shift, regime
from fishlab.mse.spellings import reconcile
from fishlab.numerics import Array


@dataclass(frozen=True, eq=False)
class BiomassModel:
    """A biomass stock: B[t] = (B[t−1] + k·g(B[t−1]/k)·e^ε − C[t−1])·e^η, and C[t] = F[t]·B[t].

    g is the surplus curve, ε ~ Normal(0, surplus_sd) and η ~ Normal(0, biomass_sd).
    F is the share of the stock caught, at most 0.95, and a thousandth of k always survives.
    Fmsy is r/2; under the default curve, times 4·B/k below a quarter of k.

    Parameters
    ----------
    r, k, biomass, q : float or array
        Arrays are joint draws, and each replicate picks one. ``biomass`` is that of ``last_year``.
    catch : float or array
        The catch of ``last_year``, which the first step removes.
    surplus_sd : float
        The error on the surplus alone. It is far milder than the ``process_sd`` of
        `fishlab.production`, which is ``biomass_sd`` here.
    process_sd, _agreed : float
        The older name of ``surplus_sd``, and the model's own note of the value that they share.
    last_year : int
    creep : float or array
        The yearly growth of q once management starts: 0.03 is 3%.
    shift : (year, factor), optional
        From that year r is multiplied by the factor. Reference points stay as they were.
    past_biomass, past_catch : array (draw, year) and (year,), optional
        The years before ``last_year``, for rules and estimators that look back.
    biomass_sd : float or array, optional
        The error on the whole biomass, which is BSM's τ. B then stays under the curve's ceiling.
    curve : Surplus
        By default that of `fishlab.bsm`: Schaefer's, with k as its ceiling. `from_fit` takes the
        fit's own.
    hyperstability : float or array
        Catchability is q·(B/Bmsy)^(hyperstability − 1). Below 1, CPUE stays high as the stock
        falls, and the same effort takes a larger share of it.
    bad_years : (chance, factor), optional
        In each year, with that chance, the biomass is multiplied by the factor, as by an El Niño.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> BiomassModel.from_fit(fit).last_year
    2023
    """

    r: ArrayLike
    k: ArrayLike
    biomass: ArrayLike
    q: ArrayLike = 1.0
    catch: ArrayLike = 0.0
    process_sd: float = 0.0
    last_year: int = 0
    creep: ArrayLike = 0.0
    shift: tuple[int, float] | None = None
    past_biomass: Any = None
    past_catch: Any = None
    biomass_sd: ArrayLike | None = None
    curve: Surplus = field(default_factory=Surplus, kw_only=True)
    surplus_sd: float | None = field(default=None, kw_only=True)
    hyperstability: ArrayLike = field(default=1.0, kw_only=True)
    bad_years: tuple[float, float] | None = field(default=None, kw_only=True)
    _agreed: float = field(default=0.0, kw_only=True, repr=False)
    steps_per_year: ClassVar[int] = 1

    def __post_init__(self) -> None:
        for name in ("surplus_sd", "process_sd"):
            if (given := getattr(self, name)) is not None:
                require.number(name, given, at_least=0, at_most=MAX_SD)
        reconcile(self, "surplus_sd", "process_sd")
        require.whole("last_year", self.last_year)
        if self.bad_years is not None:
            require.pair("bad_years", self.bad_years, at_least=0, at_most=1)
        creep = require.numbers("creep", self.creep, above=-1, at_most=1)
        power = require.numbers("hyperstability", self.hyperstability, above=0, at_most=5)
        object.__setattr__(self, "shift", checked_shift(creep.max(), self.shift, self.last_year))
        if self.past_biomass is not None or self.past_catch is not None:
            years = require.numbers("past_biomass", self.past_biomass, above=0).shape[-1:]
            if require.numbers("past_catch", self.past_catch, at_least=0).shape != years:
                raise input_error("past_biomass and past_catch must cover the same years.")
        sizes = {
            require.numbers(name, getattr(self, name), above=0).size
            for name in ("r", "k", "biomass", "q")
        } | {require.numbers("catch", self.catch, at_least=0).size, creep.size, power.size}
        if (sd := self.biomass_sd) is not None:
            sizes.add(require.numbers("biomass_sd", sd, at_least=0, at_most=MAX_SD).size)
        if len(sizes - {1}) > 1:
            raise input_error(
                "The draws of r, k, biomass, q, catch and biomass_sd must all have the same length."
            )
        require.number("r", float(np.median(np.asarray(self.r))), at_most=5)
        require.number("biomass / k", float(np.median(np.divide(self.biomass, self.k))), at_most=3)

    @classmethod
    def from_fit(
        cls,
        fit: StockFit,
        process_sd: float | None = None,
        *,
        surplus_sd: float | None = None,
        history: bool = True,
        **options: Any,
    ) -> "BiomassModel":
        """Continue an assessed stock, with r, k, q and biomass drawn jointly from the fit.

        With ``history`` the assessed years come first: the real catches, and an index observed
        afresh from each draw. The process error is the fit's own, as in `fishlab.project`: each
        draw's τ on the whole biomass, or for CMSY 0.1 on the surplus. A ``surplus_sd`` (or
        ``process_sd``, its older name) replaces it. An index that was fitted as creeping or
        hyperstable stays so. ``options`` are other fields, such as ``creep`` and ``shift``. For
        risks that rest on the track record, use `fishlab.reference_set`.
        """
        if not isinstance(fit, StockFit) or (stocks := fit._stocks()) is None:
            raise input_error(
                "This needs the result of production, bsm or cmsy, not {kind}.",
                kind=type(fit).__name__,
            )
        B = stocks.k[:, None] * stocks.depletion
        errors = {"surplus_sd": surplus_sd, "process_sd": process_sd}
        given = {name: sd for name, sd in errors.items() if sd is not None}
        own = {"process_sd": stocks.surplus_sd, "biomass_sd": stocks.tau}
        of_index = fit.draws.filter(["q", "creep", "hyperstability"])
        options = (given or own) | {n: v.to_numpy() for n, v in of_index.items()} | options
        if history:
            options["past_biomass"] = B[:, :-1]
            options["past_catch"] = fit.series["catch"].to_numpy()[:-1]
        return cls(
            r=stocks.r,
            k=stocks.k,
            biomass=B[:, -1],
            catch=stocks.last_catch,
            curve=stocks.curve,
            last_year=int(fit.series["year"].iloc[-1]),
            **options,
        )

    def start(self, noise: Noise) -> "BiomassStock":
        return BiomassStock(self, noise)


class BiomassStock:
    def __init__(self, model: BiomassModel, noise: Noise) -> None:
        self.model, self.noise = model, noise
        sd = 0.0 if model.biomass_sd is None else model.biomass_sd
        values: tuple[ArrayLike, ...] = (model.r, model.k, model.q, model.biomass, model.catch, sd)
        values += (model.creep, model.hyperstability)
        draws = np.broadcast_arrays(*(np.ravel(v) for v in values))
        picked = noise.stream("parameters").integers(len(draws[0]), size=(1, noise.shape[1]))
        own = (values[picked] for values in draws)
        self.r, self.k, self.q, self.B, catch, self.sd, self.creep, self.power = own
        self.curve, self.proportional = model.curve.of(picked), (self.power == 1).all()
        self.year, self.history = model.last_year, []
        if model.past_biomass is not None:
            past = np.atleast_2d(model.past_biomass)
            for B, C in zip(
                np.moveaxis(past[picked % len(past)], -1, 0), model.past_catch, strict=True
            ):
                self.history.append(self.record(B, C / B, np.full_like(B, C)))
        self.C = self.achievable(catch / self.B) * self.B
        self.history.append(self.record(self.B, catch / self.B, catch))

    def advance(self, fishing: Fishing) -> Record:
        error = self.noise.lognormal("process", self.model.process_sd)
        self.year += 1
        self.q = self.q * (1 + self.creep)
        r = self.r * regime(self.model.shift, self.year)
        # The kernel's `projected`, in the unit of the catch and in steps that a study may replace.
        B = self.B + self.k * self.curve(self.B / self.k, r) * error - self.C
        if self.model.biomass_sd is not None:
            B = B * np.exp(self.sd * self.noise.normal("biomass"))
            B = np.minimum(B, self.curve.ceiling * self.k)
        if self.model.bad_years:
            chance, factor = self.model.bad_years
            B = B * np.where(ndtr(self.noise.normal("bad years")) < chance, factor, 1)
        self.B = self.survivors(B)
        by_effort = fishing.mortality(self.catchability(self.B))
        F = np.where(fishing.is_catch(), fishing.value / self.B, by_effort)
        F = self.achievable(F)
        self.C = F * self.B
        return self.record(self.B, F, self.C)

    def catchability(self, B: Array | float) -> Array:
        if self.proportional:
            return self.q
        return self.q * hyperstability(B / (self.k * self.curve.peak), self.power)

    def survivors(self, B: Array) -> Array:
        return np.maximum(B, REFUGE * self.k)

    def achievable(self, F: Array) -> Array:
        return np.minimum(F, MAX_HARVEST_RATE)

    def reference_points(self) -> tuple[Array | float, Array | float]:
        """The Bmsy and Fmsy against which the truth is judged."""
        return self.k * self.curve.peak, self.r / 2

    def fishing_pressure(self, B: Array, F: Array) -> Array:
        return self.curve.pressure(F, self.r, B / self.k)

    def record(self, B: Array, F: Array, C: Array) -> Record:
        (bmsy, fmsy), q = self.reference_points(), self.catchability(B)
        return {
            "biomass": B,
            "f": F,
            "catch": C,
            "effort": F / q,
            "cpue": q * B,
            "b_bmsy": B / bmsy,
            "f_fmsy": self.fishing_pressure(B, F),
            "reference_f": np.asarray(fmsy),
            "reference_cpue": self.catchability(bmsy) * bmsy,
        }
