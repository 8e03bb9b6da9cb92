"""LBSPR run forwards: from F/M to lengths, SPR and yield."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.assess.length.lbspr.stock import Biology, Stock
from fishlab.kernels.curves import equilibrium_recruitment, weight_at_length
from fishlab.kernels.lbspr import numbers
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.numerics.roots import bisect
from fishlab.results import Keyed, Result
from fishlab.tables.lengths import check_class_count
from fishlab.typechecks import takes_sequences

HIGHEST_FM = 200


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class LBSPRSimulation(Result, Keyed):
    """The result of `lbspr_simulation`.

    Attributes
    ----------
    values : Series
        ``fm``, ``spr``, ``ypr`` (yield per recruit), ``yield``, ``recruits`` and ``ssb``.
    composition : DataFrame
        The share of the catch in each class, ``fished`` and ``unfished``.
    curves : DataFrame
        By F/M from 0 to 4: SPR, and the other four as shares of their largest value.
    """

    values: pd.Series
    composition: pd.DataFrame
    curves: pd.DataFrame

    def title(self) -> str:
        return tr("LBSPR equilibrium")

    def summary(self) -> pd.DataFrame:
        return self.values.rename_axis("quantity").to_frame("value")

    def keys(self) -> list[str]:
        return list(self.values.index)

    def __getitem__(self, quantity: str) -> float:
        return float(self.values[require.choice("quantity", quantity, self.values.index)])


@takes_sequences
def lbspr_simulation(
    linf: float,
    mk: float,
    l50: float,
    l95: float,
    *,
    sl50: float,
    sl95: float,
    fm: float | None = None,
    spr: float | None = None,
    classes: tuple[float, float, float] | None = None,
    cv_linf: float = 0.1,
    fecundity_exponent: float = 3.0,
    m_exponent: float = 0.0,
    weight: tuple[float, float] = (1e-4, 3.0),
    steepness: float = 0.7,
    r0: float = 10_000,
    at_midpoints: bool = True,
) -> LBSPRSimulation:
    """The equilibrium of the `lbspr` model at a given F/M, or at the F/M that gives a target SPR.

    Parameters
    ----------
    linf, mk, l50, l95, cv_linf, fecundity_exponent, m_exponent
        As for `lbspr`.
    sl50, sl95 : float
        Lengths at 50% and 95% selection.
    fm, spr : float
        Give one of the two.
    classes : (first edge, last edge, width), optional
        By default 0 to 1.3·Linf in steps of Linf/20.
    weight : (a, b)
        Weight is a·L^b.
    steepness, r0 : float
        Of the Beverton–Holt curve.
    at_midpoints : bool
        As for `lbspr`.

    Examples
    --------
    >>> import fishlab as fl
    >>> round(fl.lbspr_simulation(100, 1.5, 66, 70, sl50=50, sl95=65, spr=0.4)["fm"], 2)
    0.57
    """
    biology = Biology(linf, mk, l50, l95, cv_linf, fecundity_exponent, m_exponent)
    require.number("sl95", sl95, above=require.number("sl50", sl50, above=0, below=biology.largest))
    a, b = require.pair("weight", weight, above=0)
    require.number("steepness", steepness, above=0.2, at_most=1)
    require.number("r0", r0, above=0)
    edges = _edges(classes or (0, 1.3 * linf, linf / 20), linf)
    stock = Stock(biology, edges, require.flag("at_midpoints", at_midpoints))

    def rows(ratios: Array) -> Array:
        return np.column_stack(np.broadcast_arrays(sl50, sl95, np.atleast_1d(ratios)))

    if (fm is None) == (spr is None):
        raise input_error("Give either fm or a target spr.")
    if spr is not None:
        lowest = float(stock.spr(rows(np.array(HIGHEST_FM)))[0])
        target = require.number("spr", spr, above=lowest, at_most=1)
        fm = float(bisect(lambda ratio: target - stock.spr(rows(ratio)), 0, HIGHEST_FM)[0])
    ratios = np.append(np.linspace(0, 4, 81), require.number("fm", fm, at_least=0))

    standing = numbers(stock.groups, stock.mortality(rows(ratios)).T)
    mass = weight_at_length(linf * stock.midpoints, a, b)
    table = pd.DataFrame({"fm": ratios, "spr": stock.spr(rows(ratios))})
    recruits = r0 * equilibrium_recruitment(table["spr"].to_numpy(), steepness)
    table["ypr"] = ratios * mk * (standing.sum(axis=1) * stock.selectivity(rows(ratios)) @ mass)
    table["yield"], table["recruits"] = table["ypr"] * recruits, recruits
    table["ssb"] = np.einsum("ngj,gj,j->n", standing, stock.maturity, mass) * recruits

    curves = table[:-1].set_index("fm")
    shares = stock.composition(rows(np.array([ratios[-1], 0])))
    midpoints = pd.Index((edges[1:] + edges[:-1]) / 2, name="length")
    collapse = tr("At this F/M the stock cannot replace itself, so recruitment and yield are zero.")
    return LBSPRSimulation(
        values=table.iloc[-1].rename(None),
        composition=pd.DataFrame(shares.T, midpoints, ["fished", "unfished"]),
        curves=curves / curves.max(),
        settings=vars(biology) | {"sl50": sl50, "sl95": sl95, "steepness": steepness},
        warnings=() if recruits[-1] > 0 else (collapse,),
    )


def _edges(classes: tuple[float, float, float], linf: float) -> Array:
    if require.numbers("classes", classes, at_least=0).shape != (3,):
        raise input_error("classes must be (first edge, last edge, width).")
    first = require.number("classes[0]", classes[0], below=linf)
    last = require.number("classes[1]", classes[1], at_least=linf)
    width = require.number("classes[2]", classes[2], above=0, at_most=(last - first) / 2)
    count = np.ceil((last - first) / width - 1e-9)
    check_class_count(count, width)
    return first + width * np.arange(count + 1)
