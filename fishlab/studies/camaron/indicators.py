"""The report's indicators and scores. It prints no code for them, so each is an inference."""

from dataclasses import replace

import numpy as np
import pandas as pd

from fishlab import mse
from fishlab.language import input_error, tr
from fishlab.numerics import Array
from fishlab.studies.camaron.conditioning import Conditioning
from fishlab.typechecks import typechecked

BASE_CATCH = 788
# The report's 4,000 lb is 1,814 kg. Its column is best matched by that number of tonnes a quarter.
HIGH_CATCH = 1814
CPUE_SCALE = 1.073
RISKS = ["p_overexploited", "p_overfishing", "p_collapse"]


def _scaled(caption: str, quantity: str, divisor: float, offset: float = 0) -> mse.Measure:
    return mse.Measure(
        caption, lambda run, steps: run[quantity][..., steps] / divisor + offset, "mean", "high"
    )


def _stability(run: mse.Simulation, steps: slice) -> Array:
    quarters = run["catch"][..., steps]
    yearly = quarters.reshape(*quarters.shape[:2], -1, 4).sum(axis=-1)
    return 2 - yearly[..., :-1] / np.maximum(yearly[..., 1:], 1e-9)


def _length_landed(run: mse.Simulation, steps: slice) -> Array:
    """A closed quarter has no length, rather than one of zero."""
    return np.where(run["catch"][..., steps] > 0, run["mean_length"][..., steps], np.nan)


def measures(stock: Conditioning) -> dict[str, mse.Measure]:
    shared = {
        "p_overexploited": replace(mse.probability("b_bmsy", below=1), caption=tr("P(B < Bmsy)")),
        "p_overfishing": replace(mse.probability("f_fmsy", above=1), caption=tr("P(F > Fmsy)")),
        "p_collapse": replace(mse.probability("b_bmsy", below=0.5), caption=tr("P(collapse)")),
        "p_green": mse.kobe_green(),
        "b_rel": mse.mean("b_bmsy"),
    }
    if not stock.industrial:
        return shared | {
            "effort_var": replace(mse.variation("effort"), caption=tr("Effort CV")),
            "catch_rel": _scaled(tr("Catch / MSY"), "catch", stock.reference[2]),
            "effort_rel": mse.mean("f_fmsy"),
        }
    return shared | {
        "cpue": replace(mse.mean("cpue"), caption=tr("CPUE (lb/day)")),
        "stability": mse.Measure(tr("Stability"), _stability, "mean", "high"),
        "catch_change": _scaled(tr("Change in catch"), "catch", BASE_CATCH, -1),
        "mean_length": mse.Measure(tr("Length (cm)"), _length_landed, "mean", "high"),
        "p_high": replace(
            mse.probability("catch", above=HIGH_CATCH, better="high"), caption=tr("P(high catch)")
        ),
        "catch": replace(mse.mean("catch"), caption=tr("Catch (t)")),
    }


def scores(table: pd.DataFrame) -> pd.DataFrame:
    """Risks become their complements, and amounts shares of the table's largest.

    The artisanal scores are the report's, in which more effort scores higher. Its industrial
    fishery score could not be identified; this plain mean is ours.
    """
    shares = table / table.max().where(table.max() > 0, 1)
    conservation = (1 - table[RISKS]).assign(p_green=table["p_green"], b_rel=shares["b_rel"])
    if "effort_var" in table:
        fishery = shares[["effort_var", "catch_rel", "effort_rel"]].assign(
            effort_var=1 - shares["effort_var"]
        )
    else:
        fishery = shares[["cpue", "stability", "mean_length", "p_high", "catch"]]
    means = {"conservation": conservation.mean(axis=1), "fishery": fishery.mean(axis=1)}
    return conservation.join(fishery).assign(**means)


@typechecked
def count_best(table: pd.DataFrame) -> pd.DataFrame:
    """On how many scored indicators each rule is best, by scenario (Figures 23 and 31).

    Indicators are first rounded to two decimals, as the report's are. A tie counts for each rule.

    Parameters
    ----------
    table : DataFrame
        The summary of `evaluate`, or `printed_indicators`.

    Examples
    --------
    >>> from fishlab.studies import camaron
    >>> count_best(camaron.printed_indicators("artisanal")).loc["high"].tolist()
    [2, 0, 4, 2]
    """
    if table.index.names != ["scenario", "rule"] or not set(RISKS) <= set(table):
        raise input_error("Give the summary of an evaluation, or the printed indicators.")
    each = scores(table.round(2)).drop(columns=["conservation", "fishery"])
    best = each == each.groupby("scenario").transform("max")
    return best.sum(axis=1).unstack("rule", sort=False)
