"""The shortcut MSE: a regression that stands in for a whole assessment."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from fishlab import require
from fishlab.kernels.errors import assessed
from fishlab.language import input_error, tr
from fishlab.mse.loop.advice import Estimate
from fishlab.mse.loop.data import Data
from fishlab.mse.loop.noise import MAX_SD, Noise
from fishlab.mse.loop.records import Record
from fishlab.mse.loop.result import Simulation
from fishlab.results import Z95, Fit, estimates_table


class PerfectKnowledge:
    """An assessment without error: the last step's true B/Bmsy, and each replicate's own Fmsy.

    It shows the most that better data could gain.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock, rules = mse.BiomassModel(r=0.8, k=100, biomass=30), {"ramp": mse.ControlRule()}
    >>> run = mse.simulate(stock, rules, estimator=PerfectKnowledge(), years=1, replicates=1)
    >>> run["f"][0, 0, -1].item()
    0.24
    """

    def observe(self, truth: Record, noise: Noise) -> Record:
        return {"assessed": truth["b_bmsy"], "assessed_fmsy": truth["reference_f"]}

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        return Estimate(data.assessed[..., -1], data.assessed_fmsy[..., -1], "f")


@dataclass(frozen=True)
class Emulator:
    """An assessment that returns e^intercept · truth^slope · e^(sd·z). The defaults are perfect.

    Parameters
    ----------
    fmsy : float
        The F that the manager takes as the reference.
    intercept, slope, sd : float
    bmsy : float, optional
        If given, the truth is the biomass, and status is the estimate over this. Otherwise the
        truth is B/Bmsy itself.
    window : int
        How many steps' estimates are averaged.

    Examples
    --------
    >>> from fishlab import mse
    >>> stock, rules = mse.BiomassModel(r=0.8, k=100, biomass=30), {"ramp": mse.ControlRule()}
    >>> run = mse.simulate(stock, rules, estimator=Emulator(fmsy=0.4), years=1, replicates=1)
    >>> run["estimated_status"][0, 0, -1].item()
    0.6
    """

    fmsy: float
    intercept: float = 0.0
    slope: float = 1.0
    sd: float = 0.0
    bmsy: float | None = None
    window: int = 1

    def __post_init__(self) -> None:
        require.number("fmsy", self.fmsy, above=0)
        require.number("intercept", self.intercept)
        require.number("slope", self.slope)
        require.number("sd", self.sd, at_least=0, at_most=MAX_SD)
        require.number("bmsy", 1 if self.bmsy is None else self.bmsy, above=0)
        require.whole("window", self.window, at_least=1)

    def observe(self, truth: Record, noise: Noise) -> Record:
        true = truth["b_bmsy" if self.bmsy is None else "biomass"]
        estimate = assessed(true, self.intercept, self.slope, self.sd, noise.normal("assessment"))
        return {"assessed": estimate / (self.bmsy or 1)}

    def __call__(self, data: Data, noise: Noise) -> Estimate:
        status = data.assessed[..., -int(self.window) :].mean(axis=-1)
        return Estimate(status, np.array(self.fmsy), "f")


@dataclass(frozen=True, kw_only=True, repr=False, eq=False)
class EmulatorFit(Fit):
    """The result of `fit_emulator`: ``intercept``, ``slope`` and ``sd``.

    ``trials`` has each ``true`` and ``estimated`` value, and whether it was ``held_out``.
    ``diagnostics`` has ``r_squared`` and ``coverage``, the share of held-out trials that fall in
    the 95% band of a regression on the others.
    """

    trials: pd.DataFrame

    def title(self) -> str:
        return tr("Emulator: ln(estimate) against ln(truth)")

    def emulator(self, fmsy: float, **options: Any) -> Emulator:
        """The estimator for `simulate`. Give ``bmsy`` if the trials were in biomass."""
        return Emulator(fmsy, self["intercept"], self["slope"], self["sd"], **options)


def fit_emulator(true: Any, estimated: Any = None) -> EmulatorFit:
    """Regress ln(estimate) on ln(truth) over simulation–estimation trials.

    Parameters
    ----------
    true : Simulation or array
        A simulation with any estimator gives one trial for each assessment: its status against the
        true B/Bmsy of the step before. Or give the true values.
    estimated : array, optional
        With true values: what any method, such as `fishlab.bsm`, estimated for each.

    Examples
    --------
    >>> truth = np.linspace(0.2, 2, 20)
    >>> round(fit_emulator(truth, 1.1 * truth**0.5)["slope"], 3)
    0.5
    """
    if isinstance(true, Simulation):
        decisions = np.flatnonzero(true.times % 1 == 0)
        decisions = decisions[decisions >= true.history]
        estimated = true["estimated_status"][..., decisions]
        true = true["b_bmsy"][..., decisions - 1]
    try:
        x, y = (np.asarray(values, dtype=float).ravel() for values in (true, estimated))
    except (TypeError, ValueError):
        raise input_error("Give a Simulation, or true and estimated numbers.") from None
    usable = (x > 0) & (y > 0) if x.shape == y.shape else np.zeros(0, dtype=bool)
    if usable.sum() < 10 or np.ptp(x[usable]) == 0:
        raise input_error(
            "An emulator needs at least 10 pairs of positive true and estimated values, and "
            "truths that differ."
        )
    ln_x, ln_y = np.log(x[usable]), np.log(y[usable])
    held = np.arange(len(ln_x)) % 3 == 2
    design = np.column_stack([np.ones_like(ln_x), ln_x])
    line, check = (np.linalg.lstsq(design[rows], ln_y[rows])[0] for rows in (slice(None), ~held))
    sd, missed = np.std(ln_y - design @ line, ddof=2), ln_y - design @ check
    errors = sd * np.sqrt([*np.diag(np.linalg.inv(design.T @ design)), 1 / (2 * len(ln_x))])
    ends = np.append(line, sd)[:, None] + np.outer(errors, [0, -Z95, Z95])
    rows = dict(zip(("intercept", "slope", "sd"), ends, strict=True))
    warnings = []
    if line[1] < 0.5:
        warnings.append(
            tr(
                "The slope is {slope:.2f}: the estimate hardly follows the biomass, so a rule "
                "that uses it will hardly react.",
                slope=line[1],
            )
        )
    if not usable.all():
        warnings.append(
            tr("{count} trials were zero or failed, and are left out.", count=int((~usable).sum()))
        )
    return EmulatorFit(
        estimates=estimates_table(rows),
        trials=pd.DataFrame({"true": x[usable], "estimated": y[usable], "held_out": held}),
        diagnostics={
            "r_squared": float(1 - np.var(ln_y - design @ line) / max(ln_y.var(), 1e-300)),
            "coverage": float((np.abs(missed[held]) <= Z95 * missed[~held].std(ddof=2)).mean()),
        },
        warnings=tuple(warnings),
    )
