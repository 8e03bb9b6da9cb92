"""The call that fits BSM."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

import pandas as pd

from fishlab import require
from fishlab.assess.assessment import assessment_method
from fishlab.assess.surplus.bsm.abundance import choose_abundance, unused_columns
from fishlab.assess.surplus.bsm.posterior import Posterior
from fishlab.assess.surplus.bsm.result import BSMFit
from fishlab.assess.surplus.bsm.warnings import prior_warnings
from fishlab.assess.surplus.ranges import MIN_YEARS, Range, Switchable
from fishlab.assess.surplus.state_space import convergence_warnings, sampling
from fishlab.tables.series import check_series

# In a short series the time is mostly numpy's overhead, so more chains cost little.
SHORT_SERIES, MANY_CHAINS, FEW_CHAINS = 20, 64, 32
STANDARD_MEAN_CATCH = 20


@assessment_method
def bsm(
    series: pd.DataFrame,
    resilience: str | None = None,
    *,
    r: Range | None = None,
    k: Range | None = None,
    q: Switchable | Mapping[str, Switchable] = None,
    start: Switchable = None,
    intermediate: Switchable = None,
    intermediate_year: int | None = None,
    end: Switchable = None,
    plain_ranges: bool = False,
    q_years: tuple[int, int] | None = None,
    process_precision: tuple[float, float] | None = None,
    observation_precision: tuple[float, float] = (2, 0.01),
    abundance: str | None = None,
    catch_scale: float | None = None,
    chains: int | None = None,
    min_ess: float = 1000,
    max_rhat: float = 1.01,
    max_draws: int = 4000,
    seed: require.Seed = None,
) -> BSMFit:
    """Fit the state-space Schaefer model of Froese et al. (2017) to catch and abundance.

    With P = B/k, c the three-year mean catch and g(P) = r·P·(1 − P)·min(1, 4P)::

        ln P[t] ~ Normal(ln(P[t-1] + g(P[t-1]) − c[t-1]/k), τ)
        ln I[t] ~ Normal(ln(q·k·P[t]), σ)

    MCMC (Hamiltonian Monte Carlo) runs until R-hat < ``max_rhat`` and bulk ESS ≥ ``min_ess``, or
    warns. The intervals are 95% credible intervals.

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
        ``q="off"`` is flat in the logarithm, and so assumes nothing about recent fishing.
    start, intermediate, end : (low, high), optional
        Ranges of B/k in the first year, in ``intermediate_year`` and in the last year. By default
        they follow from the catch history. ``"off"`` assumes nothing.
    intermediate_year : int, optional
    plain_ranges : bool
        True takes each given range of r, k and q to hold 95% of a lognormal prior. False follows
        datalimited2, where ``k=(200, 400)`` acts as 219–262. ``fit.prior_table()`` shows each.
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
        The effective sample size and R-hat to reach, and the most draws for each chain. A hard
        posterior stops sooner, after six leapfrog steps for each of those draws.
    seed : int or Generator, optional

    Returns
    -------
    BSMFit
        With an index, the summary adds q, ``cpue_msy`` = q·Bmsy and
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
    relative = columns != ["biomass"]
    if process_precision is None:
        process_precision = (4 if relative else 2, 0.01)
    if catch_scale is None:
        catch_scale = float(series["catch"].mean()) / STANDARD_MEAN_CATCH
    settings: dict[str, Any] = {
        "resilience": resilience,
        "r": r,
        "k": k,
        "q": q,
        "start": start,
        "intermediate": intermediate,
        "intermediate_year": intermediate_year,
        "end": end,
        "plain_ranges": require.flag("plain_ranges", plain_ranges),
        "q_years": q_years,
        "process_precision": require.pair("process_precision", process_precision, above=0),
        "observation_precision": require.pair(
            "observation_precision", observation_precision, above=0
        ),
        "abundance": "index" if relative else "biomass",
        "catch_scale": require.number("catch_scale", catch_scale, above=0),
    }
    posterior, seed = Posterior(series, settings), require.resolve_seed(seed)
    if chains is None:
        chains = MANY_CHAINS if len(series) <= SHORT_SERIES else FEW_CHAINS
    chains, goal = sampling(chains, min_ess, max_rhat, max_draws)
    run = posterior.sample(chains, goal, seed)
    fit = BSMFit._from_chains(posterior, run, method=bsm, settings=settings, seed=seed)
    return replace(
        fit, warnings=(*warnings, *convergence_warnings(run, goal), *prior_warnings(fit))
    )
