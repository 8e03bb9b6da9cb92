"""Rules that fish at a multiple of a reference level, according to the estimated status."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, ClassVar

import numpy as np

from fishlab import require
from fishlab.kernels.harvest_rules import ramp
from fishlab.language import input_error, tr
from fishlab.mse.loop.advice import Advice
from fishlab.mse.loop.data import Data
from fishlab.numerics import Array


@dataclass(frozen=True)
class ControlRule:
    """Fish at a multiple m of the reference level, according to the estimated status x.

    m = target · u^exponent, where u = (x − limit)/(trigger − limit). Below ``limit`` the fishery
    closes. If ``capped``, u stops at 1.

    Parameters
    ----------
    target : float
        m at the trigger.
    trigger, limit : float
        The status at which fishing reaches the target, and at which it stops.
    exponent : float
        1 is a straight ramp, 0.5 cuts later, 0 holds fishing constant.
    capped : bool
        False lets fishing keep rising above the trigger.

    Examples
    --------
    >>> ControlRule(limit=0.5).multiplier([0.4, 0.75, 1.2])
    array([0. , 0.5, 1. ])
    """

    target: float = 1.0
    trigger: float = 1.0
    limit: float = 0.0
    exponent: float = 1.0
    capped: bool = True
    stackable: ClassVar[bool] = True

    def __post_init__(self) -> None:
        for name in ("target", "trigger", "limit"):
            require.number(name, getattr(self, name), at_least=0)
        require.number("exponent", self.exponent, at_least=0, at_most=10)
        require.flag("capped", self.capped)
        if self.limit >= self.trigger:
            raise input_error(
                "The limit ({limit:g}) must be below the trigger ({trigger:g}).",
                limit=self.limit,
                trigger=self.trigger,
            )

    def multiplier(self, status: Array) -> Array:
        x = np.asarray(status)
        return self.target * ramp(x, self.limit, self.trigger, self.exponent, self.capped)

    def steps(self, data: Data) -> dict[str, Any]:
        estimate = data.estimated()
        share = ramp(estimate.status, self.limit, self.trigger, self.exponent, self.capped)
        label = tr(
            "The share allowed: 0 where a is {limit:g}, rising to 1 at {trigger:g}",
            limit=self.limit,
            trigger=self.trigger,
        )
        return estimate.steps() | {
            label: share,
            tr("The rule's multiplier"): self.target,
            "b × c × d": self(data).value,
        }

    def __call__(self, data: Data) -> Advice:
        return data.estimated().advice(self.multiplier)


@dataclass(frozen=True)
class PiecewiseRule:
    """A multiple of the reference level that is linear between points, and flat beyond them.

    Parameters
    ----------
    points : sequence of (status, multiple)
        In order of status.

    Examples
    --------
    >>> PiecewiseRule([(0.25, 0), (0.5, 0.75), (0.9, 1)]).multiplier([0.1, 0.7, 2])
    array([0.   , 0.875, 1.   ])
    """

    points: Sequence[tuple[float, float]]

    def __post_init__(self) -> None:
        points = require.numbers("points", self.points, at_least=0)
        if points.ndim != 2 or points.shape[1] != 2 or (np.diff(points[:, 0]) <= 0).any():
            raise input_error(
                "The rule's points must be pairs of status and multiple, in rising order of status."
            )

    def multiplier(self, status: Array) -> Array:
        known = np.where(np.isnan(status), np.nan, 1)
        return known * np.interp(status, *np.asarray(self.points).T)

    def steps(self, data: Data) -> dict[str, Any]:
        multiple = {tr("The rule's multiplier"): self.multiplier(data.estimated().status)}
        return data.estimated().steps() | multiple | {"b × c": self(data).value}

    def __call__(self, data: Data) -> Advice:
        return data.estimated().advice(self.multiplier)
