"""Reasons to doubt a BSM fit."""

import numpy as np
import pandas as pd

from fishlab import checks
from fishlab.assess import doubts
from fishlab.assess.bsm_density import MAX_HARVEST, Priors
from fishlab.assess.ranges import (
    Ranges,
    smoothed_catch,
)
from fishlab.language import tr
from fishlab.numerics import Array, hmc


def unused_columns(given: pd.DataFrame, series: pd.DataFrame) -> list[str]:
    others = given.select_dtypes("number").columns.difference(series.columns, sort=False)
    if others.empty:
        return []
    return [
        tr(
            "These columns were not fitted: {columns}. If one is an index, name it index2 or "
            "index3; otherwise remove it.",
            columns=checks.listing(others),
        )
    ]


def convergence_warnings(chains: hmc.Chains, goal: hmc.Goal) -> list[str]:
    if chains.converged:
        return []
    return [
        tr(
            "The chains did not converge: R-hat is {rhat:.3f} (wanted below {limit:g}) and the "
            "effective sample size {ess:.0f} (wanted {wanted:.0f}). Raise max_draws, or look for "
            "priors that conflict with the data.",
            rhat=chains.rhat.max(),
            ess=chains.ess.min(),
            wanted=goal.min_ess,
            limit=goal.max_rhat,
        )
    ]


def prior_warnings(
    series: pd.DataFrame,
    ranges: Ranges,
    priors: Priors,
    draws: pd.DataFrame,
    P: Array,
    catch_scale: float,
) -> list[str]:
    """Say where the answer comes from the assumptions, or fights them."""
    warnings: list[str] = []
    harvest = smoothed_catch(series) / (P * draws["k"].to_numpy()[:, None])
    pressing = (harvest > 0.97 * MAX_HARVEST).mean(axis=0) > 0.05
    if pressing.any():
        warnings.append(
            tr(
                "The catch penalty binds in {years}: the data would allow the three-year mean "
                "catch to pass 90% of the stock, so the penalty helps to set r and k. Refit with a "
                "catch_scale far above {scale:.3g} to see by how much.",
                years=checks.listing(series["year"][pressing]),
                scale=catch_scale,
            )
        )
    for name in ("r", "k"):
        mean, sd = priors.logs[name]
        logs = np.log(draws[name])
        shift = abs(logs.mean() - mean) / sd
        if shift > 3:
            warnings.append(doubts.far_from_prior(name, shift))
        elif shift < 0.25 and logs.std() > 0.85 * sd:
            warnings.append(doubts.repeats_prior(name))
    low, high = ranges.end
    if ((P[:, -1] < low) | (P[:, -1] > high)).mean() > 0.4:
        warnings.append(
            tr(
                "The final B/k presses on its prior range, {low:g} to {high:g}, so that range "
                "helps to set the status. Give end=(low, high) from what is known of the stock.",
                low=low,
                high=high,
            )
        )
    return warnings
