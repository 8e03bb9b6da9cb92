"""Tests of a fit to indices that need only its draws."""

from math import comb

import numpy as np
import pandas as pd

from fishlab.assess.surplus.index_fit import IndexFit, check_index_fit
from fishlab.numerics import Array

MOST_DRAWS = 12_000


def few_runs(signs: Array) -> tuple[int, float]:
    """The number of runs of one sign, and the exact chance of so few in a random order."""
    runs = 1 + int((signs[1:] != signs[:-1]).sum())
    above, below = int(signs.sum()), int((~signs).sum())
    if not above or not below:
        return runs, 0.5 ** (len(signs) - 1)

    def orders(a: int, b: int) -> int:
        return comb(above - 1, a - 1) * comb(below - 1, b - 1)

    ways = sum(orders(n // 2, n - n // 2) + orders(n - n // 2, n // 2) for n in range(2, runs + 1))
    return runs, ways / comb(above + below, above)


def runs_test(fit: IndexFit) -> pd.DataFrame:
    """Wald and Wolfowitz's (1940) exact test for residuals that keep one sign for too long.

    Parameters
    ----------
    fit : result of `production` or `bsm`

    Returns
    -------
    DataFrame
        For each index: ``observations``, ``runs``, and the one-sided ``p``.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> int(fl.runs_test(fit).loc["index", "observations"])
    14
    """
    check_index_fit(fit)
    return runs_table(fit.by_index)


def runs_table(by_index: dict[str, pd.DataFrame]) -> pd.DataFrame:
    signs = {c: table["residual"].dropna().to_numpy() > 0 for c, table in by_index.items()}
    rows = [(len(values), *few_runs(values)) for values in signs.values()]
    return pd.DataFrame(rows, pd.Index(list(signs), name="series"), ["observations", "runs", "p"])


def posterior_predictive(fit: IndexFit) -> pd.DataFrame:
    """Compare each index with copies simulated from the fit (Gelman et al. 1996).

    Parameters
    ----------
    fit : result of `production` or `bsm`

    Returns
    -------
    DataFrame
        For each index: the ``coverage`` of the 95% predictive intervals, and the chance that a
        copy exceeds the data in its sum of squared residuals (``p_spread``), its largest residual
        (``p_extreme``) and the likeness of neighbouring ones (``p_persistence``).
        A chance near 0 or 1 means that the model cannot produce such data.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> bool(fl.posterior_predictive(fit).loc["index", "coverage"] > 0.9)
    True
    """
    check_index_fit(fit)
    rng, rows = np.random.default_rng(fit.seed), {}

    def discrepancies(z: Array) -> Array:
        spread = (z * z).sum(axis=1)
        return np.array([spread, abs(z).max(axis=1), (z[:, 1:] * z[:, :-1]).sum(axis=1) / spread])

    for column in fit.by_index:
        seen = fit.series[column].notna().to_numpy()
        expected, sd = (values[:: -(-len(values) // MOST_DRAWS)] for values in fit.expected(column))
        real = np.log(fit.series[column].to_numpy()[seen] / expected[:, seen]) / sd
        copies = rng.standard_normal(real.shape)
        inside = abs((copies > real).mean(axis=0) - 0.5) < 0.475
        rows[column] = [inside.mean(), *(discrepancies(copies) > discrepancies(real)).mean(axis=1)]
    names = ["coverage", "p_spread", "p_extreme", "p_persistence"]
    return pd.DataFrame(rows, names).T.rename_axis("series")


def prior_overlap(fit: IndexFit) -> pd.DataFrame:
    """How much each posterior shares with its prior: ∫ min(prior, posterior), on the log scale.

    Parameters
    ----------
    fit : result of `production` or `bsm`

    Returns
    -------
    DataFrame
        For each parameter: the ``overlap``, near 1 if the data taught nothing; the ``shift`` of
        the mean, in prior SDs; and ``sd_ratio``, the posterior SD over the prior's. ``alpha`` is
        the starting B/k and ``depletion`` BSM's final one. A flat prior of q has no overlap.

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> list(fl.prior_overlap(fit).index)
    ['r', 'k', 'alpha', 'q', 'depletion']
    """
    check_index_fit(fit)
    rows = {}
    for name, (logs, mean, sd) in fit._with_priors().items():
        counts, edges = np.histogram(logs, 30)
        overlap = np.minimum(counts / len(logs), fit._prior_shares(name, edges)).sum()
        rows[name] = [overlap, (logs.mean() - mean) / sd, logs.std() / sd]
    return pd.DataFrame(rows, ["overlap", "shift", "sd_ratio"]).T.rename_axis("quantity")
