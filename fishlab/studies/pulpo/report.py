"""The steps that the report's script takes differently, and that Tables 7–8 depend on.

- Both operating models start from the high-resilience biomass, borrow its q, and are judged
  against its Bmsy and Fmsy, which stays the same however small the stock.
- Draws of r above the upper 95% limit are dropped.
- Biomass has no floor, and F no bounds.
- A rule with a closure decides to close on a second, independent reading of the CPUE. The first
  reading may then lie below the limit, which makes effort negative and adds biomass.
"""

from dataclasses import dataclass
from typing import ClassVar

import numpy as np

from fishlab.assess.bsm.result import BSMFit
from fishlab.mse.loop.advice import Advice
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import Noise
from fishlab.mse.loop.observation import Observation
from fishlab.mse.loop.records import Record
from fishlab.mse.models.biomass import BiomassModel, BiomassStock
from fishlab.mse.rules.status_based import ControlRule
from fishlab.numerics import Array
from fishlab.results import Z95
from fishlab.studies.pulpo.ports import Fishery

PRINTED_DRAWS = 10_000


@dataclass(frozen=True, eq=False)
class ReportModel(BiomassModel):
    bmsy: float = 1.0
    fmsy: float = 1.0

    def start(self, noise: Noise) -> BiomassStock:
        return _ReportStock(self, noise)


class _ReportStock(BiomassStock):
    model: ReportModel

    def survivors(self, B: Array) -> Array:
        # A negative biomass can run away; this bound changes no indicator and averts overflow.
        return np.clip(B, -10 * self.k, 10 * self.k)

    def achievable(self, F: Array) -> Array:
        return F

    def reference_points(self) -> tuple[float, float]:
        return self.model.bmsy, self.model.fmsy

    def fishing_pressure(self, B: Array, F: Array) -> Array:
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


def operating_model(fishery: Fishery, resilience: str, process_sd: float) -> ReportModel:
    """For a port, from the printed tables alone; for a user's series, from its fits."""
    if fishery.port:
        given = fishery.printed_inputs
        r, k = _printed_draws(fishery, resilience)
        biomass, catch = given["b2023_high_t"], given["catch2023_t"]
        bmsy, fmsy, q = given["bmsy_t"], given["fmsy"], given["cpue_msy"] / given["bmsy_t"]
    else:
        high, own = fishery.fit("high"), fishery.fit(resilience)
        kept = own.draws[own.draws["r"] <= own.estimates.loc["r", "upper"]]
        r, k = kept["r"].to_numpy(), kept["k"].to_numpy()
        biomass, catch = high["b"], fishery.series["catch"].iloc[-1]
        bmsy, fmsy, q = high["bmsy"], high["fmsy"], mean_catchability(high)
    last_year = int(fishery.series["year"].iloc[-1])
    return ReportModel(r, k, biomass, q, catch, process_sd, last_year, bmsy=bmsy, fmsy=fmsy)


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
