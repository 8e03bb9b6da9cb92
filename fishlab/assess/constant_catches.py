"""Constant catches on the draws of a fitted stock."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.diagnostics.projection import Projection
from fishlab.assess.surplus_fit import SurplusFit, status
from fishlab.biology.production import MAX_HARVEST_RATE, REFUGE

MOST_DRAWS = 4000


def constant_catches(fit: SurplusFit, catches: Sequence[float] | None, years: int) -> Projection:
    """See `fishlab.project`."""
    if catches is None:
        catches = [float(f"{share * fit['msy']:.3g}") for share in np.arange(8) / 5]
    options = np.unique(require.numbers("catches", catches, at_least=0))[:, None]
    require.whole("len(catches)", len(options), at_most=200)
    years = require.whole("years", years, at_least=1, at_most=100)
    thin = slice(None, None, -(-len(fit.draws) // MOST_DRAWS))
    r, k, tau = fit.draws[["r", "k", "tau"]].to_numpy()[thin].T
    P, curve, last_year = fit.depletion[thin, -1], fit.curve.of(thin), fit.series["year"].iloc[-1]
    removed = np.broadcast_to(fit.last_catch(), len(fit.draws))[thin]
    rng, rows = np.random.default_rng(fit.seed), {}
    for year in range(int(last_year) + 1, int(last_year) + 1 + years):
        caught = np.minimum(removed / k, MAX_HARVEST_RATE * P)
        P = np.clip((P + curve(P, r) - caught) * rng.lognormal(0, tau), REFUGE, curve.ceiling)
        removed = options
        now = status(curve, options, r, k, P * np.ones_like(options))
        above, below = now["b_bmsy"] > 1, now["f_fmsy"] < 1
        chances = np.mean([above, below, above & below, now["b_bmsy"] < 0.5], axis=-1)
        points = np.quantile(now["b_bmsy"], [0.5, 0.025, 0.975], axis=1)
        names = ["median", "lower", "upper", "above_bmsy", "below_fmsy", "green", "collapsed"]
        rows[year] = pd.DataFrame(np.vstack([points, chances]).T, options[:, 0], names)
    outcomes = pd.concat(rows, names=["year", "catch"]).swaplevel().sort_index()
    return Projection(outcomes=outcomes, settings={"years": years}, seed=fit.seed)
