"""What constant catches would do to an assessed stock."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.assessment import Assessment
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.results import Result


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


def tabulated(catches: Array, years: range, futures: Iterator[tuple[Array, Array]]) -> pd.DataFrame:
    """The ``outcomes`` of a `Projection`, from each year's B/Bmsy and F/Fmsy (catch, draw)."""
    names, rows = ["median", "lower", "upper", "above_bmsy", "below_fmsy", "green", "collapsed"], {}
    for year, (b_bmsy, f_fmsy) in zip(years, futures, strict=False):
        above, below = b_bmsy > 1, f_fmsy < 1
        chances = [v.mean(axis=-1) for v in (above, below, above & below, b_bmsy < 0.5)]
        points = np.quantile(b_bmsy, [0.5, 0.025, 0.975], axis=1)
        rows[year] = pd.DataFrame(np.vstack([points, chances]).T, catches, names)
    return pd.concat(rows, names=["year", "catch"]).swaplevel().sort_index()


def project(fit: Assessment, catches: Sequence[float] | None = None, years: int = 10) -> Projection:
    """Carry each draw of a fit forward under each constant catch.

    P[t+1] = (P[t] + g(P[t]) − C[t]/k)·e^ε, with ε ~ Normal(0, τ) shared by all the catches. The
    last observed catch is removed first. At most 95% of the stock is caught, and it stays above
    k/1000, and for BSM at or below k. `fishlab.mse.BiomassModel.from_fit` has the same dynamics.

    CMSY's viable stocks have their error on the surplus alone. OCOM's have none, and can die out.
    Both start from an assumed depletion, and the result warns of it.

    Parameters
    ----------
    fit : result of `production`, `bsm`, `cmsy` or `ocom`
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
    if isinstance(fit, Assessment) and (found := fit._project(catches, years)):
        return found
    raise input_error(
        "This needs the result of production, bsm, cmsy or ocom, not {kind}.",
        kind=type(fit).__name__,
    )
