"""BSM: the Bayesian state-space Schaefer model."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import checks
from fishlab.assess import schaefer_fit
from fishlab.assess.bsm_abundance import catchabilities, choose_abundance, suffixes
from fishlab.assess.bsm_density import Density, Priors, Standardised
from fishlab.assess.bsm_warnings import convergence_warnings, prior_warnings, unused_columns
from fishlab.assess.ranges import (
    MIN_YEARS,
    Range,
    Ranges,
    assumed_resilience,
    prior_ranges,
    smoothed_catch,
)
from fishlab.assess.schaefer_fit import SchaeferFit, geometric_summary
from fishlab.assess.series import check_series
from fishlab.language import tr
from fishlab.numerics import Array, hmc

# In a short series the time is mostly numpy's overhead, so more chains cost little.
SHORT_SERIES, MANY_CHAINS, FEW_CHAINS = 20, 64, 32
STANDARD_MEAN_CATCH = 20


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class BSMFit(SchaeferFit):
    """The result of `bsm`. ``draws`` has r, k, q, msy, alpha, tau and sigma, chain after chain.

    Attributes
    ----------
    priors : Priors
        The prior distributions that the ranges became.
    q_ranges : dict
        The prior range of q for each index.
    by_index : dict of DataFrame
        For each fitted column, by year: ``observed``, ``predicted`` with ``lower`` and ``upper``,
        and the log ``residual``. ``fitted`` is the first of them.
    """

    priors: Priors
    q_ranges: dict[str, Range]
    by_index: dict[str, pd.DataFrame]

    @property
    def fitted(self) -> pd.DataFrame:
        return next(iter(self.by_index.values()))

    def expected(self, column: str) -> tuple[Array, Array]:
        """Draws (draw, year) of a fitted column without its error, and of that error's SD."""
        suffix = suffixes(list(self.by_index))[column]
        sd = self.draws[f"sigma{suffix}"].to_numpy()[:, None]
        return _expected(self.draws, self.depletion, suffix), sd

    def title(self) -> str:
        first, last = self.series["year"].iloc[[0, -1]]
        return tr("BSM, {first}–{last}: estimates and 95% intervals", first=first, last=last)


