"""Changes of variable that turn a steep penalty into a gentle slope.

A sampler's step can be no longer than the narrowest feature of its target, so a penalty that
rises within 0.01 of a limit would slow it everywhere.
"""

import math
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy.special import ndtr, ndtri

from fishlab.numerics import Array


def softplus(x: Array) -> tuple[Array, Array]:
    """ln(1 + eˣ), and its slope."""
    capped = np.minimum(x, 30)
    odds = np.exp(capped)
    return np.log1p(odds) + (x - capped), odds / (1 + odds)


@dataclass(frozen=True)
class SoftBound:
    """The penalty ½((x − centre)/sd)² beyond ``edge``: above it, or below if ``sd`` is negative."""

    edge: float
    centre: float
    sd: float

    def penalty(self, x: Array) -> Array:
        return 0.5 * ((x - self.centre) / self.sd) ** 2 * ((x - self.edge) / self.sd > 0)

    @cached_property
    def _area(self) -> float:
        return self.sd * math.sqrt(2 * math.pi)

    @cached_property
    def _end(self) -> float:
        """Where a hard bound would stand, to leave the same area under e^−penalty."""
        return self.edge + self._area * float(ndtr((self.centre - self.edge) / self.sd))

    def unfold(self, u: Array, softness: float) -> tuple[Array, Array, Array]:
        """x(u), which is u far from the bound; dx/du; and the slope of penalty − ln(dx/du).

        The area under e^−penalty beyond x is a softplus of u, ``softness`` SDs wide. So in u the
        penalty, with any jump at its edge, gives way to a logistic curve.
        """
        width = softness * self.sd
        room, slope = softplus((self._end - u) * (1 / width))
        x, push = self._end - width * room, (1 - slope) * (1 / width)
        beyond = room < (self._end - self.edge) / width
        if beyond.any():
            depth = -ndtri(room[beyond] * (width / self._area))
            x[beyond] = self.centre + self.sd * depth
            slope[beyond] *= np.exp(0.5 * depth * depth)
        return x, slope, push
