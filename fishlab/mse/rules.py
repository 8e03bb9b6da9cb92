"""Harvest control rules (reglas de control de captura, RCC)."""

from dataclasses import dataclass

import numpy as np

from fishlab import checks
from fishlab.errors import InputError
from fishlab.language import tr
from fishlab.mse.information import Advice, Data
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

    def __post_init__(self) -> None:
        for name in ("target", "trigger", "limit"):
            checks.number(name, getattr(self, name), at_least=0)
        checks.number("exponent", self.exponent, at_least=0, at_most=10)
        checks.flag("capped", self.capped)
        if self.limit >= self.trigger:
            raise InputError(
                tr(
                    "The limit ({limit:g}) must be below the trigger ({trigger:g}).",
                    limit=self.limit,
                    trigger=self.trigger,
                )
            )

    def multiplier(self, status: Array) -> Array:
        u = (np.asarray(status) - self.limit) / (self.trigger - self.limit)
        ramp = np.clip(u, 0, 1 if self.capped else None) ** self.exponent
        return self.target * ramp * (u >= 0)

    def __call__(self, data: Data) -> Advice:
        estimate = data.estimated()
        return Advice(estimate.kind, estimate.reference * self.multiplier(estimate.status))
