"""The set-up that returns Tables 7–8. Each way in which it differs from "corrected" has a name.

Apparent slips:

- start: both operating models start from the high-resilience biomass. This is inferred from the
  tables; the annex starts each from its own.
- closure: a rule decides to close on a second, independent reading of the CPUE. The first may
  then lie below the limit, which makes effort negative and adds biomass.

The authors' deliberate test of robustness:

- catchability: both models have the high-resilience q, so the reference effort inflicts its Fmsy.
- yardstick: both are judged against its Bmsy and Fmsy, however small the stock.

Ways of simulating:

- draws: only r and k vary, without the draws above the upper 95% limit of r.
- bounds: biomass has no floor, and F no ceiling.
- luck: each rule meets its own random errors, not common random numbers.
"""

from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fishlab.assess.surplus.bsm.result import BSMFit
from fishlab.kernels.production import REFUGE
from fishlab.mse.loop.advice import Advice
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.errors import Observation
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.records import Record
from fishlab.mse.models.biomass import BiomassModel, BiomassStock
from fishlab.mse.rules.status_based import ControlRule
from fishlab.numerics import Array
from fishlab.results import Z95
from fishlab.studies.pulpo.ports import Fishery

PRINTED_DRAWS = 10_000
CHANGES = ("start", "closure", "catchability", "yardstick", "draws", "bounds", "luck")


@dataclass(frozen=True, eq=False)
class ReportModel(BiomassModel):
    bmsy: float = 1.0
    fmsy: float = 1.0
    changes: Collection[str] = ()

    def start(self, noise: Noise) -> BiomassStock:
        return _ReportStock(self, noise)


class _ReportStock(BiomassStock):
    model: ReportModel

    def survivors(self, B: Array) -> Array:
        if "bounds" in self.model.changes:
            return super().survivors(B)
        # A negative biomass can run away; this bound changes no indicator and averts overflow.
        return np.clip(B, -10 * self.k, 10 * self.k)

    def achievable(self, F: Array) -> Array:
        return super().achievable(F) if "bounds" in self.model.changes else F

    def reference_points(self) -> tuple[Array | float, Array | float]:
        if "yardstick" in self.model.changes:
            return super().reference_points()
        return self.model.bmsy, self.model.fmsy

    def fishing_pressure(self, B: Array, F: Array) -> Array:
        if "yardstick" in self.model.changes:
            return super().fishing_pressure(np.maximum(B, REFUGE * self.k), F)
        return F / self.model.fmsy

    def record(self, B: Array, F: Array, C: Array) -> Record:
        shown = super().record(*(np.maximum(values, 0) for values in (B, F, C)))
        return shown | {"signed_cpue": self.q * B}


class TwoReadings(Observation):
    def __call__(self, truth: Record, noise: Noise) -> Record:
        cpue = truth["signed_cpue"]
        second = noise.lognormal("second index", self.index_sd)
        return super().__call__(truth | {"cpue": cpue}, noise) | {"second_index": cpue * second}


class _SignedAdvice(Advice):
    lowest: ClassVar[float] = -np.inf


@dataclass(frozen=True)
class ReportRule:
    rule: ControlRule
    cpue_msy: float

    def __call__(self, data: Data) -> Advice:
        rule, estimate = self.rule, data.estimated()
        u = (estimate.status - rule.limit) / (rule.trigger - rule.limit)
        if rule.capped:
            u = np.minimum(u, 1)
        multiplier = np.sign(u) * np.abs(u) ** rule.exponent if rule.exponent else np.ones_like(u)
        if rule.limit > 0:
            multiplier *= data.second_index[..., -1] / self.cpue_msy > rule.limit
        return _SignedAdvice("effort", estimate.reference * rule.target * multiplier)


def mean_catchability(fit: BSMFit) -> float:
    """The report's q: the arithmetic mean of index over biomass, which a noisy index inflates."""
    ratios = fit.fitted["observed"] / fit.trajectory["b"]
    return float(ratios.mean()) if fit.q_ranges else 1.0


def beliefs(fishery: Fishery, changes: Collection[str]) -> tuple[float, float, float]:
    """The manager's q, Bmsy and Fmsy, which are those of high resilience."""
    if fishery.port and "draws" not in changes:
        given = fishery.printed_inputs
        return given["cpue_msy"] / given["bmsy_t"], given["bmsy_t"], given["fmsy"]
    high = fishery.fit("high")
    posterior = float(np.exp(np.log(high.draws.get("q", 1.0)).mean()))
    return posterior if "draws" in changes else mean_catchability(high), high["bmsy"], high["fmsy"]


def operating_model(
    fishery: Fishery, resilience: str, process_sd: float, changes: Collection[str]
) -> ReportModel:
    """For a port, from the printed tables alone; for a user's series, from its fits."""
    start = resilience if "start" in changes else "high"
    catch, last_year = fishery.series[["catch", "year"]].iloc[-1]
    biomass: Any
    if "draws" in changes:
        joint = BiomassModel.from_fit(fishery.fit(resilience), history=False)
        r, k, own_q = joint.r, joint.k, joint.q
        biomass = joint.biomass if start == resilience else fishery.fit(start)["b"]
    elif fishery.port:
        given, points = fishery.printed_inputs, fishery.printed_points.loc[resilience, "est"]
        (r, k), own_q = _printed_draws(fishery, resilience), points["cpue_msy"] / points["bmsy"]
        biomass, catch = given[f"b2023_{start}_t"], given["catch2023_t"]
    else:
        own = fishery.fit(resilience)
        kept = own.draws[own.draws["r"] <= own.estimates.loc["r", "upper"]]
        r, k, own_q = kept["r"].to_numpy(), kept["k"].to_numpy(), mean_catchability(own)
        biomass = fishery.fit(start)["b"]
    believed_q, bmsy, fmsy = beliefs(fishery, changes)
    q = own_q if "catchability" in changes else believed_q
    return ReportModel(
        r, k, biomass, q, catch, process_sd, int(last_year), bmsy=bmsy, fmsy=fmsy, changes=changes
    )


def _printed_draws(fishery: Fishery, resilience: str) -> tuple[Array, Array]:
    """(ln r, ln k) as a bivariate normal; MSY = rk/4, so its interval gives their covariance."""
    points = fishery.printed_points
    rows = points.to_numpy()[
        [points.index.get_loc((resilience, name)) for name in ("r", "k", "msy")]
    ]
    sd_r, sd_k, sd_msy = np.log(rows[:, 2] / rows[:, 1]) / (2 * Z95)
    correlation = (sd_msy**2 - sd_r**2 - sd_k**2) / (2 * sd_r * sd_k)
    first, second = np.random.default_rng(fishery.seed).standard_normal((2, PRINTED_DRAWS))
    r = rows[0, 0] * np.exp(sd_r * first)
    k = rows[1, 0] * np.exp(sd_k * (correlation * first + np.sqrt(1 - correlation**2) * second))
    return r[first <= Z95], k[first <= Z95]
