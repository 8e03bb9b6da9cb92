"""What constant catches would do to an assessed stock."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.bsm.result import BSMFit
from fishlab.assess.diagnostics.refits import check_bsm
from fishlab.assess.schaefer_fit import status
from fishlab.biology.production import MAX_HARVEST_RATE, REFUGE, schaefer
from fishlab.language import tr
from fishlab.results import Result

MOST_DRAWS = 4000


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class Projection(Result):
    """The result of `project`.

    ``outcomes`` has, by ``catch`` and ``year``, the ``median``, ``lower`` and ``upper`` (95%) of
    B/Bmsy, and the chances ``above_bmsy``, ``below_fmsy``, ``green`` (both) and ``collapsed``
    (B < Bmsy/2).
    """

    outcomes: pd.DataFrame

    def title(self) -> str:
        return tr("Kobe II table: the chance that B > Bmsy and F < Fmsy")

    def summary(self, chance: str = "green") -> pd.DataFrame:
        """The Kobe II strategy matrix: one row for each catch, one column for each year."""
        return self.outcomes[require.choice("chance", chance, self.outcomes.columns)].unstack(
            "year"
        )


def project(fit: BSMFit, catches: Sequence[float] | None = None, years: int = 10) -> Projection:
    """Carry each draw of a BSM fit forward under each constant catch.

    P[t+1] = (P[t] + g(P[t]) − C[t]/k)·e^ε, with ε ~ Normal(0, τ) shared by all the catches. The
    last observed catch is removed first. At most 95% of the stock is caught, and it stays between
    k/1000 and k. `fishlab.mse.BiomassModel.from_fit` has the same dynamics.

    Parameters
    ----------
    fit : BSMFit
    catches : sequence of float, optional
        By default, from zero to 1.4 times MSY.
    years : int

    Examples
    --------
    >>> import fishlab as fl
    >>> fit = fl.bsm(fl.example("pulpo/iquique"), "medium", seed=1)
    >>> round(float(fl.project(fit, [0, 20]).summary().loc[0, 2033]), 1)
    1.0
    """
    check_bsm(fit)
    if catches is None:
        catches = [float(f"{share * fit['msy']:.3g}") for share in np.arange(8) / 5]
    options = np.unique(require.numbers("catches", catches, at_least=0))[:, None]
    require.whole("len(catches)", len(options), at_most=200)
    years = require.whole("years", years, at_least=1, at_most=100)
    thin = slice(None, None, -(-len(fit.draws) // MOST_DRAWS))
    r, k, tau = fit.draws[["r", "k", "tau"]].to_numpy()[thin].T
    P, (last_year, removed) = fit.depletion[thin, -1], fit.series[["year", "catch"]].iloc[-1]
    rng, rows = np.random.default_rng(fit.seed), {}
    for year in range(int(last_year) + 1, int(last_year) + 1 + years):
        caught = np.minimum(removed / k, MAX_HARVEST_RATE * P)
        P = np.clip((P + schaefer(P, r) - caught) * rng.lognormal(0, tau), REFUGE, 1)
        removed = options
        now = status(options, r, k, P * np.ones_like(options))
        above, below = now["b_bmsy"] > 1, now["f_fmsy"] < 1
        chances = np.mean([above, below, above & below, now["b_bmsy"] < 0.5], axis=-1)
        points = np.quantile(now["b_bmsy"], [0.5, 0.025, 0.975], axis=1)
        names = ["median", "lower", "upper", "above_bmsy", "below_fmsy", "green", "collapsed"]
        rows[year] = pd.DataFrame(np.vstack([points, chances]).T, options[:, 0], names)
    outcomes = pd.concat(rows, names=["year", "catch"]).swaplevel().sort_index()
    return Projection(outcomes=outcomes, settings={"years": years}, seed=fit.seed)