def bsm(
    series: pd.DataFrame,
    resilience: str | None = None,
    *,
    r: Range | None = None,
    k: Range | None = None,
    q: Range | Mapping[str, Range] | None = None,
    start: Range | None = None,
    intermediate: Range | None = None,
    intermediate_year: int | None = None,
    end: Range | None = None,
    q_years: tuple[int, int] | None = None,
    process_precision: tuple[float, float] | None = None,
    observation_precision: tuple[float, float] = (2, 0.01),
    abundance: str | None = None,
    catch_scale: float | None = None,
    chains: int | None = None,
    min_ess: float = 1000,
    max_rhat: float = 1.01,
    max_draws: int = 4000,
    seed: checks.Seed = None,
) -> BSMFit:
    """Fit the state-space Schaefer model of Froese et al. (2017) to catch and abundance.

    With P = B/k, c the three-year mean catch and g(P) = r·P·(1 − P)·min(1, 4P)::

        ln P[t] ~ Normal(ln(P[t-1] + g(P[t-1]) − c[t-1]/k), τ)
        ln I[t] ~ Normal(ln(q·k·P[t]), σ)

    Hamiltonian Monte Carlo runs until R-hat < ``max_rhat`` and bulk ESS ≥ ``min_ess``, or warns.

    Parameters
    ----------
    series : DataFrame
        ``year``, ``catch``, and ``index`` (CPUE) or ``biomass`` (absolute, in the catch's unit).
        At least 7 years, 5 of them with an observation. Further indices (``index2``,
        ``index_survey``…) each get their own q and σ, and may cover other years.
    resilience : {"high", "medium", "low", "very low"}, optional
        Sets the range of r.
    r, k, q : (low, high), optional
        Prior ranges. By default k and q follow from the catches and r. With several indices,
        ``q`` may map columns to ranges; by default only one has an informative prior.
    start, intermediate, end : (low, high), optional
        Ranges of B/k in the first year, in ``intermediate_year`` and in the last year. By default
        they follow from the catch history.
    intermediate_year : int, optional
    q_years : (first, last), optional
        The years that set the default range of q; otherwise the last 6, or 11 for a slow stock.
    process_precision, observation_precision : (shape, rate), optional
        Gamma priors of 1/τ² and 1/σ². The first is (4, 0.01), or (2, 0.01) with ``biomass``.
    abundance : {"index", "biomass"}, optional
        The column to fit when the series has both.
    catch_scale : float, optional
        A catch above 90% of the biomass costs 500·(excess/catch_scale)². The default, mean
        catch / 20, makes the fit independent of units. 1000 is the form of datalimited2.
    chains : int, optional
        By default 64, or 32 for more than 20 years.
    min_ess, max_rhat, max_draws : optional
        The effective sample size and R-hat to reach, and the most draws for each chain.
    seed : int or Generator, optional

    Returns
    -------
    BSMFit
        With an index, the summary adds q (mean index / B), ``cpue_msy`` = q·Bmsy and
        ``emsy`` = Fmsy/q, in catch units per index unit: hours, for kg and kg/h.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), resilience="high", seed=1)
    >>> round(fit["msy"])
    22
    """
    given, series = series, check_series(series, MIN_YEARS)
    columns, warnings = choose_abundance(series, abundance)
    warnings += unused_columns(given, series)
    ranges = prior_ranges(series, resilience, r, k, start, intermediate, intermediate_year, end)
    q_ranges, endings = catchabilities(series, columns, ranges, q, q_years), suffixes(columns)
    if process_precision is None:
        process_precision = (4 if q_ranges else 2, 0.01)
    priors = Priors.from_ranges(
        ranges,
        {f"q{endings[column]}": ends for column, ends in q_ranges.items()},
        checks.pair("process_precision", process_precision, above=0),
        checks.pair("observation_precision", observation_precision, above=0),
    )
    if catch_scale is None:
        catch_scale = float(series["catch"].mean()) / STANDARD_MEAN_CATCH
    density = Density(
        smoothed_catch(series),
        series[columns].to_numpy().T,
        ranges,
        ranges.intermediate_year - int(series["year"].iloc[0]),
        priors,
        checks.number("catch_scale", catch_scale, above=0),
    )
    seed = checks.resolve_seed(seed)
    if chains is None:
        chains = MANY_CHAINS if len(series) <= SHORT_SERIES else FEW_CHAINS
    goal = hmc.Goal(
        checks.number("min_ess", min_ess, above=0),
        checks.number("max_rhat", max_rhat, above=1),
        checks.whole("max_draws", max_draws, at_least=10, at_most=20_000),
    )
    chains = checks.whole("chains", chains, at_least=4, at_most=256)
    run, draws, P = _sample(density, list(endings.values()), chains, goal, seed)

    estimates, trajectory = _summarise(series, columns[0], ranges, draws, P)
    warnings += assumed_resilience(resilience, r)
    warnings += convergence_warnings(run, goal)
    warnings += prior_warnings(series, ranges, priors, draws, P, catch_scale)
    return BSMFit(
        series=series,
        ranges=ranges,
        priors=priors,
        estimates=estimates,
        trajectory=trajectory,
        draws=draws,
        depletion=P,
        q_ranges=q_ranges,
        by_index={c: _fitted(series, c, _expected(draws, P, s)) for c, s in endings.items()},
        settings={
            "resilience": resilience,
            "r": r,
            "k": k,
            "q": q,
            "start": start,
            "intermediate": intermediate,
            "intermediate_year": intermediate_year,
            "end": end,
            "q_years": q_years,
            "process_precision": process_precision,
            "observation_precision": observation_precision,
            "abundance": "index" if q_ranges else "biomass",
            "catch_scale": catch_scale,
        },
        seed=seed,
        diagnostics={
            "converged": run.converged,
            "rhat": float(run.rhat.max()),
            "ess": float(run.ess.min()),
            "chains": chains,
            "draws": len(draws),
            "acceptance": float(run.acceptance),
        },
        warnings=tuple(warnings),
    )


