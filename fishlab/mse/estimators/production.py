"""The production model, refitted inside the loop."""

from dataclasses import dataclass

import numpy as np

from fishlab import require
from fishlab.assess.surplus.production import priors
from fishlab.assess.surplus.production.kalman import fit_many
from fishlab.assess.surplus.ranges import Range, growth_range
from fishlab.kernels.production import Surplus
from fishlab.mse.loop.advice import Estimate
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import Noise
from fishlab.numerics import Array
from fishlab.numerics.importance import weighted_quantile


@dataclass(frozen=True)
class ProductionEstimator:
    """Refit `fishlab.production` to each replicate's catches and index, at every decision.

    Status is next year's biomass B⁺ over Bmsy, and the reference is the catch Fmsy·B⁺. A Kalman
    filter and importance sampling stand in for MCMC, which is a thousand times slower.

    Parameters
    ----------
    resilience, r, k, start, process_sd, observation_sd
        As for `fishlab.production`. The default k follows the catches before management.
    shape : float
    risk : float
        The quantile of status and reference that advice is based on.

    Examples
    --------
    >>> import fishlab as fl
    >>> stock = fl.mse.BiomassModel.from_fit(fl.bsm(fl.example("pulpo/iquique"), "high", seed=1))
    >>> rules, manager = {"ramp": fl.mse.ControlRule()}, ProductionEstimator("high")
    >>> run = fl.mse.simulate(stock, rules, estimator=manager, years=2, replicates=5, seed=1)
    >>> bool((run["estimated_status"][..., -1] > 0).all())
    True
    """

    resilience: str | None = None
    r: Range | None = None
    k: Range | None = None
    start: Range | float = priors.START
    shape: float = priors.SHAPE
    process_sd: Range | float = priors.PROCESS_SD
    observation_sd: Range | float = priors.OBSERVATION_SD
    risk: float = 0.5

    def __post_init__(self) -> None:
        for name in ("r", "k", "start", "process_sd", "observation_sd"):
            if np.ndim(ends := getattr(self, name)):
                object.__setattr__(self, name, require.pair(name, ends))
        require.number("shape", self.shape, at_least=0.5, at_most=5)
        require.number("risk", self.risk, above=0, below=1)
        self._priors(np.ones((1, 1)))

    def _priors(self, catch: Array) -> tuple[Array, Array]:
        """The means (series, parameter) and SDs of the logarithms."""
        r = priors.lognormal("r", growth_range(self.resilience, self.r))
        usual = priors.usual_ln_k(catch, r, priors.lognormal("shape", self.shape)), priors.K_SD
        k = usual if self.k is None else priors.lognormal("k", require.interval("k", self.k))
        names = ("start", "process_sd", "observation_sd")
        means, sds = zip(r, k, *(priors.lognormal(n, getattr(self, n)) for n in names), strict=True)
        return np.transpose([np.broadcast_to(mean, len(catch)) for mean in means]), np.array(sds)

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        catch, index = data.yearly("catch") * data.steps_per_year, data.yearly("index")
        found = self.estimate(catch, index, max(1, catch.shape[-1] - data.managed_years))
        return Estimate(found.status, found.reference / data.steps_per_year, "catch", found.details)

    def estimate(self, catch: Array, index: Array, history: int | None = None) -> Estimate:
        """From yearly series (…, year), of which the first ``history`` years set the default k."""
        batch, years = catch.shape[:-1], catch.shape[-1]
        catch, index = catch.reshape(-1, years), index.reshape(-1, years)
        found, peak = np.empty((6, len(catch))), Surplus(self.shape).peak
        with np.errstate(divide="ignore"):
            means, sds = self._priors(catch[:, :history])
        for rows, draws in fit_many(catch, index, self.shape, means, sds):
            B, fmsy = draws.following * draws.k, draws.r / 2
            advised = np.array([draws.following / peak, fmsy * B])
            described = np.array([draws.P / peak, draws.P * draws.k, fmsy, fmsy * peak * draws.k])
            found[:2, rows] = weighted_quantile(advised, draws.weights, self.risk)
            found[2:, rows] = weighted_quantile(described, draws.weights, 0.5)
        status, reference, *details = found.reshape(-1, *batch)
        names = ("estimated_b_bmsy", "estimated_biomass", "estimated_fmsy", "estimated_msy")
        return Estimate(status, reference, "catch", dict(zip(names, details, strict=True)))