def _sample(
    density: Density, endings: list[str], chains: int, goal: hmc.Goal, seed: int
) -> tuple[hmc.Chains, pd.DataFrame, Array]:
    """Run the chains, and restore the two parameters that were integrated out."""
    priors, first = density.priors, density.first_state
    alpha_mean, alpha_sd = priors.logs["alpha"]
    potential, rng = Standardised(density), np.random.default_rng(seed)

    def logarithms(x: Array) -> Array:
        z = potential.original(x)
        ln_B = density.ln_biomass(z[first:])[0]
        ln_P = ln_B - z[2]
        spread = priors.observation[1] + 0.5 * (density.residuals(z, ln_B) ** 2).sum(axis=1)
        ln_sigma = -0.5 * np.log(rng.gamma(density.observation_shape, 1 / spread))
        weight = alpha_sd**2 / (alpha_sd**2 + np.exp(2 * z[0]))
        ln_alpha = rng.normal(
            alpha_mean + weight * (ln_P[0] - alpha_mean), alpha_sd * np.sqrt(1 - weight)
        )
        return np.vstack([z[:first], ln_sigma, ln_alpha, z[1] + z[2] - np.log(4), ln_P])

    start = 0.5 * rng.standard_normal((density.size, chains))
    run = hmc.sample(potential, start, rng, goal, logarithms)
    sigmas = [f"sigma{ending}" for ending in endings]
    names = ["tau", *density.names, *sigmas, "alpha", "msy"]
    values = run.draws.reshape(-1, run.draws.shape[-1])
    np.exp(values, out=values)
    draws = pd.DataFrame(values[:, : len(names)], columns=names)
    return run, draws[[*density.names, "msy", "alpha", "tau", *sigmas]], values[:, len(names) :]


def _summarise(
    series: pd.DataFrame, column: str, ranges: Ranges, draws: pd.DataFrame, P: Array
) -> tuple[pd.DataFrame, pd.DataFrame]:
    plausible = draws[draws["r"].between(0.5 * ranges.r[0], 1.5 * ranges.r[1])]
    kept = plausible if len(plausible) > len(draws) / 2 else draws
    rows = schaefer_fit.reference_points(
        *(geometric_summary(kept[name].to_numpy()) for name in ("r", "k", "msy"))
    )
    trajectory = schaefer_fit.trajectory_table(
        series, rows, draws["r"].to_numpy(), draws["k"].to_numpy(), P
    )
    if "q" in draws:
        q = float(np.nanmean(series[column].to_numpy() / trajectory["b"].to_numpy()))
        joint = {
            "q": (q, kept["q"]),
            "emsy": (rows["fmsy"][0] / q, kept["r"] / 2 / kept["q"]),
            "cpue_msy": (q * rows["bmsy"][0], kept["q"] * kept["k"] / 2),
        }
        for name, (estimate, values) in joint.items():
            spread = geometric_summary(values.to_numpy())
            rows[name] = estimate * spread / spread[0]
    others = [name for name in draws.columns if name not in (*rows, "alpha")]
    errors = {name: geometric_summary(draws[name].to_numpy()) for name in others}
    return schaefer_fit.with_final_status(rows | errors, trajectory), trajectory


def _expected(draws: pd.DataFrame, P: Array, suffix: str) -> Array:
    return (draws["k"] * draws.get(f"q{suffix}", 1.0)).to_numpy()[:, None] * P


def _fitted(series: pd.DataFrame, column: str, expected: Array) -> pd.DataFrame:
    thinned = expected[:: max(1, len(expected) // 8000)]
    predicted, lower, upper = np.quantile(thinned, [0.5, 0.025, 0.975], axis=0)
    observed = series[column].to_numpy()
    columns = {"observed": observed, "predicted": predicted, "lower": lower, "upper": upper}
    return pd.DataFrame(columns | {"residual": np.log(observed / predicted)}, index=series["year"])
